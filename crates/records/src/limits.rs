//! The most that a recording may hold. Anything beyond is refused before it is read.

use std::ops::RangeInclusive;

/// Samples over all channels. A week of three channels at 250 Hz has 454 million.
pub const MAX_SAMPLES: u64 = 4_000_000_000;

/// Channels in one recording.
pub const MAX_CHANNELS: usize = 1024;

/// Sampling rates, from about one sample a day.
pub const RATE_HZ: RangeInclusive<f64> = 1e-5..=1e6;

/// Size of a WFDB header.
pub const MAX_HEADER_BYTES: u64 = 4 << 20;

/// Size of a WFDB annotation file.
pub const MAX_ANNOTATION_BYTES: u64 = 64 << 20;
