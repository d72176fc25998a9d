//! The rate rules: which arrhythmia holds, from the last ten cycles.

use heapless::Deque;

use super::{Arrhythmia, Config};

pub const WINDOW: usize = 10;
const CYCLES_TO_START: usize = 8;
const MINUTE_MS: u64 = 60_000;

/// A rhythm's start rule or end rule was met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Started { kind: Arrhythmia, onset_ms: u64 },
    Ended { kind: Arrhythmia, onset_ms: u64, end_ms: u64 },
}

/// The time from one beat to the next.
#[derive(Clone, Copy, Debug)]
struct Cycle {
    start_ms: u64,
    /// `None` is a normal rate.
    zone: Option<Arrhythmia>,
}

impl Cycle {
    fn new(start_ms: u64, end_ms: u64, config: &Config) -> Self {
        // Multiplying instead of dividing makes a rate exactly at a limit compare as equal.
        let minute_at = |bpm: u8| end_ms.saturating_sub(start_ms) * u64::from(bpm);
        let zone = if minute_at(config.brady_bpm) > MINUTE_MS {
            Some(Arrhythmia::Brady)
        } else if minute_at(config.fvt_bpm) < MINUTE_MS {
            Some(Arrhythmia::Fvt)
        } else if minute_at(config.vt_bpm) < MINUTE_MS {
            Some(Arrhythmia::Vt)
        } else {
            None
        };
        Self { start_ms, zone }
    }

    fn counts_for(&self, kind: Arrhythmia) -> bool {
        self.zone == Some(kind) || (kind == Arrhythmia::Vt && self.zone == Some(Arrhythmia::Fvt))
    }
}

/// How many of the last ten cycles must fall outside a rhythm to end it.
fn cycles_to_end(kind: Arrhythmia, is_fibrillating: bool) -> usize {
    match kind {
        // Its waves come unevenly, and would cut one fibrillation into hundreds of episodes.
        Arrhythmia::Fvt if is_fibrillating => 9,
        Arrhythmia::Vt => 8,
        Arrhythmia::Fvt => 3,
        _ => 6,
    }
}

#[derive(Clone, Copy, Debug)]
struct Episode {
    kind: Arrhythmia,
    onset_ms: u64,
    /// The end of its latest cycle.
    end_ms: u64,
}

/// Turns beats into episodes that never overlap.
#[derive(Clone, Debug, Default)]
pub struct RhythmTracker {
    cycles: Deque<Cycle, WINDOW>,
    last_beat_ms: Option<u64>,
    episode: Option<Episode>,
    previous_end_ms: u64,
}

impl RhythmTracker {
    pub fn current(&self) -> Option<Arrhythmia> {
        self.episode.map(|episode| episode.kind)
    }

    /// The end of the current rhythm's latest cycle.
    pub fn end_ms(&self) -> Option<u64> {
        self.episode.map(|episode| episode.end_ms)
    }

    /// The current rhythm and its onset within the last ten cycles, if those alone would start it.
    pub fn fresh_start(&self) -> Option<(Arrhythmia, u64)> {
        let Episode { kind, onset_ms, .. } = self.episode.filter(|e| self.starts(e.kind))?;
        Some((kind, self.onset_ms(kind, onset_ms)))
    }

    /// A cycle of ventricular flutter counts for VT even if it is slower than the limit.
    pub fn push(
        &mut self,
        beat_ms: u64,
        is_fibrillating: bool,
        is_flutter: bool,
        config: &Config,
        emit: &mut impl FnMut(Change),
    ) {
        let Some(start_ms) = self.last_beat_ms.replace(beat_ms) else { return };
        let mut cycle = Cycle::new(start_ms, beat_ms, config);
        cycle.zone = cycle.zone.or(is_flutter.then_some(Arrhythmia::Vt));
        if self.cycles.is_full() {
            self.cycles.pop_front();
        }
        self.cycles.push_back(cycle).ok();

        if let Some(mut episode) = self.episode.take() {
            if cycle.counts_for(episode.kind) {
                episode.end_ms = beat_ms;
            }
            if episode.kind == Arrhythmia::Vt && self.starts(Arrhythmia::Fvt) {
                episode.end_ms = self.onset_ms(Arrhythmia::Fvt, episode.onset_ms + 1);
            } else if self.cycles.len() - self.count(episode.kind)
                < cycles_to_end(episode.kind, is_fibrillating)
            {
                self.episode = Some(episode);
                return;
            }
            self.close(episode, emit);
        }
        let by_priority = [Arrhythmia::Fvt, Arrhythmia::Vt, Arrhythmia::Brady];
        if let Some(kind) = by_priority.into_iter().find(|&kind| self.starts(kind)) {
            let onset_ms = self.onset_ms(kind, self.previous_end_ms);
            self.episode = Some(Episode { kind, onset_ms, end_ms: beat_ms });
            emit(Change::Started { kind, onset_ms });
        }
    }

    /// Ends any episode at the last beat and forgets the cycles.
    pub fn interrupt(&mut self, emit: &mut impl FnMut(Change)) {
        if let (Some(episode), Some(end_ms)) = (self.episode, self.last_beat_ms) {
            self.close(Episode { end_ms, ..episode }, emit);
        }
        *self = Self::default();
    }

    fn close(&mut self, episode: Episode, emit: &mut impl FnMut(Change)) {
        let Episode { kind, onset_ms, end_ms } = episode;
        self.previous_end_ms = end_ms;
        emit(Change::Ended { kind, onset_ms, end_ms });
    }

    fn count(&self, kind: Arrhythmia) -> usize {
        self.cycles.iter().filter(|cycle| cycle.counts_for(kind)).count()
    }

    fn starts(&self, kind: Arrhythmia) -> bool {
        self.count(kind) >= CYCLES_TO_START
    }

    /// The start of the first cycle of `kind` from `earliest_ms` on.
    fn onset_ms(&self, kind: Arrhythmia, earliest_ms: u64) -> u64 {
        self.cycles
            .iter()
            .find(|cycle| cycle.counts_for(kind) && cycle.start_ms >= earliest_ms)
            .map_or(earliest_ms, |cycle| cycle.start_ms)
    }
}

#[cfg(test)]
mod tests {
    use super::Arrhythmia::{Brady, Fvt, Vt};
    use super::*;

    /// Plays cycles written as letters: Brady 2 s, Normal 1 s, VT 350 ms, FVT 250 ms.
    /// Small letters come during fibrillation.
    fn play(cycles: &str) -> (RhythmTracker, Vec<Change>) {
        let (mut tracker, mut events) = (RhythmTracker::default(), Vec::new());
        let mut now_ms = 0;
        for letter in "0".chars().chain(cycles.chars()) {
            now_ms += match letter.to_ascii_uppercase() {
                'B' => 2000,
                'N' => 1000,
                'V' => 350,
                'F' => 250,
                _ => 0,
            };
            tracker.push(now_ms, letter.is_lowercase(), false, &Config::default(), &mut |event| {
                events.push(event)
            });
        }
        (tracker, events)
    }

    fn after(cycles: &str) -> Option<Arrhythmia> {
        play(cycles).0.current()
    }

    #[test]
    fn m2_a_rate_exactly_at_a_limit_is_not_beyond_it() {
        let zone = |length_ms| Cycle::new(0, length_ms, &Config::default()).zone;
        assert_eq!([zone(1501), zone(1500)], [Some(Brady), None]);
        assert_eq!([zone(400), zone(399)], [None, Some(Vt)]);
        assert_eq!([zone(300), zone(299)], [Some(Vt), Some(Fvt)]);
    }

    #[test]
    fn m3_limits_that_fall_between_milliseconds_are_exact() {
        let config = Config { brady_bpm: 70, vt_bpm: 110, fvt_bpm: 230, ..Config::default() };
        let zone = |length_ms| Cycle::new(0, length_ms, &config).zone;
        assert_eq!([zone(858), zone(857)], [Some(Brady), None]);
        assert_eq!([zone(546), zone(545)], [None, Some(Vt)]);
        assert_eq!([zone(261), zone(260)], [Some(Vt), Some(Fvt)]);
    }

    #[test]
    fn m4_brady_starts_at_8_of_10_and_ends_at_6_others() {
        assert_eq!(after("BBBBBBB"), None);
        assert_eq!(after("BBBBBBBB"), Some(Brady));
        assert_eq!(after("BNBBBNBBBB"), Some(Brady));
        assert_eq!(after("BNBBBNBNBBB"), None);
        assert_eq!(after("BBBBBBBBNVNFN"), Some(Brady));
        assert_eq!(after("BBBBBBBBNVNFNN"), None);
    }

    #[test]
    fn m4_fvt_starts_at_8_of_10_and_ends_at_3_others() {
        assert_eq!(after("NNNFFFFFFF"), None);
        assert_eq!(after("NNFFFFFFFF"), Some(Fvt));
        assert_eq!(after("FFFFFFFFNN"), Some(Fvt));
        assert_eq!(after("FFFFFFFFNNN"), None);
    }

    #[test]
    fn m4_vt_counts_fvt_cycles_and_ends_at_8_slow_ones() {
        assert_eq!(after("NVFVFVFV"), None);
        assert_eq!(after("NVFVFVFVF"), Some(Vt));
        assert_eq!(after("VVVVVVVVNBNBNBN"), Some(Vt));
        assert_eq!(after("VVVVVVVVNBNBNBNB"), None);
    }

    #[test]
    fn m4_when_one_rhythm_ends_the_next_starts_at_once() {
        assert_eq!(after("VVVVVVVVBBBBBBBB"), Some(Brady));
        assert_eq!(
            play("NVVVVVVVVFFFFFFFFVVVNNNNNNNN").1,
            [
                Change::Started { kind: Vt, onset_ms: 1000 },
                Change::Ended { kind: Vt, onset_ms: 1000, end_ms: 3800 },
                Change::Started { kind: Fvt, onset_ms: 3800 },
                Change::Ended { kind: Fvt, onset_ms: 3800, end_ms: 5800 },
                Change::Started { kind: Vt, onset_ms: 5800 },
                Change::Ended { kind: Vt, onset_ms: 5800, end_ms: 6850 },
            ]
        );
    }

    #[test]
    fn fibrillation_holds_fvt_through_its_slower_waves_but_does_not_move_its_end() {
        assert_eq!(play("ffffffffvvvnfvvfvff").1.len(), 1);
        assert_eq!(play("ffffffffvvvvvvvvv").1, play("FFFFFFFFVVVVVVVVV").1);
    }

    #[test]
    fn an_interruption_ends_the_episode_at_the_last_beat() {
        let (mut tracker, mut events) = play("BBBBBBBBN");
        tracker.interrupt(&mut |event| events.push(event));
        assert_eq!(events[1..], [Change::Ended { kind: Brady, onset_ms: 0, end_ms: 17_000 }]);
        assert_eq!((tracker.current(), tracker.cycles.len()), (None, 0));
    }
}
