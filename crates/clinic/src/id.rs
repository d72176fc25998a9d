//! The IDs of what is stored. Each is random, and so says nothing about what it names.

use blake2::{Blake2s, Digest as _, digest::consts::U16};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A hash of some bytes, long enough that no two differ and share one.
pub(crate) type Digest = [u8; 16];

pub(crate) fn digest(bytes: impl AsRef<[u8]>) -> Digest {
    Blake2s::<U16>::digest(bytes).into()
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(pub(crate) String);

        impl $name {
            pub(crate) fn random() -> Result<Self> {
                Ok(Self(latido_vault::random_name()?))
            }

            /// The ID as text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        /// An ID becomes part of a name, so one from a file must not reach into another folder.
        impl TryFrom<String> for $name {
            type Error = Error;

            fn try_from(text: String) -> Result<Self> {
                is_id(&text).then_some(Self(text)).ok_or(Error::Damaged)
            }
        }
    )*};
}

ids! {
    /// Of a patient's record. It stays the same when their details are corrected.
    PatientId;
    /// Of one visit with a monitor.
    VisitId;
    /// Of a saved study.
    StudyId;
    /// Of a study's second or later analysis.
    AnalysisId;
    /// Of a recording that was stored while it was being made.
    LiveId;
}

pub(crate) fn is_id(text: &str) -> bool {
    (1..=64).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
}
