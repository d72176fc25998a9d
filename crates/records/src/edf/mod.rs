//! The European Data Format: EDF, EDF+, and their 24-bit forms BDF and BDF+.

mod annotations;
mod header;
mod marks;
mod patient;
mod read;
mod write;

pub(crate) use header::is_header;
pub(crate) use patient::holds as holds_patient;
pub(crate) use read::read;
pub(crate) use write::write;
