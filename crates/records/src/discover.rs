//! Tells a file's format by its content, and finds the recordings among many files.

use std::collections::BTreeSet;

use crate::{
    Error, Files, encoding,
    files::{Input, split_extension},
    foreign::{Foreign, INNER_ZIP},
    reader::{Head, READERS, Reader},
    text, wfdb, zip,
};

/// Enough to get past the comments that may open a WFDB header or an XML file.
const HEAD_BYTES: u64 = 8192;

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Zip,
    Single(&'static Reader),
    Wfdb,
    Text,
    Foreign(Foreign),
    Unknown,
}

impl Format {
    pub fn of(input: &mut Input) -> Result<Self, Error> {
        let bytes = input.head(HEAD_BYTES)?;
        let text = encoding::decode_file(&bytes);
        let extension = split_extension(&input.name).1.to_lowercase();
        let head = Head { bytes: &bytes, text: &text, extension: &extension, len: input.len };
        // A logger that loses power leaves zeros after its last row.
        let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=31);
        let controls = text.trim_end_matches('\0').bytes().filter(is_control).count();
        let is_binary = controls > 1 + text.len() / 100;
        Ok(if zip::is_zip(&bytes) {
            Self::Zip
        } else if let Some(reader) = READERS.iter().find(|reader| (reader.recognises)(&head)) {
            Self::Single(reader)
        } else if let Some(foreign) = Foreign::of(&head, is_binary) {
            Self::Foreign(foreign)
        } else if is_binary || is_json(&text) {
            Self::Unknown
        } else if wfdb::is_header(&text) {
            Self::Wfdb
        } else {
            Self::Text
        })
    }
}

/// Its numbers and commas would otherwise pass for a table.
fn is_json(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

/// The names to [`open`](crate::open) among `files`, in order: one for each recording, without its
/// companions or anything else. A recording in a zip archive is named as `visit.zip/101.hea`.
pub fn recordings_in(files: &impl Files) -> Vec<String> {
    search(files, true)
}

/// Looks into archives only if `unzip`, since one may hold itself.
pub(crate) fn search(files: &dyn Files, unzip: bool) -> Vec<String> {
    let (mut found, mut companions) = (BTreeSet::new(), BTreeSet::new());
    for name in files.names().into_iter().filter(|name| !is_hidden(name)) {
        let Ok(mut input) = Input::open(files, &name) else { continue };
        match Format::of(&mut input) {
            Ok(Format::Zip) if unzip => match zip::Archive::open(&name, files) {
                Ok(archive) => found.extend(search(&archive, false)),
                // Opening it will tell the user what is wrong.
                Err(_) => found.extend([name]),
            },
            Ok(Format::Wfdb) => {
                companions.extend(wfdb::companions(&name, files));
                found.insert(name);
            }
            Ok(Format::Single(_)) => found.extend([name]),
            Ok(Format::Text) if text::is_table(input) => found.extend([name]),
            _ => {}
        }
    }
    found.difference(&companions).cloned().collect()
}

fn is_hidden(name: &str) -> bool {
    name.split('/').any(|part| part == "__MACOSX" || part.starts_with('.') && part != ".")
}

/// Names the first file that can be named, among `files` that hold no recording.
pub(crate) fn first_foreign(files: &dyn Files, unzip: bool) -> Option<Error> {
    let mut names = files.names();
    names.sort();
    names.iter().filter(|name| !is_hidden(name)).find_map(|name| {
        match Format::of(&mut Input::open(files, name).ok()?).ok()? {
            Format::Foreign(foreign) => Some(foreign.error(name)),
            Format::Zip => match zip::Archive::open(name, files) {
                Ok(archive) if unzip => first_foreign(&archive, false),
                Ok(_) => Some(INNER_ZIP.error(name)),
                Err(error) => Some(error),
            },
            _ => None,
        }
    })
}
