//! PhysioNet's WFDB records: a text header, signal files and annotation files.

mod annotations;
mod flac;
mod format;
mod header;
mod segments;
mod signals;
mod tally;
mod track;
mod write;

pub use annotations::write_annotations;
pub(crate) use header::is_header;
pub(crate) use write::write;

use crate::{
    Annotation, Error, Files, Recording,
    files::{Input, beside, split_extension},
    limits,
};
use header::Header;
use tally::Tally;

pub(crate) fn read(input: Input, files: &dyn Files) -> Result<Recording, Error> {
    let header = Header::read(input)?;
    let mut tally = Tally::new(&header.file);
    let recording = match (header.signals.is_empty(), header.segments.is_empty()) {
        // Such a record is there for its annotations.
        (true, true) => Recording { start: header.start, ..Recording::default() },
        (false, _) => signals::read(&header, files, &mut tally)?,
        (true, false) => segments::read(&header, files, &mut tally)?,
    };
    Ok(Recording { annotations: header.marks, ..recording })
}

/// The paths of the signal files and segment headers that the header `name` refers to.
pub(crate) fn companions(name: &str, files: &dyn Files) -> Vec<String> {
    let header = Input::open(files, name).and_then(Header::read);
    header
        .iter()
        .flat_map(Header::companions)
        .map(|file| beside(name, located(&file, name, files)))
        .collect()
}

/// A header may name the folder that `file` was once in. If it is not there, but is beside the
/// header, that is its name.
fn located<'a>(file: &'a str, header: &str, files: &dyn Files) -> &'a str {
    let exists = |name| Input::companion(files, name, header).is_ok();
    match file.rsplit_once(['/', '\\']) {
        Some((folder, name)) if !matches!(folder, "" | "..") && !exists(file) && exists(name) => {
            name
        }
        _ => file,
    }
}

pub(crate) fn read_annotations(
    name: &str,
    extension: &str,
    files: &dyn Files,
) -> Result<Vec<Annotation>, Error> {
    let header = Header::read(Input::open(files, name)?)?;
    let mut input = Input::open(files, &format!("{}.{extension}", split_extension(name).0))?;
    let bytes = input.read_all(limits::MAX_ANNOTATION_BYTES)?;
    annotations::parse(&bytes, header.frame_rate_hz)
        .map_err(|reason| Error::damaged(&input.name, reason))
}
