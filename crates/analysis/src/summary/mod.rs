//! Episodes and statistics, drawn from the beats alone so that they follow every edit at once.
//!
//! A stored study must open as it was left. A rule that is added or changed here therefore applies
//! only from the [`Edition`] that brings it.

mod episodes;
mod id;
mod rates;
mod variability;

use latido_records::Start;
use serde::{Deserialize, Serialize};

pub use episodes::{Episode, Kind};
pub use id::{EpisodeId, NoEpisodeId};
pub use rates::{Hour, Rate, Rates};
pub use variability::Variability;

use crate::network::FIRST_AF;
use crate::rhythm::af;
use crate::series::Series;
use crate::{Analysis, Beat, Class, Edition, MAX_DURATION_S, Rhythm};

/// Where a finding begins.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// Slower than this is bradycardia.
    pub brady_bpm: f32,
    /// Faster than this is tachycardia.
    pub tachy_bpm: f32,
    /// A wait this long is a pause, unless it is under 3 s and the beats before were as slow.
    pub pause_s: f32,
}

impl Default for Limits {
    fn default() -> Self {
        Self { brady_bpm: 50.0, tachy_bpm: 100.0, pause_s: 2.0 }
    }
}

/// Beats by class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// Normal.
    pub n: u32,
    /// Supraventricular.
    pub s: u32,
    /// Ventricular.
    pub v: u32,
    /// Unclassified.
    pub q: u32,
}

impl Counts {
    /// Counts any beats, such as those of one shape.
    pub fn of<'a>(beats: impl IntoIterator<Item = &'a Beat>) -> Self {
        let mut counts = [0; 4];
        beats.into_iter().for_each(|beat| counts[beat.class as usize] += 1);
        let [n, s, v, q] = counts;
        Self { n, s, v, q }
    }

    /// The beats of one class.
    pub fn get(&self, class: Class) -> u32 {
        [self.n, self.s, self.v, self.q][class as usize]
    }

    /// The beats of every class.
    pub fn total(&self) -> u32 {
        self.n + self.s + self.v + self.q
    }
}

/// What a Holter report holds.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    /// The recording's length.
    pub duration_s: f64,
    /// How much of it could not be read.
    pub unreadable_s: f64,
    /// Beats by class.
    pub counts: Counts,
    /// `None` if no two beats follow each other readably.
    pub rates: Option<Rates>,
    /// In order of onset. Episodes of different kinds may overlap.
    pub episodes: Vec<Episode>,
    /// One row for each hour of the clock, or from the start if the clock is unknown.
    pub hours: Vec<Hour>,
    /// The mean rate in each minute from the start; `None` where it is unreadable.
    pub minutes_bpm: Vec<Option<f32>>,
    /// Of the normal beats outside AF and flutter.
    pub variability: Variability,
}

impl Summary {
    /// Summarises `beats`: those of `analysis`, or what [`Edits::apply`](crate::Edits::apply) made
    /// of them.
    pub fn new(analysis: &Analysis, beats: &[Beat], limits: Limits, start: Option<Start>) -> Self {
        let series = Series::new(analysis, beats);
        let mut episodes = find_episodes(&series, analysis, limits);
        if beats != analysis.beats {
            let unedited = Series::new(analysis, &analysis.beats);
            id::inherit(&mut episodes, &find_episodes(&unedited, analysis, limits));
        }
        let af: Vec<_> = episodes
            .iter()
            .filter(|e| matches!(e.kind, Kind::Af | Kind::Flutter))
            .map(Episode::span)
            .collect();
        let duration_s = analysis.duration_s.min(MAX_DURATION_S);
        let short_term = rates::short_term(&series);
        Self {
            duration_s,
            unreadable_s: analysis
                .unreadable
                .iter()
                .fold(0.0, |sum_s, span| sum_s + span.duration_s()),
            counts: Counts::of(beats),
            rates: rates::over(&series, &short_term, 0..beats.len()),
            hours: rates::hours(
                &series,
                &short_term,
                &episodes,
                &analysis.unreadable,
                duration_s,
                start,
            ),
            minutes_bpm: rates::minutes(&series, duration_s),
            variability: variability::measure(&series, &af),
            episodes,
        }
    }

    /// The episode that `id` names now, if one is left. An ID from before any edit, from an earlier
    /// analysis of the recording or from release 0.1.0 finds the like episode in its place.
    pub fn episode(&self, id: EpisodeId) -> Option<&Episode> {
        id::find(&self.episodes, id)
    }

    /// The episodes of one kind.
    pub fn episodes_of(&self, kind: Kind) -> impl Iterator<Item = &Episode> {
        self.episodes.iter().filter(move |episode| episode.kind == kind)
    }
}

fn find_episodes(series: &Series, analysis: &Analysis, limits: Limits) -> Vec<Episode> {
    if analysis.edition > Edition::first() {
        return episodes::find(series, analysis, &analysis.rhythms, limits);
    }
    let af = af::find(series, &FIRST_AF).into_iter().map(|span| Rhythm { kind: Kind::Af, span });
    episodes::find(series, analysis, &af.collect::<Vec<_>>(), limits)
}
