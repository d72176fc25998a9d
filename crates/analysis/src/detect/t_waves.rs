//! Rejects T waves so tall that they pass for beats.

use super::Candidate;
use crate::dsp;
use crate::lead::{FRAME, Lead, RATE_HZ};

/// The samples from a QRS to the peak of its T wave: 150 to 420 ms.
const DELAY: std::ops::Range<usize> = RATE_HZ * 15 / 100..RATE_HZ * 42 / 100;
/// A peak with lower log odds troubles nothing.
const HOPELESS: f32 = -5.0;

/// Settles each run of sharp peaks that a smooth one follows at a fixed delay. An early
/// ventricular beat is smooth too, but it has a T wave of its own.
pub fn reject(candidates: &mut [Candidate], leads: &[Lead]) {
    let likely: Vec<usize> =
        (0..candidates.len()).filter(|&i| candidates[i].log_odds > HOPELESS).collect();
    let at = |place: usize| likely.get(place).map_or(usize::MAX, |&i| candidates[i].at);
    let delay = |place: usize| at(place + 1).saturating_sub(at(place));
    let is_pair = |&place: &usize| {
        DELAY.contains(&delay(place)) && is_t_wave(leads, at(place), at(place + 1), at(place + 2))
    };
    let pairs: Vec<usize> = (0..likely.len().saturating_sub(1)).filter(is_pair).collect();
    let recurs = |&a: &usize, &b: &usize| b - a <= 6 && delay(a).abs_diff(delay(b)) <= RATE_HZ / 25;
    let settled: Vec<usize> =
        pairs.chunk_by(recurs).filter(|run| run.len() >= 3).flatten().copied().collect();
    for &place in &settled {
        candidates[likely[place]].settle(true);
        candidates[likely[place + 1]].settle(false);
    }
}

/// Whether the peak at sample `wave` can be the T wave of that at `qrs`, given the `next` peak.
fn is_t_wave(leads: &[Lead], qrs: usize, wave: usize, next: usize) -> bool {
    let sum = |measure: &dyn Fn(&Lead) -> f32| -> f32 {
        leads.iter().map(|lead| lead.quality[qrs / FRAME] * measure(lead) / lead.block_level).sum()
    };
    let [qrs_fast, wave_fast] = [qrs, wave].map(|at| sum(&|lead| lead.fast_envelope[at / FRAME]));
    let [qrs_slow, wave_slow] = [qrs, wave].map(|at| sum(&|lead| lead.slow_envelope[at / FRAME]));
    if wave_fast > qrs_fast || wave_fast * qrs_slow > 0.4 * qrs_fast * wave_slow {
        return false;
    }
    let swing = |samples: std::ops::Range<usize>| {
        sum(&|lead| dsp::swing(&dsp::smooth(&lead.raw[samples.clone()], 1)))
    };
    let after = wave + 26..(next - 16).clamp(wave + 27, wave + 70);
    let height = swing(wave - 18..wave + 26);
    height > 0.6 * swing(qrs - 12..qrs + 12) && swing(after) < 0.25 * height
}
