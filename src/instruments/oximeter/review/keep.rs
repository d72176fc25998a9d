//! Saves a recording, or a part of it, with a patient or as a file.

use jiff::civil::DateTime;
use latido_clinic::{Clinic, LiveId, LiveRecording, PatientRecord};
use latido_exchange::Format;
use latido_live::take::Writer;
use leptos::prelude::*;

use super::{Review, span::SpanChooser, study::title_of};
use crate::{
    features::{
        exchange::Share,
        live::use_recording_actions,
        patient::{PatientChoice, PatientPicker, may_file_under, naming},
    },
    platform,
    session::{route, use_account},
    ui::{AnyError, Field, Notice, Task, TaskForm, Tone, words},
};

/// Why a recording was not saved.
#[derive(Debug, thiserror::Error)]
enum SaveError {
    #[error("Choose a patient.")]
    NoPatient,
    #[error("Say when the recording began.")]
    NoStart,
    #[error("This part holds no samples. Choose a longer one.")]
    Empty,
}

pub fn page(review: Review) -> impl IntoView {
    let account = use_account();
    let span = review.part;
    let export = Callback::new(move |()| review.study().export(untrack(|| span.range_s())));
    let recording = review.study().recording.clone();
    let record = review.study().record();
    let deletion = recording.clone().map(|recording| view! { <Deletion recording /> });
    let keeping = match recording.map(|recording| recording.clinic().clone()).or_else(|| account.clinic()) {
        Some(clinic) => view! { <WithPatient review clinic /> }.into_any(),
        None => view! { <p><a href=route::SIGN_IN.href()>"Sign in"</a> " to save this with a patient. It stays open meanwhile."</p> }.into_any(),
    };
    view! {
        <div class="page report-page">
            <h1>"Save"</h1>
            <section class="card stack">
                <h2>"Which part"</h2>
                <SpanChooser span />
                <small>"The samples are saved as they were recorded, with no filter."</small>
            </section>
            <section class="card stack"><h2>"With a patient"</h2> {keeping}</section>
            <Share export formats=&[Format::Csv, Format::Edf] record=Signal::stored(record) />
            {deletion}
        </div>
    }
}

#[component]
fn WithPatient(review: Review, clinic: Clinic) -> impl IntoView {
    let recording_actions = use_recording_actions();
    let study = review.study();
    let (task, saved) = (Task::default(), RwSignal::new(None::<LiveRecording>));
    // A part stays with the patient of its recording.
    let choice = study
        .recording
        .is_none()
        .then(|| PatientChoice::new(clinic.clone(), study.origin(), study.patient()));
    let start =
        study.signals.head.start().and_then(|start| Some(start.date?.to_datetime(start.time)));
    let (typed_start, clinic) = (RwSignal::new(String::new()), StoredValue::new(clinic));
    let submit = move || {
        saved.set(None);
        task.run(async move {
            let record = match (review.study().recording.clone(), choice) {
                (Some(recording), _) => recording.record().ok_or(latido_clinic::Error::Deleted)?,
                (None, choice) => choice.ok_or(SaveError::NoPatient)?.record()?,
            };
            let start = start.or_else(|| typed_start.read_untracked().parse().ok());
            let start = start.ok_or(SaveError::NoStart)?;
            if may_file_under(&record, review.study().patient().as_ref()) {
                saved.try_set(save(review, clinic.get_value(), record, start).await?);
            }
            Ok(())
        });
    };
    let done = move |recording: LiveRecording| {
        let (length, name) = (
            words::duration(recording.head.duration_s.round()),
            naming::name(recording.record().and_then(|record| record.patient).as_ref()),
        );
        view! {
            <Notice tone=Tone::Good>
                <p>{length} " saved with " <bdi>{name}</bdi></p>
                <button on:click=move |_| recording_actions.open(recording.clone())>"Review"</button>
            </Notice>
        }
    };
    let action = if choice.is_some() {
        "Save with this patient"
    } else {
        "Save the part as a recording of its own"
    };
    view! {
        <TaskForm task action on_submit=submit>
            {choice.map(|choice| view! { <PatientPicker choice /> })}
            {start.is_none().then(|| view! {
                <Field label="When the recording began" hint="The file does not say.">
                    <input type="datetime-local" required bind:value=typed_start />
                </Field>
            })}
        </TaskForm>
        {move || saved.get().map(done)}
    }
}

#[component]
fn Deletion(recording: LiveRecording) -> impl IntoView {
    let recording_actions = use_recording_actions();
    let delete = move |_| recording_actions.delete(recording.clone(), &title_of(&recording));
    view! { <div class="actions"><button on:click=delete>"Delete this recording…"</button></div> }
}

/// `None` if the same part is saved already, and the clinician wants no second copy.
async fn save(
    review: Review,
    clinic: Clinic,
    record: PatientRecord,
    start: DateTime,
) -> Result<Option<LiveRecording>, AnyError> {
    let (study, span_s, draft) =
        (review.study(), untrack(|| review.part.range_s()), review.draft.get_value());
    platform::let_page_paint().await;
    let start = start.saturating_add(jiff::SignedDuration::from_secs_f64(span_s.start));
    let channels = study.part(span_s).channels;
    let writer =
        Writer::of_pulse(study.signals.head.name.clone(), study.probe.clone(), start, &channels)?;
    let part = writer.batch().ok_or(SaveError::Empty)?;
    if clinic.live_recordings(&record).await?.items.iter().any(|saved| saved.head == part.head) {
        let whose = naming::in_full(record.patient.as_ref());
        if !platform::confirm(&format!(
            "This recording is saved already, with {whose}. Save a second copy?"
        )) {
            return Ok(None);
        }
    }
    let owner = study.recording.as_ref().and_then(|whole| clinic.part(&whole.owner));
    let recording = clinic.save_live(&owner.unwrap_or(record), &LiveId::new()?, part).await?;
    // A file may be saved more than once, and with another patient, so each gets a copy.
    if study.recording.is_none() && !untrack(|| draft.get()).is_blank() {
        clinic.edit(&recording.draft_key(), &untrack(|| draft.get())).await?;
        draft.note_copied();
    }
    Ok(Some(recording))
}
