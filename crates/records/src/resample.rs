//! Plays a channel at another rate, through a table of windowed sincs.

use std::f64::consts::PI;

use crate::Channel;

/// Taps of the filter at the lower of the two rates.
const TAPS: usize = 16;
/// Positions between two samples, at the lower rate, for which the table has a filter.
const PHASES: f64 = 512.0;
/// Bounds the table when the rates are absurdly far apart.
const MAX_DECIMATION: f64 = 4096.0;
/// Source samples converted at a time.
const BLOCK: usize = 2048;
/// Slow enough that a beat detector takes the end of a gap for baseline wander.
const GLIDE_S: f64 = 1.0;

/// A channel's samples in mV at any rate: band-limited, and with no delay.
///
/// A gap holds the last value, and in its last second glides to the next one, so that no step
/// follows it. The first and last values extend beyond the ends.
#[derive(Clone, Debug)]
pub struct Playback {
    source: Bridged,
    kernel: Kernel,
    /// Source samples per sample played.
    step: f64,
    played: u64,
    len: u64,
    /// The source from index `window_start`, which counts the lead-in before the first sample.
    window: Vec<f32>,
    window_start: usize,
}

impl Playback {
    /// Plays `channel` from its start. If either rate is not positive, nothing is played.
    pub fn new(channel: Channel, out_rate_hz: f64) -> Self {
        let step = channel.rate_hz / out_rate_hz;
        let playable = out_rate_hz > 0.0 && step > 0.0;
        let len = if playable { (channel.len() as f64 / step).round() as u64 } else { 0 };
        let kernel = Kernel::new(if step > 1.0 { step.min(MAX_DECIMATION) } else { 1.0 });
        let source = Bridged::new(channel);
        let window = vec![source.held; kernel.taps / 2 - 1];
        Self { source, kernel, step, played: 0, len, window, window_start: 0 }
    }

    /// Whether the next sample stands in for a missing one, as when a lead is off.
    pub fn in_gap(&self) -> bool {
        self.source.channel.samples.get((self.played as f64 * self.step) as usize).is_none()
    }

    #[cold]
    fn slide_window_to(&mut self, index: usize) {
        while index + self.kernel.taps > self.window_start + self.window.len() {
            let passed = (index - self.window_start).min(self.window.len());
            self.window.drain(..passed);
            self.window_start += passed;
            self.source.append_block(&mut self.window);
        }
    }
}

impl Iterator for Playback {
    type Item = f32;

    #[inline]
    fn next(&mut self) -> Option<f32> {
        if self.played == self.len {
            return None;
        }
        let position = self.played as f64 * self.step;
        let index = position as usize;
        self.played += 1;
        if index + self.kernel.taps > self.window_start + self.window.len() {
            self.slide_window_to(index);
        }
        Some(self.kernel.apply(&self.window[index - self.window_start..], position - index as f64))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.len - self.played).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

/// One Blackman-windowed sinc for each position between two source samples.
#[derive(Clone, Debug)]
struct Kernel {
    taps: usize,
    phases: f64,
    weights: Vec<f32>,
}

impl Kernel {
    /// A filter that passes `1 / decimation` of the source's band.
    fn new(decimation: f64) -> Self {
        let taps = TAPS * decimation.ceil() as usize;
        let phases = (PHASES / decimation).ceil();
        let half = (taps / 2) as f64;
        let weight = |distance: f64| {
            let (x, w) = (PI * distance / decimation, PI * distance / half);
            let sinc = if x == 0.0 { 1.0 } else { x.sin() / x };
            sinc * (0.42 + 0.5 * w.cos() + 0.08 * (2.0 * w).cos())
        };
        let mut weights = Vec::new();
        for phase in 0..=phases as usize {
            let centre = half - 1.0 + phase as f64 / phases;
            let row: Vec<f64> = (0..taps).map(|tap| weight(tap as f64 - centre)).collect();
            let sum: f64 = row.iter().sum();
            weights.extend(row.iter().map(|weight| (weight / sum) as f32));
        }
        Self { taps, phases, weights }
    }

    #[inline]
    fn apply(&self, window: &[f32], fraction: f64) -> f32 {
        let phase = (fraction * self.phases + 0.5) as usize;
        let weights = &self.weights[phase * self.taps..][..self.taps];
        // Separate sums let the compiler use vector instructions.
        let mut sums = [0.0; 4];
        for (weights, values) in weights.as_chunks::<4>().0.iter().zip(window.as_chunks::<4>().0) {
            sums = std::array::from_fn(|lane| sums[lane] + weights[lane] * values[lane]);
        }
        sums.iter().sum()
    }
}

/// A channel read in order, with its gaps bridged.
#[derive(Clone, Debug)]
struct Bridged {
    channel: Channel,
    next: usize,
    held: f32,
    gap: Gap,
}

#[derive(Clone, Debug, Default)]
struct Gap {
    /// The first sample after the gap, and its value.
    end: usize,
    resumes_at: f32,
    glide_samples: f32,
}

impl Bridged {
    fn new(channel: Channel) -> Self {
        let held = first_present(&channel, 0).map_or(0.0, |(_, mv)| mv);
        Self { channel, next: 0, held, gap: Gap::default() }
    }

    fn append_block(&mut self, window: &mut Vec<f32>) {
        let kept = window.len();
        window.resize(kept + BLOCK, 0.0);
        self.channel.fill_millivolts(self.next, &mut window[kept..]);
        for (index, mv) in (self.next..).zip(&mut window[kept..]) {
            if mv.is_nan() {
                *mv = self.bridge(index);
            } else {
                self.held = *mv;
            }
        }
        self.next += BLOCK;
    }

    fn bridge(&mut self, index: usize) -> f32 {
        if index >= self.gap.end {
            let (end, resumes_at) =
                first_present(&self.channel, index).unwrap_or((usize::MAX, self.held));
            let glide = ((end - index) as f64 + 1.0).min(GLIDE_S * self.channel.rate_hz).max(1.0);
            self.gap = Gap { end, resumes_at, glide_samples: glide as f32 };
        }
        let progress = (1.0 - (self.gap.end - index) as f32 / self.gap.glide_samples).max(0.0);
        let eased = progress * progress * (3.0 - 2.0 * progress);
        self.held + (self.gap.resumes_at - self.held) * eased
    }
}

fn first_present(channel: &Channel, from: usize) -> Option<(usize, f32)> {
    let index = (from..channel.len()).find(|&index| channel.samples.get(index).is_some())?;
    let mut mv = [0.0];
    channel.fill_millivolts(index, &mut mv);
    Some((index, mv[0]))
}
