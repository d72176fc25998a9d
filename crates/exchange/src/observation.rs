//! One thing that was found.

use std::ops::Range;

use jiff::Timestamp;
use latido_programmer::Verdict;
use serde::{Deserialize, Serialize};

/// A named figure or statement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Observation {
    pub(crate) name: String,
    pub(crate) value: Value,
    pub(crate) loinc: Option<String>,
    pub(crate) note: String,
    /// `None` for the whole visit or study.
    pub(crate) period: Option<Range<Timestamp>>,
    pub(crate) verdict: Option<Verdict>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Value {
    Quantity(f64, String),
    Count(u32),
    Text(String),
}

impl Observation {
    /// A measurement, to three decimals. `unit` is a UCUM code, such as `ms`, `%` or `/min`.
    pub fn quantity(name: impl Into<String>, value: impl Into<f64>, unit: &str) -> Self {
        Self::new(name.into(), Value::Quantity((value.into() * 1e3).round() / 1e3, unit.into()))
    }

    /// A measurement that a report prints to so many `decimals`, rounded just as it is there.
    pub fn as_printed(name: impl Into<String>, value: f32, decimals: usize, unit: &str) -> Self {
        Self::quantity(name, format!("{value:.decimals$}").parse().unwrap_or(f64::NAN), unit)
    }

    /// How many there were.
    pub fn count(name: impl Into<String>, count: u32) -> Self {
        Self::new(name.into(), Value::Count(count))
    }

    /// A statement.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(name.into(), Value::Text(text.into()))
    }

    /// With the LOINC code of what was measured.
    pub fn loinc(self, code: &str) -> Self {
        Self { loinc: Some(code.into()), ..self }
    }

    /// With a remark, which must not name the patient.
    pub fn noted(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    fn new(name: String, value: Value) -> Self {
        Self { name, value, loinc: None, note: String::new(), period: None, verdict: None }
    }
}
