//! Patients, their monitors' data, and pairing codes.

use latido_programmer::{Downloaded, Recording, Review, Visit, filing::Chart};
use latido_protocol::{PairingCode, Serial};

use super::{Found, Store, StoreError};

impl Store {
    pub async fn charts(&self) -> Result<Found<Chart>, StoreError> {
        self.list("chart/", |_, plain| Chart::from_json(&plain)).await
    }

    pub async fn pairing_code(&self, serial: &Serial) -> Result<Option<PairingCode>, StoreError> {
        match self.get_json::<String>(&self.code_name(serial)).await {
            // A code that cannot be read is simply asked for again.
            Err(StoreError::Vault(_)) => Ok(None),
            code => Ok(code?.and_then(|code| code.parse().ok())),
        }
    }

    pub async fn save_pairing_code(
        &self,
        serial: &Serial,
        code: &PairingCode,
    ) -> Result<(), StoreError> {
        self.write(vec![self.seal_json(self.code_name(serial), &code.to_string())?]).await
    }

    pub fn folder(&self, chart: &Chart, serial: &Serial) -> Folder {
        let path = format!("patient/{}/monitor/{}", chart.key, self.key.blind(serial.as_str()));
        Folder { store: self.clone(), path, chart_key: chart.key.clone() }
    }

    /// A visit is known by the one before it.
    pub(super) fn report_name(&self, folder: &str, visit: &Visit) -> String {
        let since = visit.previous.map_or("first".into(), |previous| previous.read_at.to_string());
        format!("{folder}/report/{}", self.key.blind(&since))
    }

    pub(super) fn code_name(&self, serial: &Serial) -> String {
        format!("code/{}", self.key.blind(serial.as_str()))
    }
}

/// All that one monitor has given for one patient.
#[derive(Clone)]
pub struct Folder {
    store: Store,
    path: String,
    pub chart_key: String,
}

impl PartialEq for Folder {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Folder {
    pub async fn chart(&self) -> Result<Option<Chart>, StoreError> {
        self.store.get_json(&format!("chart/{}", self.chart_key)).await
    }

    /// Where the report of `visit` is kept.
    pub fn report_of(&self, visit: &Visit) -> (&Store, String) {
        (&self.store, self.store.report_name(&self.path, visit))
    }

    /// The visit without its recordings.
    pub async fn visit(&self) -> Result<Option<Visit>, StoreError> {
        self.store.get_json(&format!("{}/visit", self.path)).await
    }

    /// Saves both together, so that the list of patients never disagrees with the visit.
    pub async fn save_visit(&self, chart: &Chart, visit: &Visit) -> Result<(), StoreError> {
        let chart = self.store.seal_json(format!("chart/{}", chart.key), chart)?;
        self.store
            .write(vec![chart, self.store.seal_json(format!("{}/visit", self.path), visit)?])
            .await
    }

    /// With their reviews, by rising index.
    pub async fn recordings(&self) -> Result<Found<Recording>, StoreError> {
        let parse = |_: &str, mut plain: Vec<u8>| {
            let body = plain.split_off(plain.iter().position(|&byte| byte == b'\n')? + 1);
            Downloaded::new(serde_json::from_slice(&plain).ok()?, body).map(Recording::from)
        };
        let mut found = self.store.list(&format!("{}/recording/", self.path), parse).await?;
        let parse =
            |_: &str, plain: Vec<u8>| serde_json::from_slice::<(String, Review)>(&plain).ok();
        let reviews = self.store.list(&format!("{}/review/", self.path), parse).await?;
        for (id, review) in reviews.items {
            found
                .items
                .iter_mut()
                .filter(|recording| recording.id() == id)
                .for_each(|found| found.review = review.clone());
        }
        found.items.sort_by_key(|recording| recording.index);
        Ok(Found { unreadable: found.unreadable + reviews.unreadable, ..found })
    }

    /// Stores the monitor's own bytes, once however often they come.
    pub async fn keep(&self, downloaded: Downloaded) -> Result<Recording, StoreError> {
        let plain =
            [&serde_json::to_vec(downloaded.info())?, &b"\n"[..], downloaded.body()].concat();
        let recording = Recording::from(downloaded);
        self.store
            .write(vec![self.store.seal(self.name_of("recording", &recording.id()), &plain)?])
            .await?;
        Ok(recording)
    }

    pub async fn save_review(&self, id: &str, review: &Review) -> Result<(), StoreError> {
        self.store
            .write(vec![self.store.seal_json(self.name_of("review", id), &(id, review))?])
            .await
    }

    fn name_of(&self, kind: &str, id: &str) -> String {
        format!("{}/{kind}/{}", self.path, self.store.key.blind(id))
    }
}

#[cfg(test)]
mod tests {
    use latido_programmer::{Origin, Verdict};
    use latido_simulator::{at_once, demo};
    use latido_vault::{DataKey, random_name};
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;
    use crate::platform::{database::Database, now};

    struct Fixture {
        name: String,
        store: Store,
        ana: Folder,
        bo: Folder,
        downloaded: Vec<Downloaded>,
    }

    async fn fixture() -> Fixture {
        let name = random_name().unwrap();
        let store = Store::new(Database::open(&name).await.unwrap(), DataKey::generate().unwrap());
        let (monitor, mut downloaded) = (demo::monitor(now()).unwrap(), Vec::new());
        at_once(monitor.session().download(&mut downloaded, |_| {})).unwrap();
        let folder = |key: &str| {
            let chart = Chart {
                key: key.into(),
                patient: None,
                origin: Origin::Virtual,
                monitors: Vec::new(),
            };
            store.folder(&chart, &monitor.credentials().serial)
        };
        Fixture { name, ana: folder("ana"), bo: folder("bo"), store, downloaded }
    }

    #[wasm_bindgen_test]
    async fn x2_a_recording_that_comes_twice_is_there_once_with_its_review() {
        let Fixture { name, store, ana, bo, downloaded } = fixture().await;
        let mut recording = ana.keep(downloaded[0].clone()).await.unwrap();
        recording.review = Review { verdict: Some(Verdict::Rejected), note: "Noise".into() };
        ana.save_review(&recording.id(), &recording.review).await.unwrap();
        ana.keep(downloaded[0].clone()).await.unwrap();

        let reopened = Folder {
            store: Store::new(Database::open(&name).await.unwrap(), store.key.clone()),
            ..ana
        };
        assert!(reopened.recordings().await.unwrap().items == [recording]);
        assert!(bo.recordings().await.unwrap().items.is_empty());
    }

    #[wasm_bindgen_test]
    async fn x4_an_entry_moved_to_another_patient_is_unreadable_and_hides_no_other() {
        let Fixture { store, ana, bo, downloaded, .. } = fixture().await;
        ana.keep(downloaded[0].clone()).await.unwrap();
        bo.keep(downloaded[1].clone()).await.unwrap();
        let (name, sealed) = store.database.under(&ana.path).await.unwrap().remove(0);
        store.write(vec![(name.replace(&ana.path, &bo.path), sealed)]).await.unwrap();

        let found = bo.recordings().await.unwrap();
        assert_eq!(
            (found.items.len(), found.items[0].index, found.unreadable),
            (1, downloaded[1].info().index, 1)
        );
    }
}
