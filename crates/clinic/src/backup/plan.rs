//! The first reading of a backup. It checks all of the file, writes nothing, and finds what only a
//! person can decide.

use std::collections::{BTreeMap, BTreeSet};

use latido_live::take::Head;
use latido_vault::backup::Reader;

use super::{
    file::{self, BackupFile, Entries, Entry},
    twins::TheirStudies,
};
use crate::{
    Clinic, LiveMark, PatientId, PatientRecord, Result,
    directory::{Details, Directory},
    item::Item,
    name::{Kind, Name},
    patient::fold,
    store::deletion_of,
};

/// What a restore asks before it writes anything. Each record is as the backup has it.
#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    /// Bring back this patient, who has been deleted here?
    BringBackPatient(PatientRecord),
    /// Bring back so many recordings of this patient's, which have been deleted here?
    BringBackRecordings(PatientRecord, usize),
    /// Join this record to one here that has the same ID, name and date of birth?
    Join(PatientRecord, Box<PatientRecord>),
}

/// A backup that has been found sound, and is ready to be [restored](Clinic::restore).
pub struct RestorePlan {
    /// What to ask first. Usually nothing.
    pub questions: Vec<Question>,
    pub(super) reader: Reader,
    pub(super) report_moves: BTreeMap<Name, Name>,
    pub(super) directory: Directory,
    pub(super) studies: TheirStudies,
    /// The studies and live recordings that have been deleted here, while their patient stays.
    pub(super) deleted: BTreeSet<Name>,
    /// The live recordings that have become studies here.
    pub(super) reviewed: BTreeSet<Name>,
}

impl Clinic {
    /// Fails if the password is wrong or any part of the file is damaged.
    pub async fn plan_restore(
        &self,
        file: &dyn BackupFile,
        password: &str,
        progress: impl Fn(f32),
    ) -> Result<RestorePlan> {
        let reader = file::unlock(file, password).await?;
        let mut entries = Entries::new(file, reader.clone());
        let (mut directory, mut studies) = (Directory::default(), TheirStudies::default());
        let mut recordings = Vec::new();
        while let Some((name, entry)) = entries.next().await? {
            studies.note(&name, &entry)?;
            match entry {
                Entry::Item(item) if matches!(name.kind, Kind::Study | Kind::Live) => {
                    recordings.push((name, item));
                }
                Entry::Item(item) => directory.take(&name, &item)?,
                Entry::Piece(_) => {}
            }
            progress(entries.share_read());
        }
        let (questions, deleted, reviewed) = Default::default();
        let report_moves = entries.report_moves;
        let mut plan =
            RestorePlan { questions, reader, report_moves, directory, studies, deleted, reviewed };
        let deletions = BTreeSet::from_iter(self.store().names(&Kind::Deletion.name(&[])).await?);
        for (name, item) in recordings {
            if deletions.contains(&deletion_of(&name)) {
                self.note_deleted(&mut plan, name, item).await?;
            }
        }
        plan.questions = self.questions(&plan, &deletions);
        Ok(plan)
    }

    async fn note_deleted(&self, plan: &mut RestorePlan, name: Name, theirs: Item) -> Result<()> {
        let Some(record) = name.owner().and_then(|owner| self.patient(&owner)) else {
            return Ok(());
        };
        if !self.store().history(&name).await?.merge(theirs.clone()).is_deleted() {
            return Ok(());
        }
        if name.kind == Kind::Live {
            let mark = LiveMark::of(&name, &theirs.shown::<Head>()?);
            for study in self.studies(&record).await?.items {
                let is_of_it = study.entry.live.as_ref().is_some_and(|it| it.covers(&mark));
                if is_of_it && study.is_whole().await? {
                    plan.reviewed.insert(name);
                    return Ok(());
                }
            }
        }
        plan.deleted.insert(name);
        Ok(())
    }

    fn questions(&self, plan: &RestorePlan, deletions: &BTreeSet<Name>) -> Vec<Question> {
        let ours = self.patients().items;
        let mut by_id = BTreeMap::<_, Vec<_>>::new();
        for record in &ours {
            for identifier in record.patient.iter().flat_map(|patient| &patient.identifiers) {
                by_id.entry(fold(&identifier.value)).or_default().push(record);
            }
        }
        let was_deleted = |id: &PatientId| deletions.contains(&deletion_of(&Details::key(id).name));
        let question = |theirs: PatientRecord| {
            if theirs.members().any(|id| self.directory().has(id)) {
                let is_theirs = |name: &&Name| theirs.members().any(|id| id.as_str() == name.id(0));
                let count = plan.deleted.iter().filter(is_theirs).count();
                return (count > 0).then_some(Question::BringBackRecordings(theirs, count));
            }
            if theirs.members().any(was_deleted) {
                return Some(Question::BringBackPatient(theirs));
            }
            let patient = theirs.patient.as_ref()?;
            let mut alike =
                patient.identifiers.iter().filter_map(|it| by_id.get(&fold(&it.value))).flatten();
            // A record that the backup has too was kept apart from this one by whoever made it.
            let same = alike.find(|ours| {
                ours.origin == theirs.origin
                    && !plan.directory.has(&ours.id)
                    && ours.patient.as_ref().is_some_and(|ours| ours.is_same_person(patient))
            })?;
            Some(Question::Join(theirs, Box::new((*same).clone())))
        };
        // A record may have been parted here since the backup, and then one part deleted.
        let deleted_parts = |theirs: &PatientRecord| {
            let (here, absent): (Vec<_>, Vec<_>) =
                theirs.members().partition(|id| self.directory().has(id));
            let deleted = absent.into_iter().filter(|id| !here.is_empty() && was_deleted(id));
            Vec::from_iter(deleted.filter_map(|id| plan.directory.part(id)))
        };
        let theirs = plan.directory.records();
        let parts = Vec::from_iter(theirs.iter().flat_map(deleted_parts));
        let about_parts = parts.into_iter().map(Question::BringBackPatient);
        theirs.into_iter().filter_map(question).chain(about_parts).collect()
    }
}
