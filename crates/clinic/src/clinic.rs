//! The open records, and the one way to read and write an item.

use std::sync::{Arc, Mutex, MutexGuard, atomic::AtomicU32};

use latido_vault::DataKey;

use crate::{
    Backlog, Error, Key, Memory, Result, Value, Versions,
    batch::Batch,
    database::lock,
    directory::Directory,
    item::{Item, Writer},
    name::Name,
    store::Store,
};

/// A clinic's records, unlocked. Clones share everything, and the key is wiped with the last.
///
/// Only one may be in use on a database at a time. The next opening waits for a long write to end.
#[derive(Clone)]
pub struct Clinic(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    store: Store,
    /// New at each opening, so that no two writers share a name, even on copies of one disk.
    session: String,
    directory: Mutex<Directory>,
    turn: tokio::sync::Mutex<()>,
    /// Counts the writes of patients' data, so that a backup can tell if it missed one.
    pub writes_of_work: AtomicU32,
}

impl Clinic {
    /// Opens the records, and migrates any from release 0.1.0. If the disk is full they still
    /// open whole, with the migration waiting in the backlog.
    pub async fn open(disk: Arc<Backlog>, key: DataKey) -> Result<Self> {
        let _no_long_write = disk.long_write.lock().await;
        let clinic = Self::new(disk.clone(), key)?;
        let directory = Directory::read(clinic.store()).await?;
        *clinic.directory() = directory;
        clinic.migrate().await?;
        clinic.clear_unfinished().await?;
        Ok(clinic)
    }

    /// Empty records that are kept nowhere, for a demo.
    pub fn in_memory() -> Result<Self> {
        Self::new(Arc::new(Backlog::new(Arc::new(Memory::default()))), DataKey::generate()?)
    }

    fn new(disk: Arc<Backlog>, key: DataKey) -> Result<Self> {
        Ok(Self(Arc::new(Shared {
            store: Store { disk, key },
            session: latido_vault::random_name()?,
            directory: Mutex::default(),
            turn: tokio::sync::Mutex::default(),
            writes_of_work: AtomicU32::new(0),
        })))
    }

    /// The key that seals the records, for changing who may unlock it.
    pub fn data_key(&self) -> &DataKey {
        &self.store().key
    }

    /// What is stored at `key`.
    pub async fn get<T: Value>(&self, key: &Key<T>) -> Result<Option<Versions<T>>> {
        // A write that was begun earlier must show.
        let _turn = self.turn().await;
        let mut item = Item::default();
        for name in [&key.name].into_iter().chain(&key.joined) {
            item = item.merge(self.store().item(name).await?.unwrap_or_default());
        }
        item.read()
    }

    /// Replaces the version that is shown, and keeps any others. Writes take effect in the order
    /// in which they were begun. One that the disk refuses fails, but joins the backlog.
    pub async fn edit<T: Value>(&self, key: &Key<T>, value: &T) -> Result<()> {
        let _turn = self.turn().await;
        let mut batch = self.batch_under(&key.name).await?;
        batch.edit(key, value).await?;
        batch.commit_or_hold().await
    }

    /// As [`Self::edit`], but replaces every version: a person has chosen.
    pub async fn settle<T: Value>(&self, key: &Key<T>, value: &T) -> Result<()> {
        let _turn = self.turn().await;
        let mut batch = self.batch_under(&key.name).await?;
        batch.settle(key, value).await?;
        batch.commit_or_hold().await
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.store
    }

    pub(crate) fn directory(&self) -> MutexGuard<'_, Directory> {
        lock(&self.0.directory)
    }

    /// Waits for the writes that were begun earlier. The lock serves its waiters in order.
    pub(crate) async fn turn(&self) -> tokio::sync::MutexGuard<'_, ()> {
        self.0.turn.lock().await
    }

    pub(crate) async fn long_write(&self) -> tokio::sync::MutexGuard<'_, ()> {
        self.store().disk.long_write.lock().await
    }

    pub(crate) fn batch(&self) -> Batch<'_> {
        Batch::new(self)
    }

    /// A batch for writing `name`. Fails if what that belongs to has been deleted.
    pub(crate) async fn batch_under(&self, name: &Name) -> Result<Batch<'_>> {
        match name.parent() {
            Some(parent) if !self.store().has(&parent).await? => Err(Error::Deleted),
            _ => Ok(self.batch()),
        }
    }

    /// Each item has writers of its own, so that the items of joined records can be merged.
    pub(crate) fn writer(&self, name: &Name) -> Writer {
        Writer::from_seed(format!("{}{name}", self.0.session))
    }
}

impl PartialEq for Clinic {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
