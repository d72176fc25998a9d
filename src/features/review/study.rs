//! One recording from a file, as it is open on the screen.

use std::sync::Arc;

use futures::lock::Mutex;
use latido_analysis::{Analysis, Edits};
use latido_clinic::{AnalysisId, LiveMark, Patient, PatientRecord, SavedStudy, StudyReading};
use latido_programmer::Origin;
use latido_worker::Ecg;
use leptos::prelude::*;

use super::opener::Source;
use crate::{features::report::OpenDraft, platform::AbortOnDrop};

#[derive(Clone)]
pub enum Analysed {
    /// The share that is done.
    Running(f32),
    /// Why there is no analysis.
    Stopped(String),
    Done(Arc<Analysis>),
}

/// Each recording gets new signals, so nothing of one can linger in the pages of the next.
#[derive(Clone)]
pub struct Study {
    pub ecg: Arc<Ecg>,
    pub analysed: ArcRwSignal<Analysed>,
    pub edits: ArcRwSignal<Edits>,
    pub draft: OpenDraft,
    /// `None` until it is saved with a patient.
    pub filed: ArcRwSignal<Option<SavedStudy>>,
    /// `None` if it was loaded from the records.
    pub source: Option<Source>,
    /// The live recording that it was.
    pub live: Option<LiveMark>,
    /// Edits that were made apart from these, until a person chooses.
    pub other_readings: Vec<StudyReading>,
    /// Which of the saved study's analyses this is.
    pub analysis_id: ArcStoredValue<Option<AnalysisId>>,
    /// Held while it is being saved.
    pub saving: Arc<Mutex<()>>,
    /// The analysis, while it runs.
    pub task: ArcStoredValue<Option<AbortOnDrop>>,
}

impl Study {
    pub fn new(ecg: Ecg, analysed: Analysed, source: Option<Source>) -> Self {
        Self {
            ecg: Arc::new(ecg),
            analysed: ArcRwSignal::new(analysed),
            edits: ArcRwSignal::default(),
            draft: OpenDraft::default(),
            filed: ArcRwSignal::default(),
            source,
            live: None,
            other_readings: Vec::new(),
            analysis_id: ArcStoredValue::new(None),
            saving: Arc::default(),
            task: ArcStoredValue::new(None),
        }
    }

    pub fn is_demo(&self) -> bool {
        matches!(self.source, Some(Source::Day | Source::Demo(_)))
    }

    /// What is simulated is never filed among real patients.
    pub fn origin(&self) -> Origin {
        if self.ecg.head.is_simulated() { Origin::Virtual } else { Origin::Device }
    }

    pub fn is_simulated(&self) -> bool {
        let origin = self.record().map_or(self.origin(), |record| record.origin);
        self.is_demo() || origin != Origin::Device
    }

    /// The record that it is saved in. This is reactive.
    pub fn record(&self) -> Option<PatientRecord> {
        self.filed.read().as_ref()?.record()
    }

    /// The patient whom its file names.
    pub fn named(&self) -> Option<Patient> {
        self.ecg.head.identity().map(Patient::from)
    }

    /// The patient with whom it is saved, else the one whom its file names.
    pub fn patient(&self) -> Option<Patient> {
        self.record().map_or_else(|| self.named(), |record| record.patient)
    }

    /// Whether it came from the records, and has since been removed from there.
    pub fn is_only_copy(&self) -> bool {
        self.source.is_none() && self.filed.read().is_none()
    }

    /// Whether closing it would lose a clinician's work, or the recording itself.
    pub fn has_unsaved_work(&self) -> bool {
        let has_work = !self.edits.read().done().is_empty() || self.draft.is_unsaved();
        self.is_only_copy() || !self.is_demo() && self.filed.read().is_none() && has_work
    }

    pub fn cancel_analysis(&self) {
        self.task.set_value(None);
        self.analysed.set(Analysed::Stopped("you cancelled it".into()));
    }
}
