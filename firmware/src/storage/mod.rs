//! What lives in flash, as laid out in `docs/storage.md`. Each part owns a range of one chip, and
//! borrows the chip for each operation.

pub(crate) mod archive;
pub(crate) mod journal;
pub(crate) mod logbook;

use embedded_storage::nor_flash::NorFlashError;

/// Why flash could not be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StorageError {
    /// The chip reported a failure.
    #[error("the flash memory failed")]
    Flash,
    /// What was read is not what was written.
    #[error("stored data is damaged")]
    Damaged,
    /// The chip cannot hold the journal, the logbooks and two recordings.
    #[error("the flash memory is too small")]
    TooSmall,
}

impl<E: NorFlashError> From<E> for StorageError {
    fn from(_: E) -> Self {
        Self::Flash
    }
}
