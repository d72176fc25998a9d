//! Finds P waves that come on time and are not conducted. Times here are in steps of 10 ms.

use std::ops::{Range, RangeInclusive};

use super::{Slopes, Wave, mean};
use crate::classify::p_wave::{Match, SLOPES};
use crate::{Class, dsp};

/// The intervals between P waves: from 150 down to 45 a minute.
const CYCLES: RangeInclusive<usize> = 40..=135;
/// The intervals that can hold two. A longer wait is a pause.
const LONG: RangeInclusive<usize> = 90..=400;
/// From the first slope of a wave to its middle.
const MIDDLE: usize = SLOPES / 2 + 1;
/// An interval of 48 bpm.
const SLOW: usize = 125;
/// Up to this long after a QRS, the end of its T wave or a U wave may pass for a P wave.
const U_WAVE: usize = 62;
const MOST_SEEDS: usize = 16;
const LEAST_FIT: f32 = 0.7;

/// For each beat, whether there is such a P wave in the interval that it ends.
pub fn find(slopes: &Slopes, weights: &[f32], centres: &[usize], classes: &[Class]) -> Vec<bool> {
    let interval = |i: usize| centres[i] - centres[i - 1];
    // The wait after a premature beat is long beside the interval before it, but not the one after.
    let is_sudden = |i: usize| {
        (2..centres.len() - 1).contains(&i)
            && 2 * interval(i) > 3 * interval(i - 1)
            && 10 * interval(i) > 14 * interval(i + 1)
    };
    let is_long = |i: usize| {
        (1..centres.len()).contains(&i)
            && LONG.contains(&interval(i))
            && (interval(i) > SLOW || is_sudden(i))
    };
    let searched: Vec<Range<usize>> = (1..centres.len())
        .filter(|&i| (i - 1..=i + 1).any(is_long) && interval(i) <= *LONG.end())
        .map(|i| centres[i - 1] + 8..centres[i] - 14)
        .collect();
    let mut blocked = vec![false; centres.len()];
    let Some(model) = learn(slopes, weights, &searched) else { return blocked };
    let p_waves: Vec<usize> =
        searched.into_iter().flat_map(|firsts| matches(slopes, weights, &model, firsts)).collect();

    let next_beat = |at: usize| centres.partition_point(|&centre| centre < at);
    // A P wave may hide in a QRS or a T wave, halfway between two that are seen.
    let cycles = |from: usize, to: usize| {
        let halfway = from.midpoint(to);
        let may_hide = next_beat(halfway + 10) > next_beat(halfway.saturating_sub(35));
        [Some(to - from), may_hide.then_some((to - from) / 2)]
            .into_iter()
            .flatten()
            .filter(|cycle| CYCLES.contains(cycle))
    };
    for trio in p_waves.windows(3) {
        let i = next_beat(trio[1]);
        let is_blocked = |after: usize| {
            let is_on_time =
                cycles(trio[0], trio[1]).any(|before| 9 * before.abs_diff(after) < after);
            // A premature beat blocks the next P wave in any heart.
            let follows_premature = (i > 1 && 10 * interval(i - 1) < 9 * after)
                || (classes[i - 1] == Class::V && classes[i] != Class::V);
            is_on_time && trio[1] + after + 5 < centres[i] && !follows_premature
        };
        let is_twin = |other: usize| {
            slopes.against(weights, &slopes.wave(trio[1] - MIDDLE), other - MIDDLE).fit() > 0.9
        };
        let is_sure = trio[1] > centres[i - 1] + U_WAVE
            || is_sudden(i)
            || (is_twin(trio[0]) && is_twin(trio[2]));
        blocked[i] |= is_long(i) && is_sure && cycles(trio[1], trio[2]).any(is_blocked);
    }
    blocked
}

/// The wave that recurs between T wave and QRS, if one does.
fn learn(slopes: &Slopes, weights: &[f32], searched: &[Range<usize>]) -> Option<Wave> {
    let size = |first: usize| -> f32 {
        weights
            .iter()
            .enumerate()
            .map(|(lead, weight)| weight * dsp::energy(&slopes.window(lead, first)))
            .sum()
    };
    let greatest = |firsts: &Range<usize>| {
        (firsts.start + 36..firsts.end - 4).max_by(|&a, &b| size(a).total_cmp(&size(b)))
    };
    let seeds: Vec<usize> =
        searched.iter().step_by(searched.len() / MOST_SEEDS + 1).filter_map(greatest).collect();
    let like = |&seed: &usize| -> Vec<Wave> {
        let model = slopes.wave(seed);
        let fit = |first: usize| slopes.against(weights, &model, first).fit();
        let aligned = seeds.iter().filter_map(|&other| {
            (other - 3..=other + 3).max_by(|&a, &b| fit(a).total_cmp(&fit(b)))
        });
        aligned.filter(|&first| fit(first) > LEAST_FIT).map(|first| slopes.wave(first)).collect()
    };
    let alike = seeds.iter().map(like).max_by_key(Vec::len)?;
    (alike.len() >= 3.max(seeds.len() / 2))
        .then(|| mean(&alike.iter().collect::<Vec<_>>(), weights.len()))
}

/// The middle of each wave that fits the model.
fn matches(slopes: &Slopes, weights: &[f32], model: &Wave, firsts: Range<usize>) -> Vec<usize> {
    let fits: Vec<f32> =
        firsts.clone().map(|first| Match::fit(&slopes.against(weights, model, first))).collect();
    let is_best = |&i: &usize| {
        fits[i] > LEAST_FIT && fits[i] >= dsp::greatest(&fits[dsp::around(i, 12, fits.len())])
    };
    (0..fits.len()).filter(is_best).map(|i| firsts.start + i + MIDDLE).collect()
}
