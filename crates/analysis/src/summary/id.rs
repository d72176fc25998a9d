//! Names for episodes that outlast a reviewer's edits, so that a report can keep its strips.

use std::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

use super::{Episode, Kind};
use crate::Span;

/// An episode's kind and time as they were first found. It is written as `vt/12.480-14.105`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EpisodeId {
    kind: Kind,
    start_ms: u64,
    end_ms: u64,
}

/// The text is no [`EpisodeId`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is not the ID of an episode")]
pub struct NoEpisodeId;

impl EpisodeId {
    pub(super) fn new(kind: Kind, span: Span) -> Self {
        let [start_ms, end_ms] = [span.start_s, span.end_s].map(|t_s| (t_s * 1e3).round() as u64);
        Self { kind, start_ms, end_ms }
    }

    fn of(episode: &Episode) -> Self {
        Self::new(episode.kind, episode.span())
    }

    /// The time that two episodes share, or none if no edit could make one into the other.
    fn shared_ms(self, other: Self) -> u64 {
        let shared_ms =
            self.end_ms.min(other.end_ms).saturating_sub(self.start_ms.max(other.start_ms));
        if family(self.kind) == family(other.kind) { shared_ms } else { 0 }
    }
}

/// One beat more or less makes one kind of ventricular run into another.
fn family(kind: Kind) -> Kind {
    if matches!(kind, Kind::Run | Kind::Couplet) { Kind::Vt } else { kind }
}

/// Gives each episode the ID of the first unedited one that it overlaps. Where an edit has split an
/// episode, the first part takes its ID. Both lists are in order of onset.
pub fn inherit(episodes: &mut [Episode], unedited: &[Episode]) {
    // Episodes of one family never overlap, so each family is matched in one pass.
    for kind in Kind::ALL {
        let mut ids =
            unedited.iter().filter(|old| family(old.kind) == kind).map(|old| old.id).peekable();
        for episode in episodes.iter_mut().filter(|episode| family(episode.kind) == kind) {
            let own = episode.id;
            while ids.next_if(|id| id.end_ms <= own.start_ms).is_some() {}
            episode.id = ids.next_if(|id| id.shared_ms(own) > 0).unwrap_or(own);
        }
    }
}

pub fn find(episodes: &[Episode], id: EpisodeId) -> Option<&Episode> {
    let likeness = |episode: &Episode| {
        (episode.id == id, id.shared_ms(EpisodeId::of(episode)), id.shared_ms(episode.id))
    };
    let alike = episodes.iter().filter(|episode| likeness(episode) != (false, 0, 0));
    alike.max_by_key(|episode| likeness(episode))
}

impl fmt::Display for EpisodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [start_s, end_s] = [self.start_ms, self.end_ms].map(|ms| ms as f64 / 1e3);
        write!(f, "{}/{start_s:.3}-{end_s:.3}", self.kind.name())
    }
}

impl Serialize for EpisodeId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl FromStr for EpisodeId {
    type Err = NoEpisodeId;

    /// Also reads the keys of release 0.1.0, such as `Vt/12.5`, which give only a rounded onset.
    fn from_str(text: &str) -> Result<Self, NoEpisodeId> {
        let (name, times) = text.split_once('/').ok_or(NoEpisodeId)?;
        let kind = Kind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name));
        let time_s = |text: &str| text.parse::<f64>().map_err(|_| NoEpisodeId);
        let (start_s, end_s) = match times.split_once('-') {
            Some((start, end)) => (time_s(start)?, time_s(end)?),
            // However the onset was rounded, this moment lies in the episode.
            None => (time_s(times)? + 0.05, time_s(times)? + 0.1),
        };
        Ok(Self::new(kind.ok_or(NoEpisodeId)?, Span { start_s, end_s }))
    }
}
