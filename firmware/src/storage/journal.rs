//! Small values that are replaced whole or not at all, over `sequential-storage`.

use core::ops::Range;

use embassy_futures::block_on;
use embedded_storage::nor_flash::{ErrorType, NorFlash};
use embedded_storage_async::nor_flash as asynch;
use sequential_storage::{
    cache::Cache,
    map::{MapConfig, MapStorage},
};
use serde::{Serialize, de::DeserializeOwned};

use super::StorageError;

/// Room for the longest entry, a patient's details in four-byte characters.
const ENTRY_BYTES: usize = 1152;

/// A kind of value in the journal. A new layout takes a new key, and so is a new version.
pub(crate) trait Entry: Serialize + DeserializeOwned {
    const KEY: u8;
}

pub(crate) struct Journal {
    range: Range<u32>,
}

impl Journal {
    pub fn new(range: Range<u32>) -> Self {
        Self { range }
    }

    /// `None` if it was never stored.
    pub fn load<T: Entry>(&self, flash: &mut impl NorFlash) -> Result<Option<T>, StorageError> {
        let mut buffer = [0; ENTRY_BYTES];
        let mut map = MapStorage::new(Blocking(flash), self.config()?, Cache::new_uncached());
        let bytes: Option<&[u8]> =
            block_on(map.fetch_item(&mut buffer, &T::KEY)).map_err(simplify)?;
        bytes.map(postcard::from_bytes).transpose().map_err(|_| StorageError::Damaged)
    }

    pub fn store<T: Entry>(
        &self,
        flash: &mut impl NorFlash,
        value: &T,
    ) -> Result<(), StorageError> {
        let (mut encoded, mut buffer) = ([0; ENTRY_BYTES], [0; ENTRY_BYTES]);
        let bytes: &[u8] =
            postcard::to_slice(value, &mut encoded).map_err(|_| StorageError::TooSmall)?;
        let mut map = MapStorage::new(Blocking(flash), self.config()?, Cache::new_uncached());
        block_on(map.store_item(&mut buffer, &T::KEY, &bytes)).map_err(simplify)
    }

    /// Erases every entry: the only way on from damage beyond repair.
    pub fn format(&self, flash: &mut impl NorFlash) -> Result<(), StorageError> {
        Ok(flash.erase(self.range.start, self.range.end)?)
    }

    fn config<F: asynch::NorFlash>(&self) -> Result<MapConfig<F>, StorageError> {
        MapConfig::try_new(self.range.clone()).map_err(|_| StorageError::TooSmall)
    }
}

pub(super) fn simplify<E>(error: sequential_storage::Error<E>) -> StorageError {
    match error {
        sequential_storage::Error::Storage { .. } => StorageError::Flash,
        _ => StorageError::Damaged,
    }
}

/// Lends a blocking chip to `sequential-storage`, which is async. Its futures are ready at once.
pub(super) struct Blocking<'a, F>(pub &'a mut F);

impl<F: ErrorType> ErrorType for Blocking<'_, F> {
    type Error = F::Error;
}

impl<F: NorFlash> asynch::ReadNorFlash for Blocking<'_, F> {
    const READ_SIZE: usize = F::READ_SIZE;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        self.0.read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<F: NorFlash> asynch::NorFlash for Blocking<'_, F> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = F::ERASE_SIZE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), F::Error> {
        self.0.erase(from, to)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), F::Error> {
        self.0.write(offset, bytes)
    }
}
