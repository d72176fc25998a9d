//! The mean wave of some beats in every lead, and how another beat differs from it.

use std::ops::Range;

use crate::dsp;
use crate::lead::{FRAME, Lead, RATE_HZ};

/// Samples in a whole wave, from 300 ms before the centre of the QRS to 420 ms after.
pub const LEN: usize = 144;
pub const CENTRE: usize = 60;
/// From 100 ms before the centre to 140 ms after.
pub const QRS: Range<usize> = 40..88;
const QRS_LEN: usize = QRS.end - QRS.start;

/// One beat in every lead.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub leads: &'a [Lead],
    pub at: usize,
    /// What a square millivolt counts for in each lead.
    pub weights: &'a [f32],
}

impl<'a> View<'a> {
    /// Each lead counts by its quality, whatever its gain.
    pub fn weights(leads: &[Lead], at: usize) -> impl Iterator<Item = f32> {
        leads.iter().map(move |lead| lead.quality[at / FRAME] / lead.block_level.powi(2))
    }

    pub fn trace(&self, lead: usize) -> &'a [f32] {
        &self.leads[lead].trace[self.at - CENTRE..][..LEN]
    }

    #[inline]
    pub fn sharp(&self, lead: usize) -> &'a [f32] {
        &self.leads[lead].sharp[self.at - CENTRE + QRS.start..][..QRS_LEN]
    }

    /// The cosine of its wave with another beat's, at the best shift of up to 60 ms.
    pub fn likeness_to(&self, other: Self) -> f32 {
        const REACH: usize = 12;
        let own = |lead: usize| &self.trace(lead)[QRS.start..QRS.end + REACH];
        let at = |first: usize| {
            let other = |lead: usize| &other.trace(lead)[first..][..QRS_LEN + REACH];
            let sizes =
                self.sum(|lead| dsp::energy(own(lead))) * self.sum(|lead| dsp::energy(other(lead)));
            self.sum(|lead| dsp::dot(own(lead), other(lead))) / (sizes.sqrt() + 1e-20)
        };
        (QRS.start - REACH..=QRS.start + REACH).map(at).fold(-1.0, f32::max)
    }

    /// The weighted sum of something measured in each lead.
    #[inline]
    pub fn sum(&self, measure: impl Fn(usize) -> f32) -> f32 {
        weighted_sum(self.weights, measure)
    }
}

#[inline]
pub fn weighted_sum(weights: &[f32], measure: impl Fn(usize) -> f32) -> f32 {
    weights.iter().enumerate().map(|(lead, weight)| weight * measure(lead)).sum::<f32>() + 1e-20
}

/// Zero for equal waves, about 2 for unrelated ones, 4 for opposite ones.
pub fn distance<'a>(weights: &[f32], pair: impl Fn(usize) -> (&'a [f32], &'a [f32])) -> f32 {
    let (mut apart, mut size) = (0.0, 1e-20);
    for (lead, weight) in weights.iter().enumerate() {
        let (a, b) = pair(lead);
        apart += weight * dsp::squared_distance(a, b);
        size += weight * (dsp::energy(a) + dsp::energy(b));
    }
    2.0 * apart / size
}

/// The frequency that holds the energy of a QRS: about 14 Hz if narrow, under 8 Hz if wide.
pub fn pitch_hz<'a>(weights: &[f32], trace: impl Fn(usize) -> &'a [f32]) -> f32 {
    let slope = weighted_sum(weights, |lead| {
        let qrs = &trace(lead)[QRS.start..=QRS.end];
        dsp::squared_distance(&qrs[1..], &qrs[..QRS_LEN])
    });
    let swing = weighted_sum(weights, |lead| {
        let qrs = &trace(lead)[QRS];
        (dsp::energy(qrs) - QRS_LEN as f32 * dsp::mean(qrs).powi(2)).max(0.0)
    });
    (slope / swing).sqrt() * RATE_HZ as f32 / std::f32::consts::TAU
}

/// Where a beat fits a template best.
#[derive(Clone, Copy)]
pub struct Alignment {
    pub at: usize,
    /// What is to be added to `at`, in samples.
    pub fraction: f32,
    pub distance: f32,
}

#[derive(Clone)]
pub struct Wave {
    pub trace: [f32; LEN],
    pub sharp: [f32; QRS_LEN],
    /// The sum of its members' weights in this lead.
    mass: f32,
}

#[derive(Clone)]
pub struct Template {
    pub waves: Vec<Wave>,
    pub count: usize,
}

impl Template {
    pub fn of(beat: View) -> Self {
        let empty = Wave { trace: [0.0; LEN], sharp: [0.0; QRS_LEN], mass: 0.0 };
        let mut template = Self { waves: vec![empty; beat.leads.len()], count: 0 };
        template.absorb(beat);
        template
    }

    pub fn absorb(&mut self, beat: View) {
        self.count += 1;
        for (lead, wave) in self.waves.iter_mut().enumerate() {
            wave.mass += beat.weights[lead];
            let share = beat.weights[lead] / wave.mass;
            blend(&mut wave.trace, beat.trace(lead), share);
            blend(&mut wave.sharp, beat.sharp(lead), share);
        }
    }

    /// The mean of its members' weights in each lead.
    pub fn weights(&self) -> Vec<f32> {
        self.waves.iter().map(|wave| wave.mass / self.count as f32).collect()
    }

    /// The best fit of a beat among `SHIFTS` positions around its centre.
    pub fn align<const SHIFTS: usize>(&self, beat: View) -> Alignment {
        let first = beat.at - SHIFTS / 2;
        let mut products = [0.0; SHIFTS];
        for (lead, wave) in self.waves.iter().enumerate() {
            for (shift, product) in products.iter_mut().enumerate() {
                let shifted = View { at: first + shift, ..beat };
                *product += beat.weights[lead] * dsp::dot(shifted.sharp(lead), &wave.sharp);
            }
        }
        let best = dsp::index_of_greatest(products);
        let fraction = match products.get(best.wrapping_sub(1)..best + 2) {
            Some(&[before, peak, after]) => {
                0.5 * (after - before) / (2.0 * peak - before - after + 1e-20)
            }
            _ => 0.0,
        };
        let beat = View { at: first + best, ..beat };
        let distance = distance(beat.weights, |lead| (beat.sharp(lead), &self.waves[lead].sharp));
        Alignment { at: beat.at, fraction, distance }
    }

    /// The least distance to another template over shifts of up to 20 ms.
    pub fn distance_to(&self, other: &Self) -> f32 {
        const REACH: usize = 4;
        let weights = dsp::combine(&self.weights(), &other.weights(), f32::min);
        let at = |shift: usize| {
            distance(&weights, |lead| {
                let inner = &self.waves[lead].sharp[REACH..QRS_LEN - REACH];
                (inner, &other.waves[lead].sharp[shift..][..inner.len()])
            })
        };
        (0..=2 * REACH).map(at).fold(f32::MAX, f32::min)
    }

    pub fn pitch_hz(&self) -> f32 {
        pitch_hz(&self.weights(), |lead| &self.waves[lead].trace)
    }

    /// The samples in which the leads move at more than a fifth of their greatest speed.
    pub fn extent(&self) -> Range<usize> {
        let weights = self.weights();
        let speed = |i: usize| {
            weighted_sum(&weights, |lead| {
                (self.waves[lead].trace[i + 1] - self.waves[lead].trace[i - 1]).powi(2)
            })
        };
        let first = QRS.start - 4;
        let speeds: Vec<f32> = (first..QRS.end).map(speed).collect();
        let threshold = dsp::greatest(&speeds) / 25.0;
        let start = speeds.iter().position(|&speed| speed >= threshold).unwrap_or(0);
        let end = speeds.iter().rposition(|&speed| speed >= threshold).unwrap_or(0);
        first + start..first + end + 1
    }

    /// How many samples after the centre the leads are farthest from their baseline.
    pub fn peak_offset(&self) -> f32 {
        const REACH: usize = 10;
        let weights = self.weights();
        let size = |i: usize| weighted_sum(&weights, |lead| self.waves[lead].trace[i].powi(2));
        dsp::index_of_greatest((CENTRE - REACH..=CENTRE + REACH).map(size)) as f32 - REACH as f32
    }
}

#[inline]
fn blend(mean: &mut [f32], other: &[f32], share: f32) {
    mean.iter_mut().zip(other).for_each(|(mean, other)| *mean += share * (other - *mean));
}
