//! The messages that every instrument shares: its faults, its pairing code and its updates.
//!
//! Each starts with [`PREFIX`]. A device that does not know them answers as it does any unknown
//! request. The order of variants and fields is the wire format: add only at the end.

mod fault;
mod update;

pub use fault::{Cause, FILE_BYTES, Fault, Place, Restarts};
use serde::{Deserialize, Serialize};
pub use update::{HEADER_BYTES, MANIFEST_BYTES, Manifest, Version};

/// The first byte of each of these messages. No instrument's own messages start with it.
pub const PREFIX: u8 = 127;
/// The most bytes in one [`Request::WriteUpdate`].
pub const CHUNK_BYTES: usize = 1024;

/// A request or a reply, ready to be sent.
pub fn wrap<T: Serialize>(message: T) -> impl Serialize {
    (PREFIX, message)
}

/// Decodes a request or a reply. `None` if `message` is anything else.
pub fn decode<'a, T: Deserialize<'a>>(message: &'a [u8]) -> Option<T> {
    crate::decode(message.strip_prefix(&[PREFIX])?)
}

/// What a programmer can ask. Each is safe to retry, and may be answered with [`Reply::Refused`].
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Answered by [`Reply::Health`].
    Health,
    /// From now on the device takes this code, as printed, and the one that opened this connection,
    /// and no other. Then [`Reply::Done`].
    AddCode(&'a str),
    /// From now on it takes only the code that opened this connection. Then [`Reply::Done`].
    DropOtherCode,
    /// Offers the image that has this signed header. Answered by [`Reply::Received`], which is
    /// not 0 if part of the same image has come already.
    BeginUpdate(&'a [u8]),
    /// Answered by [`Reply::Received`]. Bytes for any other offset than that are ignored.
    WriteUpdate {
        /// Where in the image these bytes go.
        offset: u32,
        /// A multiple of 4, up to [`CHUNK_BYTES`].
        bytes: &'a [u8],
    },
    /// Checks the image, then [`Reply::Done`]. The device restarts into it within seconds.
    InstallUpdate,
}

/// What the device answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reply {
    /// The request was carried out.
    Done,
    /// The request was not.
    Refused(Refusal),
    /// The device's state.
    Health(Health),
    /// How many bytes of the image the device holds.
    Received(u32),
}

/// What any instrument says of itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Health {
    /// Of the image that runs.
    pub version: Version,
    /// How often a fault has restarted it.
    pub restarts: Restarts,
    /// A change of its pairing code has been begun and not finished.
    pub has_two_codes: bool,
    /// Whether it takes updates, and what became of the last.
    pub updates: Updates,
}

/// Where a device stands with updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Updates {
    /// It has no maker's key.
    Unavailable,
    /// It would take one.
    Ready,
    /// It is about to restart into a new image.
    Installing,
    /// It would take one. The last did not confirm itself, and the image before it runs again.
    RolledBack,
}

/// Why the device did not do as asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[expect(missing_docs, reason = "each message says it")]
#[non_exhaustive]
pub enum Refusal {
    #[error("The device does not know this request. Its firmware may be older than this app.")]
    Unknown,
    #[error("The device refused a malformed value. Update Latido and try again.")]
    IllegalValue,
    #[error("The device's memory failed. Try again; if it fails again, replace the device.")]
    Storage,
    #[error("This device takes no updates over its link. Use a debug probe.")]
    NoUpdates,
    #[error("This update is not signed by the device's maker. Get it again from them.")]
    BadSignature,
    #[error("This update is for another kind of instrument. Choose the file for this one.")]
    OtherInstrument,
    #[error("This update is older than what the device runs. Choose a later one.")]
    Older,
    #[error("This update is too large for the device. Ask its maker for another.")]
    TooLarge,
    #[error("The battery is too low for an update. Charge or replace it, then try again.")]
    LowBattery,
    #[error("The device is recording or about to restart. Wait for that to end, then try again.")]
    Busy,
    #[error("The device does not hold the whole update. Send it again.")]
    Incomplete,
    #[error("The update does not match its signature. Get the file again, and send that.")]
    Damaged,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(message: impl Serialize) -> Vec<u8> {
        postcard::to_slice(&wrap(message), &mut [0; 64]).unwrap().to_vec()
    }

    #[test]
    fn frozen_messages_keep_their_meaning() {
        let requests: [(Request, &[u8]); 6] = [
            (Request::Health, &[127, 0]),
            (Request::AddCode("A"), &[127, 1, 1, b'A']),
            (Request::DropOtherCode, &[127, 2]),
            (Request::BeginUpdate(&[9]), &[127, 3, 1, 9]),
            (Request::WriteUpdate { offset: 128, bytes: &[9] }, &[127, 4, 128, 1, 1, 9]),
            (Request::InstallUpdate, &[127, 5]),
        ];
        for (request, frozen) in requests {
            assert!(bytes(request) == frozen && decode(frozen) == Some(request), "{frozen:?}");
        }
        let last = Some(Fault { cause: Cause::Panic, place: Place::source("a.rs", 7) });
        let health = Health {
            version: Version([0, 2, 1]),
            restarts: Restarts { count: 3, last },
            has_two_codes: false,
            updates: Updates::RolledBack,
        };
        let replies: [(Reply, &[u8]); 4] = [
            (Reply::Done, &[127, 0]),
            (Reply::Refused(Refusal::Damaged), &[127, 1, 11]),
            (Reply::Health(health), b"\x7F\x02\0\x02\x01\x03\x01\0\x01\x04a.rs\x07\0\x03"),
            (Reply::Received(5), &[127, 3, 5]),
        ];
        for (reply, frozen) in replies {
            assert_eq!((&bytes(&reply)[..], decode(frozen)), (frozen, Some(reply)));
        }
    }
}
