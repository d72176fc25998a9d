//! Cuts a file into rows, whatever its encoding and line ends.

use std::borrow::Cow;

use crate::{
    Error,
    encoding::{self, Encoding},
    files::Input,
    limits,
};

const BLOCK_BYTES: u64 = 1 << 16;
/// How far a quoted cell may go on after a line break. A quote not closed by then is a stray.
const LOOKAHEAD_BYTES: usize = 512;

pub(super) struct Row<'a> {
    /// Counted from 1, as editors do.
    pub line: u64,
    pub text: Cow<'a, str>,
    /// Whether the file stops before this row's line end.
    pub unterminated: bool,
}

pub(super) struct Rows<'a, 'f> {
    input: &'a mut Input<'f>,
    encoding: Encoding,
    unread_bytes: u64,
    buffer: Vec<u8>,
    position: usize,
    line: u64,
}

impl<'a, 'f> Rows<'a, 'f> {
    pub fn new(input: &'a mut Input<'f>) -> Result<Self, Error> {
        let (encoding, mark_len) = Encoding::detect(&input.head(4)?);
        input.seek_to(mark_len as u64)?;
        let unread_bytes = input.len.saturating_sub(mark_len as u64);
        Ok(Self { input, encoding, unread_bytes, buffer: Vec::new(), position: 0, line: 1 })
    }

    pub fn next(&mut self) -> Result<Option<Row<'_>>, Error> {
        let (len, breaks) = loop {
            let rest = &self.buffer[self.position..];
            let (len, breaks) = row_len(rest);
            if self.unread_bytes == 0 || len + LOOKAHEAD_BYTES < rest.len() {
                break (len, breaks);
            } else if len > limits::MAX_ROW_BYTES {
                return Err(Error::unsupported(
                    &self.input.name,
                    "rows of over 1 MiB, not a row for each sample",
                ));
            }
            self.refill()?;
        };
        let (text, after) = self.buffer[self.position..].split_at(len);
        let line_end_len = match after {
            [] if text.is_empty() => return Ok(None),
            [] => 0,
            // The first is what Windows makes of a program that writes its own CR LF.
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        let line = self.line;
        self.position += len + line_end_len;
        self.line += 1 + breaks;
        Ok(Some(Row { line, text: encoding::decode(text), unterminated: line_end_len == 0 }))
    }

    fn refill(&mut self) -> Result<(), Error> {
        let mut block = Vec::new();
        self.input.read_exact(self.unread_bytes.min(BLOCK_BYTES), &mut block)?;
        self.unread_bytes -= block.len() as u64;
        self.buffer.drain(..std::mem::take(&mut self.position));
        self.encoding.narrow(&block, &mut self.buffer);
        Ok(())
    }
}

/// The length of the first row, and how many line breaks lie inside its quoted cells.
fn row_len(bytes: &[u8]) -> (usize, u64) {
    let (mut len, mut breaks) = (0, 0);
    let ends_cell = |byte: Option<&u8>| byte.is_none_or(|byte| b",;\t|\r\n".contains(byte));
    loop {
        let Some(next) = bytes[len..].iter().position(|byte| matches!(byte, b'\n' | b'\r' | b'"'))
        else {
            return (bytes.len(), breaks);
        };
        len += next;
        if bytes[len] != b'"' {
            return (len, breaks);
        }
        let opens = ends_cell(bytes[..len].last());
        len += 1;
        let ahead = &bytes[len..bytes.len().min(len + LOOKAHEAD_BYTES)];
        if opens
            && let Some(close) = closing_quote(ahead)
            && ends_cell(ahead.get(close + 1))
        {
            breaks += ahead[..close].iter().filter(|&&byte| byte == b'\n').count() as u64;
            len += close + 1;
        }
    }
}

/// The position of the first quote that is not doubled.
pub(super) fn closing_quote(bytes: &[u8]) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + bytes[from..].iter().position(|&byte| byte == b'"')?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
