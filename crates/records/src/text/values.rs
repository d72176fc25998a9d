//! Stores a column's decimal numbers as integers, exactly wherever nine digits allow.

use super::column::MAX_VALUE;
use crate::{Channel, Error, Samples, Scale, samples::SamplesBuilder};

const MAX_GAIN: f64 = 1e14;
/// So many samples at even distances, with none between, are a slower channel.
const MIN_SLOW_SAMPLES: usize = 8;

pub(super) struct Values {
    samples: SamplesBuilder,
    /// A power of ten.
    gain: f64,
    largest: f64,
}

impl Values {
    pub fn new(expected_rows: u64, file: &str) -> Result<Self, Error> {
        Ok(Self {
            samples: SamplesBuilder::with_capacity(expected_rows, file)?,
            gain: 1.0,
            largest: 0.0,
        })
    }

    /// Appends a value no larger than [`MAX_VALUE`].
    #[inline]
    pub fn push(&mut self, value: f64) {
        self.largest = self.largest.max(value.abs());
        if !self.suits(value, self.gain) {
            self.regain(value);
        }
        self.samples.push(nearest(value * self.gain));
    }

    pub fn push_missing(&mut self, count: usize) {
        self.samples.push_missing(count);
    }

    /// Whether `gain` overflows nothing, and holds `value` exactly or as well as any gain can.
    #[inline]
    fn suits(&self, value: f64, gain: f64) -> bool {
        let scaled = value * gain;
        // The margin passes over the binary noise in a number such as 0.30000000000000004.
        let exact = (scaled - f64::from(nearest(scaled))).abs() <= 1e-12 * scaled.abs();
        let finest = gain >= MAX_GAIN || self.largest * gain * 10.0 > MAX_VALUE;
        self.largest * gain <= MAX_VALUE && (exact || finest)
    }

    #[cold]
    fn regain(&mut self, value: f64) {
        let before = self.gain;
        while self.largest * self.gain > MAX_VALUE {
            self.gain /= 10.0;
        }
        while !self.suits(value, self.gain) && self.gain < MAX_GAIN {
            self.gain *= 10.0;
        }
        self.samples.rescale(self.gain / before);
    }

    pub fn finish(self, label: String, unit: String, rate_hz: f64) -> Channel {
        Channel {
            label,
            unit,
            rate_hz,
            scale: Scale { gain: self.gain, baseline: 0.0 },
            samples: self.samples.finish(),
        }
    }
}

/// `f64::round` is a library call on baseline x86-64.
#[inline]
fn nearest(value: f64) -> i32 {
    (value + 0.5f64.copysign(value)) as i32
}

/// A column filled only in every n-th row, from the first, is a channel at a lower rate.
pub(super) fn thin_out(channel: &mut Channel) {
    let present = || {
        channel.samples.iter().enumerate().filter(|(_, value)| value.is_some()).map(|(row, _)| row)
    };
    let stride =
        present().try_fold(0, |stride, row| Some(gcd(stride, row)).filter(|&stride| stride != 1));
    if let Some(stride @ 2..) = stride
        && present().count() >= MIN_SLOW_SAMPLES
    {
        channel.samples = channel.samples.iter().step_by(stride).collect::<Samples>();
        channel.rate_hz /= stride as f64;
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
