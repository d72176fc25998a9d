//! Who the monitor is in (M13).

use core::fmt;

use heapless::String;
use serde::{Deserialize, Serialize};

use crate::Date;

/// Limits count characters, and one takes up to four bytes of UTF-8.
const fn bytes_for(field: PatientField) -> usize {
    4 * field.max_characters()
}

/// The patient's details. Only the ID is required.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Patient {
    /// The clinic's identifier.
    pub id: String<{ bytes_for(PatientField::Id) }>,
    /// The full name.
    pub name: String<{ bytes_for(PatientField::Name) }>,
    /// The day of birth.
    pub birth_date: Option<Date>,
    /// The day on which the monitor was inserted.
    pub implant_date: Option<Date>,
    /// Why the patient is monitored.
    pub indication: String<{ bytes_for(PatientField::Indication) }>,
}

/// One of a [`Patient`]'s text fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "named after the fields")]
pub enum PatientField {
    Id,
    Name,
    Indication,
}

impl PatientField {
    /// The most Unicode scalar values that the field holds.
    pub const fn max_characters(self) -> usize {
        match self {
            Self::Id => 10,
            Self::Name => 40,
            Self::Indication => 200,
        }
    }

    /// Checks `text` against this field's rules and copies it.
    pub fn accept<const N: usize>(self, text: &str) -> Result<String<N>, PatientError> {
        self.check(text)?;
        text.try_into().map_err(|_| PatientError::TooLong(self))
    }

    fn check(self, text: &str) -> Result<(), PatientError> {
        if text.chars().nth(self.max_characters()).is_some() {
            Err(PatientError::TooLong(self))
        } else if text.chars().any(char::is_control) {
            Err(PatientError::ControlCharacter(self))
        } else if self == Self::Id && text.trim().is_empty() {
            Err(PatientError::MissingId)
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for PatientField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Id => "ID",
            Self::Name => "name",
            Self::Indication => "indication",
        })
    }
}

/// Which rule the details break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum PatientError {
    #[error("Enter the patient's ID.")]
    MissingId,
    #[error("Shorten the {0} to {most} characters or fewer.", most = .0.max_characters())]
    TooLong(PatientField),
    #[error("The {0} holds a line break or a control character. Type it again.")]
    ControlCharacter(PatientField),
    #[error("The implant date is before the date of birth. Correct one of them.")]
    ImplantBeforeBirth,
}

impl Patient {
    /// Finds the first rule that is broken.
    pub fn validate(&self) -> Result<(), PatientError> {
        PatientField::Id.check(&self.id)?;
        PatientField::Name.check(&self.name)?;
        PatientField::Indication.check(&self.indication)?;
        match (self.birth_date, self.implant_date) {
            (Some(birth), Some(implant)) if implant < birth => {
                Err(PatientError::ImplantBeforeBirth)
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn m13_limits_count_characters_not_bytes() {
        let name = |text: String<160>| Patient {
            id: "1".try_into().unwrap(),
            name: text,
            ..Patient::default()
        };
        assert_eq!(name(PatientField::Name.accept(&"𠮷".repeat(40)).unwrap()).validate(), Ok(()));
        let too_long = Err(PatientError::TooLong(PatientField::Name));
        assert_eq!(name("a".repeat(41).as_str().try_into().unwrap()).validate(), too_long);
    }

    #[test]
    fn impossible_details_are_refused() {
        assert_eq!(Patient::default().validate(), Err(PatientError::MissingId));
        assert_eq!(
            PatientField::Id.accept::<40>("1\n2"),
            Err(PatientError::ControlCharacter(PatientField::Id))
        );
        let (birth_date, implant_date) = (Date::new(1990, 1, 2).ok(), Date::new(1990, 1, 1).ok());
        let patient =
            Patient { id: "1".try_into().unwrap(), birth_date, implant_date, ..Patient::default() };
        assert_eq!(patient.validate(), Err(PatientError::ImplantBeforeBirth));
    }
}
