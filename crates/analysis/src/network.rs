//! The small networks that weigh measured features against each other.

use std::fmt;
use std::ops::{Index, IndexMut};
use std::sync::LazyLock;

use crate::dsp;

/// Rectified units in the one hidden layer.
pub const UNITS: usize = 32;

/// A question that the analysis puts to a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Is this peak of one lead a QRS?
    Qrs,
    /// Given every lead and the rhythm around it, is this peak a beat?
    Beat,
    /// Is this beat ventricular?
    Ventricular,
    /// Is this stretch of one lead ventricular fibrillation or flutter?
    Vf,
    /// Are the intervals around this one those of atrial fibrillation?
    Af,
    /// Is this beat supraventricular and premature?
    Premature,
    /// Given the intervals and the atria's own signal, is this atrial fibrillation?
    AfSignal,
    /// Given the same, is it atrial flutter?
    Flutter,
    /// Is this short recording too noisy to read?
    Noisy,
    /// Is this short recording, which is readable and not AF, other than normal?
    Other,
}

macro_rules! models {
    ($($stage:ident => $name:literal,)*) => {
        [$((Stage::$stage, $name, include_str!(concat!("../models/", $name, ".txt"))),)*]
    };
}

/// Each stage with the name and contents of its file, in the order in which they are fitted.
static MODELS: &[(Stage, &str, &str)] = &models![
    Qrs => "qrs",
    Beat => "beat",
    Ventricular => "ventricular",
    Vf => "vf",
    Af => "af",
    Premature => "premature",
    AfSignal => "af-signal",
    Flutter => "flutter",
    Noisy => "noisy",
    Other => "other",
];

impl Stage {
    /// Every stage with its name. Each may depend on those before it.
    pub fn all() -> impl Iterator<Item = (Self, &'static str)> {
        MODELS.iter().map(|&(stage, name, _)| (stage, name))
    }
}

/// From features to log odds.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// The units' weights for each feature.
    pub input: Vec<[f32; UNITS]>,
    /// Of each unit.
    pub bias: [f32; UNITS],
    /// The weight of each unit in the result.
    pub output: [f32; UNITS],
    /// Added to the result.
    pub output_bias: f32,
}

impl Network {
    /// Reads what `Display` wrote.
    pub fn parse(text: &str) -> Option<Self> {
        let words =
            text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
        let weights: Vec<f32> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let ([input @ .., bias, output], &[output_bias]) = weights.as_chunks() else { return None };
        Some(Self { input: input.to_vec(), bias: *bias, output: *output, output_bias })
    }

    #[inline]
    fn hidden(&self, features: &[f32]) -> [f32; UNITS] {
        debug_assert_eq!(features.len(), self.input.len());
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

    /// The log odds that the answer is yes.
    pub fn log_odds(&self, features: &[f32]) -> f32 {
        self.output_bias + dsp::dot(&self.hidden(features), &self.output)
    }

    /// Adds the gradient of one example's logistic loss, times `weight`. The units count as so many
    /// `members`, each of which answers on its own.
    pub fn add_gradient(
        &self,
        gradient: &mut Self,
        features: &[f32],
        truth: bool,
        weight: f32,
        members: usize,
    ) {
        let hidden = self.hidden(features);
        let mut slopes = [0.0; UNITS];
        let size = UNITS / members;
        for units in (0..members).map(|member| member * size..(member + 1) * size) {
            let log_odds =
                self.output_bias + dsp::dot(&hidden[units.clone()], &self.output[units.clone()]);
            let error = weight * (dsp::probability(log_odds.clamp(-20.0, 20.0)) - f32::from(truth));
            gradient.output_bias += error;
            for unit in units {
                slopes[unit] = if hidden[unit] > 0.0 { error * self.output[unit] } else { 0.0 };
                gradient.output[unit] += error * hidden[unit];
                gradient.bias[unit] += slopes[unit];
            }
        }
        for (row, feature) in gradient.input.iter_mut().zip(features) {
            for unit in 0..UNITS {
                row[unit] += slopes[unit] * feature;
            }
        }
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# Written by scripts/train: a row for each feature, then the hidden biases,")?;
        writeln!(f, "# the output weights and the output bias.")?;
        for row in self.input.iter().chain([&self.bias, &self.output]) {
            writeln!(f, "{}", row.map(|weight| format!("{weight:.4}")).join(" "))?;
        }
        writeln!(f, "{:.4}", self.output_bias)
    }
}

/// A network for each [`Stage`].
#[derive(Clone, Debug)]
pub struct Networks(Vec<Network>);

impl Index<Stage> for Networks {
    type Output = Network;

    fn index(&self, stage: Stage) -> &Network {
        &self.0[stage as usize]
    }
}

impl IndexMut<Stage> for Networks {
    fn index_mut(&mut self, stage: Stage) -> &mut Network {
        &mut self.0[stage as usize]
    }
}

/// The networks in `models/`.
pub static FITTED: LazyLock<Networks> = LazyLock::new(|| {
    Networks(MODELS.iter().map(|(.., text)| Network::parse(text).unwrap_or_default()).collect())
});

/// The AF network of release 0.1.0.
pub static FIRST_AF: LazyLock<Network> = LazyLock::new(|| {
    Network::parse(include_str!("../models/af-edition-1.txt")).unwrap_or_default()
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_reads_as_its_stage_and_is_written_back_unchanged() {
        for &(stage, name, text) in MODELS {
            assert_eq!(FITTED[stage].to_string(), text, "{name}");
        }
    }
}
