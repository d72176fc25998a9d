//! The heart of a virtual patient: a generated rhythm, or a file.

use latido_protocol::generator::Settings;
use latido_signal::generator::{Config, Rhythm};
use latido_simulator::{Disturbance, Heart};
use latido_worker::Ecg;
use leptos::prelude::*;

use crate::{
    features::worker::read_ecg,
    platform::files::{self, ChosenFile},
    session::Bench,
    ui::{AnyError, Choice, Message, Slider, Task, Tone},
};

const DISTURBANCES_MV: [f32; 5] = [0.05, 0.2, 0.5, 1.0, 3.0];
const AMPLITUDES_MV: [f32; 8] = [0.15, 0.3, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0];
const MAX_FILE_MB: f64 = 256.0;

type Access = Box<dyn Fn(&mut dyn FnMut(&mut Heart))>;

/// Why a file cannot be played as the heart.
#[derive(Debug, thiserror::Error)]
enum PlayError {
    #[error("The Bench plays files of up to {MAX_FILE_MB} MB. Choose a shorter recording.")]
    TooLarge,
    #[error("This recording has no ECG channel. Choose another.")]
    NoEcg,
}

/// The way to a virtual device's heart.
#[derive(Clone, Copy)]
pub struct HeartHandle {
    access: StoredValue<Access, LocalStorage>,
    config: RwSignal<Config>,
    playing: RwSignal<Option<Playing>>,
}

/// A recording that is playing as the heart.
#[derive(Clone, PartialEq)]
struct Playing {
    name: String,
    length_s: f64,
}

impl HeartHandle {
    /// `config` is what the heart was made with, and `access` passes it to the given function.
    pub fn new(config: Config, access: impl Fn(&mut dyn FnMut(&mut Heart)) + 'static) -> Self {
        Self {
            access: StoredValue::new_local(Box::new(access)),
            config: RwSignal::new(config),
            playing: RwSignal::new(None),
        }
    }

    fn with(self, mut act: impl FnMut(&mut Heart)) {
        self.access.try_with_value(|access| access(&mut act));
    }

    /// Changes the generated heart, and goes back to it if a file is playing.
    fn generate(self, change: impl FnOnce(&mut Config)) {
        self.config.update(change);
        self.with(|heart| heart.generate(self.config.get_untracked()));
        self.playing.set(None);
    }

    /// Plays the first ECG channel of a recording, and gives any warnings about it.
    async fn play(self, chosen: Vec<ChosenFile>) -> Result<Vec<String>, AnyError> {
        if chosen.iter().map(|chosen| chosen.file.size()).sum::<f64>() > MAX_FILE_MB * 1_048_576.0 {
            return Err(PlayError::TooLarge.into());
        }
        if chosen.is_empty() {
            return Ok(Vec::new());
        }
        let Ecg { head, channels } = read_ecg(chosen).await?;
        let lead = channels.first().ok_or(PlayError::NoEcg)?;
        self.with(|heart| heart.play(lead.clone()));
        self.playing.try_set(Some(Playing { name: head.name, length_s: lead.duration_s() }));
        Ok(head.warnings)
    }
}

#[component]
pub fn HeartControls(
    bench: Bench,
    heart: HeartHandle,
    /// After a file, time goes back to its own pace once this is false.
    #[prop(optional, into)]
    is_busy: Signal<bool>,
) -> impl IntoView {
    let config = heart.config;
    let set_rhythm = move |rhythm: Rhythm| {
        heart.generate(|heart| (heart.rhythm, heart.rate_bpm) = (rhythm, rhythm.typical_bpm()));
    };
    let slider =
        move |label, limits, describe: fn(f32) -> String, field: fn(&mut Config) -> &mut f32| {
            let value = Signal::derive(move || *field(&mut config.get()));
            let on_change = move |value| heart.generate(|heart| *field(heart) = value);
            view! { <Slider label limits value describe on_change /> }
        };
    let has_frequency = Memo::new(move |_| config.read().rhythm.has_frequency());
    let rate = move || match has_frequency.get() {
        true => view! {
            <Choice
                label="Frequency"
                options=Settings::FREQUENCIES_HZ.map(|hz| (60.0 * hz, format!("{hz} Hz"))).into()
                value=Signal::derive(move || config.read().rate_bpm)
                on_change=move |bpm| heart.generate(|heart| heart.rate_bpm = bpm)
            />
        }
        .into_any(),
        false => slider(
            "Rate",
            [20.0, 300.0, 1.0],
            |bpm| format!("{bpm:.0} bpm"),
            |heart| &mut heart.rate_bpm,
        )
        .into_any(),
    };
    let disturbance_mv = RwSignal::new(Heart::DISTURBANCE_MV);
    let resize = move |mv| {
        disturbance_mv.set(mv);
        heart.with(|heart| heart.size_disturbance(mv));
    };
    let disturbance = RwSignal::new(None);
    let disturb = move |value| {
        disturbance.set(value);
        heart.with(|heart| heart.disturb(value));
    };
    let disturbances =
        Disturbance::ALL.map(|disturbance| (Some(disturbance), disturbance.label().into()));
    let disturbances = [(None, "None".into())].into_iter().chain(disturbances).collect();
    view! {
        <h3>"Heart"</h3>
        <Choice
            label="Rhythm"
            options=Rhythm::ALL.map(|rhythm| (rhythm, rhythm.label().into())).into()
            value=Signal::derive(move || config.read().rhythm)
            on_change=set_rhythm
        />
        <div class="pair">
            <Choice
                label="Amplitude"
                options=AMPLITUDES_MV.map(|mv| (mv, format!("{mv} mV"))).into()
                value=Signal::derive(move || config.read().amplitude_mv)
                on_change=move |mv| heart.generate(|heart| heart.amplitude_mv = mv)
            />
            {rate}
            {slider("Noise", [0.0, 0.6, 0.01], |mv| format!("{mv:.2} mV RMS"), |heart| &mut heart.noise_mv)}
            {slider("ST shift", [-0.8, 0.8, 0.05], |mv| format!("{mv:+.2} mV"), |heart| &mut heart.st_mv)}
        </div>
        <Choice label="Disturbance" options=disturbances value=disturbance.into() on_change=disturb />
        <Choice
            label="Size of the disturbance"
            options=DISTURBANCES_MV.map(|mv| (mv, format!("{mv} mV"))).into()
            value=disturbance_mv.into()
            on_change=resize
        />
        <FilePlayer bench heart is_busy />
    }
}

#[component]
fn FilePlayer(bench: Bench, heart: HeartHandle, is_busy: Signal<bool>) -> impl IntoView {
    let played_s = bench.watch(move || {
        let mut played_ms = None;
        heart.with(|heart| played_ms = heart.played_ms());
        played_ms.map(|ms| ms / 1000)
    });
    Effect::new(move || {
        if played_s.get().is_none() && !is_busy.get() && heart.playing.get_untracked().is_some() {
            heart.playing.set(None);
            bench.speed.set(1);
        }
    });
    let (task, warning) = (Task::default(), RwSignal::new(None));
    let play = move |event| {
        let chosen = files::chosen(&event);
        warning.set(None);
        task.run(async move {
            let warnings = heart.play(chosen).await?.join(" ");
            warning.try_set(Some(warnings).filter(|text| !text.is_empty()));
            Ok(())
        });
    };
    let position = move |Playing { name, length_s }| {
        let played_s = move || played_s.get().map_or(length_s, |played_s| played_s as f64);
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
        {move || heart.playing.get().map(position)}
        <Message tone=Tone::Danger message=task.failure />
        <Message tone=Tone::Caution message=warning />
    }
}
