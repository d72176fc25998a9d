//! Splits a DICOM file into its elements.
//!
//! Values borrow from the file, so a length that lies allocates nothing. The `dicom-object` crate
//! reserves whatever an element claims, and would bring a data dictionary into the browser.

use super::tags::{ITEM, TRANSFER_SYNTAX};
use crate::encoding::decode_field;

/// An element's group and number.
pub(super) type Tag = (u16, u16);

pub(super) const PREAMBLE_BYTES: usize = 128;
const META_GROUP: u16 = 0x0002;
const DELIMITER_GROUP: u16 = 0xfffe;
const UNDEFINED_LENGTH: u32 = u32::MAX;
/// Value representations whose length takes 32 bits.
pub(super) const LONG_FORMS: [&[u8; 2]; 13] =
    [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];
const MAX_DEPTH: u8 = 32;
const IDENTIFYING_GROUP: u16 = 0x0008;

pub(crate) fn is_dicom(head: &[u8]) -> bool {
    after_mark(head).is_some() || starts_with_elements(head)
}

/// What follows `DICM`, which some programs write without the preamble before it.
fn after_mark(file: &[u8]) -> Option<&[u8]> {
    let after_preamble = file.get(PREAMBLE_BYTES..).and_then(|rest| rest.strip_prefix(b"DICM"));
    after_preamble.or(file.strip_prefix(b"DICM"))
}

/// A file with no mark at all is known by its first tags, which rise within the first two groups.
fn starts_with_elements(head: &[u8]) -> bool {
    const TAGS: usize = 4;
    let mut reader = Reader { bytes: head, syntax: Syntax::seeming(head) };
    let tags: Vec<_> = std::iter::from_fn(|| Some(reader.element(0)?.0)).take(TAGS).collect();
    tags.len() == TAGS
        && tags.is_sorted_by(|a, b| a < b)
        && tags.iter().all(|tag| [META_GROUP, IDENTIFYING_GROUP].contains(&tag.0))
}

#[derive(Clone, Copy)]
pub(super) struct Syntax {
    explicit: bool,
    pub big_endian: bool,
    pub deflated: bool,
}

impl Syntax {
    const EXPLICIT: Self = Self { explicit: true, big_endian: false, deflated: false };
    const IMPLICIT: Self = Self { explicit: false, ..Self::EXPLICIT };

    /// The value of `wanted` in the file's meta group.
    pub fn meta(file: &[u8], wanted: Tag) -> Option<String> {
        let mut reader = Reader { bytes: after_mark(file)?, syntax: Self::EXPLICIT };
        let mut meta =
            std::iter::from_fn(|| reader.element(0)).take_while(|(tag, _)| tag.0 == META_GROUP);
        meta.find(|(tag, _)| *tag == wanted).map(|(_, value)| decode_field(value.bytes))
    }

    /// Reads the file's meta group, and returns how the rest is encoded, and the rest.
    pub fn of(file: &[u8]) -> (Self, &[u8]) {
        let bytes = after_mark(file).unwrap_or(file);
        let mut reader = Reader { bytes, syntax: Self::EXPLICIT };
        let mut syntax = None;
        while reader.bytes.starts_with(&META_GROUP.to_le_bytes())
            && let Some((tag, value)) = reader.element(0)
        {
            if tag == TRANSFER_SYNTAX {
                syntax = Some(match decode_field(value.bytes).as_str() {
                    "1.2.840.10008.1.2" => Self::IMPLICIT,
                    "1.2.840.10008.1.2.1.99" => Self { deflated: true, ..Self::EXPLICIT },
                    "1.2.840.10008.1.2.2" => Self { big_endian: true, ..Self::EXPLICIT },
                    _ => Self::EXPLICIT,
                });
            }
        }
        (syntax.unwrap_or(Self::seeming(reader.bytes)), reader.bytes)
    }

    /// That of `elements`, where nothing states it: an explicit one has two capitals after its tag.
    fn seeming(elements: &[u8]) -> Self {
        let has_form =
            elements.get(4..6).is_some_and(|form| form.iter().all(u8::is_ascii_uppercase));
        if has_form { Self::EXPLICIT } else { Self::IMPLICIT }
    }

    /// An unsigned number of up to four bytes.
    pub fn unsigned(self, bytes: &[u8]) -> u32 {
        let shift_in = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rev().fold(0, shift_in)
        }
    }
}

/// A run of elements: the file's own, or those of one item of a sequence.
pub(super) struct Dataset<'a> {
    pub syntax: Syntax,
    elements: Vec<(Tag, Reader<'a>)>,
}

impl<'a> Dataset<'a> {
    /// Takes elements up to the end of `bytes`, or as far as they make sense.
    pub fn parse(bytes: &'a [u8], syntax: Syntax) -> Self {
        let mut reader = Reader { bytes, syntax };
        Self { syntax, elements: std::iter::from_fn(|| reader.element(0)).collect() }
    }

    fn value(&self, tag: Tag) -> Option<Reader<'a>> {
        self.elements.iter().find(|(found, _)| *found == tag).map(|&(_, value)| value)
    }

    pub fn bytes(&self, tag: Tag) -> Option<&'a [u8]> {
        self.value(tag).map(|value| value.bytes).filter(|bytes| !bytes.is_empty())
    }

    pub fn text(&self, tag: Tag) -> Option<String> {
        self.bytes(tag).map(decode_field).filter(|text| !text.is_empty())
    }

    /// The first value of a decimal string.
    pub fn decimal(&self, tag: Tag) -> Option<f64> {
        let text = self.text(tag)?.replace(',', ".");
        text.split('\\').next()?.trim().parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// The first value of an element of numbers `width` bytes wide.
    pub fn unsigned(&self, tag: Tag, width: usize) -> Option<u32> {
        Some(self.syntax.unsigned(self.bytes(tag)?.get(..width)?))
    }

    /// The items of a sequence.
    pub fn items(&self, tag: Tag) -> impl Iterator<Item = Dataset<'a>> + use<'a> {
        let mut sequence = self.value(tag);
        std::iter::from_fn(move || {
            let (_, item) = sequence.as_mut()?.element(0).filter(|&(tag, _)| tag == ITEM)?;
            Some(Self::parse(item.bytes, item.syntax))
        })
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    bytes: &'a [u8],
    syntax: Syntax,
}

impl<'a> Reader<'a> {
    fn unsigned(&mut self, width: usize) -> Option<u32> {
        Some(self.syntax.unsigned(self.bytes.split_off(..width)?))
    }

    /// The next element or item. A value that the file cuts short is returned as far as it goes.
    fn element(&mut self, depth: u8) -> Option<(Tag, Self)> {
        let tag = (self.unsigned(2)? as u16, self.unsigned(2)? as u16);
        let mut syntax = self.syntax;
        let len = if syntax.explicit && tag.0 != DELIMITER_GROUP {
            let form = self.bytes.split_off(..2)?;
            if form == b"UN" {
                syntax = Syntax::IMPLICIT;
            }
            let short = self.unsigned(2)?;
            if LONG_FORMS.iter().any(|&long| long == form) { self.unsigned(4)? } else { short }
        } else {
            self.unsigned(4)?
        };
        let bytes = match len {
            UNDEFINED_LENGTH if depth < MAX_DEPTH => self.up_to_delimiter(syntax, depth + 1),
            _ => self.bytes.split_off(..self.bytes.len().min(len as usize))?,
        };
        Some((tag, Self { bytes, syntax }))
    }

    fn up_to_delimiter(&mut self, syntax: Syntax, depth: u8) -> &'a [u8] {
        let mut inner = Self { syntax, ..*self };
        let mut len = 0;
        while inner.element(depth).is_some_and(|(tag, _)| tag.0 != DELIMITER_GROUP || tag == ITEM) {
            len = self.bytes.len() - inner.bytes.len();
        }
        &std::mem::replace(&mut self.bytes, inner.bytes)[..len]
    }
}
