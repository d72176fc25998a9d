//! Times within a recording as people read them, and round times for an axis.

use std::ops::Range;

use jiff::{
    SignedDuration,
    civil::{DateTime, Time},
};
use latido_records::Start;

/// The one way in which a whole date is written, since it cannot be misread: 21 Dec 2026.
pub const DATE_FORMAT: &str = "%-d %b %Y";

pub(crate) const DAY_S: f64 = 86_400.0;

const TICK_STEPS_S: [f64; 19] = [
    0.2, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0,
    10_800.0, 21_600.0, 43_200.0, DAY_S,
];

/// Names a time by the wall clock where the start is known, else by the time elapsed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock(Option<Start>);

impl From<Option<Start>> for Clock {
    fn from(start: Option<Start>) -> Self {
        Self(start)
    }
}

impl From<DateTime> for Clock {
    fn from(start: DateTime) -> Self {
        Self(Some(Start { date: Some(start.date()), time: start.time() }))
    }
}

impl Clock {
    /// `14:05:09` by the wall clock, else `0:05:09` elapsed.
    pub fn time(self, t_s: f64) -> String {
        // The millisecond keeps a tick from being named after the second before it.
        let seconds = (self.origin_s() + t_s + 1e-3).max(0.0) as u64;
        let (h, m, s) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        match self.0 {
            Some(_) => format!("{:02}:{m:02}:{s:02}", h % 24),
            None => format!("{h}:{m:02}:{s:02}"),
        }
    }

    /// [`Clock::time`], after the date or the number of the day where those are known.
    pub fn date_and_time(self, t_s: f64) -> String {
        match self.day(t_s, DATE_FORMAT) {
            Some(day) => format!("{day}, {}", self.time(t_s)),
            None => self.time(t_s),
        }
    }

    /// Round times within `span_s`, at least `least_step_s` apart, with their labels.
    pub(crate) fn ticks(self, span_s: Range<f64>, least_step_s: f64) -> Vec<(f64, String)> {
        let step_s = TICK_STEPS_S
            .into_iter()
            .find(|&step_s| step_s >= least_step_s)
            .unwrap_or((least_step_s / DAY_S).ceil() * DAY_S);
        let origin_s = self.origin_s();
        let first = ((origin_s + span_s.start) / step_s - 1e-6).ceil() as i64;
        (first..)
            .map(|index| index as f64 * step_s - origin_s)
            .take_while(|&t_s| t_s < span_s.end)
            .map(|t_s| (t_s, self.tick_label(t_s, step_s)))
            .collect()
    }

    fn tick_label(self, t_s: f64, step_s: f64) -> String {
        let time = self.time(t_s);
        if step_s < 1.0 {
            let tenths = ((self.origin_s() + t_s) * 10.0).round() as u64 % 10;
            return format!("{time}.{tenths}");
        }
        if step_s < 60.0 {
            return time;
        }
        let minutes = (t_s / 60.0).round() as u64;
        match (self.0, minutes / 60, minutes % 60) {
            (Some(_), ..) => {
                let day = self.day(t_s, "%-d %b").filter(|_| time == "00:00:00");
                day.unwrap_or_else(|| time[..5].to_owned())
            }
            (None, 0, minutes) => format!("{minutes} min"),
            (None, hours, 0) => format!("{hours} h"),
            (None, hours, minutes) => format!("{hours} h {minutes:02}"),
        }
    }

    /// The date in `format`; without one, the day's number from the second day on.
    pub(crate) fn day(self, t_s: f64, format: &str) -> Option<String> {
        let days = ((self.origin_s() + t_s + 1e-3) / DAY_S).floor() as i32;
        match self.0?.date {
            Some(first) => {
                let date = first.checked_add(SignedDuration::from_hours(24 * i64::from(days)));
                Some(date.ok()?.strftime(format).to_string())
            }
            None => (days > 0).then(|| format!("Day {}", days.saturating_add(1))),
        }
    }

    fn origin_s(self) -> f64 {
        self.0.map_or(0.0, |start| start.time.duration_since(Time::midnight()).as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn labels(clock: Clock, span_s: Range<f64>, least_step_s: f64) -> Vec<String> {
        clock.ticks(span_s, least_step_s).into_iter().map(|(_, label)| label).collect()
    }

    #[wasm_bindgen_test]
    fn ticks_fall_on_round_times_of_the_wall_clock() {
        let clock = Clock::from(date(2026, 12, 21).at(14, 5, 8, 500_000_000));
        assert_eq!(
            clock.ticks(0.0..7.0, 3.0),
            [(1.5, "14:05:10".into()), (6.5, "14:05:15".into())]
        );
    }

    #[wasm_bindgen_test]
    fn midnight_is_named_by_its_date() {
        let clock = Clock::from(date(2026, 12, 31).at(22, 30, 0, 0));
        assert_eq!(labels(clock, 0.0..10_000.0, 3600.0), ["23:00", "1 Jan", "01:00"]);
        assert_eq!(clock.date_and_time(5401.0), "1 Jan 2027, 00:00:01");
    }

    #[wasm_bindgen_test]
    fn elapsed_time_cannot_be_mistaken_between_minutes_and_hours() {
        let clock = Clock::default();
        assert_eq!(labels(clock, 59.0..61.0, 1.0), ["0:00:59", "0:01:00"]);
        assert_eq!(labels(clock, 1.0..6000.0, 1800.0), ["30 min", "1 h", "1 h 30"]);
        assert_eq!(labels(clock, 0.7..1.3, 0.1), ["0:00:00.8", "0:00:01.0", "0:00:01.2"]);
    }
}
