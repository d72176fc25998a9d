//! Everything in the store as one encrypted file, and when that was last made.

mod copies;
mod file;
mod plan;
mod restore;
#[cfg(test)]
mod tests;

use jiff::Timestamp;
use latido_vault::backup::Writer;
use web_sys::Blob;

use self::file::Parts;
use super::{Entry, Store, StoreError};
use crate::{platform, ui::AnyError};

/// When patients' data last changed.
const CHANGED: &str = "backup/changed";
const MADE: &str = "backup/made";
/// What makes sense on this computer alone.
const LOCAL: [&str; 4] = ["keyring", "backup/", "bench/", "unfinished-study/"];

/// A backup that is ready to be saved.
pub struct Backup {
    pub file: Blob,
    pub begun_at: Timestamp,
    /// Entries that failed their integrity check, and are left out.
    pub unreadable: usize,
}

/// Whether the last backup still holds everything.
#[derive(Clone, Copy, PartialEq)]
pub struct BackupStatus {
    pub made_at: Option<Timestamp>,
    pub has_newer_data: bool,
}

fn travels(name: &str) -> bool {
    // A queued file may since have been withdrawn, as the wrong patient's. A restore would send it.
    let is_queued = name.split('/').any(|part| part == "outbox");
    !is_queued && !LOCAL.iter().any(|local| name.starts_with(local))
}

impl Store {
    pub async fn back_up(
        &self,
        password: &str,
        progress: impl Fn(f32),
    ) -> Result<Backup, AnyError> {
        let (mut writer, header) = Writer::new(password)?;
        let (mut parts, begun_at, mut unreadable) = (Parts::new(header), platform::now(), 0);
        let mut names = self.database.names("").await?;
        names.retain(|name| travels(name));
        for (done, name) in names.iter().enumerate() {
            match self.get(name).await {
                Ok(Some(value)) => {
                    parts.push(&writer.entry(&self.key.portable_name(name), &value)?)?
                }
                Ok(None) => {}
                Err(StoreError::Vault(_)) => unreadable += 1,
                Err(error) => return Err(error.into()),
            }
            progress(done as f32 / names.len() as f32);
        }
        parts.push(&writer.finish()?)?;
        Ok(Backup { file: parts.finish()?, begun_at, unreadable })
    }

    pub async fn note_backup(&self, begun_at: Timestamp) -> Result<(), StoreError> {
        self.write(vec![self.seal_json(MADE.into(), &begun_at)?]).await
    }

    pub async fn safety(&self) -> Result<BackupStatus, StoreError> {
        let (changed_at, made_at) = (self.get_json(CHANGED).await?, self.get_json(MADE).await?);
        let has_patients = self.database.has_any("chart/").await?;
        Ok(BackupStatus { made_at, has_newer_data: has_patients && changed_at > made_at })
    }

    /// Goes into each write of a patient's data.
    pub(super) fn change_mark(&self) -> Result<Entry, StoreError> {
        self.seal_json(CHANGED.into(), &platform::now())
    }
}
