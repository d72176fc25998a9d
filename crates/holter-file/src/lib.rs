//! The blocks of a `.holter` file, as specified in `docs/integrate/holter-format.md`.
//!
//! A file is only ever appended to, and each block carries its own place in time and its own
//! checksum. Recorders and computers share this code, which needs no heap. The samples in a block
//! are coded by `latido_signal::codec`.
//!
//! ```
//! use latido_holter_file::{Block, Blocks, Description, Event, Study, Writer};
//!
//! let study = Study { recorder: "H-1", ..Study::default() };
//! let mut writer = Writer::new([0; 256], &study, &[])?;
//! writer.event(&Event::Mark { at_ms: 1500 })?;
//! let file = writer.pending();
//!
//! let description = Description::find(file).expect("a description").expect("version 1");
//! assert_eq!(description.study, study);
//! let last = Blocks::new(file, description.tag).last();
//! assert_eq!(last, Some(Block::Event(Event::Mark { at_ms: 1500 })));
//! # Ok::<(), latido_holter_file::TooLong>(())
//! ```

#![cfg_attr(not(test), no_std)]

mod contents;
mod read;
mod write;

pub use contents::{Ending, Event, Person, Resumption, Run, Signal, Start, Study};
pub use read::{Block, Blocks, Description, NewerVersion};
pub use write::{TooLong, Writer};

/// The first bytes of a file.
pub const SIGNATURE: &[u8] = b"\x89HOLTER\n";
/// The longest that a block of samples may last, unless it holds a single frame.
pub const MAX_BLOCK_S: f64 = 5.0;
/// The longest block, with its framing.
pub const MAX_BLOCK_BYTES: usize = HEAD_BYTES + u16::MAX as usize + CHECK_BYTES;
/// The checksum of so many bytes at a file's end shows its recorder that the file has been read.
pub const TAIL_BYTES: usize = 1024;

const VERSION: u8 = 1;
const SYNC: [u8; 2] = [0xd3, 0x9c];
/// The sync word and the length of the body.
const HEAD_BYTES: usize = 4;
const CHECK_BYTES: usize = 4;

/// The first byte of a body.
mod kind {
    pub const DESCRIPTION: u8 = 0;
    pub const SAMPLES: u8 = 1;
    pub const EVENT: u8 = 2;
    pub const RESUMPTION: u8 = 3;
}

/// CRC-32, as in zip.
pub fn checksum(bytes: &[u8]) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}
