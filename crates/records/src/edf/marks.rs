//! Where a file's [marks](crate::marks) go.
//!
//! EDF+ allows further words after those that it defines in its two long fields, and that is where
//! a program that removes patients looks. Only what finds no room there becomes a note.

use super::{header::FILE_FIELDS, patient};
use crate::{Annotation, Document, Patient, Recording, marks};

/// These give what the field about the patient had to respell.
const ID: &str = "id=";
const NAME: &str = "name=";
/// The words that EDF+ defines in the field about the patient, and in that about the recording.
const DEFINED_WORDS: [usize; 2] = [4, 5];

/// Adds the marks of `document` to the two fields, and gives the notes for the rest.
pub(super) fn place(document: &Document, [whose, about]: [&mut String; 2]) -> Vec<Annotation> {
    let details = &document.details;
    let mut left_over = Vec::new();
    for mark in marks::of_signals(details).into_iter().chain(marks::study(details)) {
        if !append(about, std::slice::from_ref(&mark)) {
            left_over.push(mark);
        }
    }
    if let Some(patient) = &document.recording.patient {
        let spelled = patient::parse(whose).unwrap_or_default();
        let (id, name) = (format!("{ID}{}", patient.id), format!("{NAME}{}", patient.name));
        let lacking = [
            (spelled.id != patient.id).then(|| id.clone()),
            (spelled.name != patient.name).then(|| name.clone()),
            marks::issuer(details),
        ];
        if !append(whose, &lacking.into_iter().flatten().collect::<Vec<_>>()) {
            left_over.extend([id, name].into_iter().chain(marks::issuer(details)));
        }
    }
    left_over.iter().map(|mark| marks::note(mark)).collect()
}

/// Appends all of `marks`, unless that would overfill the field.
fn append(field: &mut String, marks: &[String]) -> bool {
    let escape = |byte: u8| match byte {
        b'!'..=b'~' if byte != b'%' => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    let word = |mark: &String| format!(" {}", mark.bytes().map(escape).collect::<String>());
    let words: String = marks.iter().map(word).collect();
    let fits = field.len() + words.len() <= FILE_FIELDS[1];
    if fits {
        *field += &words;
    }
    fits
}

/// The marks in the two fields, as notes.
pub(super) fn found_in(fields: [&str; 2]) -> Vec<Annotation> {
    let further = fields.iter().zip(DEFINED_WORDS).flat_map(|(field, n)| field.split(' ').skip(n));
    let is_ours = |word: &String| is_about_patient(word) || marks::is_mark(word);
    further.filter_map(unescape).filter(is_ours).map(|mark| marks::note(&mark)).collect()
}

fn unescape(word: &str) -> Option<String> {
    let mut pieces = word.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}

fn is_about_patient(mark: &str) -> bool {
    mark.starts_with(ID) || mark.starts_with(NAME) || marks::is_issuer(mark)
}

/// Gives the patient their exact ID and name. If the header has since been made to name someone
/// else, or nobody, it stands, and the marks about the patient are dropped.
pub(super) fn restore_patient(recording: &mut Recording) {
    fn mark(note: &Annotation) -> Option<&str> {
        note.text.strip_prefix(marks::NOTE)
    }
    let value = |key| recording.annotations.iter().find_map(|note| mark(note)?.strip_prefix(key));
    let spelled = recording.patient.clone().unwrap_or_default();
    let exact = Patient {
        id: value(ID).unwrap_or(&spelled.id).into(),
        name: value(NAME).unwrap_or(&spelled.name).into(),
        ..spelled.clone()
    };
    let agrees = patient::parse(&patient::format(Some(&exact))) == recording.patient;
    if agrees && recording.patient.is_some() {
        recording.patient = Some(exact);
    }
    let stays = |mark: &str| !is_about_patient(mark) || agrees && marks::is_issuer(mark);
    recording.annotations.retain(|note| mark(note).is_none_or(stays));
}
