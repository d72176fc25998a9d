//! Atrial fibrillation: disordered intervals between conducted beats, with no P wave before them.

use super::event::{Arrhythmia, BeatKind, Episode, Event, Rejection};
use super::irregularity::{self, INTERVALS};
use super::maths::{Latch, Ring};
use super::model::Model;
use super::rate::PLAUSIBLE;
use super::recent::{Cycle, RecentCycles};

/// Beats from one judgement to the next.
const STEP: u8 = 4;
/// Summed log-odds at which AF is taken to start or end. Runs overlap, so it is high.
const EVIDENCE: f32 = 14.0;
/// Timing alone moves an interval by this much, which at fast rates looks like disorder.
const JITTER_MS: u16 = 12;
/// P waves match one another at 0.5 to 0.9; the waves of AF at 0 to 0.2.
const MIDDLING_P_WAVE: f32 = 0.34;
/// The log-odds against AF before anything is known: frequent ectopy is the commoner cause of disorder.
const ECTOPY_ODDS: f32 = 1.6;

#[derive(Clone, Debug, Default)]
pub struct AfEpisodes {
    /// Between two sure, conducted beats. 0 is none yet.
    intervals_ms: Ring<u16, INTERVALS>,
    /// For each of those, how well its P wave matched earlier ones, in percent.
    p_waves: Ring<Option<i8>, INTERVALS>,
    /// A bit for each of the last 32 cycles: whether its interval was kept.
    kept: u32,
    has_judged: bool,
    beats_this_step: u8,
    fibrillation: Latch,
    /// From the first evidence for AF to the latest.
    run: Option<Episode>,
    is_verified: bool,
    /// Since when the rhythm has been irregular in any way, without being AF.
    suspicion: Option<u64>,
}

impl AfEpisodes {
    pub fn open(&self) -> Option<Episode> {
        self.run.filter(|_| self.is_verified)
    }

    pub fn is_likely(&self) -> bool {
        self.fibrillation.is_on()
    }

    /// Takes the newest cycle of `recent`.
    pub fn push(
        &mut self,
        recent: &RecentCycles,
        p_wave: Option<f32>,
        shortest_s: u16,
        model: &mut impl Model,
        emit: &mut impl FnMut(Event),
    ) {
        let mut newest = recent.last(2);
        let (Some(cycle), Some(before)) = (newest.next(), newest.next()) else { return };
        let is_kept = [cycle, before].into_iter().all(is_conducted)
            && !is_doubtful(cycle)
            && before.belief >= 80;
        self.kept = self.kept << 1 | u32::from(is_kept);
        if is_kept {
            self.intervals_ms.push(cycle.length_ms.min(3000) as u16);
            let p_wave = p_wave.filter(|_| !cycle.is_noisy);
            self.p_waves.push(p_wave.map(|correlation| (100.0 * correlation) as i8));
        }
        self.beats_this_step = (self.beats_this_step + 1) % STEP;
        if self.beats_this_step != 0 {
            return;
        }
        let shortest_ms = 1000 * u64::from(shortest_s);
        if self.intervals_ms.get(INTERVALS - 1) != 0 {
            let log_odds = self.log_odds(cycle.end_ms, model) - self.noise_penalty(recent);
            self.follow_run(log_odds, recent, shortest_ms, emit);
            self.has_judged = true;
        }
        self.follow_suspicion(recent, cycle.end_ms, shortest_ms, emit);
    }

    /// Ends any episode, at the last beat if AF still held then.
    pub fn interrupt(&mut self, recent: &RecentCycles, emit: &mut impl FnMut(Event)) {
        if let Some(episode) = self.open() {
            let last = recent.last(1).next().filter(|_| self.fibrillation.is_settled());
            emit(Event::Ended(recent.extended(episode, last.map_or(0, |cycle| cycle.end_ms))));
        }
        *self = Self::default();
    }

    fn log_odds(&self, at_ms: u64, model: &mut impl Model) -> f32 {
        if self.kept.count_ones() < 6 {
            // The intervals on hand are stale, as in bigeminy or noise: let an episode lapse slowly.
            return -0.5;
        }
        let intervals_ms = self.intervals_ms.to_array();
        let changes = intervals_ms.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) > JITTER_MS);
        if changes.count() < INTERVALS / 2 {
            return -4.0;
        }
        let disorder = irregularity::judge(intervals_ms, at_ms, model);
        let p_waves = self.p_waves.to_array().into_iter().flatten();
        let (count, total) = p_waves.fold((0.0, 0.0), |(n, sum), p| (n + 1.0, sum + f32::from(p)));
        // A few imagined beats of middling likeness keep a handful of real ones from deciding.
        let likeness = (total / 100.0 + 6.0 * MIDDLING_P_WAVE) / (count + 6.0);
        let absence = (16.0 * (MIDDLING_P_WAVE - likeness) - ECTOPY_ODDS).min(0.5);
        (disorder.min(5.0) + absence).clamp(-4.0, 4.0)
    }

    /// Noise jitters intervals and hides P waves, so AF needs more proof to start in it.
    fn noise_penalty(&self, recent: &RecentCycles) -> f32 {
        let noisy = recent.last(INTERVALS).filter(|cycle| cycle.is_noisy).count();
        if self.fibrillation.is_on() { 0.0 } else { 3.0 * noisy as f32 / INTERVALS as f32 }
    }

    fn follow_run(
        &mut self,
        log_odds: f32,
        recent: &RecentCycles,
        shortest_ms: u64,
        emit: &mut impl FnMut(Event),
    ) {
        let was_on = self.fibrillation.is_on();
        self.fibrillation.push(log_odds, EVIDENCE);
        let (is_on, is_settled) = (self.fibrillation.is_on(), self.fibrillation.is_settled());
        if !is_on && (was_on || is_settled) {
            self.open().into_iter().for_each(|episode| emit(Event::Ended(episode)));
            (self.run, self.is_verified) = (None, false);
            return;
        }
        // A run of intervals reads as AF while about three quarters of it is.
        // If the very first does, the AF was there before sensing began.
        let onset_ms =
            || recent.start_ms(if self.has_judged { 3 * INTERVALS / 4 } else { 2 * INTERVALS });
        let run = self.run.get_or_insert_with(|| Episode::new(Arrhythmia::Af, onset_ms()));
        if !is_on || is_settled {
            *run = recent.extended(*run, recent.start_ms(INTERVALS / 4));
        }
        if is_on && !self.is_verified && run.duration_ms() >= shortest_ms {
            self.is_verified = true;
            emit(Event::Started(*run));
        }
    }

    /// Counts the stretches that irregularity alone would have called AF.
    fn follow_suspicion(
        &mut self,
        recent: &RecentCycles,
        now_ms: u64,
        shortest_ms: u64,
        emit: &mut impl FnMut(Event),
    ) {
        let cycles = recent.last(INTERVALS);
        let pairs = cycles.clone().zip(cycles.clone().skip(1));
        let jumps = pairs.filter(|(a, b)| a.length_ms.abs_diff(b.length_ms) > b.length_ms / 10);
        let needed = if self.suspicion.is_some() { INTERVALS / 4 } else { INTERVALS / 2 };
        let in_vf = cycles.clone().any(|cycle| cycle.kind == BeatKind::Fibrillation);
        if self.fibrillation.is_on() || in_vf {
            self.suspicion = None;
        } else if jumps.count() >= needed {
            let reason =
                if cycles.clone().filter(|cycle| cycle.is_noisy || is_doubtful(cycle)).count() >= 4
                {
                    Rejection::Noise
                } else if cycles.filter(|cycle| cycle.kind != BeatKind::Normal).count() >= 4 {
                    Rejection::Ectopy
                } else {
                    Rejection::SinusArrhythmia
                };
            let since_ms = *self.suspicion.get_or_insert(now_ms);
            // Counted when it would have been detected, and then not again until it has passed.
            if now_ms.saturating_sub(since_ms) >= shortest_ms {
                emit(Event::Rejected { kind: Arrhythmia::Af, reason });
                self.suspicion = Some(u64::MAX);
            }
        } else {
            self.suspicion = None;
        }
    }
}

fn is_conducted(cycle: &Cycle) -> bool {
    matches!(cycle.kind, BeatKind::Normal | BeatKind::Premature)
}

fn is_doubtful(cycle: &Cycle) -> bool {
    cycle.belief < 80 || cycle.unsensed_belief >= PLAUSIBLE
}
