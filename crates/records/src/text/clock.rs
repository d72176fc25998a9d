//! Clock times, with or without a date: `2026-12-21T14:05:09.004Z`, `14:05:09,004`, `5:09.004`.

use jiff::civil::{Date, Time};

use super::number;
use crate::{Start, units::has_word};

const DAY_S: f64 = 86_400.0;
const HOUR_S: f64 = 3600.0;
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";

#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// Only if the order of day and month is beyond doubt.
    date: Option<Date>,
    since_midnight_s: f64,
    zone_s: f64,
    has_hours: bool,
}

impl Clock {
    /// Seconds on a scale of its own, which starts again after [`Clock::period_s`].
    pub fn seconds(self, origin: Self) -> f64 {
        let days_s = self
            .date
            .zip(origin.date)
            .map_or(0, |(date, origin)| date.duration_since(origin).as_secs());
        days_s as f64 + self.since_midnight_s - self.zone_s
    }

    pub fn period_s(self) -> Option<f64> {
        self.date.is_none().then_some(if self.has_hours { DAY_S } else { HOUR_S })
    }

    /// This time as a recording's start, unless it only counts the time elapsed.
    pub fn start(self) -> Option<Start> {
        let since_midnight =
            jiff::SignedDuration::from_micros((self.since_midnight_s * 1e6).round() as i64);
        let is_time_of_day = self.date.is_some() || self.has_hours && self.since_midnight_s >= 1.0;
        is_time_of_day
            .then(|| Start { date: self.date, time: Time::MIN.wrapping_add(since_midnight) })
    }
}

pub(super) fn parse(cell: &str) -> Option<Clock> {
    if !cell.contains(':') {
        return None;
    }
    let (mut date, mut time, mut zone_s, mut afternoon) = (None, None, 0.0, None);
    let is_break = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | 'T' | 'Z');
    for part in cell.trim_end_matches("UTC").split(is_break).filter(|part| !part.is_empty()) {
        if time.is_none() && part.contains(':') {
            let (clock, zone) = part.split_at(part.find(['+', '-']).unwrap_or(part.len()));
            time = Some(time_of_day(clock)?);
            zone_s = if zone.is_empty() { 0.0 } else { zone_offset_s(zone)? };
        } else if part.starts_with(['+', '-']) {
            zone_s = zone_offset_s(part)?;
        } else if part.eq_ignore_ascii_case("am") || part.eq_ignore_ascii_case("pm") {
            afternoon = Some(part.starts_with(['p', 'P']));
        } else if !is_spelled_date(part, cell) {
            date = calendar_date(part.trim_end_matches(','))?;
        }
    }
    let (mut since_midnight_s, has_hours) = time?;
    if let Some(afternoon) = afternoon {
        since_midnight_s =
            since_midnight_s % (DAY_S / 2.0) + if afternoon { DAY_S / 2.0 } else { 0.0 };
    }
    // Beside a date, two fields are hours and minutes, which cannot time a sample.
    (has_hours || date.is_none()).then_some(Clock { date, since_midnight_s, zone_s, has_hours })
}

/// Whether `part` of `cell` belongs to a date such as `21 Dec 2026`, which is passed over.
fn is_spelled_date(part: &str, cell: &str) -> bool {
    let fits = |field: &str| {
        field.parse::<u16>().is_ok()
            || MONTHS.split(' ').any(|month| month.eq_ignore_ascii_case(field))
    };
    part.trim_end_matches(',').split('-').all(fits)
        && cell.contains(char::is_lowercase)
        && has_word(cell, MONTHS)
}

/// Seconds since midnight, and whether the hours were written.
fn time_of_day(text: &str) -> Option<(f64, bool)> {
    let whole = |field: &str| field.parse::<u16>().ok().map(f64::from);
    let mut fields = text.split(':');
    let (first, second) = (whole(fields.next()?)?, fields.next()?);
    let seconds = |field: &str| number::parse(field, None).filter(|s| (0.0..=60.0).contains(s));
    let Some(third) = fields.next() else { return Some((first * 60.0 + seconds(second)?, false)) };
    let milliseconds =
        fields.next().map_or(Some(0.0), |field| whole(field).filter(|_| field.len() == 3))?;
    Some((first * HOUR_S + whole(second)? * 60.0 + seconds(third)? + milliseconds / 1e3, true))
}

/// Parses `+02`, `+0200` or `+02:00`.
fn zone_offset_s(text: &str) -> Option<f64> {
    let (hours, minutes) = text.split_at_checked(3)?;
    let minutes: u8 =
        if minutes.is_empty() { 0 } else { minutes.trim_start_matches(':').parse().ok()? };
    let offset_s = f64::from(hours.parse::<i8>().ok()?).abs() * HOUR_S + f64::from(minutes) * 60.0;
    Some(if text.starts_with('-') { -offset_s } else { offset_s })
}

/// `None` for what is no date, and `Some(None)` for one such as `01/02/2026` that reads two ways.
fn calendar_date(text: &str) -> Option<Option<Date>> {
    let mut fields = text.split(['-', '/', '.']).map(|field| field.parse::<i16>().ok());
    let (year, month, day) = match [fields.next()??, fields.next()??, fields.next()??] {
        [year @ 1000..=9999, month, day] => (year, month, day),
        [day, month, year @ 1000..=9999] if text.contains('.') => (year, month, day),
        _ => return Some(None),
    };
    Some(Some(Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?))
}
