//! Fits a network by Adam on the logistic loss.

use latido_analysis::learning::{Network, UNITS};

use crate::random::Random;

const BATCH: usize = 128;

pub struct Example {
    pub features: Vec<f32>,
    pub truth: bool,
    pub weight: f32,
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

pub fn fit(examples: &[Example], recipe: Recipe) -> Network {
    let width = examples.first().map_or(0, |example| example.features.len());
    let average = |value: &dyn Fn(&Example) -> f32| {
        (examples.iter().map(|e| f64::from(value(e))).sum::<f64>() / examples.len() as f64) as f32
    };
    let scale = |i: usize| {
        let mean = average(&|e| e.features[i]);
        (mean, average(&|e| (e.features[i] - mean).powi(2)).sqrt() + 1e-3)
    };
    let scales: Vec<(f32, f32)> = (0..width).map(scale).collect();
    let mean_weight = average(&|e| e.weight);

    let mut random = Random::new(1);
    let mut gradient = Network { input: vec![[0.0; UNITS]; width], ..Network::default() };
    let mut network = gradient.clone();
    weights(&mut network).for_each(|weight| *weight = random.between(-0.25, 0.25));
    let mut moments = vec![(0.0_f32, 0.0_f32); weights(&mut network).count()];
    let mut features = vec![0.0; width];
    for step in 0..recipe.steps {
        for _ in 0..BATCH {
            let example = random.pick(examples);
            for ((slot, value), (mean, spread)) in
                features.iter_mut().zip(&example.features).zip(&scales)
            {
                *slot = (value - mean) / spread + recipe.jitter * random.between(-1.73, 1.73);
            }
            let weight = example.weight / mean_weight / BATCH as f32;
            network.add_gradient(&mut gradient, &features, example.truth, weight, recipe.members);
        }
        let rate =
            0.01 * (1.0 - step as f32 / recipe.steps as f32) * (step as f32 / 100.0).min(1.0);
        for ((weight, slope), (mean, square)) in
            weights(&mut network).zip(weights(&mut gradient)).zip(&mut moments)
        {
            // The small constant keeps the weights of idle units from becoming slow subnormals.
            let slope = std::mem::take(slope) + recipe.decay * *weight + 1e-12;
            *mean += 0.1 * (slope - *mean);
            *square += 0.01 * (slope * slope - *square);
            *weight -= rate * *mean / (square.sqrt() + 1e-6);
        }
    }

    // The mean of the members, and on features as they are measured.
    network.output = network.output.map(|weight| weight / recipe.members as f32);
    for (row, (mean, spread)) in network.input.iter_mut().zip(scales) {
        *row = row.map(|weight| weight / spread);
        network.bias.iter_mut().zip(*row).for_each(|(bias, weight)| *bias -= weight * mean);
    }
    network
}

fn weights(network: &mut Network) -> impl Iterator<Item = &mut f32> {
    let Network { input, bias, output, output_bias } = network;
    input.as_flattened_mut().iter_mut().chain(bias).chain(output).chain([output_bias])
}
