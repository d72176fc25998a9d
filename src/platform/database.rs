//! Bytes by name, in IndexedDB.

use std::collections::BTreeMap;

use futures::channel::oneshot;
use idb::{DatabaseEvent, Factory, KeyRange, ObjectStore, ObjectStoreParams, Query, Transaction};
use js_sys::Uint8Array;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{IdbDatabase, IdbTransactionDurability, IdbTransactionMode, IdbTransactionOptions};

use super::exception_name;

const VERSION: u32 = 1;
const TABLE: &str = "entries";

#[derive(Debug)]
pub enum DatabaseError {
    Full,
    /// A later version of the page has upgraded it.
    Newer,
    /// With the browser's name for the cause.
    Other(String),
}

pub struct IndexedDb(IdbDatabase);

impl From<JsValue> for DatabaseError {
    fn from(error: JsValue) -> Self {
        match exception_name(&error).as_str() {
            "QuotaExceededError" => Self::Full,
            "VersionError" => Self::Newer,
            other => Self::Other(other.into()),
        }
    }
}

impl From<idb::Error> for DatabaseError {
    fn from(error: idb::Error) -> Self {
        match error {
            idb::Error::DomException(exception) => JsValue::from(exception).into(),
            idb::Error::AddFailed(cause) | idb::Error::UpdateFailed(cause) => cause.into(),
            other => Self::Other(other.to_string()),
        }
    }
}

impl IndexedDb {
    pub async fn open(name: &str) -> Result<Self, DatabaseError> {
        let mut request = Factory::new()?.open(name, Some(VERSION))?;
        request.on_upgrade_needed(|event| {
            // Should this fail, so will the first transaction, and that is reported.
            event
                .database()
                .and_then(|database| database.create_object_store(TABLE, ObjectStoreParams::new()))
                .ok();
        });
        Ok(Self(request.await?.into()))
    }

    pub async fn get(&self, name: &str) -> Result<Option<Vec<u8>>, DatabaseError> {
        Ok(to_its_end(self.table()?.get(JsValue::from(name))?).await?.as_ref().map(bytes))
    }

    /// The names that start with `prefix`, in order.
    pub async fn names(&self, prefix: &str) -> Result<Vec<String>, DatabaseError> {
        let names = to_its_end(self.table()?.get_all_keys(starting_with(prefix)?, None)?).await?;
        Ok(names.iter().filter_map(JsValue::as_string).collect())
    }

    /// The entries whose names start with `prefix`, in order of name.
    pub async fn entries(&self, prefix: &str) -> Result<Vec<(String, Vec<u8>)>, DatabaseError> {
        // One transaction, so that the values are those of these names.
        let table = self.table()?;
        let names = to_its_end(table.get_all_keys(starting_with(prefix)?, None)?);
        let values = to_its_end(table.get_all(starting_with(prefix)?, None)?);
        let names = names.await?.into_iter().map(|name| name.as_string().unwrap_or_default());
        Ok(names.zip(values.await?.iter().map(bytes)).collect())
    }

    /// Makes all of the changes or none, and returns once they are on the disk. `None` removes.
    pub async fn write(
        &self,
        changes: &BTreeMap<String, Option<Vec<u8>>>,
    ) -> Result<(), DatabaseError> {
        // By default Chrome reports a commit before the data has left the system's cache.
        let options = IdbTransactionOptions::new();
        options.set_durability(IdbTransactionDurability::Strict);
        let mode = IdbTransactionMode::Readwrite;
        let raw = self.0.transaction_with_str_and_mode_and_options(TABLE, mode, &options)?;
        let transaction = Transaction::from(raw.clone());
        let table = transaction.object_store(TABLE)?;
        let queued = changes.iter().try_for_each(|(name, change)| match change {
            Some(bytes) => table.put(&Uint8Array::from(&bytes[..]), Some(&name.into())).map(drop),
            None => table.delete(JsValue::from(name)).map(drop),
        });
        if let Err(error) = queued {
            raw.abort().ok();
            return Err(error.into());
        }
        match to_its_end(transaction).await {
            Ok(result) if result.is_committed() => Ok(()),
            _ => Err(JsValue::from(raw.error()).into()),
        }
    }

    fn table(&self) -> Result<ObjectStore, DatabaseError> {
        Ok(Transaction::from(self.0.transaction_with_str(TABLE)?).object_store(TABLE)?)
    }
}

/// A request that is dropped frees its callbacks, which the browser then calls all the same. So it
/// runs in a task of its own, even if the page that asked has been left.
fn to_its_end<T: 'static>(
    request: impl IntoFuture<Output = Result<T, idb::Error>> + 'static,
) -> impl Future<Output = Result<T, idb::Error>> {
    let (request, (sender, result)) = (request.into_future(), oneshot::channel());
    wasm_bindgen_futures::spawn_local(async move { _ = sender.send(request.await) });
    async { result.await.unwrap_or(Err(idb::Error::OneshotChannelReceiveError)) }
}

fn bytes(value: &JsValue) -> Vec<u8> {
    value.dyn_ref().map(Uint8Array::to_vec).unwrap_or_default()
}

fn starting_with(prefix: &str) -> Result<Option<Query>, DatabaseError> {
    let last = format!("{prefix}\u{FFFF}");
    Ok(Some(KeyRange::bound(&prefix.into(), &last.into(), None, None)?.into()))
}
