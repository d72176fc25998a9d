//! What a record's annotators say is in it.

use std::ops::Range;

use latido_analysis::Class;
use latido_records::Annotation;

/// The rhythms that scoring tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rhythm {
    /// Ventricular fibrillation or flutter.
    Fibrillation,
    /// Ventricular tachycardia.
    Vt,
    /// Supraventricular tachycardia.
    Svt,
    /// Atrial fibrillation.
    Af,
    /// Atrial flutter.
    AtrialFlutter,
    /// No beats.
    Asystole,
    /// Too noisy for the annotators to tell.
    Unreadable,
    /// Anything else.
    Other,
}

impl Rhythm {
    fn begun_by(annotation: &Annotation) -> Option<Self> {
        Some(match (annotation.symbol, annotation.rhythm()) {
            (Some('['), _) | (_, Some("VF" | "VFIB" | "VFL")) => Self::Fibrillation,
            (_, Some("VT")) => Self::Vt,
            (_, Some("SVTA")) => Self::Svt,
            (_, Some("AFIB" | "AF")) => Self::Af,
            (_, Some("AFL")) => Self::AtrialFlutter,
            (_, Some("ASYS")) => Self::Asystole,
            (_, Some("NOISE")) => Self::Unreadable,
            (Some(']'), _) | (_, Some(_)) => Self::Other,
            _ => return None,
        })
    }
}

/// A reference beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LabelledBeat {
    /// Seconds from the record's start.
    pub t_s: f64,
    /// Its WFDB symbol.
    pub symbol: char,
}

impl LabelledBeat {
    /// `None` for fusion and unclassified beats, which count neither way.
    pub fn class(&self) -> Option<Class> {
        match self.symbol {
            'V' | 'E' => Some(Class::V),
            'A' | 'a' | 'J' | 'S' => Some(Class::S),
            'F' | 'f' | 'Q' | '?' => None,
            _ => Some(Class::N),
        }
    }
}

/// A record's reference beats and rhythms.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// In order. Empty if the record labels only rhythms.
    pub beats: Vec<LabelledBeat>,
    /// In order, covering the whole record; neighbours differ.
    pub rhythms: Vec<(Range<f64>, Rhythm)>,
    /// Where the annotators left beats out.
    pub unlabelled: Vec<Range<f64>>,
}

impl Labels {
    /// Reads WFDB annotations, as the MIT-BIH and Creighton databases use them.
    pub fn new(annotations: &[Annotation], duration_s: f64) -> Self {
        let mut annotations: Vec<_> = annotations.iter().filter(|a| a.t_s <= duration_s).collect();
        annotations.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
        let mut labels =
            Self { rhythms: vec![(0.0..duration_s, Rhythm::Other)], ..Self::default() };
        for annotation in annotations {
            let t_s = annotation.t_s;
            if let Some(symbol) = annotation.symbol.filter(|&s| annotation.is_beat() && s != '!') {
                labels.beats.push(LabelledBeat { t_s, symbol });
            } else if let Some(next) = Rhythm::begun_by(annotation)
                && let Some((span_s, _)) = labels.rhythms.last_mut().filter(|(_, now)| *now != next)
            {
                span_s.end = t_s;
                labels.rhythms.push((t_s..duration_s, next));
            }
        }
        labels
    }

    /// Gives a stretch another rhythm.
    pub fn relabel(&mut self, span_s: Range<f64>, rhythm: Rhythm) {
        let parts = |(old_s, old): &(Range<f64>, Rhythm)| {
            let [start_s, end_s] =
                [span_s.start, span_s.end].map(|t_s| t_s.clamp(old_s.start, old_s.end));
            [(old_s.start..start_s, *old), (start_s..end_s, rhythm), (end_s..old_s.end, *old)]
        };
        self.rhythms =
            self.rhythms.iter().flat_map(parts).filter(|part| !part.0.is_empty()).collect();
        self.rhythms.dedup_by(|next, kept| {
            kept.0.end = if next.1 == kept.1 { next.0.end } else { kept.0.end };
            next.1 == kept.1
        });
    }

    /// The record's length.
    pub fn duration_s(&self) -> f64 {
        self.rhythms.last().map_or(0.0, |(span_s, _)| span_s.end)
    }

    /// The rhythm at a time.
    pub fn rhythm_at(&self, t_s: f64) -> Rhythm {
        let index = self.rhythms.partition_point(|(span_s, _)| span_s.end <= t_s);
        self.rhythms.get(index).map_or(Rhythm::Other, |&(_, rhythm)| rhythm)
    }

    /// Whether a beat at this time would have a label. Waves of fibrillation have none.
    pub fn marks_beats_at(&self, t_s: f64) -> bool {
        self.rhythm_at(t_s) != Rhythm::Fibrillation
            && !self.unlabelled.iter().any(|span_s| span_s.contains(&t_s))
    }

    /// Every stretch of one rhythm.
    pub fn spans(&self, rhythm: Rhythm) -> impl Iterator<Item = Range<f64>> {
        self.rhythms.iter().filter(move |(_, r)| *r == rhythm).map(|(span_s, _)| span_s.clone())
    }

    /// The gaps between beats that are longer than `limit_s` and hold no fibrillation.
    pub fn gaps(&self, limit_s: f64) -> impl Iterator<Item = Range<f64>> {
        let gaps = self.beats.windows(2).map(|pair| pair[0].t_s..pair[1].t_s);
        gaps.filter(move |gap| gap.end - gap.start > limit_s)
            .filter(|gap| !self.spans(Rhythm::Fibrillation).any(|span| overlap(&span, gap)))
    }

    /// The runs of ten cycles in which eight are faster than `limit_bpm`.
    pub fn fast_runs(&self, limit_bpm: f64) -> impl Iterator<Item = Range<f64>> {
        let is_fast = move |pair: &&[LabelledBeat]| (pair[1].t_s - pair[0].t_s) * limit_bpm < 60.0;
        let runs = self.beats.windows(11);
        runs.filter(move |run| run.windows(2).filter(is_fast).count() >= 8)
            .map(|run| run[0].t_s..run[10].t_s)
    }
}

pub(crate) fn overlap(a: &Range<f64>, b: &Range<f64>) -> bool {
    a.start < b.end && b.start < a.end
}
