//! Counts hits and misses as the databases' users do.

use std::{fmt, iter::Sum};

use super::case::Case;
use crate::{Analysis, Class, Kind, Limits, Span, Summary};

/// Beats match one to one within this.
const TOLERANCE_S: f64 = 0.15;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub hits: u32,
    pub misses: u32,
    pub false_alarms: u32,
    pub rejections: u32,
}

impl Tally {
    fn count(&mut self, truth: bool, found: bool) {
        match (truth, found) {
            (true, true) => self.hits += 1,
            (true, false) => self.misses += 1,
            (false, true) => self.false_alarms += 1,
            (false, false) => self.rejections += 1,
        }
    }

    pub fn sensitivity(&self) -> f64 {
        percent(self.hits, self.misses)
    }

    pub fn predictivity(&self) -> f64 {
        percent(self.hits, self.false_alarms)
    }

    pub fn specificity(&self) -> f64 {
        percent(self.rejections, self.false_alarms)
    }
}

fn percent(right: u32, wrong: u32) -> f64 {
    100.0 * f64::from(right) / f64::from(right + wrong)
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |a, b| Self {
            hits: a.hits + b.hits,
            misses: a.misses + b.misses,
            false_alarms: a.false_alarms + b.false_alarms,
            rejections: a.rejections + b.rejections,
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { hits, misses, false_alarms, rejections } = *self;
        write!(f, "Se {:.2} +P {:.2}", self.sensitivity(), self.predictivity())?;
        if rejections > 0 {
            write!(f, " Sp {:.2}", self.specificity())?;
        }
        write!(f, " ({misses} of {} missed, {false_alarms} false)", hits + misses)
    }
}

/// Pairs each label with its beat; either may be absent.
fn pairs(case: &Case, analysis: &Analysis) -> Vec<(Option<char>, Option<Class>)> {
    let mut found = analysis.beats.iter().filter(|beat| case.is_labelled(beat.t_s)).peekable();
    let mut pairs = Vec::new();
    for &(t_s, symbol) in case.beats.iter().filter(|beat| case.is_labelled(beat.0)) {
        while let Some(extra) = found.next_if(|beat| beat.t_s < t_s - TOLERANCE_S) {
            pairs.push((None, Some(extra.class)));
        }
        let matched = found.next_if(|beat| beat.t_s <= t_s + TOLERANCE_S);
        pairs.push((Some(symbol), matched.map(|beat| beat.class)));
    }
    pairs.extend(found.map(|extra| (None, Some(extra.class))));
    pairs
}

pub fn beats(case: &Case, analysis: &Analysis) -> Tally {
    let mut tally = Tally::default();
    pairs(case, analysis)
        .iter()
        .for_each(|(label, beat)| tally.count(label.is_some(), beat.is_some()));
    tally
}

/// The class of a WFDB symbol; `None` for fusion and unknown beats, which count neither way.
pub fn class_of(symbol: char) -> Option<Class> {
    match symbol {
        'V' | 'E' => Some(Class::V),
        'A' | 'a' | 'J' | 'S' => Some(Class::S),
        'F' | 'f' | 'Q' | '?' => None,
        _ => Some(Class::N),
    }
}

/// Missed and false beats count against the class too.
pub fn class(case: &Case, analysis: &Analysis, class: Class) -> Tally {
    let mut tally = Tally::default();
    for (label, found) in pairs(case, analysis) {
        if label.is_none_or(|symbol| class_of(symbol).is_some()) {
            tally.count(label.and_then(class_of) == Some(class), found == Some(class));
        }
    }
    Tally { rejections: 0, ..tally }
}

/// The spans of the episodes of one kind.
pub fn episodes(analysis: &Analysis, kind: Kind) -> Vec<Span> {
    let summary = Summary::new(analysis, &analysis.beats, Limits::default(), None);
    summary.episodes_of(kind).map(|episode| episode.span()).collect()
}

/// The labelled stretches of VT or VF of 30 s or more that overlap something found.
pub fn sustained(case: &Case, found: &[Span]) -> Tally {
    let mut tally = Tally::default();
    for labelled in case.spans(&["VF", "VT"]).filter(|span| span.duration_s() >= 30.0) {
        tally.count(true, found.iter().any(|span| span.overlap_s(labelled) > 0.0));
    }
    tally
}

/// Second by second, leaving out the `ignored` rhythms.
pub fn seconds(case: &Case, rhythms: &[&str], ignored: &[&str], found: &[Span]) -> Tally {
    let mut tally = Tally::default();
    for (span, name) in case.rhythms.iter().filter(|(_, name)| !ignored.contains(&name.as_str())) {
        for second in span.start_s.ceil() as u32..span.end_s.ceil() as u32 {
            tally.count(
                rhythms.contains(&name.as_str()),
                Span::instant(second.into()).first_met(found).is_some(),
            );
        }
    }
    tally
}

/// How far PR, QRS and QT lie from the medians of the labels, in ms, for each that has a label.
/// The inner `None` is an interval that was not measured.
#[cfg(test)]
pub fn interval_errors_ms(case: &Case, analysis: &Analysis) -> [Option<Option<f32>>; 3] {
    // A wave is labelled by three marks: `(`, then `p`, `N` or `t`, then `)`.
    let patterns = [("(p)(N", 3), ("(N)", 2), ("(N)(t)", 5)];
    let measured = [analysis.intervals_ms.pr, analysis.intervals_ms.qrs, analysis.intervals_ms.qt];
    std::array::from_fn(|interval| {
        let (pattern, last) = patterns[interval];
        let matches = case
            .marks
            .windows(pattern.len())
            .filter(|marks| marks.iter().map(|mark| mark.1).eq(pattern.chars()));
        let mut labelled_ms: Vec<f32> =
            matches.map(|marks| 1e3 * (marks[last].0 - marks[0].0) as f32).collect();
        let labelled_ms = crate::dsp::quantile(&mut labelled_ms, 0.499)?
            .midpoint(crate::dsp::median(&mut labelled_ms)?);
        Some(measured[interval].map(|ms| (f32::from(ms) - labelled_ms).abs()))
    })
}
