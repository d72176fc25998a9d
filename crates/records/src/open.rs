//! The ways into a recording.

use std::path::Path;

use crate::{Annotation, Error, Files, Folder, Recording, wfdb};

/// Reads the recording in the file `name`. A WFDB record is named by its `.hea`.
pub fn open(name: &str, files: &impl Files) -> Result<Recording, Error> {
    wfdb::read(name, files)
}

/// [`open`] for a file on disk.
pub fn open_path(path: &Path) -> Result<Recording, Error> {
    let (folder, name) = locate(path);
    open(&name, &folder)
}

/// Reads the annotation file with this `extension`, such as `atr`, of the WFDB record whose header
/// is `name`. The record's signals need not be there.
pub fn read_annotations(
    name: &str,
    extension: &str,
    files: &impl Files,
) -> Result<Vec<Annotation>, Error> {
    wfdb::read_annotations(name, extension, files)
}

/// [`read_annotations`] for a header on disk.
pub fn read_annotations_path(path: &Path, extension: &str) -> Result<Vec<Annotation>, Error> {
    let (folder, name) = locate(path);
    read_annotations(&name, extension, &folder)
}

fn locate(path: &Path) -> (Folder, String) {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    (Folder(path.parent().unwrap_or(path).into()), name)
}
