//! Files the study under a patient, or says where it is filed.

use latido_programmer::filing::Chart;
use latido_protocol::monitor::{Patient, PatientField};
use leptos::prelude::*;

use crate::{
    features::{
        exchange::use_outbox,
        patient::{PatientChoice, PatientPicker, naming},
        review::{
            model::StudyReview,
            stored::{Contents, SAVING, SavedStudy},
        },
    },
    platform,
    session::{Account, Action, Store, use_account, use_audit},
    ui::{AnyError, Notice, Task, TaskForm, Tone, use_errors, words},
};

/// Why a study was not saved, or not removed.
#[derive(Debug, thiserror::Error)]
enum SaveError {
    #[error(
        "Something of this patient's is waiting for the archive. Send or withdraw it on the Archive page first."
    )]
    Queued,
    #[error("Wait for the analysis to finish.")]
    NotAnalysed,
    #[error("A recording is being saved already. Wait for that to finish.")]
    Busy,
}

#[component]
pub fn SavePage(review: StudyReview) -> impl IntoView {
    let account = use_account();
    let body = move || {
        match (review.filed.get(), account.store()) {
        (Some(filed), _) => view! { <Saved review filed /> }.into_any(),
        (None, Some(store)) if !review.study.read_value().is_demo() => view! { <Filing review store /> }.into_any(),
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
fn Saved(review: StudyReview, filed: SavedStudy) -> impl IntoView {
    let (audit, errors, outbox) = (use_audit(), use_errors(), use_outbox());
    let patient = filed.chart.patient.as_ref();
    let (name, identifiers) = (naming::name(patient), naming::identifiers(patient));
    let question = format!(
        "Remove this recording from {name}? It stays open, and can be saved with another patient."
    );
    let remove = move |_| {
        let (filed, study) = (filed.clone(), review.study.get_value());
        // What is queued bears this patient's name, and would still be sent under it.
        if outbox.holds_any_of(&filed.chart.key) {
            return errors.show(SaveError::Queued);
        }
        if platform::confirm(&question) {
            errors.attempt(async move {
                filed.remove().await?;
                audit.log(Action::Deleted, "A saved recording");
                study.filed.set(None);
                Ok(())
            });
        }
    };
    view! {
        <Notice tone=Tone::Good>
            <p>"Saved with " <strong><bdi>{name}</bdi></strong> ", " {identifiers} ". Each further edit is saved as you make it."</p>
        </Notice>
        <div class="actions"><button on:click=remove>"Remove from this patient"</button></div>
    }
}

#[component]
fn Filing(review: StudyReview, store: Store) -> impl IntoView {
    let account = use_account();
    let named = review.ecg.read_value().head.patient.clone();
    let origin = review.study.read_value().origin();
    let choice = PatientChoice::new(store.clone(), origin, named.as_ref().map(proposal).as_ref());
    let (task, progress) = (Task::default(), RwSignal::new(0.0));
    let save = move || {
        let chart = choice.chart();
        if chart.as_ref().is_ok_and(|chart| !is_meant(chart, named.as_ref())) {
            return;
        }
        let saving = chart.map(|chart| file(account, review, store.clone(), chart, progress));
        task.run(async move { saving?.await });
    };
    view! {
        <TaskForm task action="Save" on_submit=save>
            <p>"The ECG, its analysis and your edits are kept on this computer, encrypted."</p>
            <PatientPicker choice />
            <progress aria-label="Saving" value=progress hidden=move || !task.is_running.get()></progress>
        </TaskForm>
    }
}

/// The patient whom a file names, without any part that does not fit a chart.
fn proposal(named: &latido_records::Patient) -> Patient {
    Patient {
        id: PatientField::Id.accept(&named.id).unwrap_or_default(),
        name: PatientField::Name.accept(&named.display_name()).unwrap_or_default(),
        birth_date: named.birth_date.and_then(|date| date.to_string().parse().ok()),
        ..Patient::default()
    }
}

/// Asks before a file that names one person is saved with another.
fn is_meant(chart: &Chart, named: Option<&latido_records::Patient>) -> bool {
    let chosen = chart.patient.as_ref().map(latido_exchange::patient).unwrap_or_default();
    named.filter(|named| !latido_exchange::is_same_patient(&chosen, named)).is_none_or(|named| {
        let [named, chosen] =
            [named, &chosen].map(|it| words::line(<[_; 2]>::from(naming::whose(it))));
        let question = format!("The file names {named}. Save it with {chosen} all the same?");
        platform::confirm(&question)
    })
}

/// Goes on if the page is left, and so takes what it needs of the review at once.
pub(super) fn file(
    account: Account,
    review: StudyReview,
    store: Store,
    chart: Chart,
    progress: RwSignal<f32>,
) -> impl Future<Output = Result<(), AnyError>> {
    let (study, found) =
        (review.study.get_value(), review.analysis.get().zip(review.summary.get()));
    let edits = study.edits.get();
    async move {
        let (analysis, summary) = found.ok_or(SaveError::NotAnalysed)?;
        let _only_one = SAVING.try_lock().ok_or(SaveError::Busy)?;
        let contents = Contents {
            ecg: &study.ecg,
            analysis: &analysis,
            edits: &edits,
            summary: &summary,
            take: study.take.clone(),
        };
        let filed =
            SavedStudy::save(store, chart, contents, move |share| _ = progress.try_set(share))
                .await?;
        // What is filed holds the key, which must not outlive a lock.
        if account.store().is_some() {
            study.filed.set(Some(filed));
            if review.edits.try_get_untracked().is_some_and(|now| now != edits) {
                review.save_review();
            }
        }
        Ok(())
    }
}
