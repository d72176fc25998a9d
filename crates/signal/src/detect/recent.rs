//! The last few dozen cycles: what verification looks back on and episodes are measured from.

use heapless::Deque;

use super::event::{BeatKind, Episode, rate_bpm};

const CYCLES: usize = 64;
/// The fastest rate is taken over this many cycles, so that one early beat does not set it.
const RUN: usize = 4;

/// The time up to a beat, and how sure the sensor was of it. Beliefs are in percent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cycle {
    pub end_ms: u64,
    pub length_ms: u32,
    pub kind: BeatKind,
    pub belief: u8,
    pub shape_belief: u8,
    /// The highest belief in any deflection that was passed over in this cycle.
    pub unsensed_belief: u8,
    pub is_noisy: bool,
    pub is_slow_flutter: bool,
}

#[derive(Clone, Debug, Default)]
pub struct RecentCycles(Deque<Cycle, CYCLES>);

impl RecentCycles {
    pub fn push(&mut self, cycle: Cycle) {
        if self.0.is_full() {
            self.0.pop_front();
        }
        self.0.push_back(cycle).ok();
    }

    /// Up to `count` cycles, newest first.
    pub fn last(&self, count: usize) -> impl Iterator<Item = &Cycle> + Clone {
        let (older, newer) = self.0.as_slices();
        older.iter().chain(newer).rev().take(count)
    }

    /// When the cycle `age` before the newest began, or else the oldest.
    pub fn start_ms(&self, age: usize) -> u64 {
        self.last(age + 1).last().map_or(0, |cycle| cycle.end_ms - u64::from(cycle.length_ms))
    }

    /// `episode` carried on to `end_ms`, with the cycles on the way added to its measurements.
    pub fn extended(&self, mut episode: Episode, end_ms: u64) -> Episode {
        let mut lengths_ms = [0; RUN];
        for cycle in self.0.iter().take_while(|cycle| cycle.end_ms <= end_ms) {
            lengths_ms.rotate_right(1);
            lengths_ms[0] = cycle.length_ms;
            if cycle.end_ms <= episode.end_ms {
                continue;
            }
            episode.cycles += 1;
            episode.ventricular_cycles += u32::from(cycle.kind == BeatKind::Ventricular);
            episode.fibrillation_cycles += u32::from(cycle.kind == BeatKind::Fibrillation);
            episode.longest_cycle_ms = episode.longest_cycle_ms.max(cycle.length_ms);
            if episode.cycles > 1 {
                episode.total_change_ms += u64::from(lengths_ms[0].abs_diff(lengths_ms[1]));
            }
            if episode.cycles >= RUN as u32 && lengths_ms[RUN - 1] > 0 {
                let run_ms = lengths_ms.iter().copied().map(u64::from).sum();
                episode.fastest_bpm = episode.fastest_bpm.max(rate_bpm(RUN as u64, run_ms));
            }
        }
        Episode { end_ms: end_ms.max(episode.end_ms), ..episode }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Arrhythmia;

    #[test]
    fn an_episode_is_measured_over_its_own_cycles_however_it_is_extended() {
        let mut recent = RecentCycles::default();
        let mut end_ms = 0;
        for length_ms in [900, 400, 300, 300, 300, 300, 350, 1000] {
            end_ms += u64::from(length_ms);
            recent.push(Cycle { end_ms, length_ms, ..Cycle::default() });
        }
        let new = Episode::new(Arrhythmia::Vt, 900);
        let whole = recent.extended(new, 2850);
        assert_eq!(recent.extended(recent.extended(new, 1900), 2850), whole);
        assert_eq!((whole.cycles, whole.mean_bpm(), whole.fastest_bpm), (6, 185, 200));
        assert_eq!((whole.longest_cycle_ms, whole.total_change_ms), (400, 150));
    }
}
