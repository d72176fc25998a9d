//! Everything that the app keeps, sealed under the data key. The layout is in `docs/integrate/storage.md`.

mod audit;
mod backup;
mod bench;
mod charts;

mod merging;
mod removal;

use std::rc::Rc;

pub use crate::platform::database::{Database, Entry};
pub use audit::{Action, AuditEntry};
pub use backup::BackupStatus;
pub use charts::Folder;
use latido_vault::DataKey;
use send_wrapper::SendWrapper;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::platform::database::DatabaseError;

/// Why the store could not be used. Each message names the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Database(#[from] DatabaseError),

    #[error(transparent)]
    Vault(#[from] latido_vault::Error),
}

impl From<serde_json::Error> for StoreError {
    fn from(_: serde_json::Error) -> Self {
        latido_vault::Error::Damaged.into()
    }
}

/// What could be read of a list. One damaged entry does not hide the rest.
#[derive(Clone)]
pub struct Found<T> {
    pub items: Vec<T>,
    pub unreadable: usize,
}

/// What a study keeps of the take that it was, so that no restore brings that back beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LiveRecordingMark {
    pub id: String,
    pub frames: u64,
}

/// An unlocked database. The key is wiped when the last clone is dropped.
#[derive(Clone)]
pub struct Store {
    database: SendWrapper<Rc<Database>>,
    key: DataKey,
}

impl Store {
    pub fn new(database: Database, key: DataKey) -> Self {
        Self { database: SendWrapper::new(Rc::new(database)), key }
    }

    pub fn key(&self) -> &DataKey {
        &self.key
    }

    pub fn seal(&self, name: String, plain: &[u8]) -> Result<Entry, StoreError> {
        let sealed = self.key.seal(&name, plain)?;
        Ok((name, sealed))
    }

    pub fn seal_json(&self, name: String, value: &impl Serialize) -> Result<Entry, StoreError> {
        self.seal(name, &serde_json::to_vec(value)?)
    }

    /// Writes all of the entries or none, durably.
    pub async fn write(&self, mut entries: Vec<Entry>) -> Result<(), StoreError> {
        if entries.iter().any(|(name, bytes)| name.starts_with("patient/") && !bytes.is_empty()) {
            entries.push(self.change_mark()?);
        }
        Ok(self.database.write(entries).await?)
    }

    /// Removes all of the entries or none.
    pub async fn remove(&self, names: Vec<String>) -> Result<(), StoreError> {
        self.write(names.into_iter().map(|name| (name, Vec::new())).collect()).await
    }

    pub async fn get(&self, name: &str) -> Result<Option<Vec<u8>>, StoreError> {
        let sealed = self.database.get(name).await?;
        Ok(sealed.map(|sealed| self.key.open(name, &sealed)).transpose()?)
    }

    /// As [`Self::get`], but a damaged entry counts as absent.
    async fn readable(&self, name: &str) -> Result<Option<Vec<u8>>, StoreError> {
        match self.get(name).await {
            Err(StoreError::Vault(_)) => Ok(None),
            other => other,
        }
    }

    pub async fn get_json<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, StoreError> {
        Ok(self.get(name).await?.map(|plain| serde_json::from_slice(&plain)).transpose()?)
    }

    /// Reads each entry under `prefix` with `parse`, which is given the rest of its name.
    pub async fn list<T>(
        &self,
        prefix: &str,
        parse: impl Fn(&str, Vec<u8>) -> Option<T>,
    ) -> Result<Found<T>, StoreError> {
        let mut found = Found { items: Vec::new(), unreadable: 0 };
        let open = |(name, sealed): Entry| {
            parse(name.strip_prefix(prefix)?, self.key.open(&name, &sealed).ok()?)
        };
        let take = |entry| match open(entry) {
            Some(item) => found.items.push(item),
            None => found.unreadable += 1,
        };
        self.database.each_under(prefix, take).await?;
        Ok(found)
    }
}
