//! The beats with the intervals between them that can be trusted.

use std::ops::Range;

use crate::{Analysis, Beat, Class, Span};

pub struct Series<'a> {
    pub beats: &'a [Beat],
    /// The interval that each beat ends; `None` if any of it is unreadable or fibrillation.
    pub intervals_s: Vec<Option<f32>>,
    /// Unreadable time and fibrillation, in order.
    pub breaks: Vec<Span>,
    pub has_signal: bool,
}

impl<'a> Series<'a> {
    pub fn new(analysis: &Analysis, beats: &'a [Beat]) -> Self {
        let breaks = Span::merge([&analysis.unreadable[..], &analysis.fibrillation].concat(), 0.0);
        let interval_s = |i: usize| {
            let span = Span { start_s: beats.get(i.checked_sub(1)?)?.t_s, end_s: beats[i].t_s };
            (span.duration_s() > 0.0 && span.first_met(&breaks).is_none())
                .then(|| span.duration_s() as f32)
        };
        Self {
            beats,
            intervals_s: (0..beats.len()).map(interval_s).collect(),
            breaks,
            has_signal: !analysis.leads.is_empty(),
        }
    }

    /// The interval that beat `i` ends, if both its beats are of a class that `accept` takes.
    pub fn interval_between_s(&self, i: usize, accept: impl Fn(Class) -> bool) -> Option<f32> {
        self.intervals_s[i]
            .filter(|_| accept(self.beats[i - 1].class) && accept(self.beats[i].class))
    }

    /// From the first of some beats to the last.
    pub fn span(&self, beats: Range<usize>) -> Span {
        Span { start_s: self.beats[beats.start].t_s, end_s: self.beats[beats.end - 1].t_s }
    }

    /// The beats from the start of a span up to its end.
    pub fn within(&self, span: Span) -> Range<usize> {
        let before = |t_s: f64| self.beats.partition_point(|beat| beat.t_s < t_s);
        let start = before(span.start_s);
        start..before(span.end_s).max(start)
    }

    /// The mean rate over the intervals that some beats end.
    pub fn mean_bpm(&self, beats: Range<usize>) -> Option<f32> {
        let intervals_s = self.intervals_s[beats].iter().flatten();
        let (sum_s, count) =
            intervals_s.fold((0.0, 0.0), |(sum_s, count), &s| (sum_s + f64::from(s), count + 1.0));
        (count > 0.0).then(|| (600.0 * count / sum_s).round() as f32 / 10.0)
    }
}
