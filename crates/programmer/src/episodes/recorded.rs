//! An episode as a recording shows it: what a clinician picks from a list, reads and judges.

use std::ops::Range;

use jiff::Timestamp;
use latido_protocol::monitor::{LoggedEpisode, Trigger};

use crate::{Opinion, Recording};

/// How an episode came to be in a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The recording was made for it.
    Cause,
    /// The recording was made for a later stage of an episode that is listed with another.
    Continuation,
    /// It came during a recording that was made for something else.
    Further {
        /// Its [`LoggedEpisode::number`].
        number: u32,
    },
}

/// An episode, or a patient's request, with the recording that shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordedEpisode {
    /// Where it is seen.
    pub recording: Recording,
    /// Why it is there.
    pub role: Role,
    /// The log's account of all of it. A request has none, and the log may have been overwritten.
    pub logged: Option<LoggedEpisode>,
}

impl RecordedEpisode {
    /// Tells it from every other. That of a recording's own episode is the recording's.
    pub fn id(&self) -> String {
        match self.role {
            Role::Further { number } => format!("{}-{number}", self.recording.id()),
            Role::Cause | Role::Continuation => self.recording.id(),
        }
    }

    /// The gravest that it became.
    pub fn kind(&self) -> Trigger {
        self.logged.map_or(self.recording.trigger, |logged| logged.kind)
    }

    /// Whether the monitor detected it, and it is not listed with another recording.
    pub fn is_detection(&self) -> bool {
        self.kind() != Trigger::Patient && self.role != Role::Continuation
    }

    /// When it began, or the patient asked.
    pub fn time(&self) -> Timestamp {
        let logged = self.logged.and_then(|it| Timestamp::from_millisecond(it.onset_ms).ok());
        logged.unwrap_or_else(|| self.recording.time())
    }

    /// From the recording's first sample, and perhaps beyond either end. A request has none.
    pub fn span_s(&self) -> Option<Range<f64>> {
        let Self { recording, logged, .. } = self;
        let own = || Some(recording.onset_s?..recording.end_s.unwrap_or(recording.duration_s()));
        logged.map(|logged| recording.span_of_s(&logged)).or_else(own)
    }

    /// The moment to show first: the onset, if the recording holds it.
    pub fn telling_s(&self) -> f64 {
        match (self.span_s().filter(|span_s| span_s.start >= 0.0), self.role) {
            (Some(span_s), _) => span_s.start,
            (None, Role::Further { .. }) => 0.0,
            (None, _) => self.recording.trigger_s,
        }
    }

    /// Its rate. A pause has none.
    pub fn rate_bpm(&self) -> Option<f64> {
        match self.logged {
            Some(logged) => (logged.mean_bpm > 0).then_some(logged.mean_bpm.into()),
            None => self.recording.rate_bpm(),
        }
    }

    /// How long it was seen to last. It went on longer unless it [`Self::is_over`].
    pub fn duration_s(&self) -> Option<f64> {
        let logged_s = self.logged.map(|logged| logged.duration_ms as f64 / 1000.0);
        logged_s.or(self.recording.episode_s())
    }

    /// Whether its end was seen.
    pub fn is_over(&self) -> bool {
        self.logged.map_or(self.recording.end_s.is_some(), |logged| logged.is_over)
    }

    /// What the clinician made of it.
    pub fn opinion(&self) -> Opinion {
        self.recording.review.opinion(self.role)
    }
}
