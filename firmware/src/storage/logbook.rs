//! Numbered entries in order of writing, over `sequential-storage`. When its range is full, the
//! oldest sector's entries give way.

use core::ops::Range;

use embassy_futures::block_on;
use embedded_storage::nor_flash::NorFlash;
use embedded_storage_async::nor_flash as asynch;
use latido_protocol::monitor::Page;
use sequential_storage::{
    cache::Cache,
    queue::{QueueConfig, QueueStorage},
};
use serde::{Serialize, de::DeserializeOwned};

use super::{
    StorageError,
    journal::{Blocking, simplify},
};

const ENTRY_BYTES: usize = 64;

pub(crate) struct Logbook(pub Range<u32>);

impl Logbook {
    /// Numbers must rise. A book that is damaged beyond repair is begun again.
    pub fn append(
        &self,
        flash: &mut impl NorFlash,
        number: u32,
        entry: &impl Serialize,
    ) -> Result<(), StorageError> {
        let mut buffer = [0; ENTRY_BYTES];
        let bytes =
            postcard::to_slice(&(number, entry), &mut buffer).or(Err(StorageError::TooSmall))?;
        let pushed = self.push(flash, bytes);
        if pushed == Err(StorageError::Damaged) {
            self.clear(flash)?;
            self.push(flash, bytes)?;
        }
        pushed
    }

    /// The first entries whose numbers are above `after`. One that cannot be read is left out.
    pub fn page<T: DeserializeOwned>(
        &self,
        flash: &mut impl NorFlash,
        after: u32,
    ) -> Result<Page<T>, StorageError> {
        let mut queue = QueueStorage::new(Blocking(flash), self.config()?, Cache::new_uncached());
        let mut stored = block_on(queue.iter()).map_err(simplify)?;
        let (mut page, mut buffer) =
            (Page { entries: heapless::Vec::new(), last: after }, [0; ENTRY_BYTES]);
        while !page.entries.is_full()
            && let Some(bytes) = block_on(stored.next(&mut buffer)).map_err(simplify)?
        {
            if let Ok((number, entry)) = postcard::from_bytes::<(u32, T)>(&bytes)
                && number > page.last
            {
                page.entries.extend([entry]);
                page.last = number;
            }
        }
        Ok(page)
    }

    pub fn clear(&self, flash: &mut impl NorFlash) -> Result<(), StorageError> {
        Ok(flash.erase(self.0.start, self.0.end)?)
    }

    fn push(&self, flash: &mut impl NorFlash, bytes: &[u8]) -> Result<(), StorageError> {
        let mut queue = QueueStorage::new(Blocking(flash), self.config()?, Cache::new_uncached());
        block_on(queue.push(bytes, true)).map_err(simplify)
    }

    fn config<F: asynch::NorFlash>(&self) -> Result<QueueConfig<F>, StorageError> {
        QueueConfig::try_new(self.0.clone()).or(Err(StorageError::TooSmall))
    }
}
