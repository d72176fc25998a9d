//! A recorder's state in a clinician's words.

use jiff::{Timestamp, tz::Offset};
use latido_protocol::holter::{Outcome, RATE_HZ, StudyInfo};

use crate::ui::words;

pub fn length(frames: u32) -> String {
    words::duration((frames / RATE_HZ).into())
}

pub fn minutes(minutes: u32) -> String {
    match minutes / 60 {
        hours @ 1..=72 => format!("{hours} h"),
        0 => format!("{minutes} min"),
        hours => format!("{} days", hours / 24),
    }
}

/// By the clock of the place where it was recorded.
pub fn start(study: &StudyInfo) -> String {
    let start = study.start_local_ms.and_then(|ms| Timestamp::from_millisecond(ms).ok());
    start.map_or("Start unknown".into(), |start| words::local_time(Offset::UTC.to_datetime(start)))
}

/// Why a study ended, and whether that is a fault.
pub fn outcome(outcome: Outcome) -> (&'static str, bool) {
    match outcome {
        Outcome::Timer => ("its time was up", false),
        Outcome::Programmer => ("it was stopped from a computer", false),
        Outcome::Button => ("the recorder's button was held", false),
        Outcome::CardFull => ("the card was full", true),
        Outcome::Battery => ("the batteries ran out", true),
        Outcome::CardFailed => ("the card was pulled, or stopped answering", true),
    }
}
