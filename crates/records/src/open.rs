//! The ways into a recording.

use std::{
    ops::Range,
    path::{Path, PathBuf},
};

use crate::{
    Annotation, Document, Error, Files, Folder, Hints, Options, Recording, Warning,
    discover::{self, Format},
    files::{Input, split_extension},
    foreign::INNER_ZIP,
    holter, leads, marks, text, wfdb,
    zip::Archive,
};

/// Reads the recording in the file `name`, whose content tells its format.
///
/// A WFDB record is named by its `.hea`. A zip archive opens if it holds one recording; one of
/// several is named as `visit.zip/101.hea`.
pub fn open(name: &str, files: &impl Files) -> Result<Recording, Error> {
    open_with(name, files, &Options::default())
}

/// [`open`], with what the user knows about the file.
pub fn open_with(name: &str, files: &impl Files, options: &Options) -> Result<Recording, Error> {
    open_document(name, files, &(*options).into()).map(|document| document.recording)
}

/// [`open_with`], for all that the file holds.
pub fn open_document(name: &str, files: &impl Files, hints: &Hints) -> Result<Document, Error> {
    locate(name, files, |name, files| read(name, files, hints))
}

/// [`open_document`] for a file on disk, or for a folder that holds one recording.
pub fn open_document_path(path: &Path, hints: &Hints) -> Result<Document, Error> {
    let (folder, name) = split_path(path)?;
    open_document(&name, &folder, hints)
}

/// The files on disk that make up the recording at `path`, which no output may replace.
pub fn paths_of(path: &Path) -> Vec<PathBuf> {
    let Ok((folder, name)) = split_path(path) else { return Vec::new() };
    // A name that leads into an archive is held by that archive.
    let mut names: Vec<String> = prefixes(&name).map(String::from).collect();
    let header = own_header(&name, &folder).unwrap_or(name);
    let segments = wfdb::companions(&header, &folder);
    let headers = segments.iter().filter(|name| name.ends_with(".hea"));
    names.extend(headers.flat_map(|segment| wfdb::companions(segment, &folder)));
    names.extend(segments.into_iter().chain([header]));
    names.iter().map(|name| folder.0.join(name)).filter(|path| path.is_file()).collect()
}

/// [`open`] for a file on disk, or for a folder that holds one recording.
pub fn open_path(path: &Path) -> Result<Recording, Error> {
    open_path_with(path, &Options::default())
}

/// [`open_path`], with what the user knows about the file.
pub fn open_path_with(path: &Path, options: &Options) -> Result<Recording, Error> {
    let (folder, name) = split_path(path)?;
    open_with(&name, &folder, options)
}

/// Reads only the seconds `span_s` of a `.holter` file, without going through the rest. Times then
/// count from the start of the span.
pub fn open_part(name: &str, files: &impl Files, span_s: Range<f64>) -> Result<Recording, Error> {
    read_part(name, files, span_s).map(|document| document.recording)
}

/// [`open_part_path`], with the file's details.
pub fn open_document_part_path(path: &Path, span_s: Range<f64>) -> Result<Document, Error> {
    let (folder, name) = split_path(path)?;
    let mut document = read_part(&name, &folder, span_s)?;
    // The marks are notes at the very start.
    if let Ok(first) = read_part(&name, &folder, 0.0..1.0) {
        document.details = first.details;
    }
    Ok(document)
}

fn read_part(name: &str, files: &dyn Files, span_s: Range<f64>) -> Result<Document, Error> {
    locate(name, files, |name, files| {
        let mut input = Input::open(files, name)?;
        if !matches!(Format::of(&mut input)?, Format::Single(reader) if reader.name == holter::NAME)
        {
            return Err(Error::OnlyWhole { file: name.into() });
        }
        let mut document = holter::read_part(input, span_s.clone())?.into();
        marks::take(&mut document);
        Ok(document)
    })
}

/// [`open_part`] for a file on disk.
pub fn open_part_path(path: &Path, span_s: Range<f64>) -> Result<Recording, Error> {
    let (folder, name) = split_path(path)?;
    open_part(&name, &folder, span_s)
}

/// Reads the annotation file with this `extension`, such as `atr`, of the WFDB record whose header
/// is `name`. The record's signals need not be there.
pub fn read_annotations(
    name: &str,
    extension: &str,
    files: &impl Files,
) -> Result<Vec<Annotation>, Error> {
    locate(name, files, |name, files| wfdb::read_annotations(name, extension, files))
}

/// [`read_annotations`] for a header on disk.
pub fn read_annotations_path(path: &Path, extension: &str) -> Result<Vec<Annotation>, Error> {
    let (folder, name) = split_path(path)?;
    read_annotations(&name, extension, &folder)
}

/// The innermost folder on `path`, and the name of the recording from there.
fn split_path(path: &Path) -> Result<(Folder, String), Error> {
    if path.is_dir() {
        let folder = Folder(path.into());
        let shown = path.to_string_lossy();
        let name = only_recording(&shown, &folder, true)?;
        return Ok((folder, name));
    }
    let folder = path
        .ancestors()
        .skip(1)
        .find(|folder| folder.is_dir())
        .map_or(PathBuf::new(), PathBuf::from);
    let parts =
        path.strip_prefix(&folder).unwrap_or(path).iter().map(|part| part.to_string_lossy());
    let name = parts.collect::<Vec<_>>().join("/");
    Ok((Folder(folder), name))
}

fn only_recording(place: &str, files: &dyn Files, unzip: bool) -> Result<String, Error> {
    let mut names = discover::search(files, unzip);
    if names.len() > 1 {
        return Err(Error::SeveralRecordings { file: place.into(), names });
    }
    let unrecognised = Error::Unrecognised { file: place.into() };
    names.pop().ok_or_else(|| discover::first_foreign(files, unzip).unwrap_or(unrecognised))
}

/// Calls `read` with the file that `name` leads to, and with the archive that holds it, if any.
fn locate<T>(
    name: &str,
    files: &dyn Files,
    read: impl Fn(&str, &dyn Files) -> Result<T, Error>,
) -> Result<T, Error> {
    let is_zip = |name: &&str| {
        matches!(
            Input::open(files, name).and_then(|mut input| Format::of(&mut input)),
            Ok(Format::Zip)
        )
    };
    let Some(zip) = prefixes(name).find(is_zip) else { return read(name, files) };
    let archive = Archive::open(zip, files)?;
    if zip == name {
        read(&only_recording(zip, &archive, false)?, &archive)
    } else {
        read(name, &archive)
    }
}

/// `a`, `a/b` and `a/b/c` for the last.
fn prefixes(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(slash, _)| &name[..slash]).chain([name])
}

/// The WFDB header of the same stem, if it names the file `name`.
fn own_header(name: &str, files: &dyn Files) -> Option<String> {
    let header = format!("{}.hea", split_extension(name).0);
    (name != header && wfdb::companions(&header, files).iter().any(|file| file == name))
        .then_some(header)
}

fn read(name: &str, files: &dyn Files, hints: &Hints) -> Result<Document, Error> {
    let mut input = Input::open(files, name)?;
    let (stem, extension) = split_extension(name);
    let format = Format::of(&mut input)?;
    let is_text = matches!(format, Format::Text);
    let is_only_named = |wanted: &str| {
        extension.eq_ignore_ascii_case(wanted)
            && !(is_text && Input::open(files, name).is_ok_and(text::is_table))
    };
    let wfdb = |input| Ok(Document { format: "WFDB", ..wfdb::read(input, files)?.into() });
    let mut document = match format {
        _ if input.len == 0 => Err(Error::Empty { file: name.into() }),
        Format::Single(reader) => Ok(Document { format: reader.name, ..(reader.read)(input)? }),
        Format::Wfdb => wfdb(input),
        _ if let Some(header) = own_header(name, files) => return read(&header, files, hints),
        Format::Text | Format::Unknown if is_only_named("dat") => {
            Err(Error::MissingCompanion { file: format!("{stem}.hea"), needed_by: name.into() })
        }
        // Too damaged to be known by its content; the header's reader can say how.
        Format::Text if is_only_named("hea") => wfdb(input),
        Format::Text => Ok(Document { format: "Text", ..text::read(input, hints)? }),
        Format::Foreign(foreign) => Err(foreign.error(name)),
        Format::Zip => Err(INNER_ZIP.error(name)),
        Format::Unknown => Err(Error::Unrecognised { file: name.into() }),
    }?;
    marks::take(&mut document);
    let recording = &mut document.recording;
    leads::settle(recording, name, is_text, hints)?;
    if let Some(given_hz) = hints.options.rate_hz
        && recording.channels.iter().all(|channel| channel.rate_hz != given_hz)
    {
        recording.warnings.push(Warning::flawed(
            name,
            format!("states its own rate, so the {given_hz} Hz given was not used"),
        ));
    }
    Ok(document)
}
