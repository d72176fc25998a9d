//! A recording, whatever file it came from.

use std::ops::Range;

use jiff::{
    SignedDuration,
    civil::{Date, Time},
};
use serde::{Deserialize, Serialize};

use crate::{Channel, Patient, Provenance, Warning, leads};

/// Signals that start together, and what was noted about them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recording {
    /// The signals. Their rates may differ.
    pub channels: Vec<Channel>,
    /// Annotations held in the file itself, in order of time. WFDB keeps them in files of their
    /// own, which [`read_annotations`](crate::read_annotations) reads on request.
    pub annotations: Vec<Annotation>,
    /// When the first sample was taken, if the file says.
    pub start: Option<Start>,
    /// Whose it is, if the file says.
    pub patient: Option<Patient>,
    /// Where it came from.
    pub provenance: Provenance,
    /// What was wrong with the file, short of making it unreadable. Show these to the user.
    pub warnings: Vec<Warning>,
}

impl Recording {
    /// A recording of these channels and nothing else.
    pub fn new(channels: Vec<Channel>) -> Self {
        Self { channels, ..Self::default() }
    }

    /// The time that the longest channel spans.
    pub fn duration_s(&self) -> f64 {
        self.channels.iter().map(Channel::duration_s).fold(0.0, f64::max)
    }

    /// What lies in `span_s`, as a recording that starts there.
    pub fn part(&self, span_s: Range<f64>) -> Self {
        let channel = |channel: &Channel| {
            let at = |t_s: f64| ((t_s * channel.rate_hz).round() as usize).min(channel.len());
            let samples = match at(span_s.start)..at(span_s.end) {
                all if all.len() == channel.len() => channel.samples.clone(),
                some => some.map(|index| channel.samples.get(index)).collect(),
            };
            Channel { samples, ..channel.clone() }
        };
        let offset = SignedDuration::try_from_secs_f64(span_s.start).unwrap_or_default();
        let later = |Start { date, time }| Start {
            date: date.map(|date| date.to_datetime(time).saturating_add(offset).date()),
            time: time.wrapping_add(offset),
        };
        let notes = self.annotations.iter().filter(|note| span_s.contains(&note.t_s));
        let moved = |note: &Annotation| Annotation { t_s: note.t_s - span_s.start, ..note.clone() };
        Self {
            channels: self.channels.iter().map(channel).collect(),
            annotations: notes.map(moved).collect(),
            start: self.start.map(later),
            ..self.clone()
        }
    }

    /// The ECG channels: those labelled as leads or, where none is, the voltages in which a heart
    /// beats. A lone voltage counts unless it is plainly a counter, or lies among EEG electrodes.
    pub fn ecg_channels(&self) -> impl Iterator<Item = &Channel> {
        leads::among(&self.channels).into_iter()
    }

    /// The first of [`Recording::ecg_channels`].
    pub fn first_ecg(&self) -> Option<&Channel> {
        self.ecg_channels().next()
    }
}

/// The recorder's local clock at the first sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    /// The day, which anonymised files leave out.
    pub date: Option<Date>,
    /// The time of day.
    pub time: Time,
}

/// A beat label, a change of rhythm or a free note.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Annotation {
    /// Time from the recording's start.
    pub t_s: f64,
    /// How long the event lasts, if the file says.
    pub duration_s: Option<f64>,
    /// The WFDB mnemonic, such as `N`, `V` or `+`; `None` for a free note.
    pub symbol: Option<char>,
    /// The note, such as `(AFIB`; often empty.
    pub text: String,
}

impl Annotation {
    /// The text where the patient pressed a recorder's button.
    pub const EVENT_MARK: &str = "Patient's event mark";
    /// How the text starts where an electrode had no contact. The channel's label follows.
    pub const LEAD_OFF: &str = "Electrode off: ";

    /// Whether this marks a heartbeat.
    pub fn is_beat(&self) -> bool {
        self.symbol.is_some_and(|symbol| "NLRBAaJSVrFejnE/fQ?".contains(symbol))
    }

    /// The symbol and the note as one text, for formats that have only that.
    pub(crate) fn label(&self) -> String {
        let symbol = self.symbol.map(String::from).unwrap_or_default();
        format!("{symbol} {}", self.text).replace(char::is_control, " ").trim().into()
    }

    /// The rhythm that starts here, such as `AFIB`.
    pub fn rhythm(&self) -> Option<&str> {
        self.text.strip_prefix('(').filter(|_| self.symbol == Some('+'))
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::{date, time};

    use super::*;

    #[test]
    fn a_part_keeps_its_gaps_its_notes_and_its_place_on_the_clock() {
        let recording = Recording {
            start: Some(Start { date: Some(date(2026, 12, 31)), time: time(23, 59, 59, 0) }),
            annotations: [0.5, 2.5].map(|t_s| Annotation { t_s, ..Annotation::default() }).into(),
            ..Recording::new(vec![Channel::from_millivolts("II", 1.0, &[0.0, 1.0, 2.0, f32::NAN])])
        };
        let part = recording.part(2.0..9.0);
        assert!(part.channels[0].samples.iter().eq([Some(2000), None]));
        assert!(part.annotations.iter().map(|note| note.t_s).eq([0.5]));
        assert_eq!(
            part.start,
            Some(Start { date: Some(date(2027, 1, 1)), time: time(0, 0, 1, 0) })
        );
        assert_eq!(recording.part(0.0..f64::INFINITY), recording);
    }
}
