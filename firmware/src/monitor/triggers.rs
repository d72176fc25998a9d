//! Decides what is recorded next (M6).

use latido_protocol::monitor::Trigger;

/// An arrhythmia that holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Episode {
    pub trigger: Trigger,
    pub onset_ms: u64,
}

#[derive(Default)]
pub(super) struct Triggers {
    requested: bool,
    holding: Option<Episode>,
    /// Whether a recording already shows the episode that holds.
    shown: bool,
}

impl Triggers {
    pub fn request(&mut self) {
        self.requested = true;
    }

    /// A rhythm that comes back during its own recording is not a different one.
    pub fn episode_started(&mut self, episode: Episode, recording: Option<Trigger>) {
        self.holding = Some(episode);
        self.shown = recording == Some(episode.trigger);
    }

    pub fn episode_ended(&mut self) {
        self.holding = None;
    }

    /// Asked only while nothing is being recorded. An arrhythmia comes with its onset.
    pub fn take(&mut self) -> Option<(Trigger, Option<u64>)> {
        if core::mem::take(&mut self.requested) {
            return Some((Trigger::Patient, None));
        }
        let episode = self.holding.filter(|_| !self.shown)?;
        self.shown = true;
        Some((episode.trigger, Some(episode.onset_ms)))
    }
}
