//! Everything on this computer to one encrypted file, and back.

use leptos::prelude::*;
use send_wrapper::SendWrapper;
use web_sys::File;

use super::sign_in::NewPassword;
use crate::{
    features::exchange::use_outbox,
    platform::{self, files},
    session::{Action, BackupStatus, Store, route, use_audit, use_screen},
    ui::{AnyError, Field, Message, Notice, Task, TaskForm, TextField, Tone, use_errors, words},
};

/// Why a restore did not begin.
#[derive(Debug, thiserror::Error)]
enum RestoreError {
    #[error("Choose the backup's file.")]
    NoFile,
}

/// Read again whenever `changed` is.
fn safety(store: Store, changed: Trigger) -> RwSignal<Option<BackupStatus>> {
    let errors = use_errors();
    let safety = RwSignal::new(None);
    Effect::new(move || {
        changed.track();
        let store = store.clone();
        errors.attempt(async move {
            safety.try_set(Some(store.safety().await?));
            Ok(())
        });
    });
    safety
}

fn warning(safety: BackupStatus) -> Option<String> {
    safety.has_newer_data.then(|| match safety.made_at.map(words::date_time) {
        None => {
            "Your patients' data exists only in this browser. Clearing its data would erase them."
                .into()
        }
        Some(when) => {
            format!("What was saved after the backup of {when} exists only in this browser.")
        }
    })
}

/// Shows while some data is in no backup.
#[component]
pub fn BackupReminder(store: Store) -> impl IntoView {
    let safety = safety(store, Trigger::new());
    move || {
        safety.get().and_then(warning).map(|warning| {
            view! {
                <Notice tone=Tone::Caution>
                    <p>{warning}</p>
                    <a class="button" href=route::BACKUP.href()>"Back up"</a>
                </Notice>
            }
        })
    }
}

#[component]
pub fn BackupPage(store: Store) -> impl IntoView {
    let changed = Trigger::new();
    let safety = safety(store.clone(), changed);
    let all_is_safe = move || {
        let made_at = safety.get().filter(|safety| !safety.has_newer_data)?.made_at?;
        Some(format!("Nothing has been added since the backup of {}.", words::date_time(made_at)))
    };
    view! {
        <h1>"Backup"</h1>
        <Message tone=Tone::Caution message=Signal::derive(move || safety.get().and_then(warning)) />
        <Message tone=Tone::Good message=Signal::derive(all_is_safe) />
        <BackUp store=store.clone() changed />
        <Restore store changed />
    }
}

/// A task with a progress bar and a closing message.
#[derive(Clone, Copy, Default)]
struct Job {
    task: Task,
    share: RwSignal<f32>,
    outcome: RwSignal<Option<String>>,
}

impl Job {
    fn run(self, changed: Trigger, work: impl Future<Output = Result<String, AnyError>> + 'static) {
        self.outcome.set(None);
        self.task.run(async move {
            platform::let_page_paint().await;
            self.outcome.try_set(Some(work.await?));
            changed.notify();
            Ok(())
        });
    }

    fn progress(self) -> impl Fn(f32) {
        move |share| _ = self.share.try_set(share)
    }

    fn view(self) -> impl IntoView {
        view! {
            <progress aria-label="Progress" value=self.share hidden=move || !self.task.is_running.get()></progress>
            <Message tone=Tone::Info message=self.outcome />
        }
    }
}

#[component]
fn BackUp(store: Store, changed: Trigger) -> impl IntoView {
    let audit = use_audit();
    let (job, password) = (Job::default(), NewPassword::default());
    let submit = move || {
        let (store, password, log) = (store.clone(), password.checked(), audit.deferred());
        job.run(changed, async move {
            let backup = store.back_up(&password?, job.progress()).await?;
            let name = platform::local(backup.begun_at)
                .strftime("backup-%Y-%m-%d-%H%M.latido")
                .to_string();
            files::save_blob(&name, &backup.file)?;
            store.note_backup(backup.begun_at).await?;
            log(Action::BackedUp, name.clone(), None);
            let damage = match backup.unreadable {
                0 => String::new(),
                count => format!(" It leaves out {}.", words::count(count, "damaged item")),
            };
            Ok(format!("{name} is in your downloads. Move it off this computer.{damage}"))
        });
    };
    view! {
        <section class="card stack">
            <h2>"Make a backup"</h2>
            <p class="soft">
                "One encrypted file with every patient, the pairing codes and the audit log. "
                "Nobody can open it without its password, so keep that safe."
            </p>
            <TaskForm task=job.task action="Back up" on_submit=submit>{password.fields()} {job.view()}</TaskForm>
        </section>
    }
}

#[component]
fn Restore(store: Store, changed: Trigger) -> impl IntoView {
    let (audit, errors, outbox, screen) = (use_audit(), use_errors(), use_outbox(), use_screen());
    let (job, password) = (Job::default(), RwSignal::new(String::new()));
    let file = StoredValue::new(None::<SendWrapper<File>>);
    let choose = move |event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        file.set_value(input.files().and_then(|files| files.get(0)).map(SendWrapper::new));
    };
    let submit = move || {
        let (store, file, password) = (store.clone(), file.get_value(), password.get_untracked());
        // Whatever is open would later save itself over what the backup brings.
        if !screen.may_close() {
            return;
        }
        screen.close();
        let log = audit.deferred();
        job.run(changed, async move {
            let file = file.ok_or(RestoreError::NoFile)?.take();
            let restored = store.restore(file.into(), &password, job.progress()).await?;
            // It may have brought the archive's address.
            outbox.wake();
            let outcome: String = match (restored.new_patients, restored.added_data) {
                (0, false) => "This computer already had everything in that backup.".into(),
                (new, _) => format!(
                    "Restored {}, and merged {} already here.",
                    words::count(new, "new patient"),
                    restored.known_patients
                ),
            };
            log(Action::Restored, outcome.clone(), None);
            if !restored.disputed.is_empty() {
                errors.show(format!(
                    "The backup and this computer have a recording under different patients, and it is now under both: {}. Remove it from the wrong one.",
                    restored.disputed.join("; ")
                ));
            }
            Ok(outcome)
        });
    };
    view! {
        <section class="card stack">
            <h2>"Restore a backup"</h2>
            <p class="soft">"It is merged with what is here. Nothing is added twice, and no patient or recording is removed."</p>
            <TaskForm task=job.task action="Restore" on_submit=submit>
                <Field label="Backup file"><input type="file" required on:change=choose /></Field>
                <TextField label="Its password" kind="password" value=password />
                {job.view()}
            </TaskForm>
        </section>
    }
}
