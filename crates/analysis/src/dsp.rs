//! Arithmetic on slices, written so that the compiler turns it into vector instructions.

use std::ops::Range;

const LANES: usize = 8;

/// Sums `term` over two slices, in independent lanes because float addition keeps its order.
#[inline(always)]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<LANES>(), b[..len].as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let half: [f32; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    let sum = (half[0] + half[2]) + (half[1] + half[3]);
    a_rest.iter().zip(b_rest).fold(sum, |sum, (&a, &b)| sum + term(a, b))
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

#[inline(always)]
pub fn energy(values: &[f32]) -> f32 {
    dot(values, values)
}

#[inline(always)]
pub fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

/// Zero for no values.
#[inline(always)]
pub fn mean(values: &[f32]) -> f32 {
    sum_pairs(values, values, |value, _| value) / values.len().max(1) as f32
}

/// The cosine of the angle between two waves; zero if either is flat.
#[inline(always)]
pub fn cosine(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (energy(a) * energy(b) + 1e-20).sqrt()
}

/// The lesser value, in one instruction: `f32::min` spends more on NaN, which never comes here.
#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn extreme(values: &[f32], start: f32, pick: impl Fn(f32, f32) -> f32) -> f32 {
    let (quads, rest) = values.as_chunks::<4>();
    let mut lanes = [start; 4];
    for quad in quads {
        for lane in 0..4 {
            lanes[lane] = pick(lanes[lane], quad[lane]);
        }
    }
    let most = pick(pick(lanes[0], lanes[2]), pick(lanes[1], lanes[3]));
    rest.iter().fold(most, |most, &value| pick(most, value))
}

#[inline(always)]
pub fn greatest(values: &[f32]) -> f32 {
    extreme(values, f32::MIN, greater)
}

#[inline(always)]
pub fn least(values: &[f32]) -> f32 {
    extreme(values, f32::MAX, lesser)
}

/// From the least value to the greatest.
pub fn swing(values: &[f32]) -> f32 {
    greatest(values) - least(values)
}

/// The first index of the greatest value; zero for no values.
pub fn index_of_greatest(values: impl IntoIterator<Item = f32>) -> usize {
    let keep_greater = |best: (usize, f32), next: (usize, f32)| {
        if next.1 > best.1 { next } else { best }
    };
    values.into_iter().enumerate().fold((0, f32::MIN), keep_greater).0
}

/// The value that `share` of the others lie below. Reorders `values`.
pub fn quantile(values: &mut [f32], share: f32) -> Option<f32> {
    let rank = ((values.len() as f32 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

/// The upper median. Reorders `values`.
pub fn median(values: &mut [f32]) -> Option<f32> {
    quantile(values, 0.5)
}

/// The median of the `reach` values to either side of each value, and itself.
pub fn running_median(values: &[f32], reach: usize) -> Vec<f32> {
    let mut sorted: Vec<f32> = Vec::with_capacity(2 * reach + 2);
    let rank = |sorted: &[f32], value: f32| {
        sorted.iter().map(|&other| u32::from(other < value)).sum::<u32>() as usize
    };
    let mut medians = Vec::with_capacity(values.len());
    for i in 0..values.len() + reach {
        if let Some(&entering) = values.get(i) {
            sorted.insert(rank(&sorted, entering), entering);
        }
        if let Some(leaving) = i.checked_sub(2 * reach + 1) {
            sorted.remove(rank(&sorted, values[leaving]));
        }
        if i >= reach {
            medians.push(sorted[sorted.len() / 2]);
        }
    }
    medians
}

/// The mean of the `reach` values to either side of each value, and itself.
pub fn running_mean(values: &[f32], reach: usize) -> Vec<f32> {
    let mut sum = 0.0;
    let mut sums = vec![0.0];
    sums.extend(values.iter().map(|&value| {
        sum += f64::from(value);
        sum
    }));
    let mean_at = |i| {
        let span = around(i, reach, values.len());
        (sums[span.end] - sums[span.start]) as f32 / span.len() as f32
    };
    (0..values.len()).map(mean_at).collect()
}

/// For each row, the means of its columns over each of two `reaches` to either side.
pub fn running_means<const N: usize>(
    rows: Vec<[f32; N]>,
    reaches: [usize; 2],
) -> impl Iterator<Item = [[f32; N]; 2]> {
    let mut windows = reaches.map(|reach| (reach, 0..0, [0.0_f64; N]));
    (0..rows.len()).map(move |i| {
        windows.each_mut().map(|(reach, held, sums)| {
            let wanted = around(i, *reach, rows.len());
            for (indices, sign) in [(held.end..wanted.end, 1.0), (held.start..wanted.start, -1.0)] {
                for row in &rows[indices] {
                    sums.iter_mut()
                        .zip(row)
                        .for_each(|(sum, &value)| *sum += sign * f64::from(value));
                }
            }
            *held = wanted;
            sums.map(|sum| sum as f32 / held.len() as f32)
        })
    })
}

/// The indices within `reach` of `centre` that a slice of `len` has.
#[inline]
pub fn around(centre: usize, reach: usize, len: usize) -> Range<usize> {
    centre.saturating_sub(reach).min(len)..(centre + reach + 1).min(len)
}

/// The runs of `true`.
pub fn runs(flags: impl IntoIterator<Item = bool>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (i, _) in flags.into_iter().enumerate().filter(|&(_, flag)| flag) {
        match runs.last_mut() {
            Some(run) if run.end == i => run.end += 1,
            _ => runs.push(i..i + 1),
        }
    }
    runs
}

/// A symmetric filter with no delay. `taps` run from the centre outwards, `stride` samples apart.
/// The ends, which the filter cannot reach, hold the nearest result.
pub fn filter<const N: usize>(values: &[f32], taps: [f32; N], stride: usize) -> Vec<f32> {
    let reach = (N - 1) * stride;
    let Some(len) = values.len().checked_sub(2 * reach).filter(|&len| len > 0) else {
        return values.to_vec();
    };
    let before: [&[f32]; N] = std::array::from_fn(|k| &values[reach - k * stride..][..len]);
    let after: [&[f32]; N] = std::array::from_fn(|k| &values[reach + k * stride..][..len]);
    let mut out = vec![0.0; values.len()];
    let inner = &mut out[reach..][..len];
    for i in 0..len {
        let mut sum = taps[0] * after[0][i];
        for k in 1..N {
            sum += taps[k] * (before[k][i] + after[k][i]);
        }
        inner[i] = sum;
    }
    let (first, last) = (inner[0], inner[len - 1]);
    out[..reach].fill(first);
    out[reach + len..].fill(last);
    out
}

/// One level of the undecimated B-spline wavelet transform: half gain at 0.18 / `stride` of the
/// sampling rate.
pub fn smooth(values: &[f32], stride: usize) -> Vec<f32> {
    filter(values, [6.0 / 16.0, 4.0 / 16.0, 1.0 / 16.0], stride)
}

pub fn combine(a: &[f32], b: &[f32], operation: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    a.iter().zip(b).map(|(&a, &b)| operation(a, b)).collect()
}

/// The base-2 logarithm of a ratio, held within ±6 and good to 0.01. Unlike the platform's, it is
/// the same everywhere, and it vectorises.
#[inline(always)]
pub fn octaves(ratio: f32) -> f32 {
    let bits = lesser(greater(ratio, 1.0 / 64.0), 64.0).to_bits();
    let fraction = f32::from_bits(bits & 0x007F_FFFF | 0x3F80_0000) - 1.0;
    ((bits >> 23) as i32 - 127) as f32 + fraction * (1.3466 - 0.3466 * fraction)
}

/// [`octaves`] of each ratio.
#[inline(always)]
pub fn all_octaves<const N: usize>(mut ratios: [f32; N]) -> [f32; N] {
    for ratio in &mut ratios {
        *ratio = octaves(*ratio);
    }
    ratios
}

/// From log odds to a probability.
pub fn probability(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// Joins groups of features into one array.
#[inline(always)]
pub fn join<const N: usize>(groups: &[&[f32]]) -> [f32; N] {
    let mut joined = [0.0; N];
    let mut len = 0;
    for group in groups {
        joined[len..len + group.len()].copy_from_slice(group);
        len += group.len();
    }
    debug_assert_eq!(len, N);
    joined
}

/// The likeliest path through two states, given the log odds of the second at each step and the
/// cost of a change (Viterbi's algorithm).
pub fn likeliest_states(log_odds: &[f32], change_cost: f32) -> Vec<bool> {
    let mut lead = 0.0_f32;
    let mut advance = |log_odds: &f32| {
        lead = lead.clamp(-change_cost, change_cost) + log_odds;
        lead
    };
    let leads: Vec<f32> = log_odds.iter().map(&mut advance).collect();
    let mut state = leads.last().is_some_and(|&lead| lead > 0.0);
    let mut states = vec![false; leads.len()];
    for (slot, lead) in states.iter_mut().zip(leads).rev() {
        state = if lead.abs() > change_cost { lead > 0.0 } else { state };
        *slot = state;
    }
    states
}
