//! Settles what each moment of a block is: beats, continuous waves, or unreadable.

use std::ops::Range;

use crate::detect::{self, Candidate, GUARD_FRAMES};
use crate::lead::{FRAME, Lead};
use crate::network::Networks;
use crate::{Class, dsp, fibrillation, readability};

/// The mean doubt beyond which noise hides P waves and may add or take a beat.
const SHAKY: f32 = 0.025;

pub struct Found {
    /// The sample of each beat, in order.
    pub centres: Vec<usize>,
    /// For each beat, whether noise put the peaks around it in some doubt.
    pub shaky: Vec<bool>,
    /// For each frame.
    pub unreadable: Vec<bool>,
    /// In frames.
    pub fibrillation: Vec<Range<usize>>,
    /// The frames in which the beats are the waves of a wide tachycardia.
    tachycardia: Vec<Range<usize>>,
}

impl Found {
    pub fn in_leads(leads: &[Lead], networks: &Networks) -> Self {
        let frames = leads.first().map_or(0, Lead::frames);
        let mut candidates = detect::candidates(leads);
        detect::judge(&mut candidates, leads, networks);
        let (mut fibrillation, mut tachycardia) = (Vec::new(), Vec::new());
        for waves in fibrillation::find(leads, networks) {
            let before =
                |frame: usize| candidates.partition_point(|candidate| candidate.frame() < frame);
            let inside = before(waves.frames.start)..before(waves.frames.end);
            match &waves.beats {
                Some(beats) if is_counted(&candidates[inside.clone()], beats.len()) => continue,
                Some(_) => tachycardia.push(waves.frames),
                None => fibrillation.push(waves.frames),
            }
            let clears_guard =
                |at: &usize| (GUARD_FRAMES..frames - GUARD_FRAMES).contains(&(at / FRAME));
            let beats = waves.beats.into_iter().flatten().filter(clears_guard);
            candidates.splice(inside, beats.map(Candidate::certain));
        }

        let mut chosen = detect::choose(&candidates);
        let doubts: Vec<f32> = candidates.iter().map(Candidate::doubt).collect();
        if !shows_a_heart(&chosen, &doubts) {
            chosen.clear();
        }
        let nearby_doubts = dsp::running_mean(&doubts, 15);
        let shaky = chosen.iter().map(|&i| nearby_doubts[i] > SHAKY).collect();
        let centres: Vec<usize> = chosen.iter().map(|&i| candidates[i].at).collect();
        let beat_frames: Vec<usize> = centres.iter().map(|at| at / FRAME).collect();
        let mut unreadable = vec![false; frames];
        for span in readability::unreadable(leads, &candidates, &beat_frames) {
            unreadable[span].fill(true);
        }
        fibrillation.iter().for_each(|span| unreadable[span.clone()].fill(false));
        Self { centres, shaky, unreadable, fibrillation, tachycardia }
    }

    /// The class of the beat at a sample, given the one that its shape suggests.
    pub fn class(&self, at: usize, by_shape: Class) -> Class {
        let frame = at / FRAME;
        if self.tachycardia.iter().any(|span| span.contains(&frame)) {
            Class::V
        } else if self.unreadable[frame - 1] && self.unreadable[frame + 1] {
            Class::Q
        } else {
            by_shape
        }
    }
}

/// Whether the detector has itself made sense of a tachycardia of so many waves.
fn is_counted(candidates: &[Candidate], waves: usize) -> bool {
    let doubts: Vec<f32> = candidates.iter().map(Candidate::doubt).collect();
    dsp::mean(&doubts) < 0.05 && detect::choose(candidates).len().abs_diff(waves) <= 1 + waves / 20
}

/// Minutes of noise hold some peaks that pass for beats, but no run of convincing ones.
fn shows_a_heart(beats: &[usize], doubts: &[f32]) -> bool {
    let run = (beats.len() / 2).clamp(1, 6);
    beats.windows(run).any(|run| run.iter().all(|&beat| doubts[beat] < 0.03))
}
