//! CSV and other tables of text.

mod write;

pub(crate) use write::write;
