//! Shared by the tests of each format.

use latido_records::{Error, MemoryFiles, Recording, open};

/// Opens `content` under a name that says nothing about its format.
pub fn open_bytes(content: impl Into<Vec<u8>>) -> Result<Recording, Error> {
    open("file", &MemoryFiles::from_iter([("file", content.into())]))
}

pub fn values(recording: &Recording, channel: usize) -> Vec<Option<f64>> {
    let channel = &recording.channels[channel];
    (0..channel.len()).map(|index| channel.physical(index)).collect()
}

pub fn warnings(recording: &Recording) -> String {
    recording.warnings.iter().map(|warning| format!("{warning}\n")).collect()
}
