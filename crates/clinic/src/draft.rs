//! What a clinician adds to a report: the conclusion, and the choice of strips.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Clinic, Key, Result, Value, error::unless_damaged};

/// The clinician's part of the report of one visit, study or live recording.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    /// Free text.
    pub conclusion: String,
    /// Who last changed the conclusion, if anyone was signed in.
    pub author: Option<String>,
    /// The strips that were put in or taken out, by their IDs. The rest are as the report proposes.
    pub strips: BTreeMap<String, bool>,
}

impl Draft {
    /// Whether it holds nobody's work.
    pub fn is_blank(&self) -> bool {
        self.conclusion.is_empty() && self.strips.is_empty()
    }
}

impl Value for Draft {}

impl Clinic {
    /// The conclusion that is shown of a report. Empty if there is none.
    pub async fn conclusion(&self, key: &Key<Draft>) -> Result<String> {
        Ok(unless_damaged(self.get(key).await)?.unwrap_or_default().shown.conclusion)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_is_read() {
        let frozen =
            r#"{"version":1,"conclusion":"Normal","author":"ana","strips":{"at/12":true}}"#;
        let draft = Draft::decode(1, frozen.as_bytes()).unwrap();
        assert_eq!((draft.conclusion.as_str(), draft.author.as_deref()), ("Normal", Some("ana")));
        assert!(draft.strips["at/12"]);
    }
}
