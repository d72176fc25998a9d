//! The small networks that weigh measured features against each other.

use std::sync::LazyLock;

use crate::{classify, detect, dsp, fibrillation, summary};

/// Rectified units in the one hidden layer.
pub const UNITS: usize = 32;

/// From `N` features to log odds.
#[derive(Clone, Debug)]
pub struct Network<const N: usize> {
    pub input: [[f32; UNITS]; N],
    pub bias: [f32; UNITS],
    pub output: [f32; UNITS],
    pub output_bias: f32,
}

impl<const N: usize> Network<N> {
    /// Takes the weights in the order of the fields.
    pub fn from_weights(mut next: impl FnMut() -> f32) -> Self {
        let mut row = || std::array::from_fn(|_| next());
        let (input, bias, output) = (std::array::from_fn(|_| row()), row(), row());
        Self { input, bias, output, output_bias: next() }
    }

    fn parse(text: &str) -> Self {
        let mut weights = weights(text);
        Self::from_weights(|| weights.next().unwrap_or(0.0))
    }

    #[inline]
    pub fn hidden(&self, features: &[f32; N]) -> [f32; UNITS] {
        let mut sums = self.bias;
        for (row, feature) in self.input.iter().zip(features) {
            for unit in 0..UNITS {
                sums[unit] += row[unit] * feature;
            }
        }
        for sum in &mut sums {
            *sum = dsp::greater(*sum, 0.0);
        }
        sums
    }

    pub fn log_odds(&self, features: &[f32; N]) -> f32 {
        self.output_bias + dsp::dot(&self.hidden(features), &self.output)
    }
}

fn weights(text: &str) -> impl Iterator<Item = f32> {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).map_while(|word| word.parse().ok())
}

/// Every network that the analysis uses.
#[derive(Clone, Debug)]
pub struct Networks {
    /// Is this peak of one lead a QRS?
    pub qrs: Network<{ detect::LEAD_FEATURES }>,
    /// Given every lead and the rhythm around it, is this peak a beat?
    pub beat: Network<{ detect::RHYTHM_FEATURES }>,
    /// Is this beat ventricular?
    pub ventricular: Network<{ classify::FEATURES }>,
    /// Is this stretch of one lead ventricular fibrillation or flutter?
    pub vf: Network<{ fibrillation::FEATURES }>,
    /// Are the intervals around this one those of atrial fibrillation?
    pub af: Network<{ summary::af::FEATURES }>,
}

const QRS: &str = include_str!("../models/qrs.txt");
const BEAT: &str = include_str!("../models/beat.txt");
const VENTRICULAR: &str = include_str!("../models/ventricular.txt");
const VF: &str = include_str!("../models/vf.txt");
const AF: &str = include_str!("../models/af.txt");

/// The networks in `models/`, which `examples/train.rs` writes.
pub static FITTED: LazyLock<Networks> = LazyLock::new(|| Networks {
    qrs: Network::parse(QRS),
    beat: Network::parse(BEAT),
    ventricular: Network::parse(VENTRICULAR),
    vf: Network::parse(VF),
    af: Network::parse(AF),
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_holds_exactly_the_weights_of_its_network() {
        for (text, features) in [
            (QRS, FITTED.qrs.input.len()),
            (BEAT, FITTED.beat.input.len()),
            (VENTRICULAR, FITTED.ventricular.input.len()),
            (VF, FITTED.vf.input.len()),
            (AF, FITTED.af.input.len()),
        ] {
            assert_eq!(weights(text).filter(|w| w.is_finite()).count(), (features + 2) * UNITS + 1);
        }
    }
}
