//! `latido analyze`: Holter analysis of a recording.

mod many;
mod report;

use std::{
    io::{self, IsTerminal},
    num::NonZeroUsize,
    path::PathBuf,
    thread,
};

use anyhow::{Result, ensure};
use latido_analysis::{
    Analysis, Analyzer, Axes, Class, Edition, Intervals, Limits, MAX_LEADS, Reading, Span, Summary,
};
use latido_records::{Channel, Recording, Start};
use serde::Serialize;

use crate::{input::Input, output};

/// Find the beats, episodes and statistics of a recording
#[derive(clap::Args, Clone)]
#[command(mut_arg("channel", |arg| arg.help("Which channel, counting from 0 [default: every ECG channel]")))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// More recordings, or folders of them, to analyse one after another
    #[arg(value_name = "MORE")]
    more: Vec<PathBuf>,
    /// Take the beat times from this WFDB annotation file, such as qrs; no signal is needed
    #[arg(long, value_name = "EXT")]
    beats: Option<String>,
    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Output<'a> {
    edition: Edition,
    leads: &'a [String],
    reading: Option<Reading>,
    intervals_ms: Intervals,
    axes_deg: Axes,
    #[serde(flatten)]
    summary: &'a Summary,
    unreadable: &'a [Span],
    beats: Vec<Beat>,
}

#[derive(Serialize)]
struct Beat {
    t_s: f64,
    class: Class,
    shape: Option<u16>,
    paced: bool,
}

impl<'a> Output<'a> {
    fn new(analysis: &'a Analysis, summary: &'a Summary) -> Self {
        let beats = analysis.beats.iter();
        Self {
            edition: analysis.edition,
            leads: &analysis.leads,
            reading: analysis.reading,
            intervals_ms: analysis.intervals_ms,
            axes_deg: analysis.axes_deg,
            summary,
            unreadable: &analysis.unreadable,
            beats: beats
                .map(|&latido_analysis::Beat { t_s, class, shape, paced, .. }| Beat {
                    t_s,
                    class,
                    shape,
                    paced,
                })
                .collect(),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(files) = many::files(&args.input.source.file, &args.more) {
        return many::run(args, &files);
    }
    let (analysis, summary) = analyze(args)?;
    if args.json {
        return output::print_json(&Output::new(&analysis, &summary));
    }
    Ok(report::write(&mut io::stdout().lock(), &analysis, &summary)?)
}

fn analyze(args: &Args) -> Result<(Analysis, Summary)> {
    let (analysis, start) = match &args.beats {
        Some(extension) => analyze_given_beats(args, extension)?,
        None => {
            let document = args.input.source.open_or_intervals()?;
            let analysis = match document.intervals_s[..] {
                [] => finish(args.threads, analyzer(args, &document.recording)?),
                _ => Analysis::from_beat_times(document.beat_times_s())?,
            };
            (analysis, document.recording.start)
        }
    };
    let summary = Summary::new(&analysis, &analysis.beats, Limits::default(), start);
    Ok((analysis, summary))
}

fn analyzer(args: &Args, recording: &Recording) -> Result<Analyzer<'static>> {
    let first = args.input.lead(recording)?;
    let leads: Vec<&Channel> = match args.input.channel {
        Some(_) => vec![first],
        None => recording.ecg_channels().collect(),
    };
    if leads.len() > MAX_LEADS {
        eprintln!(
            "warning: Only the first {MAX_LEADS} of {} ECG channels are analysed.",
            leads.len()
        );
    }
    Ok(Analyzer::new(leads)?)
}

/// The signal, if it is there, tells the ventricular beats and gives the intervals.
fn analyze_given_beats(args: &Args, extension: &str) -> Result<(Analysis, Option<Start>)> {
    let annotations = latido_records::read_annotations_path(&args.input.source.file, extension)?;
    let times_s: Vec<f64> =
        annotations.iter().filter(|label| label.is_beat()).map(|label| label.t_s).collect();
    ensure!(
        !times_s.is_empty(),
        "The .{extension} file marks no beats. Name one that does, such as qrs or atr."
    );

    let with_signal = || {
        let recording = args.input.open()?;
        let analyzer = analyzer(args, &recording)?;
        let end_s = recording.duration_s();
        ensure!(times_s.iter().all(|&t_s| t_s <= end_s), "The signal ends before the beats do.");
        Ok((finish(args.threads, analyzer.with_beats(times_s.iter().copied())), recording.start))
    };
    match with_signal() {
        Err(error) if args.input.channel.is_none() => {
            eprintln!("warning: Using the beat times alone, so no beat is classed V. {error}");
            Ok((Analysis::from_beat_times(times_s)?, None))
        }
        result => result,
    }
}

/// `threads` is one a core unless given.
pub fn finish(threads: Option<NonZeroUsize>, mut analyzer: Analyzer) -> Analysis {
    let threads = threads.or_else(|| thread::available_parallelism().ok());
    let shows_progress = io::stderr().is_terminal();
    while analyzer.step_on(threads.unwrap_or(NonZeroUsize::MIN)) {
        if shows_progress {
            eprint!("\rAnalysing {:3.0} %", 100.0 * analyzer.progress());
        }
    }
    if shows_progress {
        eprint!("\r{:16}\r", "");
    }
    analyzer.finish()
}
