//! Finds the beats of one block.
//!
//! Every peak of the leads' joint envelope is a candidate. Each lead first judges it alone, by
//! size, sharpness and likeness to that lead's recurring shapes. Those verdicts are then weighed
//! with the rhythm of the beats around it.

mod evidence;
mod rhythm;
mod t_waves;
mod templates;

pub use evidence::features as lead_features;
pub use rhythm::features as rhythm_features;

use crate::dsp;
use crate::lead::{FLOOR_MV, FRAME, FRAMES_PER_S, Lead, RATE_HZ};
use crate::network::{Networks, Stage};

/// No beat is sought this near a block's ends, so every window around one lies inside the block.
pub const GUARD_FRAMES: usize = 3 * FRAMES_PER_S / 2;
/// Two beats are never closer than 180 ms.
const REFRACTORY: usize = RATE_HZ * 18 / 100;
/// How often the rhythm is read again from the beats chosen so far.
pub const ROUNDS: usize = 2;

/// A peak that may be a beat.
#[derive(Clone, Debug, Default)]
pub struct Candidate {
    /// The sample at the centre of its energy.
    pub at: usize,
    /// The joint envelope, in which a usual beat is 1.
    pub height: f32,
    /// What the leads say of it.
    pub votes: Votes,
    /// The present belief that it is a beat.
    pub log_odds: f32,
}

impl Candidate {
    /// A beat that was found by other means.
    pub fn certain(at: usize) -> Self {
        Self { at, log_odds: f32::INFINITY, ..Self::default() }
    }

    /// Overrules the networks.
    pub fn settle(&mut self, is_beat: bool) {
        self.log_odds = if is_beat { f32::INFINITY } else { f32::NEG_INFINITY };
    }

    /// The chance that the verdict on it is wrong.
    pub fn doubt(&self) -> f32 {
        dsp::probability(-self.log_odds.abs())
    }

    pub fn frame(&self) -> usize {
        self.at / FRAME
    }
}

/// The log odds that the leads give a candidate, each on its own.
#[derive(Clone, Debug, Default)]
pub struct Votes {
    /// Weighted by the leads' quality.
    pub mean: f32,
    pub greatest: f32,
    pub least: f32,
    pub of_best_lead: f32,
    pub best_quality: f32,
    pub total_quality: f32,
}

impl Votes {
    fn add(&mut self, log_odds: f32, quality: f32) {
        let log_odds = log_odds.clamp(-10.0, 10.0);
        let first = self.total_quality == 0.0;
        self.greatest = if first { log_odds } else { self.greatest.max(log_odds) };
        self.least = if first { log_odds } else { self.least.min(log_odds) };
        if quality > self.best_quality {
            (self.of_best_lead, self.best_quality) = (log_odds, quality);
        }
        self.total_quality += quality;
        self.mean += (log_odds - self.mean) * quality / self.total_quality;
    }
}

/// Gives each candidate its final log odds; [`choose`] picks the beats among them.
pub fn judge(candidates: &mut [Candidate], leads: &[Lead], networks: &Networks) {
    vote(candidates, leads, networks);
    for _ in 0..ROUNDS {
        weigh_rhythm(candidates, networks);
    }
    t_waves::reject(candidates, leads);
}

/// The peaks of the joint envelope, not yet judged.
pub fn candidates(leads: &[Lead]) -> Vec<Candidate> {
    const LEAST_HEIGHT: f32 = 0.05;
    const REACH: usize = 5;
    let frames = leads.first().map_or(0, Lead::frames);
    let (mut sum, mut quality) = (vec![0.0; frames], vec![0.0; frames]);
    for lead in leads {
        lead.add_envelope(&mut sum);
        quality = dsp::combine(&quality, &lead.quality, |a, b| a + b);
    }
    let joint = dsp::combine(&sum, &quality, |sum, quality| sum / quality);
    let is_peak = |&frame: &usize| {
        (joint[frame] > dsp::greater(dsp::greatest(&joint[frame - REACH..frame]), LEAST_HEIGHT))
            & (joint[frame] >= dsp::greatest(&joint[frame + 1..=frame + REACH]))
    };
    let is_seen = |&frame: &usize| leads.iter().any(|lead| shows_wave(lead, frame));
    (GUARD_FRAMES..frames.saturating_sub(GUARD_FRAMES))
        .filter(is_peak)
        .filter(is_seen)
        .map(|frame| Candidate {
            at: centre(&joint, frame),
            height: joint[frame],
            ..Candidate::default()
        })
        .collect()
}

/// Whether the envelope holds more than the filters leave of hum, which is much where a gap cuts it.
fn shows_wave(lead: &Lead, frame: usize) -> bool {
    let leak = if lead.is_cut_short(frame) { 0.3 } else { 0.02 };
    is_present(lead, frame)
        && lead.envelope[frame] > 2.0 * FLOOR_MV + leak * lead.hum_mv(frame - 5..frame + 5)
}

/// The peak of a beat that a gap cuts short may fall just inside the gap.
fn is_present(lead: &Lead, frame: usize) -> bool {
    lead.missing[frame - 1..=frame + 1].contains(&false)
}

/// The sample at the centre of the upper part of a peak.
fn centre(envelope: &[f32], frame: usize) -> usize {
    const REACH: usize = 4;
    let (mut moment, mut mass) = (0.0, 0.0);
    for (i, value) in envelope[frame - REACH..=frame + REACH].iter().enumerate() {
        let excess = dsp::greater(value - 0.5 * envelope[frame], 0.0);
        moment += excess * (i * FRAME) as f32;
        mass += excess;
    }
    (frame - REACH) * FRAME + FRAME / 2 + (moment / mass) as usize
}

/// Has each lead judge the candidates.
pub fn vote(candidates: &mut [Candidate], leads: &[Lead], networks: &Networks) {
    for lead in leads {
        let features = lead_features(lead, candidates);
        for (candidate, features) in candidates.iter_mut().zip(features) {
            if let Some(features) = features {
                let quality = lead.quality[candidate.frame()];
                candidate.votes.add(networks[Stage::Qrs].log_odds(&features), quality);
            }
        }
    }
    for candidate in candidates {
        if candidate.votes.total_quality == 0.0 {
            candidate.votes.add(f32::MIN, f32::EPSILON);
        }
        candidate.log_odds = candidate.votes.mean;
    }
}

/// Judges the doubtful candidates again, in the light of the beats chosen so far.
pub fn weigh_rhythm(candidates: &mut [Candidate], networks: &Networks) {
    for (index, features) in rhythm_features(candidates) {
        candidates[index].log_odds = networks[Stage::Beat].log_odds(&features);
    }
}

/// The indices of the likely candidates; of two too close together, the likelier.
pub fn choose(candidates: &[Candidate]) -> Vec<usize> {
    let mut chosen: Vec<usize> = Vec::new();
    for (index, candidate) in candidates.iter().enumerate().filter(|(_, c)| c.log_odds > 0.0) {
        match chosen.last_mut() {
            Some(last) if candidate.at < candidates[*last].at + REFRACTORY => {
                if candidate.log_odds > candidates[*last].log_odds {
                    *last = index;
                }
            }
            _ => chosen.push(index),
        }
    }
    chosen
}
