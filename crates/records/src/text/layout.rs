//! Finds the table in the first rows of a file: where it starts, and its header.

use super::{
    calendar::Day,
    column::Column,
    heading::{self, Heading},
    kits::Kit,
    number,
    preamble::{self, Preamble},
    separator::{COMMA, Separator, is_data, is_value, trim},
};
use crate::{Error, Warning, limits};

/// So many rows of data in a run are the table; fewer may be a title that is a number or a date.
const TABLE_ROWS: usize = 4;

pub(super) struct Layout {
    pub separator: Separator,
    /// Rows above the first sample.
    pub skipped_rows: usize,
    pub columns: Vec<Column>,
    pub preamble: Preamble,
    /// The first date of a column that has only dates.
    pub day: Day,
    /// Whether an empty line stands for an empty cell, as it does in a single column.
    pub blank_is_missing: bool,
    pub warnings: Vec<Warning>,
}

impl Layout {
    pub fn detect(rows: &[&str], file: &str) -> Result<Self, Error> {
        let layout = Self::with_separator(rows, Separator::detect(rows), file)?;
        if layout.separator != COMMA {
            return Ok(layout);
        }
        let body = &rows[layout.skipped_rows..];
        let unnamed = layout
            .columns
            .iter()
            .filter(|column| column.is_signal() && !column.has_heading)
            .count();
        let named = layout.columns.iter().filter(|column| column.has_heading).count();
        if named > 0 && unnamed > 0 {
            return Err(Error::unsupported(
                file,
                "more cells than headings (are its commas also decimal marks?)",
            ));
        } else if layout.columns[0].heading.names_time() {
            return Ok(layout);
        }
        let above = rows[..layout.skipped_rows].iter().rfind(|row| !is_blank(row));
        match commas_are_decimal(body) {
            Some(true) => Self::with_separator(rows, Separator::None, file),
            None if !layout.columns[0].is_signal() => Ok(layout),
            None if named == 0 && above.is_some() => {
                Self::with_separator(rows, Separator::None, file)
            }
            None if named == 0 => {
                let doubt = Warning::assumed(
                    file,
                    "its commas were taken to separate two columns, not decimals",
                );
                Ok(Self { warnings: vec![doubt], ..layout })
            }
            _ => Ok(layout),
        }
    }

    fn with_separator(rows: &[&str], separator: Separator, file: &str) -> Result<Self, Error> {
        let table: Vec<Vec<&str>> = rows.iter().map(|row| separator.cells(row).collect()).collect();
        let mut first =
            table_start(&table).ok_or_else(|| Error::Unrecognised { file: file.into() })?;
        if is_header_of(&table[first], &table[first + 1..]) {
            first += 1;
        }
        let mut body: Vec<&[&str]> =
            table[first..].iter().filter(|cells| is_data(cells)).map(Vec::as_slice).collect();
        let width = body.iter().map(|cells| filled_width(cells)).max().unwrap_or(1);
        let (mut preamble, kit) =
            (Preamble::parse(&rows[..first]), Kit::parse(&rows[..first], width));
        limits::check_channels(file, width.saturating_sub(1))?;

        let is_header = |row: &usize| !is_blank(rows[*row]) && !rows[*row].trim().starts_with("--");
        let mut above = (0..first).rev().filter(is_header);
        let last = above.next();
        let row_headings = |row: usize| headings(rows[row], separator, width);
        let is_units = |row: &usize| {
            table[*row].iter().any(|cell| heading::is_unit(cell) && *cell != "V")
                && table[*row].first().is_some_and(|cell| cell.is_empty() || heading::is_unit(cell))
        };
        let with_units =
            last.filter(is_units).zip(above.clone().next()).and_then(|(units, labels)| {
                let pairs = row_headings(labels)?
                    .into_iter()
                    .zip(table[units].iter().chain(std::iter::repeat(&"")));
                Some((
                    units,
                    pairs
                        .map(|(heading, unit)| {
                            if number::is_missing(unit) || !heading.unit.is_empty() {
                                heading
                            } else {
                                heading.with_unit(unit)
                            }
                        })
                        .collect(),
                ))
            });
        // Comments may come between the header and the samples.
        let below_comments =
            || last.into_iter().chain(above).find(|&row| !rows[row].starts_with('#'));
        let header = with_units.or_else(|| {
            last.into_iter().chain(below_comments()).find_map(|row| Some((row, row_headings(row)?)))
        });

        // Samples that are missing at the start look like no data at all.
        let after_header = header.as_ref().map_or(first, |&(row, _)| row + 1);
        let all_missing = |row: &usize| {
            !rows[*row].trim().is_empty() && table[*row].iter().all(|cell| number::is_missing(cell))
        };
        let mut skipped_rows = (after_header..first)
            .find(|row| all_missing(row) && (width == 1 || !is_blank(rows[*row])))
            .unwrap_or(first);
        let mut headings: Vec<Heading> = header.map(|(_, headings)| headings).unwrap_or_default();
        if let Some(kit) = kit {
            let is_count = |cell: &&str| cell.bytes().all(|byte| byte.is_ascii_digit());
            if kit.has_row_of_counts && body.len() > 1 && body[0].iter().all(is_count) {
                body.remove(0);
                skipped_rows = first + 1;
            }
            preamble.adopt(&kit);
            headings = kit.headings;
        }
        limits::check_channels(file, headings.len().saturating_sub(1))?;

        let mut warnings = Vec::new();
        let columns =
            Column::classify(&headings, &body, width.max(headings.len()), file, &mut warnings)?;
        let double_spaced =
            !table[first..].windows(2).any(|pair| is_data(&pair[0]) && is_data(&pair[1]));
        let blank_is_missing = columns.len() == 1 && !double_spaced;
        Ok(Self {
            separator,
            skipped_rows,
            columns,
            preamble,
            day: column_of_dates(&body),
            blank_is_missing,
            warnings,
        })
    }
}

/// The first date of the first column of dates, read so that the next one there is a day later.
fn column_of_dates(body: &[&[&str]]) -> Day {
    let day = |cell: &&str| Day::parse([cell, ""]).filter(|day| day.is_given() && !is_value(cell));
    let first = body
        .first()
        .and_then(|cells| cells.iter().enumerate().find_map(|(at, cell)| Some((at, day(cell)?))));
    let Some((column, mut first)) = first else { return Day::default() };
    if let Some(next) =
        body.iter().filter_map(|cells| day(cells.get(column)?)).find(|&it| it != first)
    {
        first.narrow(next, 1);
    }
    first
}

/// Whether `row` has nothing but separators.
fn is_blank(row: &str) -> bool {
    row.split([',', ';', '\t', '|']).all(|cell| number::is_missing(trim(cell)))
}

fn filled_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The first row of the first run of data that is long enough, or else of the longest.
fn table_start(table: &[Vec<&str>]) -> Option<usize> {
    let filled = table
        .iter()
        .enumerate()
        .filter(|(_, cells)| !cells.iter().all(|cell| number::is_missing(cell)));
    let kinds: Vec<_> = filled.map(|(row, cells)| (row, is_data(cells))).collect();
    let runs = kinds.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
    runs.rev().max_by_key(|run| run.len().min(TABLE_ROWS)).map(|run| run[0].0)
}

/// Whether a row that passes for data is a header that numbers its columns, as `time,1,2` does.
fn is_header_of(cells: &[&str], below: &[Vec<&str>]) -> bool {
    let Some((first, numbers)) = cells.split_first() else { return false };
    let counts_from =
        |start: usize| numbers.iter().zip(start..).all(|(cell, n)| cell.parse() == Ok(n));
    let above_values =
        below.first().and_then(|cells| cells.first()).is_some_and(|cell| is_value(cell));
    above_values
        && !is_value(first)
        && !number::is_missing(first)
        && (counts_from(0) || counts_from(1))
}

/// The headings in `row`, if it is the header of a table `width` cells wide.
fn headings(row: &str, separator: Separator, width: usize) -> Option<Vec<Heading>> {
    let text = row.trim_start_matches(['#', '%']);
    let cells: Vec<String> = match separator {
        Separator::Spaces => spaced_headings(text, width)?,
        _ => separator.cells(text).map(String::from).collect(),
    };
    let cells: Vec<&str> = cells.iter().map(String::as_str).collect();
    let cells = &cells[..filled_width(&cells)];
    let fits = match cells {
        [only] if width == 1 => {
            !only.contains([',', ';', '\t', ':', '=']) || !Heading::parse(only).unit.is_empty()
        }
        _ => cells.len() > 1 && (width > 1 || !is_value(cells[1])),
    };
    let is_statement = cells.len() <= 2 && preamble::is_statement(row);
    (fits && !is_statement).then(|| cells.iter().map(|cell| Heading::parse(cell)).collect())
}

/// Where spaces separate the columns, they may also lie inside a heading such as `Lead II (mV)`.
fn spaced_headings(row: &str, width: usize) -> Option<Vec<String>> {
    let mut joined: Vec<String> = Vec::new();
    for word in Separator::Spaces.cells(row) {
        match joined.last_mut() {
            Some(last)
                if word.starts_with(['(', '['])
                    || ["lead", "elapsed"].contains(&last.to_lowercase().as_str()) =>
            {
                *last += &format!(" {word}")
            }
            _ => joined.push(word.into()),
        }
    }
    let by_wide_spaces =
        row.split("  ").map(trim).filter(|cell| !cell.is_empty()).map(String::from).collect();
    [joined, by_wide_spaces].into_iter().find(|cells| cells.len() == width)
}

/// Whether rows such as `-180,596` are one number or two, if they tell.
fn commas_are_decimal(rows: &[&str]) -> Option<bool> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mut decimal = None;
    for row in rows
        .iter()
        .map(|row| row.trim())
        .filter(|row| is_data(&COMMA.cells(row).collect::<Vec<_>>()))
    {
        let Some((whole, fraction)) = row.split_once(',') else { continue };
        let fraction = fraction.split_once(['e', 'E']).map_or(fraction, |(fraction, _)| fraction);
        if !digits(whole.trim_start_matches(['-', '+', '−'])) || !digits(fraction) {
            return Some(false);
        } else if whole == "-0" || fraction.len() > 1 && fraction.starts_with('0') {
            decimal = Some(true);
        }
    }
    decimal
}
