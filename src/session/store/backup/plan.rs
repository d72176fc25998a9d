//! The first reading of a backup, which decides what becomes of each of its entries.

use std::collections::{BTreeMap, BTreeSet};

use latido_programmer::filing::{Chart, chart_of};

use super::{copies::Copies, file::Entries, restore::Restored, travels};
use crate::{
    session::store::{
        Store, StoreError,
        merging::{Side, combined, refiled},
    },
    ui::AnyError,
};

#[derive(Default)]
pub struct Plan {
    /// The charts as they will be, by key.
    pub charts: BTreeMap<String, Chart>,
    /// This computer's entries that give way to the backup's.
    pub outdated: BTreeSet<String>,
    pub restored: Restored,
    /// For each person whom both computers know: the backup's key, and this computer's.
    moved: Vec<(String, String)>,
    /// Whose version of a recording stays, by its ID, or of a visit's report, by its name.
    winners: BTreeMap<String, Side>,
}

impl Store {
    pub(super) async fn plan(
        &self,
        mut entries: Entries,
        progress: impl Fn(f32),
    ) -> Result<Plan, AnyError> {
        let (here, mut plan, mut copies) =
            (self.charts().await?.items, Plan::default(), Copies::default());
        // Entries come in order of name, so the charts precede what is filed in them.
        while let Some((name, value)) = entries.next().await? {
            if name.starts_with("chart/") {
                plan.add_chart(&here, serde_json::from_slice(&value).map_err(StoreError::from)?);
            } else if let Some((name, value)) = plan.as_here(self, name, value) {
                copies.note(&name, &value);
                if let Some((report, side)) = self.later_report(&name, &value).await? {
                    plan.outdated.extend((side == Side::Theirs).then(|| report.clone()));
                    plan.winners.insert(report, side);
                }
            }
            progress(entries.share_read());
        }
        plan.winners.extend(copies.winners(self).await?);
        plan.outdated.extend(copies.reviewed_takes(self).await?);
        plan.restored.disputed = copies.disputed;
        Ok(plan)
    }
}

impl Plan {
    /// An entry as this computer would hold it. `None` if it is not to be copied.
    pub fn as_here(
        &self,
        store: &Store,
        name: String,
        value: Vec<u8>,
    ) -> Option<(String, Vec<u8>)> {
        if !travels(&name) || name.starts_with("chart/") {
            return None;
        }
        let refile = |(name, value): (String, _), (theirs, ours): &(String, String)| {
            refiled(&name, value, theirs, ours)
        };
        let (name, value) = self.moved.iter().fold((name, value), refile);
        Some((store.key.stored_name(&name), value))
    }

    /// What to write, if anything. Where both sides have an entry, this computer's stays, unless
    /// the backup's is known to be later.
    pub fn choose(&self, name: &str, ours: Option<&[u8]>, theirs: Vec<u8>) -> Option<Vec<u8>> {
        let parts: Vec<_> = name.split('/').collect();
        let subject = match parts[..] {
            ["study" | "take", id] | ["patient", _, "study" | "take", id, ..] => id,
            _ => name,
        };
        let ours = ours.filter(|_| !self.outdated.contains(name));
        match (self.winners.get(subject), ours) {
            (Some(Side::Ours), _) => None,
            (_, None) => Some(theirs),
            (_, Some(ours)) if ours == theirs => None,
            // Later edits of the beats say nothing of which conclusion is the later.
            (Some(Side::Theirs), _) => (parts.last() != Some(&"report")).then_some(theirs),
            (None, Some(ours)) => combined(name, ours, &theirs),
        }
    }

    fn add_chart(&mut self, here: &[Chart], theirs: Chart) {
        let ours = here.iter().find(|chart| chart.key == theirs.key);
        let ours = ours.or_else(|| chart_of(here, theirs.origin, theirs.patient.as_ref()));
        match ours {
            Some(_) => self.restored.known_patients += 1,
            None => self.restored.new_patients += 1,
        }
        let base = ours.unwrap_or(&theirs);
        if base.key != theirs.key {
            self.moved.push((theirs.key.clone(), base.key.clone()));
        }
        let chart = self.charts.remove(&base.key).unwrap_or_else(|| base.clone());
        self.charts.insert(chart.key.clone(), chart.merged(theirs));
    }
}
