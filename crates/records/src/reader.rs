//! The one interface of the formats that are a single file and need no hints.

use crate::{Document, Error, dicom, edf, files::Input, holter, makers};

/// How to know a format and how to read it.
pub(crate) struct Reader {
    pub name: &'static str,
    pub recognises: fn(&Head) -> bool,
    pub read: fn(Input) -> Result<Document, Error>,
}

/// The start of a file.
pub(crate) struct Head<'a> {
    pub bytes: &'a [u8],
    /// The same, decoded.
    pub text: &'a str,
    /// In lower case. It counts only for a format that may have no signature.
    pub extension: &'a str,
    /// The length of the whole file.
    pub len: u64,
}

/// A file goes to the first that recognises it.
pub(crate) const READERS: [Reader; 10] = [
    Reader { name: "DICOM", recognises: |head| dicom::is_dicom(head.bytes), read: dicom::read },
    Reader {
        name: "EDF",
        recognises: |head| edf::is_header(head.bytes),
        read: |input| edf::read(input).map(Document::from),
    },
    Reader {
        name: holter::NAME,
        // Its start may be lost, and the rest still be read.
        recognises: |head| holter::is_holter(head.bytes) || head.extension == "holter",
        read: |input| holter::read(input).map(Document::from),
    },
    makers::aecg::READER,
    makers::atc::READER,
    makers::ishne::READER,
    makers::mfer::READER,
    makers::muse::READER,
    makers::scp::READER,
    makers::sierra::READER,
];
