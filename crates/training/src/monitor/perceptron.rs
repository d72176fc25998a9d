//! Fits a perceptron by Adam, and packs it in the form that the firmware runs.

use latido_signal::detect::model::{MAX_WIDTH, OUTPUTS};

use crate::random::Random;

const BATCH: usize = 128;
const PEAK_RATE: f32 = 4e-3;
const WEIGHT_DECAY: f32 = 0.03;
/// Examples already this close to right are mostly skipped, and the rest of them count for more.
const EASY_ERROR: f32 = 0.01;
const EASY_KEPT: f32 = 0.2;

type Row = [f32; MAX_WIDTH];
/// The right answers; `None` where the truth is not known.
pub type Targets = [Option<bool>; OUTPUTS];

/// One stage's training set.
#[derive(Default)]
pub struct Examples {
    width: usize,
    rows: Vec<(Row, Targets)>,
}

impl Examples {
    pub fn push(&mut self, inputs: &[f32], targets: Targets) {
        if targets.iter().any(Option::is_some) {
            self.width = inputs.len();
            self.rows
                .push((std::array::from_fn(|i| inputs.get(i).copied().unwrap_or(0.0)), targets));
        }
    }
}

/// A row of weights for each input, and a last row of biases. Columns past `units` stay zero.
#[derive(Clone)]
struct Layer {
    units: usize,
    rows: Vec<Row>,
}

impl Layer {
    fn zeroed(&self) -> Self {
        Self { units: self.units, rows: vec![[0.0; MAX_WIDTH]; self.rows.len()] }
    }

    fn forward(&self, inputs: &Row) -> Row {
        let (weights, biases) = self.rows.split_at(self.rows.len() - 1);
        let mut sums = biases[0];
        weights.iter().zip(inputs).for_each(|(row, &input)| add_scaled(&mut sums, row, input));
        sums
    }

    fn pack(&self, bytes: &mut Vec<u8>) {
        let (weights, biases) = self.rows.split_at(self.rows.len() - 1);
        bytes.push(self.units as u8);
        for unit in 0..self.units {
            let scale = weights.iter().map(|row| row[unit].abs()).fold(1e-9, f32::max) / 127.0;
            bytes.extend([scale, biases[0][unit]].into_iter().flat_map(f32::to_le_bytes));
            bytes.extend(
                weights.iter().map(|row| ((row[unit] / scale).round() as i8).cast_unsigned()),
            );
        }
    }
}

fn add_scaled(sums: &mut Row, row: &Row, scale: f32) {
    sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += scale * value);
}

/// Sums in 16 lanes, an order that the compiler can keep in vector registers.
fn dot(a: &Row, b: &Row) -> f32 {
    let lane = |lane| (lane..MAX_WIDTH).step_by(16).map(|i| a[i] * b[i]).sum::<f32>();
    let lanes: [f32; 16] = std::array::from_fn(lane);
    let halves: [f32; 4] =
        std::array::from_fn(|i| lanes[i] + lanes[i + 4] + lanes[i + 8] + lanes[i + 12]);
    halves.iter().sum()
}

/// Fits a perceptron with two hidden layers by showing it about `showings` examples.
pub fn fit(
    examples: &mut Examples,
    hidden: [usize; 2],
    showings: usize,
    random: &mut Random,
) -> Vec<u8> {
    let shapes = [(examples.width, hidden[0]), (hidden[0], hidden[1]), (hidden[1], OUTPUTS)];
    let mut layers = shapes.map(|(inputs, units)| {
        let spread = (1.0 / inputs as f32).sqrt();
        let mut weight = |unit| if unit < units { spread * random.normal() } else { 0.0 };
        Layer { units, rows: (0..=inputs).map(|_| std::array::from_fn(&mut weight)).collect() }
    });
    let zeroed = layers.each_ref().map(Layer::zeroed);
    let (mut gradients, mut means, mut squares) = (zeroed.clone(), zeroed.clone(), zeroed);

    let epochs = showings.div_ceil(examples.rows.len().max(1));
    let steps = epochs * examples.rows.len().div_ceil(BATCH);
    let (mut step, mut loss) = (0, 0.0);
    for _ in 0..epochs {
        random.shuffle(&mut examples.rows);
        loss = 0.0;
        for batch in examples.rows.chunks(BATCH) {
            for (inputs, targets) in batch {
                loss += f64::from(backpropagate(&layers, inputs, targets, &mut gradients, random));
            }
            step += 1;
            let rate = PEAK_RATE * (step as f32 / 500.0).min(1.0 - step as f32 / steps as f32);
            for index in 0..layers.len() {
                let moments = [&mut means[index], &mut squares[index]];
                adam(&mut layers[index], &mut gradients[index], moments, rate);
            }
        }
    }
    let count = examples.rows.len();
    eprintln!("  {count} examples, {epochs} epochs, loss {:.4}", loss / count as f64);
    let mut bytes = Vec::new();
    layers.iter().for_each(|layer| layer.pack(&mut bytes));
    bytes
}

/// Adds one example's gradient of the cross-entropy, and returns that cross-entropy.
fn backpropagate(
    layers: &[Layer; 3],
    inputs: &Row,
    targets: &Targets,
    gradients: &mut [Layer; 3],
    random: &mut Random,
) -> f32 {
    let first = layers[0].forward(inputs).map(|sum| sum.max(0.0));
    let second = layers[1].forward(&first).map(|sum| sum.max(0.0));
    let log_odds = layers[2].forward(&second);

    let (mut errors, mut loss) = ([0.0; MAX_WIDTH], 0.0);
    for ((error, log_odds), target) in errors.iter_mut().zip(log_odds).zip(targets) {
        if let Some(target) = target {
            *error = 1.0 / (1.0 + (-log_odds.max(-30.0)).exp()) - f32::from(*target);
            loss -= (1.0 - error.abs()).max(1e-6).ln();
        }
    }
    if errors[..OUTPUTS].iter().all(|error| error.abs() < EASY_ERROR) {
        if !random.chance(EASY_KEPT) {
            return loss;
        }
        errors = errors.map(|error| error / EASY_KEPT);
    }
    for (index, activations) in [inputs, &first, &second].into_iter().enumerate().rev() {
        let (weights, gradient) = (&layers[index].rows, &mut gradients[index].rows);
        let bias = gradient.len() - 1;
        add_scaled(&mut gradient[bias], &errors, 1.0);
        let mut earlier_errors = [0.0; MAX_WIDTH];
        for input in (0..bias).filter(|&input| activations[input] != 0.0) {
            add_scaled(&mut gradient[input], &errors, activations[input]);
            if index > 0 {
                earlier_errors[input] = dot(&weights[input], &errors);
            }
        }
        errors = earlier_errors;
    }
    loss
}

/// Takes one step and clears the gradient.
fn adam(layer: &mut Layer, gradient: &mut Layer, [mean, square]: [&mut Layer; 2], rate: f32) {
    let moments = mean.rows.as_flattened_mut().iter_mut().zip(square.rows.as_flattened_mut());
    let weights = layer.rows.as_flattened_mut().iter_mut().zip(gradient.rows.as_flattened_mut());
    // The tiny terms keep the moments of an idle unit from becoming subnormal, which is slow.
    for ((weight, gradient), (mean, square)) in weights.zip(moments) {
        let gradient = std::mem::take(gradient);
        *mean = 0.9 * *mean + 0.1 * gradient - 1e-20;
        *square = 0.995 * *square + 0.005 * gradient * gradient + 1e-20;
        *weight -= rate * (*mean / (square.sqrt() + 1e-4) + WEIGHT_DECAY * *weight);
    }
}

#[cfg(test)]
mod tests {
    use latido_signal::detect::model::run;

    use super::*;

    #[test]
    fn the_firmware_runs_what_was_fitted() {
        let (mut random, mut examples) = (Random::new(1), Examples::default());
        for _ in 0..2000 {
            let (x, y) = (random.normal(), random.normal());
            examples.push(&[x, y], [Some(x * y > 0.0), None, Some(x > 0.0)]);
        }
        let weights = fit(&mut examples, [16, 8], 200_000, &mut random);
        for (x, y) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let [same_sign, _, positive] = run(&weights, &[x, y]);
            assert_eq!((same_sign > 0.0, positive > 0.0), (x == y, x > 0.0));
        }
    }
}
