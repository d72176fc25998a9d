//! An export on its way to the worker, which holds the writers so that the page need not.

use latido_exchange::Export;
use latido_records::{Annotation, Recording};
use serde::{Deserialize, Serialize};

use crate::{Assembly, AssemblyError, Ecg, Head};

/// What to write, without its samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Order {
    export: Export,
    recordings: Vec<(Head, Vec<Annotation>)>,
    file_name: String,
    zip_name: Option<String>,
}

/// What was written, without its bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Receipt {
    /// Each file's name and, if it is DICOM, its SOP Instance UID.
    pub files: Vec<(String, Option<String>)>,
    /// What the files leave out or change, in sentences.
    pub losses: Vec<String>,
}

impl Order {
    /// The order, and the pieces of its samples. With a `zip_name`, several files become one.
    pub fn new(
        mut export: Export,
        file_name: String,
        zip_name: Option<String>,
    ) -> (Self, impl Iterator<Item = Vec<u8>>) {
        let (mut recordings, mut signals) = (Vec::new(), Vec::new());
        for recording in std::mem::take(&mut export.recordings) {
            let ecg = Ecg::of_every_channel(&recording);
            recordings.push((ecg.head.clone(), recording.annotations));
            signals.push(ecg);
        }
        let pieces =
            signals.into_iter().flat_map(|ecg| (0..).map_while(move |index| ecg.piece(index)));
        (Self { export, recordings, file_name, zip_name }, pieces)
    }

    /// The receipt and the bytes of each file, or the cause of a failure and the next step.
    pub fn fulfil(
        self,
        mut pieces: impl Iterator<Item = Vec<u8>>,
    ) -> Result<(Receipt, Vec<Vec<u8>>), String> {
        let recording = |(head, annotations): (Head, _)| {
            let mut assembly = Assembly::new(head)?;
            while assembly.wanted().is_some() {
                assembly.push(&pieces.next().ok_or(AssemblyError::Incomplete)?)?;
            }
            Ok(Recording { annotations, ..assembly.finish()?.recording() })
        };
        let recordings: Result<_, AssemblyError> =
            self.recordings.into_iter().map(recording).collect();
        let export =
            Export { recordings: recordings.map_err(|error| error.to_string())?, ..self.export };
        let written = latido_exchange::write(&export, &self.file_name).and_then(|written| {
            match &self.zip_name {
                Some(zip_name) => written.in_one_file(zip_name),
                None => Ok(written),
            }
        });
        let written = written.map_err(|error| error.to_string())?;
        let describe = |(name, bytes): (_, Vec<u8>)| {
            ((name, latido_records::dicom_instance_uid(&bytes)), bytes)
        };
        let (files, contents) = written.files.into_iter().map(describe).unzip();
        Ok((Receipt { files, losses: written.losses }, contents))
    }
}

#[cfg(test)]
mod tests {
    use latido_records::{Channel, Document, Identity, MemoryFiles, Sex, write_document};

    use super::*;
    use crate::{Answers, Opened, open};

    #[test]
    fn a_dicom_file_that_is_opened_stored_and_exported_keeps_its_patient_and_its_study() {
        let identity = Identity {
            family: "Roe".into(),
            given: "Ann".into(),
            id: "MRN-0012345678".into(),
            issuer: "St Mary".into(),
            birth_date: Some(jiff::civil::date(1951, 8, 2)),
            sex: Some(Sex::Female),
        };
        let mut original =
            Document::from(Recording::new(vec![Channel::from_millivolts("II", 250.0, &[0.5])]));
        original.recording.patient = Some(identity.patient());
        original.details.id_issuer.clone_from(&identity.issuer);
        original.details.study_uid = Some("1.2.3".into());
        let opened = |bytes| {
            let files = MemoryFiles::from_iter([("a", bytes)]);
            let Ok(Opened::Ecg(ecg)) = open(&files, &Answers::default()) else { panic!("no ECG") };
            ecg
        };

        let mut ecg = opened(write_document(&original, "a.dcm").unwrap().remove(0).1);
        ecg.head = serde_json::from_str(&serde_json::to_string(&ecg.head).unwrap()).unwrap();
        for name in ["b.dcm", "b.edf"] {
            let export = ecg.export().with_identity(Some(&identity));
            let (order, pieces) = Order::new(export, name.into(), None);
            let order: Order =
                postcard::from_bytes(&postcard::to_allocvec(&order).unwrap()).unwrap();
            let head = opened(order.fulfil(pieces).unwrap().1.remove(0)).head;
            assert_eq!(
                (head.identity().as_ref(), &head.details),
                (Some(&identity), &original.details)
            );
        }
    }

    #[test]
    fn the_worker_writes_what_the_command_line_would() {
        let channel = |label| Channel::from_millivolts(label, 100.0, &[0.5, f32::NAN, 40.0]);
        let recording = Recording::new(vec![channel("II"), channel("PLETH")]);
        let export = Export::of_recording(recording).with_conclusion("Normal");

        let (order, pieces) = Order::new(export.clone(), "a.edf".into(), None);
        let order: Order = postcard::from_bytes(&postcard::to_allocvec(&order).unwrap()).unwrap();
        let (_, contents) = order.clone().fulfil(pieces).unwrap();
        assert_eq!(contents, [latido_exchange::write(&export, "a.edf").unwrap().files.remove(0).1]);
        assert!(order.fulfil(std::iter::empty()).unwrap_err().contains("missing"));
    }
}
