//! Trains the detector's learned stages on the public recordings, and stresses the result.

mod corpus;
mod intervals;
mod lessons;
mod perceptron;
mod random;
mod scene;
mod stress;
mod weights;

use std::{error::Error, path::PathBuf, process::ExitCode};

use clap::{Parser, Subcommand, value_parser};
use latido_signal::detect::model::Stage;

use crate::corpus::{Corpus, FOLDS, Side};
use crate::perceptron::{Examples, fit};
use crate::random::Random;
use crate::weights::Weights;

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// The folder that holds mitdb, nstdb, cudb, vfdb, afdb, cpsc2021 and ludb
    data: PathBuf,
    /// The folder of the weights
    weights: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write new weights
    Train {
        /// Leave out the patients whose number gives this remainder by 3
        #[arg(long, value_parser = value_parser!(u32).range(..i64::from(FOLDS)))]
        fold: Option<u32>,
        /// How many scenes of about a minute each round plays
        #[arg(long, default_value_t = 16_000)]
        scenes: usize,
    },
    /// Score the weights on each database, and under noise and other stresses
    Stress {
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

fn run(Arguments { data, weights, command }: Arguments) -> Result<(), Box<dyn Error>> {
    match command {
        Command::Train { fold, scenes } => {
            train(&Corpus::load(&data, Side::Training(fold))?, scenes).write(&weights)?;
        }
        Command::Stress { folds, by_record } => {
            let folder =
                |fold: u32| if folds { weights.join(fold.to_string()) } else { weights.clone() };
            let by_fold = (0..FOLDS)
                .map(|fold| Weights::read(&folder(fold)))
                .collect::<Result<Vec<_>, _>>()?;
            let corpus = Corpus::load(&data, Side::Testing)?;
            print!("{}", stress::table(&corpus, &by_fold, by_record.as_deref()));
        }
    }
    Ok(())
}

/// Each stage learns from scenes that the stages before it have not seen. The context stage
/// learns twice, the second time also from the situations that its own mistakes lead to.
fn train(corpus: &Corpus, scenes: usize) -> Weights {
    let (random, mut weights) = (&mut Random::new(1), Weights::default());
    let learn = |weights: &mut Weights, stage, examples: &mut Examples, random: &mut Random| {
        let (hidden, showings) = match stage {
            Stage::Shape => ([64, 32], 2000 * scenes),
            Stage::Context => ([48, 24], 1000 * scenes),
            Stage::Segment => ([32, 16], 400 * scenes),
            Stage::Irregularity => ([24, 12], 200 * scenes),
        };
        eprintln!("{stage:?}");
        weights.set(stage, fit(examples, hidden, showings, random));
    };

    let mut shape = Examples::default();
    lessons::gather(corpus, &weights, scenes, &mut [(Stage::Shape, &mut shape)], random);
    learn(&mut weights, Stage::Shape, &mut shape, random);
    drop(shape);

    let (mut context, mut segment) = (Examples::default(), Examples::default());
    for count in [scenes / 3, 2 * scenes / 3] {
        let wanted = &mut [(Stage::Context, &mut context), (Stage::Segment, &mut segment)];
        lessons::gather(corpus, &weights, count, wanted, random);
        learn(&mut weights, Stage::Context, &mut context, random);
    }
    learn(&mut weights, Stage::Segment, &mut segment, random);

    let mut runs = intervals::gather(corpus, 25 * scenes, random);
    learn(&mut weights, Stage::Irregularity, &mut runs, random);
    weights
}
