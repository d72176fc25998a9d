//! How an episode is named, coloured and drawn, the same on every page.

use std::ops::Range;

use latido_charts::{Beat, Colour, EcgData, Flag, Span, Thumbnail};
use latido_programmer::{RecordedEpisode, Recording, Role, Verdict, Visit};
use latido_protocol::monitor::{LoggedEpisode, MarkerKind, Trigger};
use latido_records::Channel;
use leptos::prelude::*;

use super::{tabs, wording};
use crate::{
    features::device::signal_quality,
    platform,
    ui::{Icon, icon, words},
};

pub fn colour(trigger: Trigger) -> Colour {
    Colour::token(match trigger {
        Trigger::Patient => "--kind-patient",
        Trigger::Brady => "--kind-brady",
        Trigger::Vt => "--kind-vt",
        Trigger::Fvt => "--kind-fvt",
        Trigger::Pause => "--kind-pause",
        Trigger::Af => "--kind-af",
    })
}

/// The letters on the strip, for the legend.
pub const MARKER_LEGEND: &str = "The monitor's markers: a tick is a sensed beat, P premature, V ventricular, F a wave of fibrillation or flutter.";

fn sense_markers(recording: &Recording) -> Vec<Beat> {
    let (mut beats, mut was_blind) = (Vec::new(), false);
    for mark in recording.markers.iter() {
        let beat = Beat::at(mark.t_s);
        let beat = match mark.kind {
            MarkerKind::Beat => beat,
            MarkerKind::PrematureBeat => beat.labelled("P").coloured(colour(Trigger::Af)),
            MarkerKind::VentricularBeat => beat.labelled("V").coloured(colour(Trigger::Vt)),
            MarkerKind::FibrillationWave => beat.labelled("F").coloured(colour(Trigger::Fvt)),
            MarkerKind::ContactLost => {
                was_blind = true;
                continue;
            }
            MarkerKind::Request | MarkerKind::GoodSignal | MarkerKind::Noise => continue,
        };
        // An interval across lost contact would read as a pause.
        beats.push(if std::mem::take(&mut was_blind) { beat.after_break() } else { beat });
    }
    beats
}

pub fn lead(recording: &Recording) -> Channel {
    Channel::from_millivolts("ECG", recording.rate_hz.into(), &recording.samples_mv)
}

pub fn ecg_data(episode: &RecordedEpisode) -> EcgData {
    let recording = &episode.recording;
    let seconds = |sample: u32| f64::from(sample) / f64::from(recording.rate_hz);
    let flag = |t_s, trigger| match trigger {
        Trigger::Patient => Flag::new(t_s, "Patient's request", colour(trigger)),
        _ => Flag::new(t_s, format!("{} detected", wording::kind(trigger)), colour(trigger)),
    };
    let is_the_trigger =
        |t_s: f64| recording.trigger == Trigger::Patient && (t_s - recording.trigger_s).abs() < 1.0;
    let requests = recording
        .markers
        .iter()
        .filter(|mark| mark.kind == MarkerKind::Request && !is_the_trigger(mark.t_s));
    let requests = requests.map(|mark| flag(mark.t_s, Trigger::Patient));
    // A strip opens at its first flag. A pause is detected seconds after its last beat.
    let (kind, is_further) = (episode.kind(), matches!(episode.role, Role::Further { .. }));
    let onset = (is_further || kind == Trigger::Pause)
        .then(|| Flag::new(episode.telling_s(), wording::kind(kind), colour(kind)));
    let flags = onset.into_iter().chain([flag(recording.trigger_s, recording.trigger)]);
    EcgData::new([lead(recording)])
        .with_beats(sense_markers(recording))
        .with_spans(
            recording.poor_signal().into_iter().map(|(span_s, quality)| {
                Span::new(span_s, signal_quality(quality), Colour::INK_SOFT)
            }),
        )
        .with_flags(flags.chain(requests))
        .with_clipped(recording.clipped.iter().map(|run| seconds(run.start)..seconds(run.end)))
        .with_start(platform::local(recording.start))
}

/// `length_s` of the recording that best shows what happened: its onset, if that was kept.
pub fn telling_span(episode: &RecordedEpisode, length_s: f64) -> Range<f64> {
    let latest_s = episode.recording.duration_s() - length_s;
    let start_s = (episode.telling_s() - length_s / 4.0).min(latest_s).max(0.0);
    start_s..start_s + length_s
}

/// What the recordings show, the most important first. It follows the log and the verdicts.
pub fn ranked(
    visit: RwSignal<Visit>,
    recordings: RwSignal<Vec<Recording>>,
) -> Memo<Vec<RecordedEpisode>> {
    Memo::new(move |_| visit.read().diary.recorded(&recordings.read()))
}

/// While this stays the same, so do an episode's name and its strip.
pub fn key(episode: &RecordedEpisode) -> (String, &'static str, String) {
    (episode.id(), wording::kind(episode.kind()), number(episode))
}

/// `episode` as it stands in `all`: it grows until it ends, and may be judged.
pub fn follow(episode: RecordedEpisode, all: Memo<Vec<RecordedEpisode>>) -> Memo<RecordedEpisode> {
    let id = episode.id();
    Memo::new(move |_| all.read().iter().find(|now| now.id() == id).unwrap_or(&episode).clone())
}

/// Which recording it is in.
pub fn number(episode: &RecordedEpisode) -> String {
    let continued = if episode.role == Role::Continuation { ", continued" } else { "" };
    format!("No. {}{continued}", episode.recording.index)
}

pub fn time(episode: &RecordedEpisode) -> String {
    let time = words::date_time(episode.time());
    if episode.recording.clock_was_set { time } else { format!("{time} (clock not set)") }
}

/// An episode's rate and duration, where each is known.
#[derive(Clone, PartialEq)]
pub struct Measures {
    pub rate: Option<String>,
    pub duration: Option<String>,
}

impl Measures {
    pub fn of(episode: &RecordedEpisode) -> Self {
        Self::new(episode.rate_bpm(), episode.duration_s(), episode.is_over())
    }

    pub fn of_logged(episode: &LoggedEpisode) -> Self {
        let bpm = (episode.mean_bpm > 0).then_some(episode.mean_bpm.into());
        Self::new(bpm, Some(episode.duration_ms as f64 / 1000.0), episode.is_over)
    }

    fn new(bpm: Option<f64>, seconds: Option<f64>, is_over: bool) -> Self {
        let length =
            |seconds| format!("{}{}", if is_over { "" } else { "over " }, words::duration(seconds));
        Self { rate: bpm.map(|bpm| format!("{bpm:.0} bpm")), duration: seconds.map(length) }
    }

    pub fn line(self) -> String {
        [self.rate, self.duration].into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }
}

pub fn verdict(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        None => "Not reviewed",
        Some(Verdict::Confirmed) => "Confirmed",
        Some(Verdict::Rejected) => "Rejected",
    }
}

/// A kind of episode: its colour, always with its name.
#[component]
pub fn Kind(trigger: Trigger) -> impl IntoView {
    view! { <span class="kind" style:color=colour(trigger).css()>{wording::kind(trigger)}</span> }
}

/// A link to an episode, with what is needed to choose it from a list.
#[component]
pub fn EpisodeCard(
    episode: RecordedEpisode,
    /// Where its length and the clinician's verdict are looked up, since they change.
    all: Memo<Vec<RecordedEpisode>>,
    #[prop(optional, into)] is_open: Signal<bool>,
) -> impl IntoView {
    let (now, href) = (follow(episode.clone(), all), tabs::EPISODES.href_of(&episode.id()));
    let mark = |reviewed| {
        let path = if reviewed == Verdict::Confirmed { icon::CHECK } else { icon::CROSS };
        view! { <span class="verdict"><Icon path />{verdict(Some(reviewed))}</span> }
    };
    view! {
        <a class="episode-card" href=href aria-current=move || is_open.get().then_some("true")>
            <span class="episode-line">
                <Kind trigger=episode.kind() />
                <strong>{move || Measures::of(&now.read()).line()}</strong>
            </span>
            <Thumbnail data=ecg_data(&episode) span_s=telling_span(&episode, 8.0) />
            <span class="episode-line soft">
                <span>{format!("{} · {}", number(&episode), time(&episode))}</span>
                {move || now.read().opinion().verdict.map(mark)}
            </span>
        </a>
    }
}
