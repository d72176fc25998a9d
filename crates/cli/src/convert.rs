//! `latido convert`: writes a recording in another format.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::{input::Source, output};

/// Write a recording in another format
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The file to write: .hea (WFDB), .edf (EDF+) or .csv
    out: PathBuf,
    /// Write only this channel, counting from 0
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut recording = args.source.open()?;
    let is_source = args
        .out
        .canonicalize()
        .is_ok_and(|out| args.source.file.canonicalize().is_ok_and(|file| file == out));
    ensure!(!is_source, "{} would replace the original. Give another name.", args.out.display());
    if let Some(number) = args.channel {
        let channel = recording.channels.get(number).cloned();
        recording.channels =
            vec![channel.with_context(|| {
                format!("There is no channel {number}. `latido info` lists them.")
            })?];
    }
    output::write_recording(&args.out, &recording)?;

    let keeps_annotations =
        args.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("edf"));
    if !keeps_annotations && !recording.annotations.is_empty() {
        eprintln!("warning: the annotations were left out. Only .edf carries them.");
    }
    Ok(())
}
