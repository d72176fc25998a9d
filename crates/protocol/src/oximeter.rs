//! The pulse oximeter's messages, as specified in `docs/use/oximeter.md`. Every request is safe to retry.

use serde::{Deserialize, Serialize};

use crate::stream::Block;

/// Frames a second.
pub const RATE_HZ: u32 = 400;

/// From the programmer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request {
    /// Answered by [`Reply::Status`].
    Status,
    /// Starts or stops [`Reply::Samples`] on this connection. Answered by [`Reply::Status`].
    Stream(bool),
    /// Checks the probe, which interrupts the samples. Answered by [`Reply::Status`] at once, so
    /// ask again for the result.
    TestProbe,
}

/// From the oximeter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to box samples on")]
pub enum Reply {
    /// The request is unknown or malformed.
    Unknown,
    /// The oximeter's state.
    Status(Status),
    /// Comes unasked. Each pair of values is a [`Frame`].
    Samples(Block),
}

/// The oximeter's state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    /// The red LED's current.
    pub red_ua: u16,
    /// The infrared LED's current.
    pub infrared_ua: u16,
    /// The amplifier's feedback resistor.
    pub gain_kohm: u16,
    /// What the last check of the probe found.
    pub faults: Faults,
    /// Whether a check is under way.
    pub is_testing: bool,
    /// Whether the front end fails to answer.
    pub is_silent: bool,
}

/// One period of the front end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    /// Counts of the 22-bit converter, less those of ambient light. The DC level is intact.
    Light {
        /// At 660 nm.
        red: i32,
        /// At 940 nm.
        infrared: i32,
    },
    /// No measurement.
    Blank(Blank),
}

/// Why a [`Frame`] holds no light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    /// It was missed, or the gain was changing, or the probe was being checked.
    Skipped,
    /// So much light gets through that the probe must be empty.
    NoFinger,
    /// No light gets through.
    NoLight,
    /// The amplifier was at its limit.
    Clipped,
    /// See [`Status::faults`] and [`Status::is_silent`].
    Fault,
}

/// Stands in place of red, with the reason in place of infrared.
const BLANK: i32 = i32::MIN;

impl From<Frame> for [i32; 2] {
    fn from(frame: Frame) -> Self {
        match frame {
            Frame::Light { red, infrared } => [red, infrared],
            Frame::Blank(why) => [BLANK, why as i32],
        }
    }
}

impl From<[i32; 2]> for Frame {
    fn from(values: [i32; 2]) -> Self {
        match values {
            [BLANK, 1] => Self::Blank(Blank::NoFinger),
            [BLANK, 2] => Self::Blank(Blank::NoLight),
            [BLANK, 3] => Self::Blank(Blank::Clipped),
            [BLANK, 4] => Self::Blank(Blank::Fault),
            [BLANK, _] => Self::Blank(Blank::Skipped),
            [red, infrared] => Self::Light { red, infrared },
        }
    }
}

/// The AFE4400's 13 fault flags, as its diagnostics register holds them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Faults(pub u16);

impl Faults {
    /// What each flag means, from bit 0.
    pub const MESSAGES: [&str; 13] = [
        "The detector's positive wire is shorted to a wire of the lights.",
        "The detector's negative wire is shorted to a wire of the lights.",
        "The detector's positive wire is shorted to ground.",
        "The detector's negative wire is shorted to ground.",
        "The detector is short-circuited.",
        "The detector is not connected.",
        "The lights' negative wire is shorted to ground.",
        "The lights' positive wire is shorted to ground.",
        "The lights are short-circuited.",
        "The red light is not connected.",
        "The infrared light is not connected.",
        "The probe's lights failed their check.",
        "The probe's detector failed its check.",
    ];
    /// What a probe that is not plugged in gives: everything open, and both summary flags.
    pub const UNPLUGGED: Self = Self(1 << 5 | 1 << 9 | 1 << 10 | 1 << 11 | 1 << 12);

    /// Whether any flag is set.
    pub fn any(self) -> bool {
        self.0 != 0
    }

    /// A sentence for each flag that is set.
    pub fn messages(self) -> impl Iterator<Item = &'static str> {
        let flagged = Self::MESSAGES.into_iter().enumerate();
        flagged.filter(move |(bit, _)| self.0 >> bit & 1 == 1).map(|(_, message)| message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode;

    #[test]
    fn frozen_messages_keep_their_meaning() {
        assert_eq!(decode(&[0]), Some(Request::Status));
        assert_eq!(decode(&[1, 1]), Some(Request::Stream(true)));
        assert_eq!(decode(&[2]), Some(Request::TestProbe));
        let status = Status {
            red_ua: 300,
            infrared_ua: 2,
            gain_kohm: 100,
            faults: Faults(0x20),
            is_testing: true,
            is_silent: false,
        };
        assert_eq!(decode(&[1, 0xAC, 2, 2, 100, 0x20, 1, 0]), Some(Reply::Status(status)));

        let samples = [2, 7, 4, 10, 12, 0xFF, 0xFF, 0xFF, 0xFF, 0x0F, 2];
        let Some(Reply::Samples(block)) = decode(&samples) else { panic!("not samples") };
        let frames: Vec<Frame> = block.frames().iter().map(|&values| values.into()).collect();
        assert_eq!(block.first, 7);
        assert_eq!(frames, [Frame::Light { red: 5, infrared: 6 }, Frame::Blank(Blank::NoFinger)]);
    }

    #[test]
    fn every_blank_comes_back() {
        use Blank::*;
        for frame in [Skipped, NoFinger, NoLight, Clipped, Fault].map(Frame::Blank) {
            assert_eq!(Frame::from(<[i32; 2]>::from(frame)), frame);
        }
    }
}
