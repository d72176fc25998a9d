//! When a table starts: from its time column, a column of dates, and the rows above it.

use jiff::civil::Time;

use super::{
    calendar::Day,
    layout::Layout,
    timing::{Times, Timing},
};
use crate::{DateOrder, Document, Start, Warning};

/// A document with nothing but its start.
pub(super) fn dated(
    layout: &Layout,
    times: Option<&Times>,
    timing: Option<&Timing>,
    order: Option<DateOrder>,
    file: &str,
    warnings: &mut Vec<Warning>,
) -> Document {
    let (mut document, preamble) = (Document::default(), &layout.preamble);
    let mut own = times.and_then(Times::start);
    if own.is_none() && preamble.time.is_none() {
        own = times.zip(timing).and_then(|(times, it)| times.start_since_1970(it.unit_s?));
        document.recording.provenance.utc_offset_min = own.map(|_| 0);
    }
    let days = [own.unwrap_or_default().0, layout.day, preamble.day];
    let day: Day = days.into_iter().find(|day| day.is_given()).unwrap_or_default();
    let (date, mut time) = (day.date(order), own.map(|(_, time)| time).or(preamble.time));
    if let (None, Some(dates)) = (date, day.in_doubt()) {
        let [a, b] = dates.map(|date| date.strftime("%-d %B %Y"));
        warnings.push(Warning::assumed(
            file,
            format!("its date may be {a} or {b}, and was left out until that is settled"),
        ));
        document.possible_dates = Some(dates);
    } else if date.is_some() && time.is_none() {
        warnings.push(Warning::assumed(
            file,
            "it gives a date but no time, so it was taken to start at midnight",
        ));
        time = Some(Time::MIN);
    }
    document.recording.start = time.map(|time| Start { date, time });
    document
}
