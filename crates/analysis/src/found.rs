//! Settles what each moment of a block is: beats, continuous waves, or unreadable.

use std::ops::Range;

use crate::classify::Sorted;
use crate::detect::{self, Candidate, GUARD_FRAMES};
use crate::lead::{FRAME, Lead};
use crate::network::Networks;
use crate::patient::Patient;
use crate::{Class, dsp, fibrillation, readability, standstill};

pub struct Found {
    pub beats: Sorted,
    /// For each beat, the mean chance of a wrong verdict on the peaks around it.
    pub doubts: Vec<f32>,
    /// What the block's normal beats show; `None` if it has none.
    pub learnt: Option<Patient>,
    /// For each frame.
    pub unreadable: Vec<bool>,
    /// The frames that look like asystole or fibrillation, though they may be unreadable.
    pub ominous: Vec<Range<usize>>,
    /// In frames.
    pub fibrillation: Vec<Range<usize>>,
    /// The frames in which the beats are the waves of a wide tachycardia.
    tachycardia: Vec<Range<usize>>,
}

impl Found {
    /// `known` comes from elsewhere in the recording, for a block that cannot learn it.
    pub fn in_leads(leads: &[Lead], known: Option<&Patient>, networks: &Networks) -> Self {
        let frames = leads.first().map_or(0, Lead::frames);
        let mut candidates = detect::candidates(leads);
        detect::judge(&mut candidates, leads, networks);
        let (all_waves, mut ominous) = fibrillation::find(leads, networks);
        let (mut fibrillation, mut tachycardia) = (Vec::new(), Vec::new());
        for waves in all_waves {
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

        let sort = |centres| Sorted::new(leads, centres, known.map(|known| &known.normal));
        let centres_of = |candidates: &[Candidate], chosen: &[usize]| -> Vec<usize> {
            chosen.iter().map(|&i| candidates[i].at).collect()
        };
        let mut beats = sort(centres_of(&candidates, &detect::choose(&candidates)));
        let mut unsure = match beats.normal().filter(|normal| normal.template.count > 2) {
            Some(normal) => standstill::reject_p_waves(&mut candidates, leads, normal),
            None => Vec::new(),
        };
        ominous.extend(unsure.iter().cloned());
        let mut chosen = detect::choose(&candidates);
        let doubts: Vec<f32> = candidates.iter().map(Candidate::doubt).collect();
        if !shows_a_heart(&chosen, &doubts) {
            unsure.extend(
                chosen.drain(..).map(|i| candidates[i].frame()).map(|frame| frame..frame + 1),
            );
        }
        let centres = centres_of(&candidates, &chosen);
        if centres != beats.centres {
            beats = sort(centres);
        }

        let learnt = Patient::learn(leads, &beats);
        let mut unreadable = vec![true; frames];
        if let Some(patient) = known.or(learnt.as_ref()) {
            let beat_frames: Vec<usize> = beats.centres.iter().map(|at| at / FRAME).collect();
            let judged =
                readability::judge(leads, &patient.leads, &candidates, &beat_frames, &fibrillation);
            unreadable.fill(false);
            judged
                .unreadable
                .into_iter()
                .chain(unsure)
                .for_each(|span| unreadable[span].fill(true));
            ominous.extend(judged.quiet);
        }
        fibrillation.iter().for_each(|span| unreadable[span.clone()].fill(false));
        let nearby_doubts = dsp::running_mean(&doubts, 15);
        let doubts = chosen.iter().map(|&i| nearby_doubts[i]).collect();
        Self { beats, doubts, learnt, unreadable, ominous, fibrillation, tachycardia }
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
