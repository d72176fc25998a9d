//! What one lead shows at each candidate. Nothing here depends on the lead's polarity.

use super::templates::{self, Fit, Template};
use super::{Candidate, is_present};
use crate::dsp::{self, all_octaves, greatest, least};
use crate::lead::{DEAD_MV, Lead};

pub const FEATURES: usize = 28;
/// The envelope of a QRS of about 0.2 mV. Above it, absolute size says nothing.
const SURE_SIZE_MV: f32 = 0.02;

/// The features of each candidate; `None` where the lead is missing or dead.
pub fn features(lead: &Lead, candidates: &[Candidate]) -> Vec<Option<[f32; FEATURES]>> {
    let templates = templates::learn(lead, candidates);
    let describe = |candidate: &Candidate| {
        let frame = candidate.frame();
        let peak = frame - 1
            + dsp::index_of_greatest(lead.envelope[frame - 1..=frame + 1].iter().copied());
        let cut_short = lead.missing[frame - 4..=frame + 4].iter().filter(|&&gap| gap).count();
        (is_present(lead, frame) && lead.envelope[frame] >= DEAD_MV).then(|| {
            dsp::join(&[
                &all_octaves(size(lead, peak)),
                &all_octaves(surroundings(lead, peak)),
                &likeness(lead, candidate, &templates),
                &[cut_short as f32],
            ])
        })
    };
    candidates.iter().map(describe).collect()
}

fn size(lead: &Lead, frame: usize) -> [f32; 8] {
    let (height, level, noise) = (lead.envelope[frame], lead.level(frame), lead.noise[frame]);
    [
        height / level,
        height / lead.block_level,
        height / noise,
        level / noise,
        dsp::lesser(height / SURE_SIZE_MV, 1.0),
        lead.fast_envelope[frame] / height,
        lead.slow_envelope[frame] / height,
        lead.slow_envelope[frame] / dsp::mean(&lead.slow_envelope[frame - 32..frame + 32]),
    ]
}

/// A T wave has a greater peak before it, a P wave one after it, and noise has peaks all round.
fn surroundings(lead: &Lead, frame: usize) -> [f32; 8] {
    let (before, after) = (&lead.envelope[frame - 64..frame], &lead.envelope[frame..frame + 64]);
    [
        greatest(&before[42..58]),
        greatest(&after[6..18]),
        least(&before[56..]),
        least(&after[..8]),
        greatest(&before[..42]),
        greatest(&after[18..]),
        dsp::mean(&before[48..60]),
        dsp::mean(&after[5..17]),
    ]
    .map(|mv| mv / lead.envelope[frame])
}

fn likeness(lead: &Lead, candidate: &Candidate, templates: &[Template]) -> [f32; 11] {
    let Some((usual, others)) = templates.split_first() else {
        return [0.0; 11];
    };
    let usual_fit = usual.fit(lead, candidate.at, 5);
    let (best, best_fit) = (others.iter().map(|other| (other, other.fit(lead, candidate.at, 2))))
        .fold((usual, usual_fit), |a, b| if b.1.cosine > a.1.cosine { b } else { a });
    let frame = candidate.frame();
    let misfit = |fit: Fit| 8.0 * (1.01 - fit.cosine);
    all_octaves([
        misfit(usual_fit),
        usual_fit.gain,
        usual.share * 8.0,
        misfit(best_fit),
        best_fit.gain,
        best.share * 8.0,
        best.bands[1] / usual.bands[1],
        lead.fast_envelope[frame] / usual.bands[0],
        lead.envelope[frame] / usual.bands[1],
        lead.slow_envelope[frame] / usual.bands[2],
        usual.bands[1] / lead.noise[frame],
    ])
}
