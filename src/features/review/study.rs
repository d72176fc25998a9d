//! One recording from a file, as it is open on the screen.

use std::sync::Arc;

use latido_analysis::{Analysis, Edits};
use latido_programmer::Origin;
use latido_records::Patient;
use latido_simulator::Card as PairingCard;
use latido_worker::Ecg;
use leptos::prelude::*;

use super::{opener::Source, stored::SavedStudy};
use crate::{features::report::Draft, platform::AbortOnDrop, session::LiveRecordingMark};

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
    pub draft: Draft,
    /// `None` until it is saved with a patient.
    pub filed: ArcRwSignal<Option<SavedStudy>>,
    /// `None` if it was loaded from the store.
    pub source: Option<Source>,
    /// The live recording that it was.
    pub take: Option<LiveRecordingMark>,

    /// The analysis, while it runs.
    pub task: ArcStoredValue<Option<AbortOnDrop>>,
}

impl Study {
    pub fn new(ecg: Ecg, analysed: Analysed, source: Option<Source>) -> Self {
        Self {
            ecg: Arc::new(ecg),
            analysed: ArcRwSignal::new(analysed),
            edits: ArcRwSignal::default(),
            draft: Draft::default(),
            filed: ArcRwSignal::default(),
            source,
            take: None,

            task: ArcStoredValue::new(None),
        }
    }

    pub fn is_demo(&self) -> bool {
        matches!(self.source, Some(Source::Day | Source::Demo(_)))
    }

    /// What a virtual device recorded is never filed among real patients.
    pub fn origin(&self) -> Origin {
        let device = self.ecg.head.provenance.device.as_ref();
        let is_virtual =
            device.is_some_and(|device| device.serial.starts_with(PairingCard::SERIAL_PREFIX));
        if is_virtual { Origin::Virtual } else { Origin::Device }
    }

    pub fn is_simulated(&self) -> bool {
        self.is_demo() || self.origin() != Origin::Device
    }

    /// The patient with whom it is saved, else the one whom its file names.
    pub fn patient(&self) -> Option<Patient> {
        match &*self.filed.read() {
            Some(filed) => filed.chart.patient.as_ref().map(latido_exchange::patient),
            None => self.ecg.head.patient.clone(),
        }
    }

    /// Whether it came from the store, and has since been removed from there.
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
