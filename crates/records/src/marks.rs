//! [`Details`] as words, for the formats that have no field for them.
//!
//! A mark is `key` or `key=value`. It is stored in a header's spare room, in braces in a column's
//! heading, or as a note. Readers turn the first kind into notes, and [`take`] does the rest.

use crate::{Annotation, Details, Document, Recording, dicom};

/// Starts a note or a comment that holds a mark.
pub(crate) const NOTE: &str = "Latido: ";
const SIMULATED: &str = "simulated";
const CALIBRATION: &str = "SpO2=";
const STUDY: &str = "study=";
const ISSUER: &str = "issuer=";

/// Those that say nothing of the patient. All are short, in ASCII and without spaces.
pub(crate) fn of_signals(details: &Details) -> Vec<String> {
    [simulated(details), calibration(details)].into_iter().flatten().collect()
}

fn simulated(details: &Details) -> Option<String> {
    details.is_simulated.then(|| SIMULATED.into())
}

fn calibration(details: &Details) -> Option<String> {
    details.spo2_calibration.map(|[a, b]| format!("{CALIBRATION}{a}-{b}R"))
}

pub(crate) fn study(details: &Details) -> Option<String> {
    details.study_uid.as_ref().map(|uid| format!("{STUDY}{uid}"))
}

pub(crate) fn issuer(details: &Details) -> Option<String> {
    (!details.id_issuer.is_empty()).then(|| format!("{ISSUER}{}", details.id_issuer))
}

pub(crate) fn is_issuer(mark: &str) -> bool {
    mark.starts_with(ISSUER)
}

/// Whether [`take`] would understand `word`.
pub(crate) fn is_mark(word: &str) -> bool {
    apply(word, &mut Details::default())
}

pub(crate) fn note(mark: &str) -> Annotation {
    Annotation { text: format!("{NOTE}{mark}"), ..Annotation::default() }
}

/// The recording with every mark as a note.
pub(crate) fn in_notes(Document { recording, details, .. }: &Document) -> Recording {
    let marks = of_signals(details).into_iter().chain(study(details)).chain(issuer(details));
    let mut recording = recording.clone();
    recording.annotations.splice(..0, marks.map(|mark| note(&mark)));
    recording
}

/// The recording with marks in its labels. Every column says that it is simulated, so that this
/// outlasts the deletion of some.
pub(crate) fn in_labels(Document { recording, details, .. }: &Document) -> Recording {
    let mut channels = recording.channels.clone();
    let mut calibration = calibration(details);
    for channel in &mut channels {
        for mark in [simulated(details), calibration.take()].into_iter().flatten() {
            channel.label += &format!(" {{{mark}}}");
        }
    }
    Recording::new(channels)
}

/// Moves the marks out of the notes and the labels, into the details.
pub(crate) fn take(Document { recording, details, .. }: &mut Document) {
    let notes = &mut recording.annotations;
    notes.retain(|note| !note.text.strip_prefix(NOTE).is_some_and(|mark| apply(mark, details)));
    for channel in &mut recording.channels {
        while let Some((label, mark)) =
            channel.label.strip_suffix('}').and_then(|rest| rest.rsplit_once('{'))
            && apply(mark, details)
        {
            channel.label = label.trim_end().into();
        }
    }
    let provenance = &recording.provenance;
    details.is_simulated |= provenance.title.starts_with(Details::SIMULATED_TITLE)
        || provenance.device.as_ref().is_some_and(|device| device.is_virtual());
}

/// Does what `mark` says, and tells whether it was one.
fn apply(mark: &str, details: &mut Details) -> bool {
    if mark.eq_ignore_ascii_case(SIMULATED) {
        details.is_simulated = true;
    } else if let Some(line) = parse_calibration(mark) {
        details.spo2_calibration = Some(line);
    } else if let Some(uid) = mark.strip_prefix(STUDY).filter(|uid| dicom::is_uid(uid)) {
        details.study_uid = Some(uid.into());
    } else if let Some(issuer) = mark.strip_prefix(ISSUER) {
        details.id_issuer = issuer.into();
    } else {
        return false;
    }
    true
}

fn parse_calibration(mark: &str) -> Option<[f32; 2]> {
    let mark = mark.to_lowercase();
    let line = mark.strip_prefix(&CALIBRATION.to_lowercase())?.strip_suffix('r')?;
    let (a, b) = line.split_once('-')?;
    let number = |text: &str| text.replace(',', ".").parse().ok().filter(|v: &f32| v.is_finite());
    Some([number(a)?, number(b)?])
}
