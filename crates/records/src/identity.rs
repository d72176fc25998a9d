//! A patient as a clinic's records name them.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::{Patient, Sex};

/// A [`Patient`] with the name in its parts, and with the issuer of the ID. Any text may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The family name, or the whole of a name whose parts are not known.
    pub family: String,
    /// The given name, then any middle names.
    pub given: String,
    /// DICOM, EDF+ and FHIR exports hold 64 characters of it.
    pub id: String,
    /// Who gave the ID: a hospital's name, a URI or an OID.
    pub issuer: String,
    /// The day of birth.
    pub birth_date: Option<Date>,
    /// As it was stated.
    pub sex: Option<Sex>,
}

impl Identity {
    /// The person whom a file names. Titles such as `Dr` and further spellings are left out.
    pub fn of(patient: &Patient, issuer: &str) -> Self {
        let parts = patient.name_parts();
        let given = parts.iter().skip(1).take(2).flat_map(|part| part.split_whitespace());
        Self {
            family: parts.first().map_or("", |family| family.trim()).into(),
            given: given.collect::<Vec<_>>().join(" "),
            id: patient.id.clone(),
            issuer: issuer.into(),
            birth_date: patient.birth_date,
            sex: patient.sex,
        }
    }

    /// All but the issuer, with the name as `Family^Given`.
    pub fn patient(&self) -> Patient {
        let part = |text: &str| text.replace(['^', '='], " ").trim().to_owned();
        let name = match part(&self.given) {
            given if given.is_empty() => self.family.replace('^', " ").trim().into(),
            given => format!("{}^{given}", part(&self.family)),
        };
        Patient { id: self.id.clone(), name, birth_date: self.birth_date, sex: self.sex }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_parts_both_ways() {
        for (name, family, given, again) in [
            ("Roe^Ann", "Roe", "Ann", "Roe^Ann"),
            ("García López^Ana^María^Dra.", "García López", "Ana María", "García López^Ana María"),
            ("Ann Roe", "Ann Roe", "", "Ann Roe"),
            ("^Ann", "", "Ann", "^Ann"),
        ] {
            let identity = Identity::of(&Patient { name: name.into(), ..Patient::default() }, "");
            assert_eq!((&*identity.family, &*identity.given), (family, given));
            assert_eq!(identity.patient().name, again);
        }
    }
}
