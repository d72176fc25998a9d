//! Migrates a database of release 0.1.0 as it is opened.
//!
//! Each batch writes some new items and removes the entries that they came from, all or nothing.
//! So whatever is left to do is simply what still has an old name, and a tab may close at any
//! point. Samples, recordings and edits stay where they are.

use std::collections::BTreeSet;

use futures::future::try_join_all;
use jiff::Timestamp;

use crate::{
    Clinic, Error, PatientId, Result,
    batch::Batch,
    directory::Details,
    error::unless_damaged,
    item::Item,
    legacy::{self, Upgraded},
    name::{Kind, Name},
    store::deletion_of,
};

/// Each batch waits once for the disk, and must fit in memory with its visits.
const BATCH_ENTRIES: usize = 250;

/// Old entries that are read together, and what they become.
#[derive(Default)]
struct Step {
    old: Vec<Name>,
    new: Vec<(Name, Item)>,
    unfinished: Vec<PatientId>,
}

impl Clinic {
    pub(crate) async fn migrate(&self) -> Result<()> {
        let store = self.store();
        let mut old = Vec::new();
        // Charts come last. They make the rest show, and so it is there by then.
        for kind in [Kind::OldStudy, Kind::OldLive, Kind::OldUnfinished, Kind::OldChart] {
            old.extend(store.names(&kind.name(&[])).await?);
        }
        if old.is_empty() {
            return Ok(());
        }
        self.migrate_backup_marks().await?;
        let deletions = BTreeSet::from_iter(store.names(&Kind::Deletion.name(&[])).await?);
        for names in old.chunks(BATCH_ENTRIES) {
            let mut batch = self.batch();
            for step in try_join_all(names.iter().map(|name| self.read_step(name))).await? {
                self.take_step(&mut batch, step, &deletions).await?;
            }
            held_if_full(batch.of_old_work().commit_or_hold().await)?;
        }
        Ok(())
    }

    /// An entry that is damaged stays as it is, and is counted where it would have been shown.
    async fn read_step(&self, name: &Name) -> Result<Step> {
        let mut step = Step::default();
        if self.read_old(name, &mut step).await?.is_none() {
            let mut directory = self.directory();
            let lost = name.owner().filter(|id| !directory.has(id));
            directory.damaged.extend(lost);
        }
        let links = step.new.iter().filter(|(name, _)| name.kind == Kind::Monitor);
        for visit in links.map(|(link, _)| link.relative(Kind::OldVisit, 2)).collect::<Vec<_>>() {
            let Some(Some((old, new))) = self.read_old(&visit, &mut step).await? else { continue };
            if let Some(report) = unless_damaged(self.store().item(&old).await)? {
                step.old.push(old);
                step.new.push((new, report));
            }
        }
        Ok(step)
    }

    /// Adds one entry to `step`, and gives the move of its report. `None` if it cannot be read.
    async fn read_old(&self, name: &Name, step: &mut Step) -> Result<Option<Option<(Name, Name)>>> {
        let bytes = self.store().get(name).await;
        let upgraded = bytes.and_then(|it| it.map(|it| legacy::upgrade(name, it)).transpose());
        Ok(unless_damaged(upgraded)?.map(|Upgraded { items, report_move, unfinished }| {
            step.old.push(name.clone());
            step.new.extend(items);
            step.unfinished.extend(unfinished);
            report_move
        }))
    }

    async fn take_step(
        &self,
        batch: &mut Batch<'_>,
        step: Step,
        deletions: &BTreeSet<Name>,
    ) -> Result<()> {
        step.old.iter().for_each(|name| batch.remove(name));
        step.unfinished.iter().try_for_each(|patient| batch.mark_unfinished(patient))?;
        for (name, mut item) in step.new {
            // Only a tab of the old release that wrote after the migration can bring an item that
            // is here already. Looking for every one would double the time.
            let is_known = |id: PatientId| {
                self.directory().has(&id)
                    || deletions.contains(&deletion_of(&Details::key(&id).name))
            };
            if name.owner().is_some_and(is_known) {
                item = self.store().history(&name).await?.merge(item);
            }
            batch.put_item(&name, item)?;
        }
        Ok(())
    }

    /// That release compared two times. Now the mark of a change is there only until a backup.
    async fn migrate_backup_marks(&self) -> Result<()> {
        let [changed, made] = [Kind::Changed, Kind::BackedUp].map(|kind| kind.name(&[]));
        let changed_at = unless_damaged(self.store().get_json::<Timestamp>(&changed).await)?;
        let made_at = unless_damaged(self.store().get_json(&made).await)?;
        if changed_at.is_some() && changed_at <= made_at {
            let mut batch = self.batch();
            batch.remove(&changed);
            held_if_full(batch.commit_or_hold().await)?;
        }
        Ok(())
    }
}

/// A full disk must not keep a clinician from data that they need to read or to export.
fn held_if_full(written: Result<()>) -> Result<()> {
    match written {
        Err(Error::Full) => Ok(()),
        other => other,
    }
}
