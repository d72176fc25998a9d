//! `latido monitor`: plays a recording into the virtual monitor, then makes a visit.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::Result;
use jiff::Timestamp;
use latido_programmer::{Origin, Recording, Visit, is_next_stage, rejected};
use latido_protocol::monitor::{Patient, PatientField, Rejections, SensingMode, Settings, Trigger};
use latido_simulator::trial::{Episode, PoorSignal, Trial};
use serde::Serialize;

use crate::{
    input::Input,
    output::{self, clock},
    replace,
};

/// Eight cycles at the default VT limit. A shorter VT is only the way into FVT, or out of it.
const SHORTEST_VT_S: f64 = 3.2;

/// Play a recording into the virtual monitor, then connect and download
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// How the monitor senses
    #[arg(long, value_enum, default_value_t = Sensing::Continuous)]
    sensing: Sensing,
    /// Save the visit, as the app's Export does
    #[arg(long, value_name = "OUT.json")]
    export: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Sensing {
    Continuous,
    Comparator,
}

#[derive(Serialize)]
struct Output<'a> {
    duration_s: f64,
    beats: Vec<Beat>,
    episodes: Vec<Reported>,
    poor_signal: &'a [PoorSignal],
    rejections: Rejections,
    recordings: Vec<Recorded>,
}

#[derive(Serialize)]
struct Beat {
    t_s: f64,
}

#[derive(Serialize)]
struct Reported {
    #[serde(flatten)]
    episode: Episode,
    /// It is the next stage of the tachycardia before it.
    continues: bool,
}

#[derive(Serialize)]
struct Recorded {
    index: u32,
    trigger: Trigger,
    gravest: Trigger,
    start_s: f64,
    end_s: f64,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.export {
        replace::spare_inputs(path, &args.input.source.paths())?;
    }
    let recording = args.input.open()?;
    let lead = args.input.lead(&recording)?;
    let sensing = match args.sensing {
        Sensing::Continuous => SensingMode::Continuous,
        Sensing::Comparator => SensingMode::Comparator,
    };
    let start = Timestamp::from_second(Timestamp::now().as_second())?;
    let trial = Trial::run(
        lead,
        Settings { sensing, ..Settings::default() },
        patient_for(&args.input.source.file),
        start,
    )?;
    let visit = trial.visit(Origin::Virtual)?;
    if let Some(path) = &args.export {
        output::write_file(path, &visit.to_json()?)?;
    }

    let recorded = |recording: &Recording| {
        let start_s = recording.start.duration_since(start).as_secs_f64();
        Recorded {
            index: recording.index,
            trigger: recording.trigger,
            gravest: visit.diary.gravest_in(recording),
            start_s,
            end_s: start_s + recording.duration_s(),
        }
    };
    let output = Output {
        duration_s: lead.duration_s(),
        beats: trial.beats_s.iter().map(|&t_s| Beat { t_s }).collect(),
        episodes: reported(&trial.episodes),
        poor_signal: &trial.poor_signal,
        rejections: visit.monitor.counts.rejections,
        recordings: visit.recordings.iter().map(recorded).collect(),
    };
    if output.beats.is_empty() {
        eprintln!(
            "warning: The monitor sensed no beat at all, so it judged no rhythm. Either the heart was still, or this is no ECG: look at the signal, and check --channel and its unit."
        );
    }
    if args.json { output::print_json(&output) } else { Ok(print(&output, &visit)?) }
}

/// Joins the stages of a tachycardia, but for a VT that was a rhythm in its own right.
fn reported(stages: &[Episode]) -> Vec<Reported> {
    let is_passing = |it: Episode| it.kind == Trigger::Vt && it.end_s - it.start_s < SHORTEST_VT_S;
    let mut reported = Vec::<Reported>::new();
    for &stage in stages {
        let leads_to_stage = |Reported { episode, .. }: &&mut Reported| {
            let lapse_ms = (1000.0 * (stage.start_s - episode.end_s)).round() as i64;
            is_next_stage(episode.kind, stage.kind, lapse_ms)
        };
        match reported.iter_mut().rfind(leads_to_stage).map(|earlier| &mut earlier.episode) {
            Some(earlier) if earlier.kind == stage.kind || is_passing(stage) => {
                earlier.end_s = stage.end_s;
            }
            Some(earlier) if is_passing(*earlier) => {
                *earlier = Episode { start_s: earlier.start_s, ..stage };
            }
            earlier => {
                let continues = earlier.is_some();
                reported.push(Reported { episode: stage, continues });
            }
        }
    }
    reported
}

/// The file's name stands in for the patient's ID.
fn patient_for(file: &Path) -> Option<Patient> {
    let stem = file.file_stem()?.to_string_lossy();
    let id: String = stem
        .trim()
        .chars()
        .filter(|c| !c.is_control())
        .take(PatientField::Id.max_characters())
        .collect();
    Some(Patient { id: PatientField::Id.accept(&id).ok()?, ..Patient::default() })
}

fn print(output: &Output, visit: &Visit) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "Played      {}", clock(output.duration_s))?;
    writeln!(out, "Beats       {}", output.beats.len())?;
    writeln!(
        out,
        "Recordings  {} downloaded, {} overwritten",
        visit.recordings.len(),
        visit.monitor.counts.overwritten
    )?;
    writeln!(out, "Episodes    {}", output.episodes.iter().filter(|it| !it.continues).count())?;
    for Reported { episode, continues } in &output.episodes {
        let kind = format!("{:?}", episode.kind).to_uppercase();
        writeln!(
            out,
            "  {}{kind:<6} at {}  for {:.1} s",
            if *continues { "  then " } else { "" },
            clock(episode.start_s),
            episode.end_s - episode.start_s
        )?;
    }
    let rejected = rejected(&output.rejections);
    writeln!(out, "Rejected    {}", rejected.iter().map(|row| u64::from(row.count)).sum::<u64>())?;
    for row in rejected {
        writeln!(
            out,
            "  {:<6} {:>3}  {}",
            format!("{:?}", row.kind).to_uppercase(),
            row.count,
            row.reason
        )?;
    }
    for (name, contact_lost) in [("Noise     ", false), ("No contact", true)] {
        let spans = output.poor_signal.iter().filter(|span| span.contact_lost == contact_lost);
        writeln!(out, "{name}  {}", clock(spans.map(|span| span.end_s - span.start_s).sum()))?;
    }
    Ok(())
}
