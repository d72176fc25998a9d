//! What the whole recording says of the patient, against which each block is checked.
//!
//! A block is first read on its own. One that holds only P waves, a ventricular rhythm or no beat
//! at all cannot know what a normal beat is, so it is read again with one from elsewhere.

use crate::classify::{Profile, SAME_SHAPE, Sorted};
use crate::lead::{FRAME, Lead};
use crate::readability::Usual;

/// Rarer kinds of normal beat than so many are not compared.
const MOST_KINDS: usize = 24;
/// A normal beat seen fewer times in a block speaks for no other block.
const FEWEST_BEATS: usize = 8;

/// A patient's normal beat, and each lead as it is while it shows that beat.
#[derive(Clone)]
pub struct Patient {
    pub normal: Profile,
    pub leads: Vec<Usual>,
}

impl Patient {
    /// `None` if none of the beats is normal.
    pub fn learn(leads: &[Lead], beats: &Sorted) -> Option<Self> {
        let frames: Vec<usize> = beats.normal_centres().map(|at| at / FRAME).collect();
        let normal = beats.normal().filter(|_| !frames.is_empty())?.clone();
        Some(Self { normal, leads: leads.iter().map(|lead| Usual::of(lead, &frames)).collect() })
    }
}

/// The blocks that share one normal beat.
struct Kind<'a> {
    blocks: Vec<(usize, &'a Patient)>,
    beats: usize,
}

/// Given what each block learnt on its own, the blocks to read again and what to tell them.
pub fn second_readings(learnt: &[Option<&Patient>]) -> Vec<(usize, Patient)> {
    let kinds = kinds(learnt);
    let outranking = |block: usize, own: &Patient| {
        let own_kind =
            kinds.iter().find(|kind| kind.blocks.binary_search_by_key(&block, |b| b.0).is_ok());
        let own_beats = own_kind.map_or(0, |kind| kind.beats);
        let mut others = kinds.iter().map(|kind| (kind.nearest(block), kind.beats));
        others
            .find(|(other, beats)| own.normal.yields_to(&other.normal, own_beats < *beats))
            .map(|found| found.0)
    };
    let told: Vec<Option<&Patient>> =
        learnt.iter().enumerate().map(|(block, own)| outranking(block, (*own)?)).collect();

    // A block with too few beats goes by the last one that had them, or else by the first.
    let best = |block: usize| told[block].or(learnt[block].filter(|own| is_well_seen(own)));
    let mut last = (0..learnt.len()).find_map(best);
    let reading = |block: usize| {
        last = best(block).or(last);
        let is_settled = told[block].is_none() && best(block).is_some();
        Some((block, last.filter(|_| !is_settled)?.clone()))
    };
    (0..learnt.len()).filter_map(reading).collect()
}

fn is_well_seen(patient: &Patient) -> bool {
    patient.normal.template.count >= FEWEST_BEATS
}

/// The commonest first.
fn kinds<'a>(learnt: &[Option<&'a Patient>]) -> Vec<Kind<'a>> {
    let mut kinds: Vec<Kind> = Vec::new();
    for (block, &patient) in learnt.iter().enumerate() {
        let Some(patient) = patient.filter(|patient| is_well_seen(patient)) else { continue };
        let template = &patient.normal.template;
        let is_kin =
            |kind: &Kind| kind.blocks[0].1.normal.template.distance_to(template) < 2.0 * SAME_SHAPE;
        let index = kinds.iter().position(is_kin).unwrap_or_else(|| {
            kinds.truncate(MOST_KINDS - 1);
            kinds.push(Kind { blocks: Vec::new(), beats: 0 });
            kinds.len() - 1
        });
        kinds[index].blocks.push((block, patient));
        kinds[index].beats += template.count;
        kinds.sort_by_key(|kind| std::cmp::Reverse(kind.beats));
    }
    kinds
}

impl<'a> Kind<'a> {
    /// What its last block up to `block` learnt, or else its first.
    fn nearest(&self, block: usize) -> &'a Patient {
        self.blocks[self.blocks.partition_point(|other| other.0 <= block).saturating_sub(1)].1
    }
}
