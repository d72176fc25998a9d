//! Fits the networks of the whole-recording analysis, and scores them.

mod examples;
mod excerpt;
mod fit;
mod intervals;
pub mod report;
mod rhythms;
#[cfg(test)]
mod tests;
mod verdicts;

use std::{fs, io, path::Path};

use latido_analysis::learning::{FITTED, Network, Networks, PREMATURE_ROUNDS, ROUNDS, Stage};

use crate::corpus::{Corpus, Result};
use fit::{Example, Recipe, fit};

fn recipe(stage: Stage) -> Recipe {
    match stage {
        Stage::Qrs => Recipe { steps: 20_000, members: 1, decay: 2e-5, jitter: 0.05 },
        Stage::Beat => Recipe { steps: 15_000, members: 2, decay: 2e-5, jitter: 0.05 },
        Stage::Ventricular => Recipe { steps: 10_000, members: 4, decay: 2e-4, jitter: 0.25 },
        Stage::Vf => Recipe { steps: 4_000, members: 4, decay: 5e-4, jitter: 0.15 },
        Stage::Af => Recipe { steps: 4_000, members: 4, decay: 1e-3, jitter: 0.2 },
        Stage::Premature => Recipe { steps: 3_000, members: 4, decay: 1e-3, jitter: 0.4 },
        Stage::AfSignal => Recipe { steps: 3_000, members: 4, decay: 1e-3, jitter: 0.3 },
        Stage::Flutter => Recipe { steps: 2_000, members: 4, decay: 1e-3, jitter: 0.4 },
        Stage::Noisy => Recipe { steps: 1_000, members: 4, decay: 5e-3, jitter: 0.3 },
        Stage::Other => Recipe { steps: 2_000, members: 4, decay: 3e-3, jitter: 0.3 },
    }
}

/// The shipped networks, with those that `only` names fitted anew; or all, if it names none.
pub fn train(corpus: &Corpus, only: &[String]) -> Result<Networks> {
    let names: Vec<&str> = Stage::all().map(|(_, name)| name).collect();
    if let Some(unknown) = only.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(
            format!("no network is called {unknown}; choose from {}", names.join(", ")).into()
        );
    }
    let (mut networks, mut excerpts, mut gathered) = (FITTED.clone(), Vec::new(), Vec::new());
    for (stage, name) in Stage::all() {
        if !only.is_empty() && !only.iter().any(|wanted| wanted == name) {
            continue;
        }
        let mut examples: Vec<Example> = Vec::new();
        // Each round reads the rhythm that the one before chose, so each is learnt from in turn.
        let rounds = match stage {
            Stage::Beat => ROUNDS,
            Stage::Premature => PREMATURE_ROUNDS - 1,
            _ => 1,
        };
        for round in 0..rounds {
            match stage {
                Stage::Af => examples = intervals::examples(corpus)?,
                Stage::Qrs | Stage::Beat | Stage::Ventricular | Stage::Vf => {
                    if excerpts.is_empty() {
                        excerpts = excerpt::all(corpus)?;
                    }
                    examples.extend(
                        excerpts
                            .iter()
                            .flat_map(|excerpt| examples::of(excerpt, stage, &networks, round)),
                    );
                }
                _ => {
                    if gathered.is_empty() {
                        gathered = rhythms::gather(corpus, &networks)?;
                    }
                    examples.extend(gathered.iter().flat_map(|(record, beats)| {
                        rhythms::examples(record, beats, stage, &networks, round)
                    }));
                }
            }
            eprintln!("{name}: {} examples", examples.len());
            networks[stage] = fit(&examples, recipe(stage));
        }
    }
    Ok(networks)
}

pub fn write(networks: &Networks, folder: &Path) -> io::Result<()> {
    Stage::all().try_for_each(|(stage, name)| {
        fs::write(folder.join(name).with_extension("txt"), networks[stage].to_string())
    })
}

pub fn read(folder: &Path) -> Result<Networks> {
    let mut networks = FITTED.clone();
    for (stage, name) in Stage::all() {
        let path = folder.join(name).with_extension("txt");
        let network = fs::read_to_string(&path).ok().and_then(|text| Network::parse(&text));
        networks[stage] = network.ok_or_else(|| format!("{} holds no network", path.display()))?;
    }
    Ok(networks)
}
