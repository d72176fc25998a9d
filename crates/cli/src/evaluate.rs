//! `latido evaluate`: scores the monitor's detection against reference labels.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use latido_evaluation::{Found, Labels, Score, Table};
use latido_protocol::monitor::{Settings, Trigger};
use latido_signal::detect::Arrhythmia;
use latido_simulator::trial::{Episode, Trial};
use serde::Serialize;

use crate::output;

/// Score the monitor, at default settings, against the labels of the WFDB records in a folder
#[derive(clap::Args)]
pub struct Args {
    /// Holds each record's .hea, signal and annotation files
    folder: PathBuf,
    /// The extension of the annotation files
    #[arg(long, value_name = "EXT", default_value = "atr")]
    labels: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Output<'a> {
    records: Vec<Row<'a>>,
    total: Score,
}

#[derive(Serialize)]
struct Row<'a> {
    record: &'a str,
    #[serde(flatten)]
    score: &'a Score,
}

pub fn run(args: &Args) -> Result<()> {
    let mut table = Table::default();
    for header in labelled_headers(args)? {
        let name = header.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        match score(&header, &args.labels) {
            Ok(score) => table.0.push((name, score)),
            Err(error) => eprintln!("warning: {name} is left out. {error:#}"),
        }
    }
    ensure!(
        !table.0.is_empty(),
        "No record in {} could be scored. Give a folder of WFDB records that have signals and .{} annotations.",
        args.folder.display(),
        args.labels
    );
    if args.json {
        let records = table.0.iter().map(|(record, score)| Row { record, score }).collect();
        return output::print_json(&Output { records, total: table.total() });
    }
    Ok(write!(io::stdout().lock(), "{table}")?)
}

fn labelled_headers(args: &Args) -> Result<Vec<PathBuf>> {
    let entries = args.folder.read_dir().with_context(|| {
        format!("Could not list {}. Give a folder of WFDB records", args.folder.display())
    })?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "hea")
            && path.with_extension(&args.labels).is_file()
    });
    paths.sort();
    Ok(paths)
}

fn score(header: &Path, extension: &str) -> Result<Score> {
    let recording = latido_records::open_path(header)?;
    let lead = recording.first_ecg().context("It has no ECG.")?;
    let annotations = latido_records::read_annotations_path(header, extension)?;
    let trial = Trial::run(lead, Settings::default(), None, Timestamp::now())?;
    let episodes = trial.episodes.iter().filter_map(|&Episode { kind, start_s, end_s }| {
        let kind = match kind {
            Trigger::Brady => Arrhythmia::Brady,
            Trigger::Vt => Arrhythmia::Vt,
            Trigger::Fvt => Arrhythmia::Fvt,
            Trigger::Pause => Arrhythmia::Pause,
            Trigger::Af => Arrhythmia::Af,
            Trigger::Patient => return None,
        };
        Some((kind, start_s..end_s))
    });
    let found = Found { episodes: episodes.collect(), beats_s: trial.beats_s };
    Ok(Score::new(&Labels::new(&annotations, lead.duration_s()), &found))
}
