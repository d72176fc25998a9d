//! The beats of one block in their groups, and the normal beat that each is to be compared with.

use super::group::{self, Group};
use super::grouping::{self, Membership, SAME_SHAPE};
use super::profile::{self, Profile};
use super::template::View;
use super::timing::{self, Timing};
use crate::dsp;
use crate::lead::Lead;

/// So many beats in a row with no normal one among them are a rhythm of their own.
const LASTING: usize = 16;
/// Fewer suffice where they are the normal beat upside down.
const REVERSED: usize = 4;

pub struct Sorted {
    /// The sample of each beat, in order.
    pub centres: Vec<usize>,
    /// Each beat's weight in each lead.
    weights: Vec<f32>,
    pub(super) groups: Vec<Group>,
    pub(super) members: Vec<Membership>,
    pub(super) timings: Vec<Timing>,
    normal: usize,
}

/// What a beat is judged by.
#[derive(Clone, Copy)]
pub struct Standing {
    /// The group that is normal at its time.
    pub normal: usize,
    pub in_ventricular_rhythm: bool,
}

impl Sorted {
    /// `known` is the patient's normal beat, where the block's own has proved to be none.
    pub fn new(leads: &[Lead], centres: Vec<usize>, known: Option<&Profile>) -> Self {
        let weights = centres.iter().flat_map(|&at| View::weights(leads, at)).collect();
        let timings = timing::measure(&centres);
        let mut sorted =
            Self { centres, weights, groups: Vec::new(), members: Vec::new(), timings, normal: 0 };
        let (templates, members) = grouping::group(&sorted.views(leads));
        let mut groups = Group::measure(&templates, &members, &sorted.timings);
        let mut counts: Vec<usize> = templates.iter().map(|template| template.count).collect();
        if let Some(known) = known {
            for (count, template) in counts.iter_mut().zip(&templates) {
                let is_kin = *count > 2 && template.distance_to(&known.template) < 2.0 * SAME_SHAPE;
                *count = if is_kin { *count } else { 0 };
            }
            if counts.iter().all(|&count| count == 0) {
                groups.push(Group::absent(known));
                counts.push(1);
            }
        }
        sorted.normal = group::most_normal(&groups, &counts);
        Self { groups, members, ..sorted }
    }

    /// `None` if there are no beats and none was known.
    pub fn normal(&self) -> Option<&Profile> {
        self.groups.get(self.normal).map(|group| &group.profile)
    }

    /// The samples of the beats in the normal group.
    pub fn normal_centres(&self) -> impl Iterator<Item = usize> {
        let members = self.members.iter().zip(&self.centres);
        members.filter(|(member, _)| member.group == self.normal).map(|(_, &at)| at)
    }

    pub(super) fn views<'a>(&'a self, leads: &'a [Lead]) -> Vec<View<'a>> {
        let beats = self.centres.iter().zip(self.weights.chunks(leads.len().max(1)));
        beats.map(|(&at, weights)| View { leads, at, weights }).collect()
    }

    /// A lasting rhythm of another shape is judged as a whole, so that it reads the same whether it
    /// fills a little of the block or most of it.
    pub(super) fn standings(&self) -> Vec<Standing> {
        let usual = Standing { normal: self.normal, in_ventricular_rhythm: false };
        let mut standings = vec![usual; self.members.len()];
        let Some(normal) = self.normal() else { return standings };
        let kin_of = |profile: &Profile| -> Vec<bool> {
            let is_kin =
                |group: &Group| group.template().distance_to(&profile.template) < 2.0 * SAME_SHAPE;
            self.groups.iter().map(is_kin).collect()
        };
        let is_normal = kin_of(normal);
        let strange = dsp::runs(self.members.iter().map(|member| !is_normal[member.group]));
        for run in strange.into_iter().filter(|run| run.len() >= REVERSED) {
            let mut counts = vec![0; self.groups.len()];
            self.members[run.clone()].iter().for_each(|member| counts[member.group] += 1);
            let own = group::most_normal(&self.groups, &counts);
            let median = |measure: fn(&Timing) -> f32| {
                dsp::median(&mut self.timings[run.clone()].iter().map(measure).collect::<Vec<_>>())
            };
            let profile = Profile {
                template: self.groups[own].template().clone(),
                interval_s: median(|timing| timing.usual_s).unwrap_or(0.0),
                unevenness: median(|timing| timing.unevenness).unwrap_or(0.0),
            };
            let is_own = kin_of(&profile);
            let alike: Vec<usize> =
                run.clone().filter(|&i| is_own[self.members[i].group]).collect();
            let lasts = alike.len() >= LASTING.max(run.len() / 3);
            if lasts && profile.is_ventricular_beside(normal) {
                alike.into_iter().for_each(|i| standings[i].in_ventricular_rhythm = true);
            } else if (lasts && profile.continues(normal))
                || (alike.len() >= REVERSED
                    && profile::is_reversed(&profile.template, &normal.template))
            {
                standings[run].fill(Standing { normal: own, ..usual });
            }
        }
        standings
    }
}
