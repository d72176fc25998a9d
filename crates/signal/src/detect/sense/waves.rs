//! Counts the waves of ventricular fibrillation and flutter, which have no QRS to find.

use crate::detect::maths::{follow, larger};

/// The smallest swing that counts, as a fraction of the mean.
const HYSTERESIS: f32 = 0.2;
const MIN_SWING_UV: f32 = 4.0;
/// Fibrillation so coarse that half a wave lasts this many samples has both halves counted, as a
/// defibrillator's rectifier would. Otherwise it would pass for a normal rate.
const SLOW_HALF_WAVE: u8 = 52;
/// Waves whose lengths agree to within this many samples have a true rate, and count once.
const STEADY: u16 = 6;

/// A wave that counts as a beat.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    /// It is one of a slow flutter, which is a tachycardia whatever its rate.
    pub is_slow_flutter: bool,
}

/// A band-pass of about 3–8 Hz, then a comparator that follows the size of the waves.
#[derive(Clone, Debug, Default)]
pub struct Waves {
    baseline_uv: f32,
    smoothed_uv: [f32; 2],
    mean_swing_uv: f32,
    is_high: bool,
    samples_since_swing: u8,
    /// The lengths of the last half waves, newest first.
    halves: [u8; 4],
}

impl Waves {
    /// The wave that counts at this sample. Half waves do only if `is_certain` of fibrillation.
    pub fn push(&mut self, input_uv: f32, is_certain: bool) -> Option<Wave> {
        // The constant keeps a flat line from decaying into subnormal numbers, which are slow.
        let input_uv = input_uv + 1.0;
        follow(&mut self.baseline_uv, input_uv, 0.12);
        let [first, second] = &mut self.smoothed_uv;
        follow(first, input_uv - self.baseline_uv + 1e-3, 0.2);
        follow(second, *first, 0.2);
        follow(&mut self.mean_swing_uv, second.abs(), 0.015);

        let threshold_uv = larger(HYSTERESIS * self.mean_swing_uv, MIN_SWING_UV);
        let was_high = self.is_high;
        self.is_high = *second > if was_high { -threshold_uv } else { threshold_uv };
        self.samples_since_swing = self.samples_since_swing.saturating_add(1);
        if self.is_high == was_high {
            return None;
        }
        let [b, c, d, _] = self.halves;
        self.halves = [core::mem::take(&mut self.samples_since_swing), b, c, d];
        let [a, b, c, d] = self.halves.map(u16::from);
        let is_slow = is_certain && a.max(b) >= SLOW_HALF_WAVE.into();
        let is_steady = (a + b).abs_diff(c + d) <= STEADY;
        (self.is_high || (is_slow && !is_steady)).then_some(Wave { is_slow_flutter: is_slow })
    }
}
