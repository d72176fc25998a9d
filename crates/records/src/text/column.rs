//! What each column of a table holds.

use super::{
    clock,
    heading::{Heading, seconds_per},
    number,
};
use crate::{Error, Unit, Warning, error::excerpt};

/// Larger numbers are identifiers or time stamps, and would not fit a sample.
pub(super) const MAX_VALUE: f64 = 2e9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Signal,
    /// The time, as a number.
    Time,
    /// The time, as a clock shows it.
    Clock,
    /// Notes, identifiers, row numbers and further times.
    Ignored,
}

pub(super) struct Column {
    pub heading: Heading,
    pub has_heading: bool,
    pub role: Role,
    /// The mark that separates thousands, where the file shows that the other one is decimal.
    pub grouping: Option<char>,
}

impl Column {
    pub fn is_signal(&self) -> bool {
        self.role == Role::Signal
    }

    /// Judges `width` columns by their headings and the first rows of `body`.
    pub fn classify(
        headings: &[Heading],
        body: &[&[&str]],
        width: usize,
        file: &str,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Self>, Error> {
        let cells_of = |index: usize| -> Vec<&str> {
            body.iter()
                .filter_map(|cells| cells.get(index).copied())
                .filter(|cell| !number::is_missing(cell))
                .collect()
        };
        let cells: Vec<Vec<&str>> = (0..width).map(cells_of).collect();
        let file_mark = decimal_mark(&cells.concat());

        let mut columns = Vec::new();
        for (index, cells) in cells.iter().enumerate() {
            let heading = headings.get(index).cloned().unwrap_or_default();
            let mark = decimal_mark(cells).or(file_mark);
            let in_doubt = thousands_example(cells).filter(|_| mark.is_none());
            let grouping = mark
                .map(|mark| if mark == '.' { ',' } else { '.' })
                .or(in_doubt.and_then(number::lone_mark_in_doubt));
            let role = role(index, &heading, cells, grouping, width > 1);
            if role == Role::Ignored && Unit::voltage(&heading.unit).is_some() {
                return Err(unreadable(file, &heading, cells));
            }
            if role == Role::Signal
                && let Some(example) = in_doubt
            {
                warnings.push(Warning::assumed(
                    file,
                    format!("the mark in {example} was taken to separate thousands"),
                ));
            }
            columns.push(Self { heading, has_heading: index < headings.len(), role, grouping });
        }

        // Of several times, the finest serves, and then one whose unit is known.
        let times = columns
            .iter()
            .enumerate()
            .filter(|(_, column)| matches!(column.role, Role::Time | Role::Clock));
        let best = times.rev().max_by_key(|&(index, column)| {
            let has_unit =
                column.role == Role::Clock || seconds_per(&column.heading.unit).is_some();
            (cells[index].chunk_by(|a, b| a == b).count(), has_unit)
        });
        let best = best.map(|(index, _)| index);
        if best.is_none()
            && let Some(index) =
                columns.iter().position(|it| it.heading.names_time() && !it.is_signal())
        {
            return Err(unreadable(file, &headings[index], &cells[index]));
        }
        for (index, column) in columns.iter_mut().enumerate() {
            if !column.is_signal() && Some(index) != best {
                column.role = Role::Ignored;
            }
        }
        Ok(columns)
    }
}

fn unreadable(file: &str, heading: &Heading, cells: &[&str]) -> Error {
    let example = excerpt(cells.last().copied().unwrap_or_default());
    Error::unsupported(file, format!("values such as {example} under {}", excerpt(&heading.label)))
}

fn role(
    index: usize,
    heading: &Heading,
    cells: &[&str],
    grouping: Option<char>,
    has_others: bool,
) -> Role {
    let values: Vec<f64> = cells.iter().filter_map(|cell| number::parse(cell, grouping)).collect();
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let leads = index == 0 && has_others && values.len() > 1;
    let counts_rows = leads && steps().all(|step| step == 1.0);
    // No signal rises for long, and only rises.
    let only_rises = values.len() > 2 && steps().all(|step| step > 0.0);
    let in_time_unit = seconds_per(&heading.unit).is_some();
    let nameless = heading.label.is_empty() && heading.unit.is_empty();

    if 2 * cells.iter().filter(|cell| clock::parse(cell).is_some()).count() > cells.len() {
        Role::Clock
    } else if 2 * values.len() < cells.len() {
        Role::Ignored
    } else if in_time_unit && heading.label.is_empty() && !has_others && !only_rises {
        // A list of intervals, headed by its unit alone.
        Role::Signal
    } else if heading.names_time() || in_time_unit && only_rises {
        Role::Time
    } else if counts_rows && heading.names_index() {
        Role::Ignored
    } else if leads && only_rises && nameless {
        Role::Time
    } else if !values.is_empty() && values.iter().all(|value| value.abs() > MAX_VALUE) {
        Role::Ignored
    } else {
        Role::Signal
    }
}

/// The decimal mark of most of the numbers that leave no doubt.
fn decimal_mark(cells: &[&str]) -> Option<char> {
    let numbers = cells.iter().filter(|cell| number::parse(cell, None).is_some());
    let marks: Vec<char> = numbers.filter_map(|cell| number::decimal_mark(cell)).collect();
    let points = marks.iter().filter(|&&mark| mark == '.').count();
    (!marks.is_empty()).then_some(if 2 * points >= marks.len() { '.' } else { ',' })
}

/// A number such as `1,204` among many such as `987`.
fn thousands_example<'a>(cells: &[&'a str]) -> Option<&'a str> {
    let is_hundreds = |cell: &&&str| {
        cell.parse::<i16>().is_ok_and(|value| (100..1000).contains(&value.unsigned_abs()))
    };
    let many = 20 * cells.iter().filter(is_hundreds).count() > cells.len();
    cells.iter().copied().find(|cell| many && number::lone_mark_in_doubt(cell).is_some())
}
