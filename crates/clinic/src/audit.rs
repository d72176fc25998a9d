//! The audit log. It names a patient only by their record's ID, so a deleted one leaves no trace.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{Clinic, Found, Key, PatientId, Result, Value, item::Item, name::Kind};

/// The kind of thing that a clinician did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the names say it")]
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
    Corrected,
    Joined,
    Separated,
    Analysed,
}

/// One line of the log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AuditLine {
    /// By the computer's clock.
    pub at: Timestamp,
    /// The ID of whoever was signed in.
    pub clinician: String,
    /// What they did.
    pub action: Action,
    /// To what. Never anything that says who the patient is.
    pub what: String,
    /// Whose record it concerned.
    pub about: Option<PatientId>,
}

impl Value for AuditLine {}

impl Clinic {
    /// Adds a line. If the disk refuses, it fails, but joins the backlog.
    pub async fn log(&self, line: &AuditLine) -> Result<()> {
        let mut batch = self.batch();
        batch.create(&Key::new(Kind::Audit, &[&latido_vault::random_name()?]), line)?;
        batch.commit_or_hold().await
    }

    /// The newest line first.
    pub async fn audit_log(&self) -> Result<Found<AuditLine>> {
        let read = |_, plain| Item::decode(plain)?.shown::<AuditLine>();
        let mut found = self.store().list(&Kind::Audit.name(&[]), read).await?;
        found.items.sort_unstable_by_key(|line| std::cmp::Reverse(line.at));
        Ok(found)
    }
}
