//! A patient's P wave, as the mean of their normal beats shows it.

use std::ops::Range;

use super::template::{CENTRE, LEN, QRS, Template, weighted_sum};
use crate::dsp;

/// Slopes, 10 ms apart, in which the P wave is sought.
pub const SLOPES: usize = 16;
/// The samples over which each slope is taken.
pub const SPAN: usize = 6;
/// The samples that all the slopes cover.
pub const WINDOW: usize = 2 * SLOPES + SPAN;

pub struct PWave<'a> {
    normal: &'a Template,
    weights: Vec<f32>,
    qrs_start: usize,
    /// For each lead.
    slopes: Vec<[f32; SLOPES]>,
}

/// The weighted products of some slopes with a model's.
pub struct Match {
    shared: f32,
    pub size: f32,
    pub model_size: f32,
}

impl Match {
    pub fn of(
        weights: &[f32],
        model: &[[f32; SLOPES]],
        own: impl Fn(usize) -> [f32; SLOPES],
    ) -> Self {
        let mut sums = Self { shared: 0.0, size: 1e-18, model_size: 1e-18 };
        for (lead, (weight, model)) in weights.iter().zip(model).enumerate() {
            let own = own(lead);
            sums.shared += weight * dsp::dot(&own, model);
            sums.size += weight * dsp::energy(&own);
            sums.model_size += weight * dsp::energy(model);
        }
        sums
    }

    /// One for the same shape, at any size.
    pub fn cosine(&self) -> f32 {
        self.shared / (self.size * self.model_size).sqrt()
    }

    /// One for the same shape at the same size.
    pub fn fit(&self) -> f32 {
        2.0 * self.shared / (self.size + self.model_size)
    }
}

impl<'a> PWave<'a> {
    pub fn of(normal: &'a Template) -> Self {
        let qrs_start = normal.extent().start;
        let slopes =
            normal.waves.iter().map(|wave| slopes(&wave.trace, before(qrs_start))).collect();
        Self { normal, weights: normal.weights(), qrs_start, slopes }
    }

    /// How like it the signal before a beat's QRS is, from -1 to 1.
    pub fn likeness<'t>(&self, weights: &[f32], trace: impl Fn(usize) -> &'t [f32]) -> f32 {
        Match::of(weights, &self.slopes, |lead| slopes(trace(lead), before(self.qrs_start)))
            .cosine()
    }

    /// The likeness of a group's P wave, allowing for another QRS onset.
    pub fn best_likeness(&self, group: &Template) -> f32 {
        self.before_onsets(group).map(|found| found.cosine()).fold(-1.0, f32::max)
    }

    /// Whether it comes before the beats of another group too.
    pub fn leads(&self, group: &Template) -> bool {
        self.before_onsets(group).any(|found| found.fit() > 0.7)
    }

    fn before_onsets(&self, group: &Template) -> impl Iterator<Item = Match> {
        let weights = group.weights();
        (self.qrs_start.saturating_sub(8)..=self.qrs_start + 4).step_by(2).map(move |onset| {
            Match::of(&weights, &self.slopes, |lead| {
                slopes(&group.waves[lead].trace, before(onset))
            })
        })
    }

    /// Whether the wave at the centre of `trace` is this P wave, with no QRS after it.
    pub fn explains<'t>(&self, trace: impl Fn(usize) -> &'t [f32] + Copy) -> bool {
        if !self.is_low(trace) || self.size_beside_qrs(trace) > 0.7 || self.has_t_wave(trace) {
            return false;
        }
        let windows = (CENTRE + 6 - WINDOW..CENTRE - 5)
            .map(|first| Match::of(&self.weights, &self.slopes, |lead| slopes(trace(lead), first)));
        let best = windows.max_by(|a, b| a.fit().total_cmp(&b.fit()));
        best.is_some_and(|best| best.fit() > 0.65 && best.cosine() > self.likeness_to_qrs(trace))
    }

    /// Whether that wave is too small and too unlike the QRS to be sure that it is not atrial. The
    /// normal beat does not show the P waves of a complete block, nor those of flutter.
    pub fn might_explain<'t>(&self, trace: impl Fn(usize) -> &'t [f32] + Copy) -> bool {
        self.is_low(trace)
            && self.size_beside_qrs(trace) < if self.has_t_wave(trace) { 0.25 } else { 0.4 }
            && self.likeness_to_qrs(trace) < 0.9
    }

    /// Whether much follows that wave, as its T wave follows even a small beat.
    pub fn has_t_wave<'t>(&self, trace: impl Fn(usize) -> &'t [f32]) -> bool {
        let swing = |samples: Range<usize>| {
            self.sum(|lead| dsp::swing(&trace(lead)[samples.clone()]).powi(2))
        };
        swing(QRS.end..LEN - 16) > 0.5 * swing(QRS)
    }

    /// Whether that wave is no taller than a P wave can be, in any lead.
    pub fn is_low<'t>(&self, trace: impl Fn(usize) -> &'t [f32]) -> bool {
        const TALLEST_MV: f32 = 0.4;
        self.normal.waves.iter().enumerate().all(|(lead, normal)| {
            dsp::swing(&trace(lead)[QRS]) < TALLEST_MV.max(0.2 * dsp::swing(&normal.trace[QRS]))
        })
    }

    /// The height of that wave, where the normal QRS is 1.
    pub fn size_beside_qrs<'t>(&self, trace: impl Fn(usize) -> &'t [f32]) -> f32 {
        let size = self.sum(|lead| dsp::swing(&trace(lead)[QRS]).powi(2));
        (size / self.sum(|lead| dsp::swing(&self.normal.waves[lead].trace[QRS]).powi(2))).sqrt()
    }

    fn sum(&self, measure: impl Fn(usize) -> f32) -> f32 {
        weighted_sum(&self.weights, measure)
    }

    fn likeness_to_qrs<'t>(&self, trace: impl Fn(usize) -> &'t [f32]) -> f32 {
        const FIRST: usize = CENTRE - WINDOW / 2;
        let qrs: Vec<_> = self.normal.waves.iter().map(|wave| slopes(&wave.trace, FIRST)).collect();
        let at = |first| Match::of(&self.weights, &qrs, |lead| slopes(trace(lead), first)).cosine();
        (FIRST - 5..=FIRST + 5).map(at).fold(-1.0, f32::max)
    }
}

/// The first sample of the window that ends just before a QRS.
fn before(qrs_start: usize) -> usize {
    qrs_start.saturating_sub(WINDOW + 4)
}

/// The slopes of a window, less their mean, which wander and the last T wave leave behind.
fn slopes(trace: &[f32], first: usize) -> [f32; SLOPES] {
    let trace = &trace[first..][..WINDOW];
    let slopes: [f32; SLOPES] = std::array::from_fn(|i| {
        trace[2 * i + SPAN] + trace[2 * i + SPAN + 1] - trace[2 * i] - trace[2 * i + 1]
    });
    let mean = dsp::mean(&slopes);
    slopes.map(|slope| slope - mean)
}
