//! From the log's entries to episodes.
//!
//! The monitor logs a new entry whenever a tachycardia crosses the FVT limit, either way. To a
//! clinician those are the stages of one episode.

use std::cmp::Reverse;

use latido_protocol::monitor::{LoggedEpisode, Trigger};

use crate::Diary;

/// A few missed waves of fibrillation can end one stage this long before the next begins.
const LONGEST_LAPSE_MS: i64 = 2000;
/// The order in which kinds take turns at the top of a ranking.
const TURNS: [&[Trigger]; 4] =
    [&[Trigger::Pause], &[Trigger::Fvt, Trigger::Vt], &[Trigger::Af], &[Trigger::Brady]];

/// Whether a rhythm that begins `lapse_ms` after another has ended is its next stage.
pub fn is_next_stage(earlier: Trigger, later: Trigger, lapse_ms: i64) -> bool {
    is_tachycardia(earlier) && is_tachycardia(later) && (0..=LONGEST_LAPSE_MS).contains(&lapse_ms)
}

fn is_tachycardia(kind: Trigger) -> bool {
    matches!(kind, Trigger::Vt | Trigger::Fvt)
}

/// One rhythm from its onset to its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Episode {
    /// All of it as one entry: the number and onset of its first stage, the kind and limit of its
    /// gravest, and measurements over them all.
    pub whole: LoggedEpisode,
    /// The log's entries, in order.
    pub stages: Vec<LoggedEpisode>,
}

impl Episode {
    /// Whether the monitor counted `stage` as an episode of its own, though another stands for it.
    pub(crate) fn counts_again(&self, stage: &LoggedEpisode) -> bool {
        self.stages.iter().find(|first| first.kind == self.whole.kind) != Some(stage)
    }

    fn goes_on_as(&self, stage: &LoggedEpisode) -> bool {
        let lapse_ms = stage.onset_ms.saturating_sub(end_ms(&self.whole));
        self.whole.is_over && is_next_stage(self.whole.kind, stage.kind, lapse_ms)
    }

    /// Measures the stages as one. Means are by the cycle, and leave out the lapses.
    fn measure(&mut self) {
        let [first, .., last] = self.stages[..] else { return };
        let stages = || self.stages.iter();
        let gravest = stages().find(|stage| stage.kind == Trigger::Fvt).unwrap_or(&first);
        let cycles = |stage: &LoggedEpisode| f64::from(stage.mean_bpm) * stage.duration_ms as f64;
        let all_cycles: f64 = stages().map(cycles).sum();
        let all_ms: f64 = stages().map(|stage| stage.duration_ms as f64).sum();
        let share = |percent: fn(&LoggedEpisode) -> u8| {
            let total: f64 = stages().map(|stage| f64::from(percent(stage)) * cycles(stage)).sum();
            (total / all_cycles).round() as u8
        };
        self.whole = LoggedEpisode {
            number: first.number,
            kind: gravest.kind,
            onset_ms: first.onset_ms,
            duration_ms: end_ms(&last).abs_diff(first.onset_ms),
            is_over: last.is_over,
            limit: gravest.limit,
            mean_bpm: (all_cycles / all_ms).round() as u16,
            fastest_bpm: stages().map(|stage| stage.fastest_bpm).fold(0, u16::max),
            longest_cycle_ms: stages().map(|stage| stage.longest_cycle_ms).fold(0, u32::max),
            irregularity_percent: share(|stage| stage.irregularity_percent),
            ventricular_percent: share(|stage| stage.ventricular_percent),
            fibrillation_percent: share(|stage| stage.fibrillation_percent),
        };
    }
}

pub(super) fn end_ms(entry: &LoggedEpisode) -> i64 {
    entry.onset_ms.saturating_add_unsigned(entry.duration_ms)
}

impl Diary {
    /// The episodes of the log, by onset.
    pub fn joined(&self) -> Vec<Episode> {
        let (mut episodes, mut last_tachycardia) = (Vec::<Episode>::new(), None);
        for stage in &self.episodes {
            match last_tachycardia.and_then(|index: usize| episodes.get_mut(index)) {
                Some(episode) if episode.goes_on_as(stage) => {
                    episode.stages.push(*stage);
                    episode.measure();
                }
                _ => {
                    if is_tachycardia(stage.kind) {
                        last_tachycardia = Some(episodes.len());
                    }
                    episodes.push(Episode { whole: *stage, stages: vec![*stage] });
                }
            }
        }
        episodes
    }

    /// The longest pause, the fastest run, the longest AF and the slowest brady; then the next of
    /// each, and so on.
    pub fn ranked(&self) -> Vec<LoggedEpisode> {
        let mut episodes: Vec<_> = self.joined().into_iter().map(|episode| episode.whole).collect();
        rank(&mut episodes, |&episode| episode);
        episodes
    }
}

/// Sorts `items` as [`Diary::ranked`] does, by the episode that each stands for.
pub(super) fn rank<T>(items: &mut Vec<T>, episode_of: impl Fn(&T) -> LoggedEpisode) {
    items.sort_by_cached_key(|item| {
        let episode = episode_of(item);
        Reverse((severity(&episode), episode.duration_ms))
    });
    let mut taken = [0; TURNS.len()];
    let place = |item: T| {
        let kind = episode_of(&item).kind;
        let turn = TURNS.iter().position(|kinds| kinds.contains(&kind)).unwrap_or(0);
        taken[turn] += 1;
        ((taken[turn], turn), item)
    };
    let mut placed: Vec<_> = items.drain(..).map(place).collect();
    placed.sort_by_key(|&(place, _)| place);
    items.extend(placed.into_iter().map(|(_, item)| item));
}

fn severity(episode: &LoggedEpisode) -> u64 {
    match episode.kind {
        Trigger::Vt | Trigger::Fvt => episode.fastest_bpm.max(episode.mean_bpm).into(),
        Trigger::Brady => (u16::MAX - episode.mean_bpm).into(),
        _ => episode.duration_ms,
    }
}

#[cfg(test)]
mod tests {
    use Trigger::{Af, Fvt, Vt};

    use super::*;

    fn entry(kind: Trigger, onset_ms: i64, duration_ms: u64, mean_bpm: u16) -> LoggedEpisode {
        LoggedEpisode {
            number: onset_ms as u32,
            kind,
            onset_ms,
            duration_ms,
            is_over: true,
            limit: if kind == Fvt { 200 } else { 150 },
            mean_bpm,
            fastest_bpm: mean_bpm + 10,
            longest_cycle_ms: 60_000 / u32::from(mean_bpm),
            irregularity_percent: 0,
            ventricular_percent: 0,
            fibrillation_percent: if kind == Fvt { 100 } else { 0 },
        }
    }

    fn joined(entries: &[LoggedEpisode]) -> Vec<LoggedEpisode> {
        let diary = Diary { episodes: entries.to_vec(), ..Diary::default() };
        diary.joined().into_iter().map(|episode| episode.whole).collect()
    }

    #[test]
    fn the_stages_of_a_tachycardia_are_measured_as_one_around_any_other_rhythm() {
        let af = entry(Af, 2000, 60_000, 120);
        let stages = [
            entry(Vt, 1000, 5000, 160),
            af,
            entry(Fvt, 6000, 10_000, 240),
            entry(Vt, 17_000, 5000, 160),
        ];
        let whole = LoggedEpisode {
            fastest_bpm: 250,
            longest_cycle_ms: 375,
            fibrillation_percent: 60,
            ..entry(Fvt, 1000, 21_000, 200)
        };
        assert_eq!(joined(&stages), [whole, af]);
    }

    #[test]
    fn a_lapse_or_a_loss_of_power_parts_two_tachycardias() {
        let first = entry(Fvt, 1000, 5000, 240);
        assert_eq!(joined(&[first, entry(Fvt, 8001, 5000, 240)]).len(), 2);
        let cut_off = LoggedEpisode { is_over: false, ..first };
        assert_eq!(joined(&[cut_off, entry(Fvt, 6000, 5000, 240)]).len(), 2);
    }
}
