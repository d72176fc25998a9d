//! Finds each episode of a monitor's log in its recordings, and ranks them.
//!
//! A recording is named by its trigger alone, but runs for a minute whatever happens next. The log
//! has every episode, and the two share the monitor's clock.

mod joined;
mod recorded;
mod review;

use std::ops::Range;

use latido_protocol::monitor::{LoggedEpisode, Trigger};

pub use self::{
    joined::{Episode, is_next_stage},
    recorded::{RecordedEpisode, Role},
    review::{Opinion, Review, Verdict},
};
use crate::{Diary, Recording};

/// The gravest first.
pub const BY_GRAVITY: [Trigger; 5] =
    [Trigger::Pause, Trigger::Fvt, Trigger::Vt, Trigger::Brady, Trigger::Af];
/// A marker's time is rounded to a sample, and so is that of the first sample.
const MARKER_ERROR_S: f64 = 0.012;

impl Diary {
    /// Every episode that `recordings` show, each once, in the order of [`Diary::ranked`]. Then,
    /// newest first, the recordings that were made for none of those: requests, for the most part.
    /// What the clinician has rejected comes last.
    pub fn recorded(&self, recordings: &[Recording]) -> Vec<RecordedEpisode> {
        let episodes = self.joined();
        let homed = |episode: &Episode| Some((episode.whole, home_of(episode, recordings)?));
        // Ranked among themselves, or longer episodes that were not kept would push a kind down.
        let mut found: Vec<_> = episodes.iter().filter_map(homed).collect();
        joined::rank(&mut found, |&(whole, _)| whole);

        let mut is_listed = vec![false; recordings.len()];
        let mut listed = Vec::new();
        for (whole, (index, role)) in found {
            is_listed[index] |= role == Role::Cause;
            let recording = recordings[index].clone();
            listed.push(RecordedEpisode { recording, role, logged: Some(whole) });
        }
        for (recording, _) in recordings.iter().zip(is_listed).rev().filter(|(_, it)| !it) {
            let logged = episodes.iter().find(|it| recording.was_made_for(it)).map(|it| it.whole);
            let role = if logged.is_some() { Role::Continuation } else { Role::Cause };
            listed.push(RecordedEpisode { recording: recording.clone(), role, logged });
        }
        listed.sort_by_key(|episode| episode.opinion().verdict == Some(Verdict::Rejected));
        listed
    }

    /// The gravest kind of episode anywhere in `recording`, or else its trigger.
    pub fn gravest_in(&self, recording: &Recording) -> Trigger {
        let holds = |&kind: &Trigger| {
            let mut of_kind = self.episodes.iter().filter(|entry| entry.kind == kind);
            kind == recording.trigger || of_kind.any(|entry| recording.shows(entry))
        };
        BY_GRAVITY.into_iter().find(holds).unwrap_or(recording.trigger)
    }
}

/// Which recording an episode is listed with: the one in which it has been judged, or else the
/// first that was made for it, or else the one that shows its onset, or else its end.
fn home_of(episode: &Episode, recordings: &[Recording]) -> Option<(usize, Role)> {
    let (whole, number) = (&episode.whole, episode.whole.number);
    let first = |test: &dyn Fn(&Recording) -> bool| recordings.iter().position(test);
    let index = first(&|it| it.review.further.contains_key(&number) && it.shows(whole))
        .or_else(|| first(&|it| it.was_made_for(episode)))
        .or_else(|| first(&|it| it.holds(it.span_of_s(whole).start) && it.shows(whole)))
        .or_else(|| first(&|it| it.holds(it.span_of_s(whole).end) && it.shows(whole)))?;
    let is_cause = recordings[index].was_made_for(episode);
    Some((index, if is_cause { Role::Cause } else { Role::Further { number } }))
}

impl Recording {
    /// Where an entry of the log lies, in seconds from the first sample.
    pub fn span_of_s(&self, entry: &LoggedEpisode) -> Range<f64> {
        let seconds = |at_ms: i64| at_ms.saturating_sub(self.start.as_millisecond()) as f64 / 1e3;
        seconds(entry.onset_ms)..seconds(joined::end_ms(entry))
    }

    /// Both times come from one clock, give or take the rounding of seconds.
    fn was_made_for(&self, episode: &Episode) -> bool {
        episode.stages.iter().any(|stage| {
            self.trigger == stage.kind
                && self.onset_s.is_some_and(|s| (s - self.span_of_s(stage).start).abs() <= 0.002)
        })
    }

    fn holds(&self, t_s: f64) -> bool {
        (0.0..self.duration_s()).contains(&t_s)
    }

    /// Whether any of `entry` is in this recording. A clock that is set back gives two moments one
    /// time, so the markers must agree: a pause holds no beat, and any other episode starts at one.
    fn shows(&self, entry: &LoggedEpisode) -> bool {
        let Range { start, end } = self.span_of_s(entry);
        if start >= self.duration_s() || end <= 0.0 {
            false
        } else if entry.kind == Trigger::Pause {
            !self.beats_s().any(|t_s| (start + MARKER_ERROR_S..end - MARKER_ERROR_S).contains(&t_s))
        } else {
            start < MARKER_ERROR_S
                || self.beats_s().any(|t_s| (t_s - start).abs() <= MARKER_ERROR_S)
        }
    }
}
