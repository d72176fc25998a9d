//! From an export to files.

use std::{collections::BTreeSet, io::Write};

use latido_records::Error;

use crate::{Export, fhir};

const EARLIER_LEFT_OUT: &str = "The file was an earlier export. Its findings and conclusion were left out in favour of the new.";

/// Files that belong in one folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// Each one's name and content.
    pub files: Vec<(String, Vec<u8>)>,
    /// What they leave out or change, in sentences for the user.
    pub losses: Vec<String>,
}

/// Writes `export` in the format that the extension of `file_name` names: `.json` for FHIR, or any
/// that [`latido_records::write`] knows. Several recordings each get their title added to the name.
pub fn write(export: &Export, file_name: &str) -> Result<Written, Error> {
    let mut written = write_files(export, file_name)?;
    written.losses.extend(export.replaces_earlier.then(|| EARLIER_LEFT_OUT.into()));
    Ok(written)
}

fn write_files(export: &Export, file_name: &str) -> Result<Written, Error> {
    let (stem, extension) = file_name.rsplit_once('.').unwrap_or((file_name, ""));
    if extension.eq_ignore_ascii_case("json") {
        let (bundle, losses) = fhir::bundle(export);
        return Ok(Written { files: vec![(file_name.into(), bundle.to_string().into())], losses });
    }
    if export.recordings.is_empty() {
        return Err(unwritable(file_name, "there is no recording. FHIR holds the findings alone"));
    }
    let (mut written, mut names) = (Written::default(), BTreeSet::new());
    for (number, recording) in (1..).zip(&export.recordings) {
        let title = recording.provenance.title.to_lowercase();
        let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let own_stem = [stem].into_iter().chain(words).collect::<Vec<_>>().join("-");
        let name = match export.recordings.len() {
            1 => file_name.into(),
            _ if names.insert(own_stem.clone()) => format!("{own_stem}.{extension}"),
            _ => format!("{own_stem}_{number}.{extension}"),
        };
        let document = export.labelled(recording);
        written.files.extend(latido_records::write_document(&document, &name)?);
        for loss in latido_records::document_losses(&document, &name) {
            if !written.losses.contains(&loss) {
                written.losses.push(loss);
            }
        }
    }
    Ok(written)
}

impl Written {
    /// Several files as one zip archive called `zip_name`, since a browser saves one at a time.
    pub fn in_one_file(self, zip_name: &str) -> Result<Self, Error> {
        if self.files.len() < 2 {
            return Ok(self);
        }
        let zip = zip(self.files).map_err(|error| unwritable(zip_name, &error.to_string()))?;
        Ok(Self { files: vec![(zip_name.into(), zip)], losses: self.losses })
    }
}

fn zip(files: Vec<(String, Vec<u8>)>) -> Result<Vec<u8>, rawzip::Error> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in files {
        let (mut entry, config) = archive.new_file(name.as_str()).start()?;
        let mut writer = config.wrap(&mut entry);
        writer.write_all(&bytes)?;
        let (_, descriptor) = writer.finish()?;
        entry.finish(descriptor)?;
    }
    archive.finish()
}

fn unwritable(file: &str, reason: &str) -> Error {
    Error::Unwritable { file: file.into(), reason: reason.into() }
}

#[cfg(test)]
mod tests {
    use latido_records::{Channel, MemoryFiles, Patient, Recording, open, recordings_in};

    use super::*;

    #[test]
    fn each_recording_gets_its_own_file_and_the_exports_patient() {
        let person = |name: &str| Some(Patient { name: name.into(), ..Patient::default() });
        let mut recording = Recording::new(vec![Channel::from_millivolts("II", 250.0, &[0.5])]);
        (recording.provenance.title, recording.patient) = ("No. 1: VT".into(), person("Bo"));
        let export =
            Export { patient: person("Ana"), recordings: vec![recording; 2], ..Export::default() };

        let zip = write(&export, "a.dcm").unwrap().in_one_file("a.zip").unwrap();
        let files = MemoryFiles::from_iter(zip.files);
        let names = recordings_in(&files);
        assert_eq!(names, ["a.zip/a-no-1-vt.dcm", "a.zip/a-no-1-vt_2.dcm"]);
        assert_eq!(open(&names[1], &files).unwrap().patient, person("Ana"));
    }
}
