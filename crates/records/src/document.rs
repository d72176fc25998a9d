//! All that a file holds: its recording, and what it says beside that.

use serde::{Deserialize, Serialize};

use crate::{Identity, Recording};

/// A [`Recording`] with its [`Details`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The signals, their annotations and their patient.
    pub recording: Recording,
    /// The rest.
    pub details: Details,
}

/// What a file says that a [`Recording`] has no field for. Start from the default to make one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    /// Who gave the patient their ID. Empty where that is not known.
    pub id_issuer: String,
    /// The DICOM Study Instance UID.
    pub study_uid: Option<String>,
    /// Whether the signals are of no real person.
    pub is_simulated: bool,
    /// The A and B of an oximeter probe's line, SpO2 = A - B × R.
    pub spo2_calibration: Option<[f32; 2]>,
}

impl Details {
    /// How the title of a simulated recording starts.
    pub(crate) const SIMULATED_TITLE: &str = "Simulated:";

    /// `title`, which says so once if the signals are simulated.
    pub fn marked(&self, title: &str) -> String {
        match self.is_simulated && !title.starts_with(Self::SIMULATED_TITLE) {
            true => format!("{} {title}", Self::SIMULATED_TITLE),
            false => title.into(),
        }
    }
}

impl Document {
    /// Joins the two.
    pub fn new(recording: Recording, details: Details) -> Self {
        Self { recording, details }
    }

    /// Whom the file names.
    pub fn identity(&self) -> Option<Identity> {
        Some(Identity::of(self.recording.patient.as_ref()?, &self.details.id_issuer))
    }
}

impl From<Recording> for Document {
    fn from(recording: Recording) -> Self {
        Self { recording, ..Self::default() }
    }
}
