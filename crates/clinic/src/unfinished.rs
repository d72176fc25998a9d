//! Frees the room of a save or a restore that never ended.
//!
//! Bulky entries are written a batch at a time, ahead of the item that makes them show. Each such
//! batch marks its patient, so that whatever has no item can be found again.

use crate::{
    Clinic, PatientId, Result,
    batch::Batch,
    name::{Kind, Name},
};

impl Batch<'_> {
    pub fn mark_unfinished(&mut self, patient: &PatientId) -> Result<()> {
        self.put_json(&Kind::Unfinished.name(&[patient.as_str()]), &true)
    }
}

impl Clinic {
    /// No long write may be under way.
    pub(crate) async fn clear_unfinished(&self) -> Result<()> {
        let store = self.store();
        for mark in store.names(&Kind::Unfinished.name(&[])).await? {
            let mut batch = self.batch();
            let (mut checked, mut is_listed) = (None, true);
            for stored in
                store.disk.names(&Name::contents_of(&PatientId(mark.id(0).into()))).await?
            {
                let Some(parent) = store.name_of(&stored).and_then(|name| name.parent()) else {
                    continue;
                };
                if checked.as_ref() != Some(&parent) {
                    // An item that is damaged still counts: a backup may mend it.
                    let old = parent.old_name().unwrap_or_else(|| parent.clone());
                    is_listed = store.has(&parent).await? || store.has(&old).await?;
                    checked = Some(parent);
                }
                if !is_listed {
                    batch.remove_stored(stored);
                }
            }
            batch.remove(&mark);
            batch.commit_removal().await?;
        }
        Ok(())
    }
}
