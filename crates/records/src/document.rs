//! All that a file holds: its recording, and what it says beside that.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::{Identity, MakersReport, Recording};

/// A [`Recording`] with its [`Details`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The signals, their annotations and their patient.
    pub recording: Recording,
    /// The rest.
    pub details: Details,
    /// The name of the file's format, such as `SCP-ECG`.
    pub format: &'static str,
    /// The times between beats, where the file is a list of those and
    /// [`Hints::takes_intervals`](crate::Hints::takes_intervals) is set. It then has no channels.
    pub intervals_s: Vec<f64>,
    /// The start's date with the day first and with the month first, where it reads both ways.
    /// The start has no date until [`Hints::date_order`](crate::Hints::date_order) is given.
    pub possible_dates: Option<[Date; 2]>,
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
    /// What the recorder measured and said. No format is written with it.
    pub makers_report: MakersReport,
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
        Self { recording, details, ..Self::default() }
    }

    /// The time of each beat of a list of intervals. The first beat is at zero.
    pub fn beat_times_s(&self) -> impl Iterator<Item = f64> {
        let ends_s = self.intervals_s.iter().scan(0.0, |t_s, interval_s| {
            *t_s += interval_s;
            Some(*t_s)
        });
        self.intervals_s.first().map(|_| 0.0).into_iter().chain(ends_s)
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
