//! Finds the rate and the gaps from a column of times, which may be rounded, jittery or coarse.

use std::ops::Range;

use jiff::{Timestamp, civil::Time, tz::Offset};

use super::{
    bursts,
    calendar::Day,
    clock::{self, Clock, DAY_S},
    column::{Column, Role},
    heading::seconds_per,
    number,
};
use crate::{Error, Warning, gaps::Gap, limits};

/// Rows in which a late time stamp must catch up, or else samples were lost before it.
const CATCH_UP_ROWS: usize = 32;
/// Less than this is jitter, and moves no beat far enough to matter.
const JITTER_S: f64 = 0.05;
/// The units that a time may be in without saying so.
const UNITS: [(f64, &str); 4] =
    [(1.0, "seconds"), (1e-3, "milliseconds"), (1e-6, "microseconds"), (1e-9, "nanoseconds")];
/// The seconds since 1970 of the years 2002 to 2065.
const EPOCH_S: Range<f64> = 1e9..3e9;

/// The times of a table's rows, in the column's own unit.
pub(super) struct Times<'a> {
    column: &'a Column,
    /// Whether the table has an ECG or another voltage.
    times_a_wave: bool,
    /// From each row to the next. Single precision is ample for a difference, and half the memory.
    steps: Vec<f32>,
    first_clock: Option<Clock>,
    /// The date of that, in the readings that the later ones bear out.
    first_day: Day,
    first: Option<f64>,
    previous: Option<f64>,
    /// Rows with no time since the last one that had one, and before the first.
    untimed_rows: usize,
    leading_rows: usize,
    /// The largest step backwards, and its line.
    setback: (f64, u64),
}

pub(super) struct Timing {
    pub rate_hz: f64,
    pub gaps: Vec<Gap>,
    /// That of the time column, where it was used.
    pub unit_s: Option<f64>,
}

impl<'a> Times<'a> {
    pub fn new(column: &'a Column, times_a_wave: bool) -> Self {
        Self {
            column,
            times_a_wave,
            steps: Vec::new(),
            first_clock: None,
            first_day: Day::default(),
            first: None,
            previous: None,
            untimed_rows: 0,
            leading_rows: 0,
            setback: (0.0, 0),
        }
    }

    /// The first clock's date and time of day.
    pub fn start(&self) -> Option<(Day, Time)> {
        Some((self.first_day, self.first_clock?.time()?))
    }

    /// The first time in UTC, if it is a number that counts from 1970 in `unit_s`.
    pub fn start_since_1970(&self, unit_s: f64) -> Option<(Day, Time)> {
        let seconds = Some(self.first? * unit_s)
            .filter(|s| self.column.role == Role::Time && EPOCH_S.contains(s))?;
        let at = Offset::UTC
            .to_datetime(Timestamp::from_millisecond((seconds * 1e3).round() as i64).ok()?);
        Some((Day::of(at.date()), at.time()))
    }

    pub fn parse(&mut self, cell: &str) -> Option<f64> {
        if self.column.role == Role::Time {
            return number::parse(cell, self.column.grouping).filter(|time| time.abs() < 1e30);
        }
        let clock = clock::parse(cell)?;
        if self.first_clock.is_none() {
            self.first_day = clock.day;
        }
        let (seconds, period_s) = clock.seconds(*self.first_clock.get_or_insert(clock));
        let behind = self.previous.map_or(0.0, |previous| previous - seconds);
        let wrapped_s = period_s.map_or(0.0, |period| (behind / period).round().max(0.0) * period);
        if self.first_day.in_doubt().is_some() {
            self.first_day.narrow(clock.day, (wrapped_s / DAY_S) as i64);
        }
        Some(seconds + wrapped_s)
    }

    pub fn push(&mut self, time: Option<f64>, line: u64) {
        let Some(time) = time else {
            self.untimed_rows += 1;
            return;
        };
        let rows = std::mem::take(&mut self.untimed_rows) + 1;
        match self.previous.replace(time) {
            None => (self.leading_rows, self.first) = (rows - 1, Some(time)),
            Some(previous) => {
                self.steps
                    .extend(std::iter::repeat_n(((time - previous) / rows as f64) as f32, rows));
                if previous - time > self.setback.0 {
                    self.setback = (previous - time, line);
                }
            }
        }
    }

    /// The rate and the gaps. `known_hz` is the rate that the preamble or the user gave, if any.
    pub fn timing(
        &self,
        known_hz: Option<f64>,
        file: &str,
        warnings: &mut Vec<Warning>,
    ) -> Result<Timing, Error> {
        if let Some(timing) = known_hz.and_then(|rate_hz| self.in_bursts(rate_hz)) {
            return Ok(timing);
        }
        let grid = Grid::fit(&self.steps)
            .ok_or_else(|| Error::needs_rate(file, "its time does not advance"))?;
        let (unit_s, assumed) = self
            .unit_s(grid.step, known_hz)
            .ok_or_else(|| Error::needs_rate(file, "its time column has no unit"))?;
        if self.setback.0 * unit_s > JITTER_S {
            return Err(Error::needs_rate(
                file,
                format!("its time runs backwards at line {}", self.setback.1),
            ));
        }
        let measured_hz = 1.0 / (grid.step * unit_s);
        let agrees = |rate_hz: &f64| (rate_hz / measured_hz - 1.0).abs() <= grid.uncertainty;
        let round = [1.0, 1e1, 1e2, 1e3].map(|steps| (measured_hz * steps).round() / steps);
        let rate_hz = known_hz
            .into_iter()
            .chain(round)
            .filter(|&hz| hz > 0.0)
            .find(agrees)
            .unwrap_or(measured_hz);
        if !limits::RATE_HZ.contains(&rate_hz) {
            return Err(Error::needs_rate(file, format!("its times would mean {rate_hz:.1e} Hz")));
        }
        if let Some(unit) = assumed {
            warnings.push(Warning::assumed(
                file,
                format!("its time has no unit, and was taken as {unit}, which gives {rate_hz} Hz"),
            ));
        }
        let drift_s = grid.drift * unit_s;
        if drift_s > JITTER_S && grid.drift > 2.0 * grid.tick {
            warnings.push(Warning::flawed(file, format!("is not evenly sampled: at {rate_hz:.1} Hz its times are off by up to {drift_s:.2} s")));
        }
        let gap = |&(step, lost): &(usize, f64)| Gap {
            after_s: (self.leading_rows + step + 1) as f64 / rate_hz,
            duration_s: lost / rate_hz,
        };
        Ok(Timing { rate_hz, gaps: grid.gaps.iter().map(gap).collect(), unit_s: Some(unit_s) })
    }

    /// Where rows share the time at which their packet arrived, a known rate stands.
    fn in_bursts(&self, rate_hz: f64) -> Option<Timing> {
        let units =
            self.stated_unit_s().map_or(UNITS.map(|(unit_s, _)| unit_s).into(), |it| vec![it]);
        units.into_iter().filter(|unit_s| self.setback.0 * unit_s <= JITTER_S).find_map(|unit_s| {
            let gaps =
                bursts::gaps(self.steps.iter().map(|&step| f64::from(step) * unit_s), rate_hz)?;
            let lead_in_s = self.leading_rows as f64 / rate_hz;
            let gaps = gaps.into_iter().map(|gap| Gap { after_s: gap.after_s + lead_in_s, ..gap });
            Some(Timing { rate_hz, gaps: gaps.collect(), unit_s: Some(unit_s) })
        })
    }

    fn stated_unit_s(&self) -> Option<f64> {
        if self.column.role == Role::Clock {
            Some(1.0)
        } else {
            seconds_per(&self.column.heading.unit)
        }
    }

    /// The column's unit in seconds, and its name if that is a guess: made only where the other
    /// units would give a rate that no recorder of these signals has.
    fn unit_s(&self, step: f64, known_hz: Option<f64>) -> Option<(f64, Option<&'static str>)> {
        let from_1970 = |&(unit_s, _): &(f64, _)| {
            self.start_since_1970(unit_s).is_some() && (1e-5..=60.0).contains(&(step * unit_s))
        };
        let (unit_s, name) = match (self.stated_unit_s(), known_hz) {
            (Some(unit_s), _) => return Some((unit_s, None)),
            (None, Some(rate_hz)) => {
                let fits = |unit_s: &f64| (unit_s * step * rate_hz - 1.0).abs() < 0.01;
                return Some((UNITS.into_iter().map(|(unit_s, _)| unit_s).find(fits)?, None));
            }
            _ if let Some(unit) = UNITS.into_iter().find(from_1970) => unit,
            _ if (1e-4..=0.05).contains(&step) => UNITS[0],
            // A step of 1 may as well count the rows.
            _ if (1.5..=20.0).contains(&step) => UNITS[1],
            // So many milliseconds would be an oximeter's pace, but never a voltage's.
            _ if (500.0..=2e4).contains(&step) && self.times_a_wave => UNITS[2],
            _ if (5e5..=2e7).contains(&step) => UNITS[3],
            _ => return None,
        };
        Some((unit_s, Some(name)))
    }
}

/// An even spacing that explains the times.
struct Grid {
    /// From one sample to the next.
    step: f64,
    /// The usual step of the time stamps, which is longer where several rows share one.
    tick: f64,
    /// Of `step`, relative to it.
    uncertainty: f64,
    /// The index of each step over lost samples, and how many were lost.
    gaps: Vec<(usize, f64)>,
    /// The furthest that a time lies from the grid.
    drift: f64,
}

impl Grid {
    fn fit(steps: &[f32]) -> Option<Self> {
        let steps_at = || steps.iter().map(|&step| f64::from(step)).enumerate();
        let mut advances: Vec<f32> = steps
            .iter()
            .copied()
            .filter(|&step| step > 0.0)
            .step_by((steps.len() / 100_000) | 1)
            .collect();
        advances.sort_by(f32::total_cmp);
        let tick = f64::from(*advances.get(advances.len().checked_sub(1)? * 9 / 10)?);

        let rough = mean(steps_at().map(|(_, step)| step).filter(|&step| step <= 1.5 * tick))?;
        let stays_late = |index: usize| {
            let mut late = 0.0;
            steps[index..].iter().take(CATCH_UP_ROWS).all(|&step| {
                late += f64::from(step) - rough;
                late > 0.5 * rough
            })
        };
        let jumps: Vec<usize> = steps_at()
            .filter(|&(index, step)| step > 1.5 * tick && stays_late(index))
            .map(|(index, _)| index)
            .collect();

        // Where rows share a stamp, the first and last stamps may cover only part of their time.
        let coarse = tick > 2.0 * rough;
        let ticks = steps.iter().position(|&step| step > 0.0)?
            ..steps.iter().rposition(|&step| step > 0.0)?;
        let counted = if coarse { ticks.start + 1..ticks.end + 1 } else { 0..steps.len() };
        let regular = || {
            steps_at()
                .filter(|(index, _)| counted.contains(index) && jumps.binary_search(index).is_err())
                .map(|(_, step)| step)
        };
        let step = mean(regular()).filter(|&step| step > 0.0)?;
        let rounding = regular().fold(0.0, |most: f64, other| most.max((other - step).abs()));
        let uncertainty =
            2e-7 + rounding * (jumps.len() + 1) as f64 / (step * regular().count() as f64);

        let usual = if coarse { tick } else { step };
        let lost = |index: usize| ((f64::from(steps[index]) - usual) / step).round().max(1.0);
        let gaps: Vec<_> = jumps.iter().map(|&index| (index, lost(index))).collect();
        let (mut offset, mut drift, mut ahead) = (0.0, 0.0, gaps.iter().peekable());
        for (index, taken) in steps_at() {
            offset += taken
                - step * ahead.next_if(|(at, _)| *at == index).map_or(1.0, |(_, lost)| 1.0 + lost);
            drift = offset.abs().max(drift);
        }
        Some(Self { step, tick, uncertainty: uncertainty.min(0.01), gaps, drift })
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0u64), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / count as f64)
}
