//! The header of an update file, which the image follows.

use core::fmt;

use serde::{Deserialize, Serialize};

use crate::DeviceKind;

/// The magic, and the version of the format.
const START: [u8; 5] = *b"LTDU\x01";
/// The length of a [`Manifest`] in a file.
pub const MANIFEST_BYTES: usize = 45;
/// A manifest, and the maker's Ed25519 signature of its bytes.
pub const HEADER_BYTES: usize = MANIFEST_BYTES + 64;

/// A firmware's major, minor and patch numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Version(pub [u8; 3]);

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}

/// What a maker vouches for. A device can judge it before any of the image has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Manifest {
    /// The instrument that the image is for.
    pub kind: DeviceKind,
    /// The image's version.
    pub version: Version,
    /// Its length, a multiple of 4.
    pub image_bytes: u32,
    /// Its SHA-256.
    pub digest: [u8; 32],
}

impl Manifest {
    /// As it is stored and signed.
    pub fn to_bytes(&self) -> [u8; MANIFEST_BYTES] {
        let (kind, length) = ([self.kind.0], self.image_bytes.to_le_bytes());
        let parts = [&START[..], &kind, &self.version.0, &length, &self.digest];
        let mut bytes = [0; MANIFEST_BYTES];
        bytes.iter_mut().zip(parts.into_iter().flatten()).for_each(|(slot, &byte)| *slot = byte);
        bytes
    }

    /// Reads the start of a file, without checking its signature. `None` if that is not an update
    /// of this format.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let (&kind, rest) = bytes.strip_prefix(&START)?.split_first()?;
        let (&version, rest) = rest.split_first_chunk()?;
        let (&length, rest) = rest.split_first_chunk()?;
        Some(Self {
            kind: DeviceKind(kind),
            version: Version(version),
            image_bytes: u32::from_le_bytes(length),
            digest: *rest.first_chunk()?,
        })
    }
}
