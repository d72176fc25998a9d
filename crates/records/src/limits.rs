//! The most that a recording may hold. Anything beyond is refused before it is read.

use std::ops::RangeInclusive;

use crate::Error;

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

/// Size of a DICOM file, which is read whole.
pub const MAX_DICOM_BYTES: u64 = 2 << 30;

/// Size of a `.holter` file, which is read whole. A week from the recorder takes a tenth of it.
pub const MAX_HOLTER_BYTES: u64 = 2 << 30;

/// Size of an SCP-ECG, Kardia ATC, MUSE, Sierra or aECG file, which is read whole. An hour of twelve
/// leads as aECG takes under half of it.
pub const MAX_CART_BYTES: u64 = 256 << 20;

/// Size of an MFER file, which is read whole.
pub const MAX_MFER_BYTES: u64 = 2 << 30;

/// Elements in an XML file.
pub const MAX_XML_ELEMENTS: usize = 2_000_000;

/// Elements of an XML file that lie inside one another.
pub const MAX_XML_DEPTH: usize = 64;

/// Length of one row of a text file.
pub const MAX_ROW_BYTES: usize = 1 << 20;

/// Files in a folder or zip archive.
pub const MAX_FILES: usize = 100_000;

/// Missing samples that gaps may add to any recording: a day of three channels at 250 Hz. A file
/// only states a gap, so without a limit a few bytes could claim any amount of memory.
pub const MAX_GAP_SAMPLES: u64 = 65_000_000;

/// Further missing samples that gaps may add, for each sample that the file holds.
pub const MAX_GAP_RATIO: u64 = 10;

/// Refuses a recording of `held` samples and `in_gaps` missing ones if that is too many.
pub(crate) fn check_size(file: &str, held: u64, in_gaps: u64) -> Result<(), Error> {
    if in_gaps > held.saturating_mul(MAX_GAP_RATIO).saturating_add(MAX_GAP_SAMPLES) {
        Err(Error::too_large(file, "its gaps are far longer than its signals"))
    } else if held.saturating_add(in_gaps) > MAX_SAMPLES {
        Err(Error::too_large(file, format!("the limit is {MAX_SAMPLES} samples")))
    } else {
        Ok(())
    }
}

pub(crate) fn check_channels(file: &str, count: usize) -> Result<(), Error> {
    if count > MAX_CHANNELS {
        return Err(Error::unsupported(file, format!("more than {MAX_CHANNELS} channels")));
    }
    Ok(())
}
