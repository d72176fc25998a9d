//! The recording that a command reads.

use std::{ops::Range, path::PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use latido_exchange::Export;
use latido_programmer::Visit;
use latido_records::{
    Channel, DateOrder, Document, Error, Hints, Options, Recording, Unit, limits,
};

use crate::visit;

/// A file, and what the user knows about it that it does not say.
#[derive(clap::Args, Clone)]
pub struct Source {
    /// The recording: WFDB (its .hea file), EDF, BDF, DICOM, CSV, .holter or a maker's format, also in a zip or folder; or a monitor's visit file
    pub file: PathBuf,
    /// The sampling rate of a table that does not give it
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    rate: Option<f64>,
    /// The unit of an ECG that has none: mV, uV or V; none if it is no ECG
    #[arg(long)]
    unit: Option<Unit>,
    /// How to read a date such as 03/04/2026: dmy or mdy
    #[arg(long, value_name = "ORDER", value_parser = parse_date_order)]
    date_order: Option<DateOrder>,
    /// Which recording of a monitor's visit, by its number
    #[arg(long, value_name = "N")]
    recording: Option<u32>,
}

impl Source {
    /// Opens the recording, and prints its warnings.
    pub fn open(&self) -> Result<Recording> {
        Ok(self.open_document(None)?.recording)
    }

    /// The files that it is read from.
    pub fn paths(&self) -> Vec<PathBuf> {
        latido_records::paths_of(&self.file)
    }

    /// Opens all that the file holds, with a `unit` for where neither it nor the user gives one.
    pub fn open_document(&self, unit: Option<Unit>) -> Result<Document> {
        self.open_with(self.hints(unit))
    }

    /// The same for a command that also takes a list of RR intervals.
    pub fn open_or_intervals(&self) -> Result<Document> {
        let mut hints = self.hints(None);
        hints.takes_intervals = self.unit.is_none();
        self.open_with(hints)
    }

    fn hints(&self, unit: Option<Unit>) -> Hints {
        let mut hints = Hints::from(Options { rate_hz: self.rate, unit: self.unit.or(unit) });
        hints.date_order = self.date_order;
        hints
    }

    fn open_with(&self, hints: Hints) -> Result<Document> {
        let Some(visit) = visit::open(&self.file, self.recording)? else {
            return self.open_file(&hints);
        };
        let export = export_of(&visit);
        match &export.recordings[..] {
            [only] => Ok(export.labelled(only)),
            _ => Err(anyhow!("This is a monitor's visit. {}", visit::choices(&visit))),
        }
    }

    /// All that the file holds, which for a visit is several recordings and its findings.
    pub fn export(&self) -> Result<Export> {
        match visit::open(&self.file, self.recording)? {
            Some(visit) => Ok(export_of(&visit)),
            None => self.open_file(&self.hints(None)).map(Export::of_document),
        }
    }

    fn open_file(&self, hints: &Hints) -> Result<Document> {
        latido_records::open_document_path(&self.file, hints).map(warned).map_err(with_flag)
    }

    /// Opens only these seconds of a `.holter` file.
    pub fn open_part(&self, span_s: Range<f64>) -> Result<Document> {
        Ok(warned(latido_records::open_document_part_path(&self.file, span_s)?))
    }
}

fn warned(document: Document) -> Document {
    for warning in &document.recording.warnings {
        eprintln!("warning: {}", warning.to_string().replace(char::is_control, " "));
    }
    if document.possible_dates.is_some() {
        eprintln!(
            "warning: Give --date-order dmy for the first of those dates, or mdy for the second."
        );
    }
    document
}

/// In UTC, like the visit file itself.
fn export_of(visit: &Visit) -> Export {
    Export::of_visit(visit, |_| 0)
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let rate_hz = text.replace(',', ".").parse().ok().filter(|hz| limits::RATE_HZ.contains(hz));
    rate_hz.ok_or("give the samples a second, such as 250")
}

fn parse_date_order(text: &str) -> Result<DateOrder, &'static str> {
    match text.to_lowercase().as_str() {
        "dmy" => Ok(DateOrder::DayFirst),
        "mdy" => Ok(DateOrder::MonthFirst),
        _ => Err("give dmy where the day comes first, or mdy where the month does"),
    }
}

/// Says how to answer an error that is a question.
fn with_flag(error: Error) -> anyhow::Error {
    match error {
        Error::NeedsRate { .. } => anyhow!("{error} For example: --rate 250"),
        Error::NeedsUnit { .. } => {
            anyhow!("{error} For example: --unit mV, or --unit none if it is no ECG")
        }
        _ => error.into(),
    }
}

/// Says which channels there are to choose from.
pub fn listing(recording: &Recording) -> String {
    let labels = recording.channels.iter().enumerate().map(|(n, c)| format!("{n} ({})", c.label));
    format!("Choose one with --channel: {}.", labels.collect::<Vec<_>>().join(", "))
}

/// A [`Source`], and a choice among its channels.
#[derive(clap::Args, Clone)]
pub struct Input {
    #[command(flatten)]
    pub source: Source,
    /// Which channel, counting from 0 [default: the first ECG channel]
    #[arg(long, value_name = "N")]
    pub channel: Option<usize>,
}

impl Input {
    pub fn open(&self) -> Result<Recording> {
        self.source.open()
    }

    /// The one lead that was asked for.
    pub fn lead<'a>(&self, recording: &'a Recording) -> Result<&'a Channel> {
        let listing = || listing(recording);
        ensure!(
            !recording.channels.is_empty(),
            "This recording has no signals. Choose one that holds an ECG."
        );
        let Some(number) = self.channel else {
            return recording.first_ecg().with_context(|| {
                format!("No channel is an ECG by its label or by its signal. {}", listing())
            });
        };
        let channel = recording
            .channels
            .get(number)
            .with_context(|| format!("There is no channel {number}. {}", listing()))?;
        ensure!(
            channel.millivolts_per_unit().is_some(),
            "Channel {number} is no voltage: its unit is {:?}. {}",
            channel.unit,
            listing()
        );
        Ok(channel)
    }
}
