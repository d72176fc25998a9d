//! Tells the ventricular beats of one block from the rest, with no labels from the patient.
//!
//! Beats are grouped by shape. The group that is common, narrow and on time is taken for the
//! patient's normal beat, and each beat is judged by how it and its group differ from that one.

mod contrast;
mod group;
mod grouping;
pub mod template;
mod timing;

pub use grouping::SAME_SHAPE;

use crate::Class;
use crate::dsp::{self, octaves};
use crate::lead::{FRAME, Lead};
use crate::network::{Networks, Stage};
use contrast::{Contrast, Normal};
use group::{Group, group_means};
use grouping::Membership;
use template::{Template, View};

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
    in_wide_tachycardia: bool,
    may_be_artefact: bool,
    /// A gap takes part of its QRS in every lead, which alone would make it look strange.
    is_cut_short: bool,
}

/// Groups and measures the beats whose centres are the samples `centres`.
pub fn describe(leads: &[Lead], centres: &[usize]) -> (Vec<Template>, Vec<Described>) {
    let weights: Vec<f32> = centres.iter().flat_map(|&at| View::weights(leads, at)).collect();
    let views: Vec<View> = (centres.iter().zip(weights.chunks(leads.len().max(1))))
        .map(|(&at, weights)| View { leads, at, weights })
        .collect();
    let (templates, members) = grouping::group(&views);
    if members.is_empty() {
        return (templates, Vec::new());
    }
    let timings = timing::measure(centres);
    let groups = Group::measure(&templates, &members, &timings);
    let normal_group = group::most_normal(&groups);
    let normal = Normal::new(&templates[normal_group]);

    let contrast = |(&view, member): (&View, &Membership)| {
        normal.contrast(view, (member.group == normal_group).then_some(member.alignment))
    };
    let contrasts: Vec<Contrast> = views.iter().zip(&members).map(contrast).collect();
    let distances: Vec<f32> =
        contrasts.iter().map(|contrast| contrast.alignment.distance).collect();
    let local_distances = dsp::running_median(&distances, 4);
    let p_waves = group_means(
        groups.len(),
        members.iter().zip(&contrasts).map(|(member, contrast)| (member.group, contrast.p_wave)),
    );
    let group_features: Vec<_> =
        groups.iter().map(|group| group.features(&groups[normal_group], &normal)).collect();
    let peak_offsets: Vec<f32> = templates.iter().map(Template::peak_offset).collect();

    let describe = |(i, &Membership { group, alignment }): (usize, &Membership)| {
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
        Described {
            peak: timed.at as f64 + f64::from(timed.fraction + peak_offset),
            group,
            is_typical,
            p_wave: contrasts[i].p_wave,
            features: dsp::join(&[
                &contrasts[i].features,
                &timings[i].features(),
                &group_features[group],
                &[p_waves[group], p_waves[normal_group]],
                &[neighbours, local_distances[i], alignment.distance]
                    .map(|distance| octaves(distance + 0.05)),
            ]),
            is_cut_short: leads.iter().all(|lead| lead.is_cut_short(centres[i] / FRAME)),
            in_wide_tachycardia: has_many_like_it && groups[group].is_wide_tachycardia(),
            may_be_artefact: !has_many_like_it
                && leads.iter().all(|lead| lead.quality[centres[i] / FRAME] < NOISY),
        }
    };
    let described = members.iter().enumerate().map(describe).collect();
    (templates, described)
}

/// The class of each beat by its shape: V, N or Q. Beats that look alike sway each other.
pub fn classes(beats: &[Described], groups: usize, networks: &Networks) -> Vec<Class> {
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
            _ if beat.in_wide_tachycardia => Class::V,
            ..LIKELY => Class::N,
            _ if beat.is_cut_short || (beat.may_be_artefact && !is_sure) => Class::Q,
            _ => Class::V,
        }
    };
    beats.iter().enumerate().map(class).collect()
}
