//! The recording model and its file formats.
