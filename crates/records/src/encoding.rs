//! Text in the encodings that recorders and spreadsheets write.
//!
//! Numbers are ASCII in every code page, so only labels depend on it. Bytes that are no UTF-8 are
//! read as Windows-1252, which spares the browser the tables of all the others.

use std::borrow::Cow;

/// Windows-1252 from 0x80 to 0x9F; the rest of it is Latin-1.
const WINDOWS_1252: &str = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";

/// Decodes UTF-8 or, failing that, Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |&byte: &u8| {
        let special =
            byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into()));
        special.unwrap_or(byte.into())
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(legacy).collect(), Cow::Borrowed)
}

/// Decodes a field of fixed width, without its padding and control characters.
pub(crate) fn decode_field(bytes: &[u8]) -> String {
    decode(bytes).replace(char::is_control, " ").trim().into()
}

/// Decodes a whole file in whichever encoding it has.
pub(crate) fn decode_file(bytes: &[u8]) -> String {
    let (encoding, mark_len) = Encoding::detect(bytes);
    let mut narrowed = Vec::new();
    encoding.narrow(&bytes[mark_len..], &mut narrowed);
    decode(&narrowed).into()
}

/// The width and byte order of a file's code units.
#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    unit_bytes: usize,
    big_endian: bool,
}

impl Encoding {
    /// The encoding of a file that starts with `head`, and the length of its byte-order mark.
    pub fn detect(head: &[u8]) -> (Self, usize) {
        let (unit_bytes, big_endian, mark_len) = match head {
            [0xef, 0xbb, 0xbf, ..] => (1, false, 3),
            [0xff, 0xfe, 0, 0, ..] => (4, false, 4),
            [0, 0, 0xfe, 0xff, ..] => (4, true, 4),
            [0xff, 0xfe, ..] => (2, false, 2),
            [0xfe, 0xff, ..] => (2, true, 2),
            [1..=255, 0, 1..=255, 0, ..] => (2, false, 0),
            [0, 1..=255, 0, 1..=255, ..] => (2, true, 0),
            _ => (1, false, 0),
        };
        (Self { unit_bytes, big_endian }, mark_len)
    }

    /// Appends `bytes` to `out`, with UTF-16 and UTF-32 turned into UTF-8.
    pub fn narrow(self, bytes: &[u8], out: &mut Vec<u8>) {
        let push = |c: Option<char>| {
            out.extend(c.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).bytes());
        };
        match self.unit_bytes {
            2 => {
                let unit = if self.big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
                    .map(Result::ok)
                    .for_each(push);
            }
            4 => {
                let unit = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                bytes.as_chunks().0.iter().copied().map(unit).map(char::from_u32).for_each(push);
            }
            _ => out.extend_from_slice(bytes),
        }
    }
}
