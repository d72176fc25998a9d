//! `latido convert`: writes a recording or a monitor's visit in another format.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use jiff::civil::Date;
use latido_analysis::{Analyzer, Limits, Summary};
use latido_exchange::Export;
use latido_records::{Patient, Sex};

use crate::{analyze, input::Source, output, replace};

/// Write a recording or a monitor's visit in another format
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The file to write: .hea (WFDB), .edf (EDF+), .dcm (DICOM), .json (FHIR), .csv or .holter (lossless)
    out: PathBuf,
    /// Write only this channel, counting from 0
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
    /// Start this far into a .holter file, without reading what comes before
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    from: Option<f64>,
    /// Stop this far into a .holter file
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    to: Option<f64>,
    /// Leave out who the patient is, the device's serial number and clinicians' notes
    #[arg(long, conflicts_with = "Whose")]
    anonymous: bool,
    #[command(flatten)]
    whose: Whose,
}

/// A patient in place of any that the file names.
#[derive(clap::Args)]
struct Whose {
    /// File it under this patient, in place of any that it names
    #[arg(long, value_name = "ID")]
    patient_id: Option<String>,
    /// That patient's name, whole or as Family^Given
    #[arg(long, value_name = "NAME", requires = "patient_id")]
    patient_name: Option<String>,
    /// That patient's date of birth
    #[arg(long, value_name = "YYYY-MM-DD", requires = "patient_id")]
    birth_date: Option<Date>,
    /// That patient's sex: F or M
    #[arg(long, requires = "patient_id", value_parser = parse_sex)]
    sex: Option<Sex>,
    /// Who gave that patient their ID
    #[arg(long, value_name = "NAME", requires = "patient_id")]
    id_issuer: Option<String>,
}

fn parse_sex(text: &str) -> Result<Sex, &'static str> {
    match text.to_lowercase().as_str() {
        "f" | "female" => Ok(Sex::Female),
        "m" | "male" => Ok(Sex::Male),
        _ => Err("give F or M"),
    }
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..f64::INFINITY).contains(seconds));
    seconds.ok_or("give the seconds from the recording's start, such as 3600")
}

pub fn run(args: &Args) -> Result<()> {
    let span_s = args.from.unwrap_or(0.0)..args.to.unwrap_or(f64::INFINITY);
    ensure!(!span_s.is_empty(), "--to must be later than --from.");
    let inputs = args.source.paths();
    replace::spare_inputs(&args.out, &inputs)?;
    let mut export = match args.from.or(args.to) {
        Some(_) => Export::of_document(args.source.open_part(span_s)?),
        None => args.source.export()?,
    };
    if let Some(number) = args.channel {
        for recording in &mut export.recordings {
            let channel = recording.channels.get(number).cloned();
            let missing = || format!("There is no channel {number}. `latido info` lists them.");
            recording.channels = vec![channel.with_context(missing)?];
        }
    }
    let is_fhir = args.out.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"));
    if is_fhir && export.observations.is_empty() {
        export = analysed(export);
    }
    if args.anonymous {
        export = export.anonymous();
    } else if let Some(patient) = args.whose.patient() {
        if export
            .patient
            .as_ref()
            .is_some_and(|named| !latido_exchange::is_same_patient(&patient, named))
        {
            eprintln!(
                "warning: The file names another patient, who was replaced by the one given."
            );
        }
        export.patient = Some(patient);
        export.id_issuer = args.whose.id_issuer.clone().unwrap_or_default();
    }

    let written = latido_exchange::write(&export, output::file_name(&args.out)?)?;
    output::write_beside(&args.out, &written.files, &inputs)?;
    for loss in &written.losses {
        eprintln!("warning: {}", loss.replace(char::is_control, " "));
    }
    // Names that the user did not give, apart from a WFDB header's own signal file.
    if written.files.iter().filter(|(name, _)| !name.ends_with(".dat")).count() > 1 {
        written.files.iter().for_each(|(name, _)| eprintln!("Wrote {name}"));
    }
    Ok(())
}

/// A bundle is of observations, so a bare recording is analysed for it.
fn analysed(export: Export) -> Export {
    let Some(recording) = export.recordings.first() else { return export };
    match Analyzer::new(recording.ecg_channels()) {
        Ok(analyzer) => {
            let analysis = analyze::finish(None, analyzer);
            let summary =
                Summary::new(&analysis, &analysis.beats, Limits::default(), recording.start);
            export.with_findings(&analysis, &summary)
        }
        Err(error) => {
            eprintln!("warning: The bundle has no findings. {error}");
            export
        }
    }
}

impl Whose {
    fn patient(&self) -> Option<Patient> {
        Some(Patient {
            id: self.patient_id.as_ref()?.trim().into(),
            name: self.patient_name.clone().unwrap_or_default(),
            birth_date: self.birth_date,
            sex: self.sex,
        })
    }
}
