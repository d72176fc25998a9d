//! Whose a recording is, and what made it.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// The person whom a file names. Any part may be missing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Patient {
    /// The clinic's identifier.
    pub id: String,
    /// The name as it was given, which from DICOM is `Family^Given^Middle^Prefix^Suffix`.
    pub name: String,
    /// The day of birth.
    pub birth_date: Option<Date>,
    /// As the file states it.
    pub sex: Option<Sex>,
}

/// The values that DICOM, EDF+ and FHIR share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum Sex {
    Female,
    Male,
}

/// Where a recording came from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Provenance {
    /// What it is, such as `Holter study`. It never names the patient.
    pub title: String,
    /// What recorded it.
    pub device: Option<Device>,
    /// How far the recorder's clock was ahead of UTC.
    pub utc_offset_min: Option<i16>,
}

/// A recorder.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Device {
    /// Its kind, such as `Insertable cardiac monitor`.
    pub model: String,
    /// Empty where it is not known.
    pub serial: String,
}

impl Patient {
    /// The name in the order in which it is spoken, and in the first of its spellings.
    pub fn display_name(&self) -> String {
        let parts = self.name_parts();
        let spoken = [3, 1, 2, 0, 4].map(|place| parts.get(place).copied().unwrap_or_default());
        spoken.iter().flat_map(|part| part.split_whitespace()).collect::<Vec<_>>().join(" ")
    }

    /// The family name, then any given name, middle name, prefix and suffix. A name that was typed
    /// as a whole is one part.
    pub fn name_parts(&self) -> Vec<&str> {
        if !self.name.contains('^') {
            return vec![&self.name];
        }
        let spelling = self.name.split('=').find(|spelling| !spelling.trim_matches('^').is_empty());
        spelling.unwrap_or_default().split('^').collect()
    }

    /// `None` if nothing in it tells who this is.
    pub(crate) fn if_named(self) -> Option<Self> {
        (!self.id.is_empty() || !self.display_name().is_empty()).then_some(self)
    }
}

impl Device {
    /// How the serial number of each of Latido's virtual devices starts.
    pub const VIRTUAL_SERIAL: &str = "SIM-";

    /// Whether it is one of those.
    pub fn is_virtual(&self) -> bool {
        self.serial.starts_with(Self::VIRTUAL_SERIAL)
    }
}

impl Sex {
    pub(crate) fn from_letter(letter: &str) -> Option<Self> {
        [Self::Female, Self::Male].into_iter().find(|sex| sex.letter() == letter)
    }

    pub(crate) fn letter(self) -> &'static str {
        match self {
            Self::Female => "F",
            Self::Male => "M",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_reads_in_its_spoken_order() {
        let shown = |name: &str| Patient { name: name.into(), ..Patient::default() }.display_name();
        assert_eq!(shown("García^Ana^María^Dra."), "Dra. Ana María García");
        assert_eq!(shown("^=山田^太郎"), "太郎 山田");
        assert_eq!([shown("=1+1  Bo"), shown("^^")], ["=1+1 Bo", ""]);
    }
}
