//! What the rows above a table say about it.
//!
//! A smartwatch translates its keys, so values are known by their form where that is safe. Names
//! and dates of birth are never read.

use jiff::civil::Time;

use super::{
    calendar::Day,
    clock,
    heading::{Heading, seconds_per},
    kits::Kit,
    number,
    separator::trim,
};
use crate::{
    Unit, limits,
    units::{has_word, names_ecg, words},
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
/// Words of a key for when the recording was made, and pieces of one for any other date.
const DATE_KEYS: &str =
    "start started recorded date datetime datum fecha data dato дата 日期 日付 날짜";
const OTHER_DATES: [&str; 15] = [
    "birth", "born", "dob", "geburt", "nacim", "naiss", "nasc", "рожд", "生", "생년", "export",
    "print", "end", "stop", "calib",
];
/// The only words of a key for the time of day. Any other may be for a duration.
const TIME_KEYS: &str = "start time hora heure ora zeit uhrzeit startzeit de inicio время";
const SPELLED_HERTZ: [&str; 6] = ["hertz", "herc", "herz", "герц", "赫", "ヘルツ"];

#[derive(Default)]
pub(super) struct Preamble {
    pub rate_hz: Option<f64>,
    /// Whether the rate is only a frequency under a key that we do not know.
    pub rate_assumed: bool,
    pub unit: Option<Unit>,
    pub lead: Option<String>,
    pub day: Day,
    pub time: Option<Time>,
}

impl Preamble {
    pub fn parse(rows: &[&str]) -> Self {
        let unit = rows.iter().find_map(|row| stated_unit(row));
        let pairs = || rows.iter().filter_map(|row| key_and_value(row));
        let is_lead = |&(key, value): &(&str, &str)| {
            names_ecg(value) && (has_word(key, "lead") || value.starts_with(key))
        };

        let mut rates: Vec<_> = rows.iter().filter_map(|row| stated_rate(row)).collect();
        if rates.iter().any(|&(_, certain)| certain) {
            rates.retain(|&(_, certain)| certain);
        }
        if rates.is_empty() && unit.is_some() {
            rates.extend(
                pairs().filter_map(|(key, value)| Some((rate_by_form(key, value)?, false))),
            );
        }
        rates.dedup();
        let (day, time) = stated_start(pairs(), unit.is_some());
        let rate = if let [only] = rates[..] { Some(only) } else { None };
        Self {
            rate_hz: rate.map(|(rate_hz, _)| rate_hz),
            rate_assumed: rate.is_some_and(|(_, certain)| !certain),
            unit,
            lead: pairs().find(is_lead).map(|(_, value)| value.into()),
            day,
            time,
        }
    }

    /// What a kit's header says outranks what was found in it by form.
    pub fn adopt(&mut self, kit: &Kit) {
        if kit.rate_hz.is_some() {
            (self.rate_hz, self.rate_assumed) = (kit.rate_hz, false);
        }
        if let Some((day, time)) = kit.start {
            (self.day, self.time) = (day, Some(time));
        }
    }
}

/// In a watch's export, any date with a time will do, since its keys are in any language.
fn stated_start<'a>(
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
    is_watch: bool,
) -> (Day, Option<Time>) {
    let (mut dates, mut times) = (Vec::new(), Vec::new());
    for (key, value) in
        pairs.filter(|(key, _)| !OTHER_DATES.iter().any(|it| key.to_lowercase().contains(it)))
    {
        match moment(value) {
            Some((day, time))
                if day.is_given()
                    && (has_word(key, DATE_KEYS)
                        || is_time_key(key)
                        || is_watch && time.is_some()) =>
            {
                dates.push((has_word(key, "start started"), day, time));
            }
            _ if is_time_key(key) => {
                times.extend(moment(&format!("2000-01-01 {value}")).and_then(|it| it.1))
            }
            _ => {}
        }
    }
    if dates.iter().any(|&(is_start, ..)| is_start) {
        dates.retain(|&(is_start, ..)| is_start);
    }
    dates.dedup();
    let (_, day, time) = only(dates.into_iter()).unwrap_or_default();
    (day, time.or(only(times.into_iter())))
}

fn is_time_key(key: &str) -> bool {
    words(key).all(|word| word.is_empty() || has_word(&word, TIME_KEYS))
}

/// A date, a time of day, or both.
fn moment(value: &str) -> Option<(Day, Option<Time>)> {
    let value = value.replace([';', '\t', '|', '"'], " ");
    match clock::parse(&value) {
        Some(clock) => Some((clock.day, clock.time())),
        None => Some((Day::parse([&value, ""])?, None)),
    }
}

/// A watch's rate in a language that we do not know: a fitting number, and a word that is no unit of ours.
fn rate_by_form(key: &str, value: &str) -> Option<f64> {
    let digit = |c: char| match c {
        '٠'..='٩' | '۰'..='۹' => char::from(b'0' + (c as u32 & 0xf) as u8),
        '٫' => '.',
        _ => c,
    };
    let value: String = value
        .chars()
        .filter(|c| !matches!(c, '\u{200e}' | '\u{200f}' | '\u{61c}'))
        .map(digit)
        .collect();
    let (digits, word) = value.split_at(value.find(char::is_alphabetic)?);
    let is_hertz = !word.contains(|c: char| c.is_ascii_digit())
        && (!word.is_ascii() || word.to_lowercase().contains("er"))
        && Unit::voltage(word).is_none()
        && seconds_per(word).is_none()
        && !FILTER_KEYS.iter().any(|filter| key.to_lowercase().contains(filter));
    number::parse(digits.trim(), None).filter(|hz| is_hertz && (100.0..=2048.0).contains(hz))
}

/// The rate from a row such as `4 msec/sample` or `Sampling interval: 0.004 s`.
fn stated_interval(row: &str) -> Option<f64> {
    let row = row.trim_matches([' ', '\t', ',', ';']);
    let value = row.strip_suffix("/sample").or_else(|| {
        let (key, value) = key_and_value(row)?;
        (key.contains("sampl") && has_word(key, "interval period")).then_some(value)
    })?;
    let (digits, unit) = value.split_at(value.find(char::is_alphabetic)?);
    let rate_hz = 1.0 / (number::parse(digits.trim(), None)? * seconds_per(unit)?);
    Some((rate_hz * 1e3).round() / 1e3).filter(|hz| limits::RATE_HZ.contains(hz))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Whether `row` states the rate, the unit or a date, and so is no header.
pub(super) fn is_statement(row: &str) -> bool {
    let is_date =
        |(_, value)| moment(value).is_some_and(|(day, time)| day.is_given() || time.is_some());
    stated_rate(row).is_some()
        || stated_unit(row).is_some()
        || key_and_value(row).is_some_and(is_date)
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
    if let Some(rate_hz) = stated_interval(&row) {
        return Some((rate_hz, true));
    }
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
