//! Heart rate variability, from the intervals between normal beats outside AF.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::series::Series;
use crate::{Class, Span, dsp};

/// Intervals outside this are pauses or mistakes.
const SINUS_S: Range<f32> = 0.25..2.0;
/// Spectra are taken over five minutes, or over two if no more is there.
const SEGMENT_S: Range<f64> = 120.0..300.0;
/// The share of a segment that normal intervals must fill.
const LEAST_COVER: f64 = 0.8;
const GRID_HZ: f64 = 2.0;
const LF_HZ: Range<f32> = 0.04..0.15;
const HF_HZ: Range<f32> = 0.15..0.4;

/// The standard measures; each is `None` where there are too few normal beats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variability {
    /// The standard deviation of the intervals.
    pub sdnn_ms: Option<f32>,
    /// The RMS change from one interval to the next.
    pub rmssd_ms: Option<f32>,
    /// The share of those changes that are over 50 ms.
    pub pnn50_percent: Option<f32>,
    /// The power from 0.04 to 0.15 Hz, as a mean over five-minute segments.
    pub lf_ms2: Option<f32>,
    /// The same from 0.15 to 0.4 Hz.
    pub hf_ms2: Option<f32>,
}

#[derive(Clone, Copy)]
struct Normal {
    beat: usize,
    t_s: f64,
    ms: f64,
}

pub fn measure(series: &Series, af: &[Span]) -> Variability {
    let normal = |beat: usize| {
        let t_s = series.beats[beat].t_s;
        series
            .interval_between_s(beat, |class| class == Class::N)
            .filter(|s| SINUS_S.contains(s))?;
        let ms = 1e3 * (t_s - series.beats[beat - 1].t_s);
        let is_sinus =
            !series.beats[beat].paced && Span::instant(t_s - 1e-3).first_met(af).is_none();
        is_sinus.then_some(Normal { beat, t_s, ms })
    };
    let normals: Vec<Normal> = (0..series.beats.len()).filter_map(normal).collect();
    let neighbours = normals.windows(2).filter(|pair| pair[1].beat == pair[0].beat + 1);
    let changes_ms = neighbours.map(|pair| (pair[1].ms - pair[0].ms).abs());
    let count = normals.len() as f64;
    let variance = mean(normals.iter().map(|normal| normal.ms), 3)
        .and_then(|mean_ms| mean(normals.iter().map(|normal| (normal.ms - mean_ms).powi(2)), 3));

    let segment_of = |normal: &Normal| ((normal.t_s - normals[0].t_s) / SEGMENT_S.end) as u64;
    let powers: Vec<[f32; 2]> =
        normals.chunk_by(|a, b| segment_of(a) == segment_of(b)).filter_map(band_powers).collect();
    let tenths = |value: f64| (value * 10.0).round() as f32 / 10.0;
    let band =
        |band: usize| mean(powers.iter().map(|powers| f64::from(powers[band])), 1).map(tenths);
    Variability {
        sdnn_ms: variance.map(|variance| tenths((variance * count / (count - 1.0)).sqrt())),
        rmssd_ms: mean(changes_ms.clone().map(|ms| ms * ms), 2).map(|square| tenths(square.sqrt())),
        pnn50_percent: mean(changes_ms.map(|ms| if ms > 50.001 { 100.0 } else { 0.0 }), 2)
            .map(tenths),
        lf_ms2: band(0),
        hf_ms2: band(1),
    }
}

fn mean(values: impl Iterator<Item = f64>, fewest: u32) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count >= fewest).then(|| sum / f64::from(count))
}

/// The LF and HF power of one segment, by a periodogram with a Hann window.
fn band_powers(normals: &[Normal]) -> Option<[f32; 2]> {
    let length_s = normals.last()?.t_s - normals[0].t_s;
    let covered_s = normals.iter().map(|normal| normal.ms / 1e3).sum::<f64>();
    if !(SEGMENT_S.start..=SEGMENT_S.end).contains(&length_s) || covered_s < LEAST_COVER * length_s
    {
        return None;
    }
    let mut grid = on_grid(normals, (length_s * GRID_HZ) as usize);
    let (len, mean_ms) = (grid.len() as f32, dsp::mean(&grid));
    for (i, ms) in grid.iter_mut().enumerate() {
        *ms = (*ms - mean_ms) * (PI * i as f32 / len).sin().powi(2);
    }
    Some([LF_HZ, HF_HZ].map(|band| {
        let bin = |hz: f32| (hz * len / GRID_HZ as f32).ceil() as u32;
        let turns: Vec<f32> =
            (bin(band.start)..bin(band.end)).map(|bin| bin as f32 / len).collect();
        // Both sides of the spectrum, over the window's mean square of 3/8.
        spectral_energy(&grid, &turns) * 2.0 / (0.375 * len * len)
    }))
}

/// The intervals at even times, by cubic interpolation; a straight line would lose a third of HF.
fn on_grid(normals: &[Normal], len: usize) -> Vec<f32> {
    let mut next = 1;
    let value = |step: usize| {
        let t_s = normals[0].t_s + step as f64 / GRID_HZ;
        next +=
            normals[next..normals.len() - 1].iter().take_while(|normal| normal.t_s < t_s).count();
        let [a, b, c, d] =
            [next.saturating_sub(2), next - 1, next, (next + 1).min(normals.len() - 1)]
                .map(|i| normals[i]);
        let x = (t_s - b.t_s) / (c.t_s - b.t_s);
        let line = b.ms + x * (c.ms - b.ms);
        let bend = (1.0 - x) * (a.ms - 2.0 * b.ms + c.ms) + x * (b.ms - 2.0 * c.ms + d.ms);
        (line - 0.6 * x * (1.0 - x) * bend) as f32
    };
    (0..len).map(value).collect()
}

/// The summed squares of the Fourier transform at each of `turns` a sample, by Goertzel's method.
fn spectral_energy(values: &[f32], turns: &[f32]) -> f32 {
    let factors: Vec<f32> = turns.iter().map(|turns| 2.0 * (TAU * turns).cos()).collect();
    let (mut last, mut before) = (vec![0.0; turns.len()], vec![0.0; turns.len()]);
    for value in values {
        for ((before, last), factor) in before.iter_mut().zip(&last).zip(&factors) {
            *before = value + factor * last - *before;
        }
        std::mem::swap(&mut last, &mut before);
    }
    let states = last.iter().zip(&before).zip(&factors);
    states
        .map(|((last, before), factor)| last * last + before * before - factor * last * before)
        .sum()
}
