//! Fits a network by Adam on the logistic loss, and writes it down.

use std::fmt::Write;

use super::random::Random;
use crate::dsp;
use crate::network::{Network, UNITS};

const BATCH: usize = 128;

#[derive(Clone, Copy)]
pub struct Example<const N: usize> {
    pub features: [f32; N],
    pub truth: bool,
    pub weight: f32,
    pub fold: usize,
}

#[derive(Clone, Copy)]
pub struct Recipe {
    pub steps: usize,
    /// The hidden units are fitted as this many separate networks, whose mean is steadier.
    pub members: usize,
    /// The pull of every weight towards zero.
    pub decay: f32,
    /// Noise added to each feature, in standard deviations, so that no one patient is learnt.
    pub jitter: f32,
}

/// Fits to the examples outside the `held_out` fold.
pub fn fit<const N: usize>(
    examples: &[Example<N>],
    held_out: Option<usize>,
    recipe: Recipe,
) -> Network<N> {
    let examples: Vec<&Example<N>> = examples.iter().filter(|e| Some(e.fold) != held_out).collect();
    let average = |value: &dyn Fn(&Example<N>) -> f32| {
        (examples.iter().map(|e| f64::from(value(e))).sum::<f64>() / examples.len() as f64) as f32
    };
    let means: [f32; N] = std::array::from_fn(|i| average(&|e| e.features[i]));
    let spreads: [f32; N] =
        std::array::from_fn(|i| average(&|e| (e.features[i] - means[i]).powi(2)).sqrt() + 1e-3);
    let mean_weight = average(&|e| e.weight);

    let mut random = Random::new(1);
    let mut network = Network::<N>::from_weights(|| random.between(-0.25, 0.25));
    let mut moments = vec![(0.0_f32, 0.0_f32); weights(&mut network).count()];
    for step in 0..recipe.steps {
        let mut gradient = Network::<N>::from_weights(|| 0.0);
        for _ in 0..BATCH {
            let example = random.pick(&examples);
            let features = std::array::from_fn(|i| {
                (example.features[i] - means[i]) / spreads[i]
                    + recipe.jitter * random.between(-1.73, 1.73)
            });
            let weight = example.weight / mean_weight / BATCH as f32;
            add_gradient(&mut gradient, &network, &features, example.truth, weight, recipe.members);
        }
        let rate =
            0.01 * (1.0 - step as f32 / recipe.steps as f32) * (step as f32 / 100.0).min(1.0);
        for ((weight, slope), (mean, square)) in
            weights(&mut network).zip(weights(&mut gradient)).zip(&mut moments)
        {
            // The small constant keeps the weights of idle units from becoming slow subnormals.
            let slope = *slope + recipe.decay * *weight + 1e-12;
            *mean += 0.1 * (slope - *mean);
            *square += 0.01 * (slope * slope - *square);
            *weight -= rate * *mean / (square.sqrt() + 1e-6);
        }
    }

    // The mean of the members, and on features as they are measured.
    network.output = network.output.map(|weight| weight / recipe.members as f32);
    for ((row, mean), spread) in network.input.iter_mut().zip(means).zip(spreads) {
        *row = row.map(|weight| weight / spread);
        network.bias.iter_mut().zip(*row).for_each(|(bias, weight)| *bias -= weight * mean);
    }
    network
}

fn add_gradient<const N: usize>(
    gradient: &mut Network<N>,
    network: &Network<N>,
    features: &[f32; N],
    truth: bool,
    weight: f32,
    members: usize,
) {
    let hidden = network.hidden(features);
    let mut errors = [0.0; UNITS];
    let size = UNITS / members;
    for units in (0..members).map(|member| member * size..(member + 1) * size) {
        let log_odds =
            network.output_bias + dsp::dot(&hidden[units.clone()], &network.output[units.clone()]);
        let error = weight * (dsp::probability(log_odds.clamp(-20.0, 20.0)) - f32::from(truth));
        errors[units].fill(error);
        gradient.output_bias += error;
    }
    let slopes: [f32; UNITS] = std::array::from_fn(|unit| {
        if hidden[unit] > 0.0 { errors[unit] * network.output[unit] } else { 0.0 }
    });
    for unit in 0..UNITS {
        gradient.output[unit] += errors[unit] * hidden[unit];
        gradient.bias[unit] += slopes[unit];
    }
    for (row, feature) in gradient.input.iter_mut().zip(features) {
        row.iter_mut().zip(slopes).for_each(|(weight, slope)| *weight += slope * feature);
    }
}

fn weights<const N: usize>(network: &mut Network<N>) -> impl Iterator<Item = &mut f32> {
    let Network { input, bias, output, output_bias } = network;
    input.as_flattened_mut().iter_mut().chain(bias).chain(output).chain([output_bias])
}

/// The contents of the network's file in `models/`.
pub fn to_text<const N: usize>(network: &Network<N>) -> String {
    let mut text = String::from(
        "# Written by examples/train.rs: a row for each feature, then the hidden biases,\n\
         # the output weights and the output bias.",
    );
    for (i, weight) in weights(&mut network.clone()).enumerate() {
        let _ = write!(text, "{}{weight:.4}", if i % UNITS == 0 { '\n' } else { ' ' });
    }
    text + "\n"
}
