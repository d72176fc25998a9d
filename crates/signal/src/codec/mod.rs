//! Lossless compression of samples, in integers. `docs/integrate/codec.md` specifies the bits.
//!
//! Each sample is predicted from its channel's past and its neighbour's, and range-coded with a
//! bell curve about the prediction. Both ends adapt the predictor as they go. A block opens with
//! what has been learned so far, so it needs no other block. It does not hold its own length,
//! frame count or checksum: those are its container's.
//!
//! ```
//! use latido_signal::codec::{Encoder, MISSING, decode};
//!
//! let frames = [[1024, -3], [1026, MISSING], [1025, 7]];
//! let mut encoder = Encoder::<2, 512>::new(2).expect("two channels fit");
//! for frame in &frames {
//!     encoder.push(frame).expect("three frames fit");
//! }
//! let mut samples = [0; 6];
//! decode(encoder.finish(), 2, &mut samples).expect("the block is whole");
//! assert_eq!(samples, frames.as_flattened());
//! ```

mod bell;
mod decoder;
mod encoder;
mod model;
mod quad;
mod range;
#[cfg(test)]
mod tests;

pub use decoder::{Damaged, decode};
pub use encoder::{Encoder, Full};

/// A sample that was not taken. A run of them costs almost nothing.
pub const MISSING: i32 = i32::MIN;
/// The most channels in one block.
pub const MAX_CHANNELS: usize = 16;

/// Bits in which a literal states its length.
const LENGTH_BITS: u32 = 6;

/// Folds a signed number so that small ones stay small: 0, −1, 1, −2, …
fn fold(value: i32) -> u32 {
    (value << 1 ^ value >> 31).cast_unsigned()
}

fn unfold(folded: u32) -> i32 {
    (folded >> 1).cast_signed() ^ -(folded & 1).cast_signed()
}
