//! The audit log. It names a patient only by a chart's key, so a deleted one leaves no trace here.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Found, Store, StoreError};

pub(super) const LOG: &str = "audit/";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    SignedIn,
    ChangedAccounts,
    Programmed,
    Exported,
    Printed,
    Sent,
    Deleted,
    BackedUp,
    Restored,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AuditEntry {
    pub at: Timestamp,
    pub clinician: String,
    pub action: Action,
    /// Never anything that says who the patient is.
    pub what: String,
    /// The key of the patient's chart.
    pub about: Option<String>,
}

impl Store {
    pub async fn log(&self, entry: &AuditEntry) -> Result<(), StoreError> {
        let name = format!("{LOG}{}", latido_vault::random_name()?);
        self.write(vec![self.seal_json(name, entry)?]).await
    }

    /// The newest first.
    pub async fn audit_entries(&self) -> Result<Found<AuditEntry>, StoreError> {
        let mut found =
            self.list(LOG, |_, plain| serde_json::from_slice::<AuditEntry>(&plain).ok()).await?;
        found.items.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.at));
        Ok(found)
    }
}
