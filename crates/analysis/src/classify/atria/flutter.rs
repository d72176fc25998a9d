//! Measures how steadily the baseline repeats at the rates of atrial flutter.

use std::ops::RangeInclusive;

use super::Slopes;
use crate::classify::template::Template;
use crate::dsp::{self, octaves};

pub const MEASURES: usize = 9;
/// In steps of 10 ms: from 375 down to 190 waves a minute.
const PERIODS: RangeInclusive<usize> = 16..=32;
const LONGEST_LAG: usize = 2 * *PERIODS.end();
/// The slopes of waves of about 0.04 mV. A recorder can hum as steadily below that.
const LEAST_RMS_MV: f32 = 0.025;
/// About so many steps are judged together.
const STRETCH: usize = 800;

/// The lead and period that repeat best.
#[derive(Clone, Copy, Default)]
struct Repetition {
    merit: f32,
    at_two_periods: f32,
    period: usize,
    lead: usize,
}

/// The measures for each beat. Flutter waves that are locked to the beats go with them from the
/// `atrial` slopes, so the `whole` ones are measured too.
pub fn measure(
    atrial: &Slopes,
    whole: &Slopes,
    is_seen: &[f32],
    centres: &[usize],
    normal: &Template,
) -> Vec<[f32; MEASURES]> {
    let (Some(first), Some(last)) = (centres.first(), centres.last()) else { return Vec::new() };
    let count = ((last - first) / STRETCH).max(1);
    let stretch_of = |at: &usize| (at - first) * count / (last - first + 1);
    let mut measures = Vec::with_capacity(centres.len());
    for beats in centres.chunk_by(|a, b| stretch_of(a) == stretch_of(b)) {
        let steps = beats[0] - 40..beats[beats.len() - 1] + 40;
        let seen = &is_seen[steps.clone()];
        let overlaps: [f32; LONGEST_LAG + 1] =
            std::array::from_fn(|lag| (dsp::dot(seen, &seen[lag..]) / dsp::energy(seen)).max(0.25));
        let [free, locked] = [atrial, whole].map(|slopes| {
            let leads = slopes
                .0
                .iter()
                .enumerate()
                .map(|(lead, slopes)| repetition(&slopes[steps.clone()], &overlaps, lead));
            leads.max_by(|a, b| a.merit.total_cmp(&b.merit)).unwrap_or_default()
        });
        let size = |slopes: &Slopes, lead: usize| {
            (dsp::energy(&slopes.0[lead][steps.clone()]) / steps.len() as f32).sqrt()
        };
        let qrs_mv = dsp::swing(&normal.waves[free.lead].trace);
        let measured = [
            free.merit,
            free.at_two_periods,
            free.period as f32 / 10.0,
            locked.merit,
            locked.at_two_periods,
            locked.period as f32 / 10.0,
            f32::from(free.period.abs_diff(locked.period) <= 1),
            octaves(8.0 * size(atrial, free.lead) / (qrs_mv + 1e-6)),
            octaves(size(atrial, locked.lead) / (size(whole, locked.lead) + 1e-6)),
        ];
        measures.extend(beats.iter().map(|_| measured));
    }
    measures
}

fn repetition(slopes: &[f32], overlaps: &[f32; LONGEST_LAG + 1], lead: usize) -> Repetition {
    let rms_mv = (dsp::energy(slopes) / slopes.len() as f32).sqrt();
    if rms_mv < LEAST_RMS_MV {
        return Repetition { period: *PERIODS.start(), lead, ..Repetition::default() };
    }
    // Clipped, so that what is left of the T waves does not outweigh the baseline.
    let limit = 0.8 * rms_mv;
    let clipped: Vec<f32> =
        slopes.iter().map(|&slope| dsp::lesser(dsp::greater(slope, -limit), limit)).collect();
    let energy = dsp::energy(&clipped) + 1e-12;
    let likeness = |lag: usize| {
        (dsp::dot(&clipped, &clipped[lag..]) / energy / overlaps[lag]).clamp(-1.0, 1.0)
    };
    let at = |period: usize| {
        let at_two_periods = likeness(2 * period);
        let merit = (likeness(period) + at_two_periods - likeness(period / 2)) / 3.0;
        Repetition { merit, at_two_periods, period, lead }
    };
    PERIODS.map(at).max_by(|a, b| a.merit.total_cmp(&b.merit)).unwrap_or_default()
}
