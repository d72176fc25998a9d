//! Deletes a patient, and all that is about them.

use latido_programmer::{
    Origin,
    filing::{Chart, Seen},
};

use super::{Store, StoreError, audit::LOG, bench::SECTORS};

impl Store {
    /// In one transaction, so that a patient is never half there.
    pub async fn remove_patient(&self, chart: &Chart) -> Result<(), StoreError> {
        let charts = self.charts().await?.items;
        // A monitor that has since been read for someone else is theirs now.
        let is_still_theirs = |seen: &&Seen| {
            let mut readings = charts.iter().flat_map(|chart| &chart.monitors);
            !readings.any(|other| other.serial == seen.serial && other.at > seen.at)
        };
        let monitors = chart.monitors.iter().filter(is_still_theirs);
        let mut doomed: Vec<_> = monitors.map(|seen| self.code_name(&seen.serial)).collect();
        if chart.origin == Origin::Virtual && !doomed.is_empty() {
            // The virtual monitor's own memory names them too.
            doomed.extend(self.database.names(SECTORS).await?);
        }
        let about = self.about(&chart.key).await?;
        doomed.extend(about.into_iter().filter(|name| !name.starts_with(LOG)));
        doomed.push(format!("chart/{}", chart.key));
        self.remove(doomed).await
    }
}
