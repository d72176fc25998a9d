//! One pulse recording, with its analysis.

use std::ops::Range;

use latido_charts::Clock;
use latido_clinic::{LiveRecording, Patient, PatientRecord};
use latido_exchange::Export;
use latido_live::take::Probe;
use latido_oximetry::{Analysis, Calibration, Kind, Saturation, Source};
use latido_programmer::Origin;
use latido_records::{Document, Recording};
use latido_worker::Ecg;

use super::report::TITLE;
use crate::{
    features::{live, worker::analyse_pulse},
    ui::{AnyError, words},
};

pub struct Study {
    /// The pulse's channels, and any ECG lead that was recorded with them.
    pub signals: Ecg,
    pub source: Source,
    /// `None` stands for the default calibration.
    pub probe: Option<Probe>,
    pub analysis: Analysis,
    pub saturation: Saturation,
    /// `None` for a file.
    pub recording: Option<LiveRecording>,
}

pub fn title_of(recording: &LiveRecording) -> String {
    let (start, length) = (
        words::local_time(recording.head.start),
        words::duration(recording.head.duration_s.round()),
    );
    format!("{} · {start} · {length}", recording.head.format.source)
}

impl Study {
    pub async fn of_recording(recording: LiveRecording) -> Result<Self, AnyError> {
        let recording = live::finished(&recording).await?;
        let (signals, probe) =
            (live::signals(&recording).await?, recording.head.format.probe.clone());
        Self::analyse(signals, probe, Some(recording)).await
    }

    /// With the calibration that the file states, if it does.
    pub async fn of_file(mut signals: Ecg) -> Result<Self, AnyError> {
        let stated = signals.head.details.spo2_calibration.map(|[a, b]| Calibration::new(a, b));
        if stated == Some(None) {
            let warning = "The file's calibration is that of no probe, so the default was used.";
            signals.head.warnings.push(warning.into());
        }
        let probe = |calibration| Probe { name: "as the file states".into(), calibration };
        Self::analyse(signals, stated.flatten().map(probe), None).await
    }

    pub async fn analyse(
        signals: Ecg,
        probe: Option<Probe>,
        recording: Option<LiveRecording>,
    ) -> Result<Self, AnyError> {
        let source = Source::assume(&signals.channels)?;
        let calibration = probe.as_ref().map(|probe| probe.calibration).unwrap_or_default();
        let analysis = analyse_pulse(&signals, calibration).await?;
        let saturation = Saturation::of(&analysis.readings);
        Ok(Self { signals, source, probe, analysis, saturation, recording })
    }

    pub fn duration_s(&self) -> f64 {
        self.source.duration_s()
    }

    pub fn clock(&self) -> Clock {
        self.signals.head.start().into()
    }

    pub fn has_wave(&self) -> bool {
        self.source.kind() != Kind::Numbers
    }

    pub fn title(&self) -> String {
        let of_file = || {
            format!("{} · {}", self.signals.head.name, words::duration(self.duration_s().round()))
        };
        self.recording.as_ref().map_or_else(of_file, title_of)
    }

    /// The record that it is saved in.
    pub fn record(&self) -> Option<PatientRecord> {
        self.recording.as_ref()?.record()
    }

    /// Whom it is saved with, or else whom its file names.
    pub fn patient(&self) -> Option<Patient> {
        self.record()
            .map_or_else(|| self.signals.head.identity().map(Patient::from), |it| it.patient)
    }

    /// What is simulated is never filed among real patients.
    pub fn origin(&self) -> Origin {
        let of_file =
            if self.signals.head.is_simulated() { Origin::Virtual } else { Origin::Device };
        self.record().map_or(of_file, |record| record.origin)
    }

    pub fn is_simulated(&self) -> bool {
        self.origin() != Origin::Device
    }

    /// The raw samples of `span_s`.
    pub fn part(&self, span_s: Range<f64>) -> Recording {
        let head = &self.signals.head;
        let mut provenance = head.provenance.clone();
        // A recording's source may be a file's name, and that may be the patient's.
        provenance.device.take_if(|_| self.recording.is_some());
        let whole = Recording {
            start: head.start(),
            provenance,
            ..Recording::new(self.signals.channels.clone())
        };
        whole.part(span_s)
    }

    /// Those samples, whose they are, and the calibration that makes them an SpO2.
    pub fn export(&self, span_s: Range<f64>) -> Export {
        let (title, is_simulated) = (TITLE.into(), self.is_simulated());
        let identity = self.patient().map(|patient| patient.identity());
        let mut details = self.signals.head.details.clone();
        let probe = self.probe.as_ref().filter(|_| self.source.kind() == Kind::RedAndInfrared);
        details.spo2_calibration = probe.map(|it| [it.calibration.intercept, it.calibration.slope]);
        Export {
            title,
            is_simulated,
            ..Export::of_document(Document::new(self.part(span_s), details))
        }
        .with_identity(identity.as_ref())
    }

    /// The unit of an amplitude.
    pub fn wave_unit(&self) -> &'static str {
        if self.source.is_light() { "% of the light" } else { "pleth units" }
    }

    /// A step that cuts it into a few hundred at most, and is a multiple of `least_s`.
    pub fn step_s(&self, least_s: f64) -> f64 {
        (self.duration_s() / 400.0 / least_s).ceil().max(1.0) * least_s
    }
}
