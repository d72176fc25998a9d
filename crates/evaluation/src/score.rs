//! Compares what was found with what was labelled.

use std::ops::{AddAssign, Range};

use latido_analysis::{Beat, Class, Episode, Kind};
use latido_signal::detect::Arrhythmia;
use serde::Serialize;

use crate::labels::{LabelledBeat, Labels, Rhythm, overlap};

/// Beats this close are the same beat.
const MATCH_S: f64 = 0.15;
/// The default pause is 3 s. Gaps within a tenth of a second of it count neither way.
const TRUE_PAUSE_S: f64 = 3.1;
const FALSE_PAUSE_S: f64 = 2.9;
/// Likewise the default VT limit, 150 bpm, less the error of timing a beat.
const FALSE_TACHYCARDIA_BPM: f64 = 146.0;
const SHORTEST_FIBRILLATION_S: f64 = 10.0;

/// What a detector reported, in seconds from the record's start.
#[derive(Clone, Debug, Default)]
pub struct Found {
    /// In order.
    pub beats_s: Vec<f64>,
    /// In any order.
    pub episodes: Vec<(Arrhythmia, Range<f64>)>,
}

impl Found {
    /// What the whole-recording analysis found, by the monitor's definitions: a pause lasts 3 s,
    /// and a tachycardia is ten beats or more at 150 bpm.
    pub fn by_analysis(beats: &[Beat], episodes: &[Episode]) -> Self {
        let episode = |episode: &Episode| {
            let is_fast = episode.beats >= 10 && episode.rate_bpm >= Some(150.0);
            let kind = match episode.kind {
                Kind::Vf => Arrhythmia::Fvt,
                Kind::Vt if is_fast => Arrhythmia::Vt,
                Kind::Pause if episode.span().duration_s() >= 3.0 => Arrhythmia::Pause,
                Kind::Af => Arrhythmia::Af,
                _ => return None,
            };
            Some((kind, episode.start_s..episode.end_s))
        };
        Self {
            beats_s: beats.iter().map(|beat| beat.t_s).collect(),
            episodes: episodes.iter().filter_map(episode).collect(),
        }
    }

    fn spans(&self, kinds: &[Arrhythmia]) -> Vec<Range<f64>> {
        let of_kind = self.episodes.iter().filter(|(kind, _)| kinds.contains(kind));
        of_kind.map(|(_, span_s)| span_s.clone()).collect()
    }
}

/// Agreement on one sort of thing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    /// Labelled and found.
    pub found: usize,
    /// Labelled but not found.
    pub missed: usize,
    /// Found but not labelled.
    #[serde(rename = "false")]
    pub invented: usize,
    /// Neither labelled nor found.
    #[serde(skip)]
    pub rejected: usize,
}

impl Counts {
    /// Counts each pair of whether a thing was labelled and whether it was found.
    pub fn of(verdicts: impl IntoIterator<Item = (bool, bool)>) -> Self {
        let mut counts = Self::default();
        for verdict in verdicts {
            match verdict {
                (true, true) => counts.found += 1,
                (true, false) => counts.missed += 1,
                (false, true) => counts.invented += 1,
                (false, false) => counts.rejected += 1,
            }
        }
        counts
    }

    /// Agreement on one class of beat. Missed and false beats count against it too.
    pub fn of_class(labels: &Labels, beats: &[Beat], class: Class) -> Self {
        let times_s: Vec<f64> = beats.iter().map(|beat| beat.t_s).collect();
        Self::of(pair_beats(labels, &times_s).into_iter().filter_map(|(label, found)| {
            let is_labelled = label.map_or(Some(false), |label| Some(label.class()? == class))?;
            Some((is_labelled, found.is_some_and(|index| beats[index].class == class)))
        }))
    }

    /// The share of what was not labelled that was not found.
    pub fn specificity_percent(&self) -> Option<f64> {
        percent(self.rejected, self.rejected + self.invented)
    }

    /// The share of what was labelled that was found.
    pub fn sensitivity_percent(&self) -> Option<f64> {
        percent(self.found, self.found + self.missed)
    }

    /// The share of what was found that was labelled.
    pub fn predictivity_percent(&self) -> Option<f64> {
        percent(self.found, self.found + self.invented)
    }
}

fn percent(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| 100.0 * part as f64 / whole as f64)
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.found += other.found;
        self.missed += other.missed;
        self.invented += other.invented;
        self.rejected += other.rejected;
    }
}

/// How a detector at default settings did on one record, or on several added up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Score {
    /// Matched one to one within 150 ms, leaving out ventricular fibrillation and flutter.
    pub beats: Counts,
    /// Found and missed are gaps over 3.1 s. False pauses lie in no gap over 2.9 s.
    pub pauses: Counts,
    /// Found and missed are fibrillation or flutter of 10 s or more. False tachycardias meet no
    /// labelled tachycardia and no fast run of labelled beats.
    pub tachycardias: Counts,
    /// Seconds of AF, leaving out atrial flutter.
    pub af_s: Counts,
}

impl Score {
    /// Beats, pauses and AF are scored only if the record labels its beats.
    pub fn new(labels: &Labels, found: &Found) -> Self {
        let tachycardias = tachycardias(labels, found);
        if labels.beats.is_empty() {
            return Self { tachycardias, ..Self::default() };
        }
        Self {
            beats: beats(labels, found),
            pauses: pauses(labels, found),
            tachycardias,
            af_s: seconds(
                labels,
                &[Rhythm::Af],
                Rhythm::AtrialFlutter,
                &found.spans(&[Arrhythmia::Af]),
            ),
        }
    }
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        self.beats += other.beats;
        self.pauses += other.pauses;
        self.tachycardias += other.tachycardias;
        self.af_s += other.af_s;
    }
}

/// Matches labelled beats with the indices of found ones, one to one and in order. Either may be
/// alone. What lies where beats have no labels is left out.
pub fn pair_beats(labels: &Labels, found_s: &[f64]) -> Vec<(Option<LabelledBeat>, Option<usize>)> {
    let mut found = (0..found_s.len()).filter(|&i| labels.marks_beats_at(found_s[i])).peekable();
    let mut pairs = Vec::new();
    for &label in labels.beats.iter().filter(|beat| labels.marks_beats_at(beat.t_s)) {
        while let Some(extra) = found.next_if(|&i| found_s[i] < label.t_s - MATCH_S) {
            pairs.push((None, Some(extra)));
        }
        pairs.push((Some(label), found.next_if(|&i| found_s[i] <= label.t_s + MATCH_S)));
    }
    pairs.extend(found.map(|extra| (None, Some(extra))));
    pairs
}

fn beats(labels: &Labels, found: &Found) -> Counts {
    let pairs = pair_beats(labels, &found.beats_s);
    Counts::of(pairs.iter().map(|(label, found)| (label.is_some(), found.is_some())))
}

fn pauses(labels: &Labels, found: &Found) -> Counts {
    let reported = found.spans(&[Arrhythmia::Pause]);
    let mut allowed: Vec<_> = labels.gaps(FALSE_PAUSE_S).collect();
    allowed.extend(labels.beats.last().map(|last| last.t_s + FALSE_PAUSE_S..f64::INFINITY));
    episodes(labels.gaps(TRUE_PAUSE_S), &allowed, &reported)
}

fn tachycardias(labels: &Labels, found: &Found) -> Counts {
    let reported = found.spans(&[Arrhythmia::Vt, Arrhythmia::Fvt]);
    let excuses = [Rhythm::Fibrillation, Rhythm::Vt, Rhythm::Svt, Rhythm::Unreadable];
    let mut allowed: Vec<_> = excuses.into_iter().flat_map(|rhythm| labels.spans(rhythm)).collect();
    allowed.extend(labels.fast_runs(FALSE_TACHYCARDIA_BPM));
    let long = |span_s: &Range<f64>| span_s.end - span_s.start >= SHORTEST_FIBRILLATION_S;
    episodes(labels.spans(Rhythm::Fibrillation).filter(long), &allowed, &reported)
}

fn episodes(
    required: impl Iterator<Item = Range<f64>>,
    allowed: &[Range<f64>],
    reported: &[Range<f64>],
) -> Counts {
    let meets = |span_s: &Range<f64>, any: &[Range<f64>]| any.iter().any(|s| overlap(s, span_s));
    let (found, missed): (Vec<_>, Vec<_>) = required.partition(|span_s| meets(span_s, reported));
    let invented = reported.iter().filter(|span_s| !meets(span_s, allowed)).count();
    Counts { found: found.len(), missed: missed.len(), invented, rejected: 0 }
}

/// Agreement on some rhythms, second by second, leaving out the `ignored` one.
pub fn seconds(
    labels: &Labels,
    rhythms: &[Rhythm],
    ignored: Rhythm,
    found: &[Range<f64>],
) -> Counts {
    let middles_s = (0..labels.duration_s() as u32).map(|second| f64::from(second) + 0.5);
    Counts::of(middles_s.filter(|&t_s| labels.rhythm_at(t_s) != ignored).map(|t_s| {
        (rhythms.contains(&labels.rhythm_at(t_s)), found.iter().any(|span_s| span_s.contains(&t_s)))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(beats_s: &[f64], rhythms: &[(Range<f64>, Rhythm)]) -> Labels {
        let beats = beats_s.iter().map(|&t_s| LabelledBeat { t_s, symbol: 'N' }).collect();
        Labels { beats, rhythms: rhythms.to_vec(), unlabelled: Vec::new() }
    }

    fn counts(found: usize, missed: usize, invented: usize) -> Counts {
        Counts { found, missed, invented, rejected: 0 }
    }

    #[test]
    fn beats_match_one_to_one_within_150_ms_outside_fibrillation() {
        let rhythms = [(0.0..5.0, Rhythm::Other), (5.0..9.0, Rhythm::Fibrillation)];
        let found = Found { beats_s: vec![0.9, 1.1, 2.16, 3.13, 4.0, 6.0], episodes: vec![] };
        assert_eq!(Score::new(&labels(&[1.0, 2.0, 3.0], &rhythms), &found).beats, counts(2, 1, 3));
    }

    #[test]
    fn episodes_are_found_missed_or_false_and_af_counts_by_the_second() {
        let rhythms = [
            (0.0..20.0, Rhythm::Af),
            (20.0..25.0, Rhythm::AtrialFlutter),
            (25.0..40.0, Rhythm::Other),
            (40.0..55.0, Rhythm::Fibrillation),
        ];
        let episodes = vec![
            (Arrhythmia::Pause, 1.0..5.0),
            (Arrhythmia::Pause, 9.0..12.0),
            (Arrhythmia::Pause, 12.1..15.9),
            (Arrhythmia::Af, 5.0..28.0),
            (Arrhythmia::Vt, 30.0..34.0),
            (Arrhythmia::Fvt, 44.0..50.0),
        ];
        let labels = labels(&[1.0, 5.0, 9.0, 12.0, 14.0, 16.0, 56.0], &rhythms);
        let score = Score::new(&labels, &Found { beats_s: vec![], episodes });
        assert_eq!(score.pauses, counts(1, 1, 1));
        assert_eq!(score.tachycardias, counts(1, 0, 1));
        assert_eq!(score.af_s, Counts { rejected: 27, ..counts(15, 5, 3) });
    }
}
