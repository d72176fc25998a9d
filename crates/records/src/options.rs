//! What the user may tell about a file that does not say it itself.

use std::{fmt, str::FromStr};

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
}

impl From<Options> for Hints {
    fn from(options: Options) -> Self {
        Self { options }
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
            "uv" | "µv" | "μv" | "microvolt" | "microvolts" | "mikrovolt" | "мкв" => {
                Some(Self::Microvolt)
            }
            "nv" | "nanovolt" | "nanovolts" => Some(Self::Nanovolt),
            _ => None,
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
