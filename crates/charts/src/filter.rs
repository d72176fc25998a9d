//! Display filters. They work on a copy of the samples in view, and never on the recording.
//!
//! Each runs forwards and then backwards, which cancels its delay: waves stay where they are, and
//! the baseline filter does not tilt the ST segment as a one-way filter would.

use std::f32::consts::SQRT_2;

use latido_signal::section::{Responses, Section};

/// Signal to include on each side of the view, in which the filters settle.
pub(crate) const SETTLING_S: f64 = 4.0;
/// Two passes move a Butterworth filter's half-power point inwards by this factor.
const TWO_PASSES: f64 = 0.802;
const BASELINE_HZ: f64 = 0.5;
const MUSCLE_HZ: f64 = 40.0;
/// Wide enough for the drift of the mains, and for a recorder's clock that is a little off.
const NOTCH_Q: f32 = 10.0;

/// Which filters are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    /// Removes wander under 0.5 Hz.
    pub baseline: bool,
    /// Removes hum at this frequency.
    pub mains_hz: Option<u8>,
    /// Removes muscle noise over 40 Hz.
    pub muscle: bool,
}

impl Filter {
    /// The filters that are on, in words; `None` if none is.
    pub(crate) fn text(self) -> Option<String> {
        let parts = [
            self.baseline.then(|| format!("{BASELINE_HZ} Hz high-pass")),
            self.mains_hz.map(|hz| format!("{hz} Hz notch")),
            self.muscle.then(|| format!("{MUSCLE_HZ} Hz low-pass")),
        ];
        parts.into_iter().flatten().reduce(|all, part| format!("{all}, {part}"))
    }

    /// Filters each stretch between missing samples on its own.
    pub(crate) fn apply(self, samples_mv: &mut [f32], rate_hz: f64) {
        let stages = [
            self.baseline.then_some((Stage::HighPass, BASELINE_HZ * TWO_PASSES)),
            self.mains_hz.map(|hz| (Stage::Notch, hz.into())),
            self.muscle.then_some((Stage::LowPass, MUSCLE_HZ / TWO_PASSES)),
        ];
        // A frequency that the samples cannot hold needs no removing.
        for (stage, hz) in stages.into_iter().flatten().filter(|&(_, hz)| hz < 0.48 * rate_hz) {
            let damping = if stage == Stage::Notch { 1.0 / NOTCH_Q } else { SQRT_2 };
            let section = Section::new(hz as f32, damping, rate_hz as f32);
            // A run may start on an R wave, which is no level for the baseline to start from.
            let lead_in = if stage == Stage::HighPass { rate_hz.ceil() as usize } else { 1 };
            for run in samples_mv.split_mut(|mv| mv.is_nan()) {
                stage.run(section, mean(run.iter().take(lead_in)), run.iter_mut());
                stage.run(section, mean(run.iter().rev().take(lead_in)), run.iter_mut().rev());
            }
        }
    }
}

pub(crate) fn mean<'a>(values: impl Iterator<Item = &'a f32>) -> f64 {
    let known = values.filter(|value| !value.is_nan());
    let (sum, count) = known.fold((0.0, 0.0), |(sum, count), &v| (sum + f64::from(v), count + 1.0));
    sum / f64::max(count, 1.0)
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    HighPass,
    Notch,
    LowPass,
}

impl Stage {
    /// Filters `samples` as if they had stood at `level` for ever before.
    fn run<'a>(self, mut section: Section, level: f64, samples: impl Iterator<Item = &'a mut f32>) {
        let level = level as f32;
        for sample in samples {
            let Responses { low, high, .. } = section.push(*sample - level);
            *sample = match self {
                Self::HighPass => high,
                Self::Notch => level + low + high,
                Self::LowPass => level + low,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    const RATE_HZ: f64 = 500.0;
    const ALL: Filter = Filter { baseline: true, mains_hz: Some(50), muscle: true };
    const NONE: Filter = Filter { baseline: false, mains_hz: None, muscle: false };

    fn gain(filter: Filter, hz: f64) -> f32 {
        let mut samples: Vec<f32> =
            (0..30_000).map(|i| (TAU * hz * f64::from(i) / RATE_HZ).cos() as f32).collect();
        filter.apply(&mut samples, RATE_HZ);
        samples[10_000..20_000].iter().fold(0.0, |peak, mv| mv.abs().max(peak))
    }

    #[wasm_bindgen_test]
    fn the_corners_are_where_the_labels_say() {
        assert!((gain(Filter { baseline: true, ..NONE }, 0.5) - 0.707).abs() < 0.02);
        assert!((gain(Filter { muscle: true, ..NONE }, 40.0) - 0.707).abs() < 0.02);
        assert!(gain(Filter { mains_hz: Some(60), ..NONE }, 60.2) < 0.01);
        assert!(gain(ALL, 0.1) < 0.01 && gain(ALL, 10.0) > 0.99);
    }

    #[wasm_bindgen_test]
    fn a_wave_stays_where_it_is() {
        let mut samples: Vec<f32> =
            (-5000..5000).map(|i| (-(i as f32 / 8.0).powi(2)).exp()).collect();
        ALL.apply(&mut samples, RATE_HZ);
        assert!((1..2000).all(|i| (samples[5000 - i] - samples[5000 + i]).abs() < 1e-4));
    }

    #[wasm_bindgen_test]
    fn a_step_across_a_gap_makes_no_wave() {
        let mut samples = [[300.0; 1000], [f32::NAN; 1000], [-40.0; 1000]].concat();
        ALL.apply(&mut samples, RATE_HZ);
        assert_eq!(samples.iter().filter(|mv| mv.is_nan()).count(), 1000);
        assert!(samples.iter().all(|mv| mv.is_nan() || mv.abs() < 1e-3));
    }
}
