//! What restarted a device when nobody had asked it to.

use heapless::String;
use serde::{Deserialize, Serialize};

/// How much of the end of a source file's path is kept.
pub const FILE_BYTES: usize = 32;

/// The restarts that faults have caused in a device's whole life.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Restarts {
    /// How many.
    pub count: u32,
    /// The fault behind the latest.
    pub last: Option<Fault>,
}

/// One fault.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    /// What kind it was.
    pub cause: Cause,
    /// Where in the firmware it happened.
    pub place: Place,
}

/// The kinds of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// One of the firmware's own checks failed.
    Panic,
    /// The processor met an illegal address or instruction.
    HardFault,
    /// The firmware made no progress for too long.
    Watchdog,
    /// The processor faulted while it handled a fault, as it does when the stack overflows.
    Lockup,
}

/// A place in the firmware.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    /// The chip could not tell.
    Unknown,
    /// A line of the source.
    Source {
        /// The end of its file's path.
        file: String<FILE_BYTES>,
        /// From 1.
        line: u32,
    },
    /// The address of an instruction.
    Address(u32),
}

impl Place {
    /// Keeps as much of the end of `path` as fits.
    pub fn source(path: &str, line: u32) -> Self {
        let start = path.ceil_char_boundary(path.len().saturating_sub(FILE_BYTES));
        let file = path.get(start..).and_then(|end| end.try_into().ok());
        Self::Source { file: file.unwrap_or_default(), line }
    }
}
