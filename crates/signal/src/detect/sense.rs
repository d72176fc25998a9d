//! Finds QRS complexes: peaks of slope that stand above a threshold falling from the last beat.

use super::REFRACTORY_MS;
use crate::history::History;
use crate::sample::PERIOD_MS;

/// Passes 10–25 Hz, where a QRS is strong and P and T waves are weak, and cancels mains hum.
const SLOPE_TAPS: [f32; 18] =
    [-1., -2., -3., -4., -4., -1., 2., 5., 8., 8., 5., 2., -1., -4., -4., -3., -2., -1.];
const ENVELOPE_SAMPLES: usize = 24;
const MIN_STRENGTH_UV: f32 = 10.0;
/// A T wave comes within this time of its beat.
const T_WAVE_MS: u64 = 380;

#[derive(Clone, Copy, Debug, Default)]
struct Peak {
    at_ms: u64,
    strength_uv: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sensor {
    slopes_uv: [f32; ENVELOPE_SAMPLES],
    previous_envelope_uv: f32,
    candidate: Option<Peak>,
    last_beat: Peak,
    typical_strength_uv: f32,
}

impl Sensor {
    /// Returns the time of a beat once the refractory period shows no stronger peak.
    pub fn push(
        &mut self,
        now_ms: u64,
        history: &History,
        sensitivity_uv: Option<u16>,
    ) -> Option<u64> {
        let microvolts = |age| history.back(age).map_or(0.0, |sample| sample.microvolts());
        let slope: f32 = SLOPE_TAPS.iter().zip(0..).map(|(tap, age)| tap * microvolts(age)).sum();
        self.slopes_uv.rotate_right(1);
        self.slopes_uv[0] = slope / 28.0;
        let energy: f32 = self.slopes_uv.iter().map(|slope| slope * slope).sum();
        let strength_uv = libm::sqrtf(energy / ENVELOPE_SAMPLES as f32);

        let rising = strength_uv > core::mem::replace(&mut self.previous_envelope_uv, strength_uv);
        if rising && self.candidate.is_none_or(|peak| strength_uv > peak.strength_uv) {
            self.candidate = Some(Peak { at_ms: now_ms, strength_uv });
        }
        let peak = self.candidate.take_if(|peak| now_ms >= peak.at_ms + REFRACTORY_MS)?;

        let peak_age = ((now_ms - peak.at_ms) / PERIOD_MS) as usize;
        let (r_age, r_uv) = (peak_age..peak_age + ENVELOPE_SAMPLES + SLOPE_TAPS.len() / 2)
            .map(|age| (age, microvolts(age).abs()))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        if peak.strength_uv < self.threshold_uv(peak.at_ms)
            || r_uv < f32::from(sensitivity_uv.unwrap_or(0))
        {
            return None;
        }
        self.learn(peak);
        Some(now_ms.saturating_sub(r_age as u64 * PERIOD_MS))
    }

    fn threshold_uv(&self, at_ms: u64) -> f32 {
        let threshold_uv = match at_ms - self.last_beat.at_ms {
            ..T_WAVE_MS => 0.5 * self.last_beat.strength_uv,
            T_WAVE_MS..1200 => 0.33 * self.typical_strength_uv,
            1200..2500 => 0.2 * self.typical_strength_uv,
            _ => 0.1 * self.typical_strength_uv,
        };
        threshold_uv.max(MIN_STRENGTH_UV)
    }

    fn learn(&mut self, beat: Peak) {
        let typical_uv = self.typical_strength_uv;
        self.typical_strength_uv = if beat.strength_uv > 3.0 * typical_uv {
            beat.strength_uv * 0.7
        } else {
            typical_uv + (beat.strength_uv - typical_uv) / 6.0
        };
        self.last_beat = beat;
    }
}
