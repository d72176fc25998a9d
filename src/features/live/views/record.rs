//! Record and Stop, with the question of whose recording it is.

use latido_clinic::{LiveRecording, Patient};
use latido_live::take::Kind;
use latido_programmer::Origin;
use leptos::prelude::*;

use crate::{
    features::{
        live::{Destination, Recorder, use_recording_actions},
        patient::{PatientChoice, PatientPicker, naming},
    },
    session::backlog,
    ui::{AnyError, Message, Task, TaskForm, Tone, words},
};

#[component]
pub fn RecordControl(recorder: Recorder) -> impl IntoView {
    let recording_actions = use_recording_actions();
    let (is_recording, saved) =
        (RwSignal::from(&recorder.0.is_recording), RwSignal::from(&recorder.0.saved));
    let (record, stored) = (RwSignal::from(&recorder.0.record), StoredValue::new(recorder.clone()));
    let patient = Signal::derive(move || record.get()?.patient);
    recorder.0.controls.update(|controls| controls + 1);
    on_cleanup(move || recorder.0.controls.update(|controls| controls - 1));

    let (is_asking, task) = (RwSignal::new(false), Task::default());
    let start = move |record: Result<_, AnyError>| {
        let started = record.and_then(|record| stored.read_value().start(record));
        is_asking.set(is_asking.get() && started.is_err());
        if started.is_ok() {
            // The form may have taken the page down, away from the numbers and the alarm.
            window().scroll_to_with_x_and_y(0.0, 0.0);
        }
        task.failure.set(started.err().map(|error| error.to_string()));
    };
    let toggle = move |_| {
        let recorder = stored.get_value();
        match record.get().filter(|_| recorder.0.destination.record.is_some()) {
            _ if is_recording.get() => recorder.0.stop(),
            Some(record) => start(Ok(record)),
            None => is_asking.set(!is_asking.get()),
        }
    };
    let question = move || {
        let Destination { clinic, origin, .. } = stored.read_value().0.destination.clone();
        let choice = PatientChoice::new(clinic, origin, stand_in(origin));
        view! { <TaskForm task action="Start recording" on_submit=move || start(choice.record())><PatientPicker choice /></TaskForm> }
    };

    let status = Memo::new(move |_| {
        let (saved, name) = (saved.read(), naming::name(patient.read().as_ref()));
        let length = saved
            .recording
            .as_ref()
            .map(|recording| words::duration(recording.head.duration_s.floor()));
        match (is_recording.get(), length) {
            (true, None) => {
                Some(("Recording for ".to_owned(), name, ": nothing has arrived yet".into()))
            }
            (true, Some(length)) => {
                Some(("Recording for ".to_owned(), name, format!(": {length} saved")))
            }
            (false, Some(length)) => Some((format!("{length} saved with "), name, String::new())),
            (false, None) => saved.is_whole.then(|| {
                ("No signal arrived, so nothing was saved with ".into(), name, String::new())
            }),
        }
    });
    let finished = Memo::new(move |_| {
        saved.read().recording.as_ref().filter(|_| saved.read().is_whole).map(action)
    });
    let open =
        move |_| _ = saved.get().recording.map(|recording| recording_actions.open(recording));
    let label = move || match (is_recording.get(), is_asking.get()) {
        (true, _) => "Stop",
        (_, true) => "Cancel",
        _ => "Record",
    };
    view! {
        <div class="stack recorder">
            <div class="actions">
                <button class:primary=move || !is_asking.get() class:recording=is_recording on:click=toggle>{label}</button>
                {move || status.get().map(|(before, name, after)| view! { <p>{before} <strong><bdi>{name}</bdi></strong> {after}</p> })}
                {move || finished.get().map(|action| view! { <button on:click=open>{action}</button> })}
            </div>
            <Show when=move || is_asking.get() fallback=move || view! { <Message tone=Tone::Danger message=task.failure /> }>
                {untrack(question)}
            </Show>
            <Message tone=Tone::Caution message=Memo::new(move |_| saved.read().ending.clone()) />
        </div>
    }
}

/// Says above every page that a recording is not reaching the records.
#[component]
pub fn BacklogNotice() -> impl IntoView {
    let message = Signal::derive(|| {
        let why = backlog().get()?;
        Some(format!(
            "The newest part of the recording is not saved yet. {why} It is kept in this tab, and tried again, until the visit ends."
        ))
    });
    view! { <Message tone=Tone::Danger message /> }
}

/// What opening a recording does.
fn action(recording: &LiveRecording) -> &'static str {
    if recording.head.format.kind == Kind::Intervals { "Export CSV" } else { "Review" }
}

/// Spares the demo's visitor from making up a patient.
fn stand_in(origin: Origin) -> Option<Patient> {
    (origin == Origin::Demo).then(|| Patient::new("Simulated patient", "", "DEMO"))
}
