//! Brady and tachycardia: suspected by the rate rules, kept only if their beats bear a second look.

use super::Config;
use super::event::{Arrhythmia, BeatKind, Episode, Event, Quality, Rejection};
use super::recent::{Cycle, RecentCycles};
use super::rhythm::{Change, RhythmTracker, WINDOW};

/// A beat that is believed less than this, in percent, is doubtful.
const SURE: u8 = 90;
/// A deflection that is believed this much, in percent, may have been a beat.
pub const PLAUSIBLE: u8 = 15;

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Normal,
    Suspected(Rejection),
    /// Measured up to ten cycles back, since a faster rhythm can still claim those.
    Verified(Episode),
}

#[derive(Clone, Debug, Default)]
pub struct RateEpisodes {
    rules: RhythmTracker,
    state: State,
}

impl RateEpisodes {
    pub fn open(&self, recent: &RecentCycles) -> Option<Episode> {
        let State::Verified(episode) = self.state else { return None };
        Some(recent.extended(episode, self.rules.end_ms()?))
    }

    pub fn current(&self) -> Option<Arrhythmia> {
        self.rules.current().filter(|_| matches!(self.state, State::Verified(_)))
    }

    pub fn is_tachycardia(&self) -> bool {
        matches!(self.current(), Some(Arrhythmia::Vt | Arrhythmia::Fvt))
    }

    /// Takes a beat whose cycle, if it has one, is already in `recent`.
    pub fn push(
        &mut self,
        beat_ms: u64,
        recent: &RecentCycles,
        quality: Quality,
        config: &Config,
        emit: &mut impl FnMut(Event),
    ) {
        let Self { rules, state } = self;
        let is_fibrillating = recent.last(WINDOW).any(|cycle| cycle.kind == BeatKind::Fibrillation);
        let is_flutter = recent.last(1).any(|cycle| cycle.is_slow_flutter);
        rules.push(beat_ms, is_fibrillating, is_flutter, config, &mut |change| {
            close(state, change, recent, emit)
        });

        if let (State::Verified(episode), Some(end_ms)) = (&mut *state, rules.end_ms()) {
            *episode = recent.extended(*episode, end_ms.min(recent.start_ms(WINDOW)));
        } else if let Some((kind, onset_ms)) = rules.fresh_start() {
            // Looking again at every beat lets a true episode outlast the noise at its onset.
            *state = match objection(kind, recent, quality) {
                Some(reason) => State::Suspected(reason),
                None => State::Verified(Episode::new(kind, onset_ms)),
            };
            self.open(recent).into_iter().for_each(|episode| emit(Event::Started(episode)));
        }
    }

    pub fn interrupt(&mut self, recent: &RecentCycles, emit: &mut impl FnMut(Event)) {
        let Self { rules, state } = self;
        rules.interrupt(&mut |change| close(state, change, recent, emit));
    }
}

fn close(state: &mut State, change: Change, recent: &RecentCycles, emit: &mut impl FnMut(Event)) {
    let Change::Ended { kind, end_ms, .. } = change else { return };
    match core::mem::take(state) {
        State::Normal => {}
        State::Suspected(reason) => emit(Event::Rejected { kind, reason }),
        State::Verified(episode) => emit(Event::Ended(recent.extended(episode, end_ms))),
    }
}

fn objection(kind: Arrhythmia, recent: &RecentCycles, quality: Quality) -> Option<Rejection> {
    let count = |test: fn(&Cycle) -> bool| recent.last(WINDOW).filter(|cycle| test(cycle)).count();
    let doubtful = count(|cycle| cycle.belief < SURE);
    if kind == Arrhythmia::Brady {
        let hiding = count(|cycle| cycle.unsensed_belief >= PLAUSIBLE);
        // Ten slow cycles take long enough for noise to come and go.
        return if quality == Quality::Good && count(|cycle| cycle.is_noisy) < WINDOW / 2 {
            (hiding >= 4).then_some(Rejection::Bigeminy)
        } else {
            (hiding + doubtful >= 2).then_some(Rejection::Noise)
        };
    }
    if count(|cycle| cycle.kind == BeatKind::Fibrillation) >= WINDOW / 2 {
        return None;
    }
    match quality {
        Quality::Good if alternates(recent) => Some(Rejection::DoubleCounting),
        Quality::Good => (doubtful > 3).then_some(Rejection::Noise),
        _ => (doubtful > 0).then_some(Rejection::Noise),
    }
}

/// Whether every other beat looks like a QRS and the ones between do not.
fn alternates(recent: &RecentCycles) -> bool {
    let shaped_like_beats = |first| {
        let every_other = recent.last(WINDOW).skip(first).step_by(2);
        every_other.filter(|cycle| cycle.shape_belief >= 50).count()
    };
    shaped_like_beats(0).abs_diff(shaped_like_beats(1)) >= 4
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAR: Cycle = Cycle {
        end_ms: 0,
        length_ms: 350,
        kind: BeatKind::Normal,
        belief: 100,
        shape_belief: 100,
        unsensed_belief: 0,
        is_noisy: false,
        is_slow_flutter: false,
    };
    const NORMAL: [Cycle; 10] = [Cycle { length_ms: 800, ..CLEAR }; 10];

    fn play(cycles: &[&[Cycle]], quality: Quality) -> Vec<Event> {
        let (mut rate, mut recent) = (RateEpisodes::default(), RecentCycles::default());
        let (mut events, mut end_ms) = (Vec::new(), 0);
        for cycle in [&NORMAL[..], &cycles.concat(), &NORMAL].concat() {
            end_ms += u64::from(cycle.length_ms);
            recent.push(Cycle { end_ms, ..cycle });
            rate.push(end_ms, &recent, quality, &Config::default(), &mut |e| events.push(e));
        }
        events
    }

    #[test]
    fn t_waves_counted_as_beats_are_rejected_once() {
        let pair = [CLEAR, Cycle { shape_belief: 20, ..CLEAR }];
        assert_eq!(
            play(&[&pair[..]; 20], Quality::Good),
            [Event::Rejected { kind: Arrhythmia::Vt, reason: Rejection::DoubleCounting }]
        );
    }

    #[test]
    fn a_slow_rate_with_unsensed_beats_between_is_bigeminy() {
        let slow = [Cycle { length_ms: 1700, unsensed_belief: 40, ..CLEAR }; 20];
        assert_eq!(
            play(&[&slow], Quality::Good),
            [Event::Rejected { kind: Arrhythmia::Brady, reason: Rejection::Bigeminy }]
        );
    }

    #[test]
    fn in_noise_a_tachycardia_is_kept_only_once_its_beats_are_clear() {
        let doubtful = [Cycle { belief: 60, ..CLEAR }; 20];
        assert_eq!(
            play(&[&doubtful], Quality::Noise),
            [Event::Rejected { kind: Arrhythmia::Vt, reason: Rejection::Noise }]
        );
        let events = play(&[&doubtful, &[CLEAR; 20]], Quality::Noise);
        let [Event::Started(_), Event::Ended(episode)] = events[..] else { panic!("{events:?}") };
        assert_eq!((episode.onset_ms, episode.end_ms, episode.cycles), (15_000, 22_000, 20));
    }
}
