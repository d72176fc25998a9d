//! What fits of a patient into a device's short fields.

use jiff::civil::Date;
use latido_protocol::{
    holter::Wearer,
    monitor::{self, PatientError, PatientField},
};
use serde::{Deserialize, Serialize};

use super::{Patient, fold};
use crate::id::digest;

/// So much of the end of a long ID is kept, for a person to recognise it by.
const KEPT_CHARACTERS: usize = 4;
/// Crockford's base 32, which has no two characters that look alike.
const HASH_ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/// Whom a device names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeviceName {
    id: String,
    name: String,
    birth_date: Option<Date>,
}

impl DeviceName {
    /// Whether ID, name and date of birth all agree, apart from letter case and spacing.
    pub fn is_same(&self, other: &Self) -> bool {
        self.birth_date == other.birth_date
            && self.has_id_of(other)
            && fold(&self.name) == fold(&other.name)
    }

    /// The ID in the form that fits.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub(crate) fn has_id_of(&self, other: &Self) -> bool {
        fold(&self.id) == fold(&other.id)
    }
}

impl Patient {
    /// What a device is given. It is the same on every computer.
    pub fn device_name(&self) -> DeviceName {
        let name = cut(&self.name(), PatientField::Name);
        DeviceName { id: short_id(self.id()), name, birth_date: self.birth_date }
    }

    /// What a monitor is given. The implant date is the monitor's own.
    pub fn for_monitor(
        &self,
        implant_date: Option<Date>,
    ) -> Result<monitor::Patient, PatientError> {
        let DeviceName { id, name, birth_date } = self.device_name();
        let on_wire = |date: Option<Date>| date?.to_string().parse().ok();
        let indication = cut(&self.indication.replace('\n', " "), PatientField::Indication);
        let patient = monitor::Patient {
            id: PatientField::Id.accept(&id)?,
            name: PatientField::Name.accept(&name)?,
            birth_date: on_wire(birth_date),
            implant_date: on_wire(implant_date),
            indication: PatientField::Indication.accept(&indication)?,
        };
        patient.validate().map(|()| patient)
    }

    /// What a Holter recorder is given.
    pub fn for_recorder(&self) -> Result<Wearer, PatientError> {
        self.for_monitor(None).map(Wearer::from)
    }
}

/// A patient who is first met on a device. Its name is never cut into parts by guessing.
impl From<&monitor::Patient> for Patient {
    fn from(named: &monitor::Patient) -> Self {
        Self {
            birth_date: named.birth_date.and_then(|date| date.to_string().parse().ok()),
            indication: named.indication.trim().into(),
            ..Self::new(named.name.trim(), "", named.id.trim())
        }
    }
}

impl From<&Wearer> for Patient {
    fn from(wearer: &Wearer) -> Self {
        (&monitor::Patient::from(wearer.clone())).into()
    }
}

impl From<&monitor::Patient> for DeviceName {
    fn from(named: &monitor::Patient) -> Self {
        Patient::from(named).device_name()
    }
}

/// Cutting a long ID short would give many patients the same one. So it becomes its last
/// characters, a tilde and a hash of the whole, such as `5678~DNB9G`.
fn short_id(id: &str) -> String {
    let (length, room) = (id.chars().count(), PatientField::Id.max_characters());
    if length <= room {
        return id.into();
    }
    let hash = digest(fold(id)).map(|byte| char::from(HASH_ALPHABET[usize::from(byte % 32)]));
    id.chars().skip(length - KEPT_CHARACTERS).chain(['~']).chain(hash).take(room).collect()
}

fn cut(text: &str, field: PatientField) -> String {
    text.chars().take(field.max_characters()).collect::<String>().trim_end().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_ids_that_start_and_end_alike_stay_apart_on_a_device() {
        let short = |id| Patient::new("Roe", "Ann", id).for_monitor(None).unwrap().id;
        assert_eq!(short("0123456789"), "0123456789");
        assert_ne!(short("MRN-0012345678"), short("MRN-0022345678"));
        // Devices in use hold this form, so it must never change.
        assert_eq!(short("MRN-0012345678"), "5678~DNB9G");
    }

    #[test]
    fn whatever_a_device_is_given_names_the_same_patient_when_it_is_read_back() {
        let patient = Patient {
            indication: "Síncope\n".repeat(100),
            ..Patient::new(&"ñ ".repeat(32), &"李".repeat(30), "MUGA510802MDFXRN04")
        };
        let on_monitor = patient.for_monitor(None).unwrap();
        assert!(DeviceName::from(&on_monitor).is_same(&patient.device_name()));
        assert!(patient.is_named_by(&Patient::from(&patient.for_recorder().unwrap())));
    }
}
