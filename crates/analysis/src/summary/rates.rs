//! Heart rate over the recording, by the hour and by the minute.

use std::ops::Range;

use latido_records::Start;
use serde::{Deserialize, Serialize};

use super::{Counts, Episode, Kind};
use crate::Span;
use crate::series::Series;

/// The least and greatest rates are means of this many intervals, so that no one beat sets them.
const SHORT_TERM: usize = 8;
const HOUR_S: f64 = 3600.0;

/// A rate and when it was seen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rate {
    /// Beats a minute.
    pub bpm: f32,
    /// The middle of the intervals that gave it.
    pub t_s: f64,
}

/// The range of the heart rate over readable time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    /// The slowest eight intervals in a row.
    pub least: Rate,
    /// Over all intervals.
    pub mean_bpm: f32,
    /// The fastest eight intervals in a row.
    pub greatest: Rate,
}

/// One row of the hourly table. The first and last may be short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hour {
    /// The time it covers.
    pub span: Span,
    /// Beats by class.
    pub counts: Counts,
    /// `None` if no two beats follow each other readably.
    pub rates: Option<Rates>,
    /// Pauses that start in it.
    pub pauses: u32,
    /// Ventricular couplets that start in it.
    pub couplets: u32,
    /// Ventricular runs, fast or slow, that start in it.
    pub runs: u32,
    /// Time in atrial fibrillation.
    pub af_s: f64,
    /// Time that could not be read.
    pub unreadable_s: f64,
}

/// The sum of the [`SHORT_TERM`] intervals around each beat, where all are readable.
pub fn short_term(series: &Series) -> Vec<Option<f32>> {
    let sum_s = |i: usize| {
        let first = (i + 1).checked_sub(SHORT_TERM / 2)?;
        series.intervals_s.get(first..first + SHORT_TERM)?.iter().copied().sum()
    };
    (0..series.beats.len()).map(sum_s).collect()
}

pub fn over(series: &Series, short_term: &[Option<f32>], beats: Range<usize>) -> Option<Rates> {
    let mean_bpm = series.mean_bpm(beats.clone())?;
    let mean = Rate { bpm: mean_bpm, t_s: series.beats[beats.start.midpoint(beats.end)].t_s };
    let sums = beats.filter_map(|i| Some((short_term[i]?, i)));
    let rate = |(sum_s, i): (f32, usize)| Rate {
        bpm: (600.0 * SHORT_TERM as f32 / sum_s).round() / 10.0,
        t_s: series.beats[i].t_s,
    };
    let least = sums.clone().max_by(|a, b| a.0.total_cmp(&b.0)).map(rate);
    let greatest = sums.min_by(|a, b| a.0.total_cmp(&b.0)).map(rate);
    Some(Rates {
        least: least.filter(|least| least.bpm <= mean_bpm).unwrap_or(mean),
        mean_bpm,
        greatest: greatest.filter(|greatest| greatest.bpm >= mean_bpm).unwrap_or(mean),
    })
}

/// Cuts the recording every `step_s`, as if it had begun `late_s` into the first step.
fn steps(duration_s: f64, step_s: f64, late_s: f64) -> impl Iterator<Item = Span> {
    let edge_s = move |i: u32| (f64::from(i) * step_s - late_s).max(0.0).min(duration_s);
    let count = ((duration_s + late_s) / step_s).ceil() as u32;
    (0..count).map(move |i| Span { start_s: edge_s(i), end_s: edge_s(i + 1) })
}

pub fn minutes(series: &Series, duration_s: f64) -> Vec<Option<f32>> {
    steps(duration_s, 60.0, 0.0).map(|span| series.mean_bpm(series.within(span))).collect()
}

pub fn hours(
    series: &Series,
    short_term: &[Option<f32>],
    episodes: &[Episode],
    unreadable: &[Span],
    duration_s: f64,
    start: Option<Start>,
) -> Vec<Hour> {
    let late_s = start.map_or(0.0, |start| {
        f64::from(start.time.minute()) * 60.0 + f64::from(start.time.second())
    });
    let af: Vec<Span> =
        episodes.iter().filter(|episode| episode.kind == Kind::Af).map(Episode::span).collect();
    let hour = |span: Span| {
        // The last hour also holds a beat on the very last sample.
        let end_s = if span.end_s < duration_s { span.end_s } else { f64::INFINITY };
        let beats = series.within(Span { end_s, ..span });
        let before = |t_s: f64| episodes.partition_point(|episode| episode.start_s < t_s);
        let begun = &episodes[before(span.start_s)..before(end_s)];
        let count = |kinds: &[Kind]| {
            begun.iter().filter(|episode| kinds.contains(&episode.kind)).count() as u32
        };
        let time_in_s =
            |spans: &[Span]| spans.iter().fold(0.0, |sum_s, other| sum_s + span.overlap_s(*other));
        Hour {
            span,
            counts: Counts::of(&series.beats[beats.clone()]),
            rates: over(series, short_term, beats),
            pauses: count(&[Kind::Pause]),
            couplets: count(&[Kind::Couplet]),
            runs: count(&[Kind::Vt, Kind::Run]),
            af_s: time_in_s(&af),
            unreadable_s: time_in_s(unreadable),
        }
    };
    steps(duration_s, HOUR_S, late_s).map(hour).collect()
}
