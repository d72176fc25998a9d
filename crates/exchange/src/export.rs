//! All that is told of one visit or study.

use jiff::Timestamp;
use latido_records::{Annotation, Details, Device, Document, Identity, Patient, Recording};
use serde::{Deserialize, Serialize};

use crate::{Observation, identity::mentions, is_same_patient};

/// Starts each annotation that a clinician typed.
pub(crate) const NOTE: &str = "Note: ";
/// Each record of an EDF+ file has room for the longest annotation, so long notes go in lines.
const LINE_CHARACTERS: usize = 80;

/// A visit or a study, whatever the instrument.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Export {
    /// What it is, such as `Holter study`.
    pub title: String,
    /// Whose it is. This stands for every recording, whomever their own files named.
    pub patient: Option<Patient>,
    /// Who gave that patient their ID, if that is known.
    pub id_issuer: String,
    /// What the file of its one recording said. Its issuer and its Study UID are written only while
    /// the patient is the one whom that file named.
    pub details: Details,
    /// What recorded it.
    pub device: Option<Device>,
    /// Whether the heart was a virtual one.
    pub is_simulated: bool,
    /// When a device was read. A study has the time of its recording instead.
    pub read_at: Option<Timestamp>,
    /// What was found.
    pub observations: Vec<Observation>,
    /// What the clinician made of it.
    pub conclusion: String,
    /// Who wrote that, if it is known.
    pub conclusion_author: Option<String>,
    /// Whether the findings or the conclusion of an earlier export have been taken out.
    pub replaces_earlier: bool,
    /// The signals. They are too large to serialise with the rest, and travel beside it.
    #[serde(skip)]
    pub recordings: Vec<Recording>,
}

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// DICOM ECG waveforms.
    Dicom,
    /// EDF+.
    Edf,
    /// A FHIR bundle in JSON.
    Fhir,
    /// A table of the samples.
    Csv,
}

impl Format {
    /// The name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dicom => "DICOM",
            Self::Edf => "EDF+",
            Self::Fhir => "FHIR",
            Self::Csv => "CSV",
        }
    }

    /// What a file's name must end in for [`write()`](crate::write()) to choose this format.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Dicom => "dcm",
            Self::Edf => "edf",
            Self::Fhir => "fhir.json",
            Self::Csv => "csv",
        }
    }
}

impl Export {
    /// One recording, with no findings.
    pub fn of_recording(recording: Recording) -> Self {
        Self::of_document(recording.into())
    }

    /// The same, with all that its file says about it.
    pub fn of_document(Document { recording, details, .. }: Document) -> Self {
        Self {
            is_simulated: details.is_simulated,
            details,
            title: crate::study_title(&recording.channels).into(),
            patient: recording.patient.clone(),
            device: recording.provenance.device.clone(),
            recordings: vec![recording],
            ..Self::default()
        }
    }

    /// Filed under this patient, or under nobody.
    pub fn with_identity(self, identity: Option<&Identity>) -> Self {
        let id_issuer = identity.map(|identity| identity.issuer.clone()).unwrap_or_default();
        Self { patient: identity.map(Identity::patient), id_issuer, ..self }
    }

    /// Without the patient, the study's UID, the device's serial number, and all that a clinician typed. Of a file's
    /// own words, those that mention the patient go too. Dates stay.
    pub fn anonymous(mut self) -> Self {
        let named = self.recordings.iter_mut().filter_map(|recording| recording.patient.take());
        let patients: Vec<_> = named.chain(self.patient.take()).collect();
        // What a device gave is in our own words, and "Rejected by the clinician" must stay even
        // for a patient called The.
        let is_from_file = self.read_at.is_none();
        let names_one =
            |text: &str| is_from_file && patients.iter().any(|patient| mentions(text, patient));
        self.conclusion.clear();
        self.conclusion_author = None;
        self.id_issuer.clear();
        self.details.id_issuer.clear();
        self.details.study_uid = None;
        self.device.iter_mut().for_each(|device| device.serial.clear());
        for recording in &mut self.recordings {
            recording.provenance.device.iter_mut().for_each(|device| device.serial.clear());
            recording
                .annotations
                .retain(|note| !note.text.starts_with(NOTE) && !names_one(&note.text));
            if names_one(&recording.provenance.title) {
                recording.provenance.title.clear();
            }
        }
        self
    }

    /// The patient and the details as they are written.
    ///
    /// A file of the same person fills in what the clinic's record lacks, and keeps its study. That
    /// of another gives neither, since two patients must never share a Study UID.
    pub(crate) fn subject(&self) -> (Option<Patient>, Details) {
        let named = self.recordings.first().and_then(|recording| recording.patient.as_ref());
        let (mut patient, mut details) = (self.patient.clone(), self.details.clone());
        details.is_simulated |= self.is_simulated;
        let issuers_differ = !self.id_issuer.is_empty()
            && !details.id_issuer.is_empty()
            && self.id_issuer != details.id_issuer;
        match (&mut patient, named) {
            (None, None) => {}
            (Some(ours), Some(named)) if !issuers_differ && is_named(ours, named) => {
                fill_in(ours, named);
            }
            _ => (details.study_uid, details.id_issuer) = (None, String::new()),
        }
        if !self.id_issuer.is_empty() {
            details.id_issuer.clone_from(&self.id_issuer);
        }
        (patient, details)
    }

    /// One of its recordings, as its own file should describe it.
    pub fn labelled(&self, recording: &Recording) -> Document {
        let (patient, details) = self.subject();
        let mut recording = Recording { patient, ..recording.clone() };
        let provenance = &mut recording.provenance;
        provenance.title = details.marked(if provenance.title.is_empty() {
            &self.title
        } else {
            &provenance.title
        });
        provenance.device = provenance.device.take().or_else(|| self.device.clone());
        Document::new(recording, details)
    }
}

/// Whether the file names our patient, perhaps with a title.
fn is_named(ours: &Patient, named: &Patient) -> bool {
    let untitled = Identity::of(named, "").patient();
    [named, &untitled].into_iter().any(|named| ours == named || is_same_patient(ours, named))
}

/// Takes the file's name where it only adds parts, titles or spellings to the very same words.
fn fill_in(ours: &mut Patient, named: &Patient) {
    let [our_parts, their_parts] = [&*ours, named].map(|patient| Identity::of(patient, ""));
    let is_spelled_alike = match ours.name.contains('^') {
        true => our_parts.patient().name == their_parts.patient().name,
        false => [named, &their_parts.patient()].iter().any(|it| it.display_name() == ours.name),
    };
    if is_spelled_alike || ours.name.is_empty() {
        ours.name.clone_from(&named.name);
    }
    ours.birth_date = ours.birth_date.or(named.birth_date);
    ours.sex = ours.sex.or(named.sex);
}

/// A clinician's words as annotations at `t_s`.
pub(crate) fn typed_note(t_s: f64, text: &str) -> impl Iterator<Item = Annotation> + use<> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        for piece in word.chars().collect::<Vec<_>>().chunks(LINE_CHARACTERS) {
            match lines
                .last_mut()
                .filter(|line| line.chars().count() + piece.len() < LINE_CHARACTERS)
            {
                Some(line) => line.extend([' '].iter().chain(piece)),
                None => lines.push(piece.iter().collect()),
            }
        }
    }
    lines.into_iter().map(move |line| Annotation {
        t_s,
        text: format!("{NOTE}{line}"),
        ..Annotation::default()
    })
}

/// An annotation of a stretch of time.
pub(crate) fn span_note(start_s: f64, end_s: f64, text: impl Into<String>) -> Annotation {
    Annotation { t_s: start_s, duration_s: Some(end_s - start_s), symbol: None, text: text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_anonymous_export_keeps_only_words_that_name_nobody() {
        let patient =
            Patient { id: "A-17".into(), name: "Muñoz^Ana".into(), ..Patient::default() };
        let own = ["Lights off", "Mrs MUNOZ woke", "Analysis on", "tape a-17"]
            .map(|text| span_note(0.0, 1.0, text));
        let annotations = own.into_iter().chain(typed_note(0.0, "Her son Bo called")).collect();
        let recording = Recording { patient: Some(patient), annotations, ..Recording::default() };

        let export =
            Export { conclusion: "Fine".into(), ..Export::of_recording(recording) }.anonymous();
        let kept: Vec<_> = export.recordings[0].annotations.iter().map(|note| &note.text).collect();
        assert_eq!(kept, ["Lights off", "Analysis on"]);
        assert_eq!(
            (&export.patient, &export.recordings[0].patient, &*export.conclusion),
            (&None, &None, "")
        );
    }

    #[test]
    fn a_file_keeps_its_study_and_fills_in_only_for_its_own_patient() {
        let named = Patient {
            id: "A17".into(),
            name: "Roe^Ann^^Dr".into(),
            birth_date: None,
            sex: Some(latido_records::Sex::Female),
        };
        let mut document =
            Document::from(Recording { patient: Some(named.clone()), ..Recording::default() });
        (document.details.study_uid, document.details.id_issuer) =
            (Some("1.2".into()), "H1".into());
        let export = Export::of_document(document.clone());
        let filed = |family: &str, given: &str, id: &str, issuer: &str| {
            let [family, given, id, issuer] = [family, given, id, issuer].map(String::from);
            let identity = Identity { family, given, id, issuer, ..Identity::default() };
            export.clone().with_identity(Some(&identity)).subject()
        };
        let unchanged = (Some(named), document.details);
        for same in
            [export.subject(), filed("Roe", "Ann", "A17", "H1"), filed("Ann Roe", "", "A17", "")]
        {
            assert_eq!(same, unchanged);
        }
        for (patient, details) in [
            filed("Roe", "Ann", "A18", ""),
            filed("Li", "Bo", "A17", ""),
            filed("Roe", "Ann", "A17", "H2"),
            export.clone().anonymous().subject(),
        ] {
            assert_eq!((patient.and_then(|it| it.sex), details.study_uid), (None, None));
            assert_ne!(details.id_issuer, "H1");
        }
    }

    #[test]
    fn a_long_note_loses_no_word() {
        let text = "Sinus rhythm throughout. ".repeat(20);
        let lines: Vec<_> =
            typed_note(0.0, &text).map(|note| note.text.replace(NOTE, "")).collect();
        assert!(lines.iter().all(|line| line.len() <= LINE_CHARACTERS));
        assert_eq!(lines.join(" "), text.trim());
    }
}
