//! One patient's data from one monitor, as it is open on the screen.

use latido_programmer::{Outcome, Recording, Review, Visit, file_stem};
use latido_protocol::monitor::{Program, Settings};
use leptos::prelude::*;

use crate::{
    features::{live::Feed, patient::PatientForm, report::Draft},
    platform::{self, files},
    session::{Folder, StoreError},
    ui::{AnyError, Errors},
};

/// What the pages ask of a connected monitor.
pub enum Command {
    Program(Box<Program>),
    /// Sets the monitor's clock this far ahead of the computer's.
    SetClock {
        ahead_ms: i64,
    },
    Record,
    /// Reads the log and the trends again.
    Refresh,
    /// The live signal is wanted now.
    Watch,
}

/// A try at programming, and what is known of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub program: Program,
    /// `None` until the monitor has been read back. A refusal is in words.
    pub result: Option<Result<Outcome, String>>,
}

/// Each patient gets new signals, so nothing of one can linger in the pages of the next.
#[derive(Clone)]
pub struct MonitorVisit {
    /// Without its recordings, which change far less often.
    pub visit: ArcRwSignal<Visit>,
    pub recordings: ArcRwSignal<Vec<Recording>>,
    /// Edits that have not been programmed. They wait here while other pages are visited.
    pub pending_settings: ArcRwSignal<Option<Settings>>,
    pub pending_patient: ArcRwSignal<Option<PatientForm>>,
    /// The report of the present visit, which also holds its conclusion.
    pub draft: Draft,
    /// The last try at programming the monitor.
    pub attempt: ArcRwSignal<Option<Attempt>>,
    /// Stored entries that failed their integrity check.
    pub unreadable: usize,
    /// `None` for a file, which is only looked at.
    pub folder: Option<Folder>,
    /// `None` unless the monitor itself has been connected.
    pub feed: Option<Feed>,
}

impl MonitorVisit {
    pub fn of_file(mut visit: Visit) -> Self {
        Self {
            recordings: ArcRwSignal::new(std::mem::take(&mut visit.recordings)),
            draft: Draft::of_conclusion(std::mem::take(&mut visit.conclusion)),
            visit: ArcRwSignal::new(visit),
            pending_settings: ArcRwSignal::default(),
            pending_patient: ArcRwSignal::default(),
            attempt: ArcRwSignal::default(),
            unreadable: 0,
            folder: None,
            feed: None,
        }
    }

    pub async fn stored(folder: Folder, visit: Visit) -> Result<Self, StoreError> {
        let found = folder.recordings().await?;
        let monitor = Self {
            unreadable: found.unreadable,
            folder: Some(folder),
            ..Self::of_file(Visit { recordings: found.items, ..visit })
        };
        monitor.open_draft().await?;
        Ok(monitor)
    }

    /// Each visit has a report of its own, so call this whenever a new one may have begun.
    pub async fn open_draft(&self) -> Result<(), StoreError> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let (store, name) = folder.report_of(&self.visit.read_untracked());
        self.draft.open(store, name).await
    }

    /// Whether closing it would lose what a clinician has added to a file.
    pub fn has_unsaved_work(&self) -> bool {
        self.folder.is_none() && self.draft.is_unsaved()
    }

    /// The visit with its recordings and its conclusion.
    pub fn whole(&self) -> Visit {
        untrack(|| Visit {
            recordings: self.recordings.get(),
            conclusion: self.draft.conclusion(),
            ..self.visit.get()
        })
    }

    /// Shows a recording that has been stored, unless it is shown already.
    pub fn add(&self, recording: Recording) {
        self.recordings.update(|held| {
            if held.iter().all(|other| other.id() != recording.id()) {
                held.insert(
                    held.partition_point(|other| other.index <= recording.index),
                    recording,
                );
            }
        });
    }

    pub fn review(&self, errors: Errors, id: String, change: impl FnOnce(&mut Review)) {
        let mut recordings = self.recordings.write();
        let Some(recording) = recordings.iter_mut().find(|recording| recording.id() == id) else {
            return;
        };
        change(&mut recording.review);
        if let Some(folder) = self.folder.clone() {
            let review = recording.review.clone();
            errors.attempt(async move { Ok(folder.save_review(&id, &review).await?) });
        }
    }

    /// What a file of this patient's is called: the ID or else the serial, then `parts`.
    pub fn file_stem(&self, parts: &[&str]) -> String {
        let visit = self.visit.read_untracked();
        let owner =
            visit.patient.as_ref().map_or(visit.monitor.serial.as_str(), |patient| &patient.id);
        file_stem([owner].iter().chain(parts).copied())
    }

    /// Saves the visit file.
    pub fn export(&self) -> Result<(), AnyError> {
        let visit = self.whole();
        let name = self.file_stem(&[&platform::local(visit.read_at).date().to_string()]);
        files::save(&format!("{name}.json"), "application/json", &visit.to_json()?)?;
        self.draft.note_copied();
        Ok(())
    }
}
