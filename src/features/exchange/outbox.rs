//! Files on their way to the archive. Each stays in the store until the archive says that it has it.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use futures::{StreamExt, channel::mpsc};
use jiff::Timestamp;
use js_sys::{Array, Uint8Array};
use latido_analysis::Version;
use latido_exchange::is_same_patient;
use latido_programmer::filing::Chart;
use latido_records::Patient;
use latido_worker::PIECE_BYTES;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

use super::archive::{ArchiveError, DicomArchive};
use crate::{
    platform::{self, files, spawn_owned},
    session::{Action, Audit, Entry, Store, StoreError, use_account, use_audit},
    ui::{AnyError, Errors, use_errors},
};

const SETTINGS: &str = "archive";
const PARCELS: &str = "outbox/";
/// The wait after a failure doubles from the first of these to the second.
const RETRY: [Duration; 2] = [Duration::from_secs(15), Duration::from_secs(480)];

/// Why a file could not be queued, or taken from the queue.
#[derive(Debug, thiserror::Error)]
enum QueueError {
    #[error("The file does not fit in this browser's memory. Close other tabs, and try again.")]
    NoMemory,
    #[error("The queued copy is damaged. Withdraw it, and send the study again.")]
    Damaged,
    #[error(
        "The patient's details have changed since this was queued. Withdraw it, and send the study again."
    )]
    Renamed,
}

/// One DICOM file in the queue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct QueuedFile {
    version: Version,
    pub chart_key: String,
    pub instance_uid: String,
    pub patient: Patient,
    pub title: String,
    pub queued_at: Timestamp,
    pieces: usize,
}

impl QueuedFile {
    pub fn new(
        chart_key: String,
        patient: Patient,
        title: String,
        instance_uid: String,
        file: &Blob,
    ) -> Self {
        let pieces = (file.size() as usize).div_ceil(PIECE_BYTES);
        Self {
            version: Version,
            chart_key,
            instance_uid,
            patient,
            title,
            queued_at: platform::now(),
            pieces,
        }
    }

    /// Named after the file, so that one queued twice is there once.
    fn name(&self, store: &Store) -> String {
        format!("{PARCELS}{}", store.key().blind(&self.instance_uid))
    }

    fn piece_names(&self, store: &Store) -> impl Iterator<Item = String> + use<> {
        let folder = format!("patient/{}/{}", self.chart_key, self.name(store));
        (0..self.pieces).map(move |index| format!("{folder}/{index}"))
    }

    /// Stores all of it or none.
    async fn save(&self, store: &Store, file: &Blob) -> Result<(), AnyError> {
        let mut entries = vec![store.seal_json(self.name(store), self)?];
        for (index, name) in self.piece_names(store).enumerate() {
            let [start, end] = [index, index + 1].map(|index| (index * PIECE_BYTES) as f64);
            let piece =
                file.slice_with_f64_and_f64(start, end).map_err(|_| QueueError::NoMemory)?;
            entries.push(
                store.seal(name, &files::bytes(&piece).await.map_err(|_| QueueError::NoMemory)?)?,
            );
        }
        Ok(store.write(entries).await?)
    }

    /// Fails unless the file still names the patient of its chart.
    async fn load(&self, store: &Store) -> Result<Blob, AnyError> {
        let chart: Option<Chart> = store.get_json(&format!("chart/{}", self.chart_key)).await?;
        let patient = chart.and_then(|chart| chart.patient).map(|it| latido_exchange::patient(&it));
        patient
            .filter(|patient| is_same_patient(patient, &self.patient))
            .ok_or(QueueError::Renamed)?;
        let pieces = Array::new();
        for name in self.piece_names(store) {
            pieces
                .push(&Uint8Array::from(&store.get(&name).await?.ok_or(QueueError::Damaged)?[..]));
        }
        Ok(Blob::new_with_u8_array_sequence(&pieces).map_err(|_| QueueError::NoMemory)?)
    }

    async fn remove(&self, store: &Store) -> Result<(), StoreError> {
        let names = self.piece_names(store).chain([self.name(store)]);
        store.write(names.map(|name| -> Entry { (name, Vec::new()) }).collect()).await
    }
}

/// All of it is empty while nobody is signed in.
#[derive(Clone, Copy)]
pub struct Outbox {
    pub(super) archive: RwSignal<Option<DicomArchive>>,
    /// The oldest first.
    pub(super) waiting: RwSignal<Vec<QueuedFile>>,
    /// The UID of the file that is being sent.
    pub(super) sending: RwSignal<Option<String>>,
    /// By UID, why the last attempt failed.
    pub(super) troubles: RwSignal<BTreeMap<String, String>>,
    /// The UIDs that the archive has confirmed since they were last queued.
    pub(super) stored: RwSignal<BTreeSet<String>>,
    waker: StoredValue<Option<mpsc::UnboundedSender<()>>>,
    audit: Audit,
    errors: Errors,
}

pub fn use_outbox() -> Outbox {
    expect_context()
}

impl Outbox {
    /// Sends whatever waits, for as long as someone is signed in.
    pub fn start() -> Self {
        let account = use_account();
        let outbox = Self {
            archive: RwSignal::default(),
            waiting: RwSignal::default(),
            sending: RwSignal::default(),
            troubles: RwSignal::default(),
            stored: RwSignal::default(),
            waker: StoredValue::default(),
            audit: use_audit(),
            errors: use_errors(),
        };
        Effect::new(move |_| {
            outbox.archive.set(None);
            outbox.waiting.set(Vec::new());
            outbox.sending.set(None);
            outbox.troubles.write().clear();
            if let Some(store) = account.id().and(account.store()) {
                let (waker, wakings) = mpsc::unbounded();
                outbox.waker.set_value(Some(waker));
                spawn_owned(outbox.run(store, wakings));
            }
        });
        outbox
    }

    /// Whether anything of this patient's waits.
    pub fn holds_any_of(self, chart_key: &str) -> bool {
        self.waiting.read_untracked().iter().any(|parcel| parcel.chart_key == chart_key)
    }

    /// Tries now, without waiting for the next retry.
    pub fn wake(self) {
        self.waker.read_value().as_ref().map(|waker| waker.unbounded_send(()));
    }

    pub(super) async fn set_archive(
        self,
        store: &Store,
        archive: Option<DicomArchive>,
    ) -> Result<(), StoreError> {
        let entry = match &archive {
            Some(archive) => store.seal_json(SETTINGS.into(), archive)?,
            None => (SETTINGS.into(), Vec::new()),
        };
        store.write(vec![entry]).await?;
        self.archive.set(archive);
        self.wake();
        Ok(())
    }

    pub(super) async fn add(
        self,
        store: &Store,
        parcel: &QueuedFile,
        file: &Blob,
    ) -> Result<(), AnyError> {
        self.stored.write().remove(&parcel.instance_uid);
        self.troubles.write().remove(&parcel.instance_uid);
        parcel.save(store, file).await?;
        self.wake();
        Ok(())
    }

    pub(super) async fn withdraw(
        self,
        store: &Store,
        parcel: &QueuedFile,
    ) -> Result<(), StoreError> {
        parcel.remove(store).await?;
        self.waiting.write().retain(|other| other.instance_uid != parcel.instance_uid);
        Ok(())
    }

    /// Reads the settings and the queue afresh, since a deletion or a restore may have changed them.
    pub async fn refresh(self, store: &Store) -> Result<(), StoreError> {
        let archive = store.get_json(SETTINGS).await?;
        let mut found =
            store.list(PARCELS, |_, plain| serde_json::from_slice(&plain).ok()).await?.items;
        found.sort_by_key(|parcel: &QueuedFile| parcel.queued_at);
        if *self.archive.read_untracked() != archive {
            self.archive.set(archive);
        }
        self.waiting.set(found);
        Ok(())
    }

    async fn run(self, store: Store, mut wakings: mpsc::UnboundedReceiver<()>) {
        let [first, longest] = RETRY;
        let mut wait = first;
        loop {
            match self.refresh(&store).await {
                Ok(()) => self.send_all(&store).await,
                Err(error) => {
                    self.errors.show(format!("The archive's queue was not read. {error}"))
                }
            }
            if self.waiting.read_untracked().is_empty() {
                wakings.next().await;
                wait = first;
            } else if platform::within(wait, wakings.next()).await.is_none() {
                wait = longest.min(2 * wait);
            }
            while wakings.try_recv().is_ok() {}
        }
    }

    async fn send_all(self, store: &Store) {
        let mut obstacle = None;
        for parcel in self.waiting.get_untracked() {
            let uid = parcel.instance_uid.clone();
            let outcome = match (&obstacle, self.archive.get_untracked()) {
                _ if !self.waiting.read_untracked().contains(&parcel) => continue,
                (Some(trouble), _) => Err(AnyError::from(ArchiveError::clone(trouble))),
                (None, None) => Err(ArchiveError::NotSet.into()),
                (None, Some(archive)) => {
                    self.sending.set(Some(uid.clone()));
                    let outcome = self.send(store, &archive, &parcel, &mut obstacle).await;
                    self.sending.set(None);
                    outcome
                }
            };
            match outcome {
                Ok(()) => self.troubles.write().remove(&uid),
                Err(why) => self.troubles.write().insert(uid, why.to_string()),
            };
        }
    }

    /// Sets `obstacle` to a trouble that would stop any other file too.
    async fn send(
        self,

        store: &Store,
        archive: &DicomArchive,
        parcel: &QueuedFile,
        obstacle: &mut Option<ArchiveError>,
    ) -> Result<(), AnyError> {
        let (file, boundary) = (parcel.load(store).await?, latido_vault::random_name()?);
        if let Err(trouble) = archive.store(&file, &parcel.instance_uid, &boundary).await {
            *obstacle = Some(trouble.clone()).filter(|trouble| !trouble.is_about_the_file());
            return Err(trouble.into());
        }
        let what = format!("{}, to the archive", parcel.title);
        self.audit.log_about(Action::Sent, what, Some(parcel.chart_key.clone()));
        self.withdraw(store, parcel).await?;
        self.stored.write().insert(parcel.instance_uid.clone());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;
    use crate::{features::patient::PatientForm, platform::database::Database};

    #[wasm_bindgen_test]
    async fn a_file_is_held_back_once_its_patient_has_another_id() {
        let store = Store::new(Database::in_memory(), latido_vault::DataKey::generate().unwrap());
        let person = |id: &str| {
            let form = PatientForm { name: "Ana".into(), id: id.into(), ..PatientForm::default() };
            form.to_patient().ok().unwrap()
        };
        let file = Blob::new_with_str_sequence(&Array::of1(&"DICM".into())).unwrap();
        let named = latido_exchange::patient(&person("A17"));
        let parcel = QueuedFile::new("k".into(), named, "ECG".into(), "2.25.1".into(), &file);
        parcel.save(&store, &file).await.ok().unwrap();
        for (id, refusal) in [("A17", None), ("A71", Some(QueueError::Renamed))] {
            let (patient, origin) = (Some(person(id)), latido_programmer::Origin::Device);
            let chart = Chart { key: "k".into(), patient, origin, monitors: Vec::new() };
            store.write(vec![store.seal_json("chart/k".into(), &chart).unwrap()]).await.unwrap();
            assert_eq!(
                parcel.load(&store).await.err().map(|it| it.to_string()),
                refusal.map(|it| it.to_string())
            );
        }
    }

    #[wasm_bindgen_test]
    fn version_1_of_the_settings_and_of_a_parcel_are_read() {
        let settings =
            r#"{"version":1,"address":"https://pacs.test/dicom-web","user":"a","password":"b"}"#;
        assert_eq!(
            serde_json::from_str::<DicomArchive>(settings).unwrap().address,
            "https://pacs.test/dicom-web"
        );
        let parcel = r#"{"version":1,"chart_key":"k","instance_uid":"2.25.1","title":"Resting ECG",
            "patient":{"id":"A17","name":"Ana","birth_date":"1951-08-02","sex":null},
            "queued_at":"2026-12-21T14:05:09Z","pieces":2}"#;
        assert_eq!(serde_json::from_str::<QueuedFile>(parcel).unwrap().patient.id, "A17");
    }
}
