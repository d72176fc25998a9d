//! Gives the clinic's records the browser's database to live in.

use futures::{FutureExt, TryFutureExt};
use latido_clinic::{Changes, Database, Error, Reply};
use send_wrapper::SendWrapper;

use crate::platform::database::{DatabaseError, IndexedDb};

const NAME: &str = "latido";

pub struct BrowserDatabase(SendWrapper<IndexedDb>);

impl BrowserDatabase {
    pub async fn open() -> Result<Self, Error> {
        Ok(Self(SendWrapper::new(IndexedDb::open(NAME).await.map_err(convert)?)))
    }
}

impl Database for BrowserDatabase {
    fn get<'a>(&'a self, name: &'a str) -> Reply<'a, Option<Vec<u8>>> {
        self.0.get(name).map_err(convert).boxed_local()
    }

    fn names<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<String>> {
        self.0.names(prefix).map_err(convert).boxed_local()
    }

    fn entries<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<(String, Vec<u8>)>> {
        self.0.entries(prefix).map_err(convert).boxed_local()
    }

    fn write<'a>(&'a self, changes: &'a Changes) -> Reply<'a, ()> {
        self.0.write(changes).map_err(convert).boxed_local()
    }
}

fn convert(error: DatabaseError) -> Error {
    match error {
        DatabaseError::Full => Error::Full,
        DatabaseError::Newer => Error::Newer,
        DatabaseError::Other(cause) => Error::Unavailable(cause),
    }
}
