//! A patient's name and identifiers, as they are written everywhere.

use latido_protocol::{Date, monitor::Patient};

use crate::ui::words::{self, NONE, line};

pub fn name(patient: Option<&Patient>) -> String {
    match patient {
        None => "No patient set".into(),
        Some(patient) if patient.name.is_empty() => format!("Patient {}", patient.id),
        Some(patient) => patient.name.to_string(),
    }
}

/// The ID and date of birth, which tell two people of one name apart.
pub fn identifiers(patient: Option<&Patient>) -> String {
    match patient {
        None => String::new(),
        Some(Patient { id, birth_date: None, .. }) => format!("ID {id}"),
        Some(Patient { id, birth_date, .. }) => format!("ID {id} · born {}", date(*birth_date)),
    }
}

/// [`name`] and [`identifiers`] of a patient as a file has them, with any part missing.
pub fn whose(patient: &latido_records::Patient) -> (String, String) {
    let id = (!patient.id.is_empty()).then(|| format!("ID {}", patient.id));
    let born = patient.birth_date.map(|date| format!("born {}", words::date(date)));
    let name = Some(patient.display_name()).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| format!("Patient {}", patient.id));
    (name, line(id.into_iter().chain(born)))
}

/// A date as an instrument holds it.
pub fn date(date: Option<Date>) -> String {
    date.and_then(|date| date.to_string().parse().ok()).map_or(NONE.into(), words::date)
}
