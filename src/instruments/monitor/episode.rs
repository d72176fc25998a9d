//! How a recording is named, coloured and drawn, the same on every page.

use std::{iter, ops::Range};

use latido_charts::{Beat, Colour, EcgData, Flag, Span, Thumbnail};
use latido_programmer::{Recording, Verdict, Visit};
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

pub fn ecg_data(recording: &Recording) -> EcgData {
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
    EcgData::new([lead(recording)])
        .with_beats(sense_markers(recording))
        .with_spans(
            recording.poor_signal().into_iter().map(|(span_s, quality)| {
                Span::new(span_s, signal_quality(quality), Colour::INK_SOFT)
            }),
        )
        .with_flags(iter::once(flag(recording.trigger_s, recording.trigger)).chain(requests))
        .with_clipped(recording.clipped.iter().map(|run| seconds(run.start)..seconds(run.end)))
        .with_start(platform::local(recording.start))
}

/// `length_s` of the recording that best shows what happened: its onset, if that was kept.
pub fn telling_span(recording: &Recording, length_s: f64) -> Range<f64> {
    let moment_s =
        recording.onset_s.filter(|&onset_s| onset_s >= 0.0).unwrap_or(recording.trigger_s);
    let start_s = (moment_s - length_s / 4.0).min(recording.duration_s() - length_s).max(0.0);
    start_s..start_s + length_s
}

/// The longest pause, the fastest run and the longest AF first. What was rejected comes last.
pub fn ranked(visit: &Visit, recordings: &[Recording]) -> Vec<Recording> {
    let whole = Visit { recordings: recordings.to_vec(), ..visit.clone() };
    let mut ranked: Vec<_> = whole.ranked_recordings().into_iter().cloned().collect();
    ranked.sort_by_key(|recording| recording.review.verdict == Some(Verdict::Rejected));
    ranked
}

pub fn time(recording: &Recording) -> String {
    let time = words::date_time(recording.time());
    if recording.clock_was_set { time } else { format!("{time} (clock not set)") }
}

/// An episode's rate and duration, where each is known.
#[derive(Clone, PartialEq)]
pub struct Measures {
    pub rate: Option<String>,
    pub duration: Option<String>,
}

impl Measures {
    /// The log saw the whole episode, and a recording only its start.
    pub fn of(recording: &Recording, visit: &Visit) -> Self {
        match visit.episode_of(recording) {
            Some(logged) => Self::of_logged(logged),
            None => {
                Self::new(recording.rate_bpm(), recording.episode_s(), recording.end_s.is_some())
            }
        }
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

/// Follows the log, in which an episode grows until it ends.
pub fn measures(recording: &Recording, visit: RwSignal<Visit>) -> Memo<String> {
    let recording = recording.clone();
    Memo::new(move |_| Measures::of(&recording, &visit.read()).line())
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

/// A link to a recording, with what is needed to choose it from a list.
#[component]
pub fn EpisodeCard(
    recording: Recording,
    visit: RwSignal<Visit>,
    /// Where the clinician's verdict is looked up, since it changes.
    recordings: RwSignal<Vec<Recording>>,
    #[prop(optional, into)] is_open: Signal<bool>,
) -> impl IntoView {
    let (id, href) = (recording.id(), tabs::EPISODES.href_of(&recording.id()));
    let reviewed =
        Memo::new(move |_| recordings.read().iter().find(|held| held.id() == id)?.review.verdict);
    let mark = |reviewed| {
        let path = if reviewed == Verdict::Confirmed { icon::CHECK } else { icon::CROSS };
        view! { <span class="verdict"><Icon path />{verdict(Some(reviewed))}</span> }
    };
    view! {
        <a class="episode-card" href=href aria-current=move || is_open.get().then_some("true")>
            <span class="episode-line">
                <Kind trigger=recording.trigger />
                <strong>{measures(&recording, visit)}</strong>
            </span>
            <Thumbnail data=ecg_data(&recording) span_s=telling_span(&recording, 8.0) />
            <span class="episode-line soft">
                <span>{format!("No. {} · {}", recording.index, time(&recording))}</span>
                {move || reviewed.get().map(mark)}
            </span>
        </a>
    }
}
