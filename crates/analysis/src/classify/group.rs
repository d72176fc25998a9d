//! What the beats of one group have in common, and which group is the patient's normal beat.

use super::contrast::Normal;
use super::grouping::{Membership, SAME_SHAPE};
use super::profile::Profile;
use super::template::Template;
use super::timing::Timing;
use crate::dsp::octaves;

/// A wide QRS at over 130 bpm is ventricular even where it is the only shape.
const TACHYCARDIA_S: f32 = 60.0 / 130.0;
const WIDE_HZ: f32 = 7.0;
/// A rarer group than this never displaces the commonest as the normal beat.
const FEWEST_NORMAL: usize = 5;

pub struct Group {
    pub profile: Profile,
    /// Of all the beats.
    share: f32,
    pitch_hz: f32,
    /// Means in octaves, as in [`Timing`].
    earliness: f32,
    pause: f32,
    /// The same two where a run of its beats starts and ends: a block comes and goes on time.
    entry: f32,
    exit: f32,
}

impl Group {
    pub fn measure(
        templates: &[Template],
        members: &[Membership],
        timings: &[Timing],
    ) -> Vec<Self> {
        let differs = |i: usize, other: usize| {
            members.get(other).is_none_or(|other| other.group != members[i].group)
        };
        let means = |counts: &dyn Fn(usize) -> bool, measure: fn(&Timing) -> f32| {
            let counted = (0..members.len()).filter(|&i| counts(i));
            group_means(templates.len(), counted.map(|i| (members[i].group, measure(&timings[i]))))
        };
        let interval_s = means(&|_| true, |timing| timing.before_s);
        let unevenness = means(&|_| true, |timing| timing.unevenness);
        let earliness = means(&|_| true, Timing::earliness);
        let pause = means(&|_| true, Timing::pause);
        let entry = means(&|i| differs(i, i.wrapping_sub(1)), Timing::earliness);
        let exit = means(&|i| differs(i, i + 1), Timing::pause);
        let group = |(i, template): (usize, &Template)| Self {
            profile: Profile {
                template: template.clone(),
                interval_s: interval_s[i],
                unevenness: unevenness[i],
            },
            share: template.count as f32 / members.len() as f32,
            pitch_hz: template.pitch_hz(),
            earliness: earliness[i],
            pause: pause[i],
            entry: entry[i],
            exit: exit[i],
        };
        templates.iter().enumerate().map(group).collect()
    }

    /// A normal beat from elsewhere in the recording, with no member here.
    pub fn absent(profile: &Profile) -> Self {
        let pitch_hz = profile.template.pitch_hz();
        Self {
            profile: profile.clone(),
            share: 1.0,
            pitch_hz,
            earliness: 0.0,
            pause: 0.0,
            entry: 0.0,
            exit: 0.0,
        }
    }

    pub fn template(&self) -> &Template {
        &self.profile.template
    }

    pub fn is_wide_tachycardia(&self) -> bool {
        self.profile.interval_s < TACHYCARDIA_S && self.pitch_hz < WIDE_HZ
    }

    pub fn features(&self, normal_group: &Self, normal: &Normal) -> [f32; 9] {
        [
            octaves(4.0 * self.share),
            octaves(self.template().distance_to(normal_group.template()) + 0.05),
            octaves(self.pitch_hz / normal_group.pitch_hz),
            octaves(self.template().extent().len() as f32 / normal.extent.len() as f32),
            self.earliness,
            self.pause,
            self.entry,
            self.exit,
            normal.p_wave.best_likeness(self.template()),
        ]
    }
}

/// The group that is most common, narrow and on time, given the `counts` of their beats.
pub fn most_normal(groups: &[Group], counts: &[usize]) -> usize {
    let merit = |i: usize| {
        let group = &groups[i];
        // Breathing or a pacing spike may split one kind of beat among several groups.
        let is_kin = |&other: &usize| {
            counts[other] > 1
                && groups[other].template().distance_to(group.template()) < 3.0 * SAME_SHAPE
        };
        let kin: usize = (0..groups.len()).filter(is_kin).map(|other| counts[other]).sum();
        let commonness = 0.8 * (kin.max(1) as f32).log2() + 0.2 * (counts[i] as f32).log2();
        let prematurity = (group.pause + group.earliness).max(0.0);
        let tachycardia = if group.is_wide_tachycardia() { 4.0 } else { 0.0 };
        commonness + octaves(group.pitch_hz.min(12.0)) - 4.0 * prematurity - tachycardia
    };
    let best = |is_eligible: &dyn Fn(usize) -> bool| {
        let merits = (0..groups.len()).rev().filter(|&i| is_eligible(i)).map(|i| (i, merit(i)));
        merits.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(i, _)| i)
    };
    let largest = counts.iter().copied().max().unwrap_or(0);
    let commonest = best(&|i| 50 * counts[i] >= largest).unwrap_or(0);
    // P waves or a ventricular tachycardia may outnumber the normal beats.
    let outranks = |i: usize| {
        counts[i] >= FEWEST_NORMAL
            && groups[i].earliness < 0.2
            && groups[commonest].profile.yields_to(&groups[i].profile, false)
    };
    best(&outranks).unwrap_or(commonest)
}

/// The mean of the values that belong to each of so many groups.
pub fn group_means(groups: usize, values: impl Iterator<Item = (usize, f32)>) -> Vec<f32> {
    let mut sums = vec![(0.0, 0.0); groups];
    for (group, value) in values {
        let (sum, count) = &mut sums[group];
        (*sum, *count) = (*sum + value, *count + 1.0);
    }
    sums.into_iter().map(|(sum, count): (f32, f32)| sum / count.max(1.0)).collect()
}
