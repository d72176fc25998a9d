//! One patient's data from one monitor, as it is open on the screen.

use jiff::civil::Date;
use latido_clinic::{
    Assignment, Draft, Error, MonitorFolder, Patient, PatientRecord, SavedVisit, VisitId,
};
use latido_programmer::{Outcome, Recording, Review, Visit, file_stem};
use latido_protocol::monitor::{Program, Settings};
use leptos::prelude::*;

use super::wording;
use crate::{
    features::{live::Feed, patient::checked, report::OpenDraft},
    platform::{self, files},
    session::{Unsaved, save},
    ui::AnyError,
};

/// What the pages ask of a connected monitor.
pub enum Command {
    Program(Box<Order>),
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

/// What to program.
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub program: Program,
    /// What a change of the patient means for the records, once the monitor has taken it.
    pub assignment: Option<Assignment>,
}

/// A try at programming, and what is known of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub order: Order,
    /// `None` until the monitor has been read back. A refusal is in words.
    pub result: Option<Result<Outcome, String>>,
}

/// The Patient page as it has been filled in.
#[derive(Clone, PartialEq)]
pub struct TypedPatient {
    pub patient: Patient,
    pub implant_date: Option<Date>,
    /// Whether this is another person, once the clinician has said.
    pub is_another: Option<bool>,
}

/// Each patient gets new signals, so nothing of one can linger in the pages of the next.
#[derive(Clone)]
pub struct MonitorVisit {
    /// Without its recordings, which change far less often.
    pub visit: ArcRwSignal<Visit>,
    pub recordings: ArcRwSignal<Vec<Recording>>,
    /// `None` for a file.
    pub record: ArcRwSignal<Option<PatientRecord>>,
    /// Edits that have not been programmed. They wait here while other pages are visited.
    pub pending_settings: ArcRwSignal<Option<Settings>>,
    pub pending_patient: ArcRwSignal<Option<TypedPatient>>,
    /// The report of this visit, which also holds its conclusion.
    pub draft: OpenDraft,
    /// By recording, the verdicts that were given apart from its own, until a person chooses.
    pub other_verdicts: ArcRwSignal<Vec<(String, Vec<Review>)>>,
    /// The last try at programming the monitor.
    pub attempt: ArcRwSignal<Option<Attempt>>,
    /// Stored entries that failed their integrity check.
    pub unreadable: usize,
    /// `None` for a file.
    pub folder: Option<MonitorFolder>,
    /// `None` unless the monitor itself has been connected.
    pub feed: Option<Feed>,
    /// Whether a file has been given verdicts since it was last exported.
    pub has_new_verdicts: ArcRwSignal<bool>,
}

impl MonitorVisit {
    pub fn of_file(mut visit: Visit) -> Self {
        let (conclusion, author) =
            (std::mem::take(&mut visit.conclusion), visit.conclusion_author.take());
        Self {
            recordings: ArcRwSignal::new(std::mem::take(&mut visit.recordings)),
            draft: OpenDraft::of(Draft { conclusion, author, ..Draft::default() }),
            visit: ArcRwSignal::new(visit),
            record: ArcRwSignal::default(),
            pending_settings: ArcRwSignal::default(),
            pending_patient: ArcRwSignal::default(),
            other_verdicts: ArcRwSignal::default(),
            attempt: ArcRwSignal::default(),
            unreadable: 0,
            folder: None,
            feed: None,
            has_new_verdicts: ArcRwSignal::default(),
        }
    }

    /// Leaves out the recordings that came at the `later` visits.
    pub async fn stored(
        folder: MonitorFolder,
        saved: &SavedVisit,
        later: &[VisitId],
    ) -> Result<Self, Error> {
        let found = folder.recordings(later).await?;
        let verdicts = folder.verdicts().await?.items.into_iter();
        let others = verdicts.map(|(id, it)| (id, it.others)).filter(|(_, it)| !it.is_empty());
        Ok(Self {
            record: ArcRwSignal::new(folder.clinic().patient(folder.owner())),
            draft: OpenDraft::at(folder.clinic(), saved.draft_key()).await?,
            other_verdicts: ArcRwSignal::new(others.collect()),
            unreadable: found.unreadable,
            folder: Some(folder),
            ..Self::of_file(Visit { recordings: found.items, ..saved.visit.clone() })
        })
    }

    /// As their record has them or, for a file, as that does. This is reactive.
    pub fn patient(&self) -> Option<Patient> {
        match self.record.get() {
            Some(record) => record.patient,
            None => Patient::of_visit(&self.visit.read()),
        }
    }

    /// What closing it would lose. This is reactive.
    pub fn unsaved_work(&self) -> Option<Unsaved> {
        if self.folder.is_none() {
            let is_changed = self.draft.is_unsaved() || self.has_new_verdicts.get();
            return is_changed.then_some(Unsaved::Edits);
        }
        let visit = self.visit.read();
        let implanted = visit.patient.as_ref().and_then(|it| wording::civil(it.implant_date));
        let differs = |typed: TypedPatient| {
            checked(typed.patient).ok() != self.patient() || typed.implant_date != implanted
        };
        let is_pending =
            self.pending_settings.get().is_some_and(|new| new != visit.monitor.settings)
                || self.pending_patient.get().is_some_and(differs);
        is_pending.then_some(Unsaved::Unprogrammed)
    }

    /// The visit with its patient, its recordings and its conclusion.
    pub fn whole(&self) -> Visit {
        untrack(|| {
            let Draft { conclusion, author, .. } = self.draft.get();
            Visit {
                identity: self.patient().map(|patient| patient.identity()),
                recordings: self.recordings.get(),
                conclusion,
                conclusion_author: author,
                ..self.visit.get()
            }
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

    /// Changes the verdict on a recording, and saves it.
    pub fn review(&self, id: String, change: impl FnOnce(&mut Review)) {
        if let Some((folder, review)) = self.change_review(&id, change) {
            save(
                async move { folder.clinic().edit(&folder.verdict_key(&id).await?, &review).await },
            );
        }
    }

    /// Makes `chosen` the only verdict on a recording.
    pub fn settle_review(&self, id: String, chosen: Review) {
        self.other_verdicts.write().retain(|(other, _)| *other != id);
        if let Some((folder, review)) = self.change_review(&id, |review| *review = chosen) {
            save(
                async move { folder.clinic().settle(&folder.verdict_key(&id).await?, &review).await },
            );
        }
    }

    /// What a file of this patient's is called: the ID or else the serial, then `parts`.
    pub fn file_stem(&self, parts: &[&str]) -> String {
        let (visit, patient) = (self.visit.read_untracked(), untrack(|| self.patient()));
        let owner = patient.as_ref().map_or(visit.monitor.serial.as_str(), Patient::id);
        file_stem([owner].iter().chain(parts).copied())
    }

    /// Saves the visit file.
    pub fn export(&self) -> Result<(), AnyError> {
        let visit = self.whole();
        let name = self.file_stem(&[&platform::local(visit.read_at).date().to_string()]);
        files::save(&format!("{name}.json"), "application/json", &visit.to_json()?)?;
        self.draft.note_copied();
        self.has_new_verdicts.set(false);
        Ok(())
    }

    /// Gives what there is to store, and where.
    fn change_review(
        &self,
        id: &str,
        change: impl FnOnce(&mut Review),
    ) -> Option<(MonitorFolder, Review)> {
        let mut recordings = self.recordings.write();
        let review = &mut recordings.iter_mut().find(|recording| recording.id() == id)?.review;
        change(review);
        self.has_new_verdicts.set(true);
        Some((self.folder.clone()?, review.clone()))
    }
}
