//! What the user may tell about a file that does not say it itself.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// Answers to [`Error::NeedsRate`](crate::Error::NeedsRate) and
/// [`Error::NeedsUnit`](crate::Error::NeedsUnit). What a file does state always stands.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// The sampling rate of a table.
    pub rate_hz: Option<f64>,
    /// The unit of ECG channels that have none.
    pub unit: Option<Unit>,
}

/// [`Options`], and the answers to later questions. Start from the default to make one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hints {
    /// The rate and the unit.
    pub options: Options,
    /// How to read a date such as `03/04/2026`.
    pub date_order: Option<DateOrder>,
    /// The channels that the user says are ECG. Each takes the unit if it is no voltage yet, and
    /// `ECG` goes before its label unless that names a lead.
    pub leads: Vec<usize>,
    /// Whether a list of RR intervals is read as one, and not as a signal with no rate.
    pub takes_intervals: bool,
}

/// Which comes first in a date of numbers that does not start with its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DateOrder {
    /// `03/04/2026` is in April.
    DayFirst,
    /// `03/04/2026` is in March.
    MonthFirst,
}

impl From<Options> for Hints {
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}

/// The unit of a signal that may be an ECG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// V
    Volt,
    /// mV
    Millivolt,
    /// µV
    Microvolt,
    /// nV
    Nanovolt,
    /// The signal is no voltage, and so no ECG.
    None,
}

impl Unit {
    /// The voltage that `text` spells, in any letter case.
    pub(crate) fn voltage(text: &str) -> Option<Self> {
        match text.trim().to_lowercase().as_str() {
            "v" | "volt" | "volts" => Some(Self::Volt),
            "mv" | "millivolt" | "millivolts" | "мв" => Some(Self::Millivolt),
            "uv" | "µv" | "μv" | "microvolt" | "microvolts" | "mikrovolt" | "мкв" | "微伏" => {
                Some(Self::Microvolt)
            }
            "nv" | "nanovolt" | "nanovolts" => Some(Self::Nanovolt),
            other => {
                other.strip_suffix('v').filter(|it| is_garbled_micro(it)).map(|_| Self::Microvolt)
            }
        }
    }

    pub(crate) fn millivolts(self) -> Option<f64> {
        match self {
            Self::Volt => Some(1e3),
            Self::Millivolt => Some(1.0),
            Self::Microvolt => Some(1e-3),
            Self::Nanovolt => Some(1e-6),
            Self::None => None,
        }
    }
}

/// Whether `prefix` is what a wrong encoding makes of µ, the only prefix of a volt beyond ASCII.
fn is_garbled_micro(prefix: &str) -> bool {
    const OTHER_PREFIXES: [char; 4] = ['м', 'н', 'δ', '∆'];
    let is_garbled = |c: char| c == '?' || ('\u{80}'..'\u{2e80}').contains(&c) || c == '\u{fffd}';
    (1..=8).contains(&prefix.chars().count())
        && prefix.chars().all(is_garbled)
        && !prefix.contains(OTHER_PREFIXES)
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Volt => "V",
            Self::Millivolt => "mV",
            Self::Microvolt => "uV",
            Self::Nanovolt => "nV",
            Self::None => "none",
        })
    }
}

impl FromStr for Unit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let none = text.eq_ignore_ascii_case("none").then_some(Self::None);
        Self::voltage(text).or(none).ok_or("give mV, uV or V, or none for a signal that is no ECG")
    }
}
