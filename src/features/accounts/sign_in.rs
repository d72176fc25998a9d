//! Signing in, making the first account, and recovering from a forgotten password.

use latido_clinic::Action;
use latido_vault::MIN_PASSWORD_CHARACTERS;
use leptos::prelude::*;

use crate::{
    platform::router::use_router,
    session::{AccountError, Proof, account, route, use_account, use_audit, use_screen},
    ui::{AnyError, Message, Task, TaskForm, TextField, Tone, use_errors},
};

/// Why a new password was not taken.
#[derive(Debug, thiserror::Error)]
enum PasswordError {
    #[error("The two passwords differ. Type them again.")]
    Differs,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Create,
    SignIn,
    Recover,
}

/// A password that is being chosen, and so is typed twice.
#[derive(Clone, Copy, Default)]
pub struct NewPassword {
    first: RwSignal<String>,
    again: RwSignal<String>,
}

impl NewPassword {
    pub fn checked(self) -> Result<String, AnyError> {
        let password =
            Some(self.first.get_untracked()).filter(|first| *first == self.again.get_untracked());
        Ok(password.ok_or(PasswordError::Differs)?)
    }

    pub fn fields(self) -> impl IntoView {
        let hint = format!("At least {MIN_PASSWORD_CHARACTERS} characters.");
        view! {
            <TextField label="New password" kind="password" autocomplete="new-password" value=self.first hint />
            <TextField label="Repeat the password" kind="password" autocomplete="new-password" value=self.again />
        }
    }
}

const WORK_LOST: &str = " The changes that it had not been able to save are lost.";
const TAKEN_OVER: &str = "This tab was locked because Latido is now in use in another.";

#[component]
pub fn SignIn() -> impl IntoView {
    let (account, errors) = (use_account(), use_errors());
    let mode = RwSignal::new(None);
    errors.attempt(async move {
        mode.try_set(Some(if account::keyring().await?.is_some() {
            Mode::SignIn
        } else {
            Mode::Create
        }));
        Ok(())
    });
    let switch_to = move |other| mode.set(Some(other));
    view! {
        <div class="page narrow">
            <Message tone=Tone::Info message=account.locked_because />
            {move || mode.get().map(|mode| view! { <AccountForm mode switch_to /> })}
        </div>
    }
}

#[component]
fn AccountForm(mode: Mode, switch_to: impl Fn(Mode) + Copy + Send + 'static) -> impl IntoView {
    let (account, audit, router, screen) = (use_account(), use_audit(), use_router(), use_screen());
    let (task, new_password) = (Task::default(), NewPassword::default());
    let [id, password, recovery_key] = [(); 3].map(|()| RwSignal::new(String::new()));
    let submit = move |take_over| {
        let (password, proof) = match mode {
            Mode::Create => (new_password.checked(), Proof::FirstAccount),
            Mode::SignIn => (Ok(password.get_untracked()), Proof::Password),
            Mode::Recover => {
                (new_password.checked(), Proof::RecoveryKey(recovery_key.get_untracked()))
            }
        };
        let id = id.get_untracked();
        task.run(async move {
            let how = match proof {
                Proof::FirstAccount => "With the first account",
                Proof::Password => "With the password",
                Proof::RecoveryKey(_) => "With the recovery key",
            };
            let on_taken_over = move |is_work_lost| {
                screen.lock(Some([TAKEN_OVER, if is_work_lost { WORK_LOST } else { "" }].concat()));
            };
            account.sign_in(&id, &password?, proof, take_over, on_taken_over).await?;
            audit.log_about(Action::SignedIn, how, None);
            if untrack(|| router.is_at(route::SIGN_IN)) {
                router.go(route::START);
            }
            Ok(())
        });
    };
    let (title, purpose, action) = match mode {
        Mode::Create => (
            "Create the first account",
            "Your password encrypts the patients' data on this computer.",
            "Create account",
        ),
        Mode::SignIn => (
            "Sign in",
            "Your password unlocks the patients' data and the pairing codes.",
            "Sign in",
        ),
        Mode::Recover => (
            "Set a new password",
            "Use the recovery key that was shown with the first account.",
            "Set password",
        ),
    };
    let password_fields = move || {
        match mode {
        Mode::SignIn => {
            view! { <TextField label="Password" kind="password" autocomplete="current-password" value=password /> }.into_any()
        }
        Mode::Create | Mode::Recover => new_password.fields().into_any(),
    }
    };
    let switch = move |label, other| view! { <button class="quiet" on:click=move |_| switch_to(other)>{label}</button> };
    view! {
        <section class="card stack">
            <h1>{title}</h1>
            <p class="soft">{purpose}</p>
            <TaskForm task action on_submit=move || submit(false)>
                {(mode == Mode::Recover).then(|| view! { <TextField label="Recovery key" value=recovery_key /> })}
                <TextField label="Clinician ID" autocomplete="username" value=id />
                {password_fields()}
            </TaskForm>
            <Show when=move || task.failure.get() == Some(AccountError::OtherTab.to_string())>
                <button on:click=move |_| submit(true)>"Use it here"</button>
            </Show>
        </section>
        {(mode == Mode::SignIn).then(|| switch("Forgot the password?", Mode::Recover))}
        {(mode == Mode::Recover).then(|| switch("Back to signing in", Mode::SignIn))}
    }
}
