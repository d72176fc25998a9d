//! Values at equal steps of time.

use std::ops::Range;

use jiff::{ToSpan, civil::Date};
use latido_records::Start;

use super::axis::{Axis, reading};
use crate::{Clock, Colour};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Band,
    Bars,
    Line,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub name: String,
    pub colour: Colour,
    pub form: Form,
    /// Low and high, which differ only in a band.
    pub values: Vec<Option<(f64, f64)>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Steps {
    Days { first: Date },
    Seconds { step_s: f64, clock: Clock },
}

/// Named series that share a unit and a time axis. `None` is a gap.
#[derive(Clone, Debug, PartialEq)]
pub struct Trend {
    steps: Steps,
    least_range: Option<Range<f64>>,
    pub(super) unit: String,
    pub(super) series: Vec<Series>,
}

impl Trend {
    /// One value a day.
    pub fn daily(first: Date, unit: impl Into<String>) -> Self {
        Self::new(Steps::Days { first }, unit.into())
    }

    /// One value each `step_s`, from `start` if that is known.
    pub fn every(step_s: f64, start: Option<Start>, unit: impl Into<String>) -> Self {
        Self::new(Steps::Seconds { step_s, clock: start.into() }, unit.into())
    }

    /// Adds a line.
    pub fn line(
        self,
        name: impl Into<String>,
        colour: Colour,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Self {
        self.add(name.into(), colour, Form::Line, values.into_iter().map(|value| value.zip(value)))
    }

    /// Adds bars from zero. Those of several series stand side by side.
    pub fn bars(
        self,
        name: impl Into<String>,
        colour: Colour,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Self {
        self.add(name.into(), colour, Form::Bars, values.into_iter().map(|value| value.zip(value)))
    }

    /// Adds a tint from each low to its high.
    pub fn band(
        self,
        name: impl Into<String>,
        colour: Colour,
        values: impl IntoIterator<Item = Option<(f64, f64)>>,
    ) -> Self {
        self.add(name.into(), colour, Form::Band, values.into_iter())
    }

    /// Makes the axis cover `range` at least.
    pub fn with_range(self, range: Range<f64>) -> Self {
        Self { least_range: Some(range), ..self }
    }

    fn new(steps: Steps, unit: String) -> Self {
        Self { steps, least_range: None, unit, series: Vec::new() }
    }

    fn add(
        mut self,
        name: String,
        colour: Colour,
        form: Form,
        values: impl Iterator<Item = Option<(f64, f64)>>,
    ) -> Self {
        let finite = |(low, high): &(f64, f64)| low.is_finite() && high.is_finite();
        let values = values.map(|value| value.filter(finite)).collect();
        self.series.push(Series { name, colour, form, values });
        self
    }

    pub(super) fn len(&self) -> usize {
        self.series.iter().map(|series| series.values.len()).max().unwrap_or(0)
    }

    pub(super) fn has_values(&self) -> bool {
        self.series.iter().flat_map(|series| &series.values).any(Option::is_some)
    }

    pub(super) fn value_axis(&self, steps: f64) -> Axis {
        let values = self.series.iter().flat_map(|series| series.values.iter().flatten().copied());
        let zero = self.series.iter().any(|series| series.form == Form::Bars).then_some((0.0, 0.0));
        let least = self.least_range.as_ref().map(|range| (range.start, range.end));
        let (low, high) = values
            .chain(zero)
            .chain(least)
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        Axis::around(low..high, steps)
    }

    /// Value `n` spans `n..n + 1`.
    pub(super) fn time_axis(&self, steps: f64) -> Axis {
        let len = self.len().max(1) as f64;
        let ticks = match self.steps {
            Steps::Days { first } => day_ticks(first, self.len(), len / steps),
            Steps::Seconds { step_s, clock } => {
                let ticks = clock.ticks(0.0..len * step_s, len * step_s / steps).into_iter();
                ticks.map(|(t_s, label)| (t_s / step_s, label)).collect()
            }
        };
        Axis { range: 0.0..len, ticks }
    }

    /// When value `index` was, and what each series held then.
    pub(super) fn describe(&self, index: usize) -> String {
        let when = match self.steps {
            Steps::Days { first } => {
                first.saturating_add((index as i32).days()).strftime(crate::DATE_FORMAT).to_string()
            }
            Steps::Seconds { step_s, clock } => clock.date_and_time(index as f64 * step_s),
        };
        let value = |series: &Series| {
            let (low, high) = (*series.values.get(index)?)?;
            let to = if series.form == Form::Band {
                format!(" to {}", reading(high))
            } else {
                String::new()
            };
            Some(format!("{} {}{to} {}", series.name, reading(low), self.unit))
        };
        let values: Vec<_> = self.series.iter().filter_map(value).collect();
        format!(
            "{when} · {}",
            if values.is_empty() { "no data".into() } else { values.join(" · ") }
        )
    }
}

/// Days, or firsts of months where those are far enough apart. Months carry their year, and so
/// does the first of the days.
fn day_ticks(first: Date, days: usize, least_days: f64) -> Vec<(f64, String)> {
    let dates = first.series(1.day()).take(days).zip(0u32..);
    if let Some(step) = [1, 2, 7, 14].into_iter().find(|&step| f64::from(step) >= least_days) {
        let label = |(date, index): (Date, u32)| {
            let format = if index == 0 { crate::DATE_FORMAT } else { "%-d %b" };
            (f64::from(index) + 0.5, date.strftime(format).to_string())
        };
        return dates.filter(|(_, index)| index % step == 0).map(label).collect();
    }
    let months = [1, 2, 3, 6].into_iter().find(|&months| f64::from(months) * 30.0 >= least_days);
    let months = months.unwrap_or(12 * (least_days / 365.0).ceil() as i32);
    let is_tick = |date: &Date| {
        date.day() == 1 && (i32::from(date.year()) * 12 + i32::from(date.month()) - 1) % months == 0
    };
    let label = |(date, index): (Date, u32)| (f64::from(index), date.strftime("%b %Y").to_string());
    dates.filter(|(date, _)| is_tick(date)).map(label).collect()
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn days(count: usize) -> Trend {
        Trend::daily(date(2026, 11, 20), "h").bars("AF", Colour::INK, vec![Some(2.0); count])
    }

    fn labels(trend: &Trend) -> Vec<String> {
        trend.time_axis(4.0).ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[wasm_bindgen_test]
    fn dates_cannot_be_misread() {
        assert_eq!(labels(&days(21)), ["20 Nov 2026", "27 Nov", "4 Dec"]);
        assert_eq!(labels(&days(300)), ["Jan 2027", "Apr 2027", "Jul 2027"]);
    }

    #[wasm_bindgen_test]
    fn a_missing_value_is_not_read_as_zero() {
        let trend = Trend::daily(date(2026, 12, 31), "bpm")
            .line("Mean", Colour::INK, [Some(71.6), None, Some(f64::NAN)])
            .band("Range", Colour::INK, [Some((50.0, 120.0))]);
        assert_eq!(trend.describe(0), "31 Dec 2026 · Mean 72 bpm · Range 50 to 120 bpm");
        assert_eq!(trend.describe(1), "1 Jan 2027 · no data");
        assert_eq!(trend.describe(2), "2 Jan 2027 · no data");
    }

    #[wasm_bindgen_test]
    fn bars_start_from_zero_and_the_range_is_a_least_one() {
        assert_eq!(days(3).value_axis(4.0).range, 0.0..2.0);
        assert_eq!(days(3).with_range(0.0..1.0).value_axis(4.0).range, 0.0..2.0);
        assert_eq!(days(3).with_range(0.0..20.0).value_axis(4.0).range, 0.0..20.0);
    }
}
