//! Takes fields from the front of some bytes. Each gives `None` where the bytes run out.

use crate::encoding::decode_field;

#[derive(Clone, Copy)]
pub(super) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    /// As many of `len` bytes as there are.
    pub fn take_up_to(&mut self, len: usize) -> &'a [u8] {
        self.take(len.min(self.0.len())).unwrap_or_default()
    }

    /// An unsigned number of up to four bytes, least first.
    pub fn little(&mut self, len: usize) -> Option<u32> {
        Some(self.take(len)?.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// The same, most first.
    pub fn big(&mut self, len: usize) -> Option<u32> {
        Some(self.take(len)?.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// A text in a field of `len` bytes.
    pub fn text(&mut self, len: usize) -> Option<String> {
        self.take(len).map(text)
    }
}

/// The text before the first zero.
pub(super) fn text(bytes: &[u8]) -> String {
    decode_field(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}

/// Takes bits from the front of some bytes, the highest of each byte first.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    taken: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, taken: 0 }
    }

    /// An unsigned number of up to 32 bits.
    pub fn take(&mut self, count: u32) -> Option<u32> {
        (0..count).try_fold(0, |value: u32, _| {
            let bit = self.bytes.get(self.taken / 8)? >> (7 - self.taken % 8) & 1;
            self.taken += 1;
            Some(value << 1 | u32::from(bit))
        })
    }
}
