//! Merges a backup into the store: all of it, or none.

use std::collections::BTreeSet;

use web_sys::Blob;

use super::{file::Entries, plan::Plan};
use crate::{
    platform,
    session::store::{Entry, Store},
    ui::AnyError,
};

const BATCH_BYTES: usize = 16 << 20;

/// What a restore did.
#[derive(Debug, Default, PartialEq)]
pub struct Restored {
    pub new_patients: usize,
    pub known_patients: usize,
    /// Whether the backup held anything of a patient that this computer did not.
    pub added_data: bool,
    /// The titles of studies that are now under two patients.
    pub disputed: Vec<String>,
}

impl Store {
    /// Reads the file twice: nothing is written until all of it has been found sound.
    pub async fn restore(
        &self,
        file: Blob,
        password: &str,
        progress: impl Fn(f32),
    ) -> Result<Restored, AnyError> {
        let entries = Entries::open(file, password).await?;
        let was_safe = !self.safety().await?.has_newer_data;
        let mut plan = self.plan(entries.clone(), |share| progress(share / 2.0)).await?;
        let mut added = Vec::new();
        let merged =
            self.merge(entries, &mut plan, &mut added, |share| progress(0.5 + share / 2.0));
        if let Err(failure) = merged.await {
            self.remove(added).await.ok();
            return Err(failure);
        }
        if was_safe {
            self.note_backup(platform::now()).await?;
        }
        Ok(plan.restored)
    }

    /// New data under a patient is written as it comes, and named in `added`. Whatever makes it
    /// show, or replaces something, waits for one last transaction.
    async fn merge(
        &self,
        mut entries: Entries,
        plan: &mut Plan,
        added: &mut Vec<String>,
        progress: impl Fn(f32),
    ) -> Result<(), AnyError> {
        let held: BTreeSet<String> = self.database.names("").await?.into_iter().collect();
        let (mut batch, mut batch_bytes) = (Vec::<Entry>::new(), 0);
        // Removals come first, since the backup may then write the same names.
        let mut last: Vec<_> =
            plan.outdated.intersection(&held).map(|name| (name.clone(), Vec::new())).collect();
        while let Some((name, value)) = entries.next().await? {
            let Some((name, value)) = plan.as_here(self, name, value) else { continue };
            // A damaged entry counts as absent, so that the backup mends it.
            let ours = if held.contains(&name) { self.readable(&name).await? } else { None };
            let Some(value) = plan.choose(&name, ours.as_deref(), value) else { continue };
            plan.restored.added_data |=
                name.starts_with("patient/") && ours.as_ref() != Some(&value);
            if name.starts_with("patient/") && !held.contains(&name) {
                batch_bytes += value.len();
                added.push(name.clone());
                batch.push(self.seal(name, &value)?);
            } else {
                last.push(self.seal(name, &value)?);
            }
            if batch_bytes >= BATCH_BYTES {
                self.write(std::mem::take(&mut batch)).await?;
                batch_bytes = 0;
            }
            progress(entries.share_read());
        }
        for chart in plan.charts.values() {
            last.push(self.seal_json(format!("chart/{}", chart.key), chart)?);
        }
        last.extend(batch);
        Ok(self.write(last).await?)
    }
}
