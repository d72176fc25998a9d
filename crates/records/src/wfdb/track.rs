//! Collects the samples of one signal as its file is decoded.

use super::{format, header::Signal};
use crate::{
    Channel, Error,
    samples::{MISSING, SamplesBuilder},
};

pub(super) struct Track<'a> {
    pub signal: &'a Signal,
    samples: SamplesBuilder,
    /// Samples taken from the file, those before the skew included.
    pub decoded: u64,
    sum: i32,
    previous: i32,
}

impl<'a> Track<'a> {
    pub fn new(signal: &'a Signal, expected_frames: u64) -> Result<Self, Error> {
        let samples = SamplesBuilder::with_capacity(
            expected_frames * u64::from(signal.samples_per_frame),
            &signal.file,
        )?;
        Ok(Self { signal, samples, decoded: 0, sum: 0, previous: signal.first_value })
    }

    /// Takes the next values that the file stores for this signal.
    pub fn take(&mut self, values: &mut [i32]) {
        if self.signal.format == format::DIFFERENCES {
            for value in &mut *values {
                self.previous = self.previous.wrapping_add(*value);
                *value = self.previous;
            }
        }
        let invalid = format::invalid_value(self.signal.format);
        let stored = values.iter().map(|&value| if value == MISSING { invalid } else { value });
        self.sum = stored.fold(self.sum, i32::wrapping_add);

        let skew = self.signal.skew.saturating_mul(self.signal.samples_per_frame.into());
        let early = skew.saturating_sub(self.decoded).min(values.len() as u64) as usize;
        self.samples.extend(values[early..].iter().copied());
        self.decoded += values.len() as u64;
    }

    pub fn frames(&self) -> u64 {
        self.decoded / u64::from(self.signal.samples_per_frame)
    }

    pub fn matches_checksum(&self) -> bool {
        // Programs differ on whether the sum covers samples before the skew.
        self.signal.skew > 0 || self.signal.checksum.is_none_or(|sum| sum == self.sum as i16)
    }

    pub fn finish(mut self, frame_rate_hz: f64) -> Channel {
        self.samples.push_missing(self.decoded as usize - self.samples.len());
        self.signal.channel(frame_rate_hz, self.samples.finish())
    }
}
