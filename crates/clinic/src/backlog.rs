//! Holds in memory what the disk has refused, until it takes it.
//!
//! Reads see the backlog, so a full disk hides no work. Writes wait behind it, so the disk never
//! has a change without those that came before. Only a removal may pass, since it frees room.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::{Arc, Mutex},
};

use crate::{
    Result,
    database::{Changes, Database, apply, lock},
};

/// A database, and the changes that it has yet to take. They are sealed, so it needs no key.
pub struct Backlog {
    database: Arc<dyn Database>,
    /// The oldest first. Each is written whole or not at all.
    waiting: Mutex<VecDeque<Arc<Changes>>>,
    draining: tokio::sync::Mutex<()>,
    /// Held while pieces are written ahead of their item, and while such pieces are cleared away.
    /// It is here because such a write may outlast the opening that began it.
    pub(crate) long_write: tokio::sync::Mutex<()>,
}

impl Backlog {
    /// With nothing waiting.
    pub fn new(database: Arc<dyn Database>) -> Self {
        let (waiting, draining, long_write) = Default::default();
        Self { database, waiting, draining, long_write }
    }

    /// Whether every change is on the disk.
    pub fn is_empty(&self) -> bool {
        lock(&self.waiting).is_empty()
    }

    /// Whether a study is being saved, or a backup made or restored.
    pub fn is_in_long_write(&self) -> bool {
        self.long_write.try_lock().is_err()
    }

    /// Forgets what waits, and gives whether anything did.
    pub fn abandon(&self) -> bool {
        !std::mem::take(&mut *lock(&self.waiting)).is_empty()
    }

    pub(crate) async fn get(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let held = lock(&self.waiting).iter().rev().find_map(|changes| changes.get(name).cloned());
        match held {
            Some(value) => Ok(value),
            None => self.database.get(name).await,
        }
    }

    pub(crate) async fn entries(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>> {
        let held = self.held_under(prefix);
        Ok(overlaid(self.database.entries(prefix).await?, &held))
    }

    pub(crate) async fn names(&self, prefix: &str) -> Result<Vec<String>> {
        let held = self.held_under(prefix);
        let stored = self.database.names(prefix).await?.into_iter().map(|name| (name, Vec::new()));
        Ok(overlaid(stored.collect(), &held).into_iter().map(|(name, _)| name).collect())
    }

    /// As [`Self::names`], with those that are still on the disk while their removal waits.
    pub(crate) async fn every_name(&self, prefix: &str) -> Result<Vec<String>> {
        let held = self.held_under(prefix).into_keys();
        Ok(self.database.names(prefix).await?.into_iter().chain(held).collect())
    }

    /// Puts `changes` on the disk. If that fails, it is as if they had never been made.
    pub(crate) async fn write(&self, changes: &Changes) -> Result<()> {
        self.drain().await?;
        self.database.write(changes).await
    }

    /// As [`Self::write`], but if that fails the changes wait here.
    pub(crate) async fn write_or_hold(&self, changes: Changes) -> Result<()> {
        let written = self.write(&changes).await;
        if written.is_err() {
            let mut waiting = lock(&self.waiting);
            // Each keystroke in a text replaces the one before.
            waiting.pop_back_if(|last| last.keys().all(|name| changes.contains_key(name)));
            waiting.push_back(Arc::new(changes));
        }
        written
    }

    /// Removes entries from the disk and from the backlog, without waiting for the backlog.
    pub(crate) async fn remove(&self, names: impl IntoIterator<Item = String>) -> Result<()> {
        let _only_one = self.draining.lock().await;
        let removals: Changes = names.into_iter().map(|name| (name, None)).collect();
        self.database.write(&removals).await?;
        for changes in lock(&self.waiting).iter_mut() {
            Arc::make_mut(changes).retain(|name, _| !removals.contains_key(name));
        }
        Ok(())
    }

    /// Writes what waits, as far as the disk takes it.
    pub async fn drain(&self) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let _only_one = self.draining.lock().await;
        let oldest = || lock(&self.waiting).front().cloned();
        while let Some(changes) = oldest() {
            self.database.write(&changes).await?;
            lock(&self.waiting).pop_front_if(|first| Arc::ptr_eq(first, &changes));
        }
        Ok(())
    }

    fn held_under(&self, prefix: &str) -> Changes {
        let waiting = lock(&self.waiting);
        let held = waiting.iter().flat_map(|changes| changes.iter());
        let held = held.filter(|(name, _)| name.starts_with(prefix));
        held.map(|(name, change)| (name.clone(), change.clone())).collect()
    }
}

fn overlaid(stored: Vec<(String, Vec<u8>)>, held: &Changes) -> Vec<(String, Vec<u8>)> {
    if held.is_empty() {
        return stored;
    }
    let mut entries = BTreeMap::from_iter(stored);
    apply(held, &mut entries);
    entries.into_iter().collect()
}
