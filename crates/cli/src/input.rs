//! The recording that a command reads.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use latido_records::{Channel, Recording};

#[derive(clap::Args)]
pub struct Input {
    /// The recording; a WFDB record is named by its .hea file
    pub file: PathBuf,
    /// Which channel, counting from 0 [default: the first ECG channel]
    #[arg(long, value_name = "N")]
    pub channel: Option<usize>,
}

impl Input {
    /// Opens the recording, and prints its warnings.
    pub fn open(&self) -> Result<Recording> {
        let recording = latido_records::open_path(&self.file)?;
        for warning in &recording.warnings {
            eprintln!("warning: {warning}");
        }
        Ok(recording)
    }

    /// The one lead that was asked for.
    pub fn lead<'a>(&self, recording: &'a Recording) -> Result<&'a Channel> {
        let listing = || {
            let labels = recording
                .channels
                .iter()
                .enumerate()
                .map(|(n, channel)| format!("{n} ({})", channel.label));
            format!("Choose one with --channel: {}.", labels.collect::<Vec<_>>().join(", "))
        };
        ensure!(
            !recording.channels.is_empty(),
            "This recording has no signals. Choose one that holds an ECG."
        );
        let Some(number) = self.channel else {
            return recording
                .first_ecg()
                .with_context(|| format!("No channel is an ECG. {}", listing()));
        };
        let channel = recording
            .channels
            .get(number)
            .with_context(|| format!("There is no channel {number}. {}", listing()))?;
        ensure!(
            channel.millivolts_per_unit().is_some(),
            "Channel {number} is in {}, not a voltage. {}",
            channel.unit,
            listing()
        );
        Ok(channel)
    }
}
