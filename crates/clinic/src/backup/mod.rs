//! All of the records as one encrypted file, and back.

mod file;
mod plan;
mod restore;
mod twins;

use std::sync::atomic::Ordering::Relaxed;

use jiff::Timestamp;
use latido_vault::backup::Writer;

pub use self::{
    file::BackupFile,
    plan::{Question, RestorePlan},
    restore::Restored,
};
use crate::{
    Clinic, Error, Result,
    error::unless_damaged,
    name::{Class, Kind},
};

/// A backup whose bytes have all been given.
pub struct Backup {
    /// Entries that failed their integrity check, and are left out.
    pub unreadable: usize,
    writes_before: u32,
}

/// Whether the last backup still holds everything.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BackupState {
    /// When one was last made on this computer.
    pub made_at: Option<Timestamp>,
    /// Whether some patient's data is in no backup.
    pub has_newer_data: bool,
}

impl Clinic {
    /// Gives the file's bytes to `write`, in order. Deletions are left out, so restoring it never
    /// removes anything.
    pub async fn back_up(
        &self,
        password: &str,
        mut write: impl FnMut(&[u8]) -> Result<()>,
        progress: impl Fn(f32),
    ) -> Result<Backup> {
        let (mut writer, header) = Writer::new(password)?;
        write(&header)?;
        let _no_long_write = self.long_write().await;
        let mut backup =
            Backup { unreadable: 0, writes_before: self.0.writes_of_work.load(Relaxed) };
        let names = self.store().disk.names("").await?;
        for (done, stored) in names.iter().enumerate() {
            let value = match self.store().name_of(stored) {
                Some(name) if name.kind.class() == Class::Local => continue,
                Some(name) => self.store().get(&name).await.map(|value| value.zip(Some(name))),
                None => Err(Error::Damaged),
            };
            match value {
                Ok(Some((value, name))) => write(&writer.entry(&name.to_string(), &value)?)?,
                Ok(None) => {}
                Err(Error::Damaged) => backup.unreadable += 1,
                Err(error) => return Err(error),
            }
            progress(done as f32 / names.len() as f32);
        }
        write(&writer.finish()?).map(|()| backup)
    }

    /// Notes that `backup` has been saved as a file.
    pub async fn note_backup(&self, backup: &Backup, at: Timestamp) -> Result<()> {
        let mut batch = self.batch();
        batch.put_json(&Kind::BackedUp.name(&[]), &at)?;
        if backup.writes_before == self.0.writes_of_work.load(Relaxed) {
            batch.remove(&Kind::Changed.name(&[]));
        }
        batch.commit_or_hold().await
    }

    /// It depends on no clock.
    pub async fn backup_state(&self) -> Result<BackupState> {
        let made_at = unless_damaged(self.store().get_json(&Kind::BackedUp.name(&[])).await)?;
        let has_changed = self.store().has(&Kind::Changed.name(&[])).await?;
        let has_patients = self.directory().members().next().is_some();
        Ok(BackupState { made_at, has_newer_data: has_patients && has_changed })
    }
}
