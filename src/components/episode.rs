//! How a recording is named, coloured and drawn, the same on every page.

use std::{cmp::Reverse, iter, ops::Range};

use latido_charts::{Beat, Colour, EcgData, Flag, Thumbnail};
use latido_programmer::{Recording, Verdict};
use latido_protocol::monitor::{MarkerKind, Trigger};
use latido_records::Channel;
use leptos::prelude::*;

use super::icon::{self, Icon};
use crate::{browser, route::Page, words};

pub fn colour(trigger: Trigger) -> Colour {
    Colour::token(match trigger {
        Trigger::Patient => "--kind-patient",
        Trigger::Brady => "--kind-brady",
        Trigger::Vt => "--kind-vt",
        Trigger::Fvt => "--kind-fvt",
    })
}

pub fn ecg_data(recording: &Recording) -> EcgData {
    let seconds = |sample: u32| f64::from(sample) / f64::from(recording.rate_hz);
    let flag = |t_s, trigger| match trigger {
        Trigger::Patient => Flag::new(t_s, "Patient's request", colour(trigger)),
        _ => Flag::new(t_s, format!("{} detected", words::kind(trigger)), colour(trigger)),
    };
    let is_the_trigger =
        |t_s: f64| recording.trigger == Trigger::Patient && (t_s - recording.trigger_s).abs() < 1.0;
    let requests = recording
        .markers
        .iter()
        .filter(|mark| mark.kind == MarkerKind::Request && !is_the_trigger(mark.t_s));
    let requests = requests.map(|mark| flag(mark.t_s, Trigger::Patient));
    EcgData::new([Channel::from_millivolts("ECG", recording.rate_hz.into(), &recording.samples_mv)])
        .with_beats(recording.beats_s().map(Beat::at))
        .with_flags(iter::once(flag(recording.trigger_s, recording.trigger)).chain(requests))
        .with_clipped(recording.clipped.iter().map(|run| seconds(run.start)..seconds(run.end)))
        .with_start(browser::local(recording.start))
}

/// `length_s` of the recording that best shows what happened: its onset, if that was kept.
pub fn telling_span(recording: &Recording, length_s: f64) -> Range<f64> {
    let moment_s =
        recording.onset_s.filter(|&onset_s| onset_s >= 0.0).unwrap_or(recording.trigger_s);
    let start_s = (moment_s - length_s / 4.0).min(recording.duration_s() - length_s).max(0.0);
    start_s..start_s + length_s
}

/// The most important first. What a clinician has rejected comes last.
pub fn ranked(recordings: &[Recording]) -> Vec<Recording> {
    let mut ranked = recordings.to_vec();
    ranked.sort_by_key(|it| {
        (it.review.verdict == Some(Verdict::Rejected), Reverse((it.trigger, it.index)))
    });
    ranked
}

pub fn time(recording: &Recording) -> String {
    let time = words::date_time(recording.time());
    if recording.clock_was_set { time } else { format!("{time} (clock not set)") }
}

pub fn duration(recording: &Recording) -> Option<String> {
    let length = words::duration(recording.episode_s()?);
    Some(if recording.end_s.is_some() { length } else { format!("over {length}") })
}

pub fn rate(recording: &Recording) -> Option<String> {
    recording.rate_bpm().map(|bpm| format!("{bpm:.0} bpm"))
}

/// The rate and the duration, where each is known.
pub fn measures(recording: &Recording) -> String {
    [rate(recording), duration(recording)].into_iter().flatten().collect::<Vec<_>>().join(" · ")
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
    view! { <span class="kind" style:color=colour(trigger).css()>{words::kind(trigger)}</span> }
}

/// A link to a recording, with what is needed to choose it from a list.
#[component]
pub fn EpisodeCard(
    recording: Recording,
    /// Where the clinician's verdict is looked up, since it changes.
    recordings: RwSignal<Vec<Recording>>,
    #[prop(optional, into)] is_open: Signal<bool>,
) -> impl IntoView {
    let (id, href) = (recording.id(), Page::Episodes.href_of(&recording.id()));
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
                <strong>{measures(&recording)}</strong>
            </span>
            <Thumbnail data=ecg_data(&recording) span_s=telling_span(&recording, 8.0) />
            <span class="episode-line soft">
                <span>{format!("No. {} · {}", recording.index, time(&recording))}</span>
                {move || reviewed.get().map(mark)}
            </span>
        </a>
    }
}
