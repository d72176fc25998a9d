//! Records a source to a patient, from Record until Stop.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use gloo_timers::callback::Interval;
use latido_clinic::{Clinic, LiveId, Patient, PatientRecord};
use latido_live::take::{Format, Probe};
use latido_programmer::Origin;
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::saving::{Saved, Saving};
use crate::{
    platform::{awake::WakeLock, idle},
    session::RunningRecording,
    ui::AnyError,
};

/// Why a recording did not start.
#[derive(Debug, thiserror::Error)]
enum RecordError {
    #[error("The last recording is still being saved. Wait for that to finish.")]
    StillSaving,
}

/// Where a source's recordings go.
#[derive(Clone)]
pub struct Destination {
    pub clinic: Clinic,
    pub origin: Origin,
    /// One that is stored, or `None` if the clinician must say whose they are.
    pub record: Option<PatientRecord>,
}

/// A recording ends, with all of it stored, when the last clone is dropped.
#[derive(Clone)]
pub struct Recorder(pub(super) SendWrapper<Rc<Parts>>);

pub(super) struct Parts {
    pub destination: Destination,
    pub is_recording: ArcRwSignal<bool>,
    /// Of the present recording, or else of the last.
    pub record: ArcRwSignal<Option<PatientRecord>>,
    pub saved: ArcRwSignal<Saved>,
    /// How many of its controls are on the screen.
    pub controls: Cell<u32>,
    format: RefCell<Format>,
    saving: RefCell<Option<Rc<Saving>>>,
    /// While recording, the screen stays on and the app unlocked: a lost signal may come back.
    holds: Cell<Option<(WakeLock, Interval, RunningRecording)>>,
    /// Of the present recording, with the missing ones.
    frames: Cell<u64>,
}

impl Recorder {
    pub fn new(format: Format, destination: Destination) -> Self {
        Self(SendWrapper::new(Rc::new(Parts {
            is_recording: ArcRwSignal::default(),
            record: ArcRwSignal::new(destination.record.clone()),
            saved: ArcRwSignal::default(),
            controls: Cell::new(0),
            format: RefCell::new(format),
            saving: RefCell::default(),
            holds: Cell::default(),
            frames: Cell::new(0),
            destination,
        })))
    }

    /// Takes whole frames that follow `missing` ones. Call it whether or not it is recording.
    pub fn push(&self, missing: u64, samples: &[i32]) {
        if self.0.controls.get() > 0 && self.0.format.borrow().has_signal(samples) {
            idle::postpone();
        }
        let frames = samples.len() / self.0.format.borrow().channels.len().max(1);
        self.0.frames.update(|before| before.saturating_add(missing).saturating_add(frames as u64));
        let saving = self.0.saving.borrow().clone().filter(|_| self.is_recording());
        if saving.is_some_and(|saving| !saving.push(&self.0.format.borrow(), missing, samples)) {
            self.0.stop();
        }
    }

    /// Whose signal this is. After a recording that is unknown again: the sensor may have moved on.
    pub fn patient(&self) -> Signal<Option<Patient>> {
        let (record, is_recording) = (self.0.record.clone(), self.0.is_recording.clone());
        let is_always_theirs = self.0.destination.record.is_some();
        Signal::derive(move || {
            record.get().filter(|_| is_always_theirs || is_recording.get())?.patient
        })
    }

    /// Whether it is recording, for views.
    pub fn recording(&self) -> Signal<bool> {
        self.0.is_recording.clone().into()
    }

    /// Applies from the next recording on.
    pub fn set_probe(&self, probe: Option<Probe>) {
        self.0.format.borrow_mut().probe = probe;
    }

    /// How many of the last frames are surely those of [`Self::patient`], if that is anyone.
    pub(super) fn frames_of_patient(&self) -> u64 {
        let is_newly_named = self.0.destination.record.is_none() && self.is_recording();
        if is_newly_named { self.0.frames.get() } else { u64::MAX }
    }

    pub(super) fn is_recording(&self) -> bool {
        self.0.is_recording.get_untracked()
    }

    pub(super) fn set_rate_hz(&self, rate_hz: f64) {
        self.0.format.borrow_mut().rate_hz = rate_hz;
    }

    pub(super) fn start(&self, record: PatientRecord) -> Result<(), AnyError> {
        let Parts { destination, saving, saved, .. } = &**self.0;
        if self.is_recording() {
            return Ok(());
        }
        if saving.borrow().as_ref().is_some_and(|last| last.is_busy()) {
            return Err(RecordError::StillSaving.into());
        }
        let id = LiveId::new()?;
        saved.set(Saved::default());
        saving.replace(Some(Saving::new(destination, record.clone(), id, saved.clone())));
        self.0.holds.set(Some((WakeLock::hold(), idle::hold(), RunningRecording::begin())));
        self.0.frames.set(0);
        self.0.record.set(Some(record));
        self.0.is_recording.set(true);
        Ok(())
    }
}

impl Parts {
    pub fn stop(&self) {
        self.is_recording.set(false);
        self.holds.take();
        self.saving.borrow().as_ref().inspect(|saving| saving.finish());
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        self.stop();
    }
}
