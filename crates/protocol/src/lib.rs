//! The link between an instrument and its programmer, as specified in `docs/integrate/protocol.md`.
//!
//! Both ends are state machines with no I/O, no clock and no heap: `handle_*` methods take input
//! and `poll_*` methods give output. [`link`] is common to every instrument, and carries the
//! messages of one of them, such as [`monitor`].

#![cfg_attr(not(test), no_std)]

mod date;
pub mod generator;
pub mod handheld;
pub mod holter;
mod identity;
pub mod link;
pub mod monitor;
pub mod oximeter;
mod pairing;
pub mod service;
pub mod stream;

pub use date::{Date, DateError};
pub use identity::{DeviceKind, Serial, SerialError};
pub use pairing::{PairingCode, PairingCodeError};

/// The version of the protocol that this crate speaks.
pub const VERSION: u8 = 1;

/// Decodes a message. Bytes after its end are ignored, so a later version may add fields there.
// Not inlined, or its copies of a message would stay on the stack while that is answered.
#[inline(never)]
pub fn decode<'a, T: serde::Deserialize<'a>>(message: &'a [u8]) -> Option<T> {
    postcard::from_bytes(message).ok()
}

/// UUIDs of the Nordic UART Service, which carries the link over Bluetooth.
pub mod gatt {
    /// The service, which an instrument advertises.
    pub const SERVICE: &str = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
    /// The characteristic that the programmer writes.
    pub const TO_DEVICE: &str = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
    /// The characteristic that the instrument notifies.
    pub const FROM_DEVICE: &str = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
}
