//! Gives an item's bytes a type.

use serde::{Serialize, de::DeserializeOwned};

use crate::{
    Error, Result,
    item::{Encoded, Item, Writer},
};

/// A type that is stored in items.
pub trait Value: Clone + PartialEq + Serialize + DeserializeOwned {
    /// Raise this when the format changes, and read the earlier ones in [`Self::decode`].
    const VERSION: u8 = 1;

    /// The bytes of the present version.
    fn encode(&self) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(self)?)
    }

    /// Reads any version up to the present one.
    fn decode(_version: u8, bytes: &[u8]) -> Result<Self> {
        Ok(serde_json::from_slice(bytes)?)
    }

    /// Whether nobody could want `other`, which was written apart from this, once they have this.
    fn outranks(&self, _other: &Self) -> bool {
        false
    }
}

/// A value, with any that were written without seeing it, for a person to choose from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Versions<T> {
    /// The one that is shown and edited.
    pub shown: T,
    /// Usually none.
    pub others: Vec<T>,
}

impl<T> Versions<T> {
    /// Every version, from the one that is shown.
    pub fn into_all(self) -> impl Iterator<Item = T> {
        std::iter::once(self.shown).chain(self.others)
    }
}

impl Encoded {
    pub fn of<T: Value>(value: &T) -> Result<Self> {
        Ok(Self { version: T::VERSION, bytes: value.encode()? })
    }

    fn read<T: Value>(&self) -> Result<T> {
        if self.version > T::VERSION {
            return Err(Error::Newer);
        }
        T::decode(self.version, &self.bytes)
    }
}

impl Item {
    /// `None` if it is deleted.
    pub fn read<T: Value>(&self) -> Result<Option<Versions<T>>> {
        let mut kept: Vec<T> = Vec::new();
        for encoded in self.values() {
            let value: T = encoded.read()?;
            if !kept.iter().any(|other| *other == value || other.outranks(&value)) {
                kept.retain(|other| !value.outranks(other));
                kept.push(value);
            }
        }
        let mut kept = kept.into_iter();
        Ok(kept.next().map(|shown| Versions { shown, others: kept.collect() }))
    }

    /// The value that is shown. The item must not be deleted.
    pub fn shown<T: Value>(&self) -> Result<T> {
        Ok(self.read()?.ok_or(Error::Damaged)?.shown)
    }

    /// Replaces the value that is shown. The others stay, since nobody has chosen yet.
    pub fn edit<T: Value>(&mut self, writer: Writer, value: &T) -> Result<()> {
        let others = match self.values().nth(1) {
            Some(_) => self.read::<T>()?.map(|versions| versions.others).unwrap_or_default(),
            None => Vec::new(),
        };
        if self.values().any(|old| old.version > T::VERSION) {
            return Err(Error::Newer);
        }
        let is_other = |old: &Encoded| {
            !others.is_empty() && old.read().is_ok_and(|old: T| others.contains(&old))
        };
        self.write(writer, Encoded::of(value)?, is_other);
        Ok(())
    }
}
