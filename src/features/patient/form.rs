//! A patient's details as they are being typed.

use latido_protocol::{
    Date,
    monitor::{Patient, PatientField},
};

use crate::{platform, ui::AnyError};

#[derive(Debug, thiserror::Error)]
pub enum PatientFormError {
    #[error("{label}: {cause}")]
    Date { label: &'static str, cause: <Date as std::str::FromStr>::Err },
    #[error("The date of birth is in the future. Correct it.")]
    BornInFuture,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PatientForm {
    pub name: String,
    pub id: String,
    /// `YYYY-MM-DD` or empty, as a date input gives it.
    pub birth_date: String,
    pub implant_date: String,
    pub indication: String,
}

impl From<&Patient> for PatientForm {
    fn from(patient: &Patient) -> Self {
        let text = |date: Option<Date>| date.map(|date| date.to_string()).unwrap_or_default();
        Self {
            name: patient.name.to_string(),
            id: patient.id.to_string(),
            birth_date: text(patient.birth_date),
            implant_date: text(patient.implant_date),
            indication: patient.indication.to_string(),
        }
    }
}

impl PatientForm {
    pub fn to_patient(&self) -> Result<Patient, AnyError> {
        let date = |label, text: &str| {
            (!text.is_empty())
                .then(|| text.parse::<Date>())
                .transpose()
                .map_err(|cause| PatientFormError::Date { label, cause })
        };
        let patient = Patient {
            name: PatientField::Name.accept(self.name.trim())?,
            id: PatientField::Id.accept(self.id.trim())?,
            birth_date: date("Date of birth", &self.birth_date)?,
            implant_date: date("Implant date", &self.implant_date)?,
            indication: PatientField::Indication
                .accept(self.indication.trim().replace('\n', " ").as_str())?,
        };
        patient.validate()?;
        if self.birth_date > platform::local(platform::now()).date().to_string() {
            return Err(PatientFormError::BornInFuture.into());
        }
        Ok(patient)
    }
}
