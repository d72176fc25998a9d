//! Numbered values in order of writing, one to a cell. When the ring is full, its oldest sector
//! gives way. It serves as a logbook, and as a journal of which only the newest value counts.

use core::{marker::PhantomData, ops::Range};

use embedded_storage::nor_flash::NorFlash;
use latido_protocol::monitor::Page;
use serde::{Serialize, de::DeserializeOwned};

use super::{SECTOR_BYTES, StorageError, address_of, cell, erase};

/// `CELL` is the longest `T` and 10 bytes more.
#[derive(Clone)]
pub(crate) struct Ring<T, const CELL: usize> {
    /// Two at least, so that the newest value is never in the one being erased.
    sectors: Range<u16>,
    /// Which cell holds the newest value.
    newest: Option<u32>,
    last_number: u32,
    values: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned, const CELL: usize> Ring<T, CELL> {
    const CELLS_A_SECTOR: u32 = SECTOR_BYTES / CELL as u32;

    pub fn mount(flash: &mut impl NorFlash, sectors: Range<u16>) -> Result<Self, StorageError> {
        let mut ring = Self { sectors, newest: None, last_number: 0, values: PhantomData };
        for place in 0..ring.cells() {
            if let Some(number) = cell::read::<CELL, u32>(flash, ring.address(place))?
                && number > ring.last_number
            {
                (ring.newest, ring.last_number) = (Some(place), number);
            }
        }
        Ok(ring)
    }

    /// The highest number that has been used, or 0.
    pub fn last_number(&self) -> u32 {
        self.last_number
    }

    /// `None` if there has never been one.
    pub fn newest(&self, flash: &mut impl NorFlash) -> Result<Option<T>, StorageError> {
        let Some(place) = self.newest else { return Ok(None) };
        self.get(flash, place)?.map(|(_, value)| Some(value)).ok_or(StorageError::Damaged)
    }

    /// Adds a value under the next number.
    pub fn push(&mut self, flash: &mut impl NorFlash, value: &T) -> Result<(), StorageError> {
        self.push_as(flash, self.last_number.saturating_add(1), value)
    }

    /// Numbers must rise.
    pub fn push_as(
        &mut self,
        flash: &mut impl NorFlash,
        number: u32,
        value: &T,
    ) -> Result<(), StorageError> {
        // Spent even if the write fails, as it may have got through all the same.
        self.last_number = number;
        let place = self.next_blank(flash)?;
        cell::write::<CELL>(flash, self.address(place), &(number, value))?;
        self.newest = Some(place);
        Ok(())
    }

    /// The first values whose numbers are above `after`.
    pub fn page(&self, flash: &mut impl NorFlash, after: u32) -> Result<Page<T>, StorageError> {
        let mut page = Page { entries: heapless::Vec::new(), last: after };
        let Some(newest) = self.newest else { return Ok(page) };
        let oldest = (newest + 1).next_multiple_of(Self::CELLS_A_SECTOR);
        for first in (oldest..oldest + self.cells()).step_by(Self::CELLS_A_SECTOR as usize) {
            let last = first + Self::CELLS_A_SECTOR - 1;
            if self.get(flash, last)?.is_some_and(|(number, _)| number <= after) {
                continue;
            }
            for place in first..=last {
                if let Some((number, value)) = self.get(flash, place)?
                    && number > page.last
                {
                    if page.entries.push(value).is_err() {
                        return Ok(page);
                    }
                    page.last = number;
                }
            }
        }
        Ok(page)
    }

    pub fn clear(&mut self, flash: &mut impl NorFlash) -> Result<(), StorageError> {
        self.sectors.clone().try_for_each(|sector| erase(flash, sector))?;
        self.newest = None;
        Ok(())
    }

    /// Passes over cells that a loss of power has torn, and erases a sector on entering it.
    fn next_blank(&self, flash: &mut impl NorFlash) -> Result<u32, StorageError> {
        let mut place = self.newest.map_or(0, |newest| newest + 1);
        while !place.is_multiple_of(Self::CELLS_A_SECTOR) {
            let mut bytes = [0; CELL];
            flash.read(self.address(place), &mut bytes)?;
            if cell::is_blank(&bytes) {
                return Ok(place);
            }
            place += 1;
        }
        erase(flash, self.sector(place))?;
        Ok(place % self.cells())
    }

    fn get(&self, flash: &mut impl NorFlash, place: u32) -> Result<Option<(u32, T)>, StorageError> {
        cell::read::<CELL, _>(flash, self.address(place))
    }

    fn cells(&self) -> u32 {
        self.sectors.len() as u32 * Self::CELLS_A_SECTOR
    }

    /// Places go round the ring.
    fn sector(&self, place: u32) -> u16 {
        self.sectors.start + (place % self.cells() / Self::CELLS_A_SECTOR) as u16
    }

    fn address(&self, place: u32) -> u32 {
        address_of(self.sector(place)) + place % Self::CELLS_A_SECTOR * CELL as u32
    }
}
