//! Bytes by name: in IndexedDB, or for the demo in memory alone.

use std::{cell::RefCell, collections::BTreeMap};

use idb::{DatabaseEvent, Factory, KeyRange, ObjectStore, ObjectStoreParams, Query, Transaction};
use js_sys::Uint8Array;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{IdbDatabase, IdbTransactionDurability, IdbTransactionMode, IdbTransactionOptions};

use super::exception_name;

const VERSION: u32 = 1;
const TABLE: &str = "entries";
const BATCH_ENTRIES: usize = 250;

/// A name and its bytes. Writing no bytes removes the entry.
pub type Entry = (String, Vec<u8>);

/// Each message names the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DatabaseError {
    #[error("This browser's storage is full. Free some disk space, then try again.")]
    Full,
    #[error("The data in this browser was stored by a newer Latido. Reload the page to update.")]
    Newer,
    #[error(
        "This browser would not give access to its storage ({0}). Allow this site to store data, then reload."
    )]
    Unavailable(String),
}

pub enum Database {
    Browser(IdbDatabase),
    Memory(RefCell<BTreeMap<String, Vec<u8>>>),
}

impl From<JsValue> for DatabaseError {
    fn from(error: JsValue) -> Self {
        match exception_name(&error).as_str() {
            "QuotaExceededError" => Self::Full,
            "VersionError" => Self::Newer,
            other => Self::Unavailable(other.into()),
        }
    }
}

impl From<idb::Error> for DatabaseError {
    fn from(error: idb::Error) -> Self {
        match error {
            idb::Error::DomException(exception) => JsValue::from(exception).into(),
            idb::Error::AddFailed(cause) | idb::Error::UpdateFailed(cause) => cause.into(),
            other => Self::Unavailable(other.to_string()),
        }
    }
}

impl Database {
    pub async fn open(name: &str) -> Result<Self, DatabaseError> {
        let mut request = Factory::new()?.open(name, Some(VERSION))?;
        request.on_upgrade_needed(|event| {
            // Should this fail, so will the first transaction, and that is reported.
            event
                .database()
                .and_then(|database| database.create_object_store(TABLE, ObjectStoreParams::new()))
                .ok();
        });
        Ok(Self::Browser(request.await?.into()))
    }

    pub fn in_memory() -> Self {
        Self::Memory(RefCell::default())
    }

    pub async fn get(&self, name: &str) -> Result<Option<Vec<u8>>, DatabaseError> {
        match self {
            Self::Browser(database) => {
                Ok(table(database)?.get(JsValue::from(name))?.await?.as_ref().map(bytes))
            }
            Self::Memory(map) => Ok(map.borrow().get(name).cloned()),
        }
    }

    /// The entries whose names start with `prefix`, in order of name.
    pub async fn under(&self, prefix: &str) -> Result<Vec<Entry>, DatabaseError> {
        let mut entries = Vec::new();
        self.each_under(prefix, |entry| entries.push(entry)).await.map(|()| entries)
    }

    /// As [`Self::under`], but the browser reads on while `take` works.
    pub async fn each_under(
        &self,
        prefix: &str,
        mut take: impl FnMut(Entry),
    ) -> Result<(), DatabaseError> {
        let database = match self {
            Self::Browser(database) => database,
            Self::Memory(map) => {
                let map = map.borrow();
                let found = map.range(prefix.to_owned()..last_under(prefix));
                found.for_each(|(name, bytes)| take((name.clone(), bytes.clone())));
                return Ok(());
            }
        };
        // One transaction, so that the values are those of these names.
        let table = table(database)?;
        let names = table.get_all_keys(range(prefix, &last_under(prefix))?, None)?.await?;
        let names: Vec<_> = names.iter().map(|name| name.as_string().unwrap_or_default()).collect();
        let mut batches = Vec::new();
        for names in names.chunks(BATCH_ENTRIES) {
            let values = table.get_all(range(&names[0], &names[names.len() - 1])?, None)?;
            batches.push((names, values.into_future()));
        }
        for (names, values) in batches {
            names.iter().cloned().zip(values.await?.iter().map(bytes)).for_each(&mut take);
        }
        Ok(())
    }

    /// The names that start with `prefix`, in order.
    pub async fn names(&self, prefix: &str) -> Result<Vec<String>, DatabaseError> {
        self.first_names(prefix, None).await
    }

    /// Whether any name starts with `prefix`.
    pub async fn has_any(&self, prefix: &str) -> Result<bool, DatabaseError> {
        Ok(!self.first_names(prefix, Some(1)).await?.is_empty())
    }

    /// The browser stops at `enough`, to save its time.
    async fn first_names(
        &self,
        prefix: &str,
        enough: Option<u32>,
    ) -> Result<Vec<String>, DatabaseError> {
        let Self::Browser(database) = self else {
            return Ok(self.under(prefix).await?.into_iter().map(|(name, _)| name).collect());
        };
        let range = range(prefix, &last_under(prefix))?;
        let names = table(database)?.get_all_keys(range, enough)?.await?;
        Ok(names.iter().filter_map(JsValue::as_string).collect())
    }

    /// Writes all of the entries or none, and returns once they are on the disk.
    pub async fn write(&self, entries: Vec<Entry>) -> Result<(), DatabaseError> {
        let database = match self {
            Self::Browser(database) => database,
            Self::Memory(map) => {
                map.borrow_mut().extend(entries);
                map.borrow_mut().retain(|_, bytes| !bytes.is_empty());
                return Ok(());
            }
        };
        // By default Chrome reports a commit before the data has left the system's cache.
        let options = IdbTransactionOptions::new();
        options.set_durability(IdbTransactionDurability::Strict);
        let raw = database.transaction_with_str_and_mode_and_options(
            TABLE,
            IdbTransactionMode::Readwrite,
            &options,
        )?;
        let transaction = Transaction::from(raw.clone());
        let table = transaction.object_store(TABLE)?;
        let queued = entries.into_iter().try_for_each(|(name, bytes)| match JsValue::from(name) {
            name if bytes.is_empty() => table.delete(name).map(drop),
            name => table.put(&Uint8Array::from(&bytes[..]), Some(&name)).map(drop),
        });
        if let Err(error) = queued {
            raw.abort().ok();
            return Err(error.into());
        }
        match transaction.await {
            Ok(result) if result.is_committed() => Ok(()),
            _ => Err(JsValue::from(raw.error()).into()),
        }
    }
}

fn bytes(value: &JsValue) -> Vec<u8> {
    value.dyn_ref().map(Uint8Array::to_vec).unwrap_or_default()
}

fn last_under(prefix: &str) -> String {
    format!("{prefix}\u{FFFF}")
}

fn table(database: &IdbDatabase) -> Result<ObjectStore, DatabaseError> {
    Ok(Transaction::from(database.transaction_with_str(TABLE)?).object_store(TABLE)?)
}

fn range(first: &str, last: &str) -> Result<Option<Query>, DatabaseError> {
    Ok(Some(KeyRange::bound(&first.into(), &last.into(), None, None)?.into()))
}
