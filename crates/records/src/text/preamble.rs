//! What the rows above a table say about it.
//!
//! A smartwatch translates its keys, so values are known by their form where that is safe. Names
//! and dates of birth are never read.

use super::{clock, heading::Heading, number, separator::trim};
use crate::{
    Start, Unit, limits,
    units::{has_word, names_ecg},
};

/// Beginnings of the words for a sampling rate.
const RATE_KEYS: [&str; 9] = [
    "sampl",
    "abtast",
    "messrate",
    "échantillon",
    "muestreo",
    "campionamento",
    "amostragem",
    "дискретизац",
    "采样",
];
const FILTER_KEYS: [&str; 9] =
    ["filt", "notch", "pass", "mains", "line", "band", "cut", "hpf", "lpf"];
const SPELLED_HERTZ: [&str; 6] = ["hertz", "herc", "herz", "герц", "赫", "ヘルツ"];

#[derive(Default)]
pub(super) struct Preamble {
    pub rate_hz: Option<f64>,
    /// Whether the rate is only a frequency under a key that we do not know.
    pub rate_assumed: bool,
    pub unit: Option<Unit>,
    pub lead: Option<String>,
    pub start: Option<Start>,
}

impl Preamble {
    pub fn parse(rows: &[&str]) -> Self {
        let unit = rows.iter().find_map(|row| stated_unit(row));
        let pairs = || rows.iter().filter_map(|row| key_and_value(row));
        let is_lead = |&(key, value): &(&str, &str)| {
            names_ecg(value) && (has_word(key, "lead") || value.starts_with(key))
        };
        let is_start = |&(key, _): &(&str, &str)| {
            has_word(key, "start recorded")
                || unit.is_some() && !has_word(key, "birth export exported")
        };
        let starts = pairs().filter(is_start).filter_map(|(_, value)| clock::parse(value)?.start());

        let mut rates: Vec<_> = rows.iter().filter_map(|row| stated_rate(row)).collect();
        if rates.iter().any(|&(_, certain)| certain) {
            rates.retain(|&(_, certain)| certain);
        }
        rates.dedup();
        let rate = if let [only] = rates[..] { Some(only) } else { None };
        Self {
            rate_hz: rate.map(|(rate_hz, _)| rate_hz),
            rate_assumed: rate.is_some_and(|(_, certain)| !certain),
            unit,
            lead: pairs().find(is_lead).map(|(_, value)| value.into()),
            start: only(starts.filter(|start| start.date.is_some())),
        }
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Whether `row` states the rate or the unit, and so is no header.
pub(super) fn is_statement(row: &str) -> bool {
    stated_rate(row).is_some() || stated_unit(row).is_some()
}

fn key_and_value(row: &str) -> Option<(&str, &str)> {
    const MARKS: [char; 6] = [',', ';', '\t', ':', '=', '|'];
    let (key, value) = row.split_once(MARKS)?;
    let key = trim(key.trim_start_matches('#'));
    (!key.is_empty())
        .then(|| (key, trim(value.trim_matches(|c: char| c == ' ' || MARKS.contains(&c)))))
}

fn stated_unit(row: &str) -> Option<Unit> {
    let (key, value) = key_and_value(row)?;
    let is_heading =
        Heading::parse(key).names_time() || Heading::parse(key).names_index() || names_ecg(key);
    let is_lead = value.eq_ignore_ascii_case("v") && !has_word(key, "unit units");
    Unit::voltage(value).filter(|_| !is_heading && !is_lead)
}

/// A frequency in `row`, and whether it is surely the sampling rate.
fn stated_rate(row: &str) -> Option<(f64, bool)> {
    let row = row.to_lowercase();
    let mentions = |words: &[&str]| words.iter().any(|word| row.contains(word));
    let rate_word = mentions(&["rate", "freq", "hz"]);
    let keyed =
        mentions(&RATE_KEYS) && (rate_word || !mentions(&["sampl"])) || has_word(&row, "fs");
    let is_number = |c: char| c.is_ascii_digit() || c == '.' || c == ',';

    let mut with_unit = row.match_indices(['h', 'k', 'г', '赫', 'ヘ']).filter_map(|(at, _)| {
        let (before, unit) =
            (row[..at].trim_end_matches([' ', '\u{a0}', '\u{202f}', ';', '\t', '"']), &row[at..]);
        let is_hertz =
            SPELLED_HERTZ.iter().chain(&["hz", "khz", "гц"]).any(|word| unit.starts_with(word));
        let digits = &before[before.trim_end_matches(is_number).len()..];
        (is_hertz && digits.contains(|c: char| c.is_ascii_digit())).then_some((digits, unit))
    });
    let (digits, unit) = match with_unit.next() {
        Some(found) if with_unit.next().is_none() => found,
        None if keyed => (key_and_value(&row)?.1, if row.contains("khz") { "khz" } else { "hz" }),
        _ => return None,
    };
    let digits = digits.trim_matches(['.', ',']);
    let value = number::parse(digits, None)?;
    let rate_hz = if unit.starts_with("khz") { value * 1e3 } else { value };
    // `1,000 Hz` reads two ways, and `024` is the end of `1 024`.
    let in_doubt = rate_hz < 10.0 && number::lone_mark_in_doubt(digits).is_some()
        || digits.starts_with('0') && value >= 1.0;
    let is_filter = mentions(&FILTER_KEYS);
    let certain = keyed || !is_filter && mentions(&SPELLED_HERTZ) && rate_hz >= 100.0;
    let plausible = certain || !is_filter && rate_hz >= 100.0;
    (plausible && !in_doubt && limits::RATE_HZ.contains(&rate_hz)).then_some((rate_hz, certain))
}
