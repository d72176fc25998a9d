//! Numbers and dates as a clinician reads them.

use jiff::{Timestamp, civil};
use latido_programmer::duration_text;

use crate::platform::local;

pub const NOT_A_MEDICAL_DEVICE: &str =
    "Latido is not a certified medical device. Do not base patient care on it.";
/// Stands for a value that is not known or not set.
pub const NONE: &str = "—";

pub fn date(date: civil::Date) -> String {
    date.strftime(latido_charts::DATE_FORMAT).to_string()
}

/// A time as the clock on the wall showed it.
pub fn local_time(at: civil::DateTime) -> String {
    format!("{}, {}", date(at.date()), at.strftime("%H:%M"))
}

/// An instant, in this computer's time zone.
pub fn date_time(at: Timestamp) -> String {
    local_time(local(at))
}

pub fn size(bytes: usize) -> String {
    match bytes {
        ..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

/// The two largest units, such as "2 min 5 s".
pub fn duration(seconds: f64) -> String {
    duration_text((seconds * 1000.0).round() as u64)
}

/// In whole minutes, or the figure would flicker with each reading.
pub fn clock_error(ahead_s: i64) -> String {
    format!(
        "{} {}",
        duration((ahead_s.abs() as f64 / 60.0).round() * 60.0),
        if ahead_s > 0 { "fast" } else { "slow" }
    )
}

pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

pub fn volts(mv: u16) -> String {
    // Rounded down, so that a battery in safe mode never reads as the limit itself.
    format!("{}.{:02} V", mv / 1000, mv % 1000 / 10)
}

pub fn or_none(text: &str) -> String {
    if text.is_empty() { NONE } else { text }.into()
}

/// The parts that are not empty, with a dot between them.
pub fn line(parts: impl IntoIterator<Item = impl Into<String>>) -> String {
    let parts: Vec<String> =
        parts.into_iter().map(Into::into).filter(|part| !part.is_empty()).collect();
    parts.join(" · ")
}

/// One message of them all, if there are any.
pub fn sentences(sentences: &[String]) -> Option<String> {
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// Labels and values, in the order in which they are shown.
pub type Rows = Vec<(&'static str, String)>;

#[cfg(test)]
mod tests {
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;

    #[wasm_bindgen_test]
    fn numbers_carry_their_units() {
        assert_eq!([3.12, 125.0].map(duration), ["3.1 s", "2 min 5 s"]);
        assert_eq!(clock_error(-1330), "22 min slow");
        assert_eq!(volts(2599), "2.59 V");
        assert_eq!(date(civil::date(2026, 2, 1)), "1 Feb 2026");
    }
}
