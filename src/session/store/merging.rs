//! Makes one chart of two that turn out to be of the same person.

use std::collections::BTreeMap;

use latido_programmer::{Visit, filing::Chart};

use super::{Store, StoreError};

/// Of a merge: what is here already, or what is brought in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Ours,
    Theirs,
}

/// The monitor's folder, if `name` is that of its visit.
fn folder_of_visit(name: &str) -> Option<&str> {
    name.strip_suffix("/visit").filter(|folder| folder.split('/').nth(2) == Some("monitor"))
}

/// An entry as it is when it belongs to the chart with the key `to`. Keys are long and random,
/// so any occurrence of one is a reference to its chart.
pub(super) fn refiled(name: &str, value: Vec<u8>, from: &str, to: &str) -> (String, Vec<u8>) {
    let json = str::from_utf8(&value).ok().filter(|text| text.starts_with('{'));
    (name.replace(from, to), json.map(|json| json.replace(from, to).into()).unwrap_or(value))
}

/// What replaces `ours` when `theirs` has the same name, if anything: only a monitor's visits
/// can be combined.
pub(super) fn combined(name: &str, ours: &[u8], theirs: &[u8]) -> Option<Vec<u8>> {
    folder_of_visit(name)?;
    let [here, there] = [ours, theirs].map(serde_json::from_slice::<Visit>);
    serde_json::to_vec(&here.ok()?.merged(there.ok()?)).ok().filter(|merged| merged != ours)
}

impl Store {
    /// Moves all of `from` into `to`, in one transaction. Fails if any of it is damaged.
    pub async fn merge_charts(&self, from: &Chart, to: &Chart) -> Result<Chart, StoreError> {
        let merged = to.clone().merged(from.clone());
        let mut entries = vec![
            self.seal_json(format!("chart/{}", to.key), &merged)?,
            (format!("chart/{}", from.key), Vec::new()),
        ];
        let (names, mut reports) = (self.about(&from.key).await?, BTreeMap::new());
        for name in names.iter().filter(|name| folder_of_visit(name).is_some()) {
            let (name, visit) =
                refiled(name, self.get(name).await?.unwrap_or_default(), &from.key, &to.key);
            reports.extend(self.later_report(&name, &visit).await?);
        }
        let outdated = reports.iter().filter(|(_, side)| **side == Side::Theirs);
        entries.extend(outdated.map(|(name, _)| (name.clone(), Vec::new())));
        for name in names {
            let Some(value) = self.get(&name).await? else { continue };
            let (new_name, mut value) = refiled(&name, value, &from.key, &to.key);
            if new_name != name {
                entries.push((name, Vec::new()));
                match (reports.get(&new_name), self.get(&new_name).await?) {
                    (Some(Side::Ours), _) => continue,
                    (None, Some(ours)) => {
                        value = combined(&new_name, &ours, &value).unwrap_or(ours)
                    }
                    _ => {}
                }
            }
            entries.push(self.seal(new_name, &value)?);
        }
        self.write(entries).await.map(|()| merged)
    }

    /// Where `theirs` is another visit than the one stored as `name`, only the later stays, and
    /// both may give their reports one name. Gives the later's name for it, and whose that is.
    pub(super) async fn later_report(
        &self,
        name: &str,
        theirs: &[u8],
    ) -> Result<Option<(String, Side)>, StoreError> {
        let Some(folder) = folder_of_visit(name) else { return Ok(None) };
        let ours = self.readable(name).await?.unwrap_or_default();
        let [Ok(ours), Ok(theirs)] = [&ours[..], theirs].map(serde_json::from_slice::<Visit>)
        else {
            return Ok(None);
        };
        let later = if ours.is_over_at(theirs.read_at) {
            Some((theirs, Side::Theirs))
        } else {
            theirs.is_over_at(ours.read_at).then_some((ours, Side::Ours))
        };
        Ok(later.map(|(visit, side)| (self.report_name(folder, &visit), side)))
    }

    /// The names of the entries that belong to a chart or refer to it, but for its own.
    pub(super) async fn about(&self, key: &str) -> Result<Vec<String>, StoreError> {
        const NEVER_REFER: [&str; 5] = ["keyring", "bench/", "chart/", "code/", "patient/"];
        let mut found = Vec::new();
        for name in self.database.names("").await? {
            let is_about = if name.contains(key) {
                !name.starts_with("chart/")
            } else if NEVER_REFER.iter().any(|prefix| name.starts_with(prefix)) {
                false
            } else {
                let value = self.readable(&name).await?.unwrap_or_default();
                value.windows(key.len()).any(|bytes| bytes == key.as_bytes())
            };
            found.extend(is_about.then_some(name));
        }
        Ok(found)
    }
}
