//! What blocks say. The order of variants and fields is the file format: add only at the end.

use serde::{Deserialize, Serialize};

/// Whose recording it is, and when it began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Study<'a> {
    /// `None` if the recorder's clock was not set.
    pub start: Option<Start>,
    /// `None` if nobody was named.
    #[serde(borrow)]
    pub patient: Option<Person<'a>>,
    /// The recorder's serial number; empty for a converted file.
    pub recorder: &'a str,
    /// What the recorder's timer was set to.
    pub planned_s: Option<u32>,
}

/// The local clock at the first sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Start {
    /// Milliseconds since that clock showed midnight on 1 January 1970.
    pub local_ms: i64,
    /// Whether the day is known, or only the time of day.
    pub has_date: bool,
}

/// The patient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Person<'a> {
    /// The clinic's identifier.
    pub id: &'a str,
    /// The full name.
    pub name: &'a str,
    /// Year, month and day.
    pub birth_date: Option<(u16, u8, u8)>,
    /// `F`, `M` or empty.
    pub sex: &'a str,
}

/// One channel. Its physical value is `(sample - baseline) / gain`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signal<'a> {
    /// The signals of one stream share a rate, and are coded together.
    pub stream: u16,
    /// Such as `ECG 1`.
    pub label: &'a str,
    /// Such as `mV`.
    pub unit: &'a str,
    /// Samples a second.
    pub rate_hz: f64,
    /// Steps in one `unit`.
    pub gain: f64,
    /// The sample that stands for zero.
    pub baseline: f64,
}

/// Which frames a block of samples holds. A frame is one sample of each signal of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// Of which stream.
    pub stream: u16,
    /// The number of the first, counting from 0.
    pub first: u32,
    /// How many.
    pub frames: u16,
}

/// Says that a file goes on from another, which a loss of power cut short. Nobody knows how long
/// the gap between them is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Resumption {
    /// The number in the earlier file's name.
    pub number: u16,
    /// The earlier file's tag.
    pub tag: u32,
}

/// Anything but coded samples. Times count from the first sample.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each variant documents its fields")]
pub enum Event<'a> {
    /// The patient pressed the button.
    Mark { at_ms: u32 },
    /// An electrode of the signal with this number had no contact. A long span comes in pieces
    /// that touch, so that none depends on a later block.
    LeadOff { signal: u16, from_ms: u32, to_ms: u32 },
    /// An annotation, with its WFDB mnemonic if it has one.
    Note { t_s: f64, duration_s: Option<f64>, symbol: Option<char>, text: &'a str },
    /// One sample of a stream that has one signal, and is too slow to be worth coding.
    Sample { stream: u16, index: u32, value: i32 },
    /// A stream has ended after so many frames.
    Length { stream: u16, frames: u32 },
    /// The file is whole.
    End { ending: Ending },
    /// How far the clock of [`Start`] was ahead of UTC.
    TimeZone { utc_offset_min: i16 },
}

/// Why a recording ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    /// There was no more to write.
    Complete,
    /// The planned time was up.
    Timer,
    /// The button was held.
    Button,
    /// A programmer stopped it.
    Programmer,
    /// The card had no more room.
    CardFull,
    /// The battery was nearly empty.
    Battery,
}
