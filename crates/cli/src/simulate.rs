//! `latido simulate`: writes a generated ECG.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use latido_records::{Channel, Recording};
use latido_signal::generator::{Config, Generator, Rhythm};

use crate::output;

const RATE_HZ: u32 = 500;
const MAX_SECONDS: f64 = 24.0 * 3600.0;

/// Write a generated ECG
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The file to write; its extension gives the format
    out: PathBuf,
    /// The rhythm
    #[arg(long, value_name = "NAME", default_value = "sinus")]
    #[arg(value_parser = PossibleValuesParser::new(Rhythm::ALL.map(Rhythm::name)).try_map(|name| name.parse::<Rhythm>()))]
    rhythm: Rhythm,
    /// The mean heart rate [default: what is typical of the rhythm]
    #[arg(long, value_name = "BPM")]
    rate: Option<f32>,
    /// Lead II, peak to peak
    #[arg(long, value_name = "MV", default_value_t = 1.0)]
    amplitude: f32,
    /// The length, up to a day
    #[arg(long, value_name = "S", default_value_t = 60.0)]
    seconds: f64,
    /// Muscle noise and wander, RMS [default: a thousandth of the amplitude]
    #[arg(long, value_name = "MV")]
    noise: Option<f32>,
    /// The same seed gives the same ECG
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub fn run(args: &Args) -> Result<()> {
    let config = Config {
        rhythm: args.rhythm,
        rate_bpm: args.rate.unwrap_or(args.rhythm.typical_bpm()),
        amplitude_mv: args.amplitude,
        noise_mv: args.noise.unwrap_or(args.amplitude / 1000.0),
        // Little enough that a few seconds already show the rate that was asked for.
        variability: 0.2,
    };
    config.validate()?;
    let samples = (args.seconds * f64::from(RATE_HZ)).round();
    ensure!(
        samples >= 1.0 && args.seconds <= MAX_SECONDS,
        "--seconds must be more than 0 and at most {MAX_SECONDS}."
    );

    let mut generator = Generator::new(config, RATE_HZ, args.seed);
    let millivolts: Vec<f32> = (0..samples as usize).map(|_| generator.next_mv()).collect();
    output::write_recording(
        &args.out,
        &Recording::new(vec![Channel::from_millivolts("II", RATE_HZ.into(), &millivolts)]),
    )
}
