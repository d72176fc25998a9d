//! Cuts a row into cells, and finds out what separates them.

use super::{clock, number, rows::closing_quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// A comma before a space or a word. The others are decimal marks.
    CommaAndSpace,
    /// Any run of spaces and tabs.
    Spaces,
    /// There is only one column.
    None,
}

pub(super) const COMMA: Separator = Separator::Byte(b',');

impl Separator {
    /// The first candidate that makes data of most of the rows that any of them does. The comma
    /// comes last, since it may be a decimal mark beside any of the others.
    pub fn detect(rows: &[&str]) -> Self {
        let count = |separator: Self| {
            let splits = |row: &&&str| {
                let cells: Vec<_> = separator.cells(row).collect();
                let stray = |cell: &&str| cell.contains(',') && !is_value(cell);
                let plausible = match separator {
                    Self::Spaces => !cells.iter().any(stray) && !starts_with_spaced_clock(row),
                    Self::CommaAndSpace => {
                        let has_second = cells.get(1).is_some_and(|cell| is_value(cell));
                        has_second
                            && !cells.iter().any(stray)
                            && cells.iter().any(|cell| cell.contains(','))
                    }
                    _ => true,
                };
                (cells.len() > 1 || separator == Self::None) && plausible && is_data(&cells)
            };
            (separator, rows.iter().filter(splits).count())
        };
        let counts = [
            Self::Byte(b'\t'),
            Self::Byte(b';'),
            Self::Byte(b'|'),
            Self::CommaAndSpace,
            Self::Spaces,
            COMMA,
            Self::None,
        ]
        .map(count);
        let most = counts.iter().map(|&(_, count)| count).max().unwrap_or(0);
        counts
            .iter()
            .find(|&&(_, count)| 2 * count > most)
            .map_or(Self::None, |&(separator, _)| separator)
    }

    /// The cells of `row`, without their quotes and padding.
    pub fn cells(self, row: &str) -> impl Iterator<Item = &str> {
        let mut rest = Some(if self == Self::Spaces { row.trim() } else { row });
        std::iter::from_fn(move || {
            let text = rest?;
            let padding = text.bytes().take_while(|&byte| byte == b' ').count();
            let quoted =
                text[padding..].strip_prefix('"').and_then(|inner| closing_quote(inner.as_bytes()));
            let from = quoted.map_or(0, |close| padding + close + 2);
            let bytes = &text.as_bytes()[from..];
            let end = match self {
                Self::Byte(separator) => bytes.iter().position(|&byte| byte == separator),
                Self::CommaAndSpace => (0..bytes.len()).find(|&at| {
                    bytes[at] == b','
                        && bytes
                            .get(at + 1)
                            .is_none_or(|&it| it == b' ' || it.is_ascii_alphabetic())
                }),
                Self::Spaces => bytes.iter().position(|byte| matches!(byte, b' ' | b'\t')),
                Self::None => None,
            };
            let end = end.map(|end| from + end);
            rest = end.map(|end| {
                if self == Self::Spaces { text[end..].trim_start() } else { &text[end + 1..] }
            });
            Some(trim(&text[..end.unwrap_or(text.len())]))
        })
    }
}

/// Whether the space in `row` lies between a date and its time, before the first comma.
fn starts_with_spaced_clock(row: &str) -> bool {
    row.split_once(',')
        .is_some_and(|(first, _)| first.trim().contains(' ') && clock::parse(first).is_some())
}

/// Strips what surrounds a cell: spaces, quotes, and the marks with which some files end.
pub(super) fn trim(cell: &str) -> &str {
    let bytes = cell.as_bytes();
    if bytes.first().is_some_and(|&byte| matches!(byte, b'-' | b'0'..=b'9'))
        && bytes.last().is_some_and(u8::is_ascii_digit)
    {
        return cell;
    }
    let cell = cell.strip_prefix("=\"").unwrap_or(cell);
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '"' | '\'' | '\0' | '\x1a' | '\u{feff}' | '\u{200b}')
    })
}

/// Whether `cell` is a number or a time.
pub(super) fn is_value(cell: &str) -> bool {
    number::parse(cell, None).is_some() || clock::parse(cell).is_some()
}

/// Whether a row looks like samples, not like a title, a header or a key with its value.
pub(super) fn is_data(cells: &[&str]) -> bool {
    let mut filled = cells.iter().filter(|cell| !number::is_missing(cell));
    let values = filled.clone().filter(|cell| is_value(cell)).count();
    2 * values > filled.clone().count()
        || values > 1
        || filled.next().is_some_and(|first| is_value(first))
}
