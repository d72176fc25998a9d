//! What can be wrong with a file, in words for the person who opened it.

use std::io;

/// Why a recording could not be read or written.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("{file} was not found. Check its name and folder.")]
    NotFound { file: String },
    #[error("{file} is missing, and {needed_by} needs it. Keep the record's files together.")]
    MissingCompanion { file: String, needed_by: String },
    #[error("{file} could not be read: {reason}.")]
    Unreadable { file: String, reason: String },
    #[error("{file} holds no samples. Copy or export the recording again.")]
    Empty { file: String },
    #[error("{file} is damaged: {reason}. Copy or export the recording again.")]
    Damaged { file: String, reason: String },
    #[error("{file} uses {feature}, which Latido does not read. Export it in another format.")]
    Unsupported { file: String, feature: String },
    #[error("{file} is too large: {reason}. Split it into shorter recordings.")]
    TooLarge { file: String, reason: String },
    #[error("{file} cannot be written: {reason}.")]
    Unwritable { file: String, reason: String },
}

impl Error {
    pub(crate) fn io(file: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::NotFound { file: file.into() },
            _ => Self::Unreadable { file: file.into(), reason: error.to_string() },
        }
    }

    pub(crate) fn damaged(file: &str, reason: impl Into<String>) -> Self {
        Self::Damaged { file: file.into(), reason: reason.into() }
    }

    pub(crate) fn unsupported(file: &str, feature: impl Into<String>) -> Self {
        Self::Unsupported { file: file.into(), feature: feature.into() }
    }

    pub(crate) fn too_large(file: &str, reason: impl Into<String>) -> Self {
        Self::TooLarge { file: file.into(), reason: reason.into() }
    }

    pub(crate) fn unwritable(file: &str, reason: impl Into<String>) -> Self {
        Self::Unwritable { file: file.into(), reason: reason.into() }
    }
}

/// Something the user should know about a recording that did open.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Warning {
    #[error(
        "{file} is cut off: it holds {found_s:.1} s of {expected_s:.1} s, and was read as far as it goes."
    )]
    CutOff { file: String, found_s: f64, expected_s: f64 },
}
