//! What an instrument tells anyone about itself.

use core::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// Which instrument is at the other end, and so which messages it speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeviceKind(pub u8);

impl DeviceKind {
    /// The insertable cardiac monitor.
    pub const MONITOR: Self = Self(1);
    /// The Holter recorder.
    pub const HOLTER: Self = Self(2);
    /// The handheld ECG.
    pub const HANDHELD: Self = Self(3);
    /// The ECG generator.
    pub const GENERATOR: Self = Self(4);
    /// The pulse oximeter.
    pub const OXIMETER: Self = Self(5);
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::MONITOR => "an insertable monitor",
            Self::HOLTER => "a Holter recorder",
            Self::HANDHELD => "a handheld ECG",
            Self::GENERATOR => "an ECG generator",
            Self::OXIMETER => "a pulse oximeter",
            _ => "an instrument of an unknown kind",
        })
    }
}

type SerialText = heapless::String<{ Serial::MAX_LEN }>;

/// A device's serial number. Its alphabet makes it safe in a file name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "SerialText")]
pub struct Serial(SerialText);

/// The text is not a serial number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a serial number is 1 to 12 capital letters, digits or hyphens")]
pub struct SerialError;

impl Serial {
    /// The most characters in a serial number.
    pub const MAX_LEN: usize = 12;

    /// The serial as printed on the device's card.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<SerialText> for Serial {
    type Error = SerialError;

    fn try_from(text: SerialText) -> Result<Self, SerialError> {
        let legal = |byte: u8| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'-';
        (!text.is_empty() && text.bytes().all(legal)).then_some(Self(text)).ok_or(SerialError)
    }
}

impl FromStr for Serial {
    type Err = SerialError;

    fn from_str(text: &str) -> Result<Self, SerialError> {
        SerialText::try_from(text).map_err(|_| SerialError)?.try_into()
    }
}

impl fmt::Display for Serial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
