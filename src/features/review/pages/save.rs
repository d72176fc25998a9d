//! Files the study under a patient, or says where it is filed.

use latido_analysis::{EDITION, Edition};
use latido_clinic::{Action, Clinic, NewStudy, PatientRecord, SavedStudy};
use leptos::prelude::*;

use crate::{
    features::{
        patient::{PatientChoice, PatientPicker, may_file_under, naming},
        review::{model::StudyReview, use_opener},
        saving::SaveStatus,
    },
    platform,
    session::{Account, use_account, use_audit},
    ui::{AnyError, Notice, Task, TaskForm, Tone, use_errors},
};

/// Why a study was not saved.
#[derive(Debug, thiserror::Error)]
enum SaveError {
    #[error("Wait for the analysis to finish.")]
    NotAnalysed,
    #[error("This recording is being saved already. Wait for that to finish.")]
    Busy,
}

#[component]
pub fn SavePage(review: StudyReview) -> impl IntoView {
    let account = use_account();
    let body = move || {
        match (review.filed.get(), account.clinic()) {
        (Some(saved), _) => view! { <Saved review saved /> }.into_any(),
        (None, Some(clinic)) if !review.study.read_value().is_demo() => {
            view! { <Filing review clinic /> }.into_any()
        }
        _ => view! { <p>"The demo is never saved among real patients. A file of your own can be."</p> }.into_any(),
    }
    };
    view! {
        <div class="page narrow">
            <section class="card stack">
                <h1>"Save with a patient"</h1>
                {body}
            </section>
        </div>
    }
}

#[component]
fn Saved(review: StudyReview, saved: SavedStudy) -> impl IntoView {
    let (audit, errors, opener) = (use_audit(), use_errors(), use_opener());
    let patient = saved.record().and_then(|record| record.patient);
    let (name, identifiers) =
        (naming::name(patient.as_ref()), naming::identifiers(patient.as_ref()));
    let question = format!(
        "Remove this recording from {name}? It stays open, and can be saved with another patient."
    );
    let saved = StoredValue::new(saved);
    let remove = move |_| {
        let (saved, study) = (saved.get_value(), review.study.get_value());
        if platform::confirm(&question) {
            let log = audit.deferred_about_open();
            errors.attempt(async move {
                saved.remove().await?;
                log(Action::Deleted, "A saved recording".into());
                study.draft.stored.detach();
                study.filed.set(None);
                Ok(())
            });
        }
    };
    let Edition(edition) =
        review.analysis.get_untracked().map_or(EDITION, |analysis| analysis.edition);
    let Edition(newest) = EDITION;
    let method = match edition < newest {
        true => format!(
            "It opens as you leave it, with edition {edition} of the analysis. Analysing it again uses edition {newest}, and keeps your edits."
        ),
        false => format!(
            "It opens as you leave it, with edition {edition} of the analysis, whatever later releases bring."
        ),
    };
    let again = move |_| opener.analyse_again(review.study.get_value(), saved.get_value(), audit);
    view! {
        <Notice tone=Tone::Good>
            <p>"Saved with " <strong><bdi>{name}</bdi></strong> ", " {identifiers} ". Each further edit is saved as you make it."</p>
            <SaveStatus />
        </Notice>
        <p class="soft">{method}</p>
        <div class="actions">
            <button hidden={edition >= newest} on:click=again>"Analyse again"</button>
            <button on:click=remove>"Remove from this patient"</button>
        </div>
    }
}

#[component]
fn Filing(review: StudyReview, clinic: Clinic) -> impl IntoView {
    let (account, study) = (use_account(), review.study.get_value());
    let choice = PatientChoice::new(clinic.clone(), study.origin(), study.named());
    let (task, progress) = (Task::default(), RwSignal::new(0.0));
    let save = move || {
        let (clinic, study) = (clinic.clone(), study.clone());
        task.run(async move {
            let record = choice.record()?;
            if may_file_under(&record, study.named().as_ref())
                && is_copy_wanted(clinic.copies_of(&study.ecg, &record).await?)
                && let Some(saving) = file(account, review, clinic, record, progress)
            {
                saving.await?;
            }
            Ok(())
        });
    };
    view! {
        <TaskForm task action="Save" on_submit=save>
            <p>"The ECG, its analysis and your edits are kept on this computer, encrypted."</p>
            <PatientPicker choice />
            <progress aria-label="Saving" value=progress hidden=move || !task.is_running.get()></progress>
        </TaskForm>
    }
}

/// Asks before a recording is saved that is here already.
fn is_copy_wanted(copies: Vec<SavedStudy>) -> bool {
    copies.first().and_then(SavedStudy::record).is_none_or(|record| {
        let whose = naming::in_full(record.patient.as_ref());
        platform::confirm(&format!(
            "This recording is saved already, with {whose}. Save a second copy?"
        ))
    })
}

/// Goes on if the page is left, and so takes what it needs of the review at once. `None` if the
/// study has been closed.
pub(super) fn file(
    account: Account,
    review: StudyReview,
    clinic: Clinic,
    record: PatientRecord,
    progress: RwSignal<f32>,
) -> Option<impl Future<Output = Result<(), AnyError>>> {
    let study = review.study.try_get_value()?;
    let (found, draft) =
        untrack(|| (review.analysis.get().zip(review.reading()), study.draft.get()));
    Some(async move {
        let (analysis, reading) = found.ok_or(SaveError::NotAnalysed)?;
        let _only_once = study.saving.try_lock().ok_or(SaveError::Busy)?;
        let (live, now) = (study.live.clone(), platform::local(platform::now()));
        let new = NewStudy {
            ecg: &study.ecg,
            analysis: &analysis,
            reading: &reading,
            draft: &draft,
            live,
            now,
        };
        let saved =
            clinic.save_study(&record, new, move |share| _ = progress.try_set(share)).await?;
        // What is filed holds the key, which must not outlive a lock.
        if account.clinic().as_ref() == Some(&clinic) {
            study.draft.stored.attach(&clinic, saved.draft_key());
            study.analysis_id.set_value(None);
            study.filed.set(Some(saved));
            // The reader may have gone on meanwhile.
            if untrack(|| study.draft.get()) != draft {
                study.draft.stored.change(|_| {});
            }
            if review.edits.try_get_untracked().is_some_and(|now| now != reading.edits) {
                review.save_reading();
            }
        }
        Ok(())
    })
}
