//! `latido info`: what a file holds.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use anyhow::Result;
use latido_records::{Document, Measure, Patient, Start};
use serde::Serialize;

use crate::{input::Source, output};

/// Say what a file holds
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Info<'a> {
    format: &'static str,
    duration_s: f64,
    start: Option<String>,
    patient: Option<&'a Patient>,
    id_issuer: Option<&'a str>,
    study_uid: Option<&'a str>,
    simulated: bool,
    spo2_calibration: Option<[f32; 2]>,
    channels: Vec<ChannelInfo<'a>>,
    /// How many RR intervals it lists, in place of any channel.
    intervals: usize,
    maker: Maker<'a>,
    annotations: Vec<Note<'a>>,
    warnings: Vec<String>,
}

/// The recorder, and what its own program found.
#[derive(Serialize)]
struct Maker<'a> {
    device: Option<&'a str>,
    measurements: BTreeMap<Measure, f64>,
    statements: &'a [String],
}

#[derive(Serialize)]
struct ChannelInfo<'a> {
    label: &'a str,
    unit: &'a str,
    rate_hz: f64,
    samples: usize,
    missing: usize,
    ecg: bool,
}

#[derive(Serialize)]
struct Note<'a> {
    t_s: f64,
    duration_s: Option<f64>,
    text: &'a str,
}

pub fn run(args: &Args) -> Result<()> {
    let document = args.source.open_or_intervals()?;
    let info = Info::of(&document);
    if args.json { output::print_json(&info) } else { Ok(info.print(&mut io::stdout().lock())?) }
}

impl<'a> Info<'a> {
    fn of(document: &'a Document) -> Self {
        let Document { recording, details, .. } = document;
        let leads: Vec<_> = recording.ecg_channels().collect();
        let channels = recording.channels.iter().map(|channel| ChannelInfo {
            label: &channel.label,
            unit: &channel.unit,
            rate_hz: channel.rate_hz,
            samples: channel.len(),
            missing: channel.samples.iter().filter(Option::is_none).count(),
            ecg: leads.iter().any(|&lead| std::ptr::eq(lead, channel)),
        });
        let notes = recording.annotations.iter().map(|note| Note {
            t_s: note.t_s,
            duration_s: note.duration_s,
            text: &note.text,
        });
        Self {
            format: if document.format.is_empty() { "Visit file" } else { document.format },
            duration_s: document.beat_times_s().last().unwrap_or(recording.duration_s()),
            intervals: document.intervals_s.len(),
            maker: Maker {
                device: recording.provenance.device.as_ref().map(|device| &*device.model),
                measurements: details.makers_report.measurements.iter().copied().collect(),
                statements: &details.makers_report.statements,
            },
            start: recording.start.map(|Start { date, time }| {
                date.map_or(time.to_string(), |date| date.to_datetime(time).to_string())
            }),
            patient: recording.patient.as_ref(),
            id_issuer: Some(&*details.id_issuer).filter(|issuer| !issuer.is_empty()),
            study_uid: details.study_uid.as_deref(),
            simulated: details.is_simulated,
            spo2_calibration: details.spo2_calibration,
            channels: channels.collect(),
            annotations: notes.collect(),
            warnings: recording.warnings.iter().map(ToString::to_string).collect(),
        }
    }

    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "Format       {}", self.format)?;
        writeln!(out, "Duration     {}", output::clock(self.duration_s.round()))?;
        writeln!(
            out,
            "Start        {}",
            self.start.as_deref().unwrap_or("unknown").replace('T', " ")
        )?;
        if let Some(patient) = self.patient {
            let issuer = self.id_issuer.map(|issuer| format!(" ({issuer})")).unwrap_or_default();
            let id = (!patient.id.is_empty()).then(|| format!("ID {}{issuer}", patient.id));
            let born = patient.birth_date.map(|date| format!("born {date}"));
            let name = Some(patient.display_name()).filter(|name| !name.is_empty());
            let whose = [name, id, born].into_iter().flatten().collect::<Vec<_>>().join(", ");
            writeln!(out, "Patient      {}", whose.replace(char::is_control, " "))?;
        }
        if self.simulated {
            writeln!(out, "Simulated    yes: it is of no real patient")?;
        }
        if let Some([a, b]) = self.spo2_calibration {
            writeln!(out, "Calibration  SpO2 = {a} - {b} × R")?;
        }
        writeln!(out, "Annotations  {}", self.annotations.len())?;
        self.maker.print(out)?;
        if self.intervals > 0 {
            return writeln!(out, "RR intervals {}, and no signal", self.intervals);
        }

        let width = self
            .channels
            .iter()
            .map(|channel| channel.label.chars().count())
            .fold(5, usize::max)
            .min(40);
        writeln!(out, "\nChannel  {:width$}  Unit    Rate (Hz)     Samples     Missing", "Label")?;
        for (number, channel) in self.channels.iter().enumerate() {
            let ChannelInfo { label, unit, rate_hz, samples, missing, ecg } = channel;
            let rate_hz = (rate_hz * 1e3).round() / 1e3;
            let kind = if *ecg { "  ECG" } else { "" };
            let row = format!(
                "{number:7}  {label:width$}  {unit:6}  {rate_hz:9}  {samples:10}  {missing:10}{kind}"
            );
            // A file's text must not drive the terminal.
            writeln!(out, "{}", row.replace(char::is_control, " "))?;
        }
        Ok(())
    }
}

impl Maker<'_> {
    fn print(&self, out: &mut impl Write) -> io::Result<()> {
        if let Some(device) = self.device {
            writeln!(out, "Recorder     {}", device.replace(char::is_control, " "))?;
        }
        if !self.measurements.is_empty() || !self.statements.is_empty() {
            writeln!(out, "\nThe recorder's own findings, not Latido's:")?;
        }
        for (measure, value) in &self.measurements {
            writeln!(out, "  {:18}{value} {}", measure.label(), measure.unit())?;
        }
        self.statements.iter().try_for_each(|statement| writeln!(out, "  {statement}"))
    }
}
