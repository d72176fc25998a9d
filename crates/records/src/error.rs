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
    #[error(
        "{file} is no recording that Latido reads. Export it from its own program as EDF, DICOM or CSV."
    )]
    Unrecognised { file: String },
    #[error("{file} is a spreadsheet or other office document. Save it as CSV and open that.")]
    Spreadsheet { file: String },
    #[error("{file} can only be read whole. Convert it to .holter, and take the part from that.")]
    OnlyWhole { file: String },
    #[error("{file} holds no samples from {t_s} s on. Choose an earlier part.")]
    EndsEarlier { file: String, t_s: f64 },
    /// Open the file again with [`Options::rate_hz`](crate::Options::rate_hz).
    #[error("The sampling rate of {file} is unknown: {reason}. Give the rate.")]
    NeedsRate { file: String, reason: String },
    /// Open the file again with [`Options::unit`](crate::Options::unit).
    #[error("{file} does not say whether {label} is in mV, µV or V. Give the unit.")]
    NeedsUnit { file: String, label: String },
    /// Open one of `names` instead.
    #[error("{file} holds {} recordings. Choose one: {}.", names.len(), some_of(names))]
    SeveralRecordings { file: String, names: Vec<String> },
}

fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 8;
    names[..names.len().min(SHOWN)].join(", ") + if names.len() > SHOWN { ", …" } else { "" }
}

/// The start of some text from a file, quoted for a message.
pub(crate) fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(32).collect::<String>())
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

    pub(crate) fn needs_rate(file: &str, reason: impl Into<String>) -> Self {
        Self::NeedsRate { file: file.into(), reason: reason.into() }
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
    #[error("{file} is cut off in the middle of its data, and was read as far as it goes.")]
    EndsAbruptly { file: String },
    #[error("{file} has gaps of {total_s:.3} s in all, where its samples are missing.")]
    Gaps { file: String, total_s: f64 },
    #[error(
        "{file} does not match the checksum in its header. It may be damaged, or belong to another record."
    )]
    Checksum { file: String },
    #[error("{file} {flaw}.")]
    Flawed { file: String, flaw: String },
    #[error("{file} leaves room for doubt: {assumption}.")]
    Assumed { file: String, assumption: String },
}

impl Warning {
    pub(crate) fn flawed(file: &str, flaw: impl Into<String>) -> Self {
        Self::Flawed { file: file.into(), flaw: flaw.into() }
    }

    pub(crate) fn assumed(file: &str, assumption: impl Into<String>) -> Self {
        Self::Assumed { file: file.into(), assumption: assumption.into() }
    }
}
