//! What can go wrong with the records.

use latido_vault::backup::BackupError;
use latido_worker::AssemblyError;

/// Why the records could not be read or written. Each message names the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("This browser's storage is full. Free some disk space, then try again.")]
    Full,
    #[error("The data in this browser was stored by a newer Latido. Reload the page to update.")]
    Newer,
    #[error(
        "This browser would not give access to its storage ({0}). Allow this site to store data, then reload."
    )]
    Unavailable(String),
    #[error("Stored data failed its integrity check. Restore a backup to mend it.")]
    Damaged,
    #[error("This has been deleted since it was opened. Look for it under its patient.")]
    Deleted,
    #[error("Simulated and real patients never share a record. Choose another patient.")]
    MixedOrigins,
    #[error(
        "Something of this patient's is waiting for the archive. Send or withdraw it on the Archive page first."
    )]
    Queued,
    #[error("The file could not be read. Copy it to this computer, and try again.")]
    UnreadableFile,
    #[error(transparent)]
    Vault(latido_vault::Error),
    #[error(transparent)]
    Backup(#[from] BackupError),
    #[error(transparent)]
    Samples(#[from] AssemblyError),
}

/// The result of any work on the records.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl From<latido_vault::Error> for Error {
    fn from(error: latido_vault::Error) -> Self {
        match error {
            latido_vault::Error::Damaged => Self::Damaged,
            other => Self::Vault(other),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(_: serde_json::Error) -> Self {
        Self::Damaged
    }
}

/// Counts a damaged entry as absent, so that the rest can be used and a backup can mend it.
pub(crate) fn unless_damaged<T>(read: Result<Option<T>>) -> Result<Option<T>> {
    match read {
        Err(Error::Damaged) => Ok(None),
        other => other,
    }
}

/// What could be read of a list. One damaged entry does not hide the rest.
#[derive(Clone, Debug, PartialEq)]
pub struct Found<T> {
    /// The entries that were read.
    pub items: Vec<T>,
    /// How many were not.
    pub unreadable: usize,
}

impl<T> Default for Found<T> {
    fn default() -> Self {
        Self { items: Vec::new(), unreadable: 0 }
    }
}

impl<T> Found<T> {
    /// Adds the items of `other`, as `convert` makes them, and its count of damage.
    pub fn add<U>(&mut self, other: Found<U>, convert: impl FnMut(U) -> T) {
        self.items.extend(other.items.into_iter().map(convert));
        self.unreadable += other.unreadable;
    }

    /// Adds an item, or counts it as unreadable. Any other failure is passed on.
    pub fn note(&mut self, read: Result<T>) -> Result<()> {
        match read {
            Ok(item) => self.items.push(item),
            Err(Error::Damaged) => self.unreadable += 1,
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
