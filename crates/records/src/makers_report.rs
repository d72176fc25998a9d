//! What the recorder's own program measured and said.

use serde::{Deserialize, Serialize};

/// Enough for any report, and few enough to show.
const MAX_STATEMENTS: usize = 100;
const MAX_STATEMENT_CHARACTERS: usize = 500;

/// The figures and words that came with a recording. They are the maker's, and never Latido's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MakersReport {
    /// Each in its [`Measure::unit`], in the order of [`Measure`].
    pub measurements: Vec<(Measure, f64)>,
    /// As the file words them, in its own language.
    pub statements: Vec<String>,
}

/// Something that an electrocardiograph measures over all leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the labels say it")]
pub enum Measure {
    HeartRate,
    AtrialRate,
    Rr,
    P,
    Pr,
    Qrs,
    Qt,
    /// By a formula that the file does not name.
    Qtc,
    QtcBazett,
    QtcFridericia,
    PAxis,
    QrsAxis,
    TAxis,
}

impl Measure {
    /// Its usual name in English.
    pub fn label(self) -> &'static str {
        match self {
            Self::HeartRate => "Heart rate",
            Self::AtrialRate => "Atrial rate",
            Self::Rr => "RR",
            Self::P => "P",
            Self::Pr => "PR",
            Self::Qrs => "QRS",
            Self::Qt => "QT",
            Self::Qtc => "QTc",
            Self::QtcBazett => "QTc (Bazett)",
            Self::QtcFridericia => "QTc (Fridericia)",
            Self::PAxis => "P axis",
            Self::QrsAxis => "QRS axis",
            Self::TAxis => "T axis",
        }
    }

    /// `bpm`, `ms` or `°`.
    pub fn unit(self) -> &'static str {
        match self {
            Self::HeartRate | Self::AtrialRate => "bpm",
            Self::PAxis | Self::QrsAxis | Self::TAxis => "°",
            _ => "ms",
        }
    }

    /// Makers write 0, 999, 29999 and the like for what they could not measure.
    fn is_possible(self, value: f64) -> bool {
        match self {
            Self::HeartRate | Self::AtrialRate => (1.0..=900.0).contains(&value),
            Self::PAxis | Self::QrsAxis | Self::TAxis => (-360.0..=360.0).contains(&value),
            Self::Rr => (1.0..=9000.0).contains(&value),
            _ => (1.0..=990.0).contains(&value),
        }
    }
}

impl MakersReport {
    /// Whether the file gave nothing.
    pub fn is_empty(&self) -> bool {
        self.measurements.is_empty() && self.statements.is_empty()
    }

    /// Keeps the first possible value of each measure.
    pub(crate) fn measure(&mut self, measure: Measure, value: Option<f64>) {
        let place = self.measurements.binary_search_by_key(&measure, |&(measure, _)| measure);
        if let (Err(place), Some(value)) = (place, value.filter(|&it| measure.is_possible(it))) {
            self.measurements.insert(place, (measure, value));
        }
    }

    /// Keeps each statement once.
    pub(crate) fn state(&mut self, text: &str) {
        let words = text.split(|c: char| c.is_whitespace() || c.is_control());
        let text = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        let text: String = text.chars().take(MAX_STATEMENT_CHARACTERS).collect();
        let has_room = self.statements.len() < MAX_STATEMENTS;
        if has_room && !text.is_empty() && !self.statements.contains(&text) {
            self.statements.push(text);
        }
    }
}
