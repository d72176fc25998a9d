//! What every report is made of: its frame, its strips, and the clinician's part in it.

mod draft;
mod frame;
mod strips;

pub use draft::OpenDraft;
pub use frame::{Report, Section};
pub use strips::Strip;
