//! The European Data Format: EDF, EDF+, and their 24-bit forms BDF and BDF+.

mod annotations;
mod header;
mod read;
mod write;

pub(crate) use header::is_header;
pub(crate) use read::read;
pub(crate) use write::write;
