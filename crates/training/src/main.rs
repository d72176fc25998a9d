//! Trains the learned stages of either detector on the public recordings, and scores the result.

mod analysis;
mod corpus;
mod monitor;
mod random;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand, ValueEnum, value_parser};

use crate::corpus::{Corpus, FOLDS, Result, Side};

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// The folder that holds mitdb and the other databases
    data: PathBuf,
    detector: Detector,
    /// The folder of the weights
    weights: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Clone, Copy, ValueEnum)]
enum Detector {
    /// The one that runs in the insertable monitor
    Monitor,
    /// The one that reads a whole recording
    Analysis,
}

#[derive(Subcommand)]
enum Command {
    /// Write new weights
    Train {
        /// Leave out the patients whose number gives this remainder by 3
        #[arg(long, value_parser = value_parser!(u32).range(..i64::from(FOLDS)))]
        fold: Option<u32>,
        /// For the monitor: how many scenes of about a minute each round plays
        #[arg(long, default_value_t = 16_000)]
        scenes: usize,
        /// For the analysis: fit these networks alone, and take the shipped ones for the rest
        #[arg(long, value_delimiter = ',', value_name = "NAMES")]
        only: Vec<String>,
    },
    /// Score the weights on each database
    Score {
        /// Score each patient by the weights, in the subfolder 0, 1 or 2, that left them out
        #[arg(long)]
        folds: bool,
        /// List each record of the rows whose names contain this
        #[arg(long)]
        by_record: Option<String>,
    },
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(Arguments { data, detector, weights, command }: Arguments) -> Result<()> {
    match command {
        Command::Train { fold, scenes, only } => {
            let corpus = Corpus { folder: data, side: Side::Training(fold) };
            std::fs::create_dir_all(&weights)?;
            match detector {
                Detector::Monitor => {
                    monitor::train(&monitor::Sources::load(&corpus)?, scenes).write(&weights)?;
                }
                Detector::Analysis => analysis::write(&analysis::train(&corpus, &only)?, &weights)?,
            }
        }
        Command::Score { folds, by_record } => {
            let (corpus, by_record) =
                (Corpus { folder: data, side: Side::Testing }, by_record.as_deref());
            match detector {
                Detector::Monitor => {
                    let weights = by_fold(&weights, folds, monitor::Weights::read)?;
                    let sources = monitor::Sources::load(&corpus)?;
                    print!("{}", monitor::stress::table(&sources, &weights, by_record));
                }
                Detector::Analysis => {
                    let networks = by_fold(&weights, folds, analysis::read)?;
                    print!("{}", analysis::report::table(&corpus, &networks, by_record)?);
                }
            }
        }
    }
    Ok(())
}

/// The weights that score each fold: its own if there are `folds`, and else the same for all.
fn by_fold<W>(folder: &Path, folds: bool, read: fn(&Path) -> Result<W>) -> Result<Vec<W>> {
    let subfolder = |fold: u32| if folds { fold.to_string() } else { String::new() };
    (0..FOLDS).map(|fold| read(&folder.join(subfolder(fold)))).collect()
}
