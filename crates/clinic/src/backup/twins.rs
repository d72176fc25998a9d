//! Finds a backup's studies that were also saved here, from the same file, under another ID.

use std::collections::{BTreeMap, BTreeSet};

use super::file::Entry;
use crate::{
    Clinic, Draft, PatientId, Result, SavedStudy, StudyEntry, StudyReading, Versions,
    error::unless_damaged,
    id::{Digest, digest},
    name::{Kind, Name},
};

/// What tells one of the backup's studies from another, and the work that it holds.
#[derive(Default)]
struct TheirStudy {
    entry: Option<StudyEntry>,
    samples: BTreeMap<usize, Digest>,
    work: BTreeSet<Digest>,
}

#[derive(Default)]
pub struct TheirStudies(BTreeMap<Name, TheirStudy>);

#[derive(Default)]
pub struct Twins {
    /// The backup's studies that would add nothing to their patient's record.
    pub needless: BTreeSet<Name>,
    /// The patients who will both have one recording: in the backup, and here.
    pub disputed: Vec<(PatientId, PatientId)>,
}

impl TheirStudies {
    pub fn note(&mut self, name: &Name, entry: &Entry) -> Result<()> {
        if !matches!(name.kind, Kind::Study | Kind::Samples | Kind::Reading | Kind::StudyReport) {
            return Ok(());
        }
        let study = self.0.entry(name.relative(Kind::Study, 2)).or_default();
        match (name.kind, entry) {
            (Kind::Study, Entry::Item(item)) => study.entry = Some(item.shown()?),
            (Kind::Reading, Entry::Item(item)) => study.work.extend(work(item.read()?, None)?),
            (Kind::StudyReport, Entry::Item(item)) => study.work.extend(work(None, item.read()?)?),
            (_, Entry::Piece(bytes)) => {
                study.samples.extend(name.id(2).parse().map(|index: usize| (index, digest(bytes))));
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether the backup lists this study. It leaves out an entry that was damaged.
    pub fn lists(&self, study: &Name) -> bool {
        self.0.get(study).is_some_and(|study| study.entry.is_some())
    }

    /// `record_of` gives the record that a patient of the backup will be part of.
    pub async fn twins(
        &self,
        clinic: &Clinic,
        record_of: impl Fn(&PatientId) -> PatientId,
        is_left_out: impl Fn(&Name) -> bool,
    ) -> Result<Twins> {
        let (ours, mut twins) = (clinic.all_studies().await?.items, Twins::default());
        let held: BTreeSet<_> = ours.iter().map(|study| study.id.as_str()).collect();
        let our_records: Vec<_> = ours.iter().map(|study| record_of(&study.owner)).collect();
        let is_coming = |name: &Name| !held.contains(name.id(1)) && !is_left_out(name);
        for (name, theirs) in self.0.iter().filter(|(name, _)| is_coming(name)) {
            let Some((entry, owner)) = theirs.entry.as_ref().zip(name.owner()) else { continue };
            let record = record_of(&owner);
            for (study, our_record) in ours.iter().zip(&our_records) {
                let is_near = *our_record == record || study.entry.recorded_at == entry.recorded_at;
                let hash_of = |index| theirs.samples.get(&index).copied();
                if !is_near || !study.has_samples(entry.pieces, hash_of).await? {
                    continue;
                }
                if *our_record != record {
                    twins.disputed.push((owner.clone(), study.owner.clone()));
                } else if study.is_whole().await? && theirs.work.is_subset(&work_in(study).await?) {
                    twins.needless.insert(name.clone());
                }
            }
        }
        Ok(twins)
    }
}

async fn work_in(study: &SavedStudy) -> Result<BTreeSet<Digest>> {
    let reading = unless_damaged(study.clinic().get(&study.reading_key()).await)?;
    work(reading, unless_damaged(study.clinic().get(&study.draft_key()).await)?)
}

/// A hash for each set of edits and each draft that is not blank.
fn work(
    readings: Option<Versions<StudyReading>>,
    drafts: Option<Versions<Draft>>,
) -> Result<BTreeSet<Digest>> {
    let readings = readings.into_iter().flat_map(Versions::into_all);
    let edited = readings.filter(|it| !it.edits.done().is_empty() || it.analysis.is_some());
    let edits = edited.map(|it| serde_json::to_vec(&(it.analysis, it.edits.done())));
    let drafts = drafts.into_iter().flat_map(Versions::into_all).filter(|draft| !draft.is_blank());
    let all = edits.chain(drafts.map(|draft| serde_json::to_vec(&draft)));
    all.map(|json| Ok(digest(json?))).collect()
}
