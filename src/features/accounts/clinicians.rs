//! The accounts on this computer, and its recovery key.

use latido_clinic::Action;
use latido_vault::{DataKey, Keyring};
use leptos::prelude::*;

use super::sign_in::NewPassword;
use crate::{
    platform,
    session::{IDLE_MINUTES, account, use_account, use_audit},
    ui::{Message, Task, TaskForm, TextField, Tone, use_errors},
};

#[component]
pub fn Clinicians(me: String) -> impl IntoView {
    let (account, audit, errors) = (use_account(), use_audit(), use_errors());
    let me = StoredValue::new(me);
    let (ids, done) = (RwSignal::new(Vec::new()), RwSignal::new(None));
    let refresh = move |message: Option<String>| {
        if let Some(change) = &message {
            audit.log_about(Action::ChangedAccounts, change, None);
        }
        errors.attempt(async move {
            ids.try_set(
                account::keyring().await?.iter().flat_map(Keyring::ids).map(String::from).collect(),
            );
            done.try_set(message);
            window().scroll_to_with_x_and_y(0.0, 0.0);
            Ok(())
        });
    };
    refresh(None);

    let remove = move |id: String| {
        if window()
            .confirm_with_message(&format!("Remove the account of {id}? The patients' data stays."))
            == Ok(true)
        {
            errors.attempt(async move {
                let remove = |keyring: &mut Keyring, _: &DataKey| {
                    keyring.remove(&id);
                    Ok(format!("{id} can no longer sign in."))
                };
                refresh(Some(account.edit(remove).await?));
                Ok(())
            });
        }
    };
    let row = move |id: String| {
        let action = if id == me.get_value() {
            view! { <span class="soft">"You"</span> }.into_any()
        } else {
            let (label, id) = (format!("Remove {id}"), id.clone());
            view! { <button aria-label=label on:click=move |_| remove(id.clone())>"Remove"</button> }.into_any()
        };
        view! { <li class="heading"><bdi>{id}</bdi>{action}</li> }
    };
    let renew = move |_| {
        errors.attempt(async move {
            account.recovery_key.set(Some(account.edit(Keyring::renew_recovery_key).await?));
            audit.log_about(Action::ChangedAccounts, "A new recovery key was made.", None);
            Ok(())
        });
    };
    // Built anew, and so emptied, after each success.
    let forms = move || {
        done.track();
        view! {
            <PasswordForm title="Add a clinician" action="Add" own_id=None on_done=refresh />
            <PasswordForm title="Change your password" action="Change" own_id=Some(me.get_value()) on_done=refresh />
        }
    };
    view! {
        <div class="page">
            <h1>"Clinicians"</h1>
            <Message tone=Tone::Good message=done />
            <section class="card stack">
                <p class="soft">
                    "Each can open every patient here. Latido locks after " {IDLE_MINUTES} " minutes without use."
                </p>
                <ul class="clinicians">{move || ids.get().into_iter().map(row).collect_view()}</ul>
            </section>
            {forms}
            <section class="card stack">
                <h2>"Recovery key"</h2>
                <p class="soft">"If it is lost, or someone has seen it, make a new one. The old one stops working."</p>
                <div class="actions"><button on:click=renew>"Make a new recovery key"</button></div>
            </section>
        </div>
    }
}

/// Sets the password of `own_id`, or else of a new account.
#[component]
fn PasswordForm(
    title: &'static str,
    action: &'static str,
    own_id: Option<String>,
    on_done: impl Fn(Option<String>) + Copy + 'static,
) -> impl IntoView {
    let account = use_account();
    let is_new = own_id.is_none();
    let (task, password, id) =
        (Task::default(), NewPassword::default(), RwSignal::new(own_id.unwrap_or_default()));
    let old_password = RwSignal::new(String::new());
    let submit = move || {
        let (id, old, password) =
            (id.get_untracked(), old_password.get_untracked(), password.checked());
        task.run(async move {
            let (password, now_ms) = (password?, platform::now().as_millisecond());
            let set = |keyring: &mut Keyring, key: &DataKey| match is_new {
                true => keyring.add(key, &id, &password),
                false => keyring.change_password(&id, &old, &password, now_ms),
            };
            account.edit(set).await?;
            on_done(Some(format!("{id} can now sign in with that password.")));
            Ok(())
        });
    };
    view! {
        <section class="card stack" aria-label=title>
            <h2>{title}</h2>
            <TaskForm task action on_submit=submit>
                {is_new.then(|| view! { <TextField label="Clinician ID" value=id /> })}
                {(!is_new).then(|| view! { <TextField label="Present password" kind="password" autocomplete="current-password" value=old_password /> })}
                {password.fields()}
            </TaskForm>
        </section>
    }
}

#[component]
pub fn RecoveryKey(key: String) -> impl IntoView {
    let account = use_account();
    view! {
        <div class="page narrow">
            <section class="card stack">
                <h1>"Keep this recovery key"</h1>
                <p>"If every password is forgotten, this is the only way to the patients' data. It is shown once."</p>
                <code class="secret">{key}</code>
                <p class="soft">"Write it down or print it, and keep it locked away from this computer."</p>
                <div class="actions">
                    <button class="primary" on:click=move |_| account.recovery_key.set(None)>"I have kept it"</button>
                    <button on:click=|_| drop(window().print())>"Print"</button>
                </div>
            </section>
        </div>
    }
}
