//! A column's heading: its label and its unit.

use crate::{
    Unit,
    units::{has_word, names_ecg, words},
};

const TIME_WORDS: &str = "time times timer clock epoch ts timems timestamp timestamps datetime elapsed zeit zeitstempel temps tiempo hora uhrzeit heure 시간 tempo tijd tid czas время 时间 時間";
const INDEX_WORDS: &str = "sample samples index idx n nr no number num row frame unnamed";

#[derive(Clone, Default)]
pub(super) struct Heading {
    pub label: String,
    pub unit: String,
}

impl Heading {
    /// Parses `II (mV)`, `II [mV]`, `ii_mv`, `II/mV`, `II in mV` or a bare `mV`.
    pub fn parse(cell: &str) -> Self {
        let cell = cell.replace('（', "(").replace('）', ")");
        let text = cell.replace("\"\"", "\"").split_whitespace().collect::<Vec<_>>().join(" ");
        let (label, unit) = bracketed(&text).or_else(|| suffixed(&text)).unwrap_or((&text, ""));
        Self { label: label.trim_end_matches([' ', ',', '_', '/']).into(), unit: String::new() }
            .with_unit(unit)
    }

    pub fn with_unit(self, unit: &str) -> Self {
        let unit = unit.trim_matches(['(', ')', '[', ']', ' ']);
        Self {
            unit: Unit::voltage(&unit.replace(' ', ""))
                .map_or(unit.into(), |unit| unit.to_string()),
            ..self
        }
    }

    /// Whether it calls its column the time.
    pub fn names_time(&self) -> bool {
        let named = has_word(&self.label, TIME_WORDS) || self.label.eq_ignore_ascii_case("t");
        let in_time_unit = seconds_per(&self.unit).is_some();
        named && (in_time_unit || self.unit.is_empty() || is_clock_format(&self.unit))
            || in_time_unit && self.label.is_empty()
    }

    /// Whether it would suit a column that counts the rows.
    pub fn names_index(&self) -> bool {
        self.unit.is_empty()
            && words(&self.label).all(|word| word.is_empty() || has_word(&word, INDEX_WORDS))
    }
}

/// How many seconds one `unit` is, if it is a time.
pub(super) fn seconds_per(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "min" | "minutes" => Some(60.0),
        "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunden" | "с" => Some(1.0),
        "ms" | "msec" | "millis" | "millisec" | "milliseconds" | "мс" => Some(1e-3),
        "us" | "µs" | "μs" | "micros" | "microseconds" => Some(1e-6),
        "ns" | "nanoseconds" => Some(1e-9),
        _ => None,
    }
}

/// Whether `cell` is a voltage, a unit of time, or a pattern such as `hh:mm:ss`.
pub(super) fn is_unit(cell: &str) -> bool {
    let unit = cell.trim_matches(['(', ')', '[', ']']);
    Unit::voltage(unit).is_some() || seconds_per(unit).is_some() || is_clock_format(unit)
}

fn is_clock_format(unit: &str) -> bool {
    unit.to_lowercase().contains("m:s") || unit.eq_ignore_ascii_case("utc")
}

/// Brackets may also hold the lead, as in `ECG (II)`.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    let (label, inner) = text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let inner = inner.trim().trim_start_matches("in ");
    let is_lead = names_ecg(inner)
        || inner.contains(' ')
        || inner.contains(|c: char| c.is_ascii_digit()) && names_ecg(label);
    (is_unit(&inner.replace(' ', "")) || !is_lead).then_some((label, inner))
}

/// A plain `V` is more often the lead than the volt.
fn suffixed(text: &str) -> Option<(&str, &str)> {
    let (label, unit) = text.rsplit_once([' ', '_', '/', ',', '-']).unwrap_or(("", text));
    let stated = label.ends_with(" in")
        || label.eq_ignore_ascii_case("voltage")
        || text[label.len()..].starts_with('/');
    (is_unit(unit) && !unit.ends_with([')', ']']) && (stated || !unit.eq_ignore_ascii_case("v")))
        .then(|| (label.trim_end_matches(" in"), unit))
}
