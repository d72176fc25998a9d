//! Fits the networks in `models/` to the public records, and scores them on patients held out.

mod corpus;
mod examples;
mod excerpt;
mod fit;
mod intervals;
mod random;
mod report;

use crate::network::{Network, Networks};
use crate::{detect, fibrillation, summary};
use corpus::{Corpus, FOLDS};
use examples::Matched;
use fit::{Example, Recipe, fit, to_text};
use report::Report;

const QRS: Recipe = Recipe { steps: 20_000, members: 1, decay: 2e-5, jitter: 0.05 };
const BEAT: Recipe = Recipe { steps: 15_000, members: 2, decay: 2e-5, jitter: 0.05 };
const VENTRICULAR: Recipe = Recipe { steps: 10_000, members: 4, decay: 2e-4, jitter: 0.25 };
const VF: Recipe = Recipe { steps: 4_000, members: 4, decay: 5e-4, jitter: 0.15 };
const AF: Recipe = Recipe { steps: 4_000, members: 4, decay: 1e-3, jitter: 0.2 };

/// The public records, and the examples that need no network to make.
pub struct Trainer {
    corpus: Corpus,
    qrs: Vec<Example<{ detect::LEAD_FEATURES }>>,

    vf: Vec<Example<{ fibrillation::FEATURES }>>,
    af: Vec<Example<{ summary::af::FEATURES }>>,
}

impl Trainer {
    /// `None` if the public data is absent.
    pub fn load() -> Option<Self> {
        let corpus = Corpus::load()?;
        let (mut qrs, mut vf, mut af) = (vec![], vec![], vec![]);
        for (case, fold) in &corpus.excerpts {
            let matched = Matched::new(case, *fold);
            matched.qrs(&mut qrs);
            matched.vf(&mut vf);
        }
        let mut random = random::Random::new(2);
        for (case, fold) in &corpus.records {
            match case.database() {
                "afdb" => intervals::examples(case, *fold, 1.0, &mut random, &mut af),
                // Short, but with most of the premature beats that imitate AF.
                "mitdb" | "cpsc2021" => intervals::examples(case, *fold, 3.0, &mut random, &mut af),
                _ => {}
            }
        }
        Some(Self { corpus, qrs, vf, af })
    }

    /// The name and contents of each file of `models/`, fitted to every patient.
    pub fn model_files(&self) -> [(&'static str, String); 5] {
        let networks = self.fit(None);
        [
            ("qrs.txt", to_text(&networks.qrs)),
            ("beat.txt", to_text(&networks.beat)),
            ("ventricular.txt", to_text(&networks.ventricular)),
            ("vf.txt", to_text(&networks.vf)),
            ("af.txt", to_text(&networks.af)),
        ]
    }

    /// Scores each record with networks that were fitted without its patient.
    pub fn cross_validate(&self) -> String {
        let mut report = Report::default();
        for held_out in 0..FOLDS {
            let networks = self.fit(Some(held_out));
            let records = self.corpus.records.iter().filter(|(_, fold)| *fold == held_out);
            records.for_each(|(case, _)| report.add(case, &networks));
        }
        report.to_string()
    }

    fn fit(&self, held_out: Option<usize>) -> Networks {
        let mut networks = Networks {
            qrs: fit(&self.qrs, held_out, QRS),
            vf: fit(&self.vf, held_out, VF),
            af: fit(&self.af, held_out, AF),
            beat: Network::from_weights(|| 0.0),
            ventricular: Network::from_weights(|| 0.0),
        };
        // Each round reads the rhythm that the one before chose, so each is learnt from in turn.
        let mut examples = Vec::new();
        for round in 0..detect::ROUNDS {
            for matched in self.matched(held_out, &["vfdb"]) {
                matched.beat(&networks, round, &mut examples);
            }
            networks.beat = fit(&examples, held_out, BEAT);
        }
        let mut examples = Vec::new();
        for matched in self.matched(held_out, &["cudb", "vfdb"]) {
            matched.ventricular(&networks, &mut examples);
        }
        Networks { ventricular: fit(&examples, held_out, VENTRICULAR), ..networks }
    }

    /// The excerpts outside a fold, but for the databases that lack the labels needed.
    fn matched(
        &self,
        held_out: Option<usize>,
        unlabelled: &[&str],
    ) -> impl Iterator<Item = Matched<'_>> {
        let excerpts = self.corpus.excerpts.iter();
        let usable = excerpts.filter(move |(case, fold)| {
            Some(*fold) != held_out && !unlabelled.contains(&case.database())
        });
        usable.map(|(case, fold)| Matched::new(case, *fold))
    }
}
