//! Turns labelled cases into the examples that each network learns from.

use super::fit::Example;
use crate::block::{self, Block};
use crate::detect::{self, Candidate};
use crate::evaluation::{case::Case, score::class_of};
use crate::lead::{FRAMES_PER_S, Lead, RATE_HZ};
use crate::network::Networks;

use crate::{Class, classify, fibrillation};

/// An excerpt's one block, with its candidates matched to its labels.
pub struct Matched<'a> {
    case: &'a Case,
    fold: usize,
    block: Block,
    leads: Vec<Lead>,
    candidates: Vec<Candidate>,
    /// For each candidate, its beat's symbol if it has one; `None` if that is uncertain.
    truths: Vec<Option<Option<char>>>,
}

impl<'a> Matched<'a> {
    pub fn new(case: &'a Case, fold: usize) -> Self {
        let block = block::plan(case.duration_s())[0];
        let leads = block.read(&case.channels);
        let candidates = detect::candidates(&leads);
        let times_s: Vec<f64> =
            candidates.iter().map(|candidate| block.time_s(candidate.at as f64)).collect();

        let mut truths: Vec<_> =
            times_s.iter().map(|&t_s| case.is_labelled(t_s).then_some(None)).collect();
        for &(t_s, symbol) in case.beats.iter().filter(|beat| case.is_labelled(beat.0)) {
            let before = |t_s: f64| times_s.partition_point(|&other_s| other_s < t_s);
            let near = before(t_s - 0.13)..before(t_s + 0.13);
            truths[near.clone()].fill(None);
            let nearest =
                near.min_by(|&a, &b| (times_s[a] - t_s).abs().total_cmp(&(times_s[b] - t_s).abs()));
            if let Some(index) = nearest {
                truths[index] = Some(Some(symbol));
            }
        }
        Self { case, fold, block, leads, candidates, truths }
    }

    fn example<const N: usize>(&self, features: [f32; N], truth: bool, weight: f32) -> Example<N> {
        Example { features, truth, weight, fold: self.fold }
    }

    pub fn qrs(&self, examples: &mut Vec<Example<{ detect::LEAD_FEATURES }>>) {
        for lead in &self.leads {
            let described =
                detect::lead_features(lead, &self.candidates).into_iter().zip(&self.truths);
            examples.extend(described.filter_map(|(features, truth)| {
                Some(self.example(features?, (*truth)?.is_some(), 1.0))
            }));
        }
    }

    /// With `rounds` of the beat network already applied.
    pub fn beat(
        mut self,
        networks: &Networks,
        rounds: usize,
        examples: &mut Vec<Example<{ detect::RHYTHM_FEATURES }>>,
    ) {
        detect::vote(&mut self.candidates, &self.leads, networks);
        (0..rounds).for_each(|_| detect::weigh_rhythm(&mut self.candidates, networks));
        let described = detect::rhythm_features(&self.candidates).into_iter();
        examples.extend(described.filter_map(|(i, features)| {
            // The excerpts hold more false peaks than most signals do, which would make it timid.
            let truth = self.truths[i]?.is_some();
            Some(self.example(features, truth, if truth { 1.6 } else { 1.0 }))
        }));
    }

    /// From the beats that `networks` finds, so that false beats are learnt not to be ventricular.
    pub fn ventricular(
        mut self,
        networks: &Networks,
        examples: &mut Vec<Example<{ classify::FEATURES }>>,
    ) {
        detect::judge(&mut self.candidates, &self.leads, networks);
        let chosen = detect::choose(&self.candidates);
        let centres: Vec<usize> = chosen.iter().map(|&i| self.candidates[i].at).collect();
        // A patient with few ventricular beats has as much to teach as one with many.
        let count =
            self.case.beats.iter().filter(|beat| class_of(beat.1) == Some(Class::V)).count();
        let rarity = (20.0 / (count as f32 + 2.0)).sqrt().clamp(0.6, 2.0);
        for (beat, i) in classify::describe(&self.leads, &centres).1.iter().zip(chosen) {
            let (truth, weight) =
                match self.truths[i].map(|symbol| (symbol, symbol.and_then(class_of))) {
                    Some((_, Some(Class::V))) => (true, rarity),
                    Some((_, Some(_)) | (None, _)) => (false, 1.0),
                    // A fusion beat is partly ventricular.
                    Some((Some('F'), _)) => (false, 0.4),
                    _ => continue,
                };
            examples.push(self.example(beat.features, truth, weight));
        }
    }

    pub fn vf(&self, examples: &mut Vec<Example<{ fibrillation::FEATURES }>>) {
        // These two leave much VT unlabelled.
        let other_weight = if ["cudb", "vfdb"].contains(&self.case.database()) { 0.3 } else { 1.5 };
        for lead in &self.leads {
            for second in 0..lead.frames() / FRAMES_PER_S {
                let t_s = self.block.time_s((second * RATE_HZ) as f64) + 0.5;
                let throughout = |names: &[&str]| {
                    [-1.2, 0.0, 1.2].map(|shift_s| self.case.is_in(names, t_s + shift_s))
                };
                let vf = throughout(&["VF", "VT"]);
                // Fine VF hides under the labels for noise and asystole.
                let is_unsure = vf.contains(&!vf[0])
                    || throughout(&["NOISE", "ASYS", "after VF"]).contains(&true);
                let features = fibrillation::features(lead, second).filter(|_| !is_unsure);
                examples.extend(features.map(|features| {
                    self.example(features, vf[0], if vf[0] { 1.0 } else { other_weight })
                }));
            }
        }
    }
}
