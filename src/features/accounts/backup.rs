//! Everything on this computer to one encrypted file, and whether that is due.

use latido_clinic::{Action, BackupState, Clinic, Error as ClinicError};
use leptos::prelude::*;

use super::{restore::Restore, sign_in::NewPassword};
use crate::{
    platform::{
        self,
        files::{self, GrowingFile},
    },
    session::{route, use_audit},
    ui::{AnyError, Message, Notice, Task, TaskForm, Tone, use_errors, words},
};

/// Read again whenever `changed` is.
fn backup_state(clinic: Clinic, changed: Trigger) -> RwSignal<Option<BackupState>> {
    let (errors, state) = (use_errors(), RwSignal::new(None));
    Effect::new(move || {
        changed.track();
        let clinic = clinic.clone();
        errors.attempt(async move {
            state.try_set(Some(clinic.backup_state().await?));
            Ok(())
        });
    });
    state
}

fn warning(state: BackupState) -> Option<String> {
    state.has_newer_data.then(|| match state.made_at.map(words::date_time) {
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
pub fn BackupReminder(clinic: Clinic) -> impl IntoView {
    let state = backup_state(clinic, Trigger::new());
    move || {
        state.get().and_then(warning).map(|warning| {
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
pub fn BackupPage(clinic: Clinic) -> impl IntoView {
    let changed = Trigger::new();
    let state = backup_state(clinic.clone(), changed);
    let all_is_safe = move || {
        let made_at = state.get().filter(|state| !state.has_newer_data)?.made_at?;
        Some(format!("Nothing has been added since the backup of {}.", words::date_time(made_at)))
    };
    view! {
        <h1>"Backup"</h1>
        <Message tone=Tone::Caution message=Signal::derive(move || state.get().and_then(warning)) />
        <Message tone=Tone::Good message=Signal::derive(all_is_safe) />
        <BackUp clinic=clinic.clone() changed />
        <Restore clinic changed />
    }
}

/// A task with a progress bar and a closing message.
#[derive(Clone, Copy, Default)]
pub(super) struct Job {
    pub task: Task,
    share: RwSignal<f32>,
    outcome: RwSignal<Option<String>>,
}

impl Job {
    pub fn run(
        self,
        changed: Trigger,
        work: impl Future<Output = Result<Option<String>, AnyError>> + 'static,
    ) {
        self.outcome.set(None);
        self.task.run(async move {
            platform::let_page_paint().await;
            self.outcome.try_set(work.await?);
            changed.notify();
            Ok(())
        });
    }

    pub fn progress(self) -> impl Fn(f32) {
        move |share| _ = self.share.try_set(share)
    }

    pub fn view(self) -> impl IntoView {
        view! {
            <progress aria-label="Progress" value=self.share hidden=move || !self.task.is_running.get()></progress>
            <Message tone=Tone::Info message=self.outcome />
        }
    }
}

#[component]
fn BackUp(clinic: Clinic, changed: Trigger) -> impl IntoView {
    let audit = use_audit();
    let (job, password) = (Job::default(), NewPassword::default());
    let submit = move || {
        let (clinic, password, log) = (clinic.clone(), password.checked(), audit.deferred());
        job.run(changed, async move {
            let (mut file, begun_at) = (GrowingFile::default(), platform::now());
            let write = |bytes: &[u8]| file.push(bytes).or(Err(ClinicError::Full));
            let backup = clinic.back_up(&password?, write, job.progress()).await?;
            let name =
                platform::local(begun_at).strftime("backup-%Y-%m-%d-%H%M.latido").to_string();
            files::save_blob(&name, &file.finish().or(Err(ClinicError::Full))?)?;
            // A full disk is a good reason for a backup, so it must not fail this.
            clinic.note_backup(&backup, begun_at).await.ok();
            log(Action::BackedUp, name.clone(), None);
            let damage = match backup.unreadable {
                0 => String::new(),
                count => format!(" It leaves out {}.", words::count(count, "damaged item")),
            };
            Ok(Some(format!("{name} is in your downloads. Move it off this computer.{damage}")))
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
