//! Latido's own lossless format, as specified in `docs/integrate/holter-format.md`.

mod notes;
mod read;
mod seek;
mod streams;
#[cfg(test)]
mod tests;
mod write;

use latido_holter_file::{Description, SIGNATURE};
pub(crate) use read::read;
pub(crate) use seek::read_part;
pub(crate) use write::write;

use crate::{Error, limits};

pub(crate) const NAME: &str = "Latido Holter";

/// Real signals take well over a hundredth of a byte a sample.
const SAMPLES_PER_BYTE: u64 = 100;

/// Whether `head` starts a `.holter` file, if perhaps one whose first bytes are damaged.
pub(crate) fn is_holter(head: &[u8]) -> bool {
    head.starts_with(SIGNATURE) || Description::find(head).is_some()
}

/// A few bytes can state any number of flat or missing samples, so those count as gaps.
fn check_size(file: &str, file_bytes: usize, samples: u64) -> Result<(), Error> {
    let held = samples.min(file_bytes as u64 * SAMPLES_PER_BYTE);
    limits::check_size(file, held, samples - held)
}
