//! Saves a recording, or a part of it, with a patient or as a file.

use jiff::civil::DateTime;
use latido_exchange::{Format, is_same_patient};
use latido_live::take::Writer;
use latido_programmer::{Origin, filing::Chart};
use leptos::prelude::*;

use super::{Review, span::SpanChooser, study::title_of};
use crate::{
    features::{
        exchange::Share,
        live::{LiveRecording, use_recording_actions},
        patient::{PatientChoice, PatientPicker, naming},
    },
    platform,
    session::{Store, route, use_account},
    ui::{AnyError, Field, Notice, Task, TaskForm, Tone, words},
};

/// Why a recording was not saved.
#[derive(Debug, thiserror::Error)]
enum SaveError {
    #[error("Choose a patient.")]
    NoPatient,
    #[error("Say when the recording began.")]
    NoStart,
}

pub fn page(review: Review) -> impl IntoView {
    let account = use_account();
    let span = review.part;
    let export = Callback::new(move |()| review.study().export(untrack(|| span.range_s())));
    let recording = review.study().recording.clone();
    let chart = recording.as_ref().map(|recording| recording.chart.clone());
    let deletion = recording.clone().map(|recording| view! { <Deletion recording /> });
    let keeping = match recording.map(|recording| recording.store()).or_else(|| account.store()) {
        Some(store) => view! { <WithPatient review store /> }.into_any(),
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
            <Share export formats=&[Format::Csv, Format::Edf] chart=Signal::stored(chart) />
            {deletion}
        </div>
    }
}

#[component]
fn WithPatient(review: Review, store: Store) -> impl IntoView {
    let recording_actions = use_recording_actions();
    let study = review.study();
    let (task, saved) = (Task::default(), RwSignal::new(None::<LiveRecording>));
    // A part stays with the patient of its recording.
    let choice =
        study.recording.is_none().then(|| PatientChoice::new(store.clone(), Origin::Device, None));
    let start =
        study.signals.head.start().and_then(|start| Some(start.date?.to_datetime(start.time)));
    let (typed_start, store) = (RwSignal::new(String::new()), StoredValue::new(store));
    let submit = move || {
        saved.set(None);
        task.run(async move {
            let chart = match (review.study().recording.clone(), choice) {
                (Some(recording), _) => recording.chart,
                (None, choice) => choice.ok_or(SaveError::NoPatient)?.chart()?,
            };
            let start = start.or_else(|| typed_start.read_untracked().parse().ok());
            let start = start.ok_or(SaveError::NoStart)?;
            if is_theirs(review, &chart) {
                saved.try_set(Some(save(review, store.get_value(), chart, start).await?));
            }
            Ok(())
        });
    };
    let done = move |recording: LiveRecording| {
        let (length, name) = (
            words::duration(recording.head.duration_s.round()),
            naming::name(recording.chart.patient.as_ref()),
        );
        view! {
            <Notice tone=Tone::Good>
                <p>{length} " saved with " <bdi>{name}</bdi></p>
                <button on:click=move |_| recording.clone().open(recording_actions)>"Review"</button>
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
    let delete = move |_| recording.clone().delete(recording_actions, &title_of(&recording));
    view! { <div class="actions"><button on:click=delete>"Delete this recording…"</button></div> }
}

/// Asks, where the file names someone else.
fn is_theirs(review: Review, chart: &Chart) -> bool {
    let chosen = chart.patient.as_ref().map(latido_exchange::patient).unwrap_or_default();
    let Some(named) = review
        .study()
        .patient()
        .filter(|named| *named != chosen && !is_same_patient(&chosen, named))
    else {
        return true;
    };
    let [named, chosen] =
        [named, chosen].map(|patient| <[String; 2]>::from(naming::whose(&patient)).join(", "));
    let question = format!("The file names {named}. Save it with {chosen} all the same?");
    platform::confirm(&question)
}

async fn save(
    review: Review,
    store: Store,
    chart: Chart,
    start: DateTime,
) -> Result<LiveRecording, AnyError> {
    let (study, span_s, draft) =
        (review.study(), untrack(|| review.part.range_s()), review.draft.get_value());
    platform::let_page_paint().await;
    let start = start.saturating_add(jiff::SignedDuration::from_secs_f64(span_s.start));
    let channels = study.part(span_s).channels;
    let writer =
        Writer::of_pulse(study.signals.head.name.clone(), study.probe.clone(), start, &channels)?;
    let recording = LiveRecording::save(store, chart, &writer).await?;
    // A file may be saved more than once, and with another patient, so each gets a copy.
    if study.recording.is_none() {
        recording.copy_draft(&draft).await?;
    }
    Ok(recording)
}
