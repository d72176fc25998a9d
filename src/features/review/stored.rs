//! Studies in the store, each under its patient. The layout is in `docs/integrate/storage.md`.

use std::sync::Arc;

use futures::lock::Mutex;
use jiff::{Timestamp, civil::DateTime};
use latido_analysis::{Analysis, Edits, Summary, Version};
use latido_programmer::filing::Chart;
use latido_worker::{Assembly, AssemblyError, Ecg, Fingerprint, Head};
use leptos::prelude::ArcRwSignal;
use serde::{Deserialize, Serialize};

use super::{
    study::{Analysed, Study},
    wording,
};
use crate::{
    features::{live, report::Draft},
    platform,
    session::{Entry, Found, LiveRecordingMark, Store, StoreError},
    ui::AnyError,
};

const CARDS: &str = "study/";
/// Marks samples that no index entry leads to yet, in case the tab closes before one does.
const UNFINISHED: &str = "unfinished-study/";

/// A save first clears away any that is unfinished, so two must never overlap.
pub static SAVING: Mutex<()> = Mutex::new(());

/// Where a study's entries are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Place {
    chart_key: String,
    id: String,
    pieces: usize,
}

impl Place {
    fn name(&self, part: &str) -> String {
        format!("patient/{}/study/{}/{part}", self.chart_key, self.id)
    }

    fn piece(&self, index: usize) -> String {
        self.name(&format!("samples/{index}"))
    }

    /// Entries with no bytes, which remove all that there is of the study.
    fn removal(&self) -> Vec<Entry> {
        let parts = ["head", "analysis", "review", "report"].map(|part| self.name(part));
        let lists = [CARDS, UNFINISHED].map(|list| format!("{list}{}", self.id));
        let names = (0..self.pieces).map(|index| self.piece(index)).chain(parts).chain(lists);
        names.map(|name| (name, Vec::new())).collect()
    }
}

/// What a list shows of a study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyIndexEntry {
    version: Version,
    place: Place,
    /// Of the recorder's file that it came from.
    pub fingerprint: Option<Fingerprint>,
    /// The live recording that it was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    take: Option<LiveRecordingMark>,
    /// The file, its start and its length.
    pub title: String,
    /// The statistics in a line, as they were after the last edit.
    pub result: String,
    /// When it began, or when it was first saved if the file does not say.
    pub recorded_at: DateTime,
    pub saved_at: Timestamp,
}

/// A clinician's edits, and the statistics that they led to.
#[derive(Serialize, Deserialize)]
struct Review<E, S> {
    edits: E,
    summary: S,
}

/// A study in the store.
#[derive(Clone)]
pub struct SavedStudy {
    store: Store,
    pub chart: Chart,
    pub card: StudyIndexEntry,
}

/// Every saved study, the newest first.
pub async fn list(store: &Store) -> Result<Found<SavedStudy>, StoreError> {
    let charts = store.charts().await?.items;
    let parse = |_: &str, plain: Vec<u8>| {
        let card: StudyIndexEntry = serde_json::from_slice(&plain).ok()?;
        let chart = charts.iter().find(|chart| chart.key == card.place.chart_key)?.clone();
        Some(SavedStudy { store: store.clone(), chart, card })
    };
    let mut found = store.list(CARDS, parse).await?;
    found.items.sort_by_key(|filed| std::cmp::Reverse(filed.card.saved_at));
    Ok(found)
}

/// The recorders' files whose studies are saved.
pub async fn saved_files(store: &Store) -> Result<Vec<Fingerprint>, StoreError> {
    Ok(list(store).await?.items.iter().filter_map(|filed| filed.card.fingerprint).collect())
}

/// Everything that is saved of a study.
pub struct Contents<'a> {
    pub ecg: &'a Ecg,
    pub analysis: &'a Analysis,
    pub edits: &'a Edits,
    pub summary: &'a Summary,
    pub take: Option<LiveRecordingMark>,
}

impl SavedStudy {
    /// Saves all of it or none: the index entry, which makes it show, is written last.
    pub async fn save(
        store: Store,
        chart: Chart,
        contents: Contents<'_>,
        progress: impl Fn(f32),
    ) -> Result<Self, StoreError> {
        let Contents { ecg, analysis, edits, summary, take } = contents;
        sweep(&store).await?;
        let place = Place {
            chart_key: chart.key.clone(),
            id: latido_vault::random_name()?,
            pieces: ecg.head.piece_count(),
        };
        let card = StudyIndexEntry {
            version: Version,
            fingerprint: ecg.head.fingerprint,
            take,
            place: place.clone(),
            title: format!("{} · {}", ecg.head.name, wording::extent(&ecg.head)),
            result: String::new(),
            recorded_at: ecg
                .head
                .start()
                .and_then(|start| Some(start.date?.to_datetime(start.time)))
                .unwrap_or_else(|| platform::local(platform::now())),
            saved_at: platform::now(),
        };
        let filed = Self { store: store.clone(), chart, card };
        let saving = async {
            let marker = format!("{UNFINISHED}{}", place.id);
            store.write(vec![store.seal_json(marker.clone(), &place)?]).await?;
            for (index, piece) in (0..).map_while(|index| ecg.piece(index)).enumerate() {
                store.write(vec![store.seal(place.piece(index), &piece)?]).await?;
                progress(index as f32 / place.pieces as f32);
            }
            let mut entries = filed.review_entries(edits, summary)?;
            entries.extend([
                store.seal_json(place.name("head"), &ecg.head)?,
                store.seal_json(place.name("analysis"), analysis)?,
                store.seal_json(format!("chart/{}", filed.chart.key), &filed.chart)?,
                (marker, Vec::new()),
            ]);
            store.write(entries).await
        };
        if let Err(error) = saving.await {
            // Should this fail too, the next save sweeps again.
            sweep(&store).await.ok();
            return Err(error);
        }
        Ok(filed)
    }

    /// Stores `draft` with the study if it holds anything, and else reads the one that is stored.
    pub async fn attach(&self, draft: &Draft) -> Result<(), StoreError> {
        let name = self.card.place.name("report");
        match draft.is_unsaved() {
            true => draft.keep(&self.store, name).await,
            false => draft.open(&self.store, name).await,
        }
    }

    pub async fn save_review(&self, edits: &Edits, summary: &Summary) -> Result<(), StoreError> {
        self.store.write(self.review_entries(edits, summary)?).await
    }

    /// A patient who has nothing else goes too, so that mistyped details do not stay for ever.
    pub async fn remove(&self) -> Result<(), StoreError> {
        let (place, all) = (&self.card.place, list(&self.store).await?);
        let theirs: Vec<_> =
            all.items.iter().filter(|filed| filed.chart.key == place.chart_key).collect();
        let is_all = matches!(theirs[..], [only] if only.card.place == *place && only.chart.monitors.is_empty());
        let mut entries = place.removal();
        let takes = live::stored::list(&self.store).await?;
        let has_take = takes.items.iter().any(|take| take.chart.key == place.chart_key);
        if is_all && !has_take && all.unreadable + takes.unreadable == 0 {
            entries.push((format!("chart/{}", place.chart_key), Vec::new()));
        }
        self.store.write(entries).await
    }

    pub async fn load(self, progress: impl Fn(f32)) -> Result<Study, AnyError> {
        const MISSING: AssemblyError = AssemblyError::Incomplete;
        let (store, place) = (&self.store, &self.card.place);
        let head: Head = store.get_json(&place.name("head")).await?.ok_or(MISSING)?;
        let analysis: Analysis = store.get_json(&place.name("analysis")).await?.ok_or(MISSING)?;
        let review: Review<Edits, serde::de::IgnoredAny> =
            store.get_json(&place.name("review")).await?.ok_or(MISSING)?;
        let mut assembly = Assembly::new(head)?;
        while let Some(index) = assembly.wanted() {
            assembly.push(&store.get(&place.piece(index)).await?.ok_or(MISSING)?)?;
            progress(index as f32 / place.pieces as f32);
        }
        let study = Study::new(assembly.finish()?, Analysed::Done(Arc::new(analysis)), None);
        Ok(Study {
            edits: ArcRwSignal::new(review.edits),
            take: self.card.take.clone(),
            filed: ArcRwSignal::new(Some(self)),
            ..study
        })
    }

    fn review_entries(&self, edits: &Edits, summary: &Summary) -> Result<Vec<Entry>, StoreError> {
        let card = StudyIndexEntry {
            result: wording::result(summary),
            saved_at: platform::now(),
            ..self.card.clone()
        };
        Ok(vec![
            self.store.seal_json(card.place.name("review"), &Review { edits, summary })?,
            self.store.seal_json(format!("{CARDS}{}", card.place.id), &card)?,
        ])
    }
}

/// Frees the room taken by saves that never finished.
async fn sweep(store: &Store) -> Result<(), StoreError> {
    let unfinished =
        store.list(UNFINISHED, |_, plain| serde_json::from_slice::<Place>(&plain).ok()).await?;
    store.write(unfinished.items.iter().flat_map(Place::removal).collect()).await
}
