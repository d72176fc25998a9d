//! Where the bytes go: IndexedDB in the app, and memory in the demos and the tests.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use futures::{FutureExt, future::LocalBoxFuture};

use crate::Result;

/// New values by name. `None` removes the entry.
pub type Changes = BTreeMap<String, Option<Vec<u8>>>;
/// What a [`Database`] answers with.
pub type Reply<'a, T> = LocalBoxFuture<'a, Result<T>>;

/// Bytes by name. It sees only sealed values, and gives no meaning to a name.
pub trait Database: Send + Sync {
    /// The value of one entry.
    fn get<'a>(&'a self, name: &'a str) -> Reply<'a, Option<Vec<u8>>>;

    /// The names that start with `prefix`, in order.
    fn names<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<String>>;

    /// The entries whose names start with `prefix`, in order of name.
    fn entries<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<(String, Vec<u8>)>>;

    /// Makes all of the changes or none, and answers once they are on the disk. Writes take effect
    /// in the order in which they were begun, even if the reply is dropped.
    fn write<'a>(&'a self, changes: &'a Changes) -> Reply<'a, ()>;
}

/// A database that lasts as long as the value does.
#[derive(Default)]
pub struct Memory(Mutex<BTreeMap<String, Vec<u8>>>);

impl Memory {
    fn under<T>(&self, prefix: &str, pick: impl Fn(&String, &Vec<u8>) -> T) -> Vec<T> {
        let entries = lock(&self.0);
        let found = entries.range(prefix.to_owned()..);
        let found = found.take_while(|(name, _)| name.starts_with(prefix));
        found.map(|(name, value)| pick(name, value)).collect()
    }
}

impl FromIterator<(String, Vec<u8>)> for Memory {
    fn from_iter<I: IntoIterator<Item = (String, Vec<u8>)>>(entries: I) -> Self {
        Self(Mutex::new(entries.into_iter().collect()))
    }
}

impl Database for Memory {
    fn get<'a>(&'a self, name: &'a str) -> Reply<'a, Option<Vec<u8>>> {
        ready(lock(&self.0).get(name).cloned())
    }

    fn names<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<String>> {
        ready(self.under(prefix, |name, _| name.clone()))
    }

    fn entries<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<(String, Vec<u8>)>> {
        ready(self.under(prefix, |name, value| (name.clone(), value.clone())))
    }

    fn write<'a>(&'a self, changes: &'a Changes) -> Reply<'a, ()> {
        apply(changes, &mut lock(&self.0));
        ready(())
    }
}

fn ready<'a, T: 'a>(value: T) -> Reply<'a, T> {
    std::future::ready(Ok(value)).boxed_local()
}

/// Makes `changes` to `entries`.
pub(crate) fn apply<'a>(
    changes: impl IntoIterator<Item = (&'a String, &'a Option<Vec<u8>>)>,
    entries: &mut BTreeMap<String, Vec<u8>>,
) {
    for (name, change) in changes {
        match change {
            Some(value) => entries.insert(name.clone(), value.clone()),
            None => entries.remove(name),
        };
    }
}

/// No code that holds one of this crate's locks can leave its value half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
