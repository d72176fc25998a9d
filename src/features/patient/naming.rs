//! A patient's details, as they are written everywhere.

use jiff::civil::Date;
use latido_clinic::{Field, Identifier, Patient};
use latido_records::Sex;

use crate::ui::words::{self, NONE, Rows, line, or_none};

pub fn name(patient: Option<&Patient>) -> String {
    match patient.map(|patient| (patient.name(), patient.id())) {
        None => "No patient set".into(),
        Some((name, id)) if name.is_empty() => format!("Patient {id}"),
        Some((name, _)) => name,
    }
}

/// The ID and date of birth, which tell two people of one name apart.
pub fn identifiers(patient: Option<&Patient>) -> String {
    let id = patient.map(Patient::id).filter(|id| !id.is_empty()).map(|id| format!("ID {id}"));
    let born = patient.and_then(|it| it.birth_date).map(|it| format!("born {}", words::date(it)));
    line(id.into_iter().chain(born))
}

/// [`name`] and [`identifiers`].
pub fn whose(patient: &Patient) -> (String, String) {
    (name(Some(patient)), identifiers(Some(patient)))
}

/// Both in one line.
pub fn in_full(patient: Option<&Patient>) -> String {
    line([name(patient), identifiers(patient)])
}

pub fn date(date: Option<Date>) -> String {
    date.map_or(NONE.into(), words::date)
}

pub fn sex(sex: Option<Sex>) -> &'static str {
    match sex {
        Some(Sex::Female) => "Female",
        Some(Sex::Male) => "Male",
        None => "Not stated",
    }
}

pub fn label(field: Field) -> &'static str {
    match field {
        Field::Family => "Family name",
        Field::Given => "Given name",
        Field::Identifier => "Patient ID",
        Field::Issuer => "ID issued by",
        Field::BirthDate => "Date of birth",
        Field::Sex => "Sex",
        Field::Contact => "Contact",
        Field::Referrer => "Referred by",
        Field::Indication => "Indication",
        Field::Medication => "Medication",
    }
}

/// Who they are and why they are monitored, then whatever else is known.
pub fn rows(patient: &Patient) -> Rows {
    let identifier = |Identifier { value, issuer }: &Identifier| match issuer.is_empty() {
        true => value.clone(),
        false => format!("{value} ({issuer})"),
    };
    let mut rows = vec![
        ("Name", or_none(&patient.name())),
        (label(Field::Identifier), or_none(&line(patient.identifiers.iter().map(identifier)))),
        (label(Field::BirthDate), date(patient.birth_date)),
        (label(Field::Sex), sex(patient.sex).into()),
        (label(Field::Indication), or_none(&patient.indication)),
    ];
    let more = [
        (Field::Medication, &patient.medication),
        (Field::Referrer, &patient.referrer),
        (Field::Contact, &patient.contact),
    ];
    let known = more.into_iter().filter(|(_, text)| !text.is_empty());
    rows.extend(known.map(|(field, text)| (label(field), text.clone())));
    rows
}
