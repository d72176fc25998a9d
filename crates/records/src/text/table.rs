//! Gathers a table's rows into channels, and notes what is wrong with them.

use super::{
    column::{Column, MAX_VALUE, Role},
    intervals,
    layout::Layout,
    number,
    rows::Row,
    separator::trim,
    start,
    timing::{Times, Timing},
    values::{self, Values},
};
use crate::{
    Channel, Document, Error, Hints, Unit, Warning, error::excerpt, gaps, leads, limits, units,
};

/// Counts one kind of flaw, and keeps the first as an example.
#[derive(Default)]
struct Flaws {
    count: u64,
    first: Option<String>,
}

impl Flaws {
    fn note(&mut self, line: u64, text: &str) {
        self.count += 1;
        self.first.get_or_insert_with(|| format!("{} at line {line}", excerpt(text)));
    }

    fn describe(&self, what: &str) -> Option<String> {
        Some(format!("{what}: {} in all, first {}", self.count, self.first.as_ref()?))
    }
}

pub(super) struct Table<'a> {
    file: &'a str,
    layout: &'a Layout,
    signals: Vec<(&'a Column, Values)>,
    times: Option<Times<'a>>,
    /// The current row's value for each signal.
    row: Vec<Option<f64>>,
    rows: u64,
    values: u64,
    /// Rows without any value, which count as missing samples once another row follows.
    empty_rows: usize,
    /// How many of those there were.
    filled_in: u64,
    bad_cells: Flaws,
    bad_rows: Flaws,
    cut_off: bool,
}

impl<'a> Table<'a> {
    pub fn new(layout: &'a Layout, expected_rows: u64, file: &'a str) -> Result<Self, Error> {
        let is_wave = |it: &Column| {
            Unit::voltage(&it.heading.unit).is_some() || units::names_ecg(&it.heading.label)
        };
        let signals = layout.columns.iter().filter(|column| column.is_signal());
        Ok(Self {
            file,
            layout,
            signals: signals
                .map(|column| Ok((column, Values::new(expected_rows, file)?)))
                .collect::<Result<_, Error>>()?,
            times: layout
                .columns
                .iter()
                .find(|column| matches!(column.role, Role::Time | Role::Clock))
                .map(|column| Times::new(column, layout.columns.iter().any(is_wave))),
            row: Vec::new(),
            rows: 0,
            values: 0,
            empty_rows: 0,
            filled_in: 0,
            bad_cells: Flaws::default(),
            bad_rows: Flaws::default(),
            cut_off: false,
        })
    }

    pub fn take(&mut self, row: &Row) -> Result<(), Error> {
        let mut cells = self.layout.separator.cells(&row.text);
        let (mut time, mut unreadable, mut short) = (None, None, false);
        self.row.clear();
        for column in &self.layout.columns {
            let cell = cells.next();
            short |= cell.is_none() && column.role != Role::Ignored;
            let cell = cell.unwrap_or_default();
            let value = match column.role {
                Role::Ignored => continue,
                Role::Signal => *self.row.push_mut(
                    number::parse(cell, column.grouping).filter(|value| value.abs() <= MAX_VALUE),
                ),
                Role::Time | Role::Clock => {
                    time = self.times.as_mut().and_then(|times| times.parse(cell));
                    time
                }
            };
            if value.is_none() && !number::is_missing(cell) {
                unreadable = unreadable.or(Some(cell));
            }
        }
        // A separator too many has moved the cells, so none of them can be trusted.
        if cells.any(|cell| number::parse(cell, None).is_some()) {
            self.row.fill(None);
            unreadable = Some(&row.text);
        }

        let values = self.row.iter().flatten().count();
        if time.is_none() && (values == 0 || self.times.is_some() && unreadable.is_some()) {
            self.take_empty(row, unreadable.is_some());
            return Ok(());
        } else if short && row.unterminated && self.rows > 0 {
            self.cut_off = true;
            return Ok(());
        } else if let Some(cell) = unreadable {
            self.bad_cells.note(row.line, cell);
        }

        let empty_rows = std::mem::take(&mut self.empty_rows);
        self.filled_in += empty_rows as u64;
        self.rows += 1 + empty_rows as u64;
        self.values += values as u64;
        limits::check_size(
            self.file,
            self.values,
            self.rows * self.signals.len() as u64 - self.values,
        )?;
        for ((_, values), value) in self.signals.iter_mut().zip(&self.row) {
            if empty_rows > 0 {
                values.push_missing(empty_rows);
            }
            match *value {
                Some(value) => values.push(value),
                None => values.push_missing(1),
            }
        }
        if let Some(times) = &mut self.times {
            times.push(time, row.line);
        }
        Ok(())
    }

    /// A row with no value is a missing sample only where no time column says otherwise.
    fn take_empty(&mut self, row: &Row, has_text: bool) {
        let is_sample = if trim(&row.text).starts_with('#') && has_text {
            false
        } else if has_text {
            self.bad_rows.note(row.line, &row.text);
            self.layout.columns.len() == 1
        } else {
            self.layout.blank_is_missing || !row.text.trim().is_empty()
        };
        self.empty_rows += usize::from(is_sample && self.times.is_none());
    }

    fn timing(&self, given_hz: Option<f64>, warnings: &mut Vec<Warning>) -> Result<Timing, Error> {
        let preamble = &self.layout.preamble;
        let stated_hz = preamble.rate_hz.filter(|_| !preamble.rate_assumed);
        let known_hz = stated_hz.or(given_hz).or(preamble.rate_hz);
        let measured = self.times.as_ref().map(|times| times.timing(known_hz, self.file, warnings));
        match (measured, known_hz) {
            (Some(Ok(timing)), _) => {
                if let Some(stated_hz) =
                    stated_hz.filter(|hz| (hz / timing.rate_hz - 1.0).abs() > 0.01)
                {
                    warnings.push(Warning::assumed(
                        self.file,
                        format!("it states {stated_hz} Hz, but its times were followed"),
                    ));
                }
                Ok(timing)
            }
            (Some(Err(error)), None) => Err(error),
            (None, None) => {
                Err(Error::needs_rate(self.file, "it has no time column and states no rate"))
            }
            (_, Some(rate_hz)) if !limits::RATE_HZ.contains(&rate_hz) => {
                Err(Error::needs_rate(self.file, format!("{rate_hz} Hz is impossible")))
            }
            (measured, Some(rate_hz)) => {
                if measured.is_some() {
                    warnings.push(Warning::assumed(
                        self.file,
                        format!(
                            "its times were ignored, and its rows taken in order at {rate_hz} Hz"
                        ),
                    ));
                } else if stated_hz.or(given_hz).is_none() {
                    warnings.push(Warning::assumed(
                        self.file,
                        format!("the {rate_hz} Hz above its table was taken as the sampling rate"),
                    ));
                }
                Ok(Timing { rate_hz, gaps: Vec::new(), unit_s: None })
            }
        }
    }

    pub fn finish(mut self, hints: &Hints) -> Result<Document, Error> {
        let (file, preamble) = (self.file, &self.layout.preamble);
        // Prose has numbers too.
        let has_timing = self.times.is_some() || preamble.rate_hz.is_some();
        let mostly_above = self.layout.skipped_rows as u64 > self.rows && !has_timing;
        if 2 * self.bad_rows.count > self.rows + 4 || mostly_above {
            return Err(Error::Unrecognised { file: file.into() });
        } else if 4 * self.bad_cells.count > self.rows + 8
            && let Some(first) = &self.bad_cells.first
        {
            return Err(Error::unsupported(file, format!("many values such as {first}")));
        } else if self.values == 0 {
            return Err(Error::Empty { file: file.into() });
        }
        let mut warnings = self.layout.warnings.clone();
        let flaws = [
            self.bad_cells.describe("has rows with a value that is unreadable, and so missing"),
            self.bad_rows.describe("has rows of text in its table"),
        ];
        warnings.extend(flaws.into_iter().flatten().map(|flaw| Warning::flawed(file, flaw)));
        warnings.extend(self.cut_off.then(|| Warning::EndsAbruptly { file: file.into() }));

        let (given_hz, mut timing_warnings) = (hints.options.rate_hz, Vec::new());
        let timing = self.timing(given_hz, &mut timing_warnings);
        let rows_hz = timing.as_ref().ok().map(|timing| timing.rate_hz);
        let is_only = self.signals.len() == 1;
        let mut channels = self.take_channels(rows_hz.unwrap_or(1.0));
        let mut document = start::dated(
            self.layout,
            self.times.as_ref(),
            timing.as_ref().ok(),
            hints.date_order,
            file,
            &mut warnings,
        );
        let may_be_list = hints.takes_intervals && given_hz.or(preamble.rate_hz).is_none();
        if may_be_list && let Some(list) = intervals::among(&channels, rows_hz, file, &mut warnings)
        {
            (document.intervals_s, document.recording.warnings) = (list, warnings);
            return Ok(document);
        }

        warnings.append(&mut timing_warnings);
        if self.filled_in > 0 && self.layout.columns.len() == 1 {
            warnings.push(Warning::assumed(
                file,
                format!("its empty rows, {} in all, were taken as missing samples", self.filled_in),
            ));
        }
        if let Some(unit) = preamble.unit {
            leads::lacking_unit(&mut channels).for_each(|channel| channel.unit = unit.to_string());
        }
        warnings.extend(gaps::insert(&mut channels, &timing?.gaps, file)?);
        if !is_only {
            channels.iter_mut().for_each(values::thin_out);
        }
        (document.recording.channels, document.recording.warnings) = (channels, warnings);
        Ok(document)
    }

    fn take_channels(&mut self, rate_hz: f64) -> Vec<Channel> {
        let is_only = self.signals.len() == 1;
        let mut channels = Vec::new();
        for (column, values) in self.signals.drain(..) {
            let mut heading = column.heading.clone();
            if heading.label.is_empty() {
                let lead = self.layout.preamble.lead.clone().filter(|_| is_only);
                heading.label = lead.unwrap_or_else(|| format!("Signal {}", channels.len()));
            }
            let channel = values.finish(heading.label, heading.unit, rate_hz);
            if !channel.unit.is_empty() || channel.samples.iter().any(|value| value.is_some()) {
                channels.push(channel);
            }
        }
        channels
    }
}
