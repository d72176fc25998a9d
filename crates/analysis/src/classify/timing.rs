//! How early each beat comes, and how long the wait after it is.

use crate::dsp::{self, octaves};
use crate::lead::RATE_HZ;

/// A longer interval is a gap or a pause, and says nothing more of the beats at its ends.
const LONGEST_S: f32 = 2.5;

pub struct Timing {
    pub before_s: f32,
    pub after_s: f32,
    /// The interval of the underlying rhythm.
    pub usual_s: f32,
    /// How far the intervals nearby typically lie from it, as a share.
    pub unevenness: f32,
}

impl Timing {
    /// In octaves; positive if premature.
    pub fn earliness(&self) -> f32 {
        octaves(self.usual_s / self.before_s).clamp(-1.0, 1.5)
    }

    /// In octaves; positive if the next beat is late.
    pub fn pause(&self) -> f32 {
        octaves(self.after_s / self.usual_s).clamp(-1.5, 1.0)
    }

    pub fn features(&self) -> [f32; 4] {
        [self.earliness(), self.pause(), octaves(self.before_s), octaves(self.unevenness + 0.03)]
    }
}

pub fn measure(centres: &[usize]) -> Vec<Timing> {
    let interval_s =
        |pair: &[usize]| ((pair[1] - pair[0]) as f32 / RATE_HZ as f32).clamp(0.1, LONGEST_S);
    let intervals_s: Vec<f32> = centres.windows(2).map(interval_s).collect();
    // A premature beat and the pause after it average to the underlying interval.
    let pairs_s: Vec<f32> = intervals_s.windows(2).map(dsp::mean).collect();
    let usual_s = dsp::running_median(&pairs_s, 10);
    let deviations = dsp::combine(&intervals_s, &usual_s, |s, usual_s| (s / usual_s - 1.0).abs());
    let unevenness = dsp::running_median(&deviations, 10);
    let timing = |i: usize| {
        let nearest = |values: &[f32]| values.get(i.saturating_sub(1)).or(values.last()).copied();
        let usual_s = nearest(&usual_s).unwrap_or(1.0);
        Timing {
            before_s: intervals_s.get(i.wrapping_sub(1)).copied().unwrap_or(usual_s),
            after_s: intervals_s.get(i).copied().unwrap_or(usual_s),
            usual_s,
            unevenness: nearest(&unevenness).unwrap_or(0.0),
        }
    };
    (0..centres.len()).map(timing).collect()
}
