//! Judges a deflection among its neighbours: the beats before it, and the second that follows.

use core::ops::Range;

use super::shape::Shape;
use super::templates::{Likeness, Match};
use crate::detect::maths::{Ring, follow, log2, median, octaves, probability};
use crate::detect::model::{Inputs, Model, Stage};

/// How far ahead the judgement looks.
pub const AHEAD_MS: u64 = 1160;
/// Where a rival for the same beat, a T wave and the next beat would lie.
const ZONES_MS: [Range<u64>; 3] = [0..260, 260..520, 520..AHEAD_MS + 1];
/// Longer gaps all look alike, so that a long pause builds no pressure to find a beat.
const LONGEST_GAP_MS: u64 = 2800;
const LONG_GAP_MS: f32 = 2000.0;
const FAINT_PENALTY: f32 = 1.2;
const CLEAR_SHAPE_ODDS: f32 = 4.0;

/// A deflection that awaits judgement.
#[derive(Clone, Copy, Debug, Default)]
pub struct Candidate {
    pub at_ms: u64,
    pub shape: Shape,
    pub likeness: Likeness,
}

/// What recent judgements have shown. Sizes are in octaves.
#[derive(Clone, Debug)]
pub struct Context {
    last_beat: Option<(Candidate, f32)>,
    last_other: Candidate,
    intervals_ms: Ring<u16, 7>,
    /// Rises from 0 to 1 over the first beats.
    experience: f32,
    irregularity: f32,
    beat_size: f32,
    size_spread: f32,
    beat_odds: f32,
    beat_correlation: f32,
    other_size: f32,
    doubt: f32,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            last_beat: None,
            last_other: Candidate::default(),
            intervals_ms: Ring::filled(800),
            experience: 0.0,
            irregularity: 0.3,
            beat_size: 0.0,
            size_spread: 0.3,
            beat_odds: 0.0,
            beat_correlation: 0.0,
            other_size: 3.0,
            doubt: 0.0,
        }
    }
}

impl Context {
    /// The log-odds that `candidate` is a beat, and that it is a ventricular one.
    pub fn judge<'a>(
        &self,
        candidate: &Candidate,
        later: impl Iterator<Item = &'a Candidate> + Clone,
        model: &mut impl Model,
    ) -> (f32, f32) {
        let mut inputs = Inputs::default();
        self.describe_itself(candidate, &mut inputs);
        self.describe_past(candidate, &mut inputs);
        self.describe_future(candidate, later, &mut inputs);
        let [beat, ventricular, _] = inputs.ask(model, Stage::Context, candidate.at_ms);
        let since_ms = self.since_beat_ms(candidate);
        // In a long gap a small, blunt deflection is most likely a P wave that was not conducted.
        let is_faint = since_ms > LONG_GAP_MS && candidate.shape.size < self.beat_size - 2.0;
        let beat = if is_faint { beat - FAINT_PENALTY } else { beat };
        // But whatever the context, a clear QRS after a beat has gone missing is no part of a pause.
        let is_overdue = since_ms > (1.7 * self.usual_interval_ms()).min(LONG_GAP_MS);
        let least = if is_overdue { candidate.shape.beat - CLEAR_SHAPE_ODDS } else { f32::MIN };
        (beat.max(least), ventricular)
    }

    pub fn note_beat(&mut self, beat: &Candidate, log_odds: f32) {
        if self.last_beat.is_some() {
            let interval_ms = self.since_beat_ms(beat);
            let change = octaves(interval_ms, self.usual_interval_ms(), 1.0).abs();
            follow(&mut self.irregularity, change, 0.1);
            follow(&mut self.size_spread, (beat.shape.size - self.beat_size).abs().min(2.0), 0.1);
            self.intervals_ms.push(interval_ms as u16);
        }
        let rate = (1.0 - 3.0 * self.experience).max(0.12);
        follow(&mut self.beat_size, beat.shape.size, rate);
        follow(&mut self.beat_odds, odds(beat.shape.beat), rate);
        follow(&mut self.beat_correlation, closeness(&beat.likeness.closest), rate);
        self.experience = (self.experience + 0.125).min(1.0);
        self.last_beat = Some((*beat, log_odds));
        self.note_doubt(log_odds);
    }

    pub fn note_other(&mut self, other: &Candidate, log_odds: f32) {
        follow(&mut self.other_size, other.shape.size, 0.12);
        self.last_other = *other;
        self.note_doubt(log_odds);
    }

    pub fn beat_size(&self) -> f32 {
        self.beat_size
    }

    fn note_doubt(&mut self, log_odds: f32) {
        follow(&mut self.doubt, probability(-log_odds.abs()), 0.06);
    }

    fn usual_interval_ms(&self) -> f32 {
        f32::from(median(self.intervals_ms.to_array()))
    }

    fn since_beat_ms(&self, candidate: &Candidate) -> f32 {
        let since_ms = self.last_beat.map(|(beat, _)| candidate.at_ms - beat.at_ms);
        since_ms.unwrap_or(800).min(LONGEST_GAP_MS) as u16 as f32
    }

    /// Octaves by which `size` exceeds `reference`, which means nothing before the first beat.
    fn above(&self, size: f32, reference: f32) -> f32 {
        self.last_beat.map_or(0.0, |_| (size - reference).clamp(-6.0, 4.0) / 2.0)
    }

    fn describe_itself(&self, candidate: &Candidate, inputs: &mut Inputs) {
        let Candidate { shape, likeness: Likeness { closest, commonest }, .. } = candidate;
        inputs.extend([shape.beat, shape.ventricular, shape.fibrillation].map(odds));
        inputs.extend([
            shape.size.min(6.5) - 5.5,
            self.above(shape.size, self.beat_size),
            (shape.size - self.other_size).clamp(-4.0, 5.0) / 2.0,
        ]);
        for kind in [closest, commonest] {
            let Match { excess, share, .. } = *kind;
            inputs.extend([closeness(kind), excess / 2.0, excess.abs().min(1.5), 2.0 * share]);
        }
    }

    fn describe_past(&self, candidate: &Candidate, inputs: &mut Inputs) {
        let (beat, beat_odds) = self.last_beat.unwrap_or_default();
        let (since_ms, usual_ms) = (self.since_beat_ms(candidate), self.usual_interval_ms());
        let interval_ms = |age| f32::from(self.intervals_ms.get(age));
        let lateness = octaves(since_ms, usual_ms, 2.5);
        let other_is_near = candidate.at_ms - self.last_other.at_ms < 260;
        inputs.extend([
            octaves(since_ms, 600.0, 2.5),
            (500.0 - since_ms).max(0.0) / 150.0,
            lateness,
            mismatch(since_ms, usual_ms),
            mismatch(since_ms, interval_ms(0)),
            mismatch(since_ms, interval_ms(1)),
            octaves(interval_ms(0), usual_ms, 2.0),
            octaves(usual_ms, 750.0, 2.0),
            4.0 * self.irregularity,
            self.above(candidate.shape.size, beat.shape.size),
            odds(beat_odds),
            odds(beat.shape.ventricular),
            closeness(&beat.likeness.closest),
            self.experience,
            2.0 * self.size_spread,
            self.beat_odds,
            self.beat_correlation,
            self.above(self.other_size, self.beat_size),
            libm::sqrtf(16.0 * self.doubt),
            if other_is_near { odds(self.last_other.shape.beat) } else { -2.5 },
        ]);
    }

    fn describe_future<'a>(
        &self,
        candidate: &Candidate,
        later: impl Iterator<Item = &'a Candidate> + Clone,
        inputs: &mut Inputs,
    ) {
        let (since_ms, usual_ms) = (self.since_beat_ms(candidate), self.usual_interval_ms());
        let ahead_ms = |next: &Candidate| (next.at_ms - candidate.at_ms) as u16 as f32;
        let promise = |next: &Candidate| odds(next.shape.beat) + closeness(&next.likeness.closest);
        for zone in ZONES_MS {
            let within =
                later.clone().filter(|next| zone.contains(&(next.at_ms - candidate.at_ms)));
            let likeliest = within.max_by(|a, b| promise(a).total_cmp(&promise(b)));
            inputs.extend(likeliest.map_or([-2.5, -1.0, -2.5, 1.5, 0.0, 2.0, 2.0, 0.0], |next| {
                [
                    odds(next.shape.beat),
                    closeness(&next.likeness.closest),
                    (next.shape.size - candidate.shape.size).clamp(-5.0, 5.0) / 2.0,
                    next.likeness.closest.excess.abs().min(1.5),
                    (zone.end as f32 - ahead_ms(next)) / (zone.end - zone.start) as f32,
                    mismatch(since_ms + ahead_ms(next), usual_ms),
                    mismatch(ahead_ms(next), usual_ms),
                    2.0 * next.likeness.closest.share,
                ]
            }));
        }
        let next_beat = later.clone().find(|next| promise(next) > 1.0);
        inputs.extend(next_beat.map_or([0.0, 1.0, 1.0, 1.5, 2.0, 2.0], |next| {
            let span_ms = since_ms + ahead_ms(next);
            [
                1.0,
                octaves(ahead_ms(next), 600.0, 3.0),
                octaves(ahead_ms(next), usual_ms, 3.0),
                octaves(span_ms, usual_ms, 2.5),
                mismatch(span_ms, usual_ms),
                // A premature beat and the pause after it fill two usual intervals.
                mismatch(span_ms, 2.0 * usual_ms),
            ]
        }));
    }
}

fn odds(log_odds: f32) -> f32 {
    log_odds.clamp(-10.0, 10.0) / 4.0
}

/// Stretches correlations near 1, where the differences matter: 0.75 gives 0, 0.94 gives 1.
fn closeness(kind: &Match) -> f32 {
    -1.0 - 0.5 * log2(1.01 - kind.correlation)
}

/// 0 for equal intervals, and 2 for any that differ by more than about 40%.
fn mismatch(a_ms: f32, b_ms: f32) -> f32 {
    4.0 * octaves(a_ms, b_ms, 0.5).abs()
}
