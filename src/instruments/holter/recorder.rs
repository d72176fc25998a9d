//! Fitting the recorder, and following its study.

use latido_programmer::holter::room_min;
use latido_protocol::holter::{EMPTY_BATTERY_MV, Plan, Progress, RATE_HZ, Refusal, State, Status};
use leptos::{ev::SubmitEvent, prelude::*};

use super::{
    STUDIES,
    electrodes::Electrodes,
    remote::{Command, Remote},
    wording,
};
use crate::{
    features::patient::{PatientChoice, PatientPicker, naming},
    platform,
    ui::{
        AnyError, Choice, Facts, Message, Notice, Task, Tone,
        words::{self, Rows},
    },
};

const HOUR: u16 = 60;
const DAY: u16 = 24 * HOUR;
const DURATIONS_MIN: [u16; 11] =
    [5, HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 3 * DAY, 4 * DAY, 5 * DAY, 6 * DAY, 7 * DAY];
/// Two alkaline cells at this voltage are far from new.
const USED_BATTERY_MV: u16 = 2500;
const STOP_QUESTION: &str = "End this study now? It cannot be continued.";

#[component]
pub fn RecorderPage(remote: Remote) -> impl IntoView {
    let is_recording = Memo::new(move |_| matches!(remote.state.get(), Some(State::Recording(_))));
    let is_read = Memo::new(move |_| remote.status.read().is_some());
    let warnings =
        Memo::new(move |_| remote.status.read().as_ref().map(warnings).unwrap_or_default());
    let warning = |text| view! { <Notice tone=Tone::Caution><p>{text}</p></Notice> };
    let facts = move || remote.status.read().as_ref().map(facts).unwrap_or_default();
    view! {
        <div class="page">
            <h1>"Recorder"</h1>
            <Ended remote />
            {move || warnings.get().into_iter().map(warning).collect_view()}
            <div class="holter-desk">
                <Electrodes remote />
                <div class="stack">
                    <Show when=move || is_recording.get() fallback=move || view! { <NewStudy remote /> }>
                        <UnderWay remote />
                    </Show>
                    <Show when=move || is_read.get()>
                        <section class="card" aria-label="The recorder's condition"><Facts rows=Signal::derive(facts) /></section>
                    </Show>
                </div>
            </div>
        </div>
    }
}

#[component]
fn NewStudy(remote: Remote) -> impl IntoView {
    let choice = PatientChoice::new(remote.clinic.get_value(), remote.origin, None);
    let duration_min = RwSignal::new(Plan::default().duration_min);
    let preparing = Task::default();
    let send = move |command: fn(Plan) -> Command| {
        let (record, clinic, duration_min) =
            (choice.record(), remote.clinic.get_value(), duration_min.get_untracked());
        let sending = async move {
            let record = record?;
            let wearer =
                record.patient.as_ref().map(|patient| patient.for_recorder()).transpose()?;
            // The recorder holds too little of a patient to make their record from later.
            clinic.note_wearing(&record).await?;
            remote
                .failure
                .try_set(None)
                .is_none()
                .then(|| remote.send(command(Plan { wearer, duration_min })));
            Ok::<_, AnyError>(())
        };
        preparing.run(async move {
            _ = sending.await.map_err(|why| remote.failure.try_set(Some(why.to_string())));
            Ok(())
        });
    };
    let start = move |event: SubmitEvent| {
        event.prevent_default();
        send(Command::Start);
    };
    let too_long = Memo::new(move |_| {
        let room_min = room_min(remote.status.read().as_ref()?.room.ok()?);
        (room_min < duration_min.get().into()).then(|| {
            format!(
                "The card has room for about {}. The study will end when it is full.",
                wording::minutes(room_min)
            )
        })
    });
    let prepared = Memo::new(move |_| {
        let plan = remote.status.read().as_ref()?.plan.clone();
        let (name, length) = (
            naming::name(Some(&remote.patient(&plan.wearer?))),
            wording::minutes(plan.duration_min.into()),
        );
        Some(format!(
            "The recorder's button will start {length} for {name}, unless it is switched off first."
        ))
    });
    view! {
        <form class="card stack" aria-label="New study" hidden=move || remote.status.read().is_none() on:submit=start>
            <h2>"New study"</h2>
            <PatientPicker choice />
            <Choice
                label="Duration"
                options=DURATIONS_MIN.map(|minutes| (minutes, wording::minutes(minutes.into()))).into()
                value=duration_min.into()
                on_change=move |minutes| duration_min.set(minutes)
            />
            <Message tone=Tone::Caution message=too_long />
            <Message tone=Tone::Good message=prepared />
            <Message tone=Tone::Danger message=remote.failure />
            <div class="actions">
                <button class="primary" disabled=move || remote.is_busy()>"Start recording"</button>
                <button type="button" disabled=move || remote.is_busy() on:click=move |_| send(Command::Prepare)>
                    "Start by its button"
                </button>
            </div>
        </form>
    }
}

#[component]
fn UnderWay(remote: Remote) -> impl IntoView {
    let progress = move || match remote.state.get() {
        Some(State::Recording(progress)) => progress,
        _ => Progress::default(),
    };
    let planned_min =
        move || remote.status.read().as_ref().map_or(0, |s| u32::from(s.plan.duration_min));
    let planned_frames = move || planned_min() * 60 * RATE_HZ;
    let rows = move || {
        let Progress { frames, marks, lost_frames, .. } = progress();
        let mut rows = vec![
            (
                "Recorded",
                format!("{} of {}", wording::length(frames), wording::minutes(planned_min())),
            ),
            ("Left", wording::length(planned_frames().saturating_sub(frames))),
            ("Event marks", marks.to_string()),
        ];
        let lost = words::duration(f64::from(lost_frames) / f64::from(RATE_HZ));
        rows.extend((lost_frames > 0).then_some(("Lost to a stalled card", lost)));
        rows
    };
    let stop = move |_| {
        let number = untrack(progress).number;
        if platform::confirm(STOP_QUESTION) {
            remote.send(Command::Stop(number));
        }
    };
    view! {
        <section class="card stack">
            <h2>"Recording"</h2>
            <progress aria-label="Recorded" max=planned_frames value=move || progress().frames></progress>
            <Facts rows=Signal::derive(rows) />
            <p class="soft">"The patient can leave. A short press of the button marks a symptom; holding it for 5 seconds ends the study."</p>
            <Message tone=Tone::Danger message=remote.failure />
            <div class="actions"><button disabled=move || remote.is_busy() on:click=stop>"Stop recording"</button></div>
        </section>
    }
}

#[component]
fn Ended(remote: Remote) -> impl IntoView {
    move || {
        let State::Ended(progress, outcome) = remote.state.get()? else { return None };
        let (why, is_fault) = wording::outcome(outcome);
        let tone = if is_fault { Tone::Caution } else { Tone::Good };
        Some(view! {
            <Notice tone>
                <p>{format!("The study ended after {}, because {why}.", wording::length(progress.frames))}</p>
                <a class="button" href=STUDIES.href()>"Go to its download"</a>
            </Notice>
        })
    }
}

fn warnings(status: &Status) -> Vec<String> {
    let test_mode = matches!(status.state, State::Test(_)).then_some(Refusal::TestMode.to_string());
    let battery = match status.battery_mv {
        ..EMPTY_BATTERY_MV => Some(Refusal::BatteryEmpty.to_string()),
        EMPTY_BATTERY_MV..USED_BATTERY_MV => {
            Some("The batteries are well used. Fit new ones before a long study.".into())
        }
        _ => None,
    };
    [test_mode, status.room.err().map(|fault| fault.to_string()), battery]
        .into_iter()
        .flatten()
        .collect()
}

fn facts(status: &Status) -> Rows {
    let room = |bytes| match room_min(bytes) {
        minutes if minutes > (7 * DAY).into() => "More than 7 days".into(),
        minutes => format!("About {}", wording::minutes(minutes)),
    };
    vec![
        ("Batteries", words::volts(status.battery_mv)),
        ("Room on the card", status.room.map_or(words::NONE.into(), room)),
        ("Resolution", format!("{:.1} µV", 1000.0 / status.steps_per_mv)),
    ]
}
