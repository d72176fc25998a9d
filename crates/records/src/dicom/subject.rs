//! Whose a file is, when it was recorded and by what: read and written.

use jiff::{
    SignedDuration,
    civil::{Date, Time, date},
};

use super::{
    dataset::{Dataset, Tag},
    element::{Elements, identifying},
    tags::*,
    uid::is_uid,
};
use crate::{Details, Device, Document, Patient, Provenance, Recording, Sex, Start};

const DATE: &str = "%Y%m%d";
/// A waveform must have a date. This one stands for none, and so does the rest of its year.
const NO_DATE: Date = date(1900, 1, 1);

/// All but the signals and annotations.
pub(super) fn read(dataset: &Dataset) -> Document {
    let text = |tag: Tag| dataset.text(tag).unwrap_or_default();
    let patient = Patient {
        id: text(PATIENT_ID),
        name: text(PATIENT_NAME),
        birth_date: Date::strptime(DATE, text(BIRTH_DATE)).ok(),
        sex: Sex::from_letter(&text(SEX)),
    };
    let device = Device { model: text(MODEL), serial: text(SERIAL) };
    let provenance = Provenance {
        title: text(STUDY_DESCRIPTION),
        device: (device != Device::default()).then_some(device),
        utc_offset_min: parse_offset(&text(UTC_OFFSET)),
    };
    let details = Details {
        id_issuer: text(ID_ISSUER),
        study_uid: dataset.text(STUDY_UID).filter(|uid| is_uid(uid)),
        ..Details::default()
    };
    let recording = Recording {
        start: start(dataset),
        patient: patient.if_named(),
        provenance,
        ..Recording::default()
    };
    Document::new(recording, details)
}

fn start(dataset: &Dataset) -> Option<Start> {
    let content = || Some(dataset.text(CONTENT_DATE)? + &dataset.text(CONTENT_TIME)?);
    let moment = dataset.text(ACQUISITION_DATE_TIME).or_else(content)?;
    let (date, time) = moment.split(['+', '-']).next()?.split_at_checked(8)?;
    let date = Date::strptime(DATE, date).ok().filter(|date| date.year() > NO_DATE.year());
    let time = Time::strptime("%H%M%S%.f", time).ok()?;
    (date.is_some() || time != Time::MIN).then_some(Start { date, time })
}

/// From `+HHMM` or `-HHMM`.
fn parse_offset(text: &str) -> Option<i16> {
    let digits = text.parse::<i16>().ok().filter(|digits| (-1200..=1400).contains(digits))?;
    Some(digits / 100 * 60 + digits % 100)
}

/// Adds the patient and general equipment modules.
pub(super) fn write_who(elements: Elements, document: &Document) -> Elements {
    let (recording, issuer) = (&document.recording, identifying(&document.details.id_issuer));
    let elements =
        if issuer.is_empty() { elements } else { elements.bytes(ID_ISSUER, b"LO", issuer) };
    let patient = dicom_patient(&recording.patient.clone().unwrap_or_default());
    let device = recording.provenance.device.clone().unwrap_or_default();
    elements
        .bytes(CHARACTER_SET, b"CS", "ISO_IR 192")
        .bytes(PATIENT_NAME, b"PN", patient.name)
        .bytes(PATIENT_ID, b"LO", patient.id)
        .bytes(BIRTH_DATE, b"DA", patient.birth_date.map(date_text).unwrap_or_default())
        .bytes(SEX, b"CS", patient.sex.map_or("", Sex::letter))
        .long(MANUFACTURER, "")
        .long_if_any(MODEL, &device.model)
        .long_if_any(SERIAL, &device.serial)
}

/// The patient as a DICOM file can name them: in 64 characters, and without its separators.
pub fn dicom_patient(patient: &Patient) -> Patient {
    const SPELLINGS: usize = 3;
    let spelling = |text: &str| {
        let parts: Vec<_> = text.splitn(5, '^').map(|part| part.replace(['^', '='], " ")).collect();
        identifying(&parts.join("^"))
    };
    // Only a name in parts has further spellings, such as an ideographic one.
    let count = if patient.name.contains('^') { SPELLINGS } else { 1 };
    let name = patient.name.splitn(count, '=').map(spelling).collect::<Vec<_>>().join("=");
    Patient { id: identifying(&patient.id), name, ..patient.clone() }
}

/// Adds the study's start, and that of a file which begins `offset_s` into it.
pub(super) fn write_when(elements: Elements, recording: &Recording, offset_s: f64) -> Elements {
    let Start { date, time } = recording.start.unwrap_or(Start { date: None, time: Time::MIN });
    let first = date.unwrap_or(NO_DATE).to_datetime(time);
    let own = first.saturating_add(SignedDuration::from_micros((offset_s * 1e6).round() as i64));
    let elements = elements
        .bytes(STUDY_DATE, b"DA", date.map(date_text).unwrap_or_default())
        .bytes(STUDY_TIME, b"TM", recording.start.map(|_| time_text(time)).unwrap_or_default())
        .bytes(CONTENT_DATE, b"DA", date_text(own.date()))
        .bytes(CONTENT_TIME, b"TM", time_text(own.time()))
        .bytes(ACQUISITION_DATE_TIME, b"DT", date_text(own.date()) + &time_text(own.time()));
    match recording.provenance.utc_offset_min {
        Some(min) => {
            let (sign, min) = (if min < 0 { '-' } else { '+' }, min.unsigned_abs());
            elements.short(UTC_OFFSET, &format!("{sign}{:02}{:02}", min / 60, min % 60))
        }
        None => elements,
    }
}

/// The start in UTC where that is known, which is the same wherever the file is written.
pub(super) fn instant(recording: &Recording) -> String {
    let Some(Start { date, time }) = recording.start else { return String::new() };
    let offset = SignedDuration::from_mins(recording.provenance.utc_offset_min.unwrap_or(0).into());
    date.unwrap_or(NO_DATE).to_datetime(time).saturating_sub(offset).to_string()
}

fn date_text(date: Date) -> String {
    date.strftime(DATE).to_string()
}

fn time_text(time: Time) -> String {
    let form = if time.subsec_nanosecond() == 0 { "%H%M%S" } else { "%H%M%S%.6f" };
    time.strftime(form).to_string()
}
