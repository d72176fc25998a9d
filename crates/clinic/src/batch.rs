//! Changes that are made together or not at all. Every write goes through here.

use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;

use crate::{
    Clinic, Error, Key, PatientRecord, Result, Value,
    database::Changes,
    directory::Details,
    item::{Encoded, Item},
    name::{Class, Kind, Name},
    store::deletion_of,
};

/// A batch that reads before it writes must hold the clinic's [turn](Clinic::turn).
pub struct Batch<'a> {
    clinic: &'a Clinic,
    changes: Changes,
    len_bytes: usize,
    /// The items that the directory must learn of.
    listed: Vec<(Name, Item)>,
    /// Whether it adds to what a backup should hold of a patient.
    is_new_work: bool,
}

impl<'a> Batch<'a> {
    pub fn new(clinic: &'a Clinic) -> Self {
        Self {
            clinic,
            changes: Changes::new(),
            len_bytes: 0,
            listed: Vec::new(),
            is_new_work: false,
        }
    }

    /// How much has been put in it.
    pub fn len_bytes(&self) -> usize {
        self.len_bytes
    }

    /// Takes the changes of `later`, after its own.
    pub fn append(&mut self, mut later: Self) {
        self.changes.append(&mut later.changes);
        self.listed.append(&mut later.listed);
        self.is_new_work |= later.is_new_work;
    }

    /// Stores a piece, or an entry of this computer's own.
    pub fn put_bytes(&mut self, name: &Name, plain: &[u8]) -> Result<()> {
        let stored = self.clinic.store().stored_name(name);
        let sealed = self.clinic.store().key.seal(&stored, plain)?;
        self.len_bytes += sealed.len();
        self.changes.insert(stored, Some(sealed));
        self.is_new_work |= name.owner().is_some() && name.kind.class() != Class::Local;
        Ok(())
    }

    pub fn put_json(&mut self, name: &Name, value: &impl Serialize) -> Result<()> {
        self.put_bytes(name, &serde_json::to_vec(value)?)
    }

    pub fn remove(&mut self, name: &Name) {
        self.remove_stored(self.clinic.store().stored_name(name));
    }

    pub fn remove_stored(&mut self, stored: String) {
        self.changes.insert(stored, None);
    }

    pub fn put_item(&mut self, name: &Name, item: Item) -> Result<()> {
        if item.is_deleted() {
            self.remove(name);
            self.put_bytes(&deletion_of(name), &item.encode()?)?;
        } else {
            self.put_bytes(name, &item.encode()?)?;
        }
        if name.is_in_directory() {
            self.listed.push((name.clone(), item));
        }
        Ok(())
    }

    /// Stores an item whose name is new, and so has no history to read.
    pub fn create<T: Value>(&mut self, key: &Key<T>, value: &T) -> Result<()> {
        let writer = self.clinic.writer(&key.name);
        self.put_item(&key.name, Item::of_sole_writer(writer, 1, Encoded::of(value)?))
    }

    /// Replaces the value that is shown, and keeps any others.
    pub async fn edit<T: Value>(&mut self, key: &Key<T>, value: &T) -> Result<()> {
        let mut item = self.history(key).await?;
        item.edit(self.clinic.writer(&key.name), value)?;
        self.put_item(&key.name, item)
    }

    /// Replaces every value.
    pub async fn settle<T: Value>(&mut self, key: &Key<T>, value: &T) -> Result<()> {
        let mut item = self.history(key).await?;
        item.write(self.clinic.writer(&key.name), Encoded::of(value)?, |_| false);
        self.put_item(&key.name, item)
    }

    /// Removes an entry. An item leaves its clock, by which a later merge knows of the deletion.
    pub async fn delete(&mut self, name: &Name) -> Result<()> {
        self.remove(name);
        if name.kind.class() == Class::Item {
            let mut item = self.clinic.store().history(name).await?;
            item.delete();
            if item != Item::default() {
                self.put_item(name, item)?;
            }
        }
        name.old_name().inspect(|old| self.remove(old));
        Ok(())
    }

    /// Stores a new patient with the first thing that is filed for them. Fails if they have been
    /// deleted, so that work which was under way does not bring them back.
    pub async fn admit(&mut self, record: &PatientRecord) -> Result<()> {
        if self.clinic.directory().has(&record.id) {
            return Ok(());
        }
        let key = Details::key(&record.id);
        if self.clinic.store().has(&deletion_of(&key.name)).await? {
            return Err(Error::Deleted);
        }
        self.create(&key, &Details { origin: record.origin, patient: record.patient.clone() })
    }

    /// What comes from a backup or a migration is no new work, and calls for no new backup.
    pub fn of_old_work(self) -> Self {
        Self { is_new_work: false, ..self }
    }

    /// If this fails, nothing has changed.
    pub async fn commit(mut self) -> Result<()> {
        self.mark_new_work()?;
        // Before the write, which goes on even if this future is dropped.
        let undo = self.clinic.directory().learn(self.listed);
        let written = self.clinic.store().disk.write(&self.changes).await;
        if written.is_err() {
            self.clinic.directory().restore(undo);
        }
        written
    }

    /// If this fails, the changes still show, and wait in the backlog.
    pub async fn commit_or_hold(mut self) -> Result<()> {
        self.mark_new_work()?;
        self.clinic.directory().learn(self.listed);
        self.clinic.store().disk.write_or_hold(self.changes).await
    }

    /// As [`Self::commit`], but a full disk does not stop it: the removals then go first, and
    /// what is left waits in the backlog for the room that they free.
    pub async fn commit_removal(self) -> Result<()> {
        let disk = &self.clinic.store().disk;
        match disk.write(&self.changes).await {
            Err(Error::Full) => {
                let (removals, rest): (Changes, Changes) =
                    self.changes.into_iter().partition(|(_, change)| change.is_none());
                disk.remove(removals.into_keys()).await?;
                disk.write_or_hold(rest).await.ok();
            }
            written => written?,
        }
        self.clinic.directory().learn(self.listed);
        Ok(())
    }

    async fn history<T>(&self, key: &Key<T>) -> Result<Item> {
        let mut item = self.clinic.store().history(&key.name).await?;
        for name in &key.joined {
            item = item.merge(self.clinic.store().history(name).await?);
        }
        Ok(item)
    }

    fn mark_new_work(&mut self) -> Result<()> {
        if self.is_new_work {
            self.clinic.0.writes_of_work.fetch_add(1, Relaxed);
            self.put_json(&Kind::Changed.name(&[]), &true)?;
        }
        Ok(())
    }
}
