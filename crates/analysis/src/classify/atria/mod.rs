//! What the atria do around each beat, seen once the QRS and T waves are taken away.

mod blocked;
mod flutter;

use std::collections::BTreeMap;

use super::p_wave::{Match, SLOPES, SPAN, WINDOW};
use super::template::{CENTRE, LEN};
use super::{Described, Sorted};
use crate::Class;
use crate::dsp::{self, octaves};
use crate::lead::{FRAME, Lead, RATE_HZ};

/// The atrial signal keeps every second sample.
const STEP: usize = 2;
/// How many earlier P waves each one is compared with.
const MEMORY: usize = 5;

/// The slopes of one P wave in each lead.
type Wave = Vec<[f32; SLOPES]>;

/// What is seen of the atria at one beat. A fit is 1 for the same shape at the same size.
#[derive(Clone, Copy, Default)]
pub struct Atria {
    /// The fit of the usual P wave in its usual place.
    pub p_fit: f32,
    /// Its best fit up to 80 ms earlier or 30 ms later.
    pub p_moved_fit: f32,
    /// The size of what is there, in octaves over the usual P wave.
    pub p_size: f32,
    /// The fit of what came before the last beat, and the best of a few beats before that.
    pub p_repeats: [f32; 2],
    /// The usual P wave's size, in octaves over the noise.
    pub p_clarity: f32,
    /// Of the seconds around the beat.
    pub flutter: [f32; flutter::MEASURES],
    /// Whether a P wave came on time since the last beat, and was not conducted.
    pub follows_blocked_p: bool,
}

impl Atria {
    /// Whether the usual P wave is there, well above the noise, and is not one of an exact train.
    pub fn has_clear_p_wave(&self) -> bool {
        let [_, _, _, _, locked_at_two_periods, ..] = self.flutter;
        self.p_fit > 0.65 && self.p_clarity > -0.3 && locked_at_two_periods < 0.95
    }
}

/// The slopes of each lead, every 10 ms, and zero under each QRS.
struct Slopes(Vec<Vec<f32>>);

impl Slopes {
    fn of(traces: impl Iterator<Item = impl AsRef<[f32]>>, is_outside_qrs: &[f32]) -> Self {
        let in_lead = |trace: &[f32]| {
            let sums: Vec<f32> = trace.as_chunks::<STEP>().0.iter().map(|[a, b]| a + b).collect();
            let slopes = dsp::combine(&sums[SPAN / STEP..], &sums, |later, now| later - now);
            dsp::combine(&slopes, is_outside_qrs, |slope, keep| slope * keep)
        };
        Self(traces.map(|trace| in_lead(trace.as_ref())).collect())
    }

    /// One lead's slopes from `first` on, less their mean.
    fn window(&self, lead: usize, first: usize) -> [f32; SLOPES] {
        let slopes = &self.0[lead][first..][..SLOPES];
        let mean = dsp::mean(slopes);
        std::array::from_fn(|i| slopes[i] - mean)
    }

    fn wave(&self, first: usize) -> Wave {
        (0..self.0.len()).map(|lead| self.window(lead, first)).collect()
    }

    fn against(&self, weights: &[f32], model: &Wave, first: usize) -> Match {
        Match::of(weights, model, |lead| self.window(lead, first))
    }
}

pub fn observe(
    leads: &[Lead],
    sorted: &Sorted,
    beats: &[Described],
    classes: &[Class],
) -> Vec<Atria> {
    let Some(normal) = sorted.normal() else { return Vec::new() };
    let mut is_outside_qrs = vec![1.0; leads[0].trace.len() / STEP];
    for (beat, member) in beats.iter().zip(&sorted.members) {
        let qrs = (beat.qrs_start - SPAN - 2) / STEP + 1..(member.alignment.at + 14) / STEP;
        is_outside_qrs.get_mut(qrs).unwrap_or_default().fill(0.0);
    }
    let slopes = Slopes::of(
        (0..leads.len()).map(|lead| without_beats(leads, lead, sorted)),
        &is_outside_qrs,
    );
    let firsts: Vec<usize> =
        beats.iter().map(|beat| (beat.qrs_start - WINDOW - 2) / STEP).collect();
    let waves: Vec<Wave> = firsts.iter().map(|&first| slopes.wave(first)).collect();

    // The usual P wave is that of the normal beats which come on time.
    let mut on_time: BTreeMap<usize, Vec<&Wave>> = BTreeMap::new();
    for (i, beat) in beats.iter().enumerate() {
        let is_usual = classes[i] == Class::N && sorted.timings[i].earliness() < 0.15;
        on_time.entry(beat.normal).or_default().extend(is_usual.then_some(&waves[i]));
    }
    let usual: BTreeMap<usize, Wave> =
        on_time.iter().map(|(&normal, waves)| (normal, mean(waves, leads.len()))).collect();

    let centres: Vec<usize> = sorted.centres.iter().map(|at| at / STEP).collect();
    let whole = Slopes::of(leads.iter().map(|lead| &lead.trace), &is_outside_qrs);
    let flutter = flutter::measure(&slopes, &whole, &is_outside_qrs, &centres, &normal.template);
    let blocked = blocked::find(&slopes, &normal.template.weights(), &centres, classes);
    let at_beat = |(i, view): (usize, &super::template::View)| {
        let (usual, own) = (&usual[&beats[i].normal], |lead: usize| waves[i][lead]);
        let found = Match::of(view.weights, usual, own);
        let moved = [8, 6, 4, 2, -2].map(|earlier| {
            slopes.against(view.weights, usual, firsts[i].saturating_add_signed(-earlier)).fit()
        });
        let repeats = |back: usize| {
            i.checked_sub(back)
                .map_or(0.0, |other| Match::of(view.weights, &waves[other], own).fit())
        };
        let noise = view.sum(|lead| leads[lead].noise[view.at / FRAME].powi(2));
        Atria {
            p_fit: found.fit(),
            p_moved_fit: dsp::greatest(&moved),
            p_size: octaves((found.size / found.model_size).sqrt()),
            p_repeats: [repeats(1), (2..=MEMORY).map(repeats).fold(-1.0, f32::max)],
            p_clarity: octaves((found.model_size / noise).sqrt() / 16.0),
            flutter: flutter[i],
            follows_blocked_p: blocked[i],
        }
    };
    sorted.views(leads).iter().enumerate().map(at_beat).collect()
}

/// A lead's trace less the mean wave of each beat's group, from its QRS to the end of its T wave.
fn without_beats(leads: &[Lead], lead: usize, sorted: &Sorted) -> Vec<f32> {
    const FADE: f32 = 16.0;
    let mut trace = leads[lead].trace.clone();
    for (member, timing) in sorted.members.iter().zip(&sorted.timings) {
        // At a fast rate the mean wave ends in the next P wave, which must stay.
        let len =
            ((timing.usual_s * RATE_HZ as f32) as usize).saturating_sub(36).clamp(30, LEN - CENTRE);
        let wave = &sorted.groups[member.group].template().waves[lead].trace[CENTRE..][..len];
        for (i, (mv, wave_mv)) in trace[member.alignment.at..].iter_mut().zip(wave).enumerate() {
            *mv -= wave_mv * dsp::lesser((len - i) as f32 / FADE, 1.0);
        }
    }
    trace
}

fn mean(waves: &[&Wave], leads: usize) -> Wave {
    let mut mean = vec![[0.0; SLOPES]; leads];
    for wave in waves {
        let pairs = mean.as_flattened_mut().iter_mut().zip(wave.as_flattened());
        pairs.for_each(|(mean, slope)| *mean += slope / waves.len() as f32);
    }
    mean
}
