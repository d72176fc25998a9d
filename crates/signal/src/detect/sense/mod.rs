//! From samples to judged deflections.
//!
//! Every deflection is judged twice: by its [`shape`], and a second later in its [`context`].
//! Meanwhile [`segment`] watches for fibrillation, in which [`waves`] are counted instead.

mod context;
mod p_wave;
mod segment;
mod shape;
mod templates;
mod trace;
mod waves;

use heapless::Deque;

use self::context::{Candidate, Context};
use self::p_wave::PWave;
use self::segment::Segments;
pub use self::segment::Verdict;
use self::templates::Templates;
use self::trace::Trace;
use self::waves::{Wave, Waves};
use super::REFRACTORY_MS;
use super::maths::{Latch, larger, probability, smaller};
use super::model::Model;
use crate::sample::{PERIOD_MS, RATE_HZ};

/// The age, in samples, at which a deflection gets its final judgement.
const JUDGED_AGE: usize = shape::AGE + (context::AHEAD_MS / PERIOD_MS) as usize;
/// How long after a beat it is reported.
pub const LAG_MS: u64 = trace::lag_ms(JUDGED_AGE);

/// Mains hum gets through the filter as it first fills, and makes a sharp deflection.
const SETTLING_SAMPLES: usize = 8;

/// A deflection with higher log-odds is a beat. It is below even, since a missed beat does more harm
/// than an extra one: two or three make a pause.
pub const BEAT_ODDS: f32 = -0.8;

/// Summed log-odds at which fibrillation is taken to start, and against it to end.
const FIBRILLATION_EVIDENCE: f32 = 5.0;
const CERTAIN_ODDS: f32 = 3.0;

/// A gap this long is a pause at any setting. In minutes of P waves, noise will give one of them
/// the look of a QRS, so there a deflection of half the beats' size needs this much more proof.
const STANDSTILL_MS: u64 = 5000;
const STANDSTILL_PENALTY: f32 = 3.0;
/// Anything larger is no P wave, however small it is beside an artefact that passed for a beat.
const LARGEST_P_WAVE_UV: f32 = 450.0;

/// A deflection and what was made of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deflection {
    pub at_ms: u64,
    /// The probability that it is a beat.
    pub belief: f32,
    /// The probability that it is a beat, had it stood alone.
    pub shape_belief: f32,
    pub is_ventricular: bool,
    pub is_slow_flutter: bool,
    /// Octaves by which its slopes exceed those of recent beats.
    pub excess: f32,
    /// Peak to peak.
    pub size_uv: f32,
    /// For a beat, the correlation of what precedes it with what preceded earlier ones.
    pub p_wave: Option<f32>,
}

impl Deflection {
    /// Stands for a beat that has no shape to doubt.
    pub const CERTAIN: Self = Self {
        at_ms: 0,
        belief: 1.0,
        shape_belief: 1.0,
        is_ventricular: false,
        is_slow_flutter: false,
        excess: 0.0,
        size_uv: 0.0,
        p_wave: None,
    };
}

/// What the sensor finds, [`LAG_MS`] after it happened.
#[derive(Clone, Copy, Debug)]
pub enum Finding {
    Beat(Deflection),
    /// A P or T wave, noise, or a beat that is too small for the programmed sensitivity.
    Other(Deflection),
    FibrillationWave(Deflection),
    /// Once a second.
    Segment(Verdict),
}

#[derive(Clone, Debug, Default)]
pub struct Sensor {
    trace: Trace,
    /// Oldest first. Deflections are over 80 ms apart, so they always fit.
    pending: Deque<Candidate, 16>,
    templates: Templates,
    context: Context,
    p_wave: PWave,
    segments: Segments,
    waves: Waves,
    samples_this_second: u32,
    /// Stops counting at 255.
    samples_seen: u8,
    fibrillation: Latch,
    /// The log-odds of fibrillation in the last segment.
    fibrillation_odds: f32,
    refractory_until_ms: u64,
}

impl Sensor {
    // Out of line, or the new one lies on the stack through all that the caller goes on to do.
    #[inline(never)]
    pub fn restart(&mut self) {
        *self = Self::default();
    }

    /// Adds to `findings`, which are many bytes to return for every sample.
    /// `reaches_sensitivity` says whether the peak at a time is as large as programmed.
    pub fn push(
        &mut self,
        now_ms: u64,
        input_uv: f32,
        model: &mut impl Model,
        reaches_sensitivity: impl Fn(u64) -> bool,
        findings: &mut heapless::Vec<Finding, 3>,
    ) {
        self.trace.push(input_uv);
        self.samples_seen = self.samples_seen.saturating_add(1);
        if usize::from(self.samples_seen) > shape::AGE + SETTLING_SAMPLES {
            self.find_candidate(now_ms, model);
        }

        if let Some(verdict) = self.judge_segment(now_ms, model) {
            findings.extend([Finding::Segment(verdict)]);
        }
        let Some(at_ms) = now_ms.checked_sub(LAG_MS) else { return };
        if let Some(candidate) = self.pending.pop_front_if(|oldest| oldest.at_ms <= at_ms)
            && !self.is_counting_waves()
        {
            findings.extend(self.judge(&candidate, model, &reaches_sensitivity));
        }
        if let Some(Wave { is_slow_flutter }) =
            self.waves.push(self.trace.uv(JUDGED_AGE), self.fibrillation_odds > CERTAIN_ODDS)
            && self.is_counting_waves()
            && at_ms >= self.refractory_until_ms
            && reaches_sensitivity(at_ms)
        {
            self.refractory_until_ms = at_ms + REFRACTORY_MS;
            let wave = Deflection { at_ms, is_slow_flutter, ..Deflection::CERTAIN };
            findings.extend([Finding::FibrillationWave(wave)]);
        }
    }

    pub fn is_fibrillating(&self) -> bool {
        self.fibrillation.is_on()
    }

    /// The latch takes seconds to let go, and would count waves in whatever came next.
    fn is_counting_waves(&self) -> bool {
        self.fibrillation.is_on() && self.fibrillation_odds > -0.5
    }

    fn find_candidate(&mut self, now_ms: u64, model: &mut impl Model) {
        if let Some(at_ms) = now_ms.checked_sub(trace::lag_ms(shape::AGE))
            && let Some(shape) = shape::examine(&self.trace, at_ms, model)
        {
            let likeness = self.templates.compare(&self.trace, shape::AGE, shape.size);
            self.segments.note(&shape);
            self.pending.push_back(Candidate { at_ms, shape, likeness }).ok();
        }
    }

    fn judge_segment(&mut self, now_ms: u64, model: &mut impl Model) -> Option<Verdict> {
        self.samples_this_second = (self.samples_this_second + 1) % RATE_HZ;
        if self.samples_this_second != 0 {
            return None;
        }
        let verdict = self.segments.judge(&self.trace, now_ms, model);
        // Fibrillation loses its period as it goes on, so only its start has to differ from drift.
        let verdict = if self.fibrillation.is_on() { verdict } else { verdict.discounting_drift() };
        self.fibrillation.push(verdict.fibrillation.clamp(-3.0, 3.0), FIBRILLATION_EVIDENCE);
        self.fibrillation_odds = verdict.fibrillation;
        Some(verdict)
    }

    fn judge(
        &mut self,
        candidate: &Candidate,
        model: &mut impl Model,
        reaches_sensitivity: impl Fn(u64) -> bool,
    ) -> Option<Finding> {
        if candidate.at_ms < self.refractory_until_ms {
            return None;
        }
        let (sooner, later) = self.pending.as_slices();
        let (mut log_odds, ventricular) =
            self.context.judge(candidate, sooner.iter().chain(later), model);
        let excess = candidate.shape.size - self.context.beat_size();
        let size_uv = self.peak_to_peak_uv();
        let may_be_p_wave = excess < -1.0 && size_uv < LARGEST_P_WAVE_UV;
        if may_be_p_wave && candidate.at_ms > self.refractory_until_ms + STANDSTILL_MS {
            log_odds -= STANDSTILL_PENALTY;
        }
        let mut deflection = Deflection {
            at_ms: candidate.at_ms,
            belief: probability(log_odds),
            shape_belief: probability(candidate.shape.beat),
            is_ventricular: ventricular > 0.0,
            excess,
            size_uv,
            ..Deflection::CERTAIN
        };
        if log_odds <= BEAT_ODDS {
            self.context.note_other(candidate, log_odds);
            return Some(Finding::Other(deflection));
        }
        self.context.note_beat(candidate, log_odds);
        let age = self.templates.learn(&self.trace, JUDGED_AGE, candidate.shape.size);
        let aligned_ms = (candidate.at_ms + LAG_MS).saturating_sub(trace::lag_ms(age));
        deflection.at_ms = aligned_ms.max(self.refractory_until_ms);
        let cycle_ms = deflection.at_ms + REFRACTORY_MS - self.refractory_until_ms;
        self.refractory_until_ms = deflection.at_ms + REFRACTORY_MS;
        if !deflection.is_ventricular && cycle_ms >= p_wave::CLEAR_OF_T_WAVE_MS {
            deflection.p_wave = self.p_wave.push(&self.trace, age, deflection.size_uv);
        }
        let is_sensed = reaches_sensitivity(deflection.at_ms);
        Some(if is_sensed { Finding::Beat(deflection) } else { Finding::Other(deflection) })
    }

    fn peak_to_peak_uv(&self) -> f32 {
        let around = (JUDGED_AGE - 15..=JUDGED_AGE + 15).map(|age| self.trace.uv(age));
        around.clone().fold(f32::MIN, larger) - around.fold(f32::MAX, smaller)
    }
}
