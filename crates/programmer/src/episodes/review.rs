//! What a clinician makes of the episodes in a recording.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Role;

/// A clinician's opinions of one recording. It is stored and exported whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Review {
    /// On what the recording was made for. `None` until someone has looked.
    pub verdict: Option<Verdict>,
    /// Free text on the same.
    pub note: String,
    /// On its other episodes, by their numbers in the log.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub further: BTreeMap<u32, Opinion>,
}

/// A clinician's opinion of one episode.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Opinion {
    /// `None` until someone has looked.
    pub verdict: Option<Verdict>,
    /// Free text.
    pub note: String,
}

/// Whether an episode is real.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the names say it")]
pub enum Verdict {
    Confirmed,
    Rejected,
}

impl Review {
    /// The opinion of the episode that has `role` in the recording.
    pub fn opinion(&self, role: Role) -> Opinion {
        match role {
            Role::Further { number } => self.further.get(&number).cloned().unwrap_or_default(),
            Role::Cause | Role::Continuation => {
                Opinion { verdict: self.verdict, note: self.note.clone() }
            }
        }
    }

    /// Changes that opinion, and no other. An emptied one keeps its entry, so that the episode
    /// stays with this recording while it is being judged.
    pub fn revise(&mut self, role: Role, change: impl FnOnce(&mut Opinion)) {
        let mut opinion = self.opinion(role);
        change(&mut opinion);
        match role {
            Role::Further { number } => drop(self.further.insert(number, opinion)),
            Role::Cause | Role::Continuation => {
                (self.verdict, self.note) = (opinion.verdict, opinion.note);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FROZEN_ALONE: &str = r#"{"verdict":"rejected","note":"Noise"}"#;
    const FROZEN_WITH_FURTHER: &str = r#"{"verdict":"rejected","note":"Noise","further":{"7":{"verdict":"confirmed","note":""}}}"#;

    #[test]
    fn a_verdict_on_a_further_episode_is_an_addition_to_the_stored_review() {
        let mut review: Review = serde_json::from_str(FROZEN_ALONE).unwrap();
        assert_eq!(serde_json::to_string(&review).unwrap(), FROZEN_ALONE);
        let further = Role::Further { number: 7 };
        review.revise(further, |opinion| opinion.verdict = Some(Verdict::Confirmed));
        assert_eq!(serde_json::to_string(&review).unwrap(), FROZEN_WITH_FURTHER);
        assert_eq!(serde_json::from_str::<Review>(FROZEN_WITH_FURTHER).unwrap(), review);
        assert_eq!(
            [Role::Cause, further].map(|role| review.opinion(role).verdict),
            [Some(Verdict::Rejected), Some(Verdict::Confirmed)]
        );
    }
}
