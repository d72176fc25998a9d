//! Splits a lead into frequency bands, which are named by their half-gain corners in Hz.

use super::FRAME;
use crate::dsp::{self, combine, smooth};

/// A low-pass filter at 33 Hz with zeros at 50 and 60 Hz.
const MAINS_FILTER: [f32; 5] = [0.364_59, 0.237_66, 0.125, 0.012_34, -0.057_29];
/// Samples filtered at a time, so that every stage finds its input in the nearest cache.
const TILE: usize = 2048;
/// How far all the stages reach together.
const HALO: usize = 132;

pub struct Bands {
    pub from_1_to_33: Vec<f32>,
    pub from_4_to_33: Vec<f32>,
    /// The RMS over 100 ms for each frame: from 18 to 33, 8 to 25, and 2 to 8.
    pub envelopes: [Vec<f32>; 3],
}

pub fn split(raw: &[f32]) -> Bands {
    let [mut from_1_to_33, mut from_4_to_33] = [(); 2].map(|()| Vec::with_capacity(raw.len()));
    let mut powers = [(); 3].map(|()| Vec::with_capacity(raw.len() / FRAME));
    for start in (0..raw.len()).step_by(TILE) {
        let first = start.saturating_sub(HALO);
        let own = start - first..(start + TILE).min(raw.len()) - first;
        let below_33 =
            dsp::filter(&raw[first..(start + TILE + HALO).min(raw.len())], MAINS_FILTER, 1);
        let below_25 = smooth(&below_33, 1);
        let below_18 = smooth(&below_25, 2);
        let below_8 = smooth(&below_18, 4);
        let below_4 = smooth(&below_8, 8);
        let below_2 = smooth(&below_4, 16);
        let below_1 = smooth(&below_2, 32);

        for (band, lower) in [(&mut from_1_to_33, &below_1), (&mut from_4_to_33, &below_4)] {
            band.extend(below_33[own.clone()].iter().zip(&lower[own.clone()]).map(|(a, b)| a - b));
        }
        let pairs = [(&below_33, &below_18), (&below_25, &below_8), (&below_8, &below_2)];
        for (power, (upper, lower)) in powers.iter_mut().zip(pairs) {
            let squares =
                combine(&upper[own.clone()], &lower[own.clone()], |a, b| (a - b) * (a - b));
            power.extend(
                squares.as_chunks::<FRAME>().0.iter().map(|[a, b, c, d]| (a + b) + (c + d)),
            );
        }
    }
    Bands { from_1_to_33, from_4_to_33, envelopes: powers.map(|power| envelope(&power)) }
}

fn envelope(power: &[f32]) -> Vec<f32> {
    let mut envelope = dsp::filter(power, [0.25, 0.225, 0.15].map(|tap| tap / FRAME as f32), 1);
    envelope.iter_mut().for_each(|power| *power = (*power + 1e-10).sqrt());
    envelope
}
