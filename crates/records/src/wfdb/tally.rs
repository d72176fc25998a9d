//! Counts a record's samples as its signal files are read.

use std::collections::BTreeSet;

use crate::{Error, limits};

/// A header may list one file any number of times. What that adds is only claimed, as a gap is, and
/// has the same limit.
pub(super) struct Tally<'a> {
    header: &'a str,
    files: BTreeSet<String>,
    /// The most that the different files can hold.
    capacity: u64,
    pub samples: u64,
}

impl<'a> Tally<'a> {
    pub fn new(header: &'a str) -> Self {
        Self { header, files: BTreeSet::new(), capacity: 0, samples: 0 }
    }

    /// Notes that `samples` came from `file`, which is `bytes` long.
    pub fn add(&mut self, file: &str, bytes: u64, samples: u64) -> Result<(), Error> {
        if self.files.insert(file.replace("./", "").to_lowercase()) {
            self.capacity += samples.max(bytes);
        }
        self.samples += samples;
        limits::check_size(self.header, self.samples, 0)?;
        let repeated = self.samples.saturating_sub(self.capacity);
        limits::check_size(self.header, self.capacity.min(self.samples), repeated)
            .map_err(|_| Error::too_large(self.header, format!("it lists {file} over and over")))
    }
}
