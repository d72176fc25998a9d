//! The ECG of a recording, split into its description and its samples.

use jiff::civil::{Date, Time};
use latido_exchange::Export;
use latido_records::{
    Annotation, Channel, Details, Document, Identity, Patient, Provenance, Recording, Samples,
    Start,
};
use serde::{Deserialize, Serialize};

use crate::{Diary, Fingerprint};

/// A file may label every beat with a note, and a list of those helps nobody.
const MOST_NOTES: usize = 500;

/// The ECG channels of a recording.
#[derive(Clone, Debug, PartialEq)]
pub struct Ecg {
    /// All but the samples.
    pub head: Head,
    /// The leads.
    pub channels: Vec<Channel>,
}

/// What is known of a recording without its samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Head {
    /// The file's name.
    pub name: String,
    /// Only for the file of one of our recorders.
    pub fingerprint: Option<Fingerprint>,
    /// What such a recorder noted.
    #[serde(default)]
    pub diary: Diary,
    /// What was wrong with the file, in sentences.
    pub warnings: Vec<String>,
    /// The labels of the signals that are not ECG.
    pub other_signals: Vec<String>,
    /// What was noted in the file itself, in order of time.
    pub notes: Vec<Note>,
    /// Whom the file names.
    pub patient: Option<Patient>,
    /// Where it came from.
    #[serde(default)]
    pub provenance: Provenance,
    /// What else the file says, such as the issuer of the ID and the Study UID.
    #[serde(default)]
    pub details: Details,
    /// The time of each beat, where the file is a list of RR intervals. It then has no leads.
    #[serde(default)]
    pub beats_s: Vec<f64>,
    start: Option<(Option<Date>, Time)>,
    pub(crate) leads: Vec<LeadHead>,
}

/// An annotation in words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    /// From the recording's start.
    pub t_s: f64,
    /// How long it lasts, if the file says.
    pub duration_s: Option<f64>,
    /// The words.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeadHead {
    pub label: String,
    pub unit: String,
    pub rate_hz: f64,
    pub gain: f64,
    pub baseline: f64,
    pub len: usize,
    pub is_wide: bool,
}

impl Ecg {
    /// Takes the ECG channels of `recording`, sharing their samples.
    pub fn of(name: &str, recording: &Recording) -> Self {
        Self::of_channels(name, recording, recording.ecg_channels().collect())
    }

    /// Takes these of its channels. A pulse wave travels in this form too.
    pub fn of_channels(name: &str, recording: &Recording, ecg: Vec<&Channel>) -> Self {
        let others =
            recording.channels.iter().filter(|&c| !ecg.iter().any(|&lead| std::ptr::eq(lead, c)));
        let worded = recording.annotations.iter().filter(|a| !a.is_beat() && !a.text.is_empty());
        let mut warnings: Vec<_> = recording.warnings.iter().map(ToString::to_string).collect();
        if worded.clone().count() > MOST_NOTES {
            warnings.push(format!("Only the first {MOST_NOTES} of the notes in {name} are shown."));
        }
        let head = Head {
            name: name.into(),
            fingerprint: None,
            diary: Diary::of(&recording.annotations),
            warnings,
            other_signals: others.map(|channel| channel.label.clone()).collect(),
            notes: worded
                .take(MOST_NOTES)
                .map(|a| Note { t_s: a.t_s, duration_s: a.duration_s, text: a.text.clone() })
                .collect(),
            patient: recording.patient.clone(),
            provenance: recording.provenance.clone(),
            details: Details::default(),
            beats_s: Vec::new(),
            start: recording.start.map(|start| (start.date, start.time)),
            leads: ecg.iter().copied().map(LeadHead::of).collect(),
        };
        Self { head, channels: ecg.into_iter().cloned().collect() }
    }

    /// Takes the other signals too.
    pub(crate) fn of_every_channel(recording: &Recording) -> Self {
        let leads = recording.channels.iter().map(LeadHead::of).collect();
        let head = Head { leads, ..Self::of("", recording).head };
        Self { head, channels: recording.channels.clone() }
    }

    /// With what else its file says.
    pub(crate) fn with_details(mut self, details: Details) -> Self {
        self.head.details = details;
        self
    }

    /// The leads and all that is known of them, under the patient whom the file names.
    pub fn export(&self) -> Export {
        Export::of_document(Document::new(self.recording(), self.head.details.clone()))
    }

    /// The leads as a recording again, with the notes that were kept.
    pub fn recording(&self) -> Recording {
        let note = |Note { t_s, duration_s, text }: &Note| Annotation {
            t_s: *t_s,
            duration_s: *duration_s,
            symbol: None,
            text: text.clone(),
        };
        Recording {
            annotations: self.head.notes.iter().map(note).collect(),
            start: self.head.start(),
            patient: self.head.patient.clone(),
            provenance: self.head.provenance.clone(),
            ..Recording::new(self.channels.clone())
        }
    }
}

impl Head {
    /// Whom the file names.
    pub fn identity(&self) -> Option<Identity> {
        Some(Identity::of(self.patient.as_ref()?, &self.details.id_issuer))
    }

    /// Whether the signals are of no real person. A head that release 0.1.0 stored tells that only
    /// by its device.
    pub fn is_simulated(&self) -> bool {
        self.details.is_simulated
            || self.provenance.device.as_ref().is_some_and(|it| it.is_virtual())
    }

    /// The recorder's clock at the first sample, if the file gave it.
    pub fn start(&self) -> Option<Start> {
        self.start.map(|(date, time)| Start { date, time })
    }

    /// Whether it is a list of RR intervals, and has no signal.
    pub fn is_list(&self) -> bool {
        !self.beats_s.is_empty()
    }

    /// The time that the longest lead spans, or the list of intervals.
    pub fn duration_s(&self) -> f64 {
        let leads_s = self.leads.iter().map(|lead| lead.len as f64 / lead.rate_hz);
        leads_s.chain(self.beats_s.last().copied()).fold(0.0, f64::max)
    }
}

impl LeadHead {
    fn of(channel: &Channel) -> Self {
        Self {
            label: channel.label.clone(),
            unit: channel.unit.clone(),
            rate_hz: channel.rate_hz,
            gain: channel.scale.gain,
            baseline: channel.scale.baseline,
            len: channel.len(),
            is_wide: matches!(channel.samples, Samples::Wide(_)),
        }
    }
}
