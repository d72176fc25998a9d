//! A study as its reader left it.

use latido_analysis::{Counts, Edits, Kind, Summary};
use serde::{Deserialize, Serialize};

use crate::{AnalysisId, Result, Value};

/// The reader's work on one study. Its findings follow from this and the stored analysis alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyReading {
    /// The analysis that was read. `None` for the one that the study was saved with.
    pub analysis: Option<AnalysisId>,
    /// The reader's corrections to it.
    pub edits: Edits,
    /// What they came to, for a list.
    pub headline: Headline,
}

/// A study's findings in a few figures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Headline {
    /// How many beats there are.
    pub beats: u32,
    /// Their mean rate, if they have one.
    pub mean_bpm: Option<f32>,
    /// How many episodes there are of each kind that has any, gravest first.
    pub episodes: Vec<(Kind, usize)>,
}

impl Headline {
    fn new(counts: Counts, mean_bpm: Option<f32>, kinds: Vec<Kind>) -> Self {
        let tally = |kind| (kind, kinds.iter().filter(|&&other| other == kind).count());
        let episodes = Kind::ALL.into_iter().map(tally).filter(|&(_, count)| count > 0);
        Self { beats: counts.total(), mean_bpm, episodes: episodes.collect() }
    }
}

impl From<&Summary> for Headline {
    fn from(summary: &Summary) -> Self {
        let kinds = summary.episodes.iter().map(|episode| episode.kind).collect();
        Self::new(summary.counts, summary.rates.map(|rates| rates.mean_bpm), kinds)
    }
}

impl Value for StudyReading {
    const VERSION: u8 = 2;

    fn decode(version: u8, bytes: &[u8]) -> Result<Self> {
        match version {
            1 => Ok(serde_json::from_slice::<first::Reading>(bytes)?.into()),
            _ => Ok(serde_json::from_slice(bytes)?),
        }
    }

    fn outranks(&self, other: &Self) -> bool {
        let theirs = other.edits.done();
        self.analysis == other.analysis && (theirs.is_empty() || theirs == self.edits.done())
    }
}

/// Version 1 had the whole summary beside the edits.
mod first {
    use super::*;

    #[derive(Deserialize)]
    pub struct Reading {
        edits: Edits,
        summary: Summary,
    }

    #[derive(Deserialize)]
    struct Summary {
        counts: Counts,
        rates: Option<Rates>,
        episodes: Vec<Episode>,
    }

    #[derive(Deserialize)]
    struct Rates {
        mean_bpm: f32,
    }

    #[derive(Deserialize)]
    struct Episode {
        kind: Kind,
    }

    impl From<Reading> for StudyReading {
        fn from(Reading { edits, summary }: Reading) -> Self {
            let kinds = summary.episodes.iter().map(|episode| episode.kind).collect();
            let headline =
                Headline::new(summary.counts, summary.rates.map(|it| it.mean_bpm), kinds);
            Self { analysis: None, edits, headline }
        }
    }
}
