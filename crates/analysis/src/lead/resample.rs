//! Reads a stretch of a channel at a chosen rate, with its gaps bridged.

use std::ops::Range;

use latido_records::Channel;

use crate::dsp;

const PHASES: usize = 64;
/// Beyond any ECG, and small enough that a fourth power stays finite.
const LIMIT_MV: f32 = 1e5;
/// A shorter gap cannot hide a QRS, so it is bridged and forgotten.
const NEGLIGIBLE_GAP_S: f64 = 0.03;

pub struct Resampled {
    pub mv: Vec<f32>,
    /// Where the channel has no samples, which includes any time outside it.
    pub gaps: Vec<Range<usize>>,
}

/// Reads `len` samples at `rate_hz`, of which the first is at `start_s`.
pub fn read(channel: &Channel, rate_hz: f64, start_s: f64, len: usize) -> Resampled {
    let step = channel.rate_hz / rate_hz;
    let stretch = step.max(1.0);
    let taps = ((4.0 * stretch).ceil() as usize).next_multiple_of(8);
    let position = start_s * channel.rate_hz;
    let first = position.floor() as i64 - (taps / 2 - 1) as i64;

    let mut raw = vec![f32::NAN; (len as f64 * step) as usize + taps + 2];
    let before_start = (first.min(0).unsigned_abs() as usize).min(raw.len());
    channel.fill_millivolts(first.max(0) as usize, &mut raw[before_start..]);
    let offset = position - first as f64;
    let to_output = |index: usize| (((index as f64 - offset) / step).ceil() as usize).min(len);
    let gaps = bridge_gaps(&mut raw)
        .into_iter()
        .filter(|gap| gap.len() as f64 > NEGLIGIBLE_GAP_S * channel.rate_hz)
        .map(|gap| to_output(gap.start)..to_output(gap.end))
        .filter(|gap| !gap.is_empty())
        .collect();

    let kernels = kernels(taps, stretch as f32);
    // Positions in 32.32 fixed point, rounded to the nearest phase.
    let fixed = |samples: f64| (samples * (1u64 << 32) as f64) as u64;
    let (origin, step) = (fixed(position - position.floor() + 0.5 / PHASES as f64), fixed(step));
    let mut mv = vec![0.0; len];
    match taps {
        // A constant length lets the compiler unroll the usual case.
        8 => convolve(&raw, &kernels, 8, origin, step, &mut mv),
        _ => convolve(&raw, &kernels, taps, origin, step, &mut mv),
    }
    Resampled { mv, gaps }
}

#[inline(always)]
fn convolve(raw: &[f32], kernels: &[f32], taps: usize, mut at: u64, step: u64, out: &mut [f32]) {
    let kernels = &kernels[..PHASES * taps];
    for out in out {
        let phase = (at >> (32 - PHASES.ilog2())) as usize % PHASES;
        *out = dsp::dot(&raw[(at >> 32) as usize..][..taps], &kernels[phase * taps..][..taps]);
        at += step;
    }
}

/// Catmull-Rom kernels, one for each phase, stretched so that they also stop aliasing.
fn kernels(taps: usize, stretch: f32) -> Vec<f32> {
    let spline = |x: f32| match x.abs() {
        x if x < 1.0 => (1.5 * x - 2.5) * x * x + 1.0,
        x if x < 2.0 => ((-0.5 * x + 2.5) * x - 4.0) * x + 2.0,
        _ => 0.0,
    };
    let mut kernels = Vec::with_capacity(PHASES * taps);
    for phase in 0..PHASES {
        let centre = (taps / 2 - 1) as f32 + phase as f32 / PHASES as f32;
        let kernel = (0..taps).map(|tap| spline((tap as f32 - centre) / stretch));
        let sum: f32 = kernel.clone().sum();
        kernels.extend(kernel.map(|weight| weight / sum));
    }
    kernels
}

/// Draws a straight line through each gap, so that its edges make no step for a filter to ring on.
fn bridge_gaps(mv: &mut [f32]) -> Vec<Range<usize>> {
    const ANCHOR: usize = 5;
    let usable = |mv: &f32| mv.abs() < LIMIT_MV;
    if mv.iter().fold(true, |all, mv| all & usable(mv)) {
        return Vec::new();
    }
    let gaps = dsp::runs(mv.iter().map(|mv| !usable(mv)));
    for gap in &gaps {
        // Recorders often garble the very last sample, so no one sample anchors the line.
        let anchor = |side: &[f32]| {
            dsp::median(&mut side.iter().copied().filter(usable).collect::<Vec<_>>())
        };
        let before = anchor(&mv[gap.start.saturating_sub(ANCHOR)..gap.start]);
        let after = anchor(&mv[gap.end..(gap.end + ANCHOR).min(mv.len())]);
        let (from, to) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
        let slope = (to - from) / (gap.len() + 1) as f32;
        for (i, mv) in mv[gap.clone()].iter_mut().enumerate() {
            *mv = from + slope * (i + 1) as f32;
        }
    }
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_keeps_its_time_and_size_from_any_rate() {
        let wave = |t_s: f64| (t_s * 7.0 * std::f64::consts::TAU).sin() as f32;
        for rate_hz in [100.0, 200.0, 360.0, 511.422, 4000.0] {
            let mv: Vec<_> =
                (0..rate_hz as u32 * 3).map(|i| wave(f64::from(i) / rate_hz)).collect();
            let read = read(&Channel::from_millivolts("II", rate_hz, &mv), 200.0, -0.5, 500);
            assert_eq!(read.gaps.len(), 1);
            assert!(read.gaps[0].end.abs_diff(100) <= 1, "{:?}", read.gaps);
            for i in 110..500 {
                assert!((read.mv[i] - wave(i as f64 / 200.0 - 0.5)).abs() < 0.01, "{rate_hz} Hz");
            }
        }
    }
}
