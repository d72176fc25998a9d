//! What is found in the signal. It is saved with the patient and never edited.

use serde::{Deserialize, Serialize};

use crate::Kind;

/// The version of a saved [`Analysis`] or [`Edits`](crate::Edits). Reading any other fails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Version;

impl From<Version> for u32 {
    fn from(_: Version) -> Self {
        1
    }
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        if version == u32::from(Self) {
            return Ok(Self);
        }
        Err(format!("this analysis has version {version}; open it with a newer Latido"))
    }
}

/// Which analysis made a result. It rises whenever a release would read some recording otherwise,
/// while [`Version`] is only that of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Edition(pub u32);

/// The edition of what [`Analyzer`](crate::Analyzer) gives today.
pub const EDITION: Edition = Edition(2);

impl Edition {
    /// That of release 0.1.0, whose results name no edition and hold no [`Analysis::rhythms`].
    pub const fn first() -> Self {
        Self(1)
    }
}

impl Default for Edition {
    fn default() -> Self {
        EDITION
    }
}

/// Where a beat started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Class {
    /// Normal, which includes bundle branch block, conducted AF and pacing.
    N,
    /// Supraventricular and premature.
    S,
    /// Ventricular.
    V,
    /// Too noisy to tell.
    Q,
}

impl Class {
    /// Every class, in the usual order.
    pub const ALL: [Self; 4] = [Self::N, Self::S, Self::V, Self::Q];

    /// The letter on a strip.
    pub const fn letter(self) -> &'static str {
        ["N", "S", "V", "Q"][self as usize]
    }

    /// The name for people.
    pub const fn label(self) -> &'static str {
        ["Normal", "Supraventricular", "Ventricular", "Unclassified"][self as usize]
    }
}

/// One heartbeat.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beat {
    /// The main peak of its QRS, from the recording's start.
    pub t_s: f64,
    /// Where it started.
    pub class: Class,
    /// Its place in [`Analysis::shapes`]; `None` if it was added by hand or is like no group.
    pub shape: Option<u16>,
    /// How like the patient's usual P wave the signal before it is, from -100 to 100; `None`
    /// where there is no signal, or it is too noisy to tell.
    pub p_wave: Option<i8>,
    /// Whether a pacemaker drove the ventricles.
    #[serde(default)]
    pub paced: bool,
}

impl Beat {
    /// A beat of which only the time and class are known.
    pub const fn new(t_s: f64, class: Class) -> Self {
        Self { t_s, class, shape: None, p_wave: None, paced: false }
    }
}

/// A stretch of the recording.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    /// From the recording's start.
    pub start_s: f64,
    /// From the recording's start.
    pub end_s: f64,
}

impl Span {
    /// Its length.
    pub fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    pub(crate) fn overlap_s(&self, other: Self) -> f64 {
        (self.end_s.min(other.end_s) - self.start_s.max(other.start_s)).max(0.0)
    }

    /// The same time as spans in order, joined wherever they are within `slack_s`.
    pub(crate) fn merge(mut spans: Vec<Self>, slack_s: f64) -> Vec<Self> {
        spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        spans.dedup_by(|next, kept| {
            let joins = next.start_s <= kept.end_s + slack_s;
            if joins {
                kept.end_s = kept.end_s.max(next.end_s);
            }
            joins
        });
        spans
    }

    /// The first of merged `spans` that reaches into this one.
    pub(crate) fn first_met(self, spans: &[Self]) -> Option<&Self> {
        let first = spans.partition_point(|span| span.end_s <= self.start_s);
        spans.get(first).filter(|span| span.start_s <= self.end_s)
    }

    pub(crate) fn instant(t_s: f64) -> Self {
        Self { start_s: t_s, end_s: t_s }
    }
}

/// A stretch that took the signal or a network to name, and so cannot be drawn from the beats.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rhythm {
    /// What it is.
    pub kind: Kind,
    /// From onset to end.
    pub span: Span,
}

/// The mean wave of a group of beats that look alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    /// Samples a second.
    pub rate_hz: f64,
    /// The time of the first sample from the middle of the QRS, so negative.
    pub start_s: f64,
    /// One wave for each of [`Analysis::leads`].
    pub leads_mv: Vec<Vec<f32>>,
}

/// The intervals of the median beat, in ms; `None` where one cannot be measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Intervals {
    /// From the start of the P wave to the start of the QRS.
    pub pr: Option<u16>,
    /// The width of the QRS.
    pub qrs: Option<u16>,
    /// From the start of the QRS to the end of the T wave.
    pub qt: Option<u16>,
    /// The QT at 60 bpm, by Fridericia's rule.
    pub qtc: Option<u16>,
}

/// The directions of the median beat's waves in the frontal plane, in degrees from lead I towards
/// the feet; `None` where there is no such wave, or fewer than two limb leads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Axes {
    /// Of the P wave.
    pub p: Option<i16>,
    /// Of the QRS.
    pub qrs: Option<i16>,
    /// Of the T wave.
    pub t: Option<i16>,
}

/// A short recording in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reading {
    /// Sinus rhythm at a normal rate.
    Normal,
    /// Atrial fibrillation.
    Af,
    /// Any other rhythm or rate, or ectopic beats.
    Other,
    /// Too noisy to tell.
    Unreadable,
}

/// All that is found in a recording's signal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    /// The format's version.
    pub version: Version,
    /// The analysis that made it.
    #[serde(default = "Edition::first")]
    pub edition: Edition,
    /// The recording's length.
    pub duration_s: f64,
    /// The labels of the channels that were read.
    pub leads: Vec<String>,
    /// In order of time.
    pub beats: Vec<Beat>,
    /// The groups of beats, largest first.
    pub shapes: Vec<Shape>,
    /// Where no lead shows the rhythm: gaps, a lead off, or heavy noise. In order of time.
    pub unreadable: Vec<Span>,
    /// Ventricular fibrillation or flutter, which has no beats. In order of time.
    pub fibrillation: Vec<Span>,
    /// In order of onset.
    #[serde(default)]
    pub rhythms: Vec<Rhythm>,
    /// Measured on normal beats.
    pub intervals_ms: Intervals,
    /// Measured on normal beats.
    #[serde(default)]
    pub axes_deg: Axes,
    /// For a signal of up to two minutes.
    #[serde(default)]
    pub reading: Option<Reading>,
}

impl Analysis {
    /// Where its [`rhythms`](Self::rhythms) are of one of these kinds, in order of onset.
    pub fn spans_of(&self, kinds: &[Kind]) -> Vec<Span> {
        let of_kind = self.rhythms.iter().filter(|rhythm| kinds.contains(&rhythm.kind));
        of_kind.map(|rhythm| rhythm.span).collect()
    }

    /// The index of the beat nearest to `t_s` among `beats`, which are in order of time.
    pub fn nearest_beat(beats: &[Beat], t_s: f64) -> Option<usize> {
        let after = beats.partition_point(|beat| beat.t_s < t_s);
        let distance_s = |&i: &usize| (beats[i].t_s - t_s).abs();
        (after.saturating_sub(1)..beats.len().min(after + 1))
            .min_by(|a, b| distance_s(a).total_cmp(&distance_s(b)))
    }
}
