//! Seals and opens entries by name. The layout is in `docs/integrate/storage.md`.

use std::sync::Arc;

use latido_vault::DataKey;
use serde::de::DeserializeOwned;

use crate::{
    Error, Found, Result,
    backlog::Backlog,
    error::unless_damaged,
    id::digest,
    item::Item,
    name::{Kind, Name},
};

pub struct Store {
    pub disk: Arc<Backlog>,
    pub key: DataKey,
}

impl Store {
    /// The name in the database, where its text is encrypted.
    pub fn stored_name(&self, name: &Name) -> String {
        self.key.stored_name(&name.to_string())
    }

    /// `None` for a name that this release does not know.
    pub fn name_of(&self, stored: &str) -> Option<Name> {
        Name::parse(&self.key.portable_name(stored))
    }

    pub async fn get(&self, name: &Name) -> Result<Option<Vec<u8>>> {
        let name = self.stored_name(name);
        let sealed = self.disk.get(&name).await?;
        Ok(sealed.map(|sealed| self.key.open(&name, &sealed)).transpose()?)
    }

    pub async fn get_json<T: DeserializeOwned>(&self, name: &Name) -> Result<Option<T>> {
        Ok(self.get(name).await?.map(|plain| serde_json::from_slice(&plain)).transpose()?)
    }

    /// Whether there is such an entry, sound or not.
    pub async fn has(&self, name: &Name) -> Result<bool> {
        Ok(self.disk.get(&self.stored_name(name)).await?.is_some())
    }

    /// `None` if there is none, or it has been deleted.
    pub async fn item(&self, name: &Name) -> Result<Option<Item>> {
        self.get(name).await?.map(Item::decode).transpose()
    }

    /// What a write or a merge builds on: the item, or else its deletion, or else nothing.
    pub async fn history(&self, name: &Name) -> Result<Item> {
        if let Some(item) = unless_damaged(self.item(name).await)? {
            return Ok(item);
        }
        Ok(unless_damaged(self.item(&deletion_of(name)).await)?.unwrap_or_default())
    }

    /// The names of the folder's kind that are in it.
    pub async fn names(&self, folder: &Name) -> Result<Vec<Name>> {
        let stored = self.disk.names(&self.stored_name(folder)).await?;
        let names = stored.iter().filter_map(|name| self.name_of(name));
        Ok(names.filter(|name| name.kind == folder.kind).collect())
    }

    /// Every entry in the folder, of whatever kind, as `read` makes it.
    pub async fn list<T>(
        &self,
        folder: &Name,
        mut read: impl FnMut(Name, Vec<u8>) -> Result<T>,
    ) -> Result<Found<T>> {
        let mut found = Found::default();
        for (stored, sealed) in self.disk.entries(&self.stored_name(folder)).await? {
            let plain = self.key.open(&stored, &sealed).ok();
            let entry = self.name_of(&stored).zip(plain).ok_or(Error::Damaged);
            found.note(entry.and_then(|(name, plain)| read(name, plain)))?;
        }
        Ok(found)
    }
}

/// A deletion is kept under a hash, so that not even the name of what was deleted is left.
pub fn deletion_of(name: &Name) -> Name {
    Kind::Deletion.name(&[&hex::encode(digest(name.to_string()))])
}
