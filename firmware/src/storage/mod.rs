//! What lives in flash, as laid out in `docs/integrate/storage.md`. Each part owns a range of one chip, and
//! borrows the chip for each operation.
//!
//! A write or an erase that loses power may leave any of its bits undone. So no word is written
//! twice, nothing is believed without its CRC, and a sector is erased just before it is used,
//! however blank it looks.

pub(crate) mod archive;
mod cell;
pub(crate) mod ring;
#[cfg(test)]
pub(crate) mod test_chip;

use embedded_storage::nor_flash::{NorFlash, NorFlashError};

pub(crate) const SECTOR_BYTES: u32 = 4096;
const WORD_BYTES: usize = 4;
const ERASED: u8 = 0xFF;

/// Why flash could not be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StorageError {
    /// The chip reported a failure.
    #[error("the flash memory failed")]
    Flash,
    /// What was read is not what was written.
    #[error("stored data is damaged")]
    Damaged,
    /// The chip cannot hold the journals, the logbooks and two recordings.
    #[error("the flash memory is too small")]
    TooSmall,
}

impl<E: NorFlashError> From<E> for StorageError {
    fn from(_: E) -> Self {
        Self::Flash
    }
}

fn address_of(sector: u16) -> u32 {
    u32::from(sector) * SECTOR_BYTES
}

fn erase<F: NorFlash>(flash: &mut F, sector: u16) -> Result<(), StorageError> {
    const {
        assert!(F::READ_SIZE == 1 && WORD_BYTES.is_multiple_of(F::WRITE_SIZE));
        assert!((SECTOR_BYTES as usize).is_multiple_of(F::ERASE_SIZE));
    }
    Ok(flash.erase(address_of(sector), address_of(sector) + SECTOR_BYTES)?)
}

fn read<const BYTES: usize>(
    flash: &mut impl NorFlash,
    address: u32,
) -> Result<[u8; BYTES], StorageError> {
    let mut bytes = [0; BYTES];
    flash.read(address, &mut bytes)?;
    Ok(bytes)
}
