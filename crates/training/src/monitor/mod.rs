//! Trains the stages of the monitor's detector, and stresses the result.

mod intervals;
mod lessons;
mod perceptron;
mod scene;
pub mod stress;
mod weights;

use latido_signal::detect::model::Stage;

use crate::corpus::{Corpus, Record, Result};
use crate::random::Random;
use perceptron::{Examples, fit};
pub use weights::Weights;

/// What scenes are made from.
pub struct Sources {
    mitdb: Vec<Record>,
    nstdb: Vec<Record>,
    cudb: Vec<Record>,
    vfdb: Vec<Record>,
    cpsc: Vec<Record>,
    ludb: Vec<Record>,
    afdb: Vec<Record>,
    motion: Record,
    muscle: Record,
}

impl Sources {
    pub fn load(corpus: &Corpus) -> Result<Self> {
        let [motion, muscle] = corpus.noise()?;
        Ok(Self {
            mitdb: corpus.records("mitdb")?,
            nstdb: corpus.records("nstdb")?,
            cudb: corpus.records("cudb")?,
            vfdb: corpus.records("vfdb")?,
            cpsc: corpus.records("cpsc2021")?,
            ludb: corpus.records("ludb")?,
            afdb: corpus.records("afdb")?,
            motion,
            muscle,
        })
    }
}

/// Each stage learns from scenes that the stages before it have not seen. The context stage
/// learns twice, the second time also from the situations that its own mistakes lead to.
pub fn train(sources: &Sources, scenes: usize) -> Weights {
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
    lessons::gather(sources, &weights, scenes, &mut [(Stage::Shape, &mut shape)], random);
    learn(&mut weights, Stage::Shape, &mut shape, random);
    drop(shape);

    let (mut context, mut segment) = (Examples::default(), Examples::default());
    for count in [scenes / 3, 2 * scenes / 3] {
        let wanted = &mut [(Stage::Context, &mut context), (Stage::Segment, &mut segment)];
        lessons::gather(sources, &weights, count, wanted, random);
        learn(&mut weights, Stage::Context, &mut context, random);
    }
    learn(&mut weights, Stage::Segment, &mut segment, random);

    let mut runs = intervals::gather(sources, 25 * scenes, random);
    learn(&mut weights, Stage::Irregularity, &mut runs, random);
    weights
}
