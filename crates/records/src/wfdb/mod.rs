//! PhysioNet's WFDB records: a text header, signal files and annotation files.

mod annotations;
mod format;
mod header;
mod signals;
mod write;

pub(crate) use write::write;

use crate::{
    Annotation, Error, Files, Recording,
    files::{Input, split_extension},
    limits,
};
use header::Header;

pub(crate) fn read(name: &str, files: &dyn Files) -> Result<Recording, Error> {
    signals::read(&Header::read(Input::open(files, name)?)?, files)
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
