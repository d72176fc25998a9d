//! `latido oximetry`: pulse analysis of a pleth, or of red and infrared.

use std::io::{self, Write};

use anyhow::{Context, Result, bail};
use latido_analysis::Analyzer;
use latido_oximetry::{
    Analysis, Calibration, Error, Extent, Kind, Outcome, Problem, Profile, Pulse, Quality, Reading,
    Saturation, Source, hindrances,
};
use latido_records::{Channel, Document, Recording, Unit};
use serde::Serialize;

use crate::{input, output};

/// Measure SpO2, pulse rate, perfusion and the pulse's shape
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: input::Source,
    /// Take this channel alone, counting from 0 [default: red and infrared, else the pleth]
    #[arg(long, value_name = "N", conflicts_with = "red")]
    channel: Option<usize>,
    /// The channel of red light, where its label does not say
    #[arg(long, value_name = "N", requires = "infrared")]
    red: Option<usize>,
    /// The channel of infrared light
    #[arg(long, value_name = "N", requires = "red")]
    infrared: Option<usize>,
    /// The probe's calibration, for SpO2 = A - B × R [default: the file's own, else 110.3,25]
    #[arg(long, value_name = "A,B", value_parser = parse_calibration)]
    calibration: Option<Calibration>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn parse_calibration(text: &str) -> Result<Calibration, String> {
    let number = |text: &str| text.trim().parse().ok();
    let parsed = text.split_once(',').and_then(|(a, b)| Calibration::new(number(a)?, number(b)?));
    let (a, b) = (Calibration::INTERCEPTS, Calibration::SLOPES);
    parsed.ok_or_else(|| {
        format!("give A from {} to {} and B from {} to {}", a.start(), a.end(), b.start(), b.end())
    })
}

#[derive(Serialize)]
struct Output<'a> {
    channels: Vec<&'a str>,
    kind: Kind,
    calibration: Calibration,
    summary: &'a Saturation,
    shape: Profile,
    beats: &'a [Pulse],
    readings: Vec<Row>,
}

/// A reading, with plain numbers for scripts.
#[derive(Serialize)]
struct Row {
    t_s: f64,
    pulse_bpm: Option<f32>,
    spo2_percent: Option<f32>,
    perfusion_percent: Option<f32>,
    pulse_quality: Grade,
    spo2_quality: Grade,
    perfusion_quality: Grade,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Grade {
    Number(Quality),
    None(Problem),
}

impl From<&Reading> for Row {
    fn from(reading: &Reading) -> Self {
        let value = |outcome: Outcome| outcome.ok().map(|m| (m.value * 100.0).round() / 100.0);
        let grade =
            |outcome: Outcome| outcome.map_or_else(Grade::None, |m| Grade::Number(m.quality));
        Self {
            t_s: reading.t_s,
            pulse_bpm: value(reading.pulse_bpm),
            spo2_percent: value(reading.spo2_percent),
            perfusion_percent: value(reading.perfusion_percent),
            pulse_quality: grade(reading.pulse_bpm),
            spo2_quality: grade(reading.spo2_percent),
            perfusion_quality: grade(reading.perfusion_percent),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    // A pulse wave needs no unit, so a table without one is no reason to ask.
    let Document { recording, details, .. } = args.source.open_document(Some(Unit::None))?;
    let calibration = match (args.calibration, details.spo2_calibration) {
        (None, Some([a, b])) => Calibration::new(a, b).with_context(|| {
            format!(
                "The file's calibration, {a},{b}, is that of no probe. Give one with --calibration."
            )
        })?,
        (given, _) => given.unwrap_or_default(),
    };
    let source = choose(args, &recording)?;
    if source.kind() == Kind::Numbers {
        eprintln!("warning: There is no pulse wave, so these are the recorder's own numbers.");
    }
    let mut analysis = Analysis::of(&source, calibration);
    let ecg = recording.first_ecg().filter(|&ecg| !source.channels().contains(ecg));
    if let Some(Ok(analyzer)) = ecg.map(|ecg| Analyzer::new([ecg])) {
        let beats = analyzer.finish().beats;
        analysis.time_arrivals(&beats.iter().map(|beat| beat.t_s).collect::<Vec<_>>());
    }
    let summary = Saturation::of(&analysis.readings);
    let output = Output {
        channels: source.channels().iter().map(|channel| &*channel.label).collect(),
        kind: source.kind(),
        calibration,
        summary: &summary,
        shape: Profile::of(&analysis.beats),
        beats: &analysis.beats,
        readings: analysis.readings.iter().map(Row::from).collect(),
    };
    if args.json {
        return output::print_json(&output);
    }
    Ok(report(&mut io::stdout().lock(), &output, &analysis.readings, source.duration_s())?)
}

fn choose(args: &Args, recording: &Recording) -> Result<Source> {
    let listing = || input::listing(recording);
    let channel = |number: usize| -> Result<&Channel> {
        let found = recording.channels.get(number);
        found.with_context(|| format!("There is no channel {number}. {}", listing()))
    };
    let source = match (args.channel, args.red.zip(args.infrared)) {
        (Some(number), _) => Source::single(channel(number)?),
        (_, Some((red, infrared))) if red == infrared => {
            bail!("Red and infrared are the same channel. For one alone, use --channel.")
        }
        (_, Some((red, infrared))) => Source::pair(channel(red)?, channel(infrared)?),
        _ => match (Source::assume(&recording.channels), &recording.channels[..]) {
            (Err(Error::NoPulse), []) => bail!("This recording has no signals."),
            (Err(error @ Error::NoPulse), _) => bail!("{error} {}", listing()),
            (found, _) => found,
        },
    };
    Ok(source?)
}

fn report(
    out: &mut impl Write,
    found: &Output,
    readings: &[Reading],
    duration_s: f64,
) -> io::Result<()> {
    let Output { summary, shape, .. } = found;
    let mut line = |name: &str, text: String| writeln!(out, "{name:<22}{text}");
    line("Channels", found.channels.join(", "))?;
    line("Length", format!("{}, {} beats", output::clock(duration_s), found.beats.len()))?;
    let range = |extent: Option<Extent>, unit: &str, outcome: fn(&Reading) -> Outcome| {
        let outcomes = || readings.iter().map(outcome);
        let share = 100 * outcomes().flatten().count() / readings.len().max(1);
        let reason = hindrances(outcomes()).first().copied();
        match extent {
            Some(Extent { min, mean, max }) => {
                format!("mean {mean:.1} {unit}, {min:.1} to {max:.1}, in {share} % of readings")
            }
            None => format!("none: {}", reason.map_or("Too short", |(why, _)| why.label())),
        }
    };
    line("SpO2", range(summary.spo2_percent, "%", |reading| reading.spo2_percent))?;
    line("Pulse rate", range(summary.pulse_bpm, "bpm", |reading| reading.pulse_bpm))?;
    line("Perfusion index", range(summary.perfusion_percent, "%", |r| r.perfusion_percent))?;
    if summary.spo2_percent.is_some() {
        line("Time below 90 %", output::clock(summary.below_90_s))?;
        line("Desaturations", summary.desaturations.len().to_string())?;
    }
    for (name, value, unit) in [
        ("  of 3 points or more", summary.odi3_per_hour, "an hour"),
        ("  of 4 points or more", summary.odi4_per_hour, "an hour"),
        ("Rise time", shape.rise_ms, "ms"),
        ("Width at half height", shape.width_ms, "ms"),
        ("Notch height", shape.notch_percent, "%"),
        ("Reflection index", shape.reflection_percent, "%"),
        ("Breathing variation", shape.breathing_percent, "%"),
        ("Pulse arrival time", shape.arrival_ms, "ms"),
    ] {
        value.map_or(Ok(()), |value| line(name, format!("{value:.1} {unit}")))?;
    }
    Ok(())
}
