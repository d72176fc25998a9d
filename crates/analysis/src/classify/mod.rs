//! Tells the ventricular beats of one block from the rest, with no labels from the patient.
//!
//! Beats are grouped by shape. The group that is common, narrow and on time is taken for the
//! patient's normal beat, and each beat is judged by how it and its group differ from that one.

mod atria;
mod contrast;
mod group;
mod grouping;
mod p_wave;
mod profile;
mod sorted;
pub mod template;
mod timing;

pub use atria::Atria;
pub use grouping::SAME_SHAPE;
pub use p_wave::PWave;
pub use profile::Profile;
pub use sorted::Sorted;

use std::collections::BTreeMap;

use crate::Class;
use crate::dsp::{self, octaves};
use crate::lead::{FRAME, Lead};
use crate::network::{Networks, Stage};
use contrast::{Contrast, Normal};
use group::group_means;
use grouping::Membership;
use sorted::Standing;
use template::Template;

pub const FEATURES: usize = 32;
/// In a lead of lower quality, noise alone can make a beat look strange.
const NOISY: f32 = 0.17;

/// What is known of one beat.
pub struct Described {
    /// The sample of its main peak.
    pub peak: f64,
    pub group: usize,
    /// Whether it looks like its group, and was not put there for want of room.
    pub is_typical: bool,
    /// Its likeness to the usual P wave, from -1 to 1.
    pub p_wave: f32,
    pub features: [f32; FEATURES],
    /// The group that is normal at its time.
    normal: usize,
    /// The sample at which its QRS would start if it were normal.
    qrs_start: usize,
    in_ventricular_rhythm: bool,
    /// Whether it is far from the normal beat, and comes at a fast rate or before a beat that does.
    is_strange_and_fast: bool,
    /// Whether it is such a beat, and has the shape of the one before.
    repeats_last: bool,
    may_be_artefact: bool,
    /// A gap takes part of its QRS in every lead, which alone would make it look strange.
    is_cut_short: bool,
}

/// One normal group, and how every group differs from it.
struct Reference<'a> {
    normal: Normal<'a>,
    group_features: Vec<[f32; 9]>,
}

/// The template of each group, and the measures of each beat.
pub fn describe(leads: &[Lead], sorted: &Sorted) -> (Vec<Template>, Vec<Described>) {
    let Sorted { centres, groups, members, timings, .. } = sorted;
    let (views, standings) = (sorted.views(leads), sorted.standings());
    let templates: Vec<Template> = groups.iter().map(|group| group.template().clone()).collect();
    let mut references = BTreeMap::new();
    for standing in &standings {
        references.entry(standing.normal).or_insert_with(|| {
            let normal = Normal::new(&templates[standing.normal]);
            let group_features = groups
                .iter()
                .map(|group| group.features(&groups[standing.normal], &normal))
                .collect();
            Reference { normal, group_features }
        });
    }

    let contrast = |(i, member): (usize, &Membership)| {
        let normal = standings[i].normal;
        references[&normal]
            .normal
            .contrast(views[i], (member.group == normal).then_some(member.alignment))
    };
    let contrasts: Vec<Contrast> = members.iter().enumerate().map(contrast).collect();
    let distances: Vec<f32> =
        contrasts.iter().map(|contrast| contrast.alignment.distance).collect();
    let local_distances = dsp::running_median(&distances, 4);
    let p_waves = group_means(
        groups.len(),
        members.iter().zip(&contrasts).map(|(member, contrast)| (member.group, contrast.p_wave)),
    );
    let peak_offsets: Vec<f32> = templates.iter().map(Template::peak_offset).collect();

    let describe = |(i, &Membership { group, alignment }): (usize, &Membership)| {
        let Standing { normal: normal_group, in_ventricular_rhythm } = standings[i];
        let is_typical = alignment.distance < SAME_SHAPE;
        let has_many_like_it = is_typical && templates[group].count >= 10;
        let neighbours =
            distances[i.saturating_sub(1)].min(distances[(i + 1).min(distances.len() - 1)]);
        // Every beat at all like the normal one is timed by it. Noise would otherwise move the mark
        // between the R and the S wave, and make a steady rhythm look uneven.
        let (timed, peak_offset) = match contrasts[i].alignment {
            normal if normal.distance < 5.0 * SAME_SHAPE => (normal, peak_offsets[normal_group]),
            _ => (alignment, peak_offsets[group]),
        };
        let is_fast = timings[i].before_s.min(timings[i].after_s) < profile::FAST_S;
        let is_strange_and_fast = is_fast && distances[i] > 4.0 * SAME_SHAPE;
        Described {
            is_strange_and_fast,
            repeats_last: is_strange_and_fast && i > 0 && views[i].likeness_to(views[i - 1]) > 0.8,
            peak: timed.at as f64 + f64::from(timed.fraction + peak_offset),
            group,
            normal: normal_group,
            qrs_start: timed.at + references[&normal_group].normal.extent.start - template::CENTRE,
            is_typical,
            p_wave: contrasts[i].p_wave,
            features: dsp::join(&[
                &contrasts[i].features,
                &timings[i].features(),
                &references[&normal_group].group_features[group],
                &[p_waves[group], p_waves[normal_group]],
                &[neighbours, local_distances[i], alignment.distance]
                    .map(|distance| octaves(distance + 0.05)),
            ]),
            is_cut_short: leads.iter().all(|lead| lead.is_cut_short(centres[i] / FRAME)),
            in_ventricular_rhythm: in_ventricular_rhythm
                || (has_many_like_it && groups[group].is_wide_tachycardia()),
            may_be_artefact: !has_many_like_it
                && leads.iter().all(|lead| lead.quality[centres[i] / FRAME] < NOISY),
        }
    };
    let described = members.iter().enumerate().map(describe).collect();
    (templates, described)
}

/// What the signal says of one beat beyond its class, for the decisions that need the whole
/// recording.
#[derive(Clone, Copy, Default)]
pub struct Cues {
    pub atria: Atria,
    /// The log odds that it is ventricular.
    pub ventricular: f32,
    /// How far its QRS is from the normal one, in octaves.
    pub strangeness: f32,
    /// Its energy, in octaves over the normal beat's.
    pub size: f32,
    /// The frequency of its QRS, in octaves over 10 Hz.
    pub pitch: f32,
    /// The noise around it, in octaves.
    pub noise: f32,
    /// The mean chance of a wrong verdict on the peaks around it.
    pub doubt: f32,
}

/// The class of each beat by its shape, which is V, N or Q, and its cues.
pub fn judge(
    leads: &[Lead],
    sorted: &Sorted,
    beats: &[Described],
    networks: &Networks,
) -> Vec<(Class, Cues)> {
    let (classes, log_odds) = classes(beats, sorted.groups.len(), networks);
    let atria = atria::observe(leads, sorted, beats, &classes);
    let judged = |(i, beat): (usize, &Described)| {
        let [strangeness, _, _, size, _, _, _, _, _, pitch, _, noise, ..] = beat.features;
        let ventricular = log_odds[i].clamp(-10.0, 10.0);
        (
            classes[i],
            Cues { atria: atria[i], ventricular, strangeness, size, pitch, noise, doubt: 0.0 },
        )
    };
    beats.iter().enumerate().map(judged).collect()
}

/// With the log odds of V. Beats that look alike sway each other.
fn classes(beats: &[Described], groups: usize, networks: &Networks) -> (Vec<Class>, Vec<f32>) {
    const GROUP_SHARE: f32 = 0.5;
    // In log odds. The examples are noisier than most signals, and made the network cautious.
    const LIKELY: f32 = -0.6;
    const SURE: f32 = 2.5;
    let own: Vec<f32> =
        beats.iter().map(|beat| networks[Stage::Ventricular].log_odds(&beat.features)).collect();
    let of_groups = group_means(
        groups,
        beats
            .iter()
            .zip(&own)
            .filter(|(beat, _)| beat.is_typical)
            .map(|(beat, &own)| (beat.group, own)),
    );
    let swayed = |(beat, &own): (&Described, &f32)| {
        if beat.is_typical { own + GROUP_SHARE * (of_groups[beat.group] - own) } else { own }
    };
    let log_odds: Vec<f32> = beats.iter().zip(&own).map(swayed).collect();
    let class = |(i, beat): (usize, &Described)| {
        // A ventricular run lowers the quality by itself, so one sure beat vouches for those near.
        let is_sure = dsp::greatest(&log_odds[dsp::around(i, 2, beats.len())]) > SURE;
        match log_odds[i] {
            _ if beat.in_ventricular_rhythm => Class::V,
            ..LIKELY => Class::N,
            _ if beat.is_cut_short || (beat.may_be_artefact && !is_sure) => Class::Q,
            _ => Class::V,
        }
    };
    let mut classes: Vec<Class> = beats.iter().enumerate().map(class).collect();
    // Noise does not repeat one shape, so a fast run that does is ventricular throughout.
    for run in dsp::runs(beats.iter().map(|beat| beat.is_strange_and_fast)) {
        let repeats = beats[run.clone()].iter().filter(|beat| beat.repeats_last).count();
        if repeats >= 3.max(run.len() / 2) && dsp::mean(&log_odds[run.clone()]) > LIKELY - 1.0 {
            run.filter(|&i| log_odds[i] > -SURE - 1.0).for_each(|i| classes[i] = Class::V);
        }
    }
    (classes, log_odds)
}
