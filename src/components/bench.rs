//! The Bench: the patient and the surroundings of a virtual monitor.

use latido_programmer::Origin;
use latido_signal::generator::{Config, Rhythm};
use latido_simulator::{Disturbance, VirtualMonitor};
use leptos::prelude::*;

use super::{
    form::{Choice, Facts, Field, Task},
    notice::{Message, Tone},
};
use crate::{
    browser::files,
    state::{
        bench::{Bench, Playing},
        link::Command,
        use_app,
    },
    words,
};

const PAST_DAYS: u16 = 120;
const SPEEDS: [u32; 4] = [1, 10, 60, 300];
const AMPLITUDES_MV: [f32; 8] = [0.15, 0.3, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0];
const BATTERIES_MV: [(u16, &str); 3] = [(3080, "fresh"), (2660, "low"), (2500, "spent")];

#[component]
pub fn BenchDrawer(bench: Bench) -> impl IntoView {
    let app = use_app();
    let (readout, speed) =
        (RwSignal::from(bench.readout.clone()), RwSignal::from(bench.speed.clone()));
    let card = bench.monitor.credentials();
    let code = card.code.to_string();
    let bench = StoredValue::new(bench);
    let act = move |action: fn(&VirtualMonitor)| move |_| action(&bench.read_value().monitor);

    let battery_mv = RwSignal::new(BATTERIES_MV[0].0);
    let set_battery = move |mv| {
        battery_mv.set(mv);
        bench.read_value().monitor.set_battery_mv(mv);
    };
    let disturbance = RwSignal::new(None);
    let disturb = move |value| {
        disturbance.set(value);
        bench.read_value().monitor.heart(|heart| heart.disturb(value));
    };
    let disturbances =
        Disturbance::ALL.map(|disturbance| (Some(disturbance), disturbance.label().into()));
    let disturbances = [(None, "None".into())].into_iter().chain(disturbances).collect();
    // The demo comes with a past, and a second one would overlap the first.
    let has_past = RwSignal::new(bench.read_value().origin == Origin::Demo);
    let add_past = move |_| {
        has_past.set(true);
        bench.with_value(|bench| bench.monitor.add_past(PAST_DAYS, bench.monitor.uptime_ms()));
        app.link.send(Command::Refresh);
    };
    let set_range = move |event| {
        bench.read_value().monitor.air(|air| air.in_range = !event_target_checked(&event))
    };
    let facts = Signal::derive(move || {
        let readout = readout.get();
        let radio = match (readout.connected, readout.advertising) {
            (true, _) => "Connected",
            (_, true) => "Advertising",
            _ => "Off",
        };
        let recording = readout.recording.map_or("No", words::kind);
        vec![
            ("Serial", card.serial.to_string()),
            ("Recording", recording.into()),
            ("Radio", radio.into()),
        ]
    });
    view! {
        <aside class="bench stack" aria-label="Bench" hidden=move || !app.bench_is_shown.get()>
            <div class="heading">
                <h2>"Bench"</h2>
                <button class="quiet" on:click=move |_| app.bench_is_shown.set(false)>"Hide"</button>
            </div>
            <Facts rows=facts />
            <p class="bench-code"><span class="soft">"Code on its card"</span><code>{code}</code></p>
            <Choice
                label="Speed of time"
                options=SPEEDS.map(|speed| (speed, format!("{speed}×"))).into()
                value=speed.into()
                on_change=move |value| speed.set(value)
            />
            <HeartControls bench />
            <FilePlayer bench />
            <button disabled=has_past on:click=add_past>"Add four months of trends"</button>
            <h3>"Surroundings"</h3>
            <Choice label="Disturbance" options=disturbances value=disturbance.into() on_change=disturb />
            <div class="pair">
                <button on:click=act(VirtualMonitor::tap_magnet)>"Tap magnet"</button>
                <button on:click=act(VirtualMonitor::hold_magnet)>"Hold magnet"</button>
                <button on:click=act(VirtualMonitor::drop_link)>"Drop the link"</button>
                <label class="tick"><input type="checkbox" on:change=set_range />"Out of range"</label>
            </div>
            <Choice
                label="Battery"
                options=BATTERIES_MV.map(|(mv, state)| (mv, format!("{}, {state}", words::volts(mv)))).into()
                value=battery_mv.into()
                on_change=set_battery
            />
        </aside>
    }
}

#[component]
fn HeartControls(bench: StoredValue<Bench>) -> impl IntoView {
    let heart = RwSignal::from(bench.read_value().heart.clone());
    let set_rhythm = move |rhythm: Rhythm| {
        bench
            .read_value()
            .generate(|heart| (heart.rhythm, heart.rate_bpm) = (rhythm, rhythm.typical_bpm()));
    };
    let slider = move |label,
                       [least, most, step]: [f32; 3],
                       show: fn(f32) -> String,
                       field: fn(&mut Config) -> &mut f32| {
        let value = move || *field(&mut heart.get());
        let slide = move |event| {
            if let Ok(value) = event_target_value(&event).parse() {
                bench.read_value().generate(|heart| *field(heart) = value);
            }
        };
        view! {
            <Field label hint=Signal::derive(move || show(value()))>
                <input type="range" min=least max=most step=step prop:value=value on:input=slide />
            </Field>
        }
    };
    view! {
        <h3>"Heart"</h3>
        <div class="pair">
            <Choice
                label="Rhythm"
                options=Rhythm::ALL.map(|rhythm| (rhythm, rhythm.label().into())).into()
                value=Signal::derive(move || heart.read().rhythm)
                on_change=set_rhythm
            />
            <Choice
                label="Amplitude"
                options=AMPLITUDES_MV.map(|mv| (mv, format!("{mv} mV"))).into()
                value=Signal::derive(move || heart.read().amplitude_mv)
                on_change=move |mv| bench.read_value().generate(|heart| heart.amplitude_mv = mv)
            />
            {slider("Rate", [20.0, 300.0, 1.0], |bpm| format!("{bpm:.0} bpm"), |heart| &mut heart.rate_bpm)}
            {slider("Noise", [0.0, 0.6, 0.01], |mv| format!("{mv:.2} mV RMS"), |heart| &mut heart.noise_mv)}
        </div>
    }
}

#[component]
fn FilePlayer(bench: StoredValue<Bench>) -> impl IntoView {
    let playing = RwSignal::from(bench.read_value().playing.clone());
    let readout = RwSignal::from(bench.read_value().readout.clone());
    let (task, warning) = (Task::default(), RwSignal::new(None));
    let play = move |event| {
        let (bench, chosen) = (bench.get_value(), files::chosen(&event));
        warning.set(None);
        task.run(async move {
            warning
                .try_set(Some(bench.play(chosen).await?.join(" ")).filter(|text| !text.is_empty()));
            Ok(())
        });
    };
    let position = move |Playing { name, length_s }| {
        let played_s = move || readout.get().played_s.map_or(length_s, |played_s| played_s as f64);
        let clock = |t_s: f64| format!("{}:{:02}", t_s as u64 / 60, t_s as u64 % 60);
        view! {
            <label class="download">
                {move || format!("Playing {name}: {} of {} min", clock(played_s()), clock(length_s))}
                <progress max=length_s value=played_s />
            </label>
        }
    };
    view! {
        <div class="field">
            <label class="button">
                "Play a file as the heart"
                <input type="file" class="unseen" multiple on:change=play />
            </label>
            <small>"For a WFDB record, choose its .hea and .dat together."</small>
        </div>
        {move || playing.get().map(position)}
        <Message tone=Tone::Danger message=task.failure />
        <Message tone=Tone::Caution message=warning />
    }
}
