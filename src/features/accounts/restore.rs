//! Restoring a backup, with the questions that only a person can answer.

use std::{ops::Range, rc::Rc};

use futures::FutureExt;
use latido_clinic::{
    Action, BackupFile, Clinic, Error, PatientId, Question, Reply, RestorePlan, Restored,
};
use leptos::prelude::*;
use web_sys::File;

use super::backup::Job;
use crate::{
    features::{exchange::use_outbox, patient::naming},
    platform::files,
    session::{use_audit, use_screen},
    ui::{AnyError, Field, Message, TaskForm, TextField, Tone, words},
};

#[derive(Debug, thiserror::Error)]
#[error("Choose the backup's file.")]
struct NoFile;

#[derive(Clone)]
struct ChosenBackup(File);

impl BackupFile for ChosenBackup {
    fn size(&self) -> u64 {
        self.0.size() as u64
    }

    fn read(&self, range: Range<u64>) -> Reply<'_, Vec<u8>> {
        let part = self.0.slice_with_f64_and_f64(range.start as f64, range.end as f64);
        async { files::bytes(&part?).await }
            .map(|it| it.or(Err(Error::UnreadableFile)))
            .boxed_local()
    }
}

/// A backup that has been checked.
type Checked = Rc<(ChosenBackup, RestorePlan)>;

#[component]
pub fn Restore(clinic: Clinic, changed: Trigger) -> impl IntoView {
    let (audit, outbox, screen) = (use_audit(), use_outbox(), use_screen());
    let (job, password, clinic) =
        (Job::default(), RwSignal::new(String::new()), StoredValue::new(clinic));
    let (file, waiting) = (StoredValue::new_local(None), RwSignal::new_local(None::<Checked>));
    let (agreed, attention) = (RwSignal::new(Vec::<Question>::new()), RwSignal::new(None));
    let choose = move |event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        file.set_value(input.files().and_then(|files| files.get(0)).map(ChosenBackup));
        waiting.set(None);
    };
    let submit = move || {
        // Whatever is open would later save itself over what the backup brings.
        if !screen.may_close() {
            return;
        }
        screen.close();
        attention.set(None);
        let (clinic, file, password) =
            (clinic.get_value(), file.get_value(), password.get_untracked());
        let (answered, answers, log) =
            (waiting.get_untracked(), agreed.get_untracked(), audit.deferred());
        job.run(changed, async move {
            let checked = match answered {
                Some(checked) => checked,
                None => {
                    let file = file.ok_or(NoFile)?;
                    let plan = clinic.plan_restore(&file, &password, job.progress()).await?;
                    let checked = Rc::new((file, plan));
                    if !checked.1.questions.is_empty() {
                        agreed.try_set(Vec::new());
                        waiting.try_set(Some(checked));
                        return Ok::<_, AnyError>(None);
                    }
                    checked
                }
            };
            waiting.try_set(None);
            let (file, plan) = &*checked;
            let restored =
                clinic.restore(file, plan, |it| answers.contains(it), job.progress()).await?;
            // It may have brought the archive's address.
            outbox.wake();
            log(Action::Restored, outcome(&restored), None);
            for question in answers {
                if let Question::Join(_, ours) = question {
                    audit.log_about(
                        Action::Joined,
                        "A backup's record of this patient",
                        Some(ours.id),
                    );
                }
            }
            attention.try_set(needing_attention(&clinic, &restored));
            Ok(Some(outcome(&restored)))
        });
    };
    let questions =
        move || Some(view! { <Questions questions=waiting.get()?.1.questions.clone() agreed /> });
    view! {
        <section class="card stack">
            <h2>"Restore a backup"</h2>
            <p class="soft">"It is merged with what is here. Nothing is added twice, and nothing here is removed or undone."</p>
            <TaskForm task=job.task action="Restore" on_submit=submit>
                <Field label="Backup file"><input type="file" required on:change=choose /></Field>
                <TextField label="Its password" kind="password" value=password />
                {questions}
                {job.view()}
                <Message tone=Tone::Caution message=attention />
            </TaskForm>
        </section>
    }
}

#[component]
fn Questions(questions: Vec<Question>, agreed: RwSignal<Vec<Question>>) -> impl IntoView {
    let tick = move |question: Question| {
        let (action, whose) = match &question {
            Question::BringBackPatient(record) => {
                ("Bring back this deleted patient".into(), record)
            }
            Question::BringBackRecordings(record, count) => {
                (format!("Bring back {}", words::count(*count, "deleted recording")), record)
            }
            Question::Join(record, _) => (
                "Join with the record here that has the same ID, name and date of birth".into(),
                record,
            ),
        };
        let (whose, question) =
            (naming::in_full(whose.patient.as_ref()), StoredValue::new(question));
        let toggle = move |event| {
            let mut agreed = agreed.write();
            agreed.retain(|other| *other != *question.read_value());
            agreed.extend(event_target_checked(&event).then(|| question.get_value()));
        };
        view! {
            <label class="tick">
                <input type="checkbox" prop:checked=move || agreed.read().contains(&question.read_value()) on:change=toggle />
                <span><bdi>{whose}</bdi><small>{action}</small></span>
            </label>
        }
    };
    let (all, are_few) = (questions.clone(), questions.len() < 3);
    view! {
        <fieldset class="stack">
            <legend>"Nothing is restored yet. Tick what you want, then press Restore again."</legend>
            <div class="actions" hidden=are_few>
                <button type="button" on:click=move |_| agreed.set(all.clone())>"Tick all"</button>
            </div>
            <div>{questions.into_iter().map(tick).collect_view()}</div>
        </fieldset>
    }
}

fn outcome(restored: &Restored) -> String {
    match (restored.new_patients, restored.added_data) {
        (0, false) => {
            "Nothing was added: this computer already had everything that was to be restored."
                .into()
        }
        (new, _) => {
            let (new, known) = (words::count(new, "new patient"), restored.known_patients);
            format!("Restored {new}, and merged {known} already here.")
        }
    }
}

fn needing_attention(clinic: &Clinic, restored: &Restored) -> Option<String> {
    let name =
        |id: &PatientId| naming::in_full(clinic.patient(id).and_then(|it| it.patient).as_ref());
    let twice = restored.with_two_versions.iter().map(|id| {
        format!("Something of {} now has two versions: choose one where it is shown.", name(id))
    });
    let disputed = restored.disputed.iter().map(|(theirs, ours)| {
        format!(
            "One recording is now under both {} and {}: remove it from the wrong one.",
            name(theirs),
            name(ours)
        )
    });
    words::sentences(&twice.chain(disputed).collect::<Vec<_>>())
}
