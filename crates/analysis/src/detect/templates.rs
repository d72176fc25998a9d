//! The shapes that recur among the clear peaks of one lead.

use super::Candidate;
use crate::dsp;
use crate::lead::{FRAME, Lead};

/// 200 ms.
const LEN: usize = 40;
const MOST_SEEDS: usize = 160;
const MOST_FORMING: usize = 16;
const MOST_KEPT: usize = 4;
const SAME_SHAPE: f32 = 0.92;

#[derive(Clone)]
pub struct Template {
    /// Scaled to an energy of one.
    unit: [f32; LEN],
    sum: [f32; LEN],
    count: f32,
    /// Its share of the clear peaks.
    pub share: f32,
    /// The mean envelopes of its members: fast, middle and slow.
    pub bands: [f32; 3],
}

/// How well a stretch of signal fits a template.
#[derive(Clone, Copy, Default)]
pub struct Fit {
    pub cosine: f32,
    /// The size of the template in the signal, where 1 is its usual size.
    pub gain: f32,
    at: usize,
}

fn window(lead: &Lead, at: usize) -> &[f32] {
    &lead.sharp[at - LEN / 2..][..LEN]
}

impl Template {
    const EMPTY: Self =
        Self { unit: [0.0; LEN], sum: [0.0; LEN], count: 0.0, share: 0.0, bands: [0.0; 3] };

    /// The best fit within `reach` samples of `at`.
    #[inline]
    pub fn fit(&self, lead: &Lead, at: usize, reach: usize) -> Fit {
        let (mut best_at, mut best) = (at, f32::MIN);
        for at in at - reach..=at + reach {
            let product = dsp::dot(window(lead, at), &self.unit);
            (best_at, best) = if product > best { (at, product) } else { (best_at, best) };
        }
        Fit {
            cosine: best / (dsp::energy(window(lead, best_at)) + 1e-12).sqrt(),
            gain: best * self.count / (dsp::dot(&self.sum, &self.unit) + 1e-12),
            at: best_at,
        }
    }

    fn absorb(&mut self, lead: &Lead, at: usize) {
        self.count += 1.0;
        self.sum.iter_mut().zip(window(lead, at)).for_each(|(sum, mv)| *sum += mv);
        let norm = (dsp::energy(&self.sum) + 1e-12).sqrt();
        self.unit = self.sum.map(|sum| sum / norm);
        let bands = [&lead.fast_envelope, &lead.envelope, &lead.slow_envelope];
        for (mean, band) in self.bands.iter_mut().zip(bands) {
            *mean += (band[at / FRAME] - *mean) / self.count;
        }
    }
}

/// The commonest shapes first. Each was seen at least twice.
pub fn learn(lead: &Lead, candidates: &[Candidate]) -> Vec<Template> {
    let is_clear = |candidate: &&Candidate| {
        let (frame, envelope) = (candidate.frame(), &lead.envelope);
        envelope[frame] > dsp::greater(0.3 * lead.level(frame), 2.0 * lead.noise[frame])
            && envelope[frame] > 0.8 * dsp::greatest(&envelope[frame - 16..frame + 12])
    };
    let clear: Vec<_> = candidates.iter().filter(is_clear).collect();
    let seeds = clear.len().min(MOST_SEEDS);
    let mut templates: Vec<Template> = Vec::new();
    for seed in (0..seeds).map(|i| clear[i * clear.len() / seeds]) {
        let mut fits = templates.iter().map(|template| template.fit(lead, seed.at, 3)).enumerate();
        let same = fits.find(|(_, fit)| fit.cosine > SAME_SHAPE && (0.55..1.8).contains(&fit.gain));
        if let Some((index, fit)) = same {
            templates[index].absorb(lead, fit.at);
            templates.sort_by(|a, b| b.count.total_cmp(&a.count));
        } else {
            // The newest goes before the other single peaks, so the oldest of them makes room.
            templates.truncate(MOST_FORMING - 1);
            let index = templates.partition_point(|template| template.count > 1.0);
            templates.insert(index, Template::EMPTY);
            templates[index].absorb(lead, seed.at);
        }
    }
    templates.retain(|template| template.count >= 2.0);
    templates.truncate(MOST_KEPT);
    templates.iter_mut().for_each(|template| template.share = template.count / seeds as f32);
    templates
}
