//! Reads a table into a recording.

use super::{column::Column, layout::Layout, rows::Rows, table::Table};
use crate::{Document, Error, Hints, files::Input};

/// How much of a file is looked at to find its layout.
const HEAD_ROWS: usize = 2000;
const HEAD_BYTES: usize = 1 << 18;
/// A file with fewer rows of numbers than this, or fewer than other rows, is not offered as one.
const MIN_TABLE_ROWS: usize = 16;
/// The same where nothing describes the numbers, which may then be a list of records.
const MIN_BARE_ROWS: usize = 500;

/// Whether `input` is a table of samples, and no list of records or other text that has numbers.
pub(crate) fn is_table(mut input: Input) -> bool {
    let Ok(head) = head(&mut input) else { return false };
    let rows: Vec<&str> = head.iter().map(String::as_str).collect();
    Layout::detect(&rows, &input.name).is_ok_and(|layout| {
        let described = layout.preamble.rate_hz.is_some()
            || layout.columns.iter().any(|column| column.has_heading || !column.is_signal());
        let needed = if described { MIN_TABLE_ROWS } else { MIN_BARE_ROWS };
        layout.columns.iter().any(Column::is_signal)
            && rows.len() - layout.skipped_rows >= needed.max(layout.skipped_rows)
    })
}

fn head(input: &mut Input) -> Result<Vec<String>, Error> {
    let (mut rows, mut head, mut bytes) = (Rows::new(input)?, Vec::new(), 0);
    while head.len() < HEAD_ROWS
        && bytes < HEAD_BYTES
        && let Some(row) = rows.next()?
    {
        bytes += row.text.len();
        head.push(row.text.into_owned());
    }
    Ok(head)
}

pub(crate) fn read(mut input: Input, hints: &Hints) -> Result<Document, Error> {
    let file = input.name.clone();
    let head = head(&mut input)?;
    let layout = Layout::detect(&head.iter().map(String::as_str).collect::<Vec<_>>(), &file)?;
    let head_bytes: usize = head.iter().map(|row| row.len() + 1).sum();
    let expected_rows = (input.len.saturating_mul(head.len() as u64) / head_bytes as u64)
        .min(input.len / layout.columns.len() as u64);

    let mut table = Table::new(&layout, expected_rows, &file)?;
    let mut rows = Rows::new(&mut input)?;
    for _ in 0..layout.skipped_rows {
        rows.next()?;
    }
    while let Some(row) = rows.next()? {
        table.take(&row)?;
    }
    table.finish(hints)
}
