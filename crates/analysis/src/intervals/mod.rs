//! Measures PR, QRS and QT on median beats taken through the recording.

mod axes;
mod boundaries;
mod hum;

use latido_records::Channel;

use crate::lead::resample;
use crate::{Axes, Beat, Class, Intervals, Span, dsp};

/// Finer than the rest of the analysis, since a sample is the unit of the result.
const RATE_HZ: f64 = 500.0;
const MS_PER_SAMPLE: f32 = 1e3 / RATE_HZ as f32;
/// A median beat runs from 500 ms before the peak of the QRS to 700 ms after.
const LEN: usize = 600;
const PEAK: usize = 250;
/// The samples in a P wave of 110 ms.
const P_WAVE: usize = 55;
const MOST_EXCERPTS: usize = 15;
const BEATS_PER_EXCERPT: usize = 20;
/// Below this likeness from beat to beat, whatever precedes the QRS is not a P wave.
const LEAST_P_WAVE: f32 = 35.0;

/// Even an accessory pathway takes longer; anything closer is a pacing spike or an f wave.
const SHORTEST_PR_MS: f32 = 70.0;

/// A longer wait is a pause or a gap.
const LONGEST_INTERVAL_S: f32 = 3.5;

/// The medians over excerpts spread evenly among the beats.
pub fn measure(channels: &[Channel], beats: &[Beat], af: &[Span]) -> (Intervals, Axes) {
    let count = (beats.len() / BEATS_PER_EXCERPT).clamp(1, MOST_EXCERPTS);
    let excerpt = |i: usize| {
        let rest = &beats[i * beats.len() / count..];
        &rest[..rest.len().min(2 * BEATS_PER_EXCERPT - 1).min(beats.len() / count)]
    };
    let measured: Vec<Measured> =
        (0..count).filter_map(|i| measure_excerpt(channels, excerpt(i), af)).collect();
    let [pr, qrs, qt, qtc] = std::array::from_fn(|interval| {
        let mut values_ms: Vec<f32> =
            measured.iter().filter_map(|excerpt| excerpt.intervals_ms[interval]).collect();
        dsp::median(&mut values_ms).map(|ms| ms.round() as u16)
    });
    let axis =
        |wave: usize| axes::degrees(measured.iter().filter_map(|excerpt| excerpt.directions[wave]));
    (Intervals { pr, qrs, qt, qtc }, Axes { p: axis(0), qrs: axis(1), t: axis(2) })
}

struct Measured {
    /// PR, QRS, QT and QTc.
    intervals_ms: [Option<f32>; 4],
    /// Of the P wave, the QRS and the T wave.
    directions: [Option<axes::Direction>; 3],
}

fn measure_excerpt(channels: &[Channel], beats: &[Beat], af: &[Span]) -> Option<Measured> {
    let normal = || beats.iter().filter(|beat| beat.class == Class::N);
    let shape = normal()
        .map(|beat| beat.shape)
        .max_by_key(|&shape| normal().filter(|b| b.shape == shape).count())?;
    let mut intervals_s: Vec<f32> =
        beats.windows(2).map(|pair| (pair[1].t_s - pair[0].t_s) as f32).collect();
    intervals_s.retain(|&s| s < LONGEST_INTERVAL_S);
    let interval_s = dsp::median(&mut intervals_s)?;
    // A premature beat would fall on the T wave of the one before it.
    let is_typical = |pair: &&[Beat]| {
        let next_s = (pair[1].t_s - pair[0].t_s) as f32;
        pair[0].class == Class::N
            && pair[0].shape == shape
            && (0.8 * interval_s..LONGEST_INTERVAL_S).contains(&next_s)
    };
    let pairs: Vec<&[Beat]> = beats.windows(2).filter(is_typical).take(BEATS_PER_EXCERPT).collect();

    let (labels, leads): (Vec<&str>, Vec<Vec<f32>>) = channels
        .iter()
        .filter_map(|channel| Some((channel.label.as_str(), median_beat(channel, &pairs)?)))
        .unzip();
    let found = boundaries::find(&leads, (f64::from(interval_s) * RATE_HZ) as usize)?;
    let mut likeness: Vec<f32> =
        pairs.iter().filter_map(|pair| pair[0].p_wave.map(f32::from)).collect();
    let has_p_wave = dsp::median(&mut likeness).is_some_and(|likeness| likeness >= LEAST_P_WAVE)
        && Span::instant(pairs[pairs.len() / 2][0].t_s).first_met(af).is_none();

    let from_qrs_ms = |sample: usize| (sample as f32 - found.qrs_start).abs() * MS_PER_SAMPLE;
    let qt_ms = found.t_end.map(from_qrs_ms);
    let p_start = found.p_start.filter(|&start| has_p_wave && from_qrs_ms(start) >= SHORTEST_PR_MS);
    let qrs = found.qrs_start.round() as usize..found.qrs_end.round() as usize;
    let direction = |wave, level: usize| axes::direction(&labels, &leads, wave, level);
    let directions = [
        p_start.and_then(|start| direction(start..qrs.start.min(start + P_WAVE), start)),
        direction(qrs.clone(), qrs.start),
        found.t_end.and_then(|end| direction(qrs.end..end, end)),
    ];
    let intervals_ms = [
        p_start.map(from_qrs_ms),
        Some((found.qrs_end - found.qrs_start) * MS_PER_SAMPLE),
        qt_ms,
        // The mean, since in bigeminy the median is the short or the long interval.
        qt_ms.map(|ms| ms / dsp::mean(&intervals_s).cbrt()),
    ];
    Some(Measured { intervals_ms, directions })
}

/// The median of the first beat of each pair; `None` if the channel holds none of them whole.
fn median_beat(channel: &Channel, pairs: &[&[Beat]]) -> Option<Vec<f32>> {
    // The same point of two successive beats is at the same level, but for wander.
    const KNOT: std::ops::Range<usize> = PEAK - 55..PEAK - 35;
    let levelled = |pair: &&[Beat]| {
        let next = ((pair[1].t_s - pair[0].t_s) * RATE_HZ) as usize;
        let start_s = pair[0].t_s - PEAK as f64 / RATE_HZ;
        let resample::Resampled { mut mv, gaps } =
            resample::read(channel, RATE_HZ, start_s, LEN.max(KNOT.end + next));
        let level_mv = dsp::mean(&mv[KNOT]);
        let slope = (dsp::mean(&mv[KNOT.start + next..KNOT.end + next]) - level_mv) / next as f32;
        for (i, mv) in mv.iter_mut().enumerate() {
            *mv -= level_mv + slope * (i as f32 - KNOT.start.midpoint(KNOT.end) as f32);
        }
        hum::remove(&mut mv);
        gaps.is_empty().then_some(mv)
    };
    let beats: Vec<Vec<f32>> = pairs.iter().filter_map(levelled).collect();
    let mut column = Vec::new();
    let median = |i: usize| {
        column.clear();
        column.extend(beats.iter().map(|beat| beat[i]));
        dsp::median(&mut column)
    };
    (0..LEN).map(median).collect()
}
