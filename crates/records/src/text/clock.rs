//! Clock times, with or without a date: `2026-12-21T14:05:09.004Z`, `2:05:09 PM Dec 21 2026`, `5:09.004`.

use jiff::{SignedDuration, civil::Time};

use super::{calendar::Day, number};
use crate::{DateOrder, Start};

pub(super) const DAY_S: f64 = 86_400.0;
const HOUR_S: f64 = 3600.0;
/// The words for the morning and for the afternoon. East Asia puts them before the time.
const HALVES: [[&str; 6]; 2] = [
    ["am", "a.m.", "a. m.", "上午", "午前", "오전"],
    ["pm", "p.m.", "p. m.", "下午", "午後", "오후"],
];

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub day: Day,
    since_midnight_s: f64,
    zone_s: Option<f64>,
    has_hours: bool,
}

impl Clock {
    /// Seconds on a scale of its own, and the period after which that starts again, if it does.
    pub fn seconds(self, origin: Self) -> (f64, Option<f64>) {
        let seconds = self.since_midnight_s - self.zone_s.unwrap_or(0.0);
        match self.day.date(None).zip(origin.day.date(None)) {
            Some((date, origin)) => (seconds + date.duration_since(origin).as_secs_f64(), None),
            None => (seconds, Some(if self.has_hours { DAY_S } else { HOUR_S })),
        }
    }

    /// The time of day, unless this only counts the time elapsed.
    pub fn time(self) -> Option<Time> {
        let since_midnight =
            SignedDuration::from_micros((self.since_midnight_s * 1e6).round() as i64);
        let is_time_of_day = self.day.is_given() || self.has_hours && self.since_midnight_s >= 1.0;
        is_time_of_day.then(|| Time::MIN.wrapping_add(since_midnight))
    }
}

/// A start that a header gives in any of these forms.
pub(crate) fn parse_start(text: &str, order: DateOrder) -> Option<Start> {
    let clock = parse(text)?;
    Some(Start { date: clock.day.date(Some(order)), time: clock.time()? })
}

/// The zone that such a start ends in.
pub(crate) fn parse_utc_offset_min(text: &str) -> Option<i16> {
    Some((parse(text)?.zone_s? / 60.0) as i16)
}

pub(super) fn parse(cell: &str) -> Option<Clock> {
    let colon = cell.find(':')?;
    let before = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = &cell[before.len()..];
    let len = rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(rest.len());
    let (digits, after) = rest.split_at(rest[..len].trim_end_matches(['.', ',']).len());

    let (mut before, mut after, mut half) = (before.trim_end(), after.trim_start(), None);
    for (index, word) in
        (0u8..).zip(HALVES).flat_map(|(index, words)| words.map(|word| (index, word)))
    {
        if let Some((_, rest)) =
            after.split_at_checked(word.len()).filter(|it| it.0.eq_ignore_ascii_case(word))
        {
            (after, half) = (rest.trim_start(), Some(index));
        } else if let Some(rest) = before.strip_suffix(word) {
            (before, half) = (rest, Some(index));
        }
    }
    let (zone_s, after) = zone(after)?;
    let day = Day::parse([before, after])?;
    // Beside a date or a half of the day, two fields are hours and minutes.
    let (mut since_midnight_s, has_hours) = time_of_day(digits, day.is_given() || half.is_some())?;
    if let Some(half) = half {
        since_midnight_s = since_midnight_s % (DAY_S / 2.0) + f64::from(half) * DAY_S / 2.0;
    }
    Some(Clock { day, since_midnight_s, zone_s, has_hours })
}

/// Seconds since midnight, and whether the hours were written.
fn time_of_day(text: &str, starts_with_hours: bool) -> Option<(f64, bool)> {
    let whole = |field: &str| field.parse::<u16>().ok().map(f64::from);
    let mut fields = text.split(':');
    let (first, second) = (whole(fields.next()?)?, fields.next()?);
    let seconds = |field: &str| number::parse(field, None).filter(|s| (0.0..=60.0).contains(s));
    let third = match fields.next() {
        Some(third) => seconds(third)?,
        None if starts_with_hours => 0.0,
        None => return Some((first * 60.0 + seconds(second)?, false)),
    };
    let milliseconds =
        fields.next().map_or(Some(0.0), |field| whole(field).filter(|_| field.len() == 3))?;
    Some((first * HOUR_S + whole(second)? * 60.0 + third + milliseconds / 1e3, true))
}

/// Any zone that `text` starts with, such as `Z`, `UTC`, `+02`, `GMT+0200` or `+02:00`, and the rest.
fn zone(text: &str) -> Option<(Option<f64>, &str)> {
    let named = ["Z", "UTC", "GMT"].into_iter().find_map(|name| text.strip_prefix(name));
    let text = named.unwrap_or(text);
    let signed =
        text.strip_prefix(['+', '-']).filter(|it| it.starts_with(|c: char| c.is_ascii_digit()));
    let Some(signed) = signed else { return Some((named.map(|_| 0.0), text)) };
    let len = signed.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(signed.len());
    let (hours, minutes) =
        signed[..len].split_once(':').unwrap_or(signed[..len].split_at(len.min(2)));
    let minutes: u8 = if minutes.is_empty() { 0 } else { minutes.parse().ok()? };
    let offset_s = f64::from(hours.parse::<u8>().ok().filter(|&it| it <= 14)?) * HOUR_S
        + f64::from(minutes) * 60.0;
    Some((Some(if text.starts_with('-') { -offset_s } else { offset_s }), &signed[len..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_many_spellings() {
        for text in [
            "2026-03-14T21:26:53Z",
            "2026/3/14 21:26:53 +0900",
            "14.03.2026, 21:26:53",
            "03/14/26 9:26:53 PM",
            "14-Mar-2026 21:26:53",
            "[21:26:53.000 14/03/2026]",
            "09:26:53PM Mar 14, 2026",
            "Sat Mar 14 21:26:53 CET 2026",
            "March 14th, 2026 at 9:26:53 p.m.",
            "14 de marzo de 2026 21:26:53",
            "14. März 2026 21:26:53 GMT+1",
            "2026年3月14日 下午9:26:53",
            "20260314 21:26:53",
        ] {
            let start = parse(text).and_then(|it| Some(it.day.date(None)?.to_datetime(it.time()?)));
            assert_eq!(
                start.map(|it| it.to_string()).as_deref(),
                Some("2026-03-14T21:26:53"),
                "{text}"
            );
        }
    }

    #[test]
    fn other_text_is_no_clock() {
        for text in [
            "Start: 09:26:53",
            "7 09:26:53",
            "09:26:53;1;2;3",
            "31/31/2026 09:26:53",
            "1:2:3:4:5",
            ":",
        ] {
            assert!(parse(text).is_none(), "{text}");
        }
    }
}
