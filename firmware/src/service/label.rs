//! What an image says of itself, so that a signed update cannot misname its instrument or version.

use latido_protocol::{DeviceKind, service::Version};

const MARK: [u8; 12] = *b"Latido image";

/// This firmware's version.
pub const VERSION: Version = Version([
    number(env!("CARGO_PKG_VERSION_MAJOR")),
    number(env!("CARGO_PKG_VERSION_MINOR")),
    number(env!("CARGO_PKG_VERSION_PATCH")),
]);

const fn number(digits: &str) -> u8 {
    match u8::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => panic!("each part of the version must fit a byte"),
    }
}

/// Bytes that each image holds once, anywhere: a mark, the instrument's kind and the version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub [u8; 16]);

impl Label {
    /// For an image of this kind and version.
    pub const fn new(kind: DeviceKind, Version(version): Version) -> Self {
        let mut bytes = [0; 16];
        let (mark, rest) = bytes.split_at_mut(MARK.len());
        mark.copy_from_slice(&MARK);
        rest.copy_from_slice(&[kind.0, version[0], version[1], version[2]]);
        Self(bytes)
    }

    /// `None` unless `image` holds exactly one.
    pub fn find(image: &[u8]) -> Option<Self> {
        let mut found = image.array_windows().filter(|bytes| bytes.starts_with(&MARK));
        found.next().filter(|_| found.next().is_none()).map(|&bytes| Self(bytes))
    }

    /// The instrument that the image is for.
    pub fn kind(&self) -> DeviceKind {
        DeviceKind(self.0[MARK.len()])
    }

    /// The image's version.
    pub fn version(&self) -> Version {
        let [.., major, minor, patch] = self.0;
        Version([major, minor, patch])
    }
}
