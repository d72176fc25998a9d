//! Saved studies: the samples, each analysis of them, and what the reader made of it.

use jiff::civil::DateTime;
use latido_analysis::{Analysis, Edits};
use latido_worker::{Assembly, Ecg, Fingerprint, Head};
use serde::{Deserialize, Serialize};

use crate::{
    AnalysisId, Clinic, Draft, Error, Found, Headline, Key, LiveMark, Patient, PatientId,
    PatientRecord, Result, StudyId, StudyReading, Value,
    error::unless_damaged,
    id::{Digest, digest},
    item::Item,
    name::{Kind, Name},
};

/// Lists a study. It never changes, and is written last: without it the study does not show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyEntry {
    /// When it began, or when it was saved if its file does not say.
    pub recorded_at: DateTime,
    /// Of the recorder's file that it came from.
    pub fingerprint: Option<Fingerprint>,
    /// The live recording that it was.
    pub live: Option<LiveMark>,
    pub(crate) pieces: usize,
}

impl Value for StudyEntry {}

/// Everything that is saved of a new study.
pub struct NewStudy<'a> {
    /// The signal.
    pub ecg: &'a Ecg,
    /// What was found in it.
    pub analysis: &'a Analysis,
    /// The reader's work so far.
    pub reading: &'a StudyReading,
    /// What the reader has written so far.
    pub draft: &'a Draft,
    /// The live recording that it was, which is removed once the study is whole.
    pub live: Option<LiveMark>,
    /// The local time, which dates a recording that has no date of its own.
    pub now: DateTime,
}

/// A study in the records.
#[derive(Clone, PartialEq)]
pub struct SavedStudy {
    clinic: Clinic,
    /// The record, or the part of one, that it is filed in.
    pub owner: PatientId,
    /// Which study it is.
    pub id: StudyId,
    /// What a list knows of it.
    pub entry: StudyEntry,
}

impl Clinic {
    /// The studies of one patient.
    pub async fn studies(&self, record: &PatientRecord) -> Result<Found<SavedStudy>> {
        let mut found = Found::default();
        for member in record.members() {
            found.add(self.studies_in(Kind::Study.name(&[member.as_str()])).await?, |it| it);
        }
        Ok(found)
    }

    /// The studies of every patient.
    pub async fn all_studies(&self) -> Result<Found<SavedStudy>> {
        self.studies_in(Kind::Study.name(&[])).await
    }

    /// The saved studies that hold the very samples of `ecg`: among those of `record`, and among
    /// all that began at the same moment.
    pub async fn copies_of(&self, ecg: &Ecg, record: &PatientRecord) -> Result<Vec<SavedStudy>> {
        let mut copies = Vec::new();
        for study in self.all_studies().await?.items {
            let is_near = record.members().any(|member| *member == study.owner)
                || start_of(&ecg.head) == Some(study.entry.recorded_at);
            let piece = |index| ecg.piece(index).map(digest);
            if is_near && study.has_samples(ecg.head.piece_count(), piece).await? {
                copies.push(study);
            }
        }
        Ok(copies)
    }

    /// Saves all of a study or none.
    pub async fn save_study(
        &self,
        record: &PatientRecord,
        new: NewStudy<'_>,
        progress: impl Fn(f32),
    ) -> Result<SavedStudy> {
        let head = &new.ecg.head;
        let entry = StudyEntry {
            recorded_at: start_of(head).unwrap_or(new.now),
            fingerprint: head.fingerprint,
            live: new.live.clone(),
            pieces: head.piece_count(),
        };
        let (clinic, owner) = (self.clone(), record.id.clone());
        let study = SavedStudy { clinic, owner, id: StudyId::random()?, entry };
        let _only_one = self.long_write().await;
        // The mark that this save will remove may be that of one which was abandoned.
        self.clear_unfinished().await?;
        let written = study.write(record, new, progress).await;
        if written.is_err() {
            // Should this fail too, the next save or sign-in tries again.
            self.clear_unfinished().await.ok();
        }
        written.map(|()| study)
    }

    async fn studies_in(&self, folder: Name) -> Result<Found<SavedStudy>> {
        let read = |name: Name, plain| {
            let (owner, id) = (PatientId(name.id(0).into()), StudyId(name.id(1).into()));
            Ok(SavedStudy { clinic: self.clone(), owner, id, entry: Item::decode(plain)?.shown()? })
        };
        self.store().list(&folder, read).await
    }
}

impl SavedStudy {
    /// The records that it is in.
    pub fn clinic(&self) -> &Clinic {
        &self.clinic
    }

    /// Its patient's record, unless that has been deleted.
    pub fn record(&self) -> Option<PatientRecord> {
        self.clinic.patient(&self.owner)
    }

    /// Where the reader's work is kept.
    pub fn reading_key(&self) -> Key<StudyReading> {
        self.name(Kind::Reading).into()
    }

    /// Where its report is kept.
    pub fn draft_key(&self) -> Key<Draft> {
        self.name(Kind::StudyReport).into()
    }

    /// All that is known of the recording but its samples.
    pub async fn head(&self) -> Result<Head> {
        self.clinic.store().get_json(&self.name(Kind::Head)).await?.ok_or(Error::Damaged)
    }

    /// The recording.
    pub async fn ecg(&self, progress: impl Fn(f32)) -> Result<Ecg> {
        let mut assembly = Assembly::new(self.head().await?)?;
        while let Some(index) = assembly.wanted() {
            let piece = self.clinic.store().get(&self.piece(index)).await?;
            assembly.push(&piece.ok_or(Error::Damaged)?)?;
            progress(index as f32 / self.entry.pieces as f32);
        }
        Ok(assembly.finish()?)
    }

    /// The analysis that a [`StudyReading`] names.
    pub async fn analysis(&self, id: Option<&AnalysisId>) -> Result<Analysis> {
        self.clinic.store().get_json(&self.analysis_name(id)).await?.ok_or(Error::Damaged)
    }

    /// Stores a new analysis beside the earlier ones, with the reading that now follows from it.
    pub async fn add_analysis(
        &self,
        analysis: &Analysis,
        edits: Edits,
        headline: Headline,
    ) -> Result<StudyReading> {
        let reading = StudyReading { analysis: Some(AnalysisId::random()?), edits, headline };
        let name = self.analysis_name(reading.analysis.as_ref());
        let _turn = self.clinic.turn().await;
        let mut batch = self.clinic.batch_under(&name).await?;
        batch.put_json(&name, analysis)?;
        batch.edit(&self.reading_key(), &reading).await?;
        batch.commit().await.map(|()| reading)
    }

    /// Removes it from its patient. One who has nothing else goes too, so that details which were
    /// mistyped for it do not stay.
    pub async fn remove(&self) -> Result<()> {
        let clinic = &self.clinic;
        let record = clinic.patient(&self.owner).ok_or(Error::Deleted)?;
        // What is queued bears this patient's name, and would still be sent under it.
        let parcels = clinic.parcels().await?.items;
        if parcels.iter().any(|parcel| record.members().any(|member| *member == parcel.owner)) {
            return Err(Error::Queued);
        }
        let (studies, live) = (clinic.studies(&record).await?, clinic.all_live(&record).await?);
        let held = studies.items.len() + studies.unreadable + live.items.len() + live.unreadable;
        let has_more = held > 1
            || !record.monitors.is_empty()
            || !record.joined.is_empty()
            || record.patient.as_ref().is_some_and(Patient::has_notes)
            || clinic.directory().is_expected(&record);
        if !has_more {
            return clinic.delete_patient(&record.id).await;
        }
        let _turn = clinic.turn().await;
        let mut batch = clinic.batch();
        for recording in live.items.iter().filter(|recording| self.holds(recording)) {
            recording.delete_in(&mut batch).await?;
        }
        let folder = self.name(Kind::Head).folder();
        clinic.delete_under(&mut batch, &folder).await?;
        batch.delete(&self.name(Kind::Study)).await?;
        batch.commit_removal().await
    }

    /// Whether it was made of all of `recording`.
    pub(crate) fn holds(&self, recording: &crate::LiveRecording) -> bool {
        self.entry.live.as_ref().is_some_and(|mark| mark.covers(&recording.mark()))
    }

    /// Whether every entry that it needs to open is there.
    pub(crate) async fn is_whole(&self) -> Result<bool> {
        let store = self.clinic.store();
        let pieces = store.names(&self.name(Kind::Samples)).await?.len();
        let mut is_whole = pieces == self.entry.pieces;
        for kind in [Kind::Head, Kind::FirstAnalysis, Kind::Reading] {
            is_whole &= unless_damaged(store.get(&self.name(kind)).await)?.is_some();
        }
        Ok(is_whole)
    }

    /// Whether its samples are sound, and are `count` pieces with these hashes.
    pub(crate) async fn has_samples(
        &self,
        count: usize,
        hash_of: impl Fn(usize) -> Option<Digest>,
    ) -> Result<bool> {
        if count != self.entry.pieces {
            return Ok(false);
        }
        for index in 0..count {
            let ours = unless_damaged(self.clinic.store().get(&self.piece(index)).await)?;
            if ours.is_none() || ours.map(digest) != hash_of(index) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    async fn write(
        &self,
        record: &PatientRecord,
        new: NewStudy<'_>,
        progress: impl Fn(f32),
    ) -> Result<()> {
        let clinic = &self.clinic;
        for (index, piece) in (0..).map_while(|index| new.ecg.piece(index)).enumerate() {
            let mut batch = clinic.batch();
            batch.mark_unfinished(&self.owner)?;
            batch.put_bytes(&self.piece(index), &piece)?;
            batch.of_old_work().commit().await?;
            progress(index as f32 / self.entry.pieces as f32);
        }
        let _turn = clinic.turn().await;
        let mut batch = clinic.batch();
        batch.admit(record).await?;
        batch.put_json(&self.name(Kind::Head), &new.ecg.head)?;
        batch.put_json(&self.name(Kind::FirstAnalysis), new.analysis)?;
        batch
            .create(&self.reading_key(), &StudyReading { analysis: None, ..new.reading.clone() })?;
        if !new.draft.is_blank() {
            batch.create(&self.draft_key(), new.draft)?;
        }
        batch.create(&self.name(Kind::Study).into(), &self.entry)?;
        for recording in clinic.all_live(record).await?.items.iter().filter(|it| self.holds(it)) {
            recording.delete_in(&mut batch).await?;
        }
        batch.remove(&Kind::Unfinished.name(&[self.owner.as_str()]));
        batch.commit().await
    }

    fn name(&self, kind: Kind) -> Name {
        kind.name(&[self.owner.as_str(), self.id.as_str()])
    }

    fn piece(&self, index: usize) -> Name {
        Kind::Samples.name(&[self.owner.as_str(), self.id.as_str(), &index.to_string()])
    }

    fn analysis_name(&self, id: Option<&AnalysisId>) -> Name {
        match id {
            Some(id) => {
                Kind::LaterAnalysis.name(&[self.owner.as_str(), self.id.as_str(), id.as_str()])
            }
            None => self.name(Kind::FirstAnalysis),
        }
    }
}

fn start_of(head: &Head) -> Option<DateTime> {
    head.start().and_then(|start| Some(start.date?.to_datetime(start.time)))
}
