//! How each candidate would fit among the beats around it.

use super::{Candidate, choose};
use crate::dsp::{self, all_octaves};
use crate::lead::RATE_HZ;

pub const FEATURES: usize = 22;
/// No rhythm makes a beat of a peak that the leads reject this firmly.
const HOPELESS: f32 = -7.0;
/// Beyond this, a neighbour's distance says no more.
const FAR_S: f32 = 2.5;

/// The features of each candidate that is not hopeless, with its index.
pub fn features(candidates: &[Candidate]) -> Vec<(usize, [f32; FEATURES])> {
    let beats: Vec<&Candidate> = choose(candidates).iter().map(|&i| &candidates[i]).collect();
    let apart_s =
        |a: &Candidate, b: &Candidate| (a.at.abs_diff(b.at) as f32 / RATE_HZ as f32).min(FAR_S);
    let intervals_s: Vec<f32> = beats.windows(2).map(|pair| apart_s(pair[0], pair[1])).collect();
    let usual_s = dsp::running_median(&intervals_s, 7);
    let deviations = dsp::combine(&intervals_s, &usual_s, |s, usual_s| (s / usual_s - 1.0).abs());
    let unevenness = dsp::running_median(&deviations, 7);
    let doubts: Vec<f32> =
        candidates.iter().map(|c| 1.0 / (1.0 + 0.25 * c.votes.mean.powi(2))).collect();
    let doubts = dsp::running_mean(&doubts, 8);

    let mut earlier = 0;
    let mut described = Vec::with_capacity(candidates.len());
    for (index, candidate) in candidates.iter().enumerate() {
        earlier += beats[earlier..].iter().take_while(|beat| beat.at < candidate.at).count();
        let votes = &candidate.votes;
        if votes.mean < HOPELESS {
            continue;
        }
        let later = earlier + usize::from(beats.get(earlier).is_some_and(|b| b.at == candidate.at));
        let near = earlier.min(intervals_s.len().saturating_sub(1));
        let usual_s = usual_s.get(near).copied().unwrap_or(FAR_S);
        let neighbour = |beat: Option<usize>| match beat.and_then(|beat| beats.get(beat)) {
            Some(beat) => {
                (apart_s(beat, candidate), beat.votes.mean, candidate.height / beat.height)
            }
            None => (usual_s, 0.0, 1.0),
        };
        let (before_s, before_vote, to_before) = neighbour(earlier.checked_sub(1));
        let (after_s, after_vote, to_after) = neighbour(Some(later));
        let off_beat = |interval_s: f32| (interval_s / usual_s - 1.0).abs() + 0.03;
        let ratios = [
            before_s,
            after_s,
            before_s / usual_s,
            after_s / usual_s,
            (before_s + after_s) / usual_s,
            off_beat(before_s),
            off_beat(after_s),
            off_beat(before_s + after_s),
            off_beat(0.5 * (before_s + after_s)),
            unevenness.get(near).map_or(1.0, |unevenness| unevenness + 0.02),
            doubts[index],
            candidate.height,
            to_before,
            to_after,
            votes.best_quality,
            (votes.total_quality / votes.best_quality).min(2.0),
        ];
        let log_odds =
            [votes.mean, votes.greatest, votes.least, votes.of_best_lead, before_vote, after_vote];
        described.push((index, dsp::join(&[&all_octaves(ratios), &log_odds])));
    }
    described
}
