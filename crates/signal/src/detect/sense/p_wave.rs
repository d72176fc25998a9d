//! Looks for a P wave: something before the QRS that is the same from beat to beat.

use super::trace::Trace;
use crate::detect::maths::{dot, follow, normalised};

/// Slopes over 16 ms each, from 285 to 90 ms before the middle of the QRS.
const POINTS: usize = 12;
const STRIDE: usize = 4;
const NEAREST: usize = 23;
/// After a shorter cycle the last T wave lies where the P wave is looked for. Early beats would then
/// spoil the likeness of the others, and make frequent ectopy look like AF.
pub const CLEAR_OF_T_WAVE_MS: u64 = 560;

#[derive(Clone, Debug, Default)]
pub struct PWave {
    usual: [f32; POINTS],
}

impl PWave {
    /// How well the signal before the beat of this age correlates with that before earlier ones.
    /// `None` if it is too steep for a P wave, and so is noise or the start of a wide QRS.
    pub fn push(&mut self, trace: &Trace, age: usize, qrs_uv: f32) -> Option<f32> {
        let slopes: [f32; POINTS] = core::array::from_fn(|point| {
            let age = age + NEAREST + point * STRIDE;
            trace.smooth_uv(age) - trace.smooth_uv(age + STRIDE)
        });
        if slopes.iter().any(|slope| slope.abs() > 0.25 * qrs_uv) {
            return None;
        }
        let shape = normalised(detrended(slopes));
        let correlation = dot(&shape, &normalised(self.usual));
        self.usual.iter_mut().zip(shape).for_each(|(mean, slope)| follow(mean, slope, 0.2));
        Some(correlation)
    }
}

/// Takes out the straight line, which is the tail of the last T wave and recurs in AF too.
fn detrended(slopes: [f32; POINTS]) -> [f32; POINTS] {
    let ramp = normalised::<POINTS>(core::array::from_fn(|i| i as f32 - (POINTS - 1) as f32 / 2.0));
    let (mean, tilt) = (slopes.iter().sum::<f32>() / POINTS as f32, dot(&slopes, &ramp));
    core::array::from_fn(|i| slopes[i] - mean - tilt * ramp[i])
}
