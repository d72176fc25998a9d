//! Live recordings in the store, each under its patient. The layout is in `docs/integrate/storage.md`.

use latido_live::take::{self, Assembled, Head, Kind, Writer};
use latido_programmer::{Origin, file_stem, filing::Chart};
use latido_records::Recording;
use latido_worker::Ecg;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::saving;
use crate::{
    features::{patient::naming, report::Draft},
    platform::{
        self, files,
        router::{Router, use_router},
    },
    session::{
        Action, Audit, Found, LiveRecordingMark, Screen, Store, StoreError, route, use_audit,
        use_screen,
    },
    ui::{AnyError, Errors, use_errors, words},
};

const CARDS: &str = "take/";

/// Why a live recording could not be saved or read.
#[derive(Debug, thiserror::Error)]
enum RecordingError {
    #[error("This part holds no samples. Choose a longer one.")]
    Empty,
    #[error("This is still being recorded. Stop the recording first.")]
    UnderWay,
    #[error("This recording has been reviewed or deleted since. Look for it under its patient.")]
    Gone,
}

/// Where a recording's entries are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    chart_key: String,
    id: String,
}

impl Place {
    pub(super) fn new(chart: &Chart) -> Result<Self, StoreError> {
        Ok(Self { chart_key: chart.key.clone(), id: latido_vault::random_name()? })
    }

    fn card(&self) -> String {
        format!("{CARDS}{}", self.id)
    }

    fn pieces(&self) -> String {
        format!("patient/{}/take/{}/", self.chart_key, self.id)
    }

    fn piece(&self, number: u32) -> String {
        format!("{}{number}", self.pieces())
    }

    fn report(&self) -> String {
        format!("patient/{}/take-report/{}", self.chart_key, self.id)
    }

    fn chart(&self) -> String {
        format!("chart/{}", self.chart_key)
    }
}

#[derive(Serialize, Deserialize)]
struct IndexEntry {
    place: Place,
    head: Head,
}

/// A recording, as far as it is stored.
#[derive(Clone)]
pub struct LiveRecording {
    store: Store,
    place: Place,
    pub chart: Chart,
    pub head: Head,
}

/// What opening, exporting and deleting a recording need.
#[derive(Clone, Copy)]
pub struct RecordingActions {
    review: Callback<LiveRecording>,
    audit: Audit,
    errors: Errors,
    router: Router,
    screen: Screen,
}

pub fn use_recording_actions() -> RecordingActions {
    expect_context()
}

impl RecordingActions {
    /// `review` shows an ECG or a pulse wave.
    pub fn new(review: impl Fn(LiveRecording) + Send + Sync + 'static) -> Self {
        Self {
            review: Callback::new(review),
            audit: use_audit(),
            errors: use_errors(),
            router: use_router(),
            screen: use_screen(),
        }
    }
}

/// Every recording, the newest first.
pub async fn list(store: &Store) -> Result<Found<LiveRecording>, StoreError> {
    let charts = store.charts().await?.items;
    let parse = |_: &str, plain: Vec<u8>| {
        let IndexEntry { place, head } = serde_json::from_slice(&plain).ok()?;
        let chart = charts.iter().find(|chart| chart.key == place.chart_key)?.clone();
        Some(LiveRecording::new(store.clone(), chart, place, head))
    };
    let mut found = store.list(CARDS, parse).await?;
    found.items.sort_by_key(|take| std::cmp::Reverse(take.head.start));
    Ok(found)
}

impl LiveRecording {
    pub(super) fn new(store: Store, chart: Chart, place: Place, head: Head) -> Self {
        Self { store, place, chart, head }
    }

    /// Stores the whole of `writer` with a patient, all or nothing.
    pub async fn save(store: Store, chart: Chart, writer: &Writer) -> Result<Self, AnyError> {
        let batch = writer.batch().ok_or(RecordingError::Empty)?;
        let place = Place::new(&chart)?;
        let is_new = store.get(&place.chart()).await?.is_none();
        let take = Self::new(store, chart, place, batch.head);
        take.write(batch.pieces, is_new).await?;
        Ok(take)
    }

    pub fn store(&self) -> Store {
        self.store.clone()
    }

    pub fn is(&self, other: &Self) -> bool {
        self.place == other.place
    }

    /// The same patient's other finished recordings of this kind.
    pub async fn siblings(&self) -> Result<Vec<Self>, StoreError> {
        let mut takes = list(&self.store).await?.items;
        takes.retain(|other| {
            other.chart.key == self.chart.key
                && other.head.format.kind == self.head.format.kind
                && !other.is(self)
                && !other.is_under_way()
        });
        Ok(takes)
    }

    /// What the clinician has written in its report.
    pub async fn draft(&self) -> Result<Draft, StoreError> {
        let draft = Draft::default();
        draft.open(&self.store, self.place.report()).await.map(|()| draft)
    }

    /// Gives it what `draft` now holds as its report.
    pub async fn copy_draft(&self, draft: &Draft) -> Result<(), StoreError> {
        draft.copy_to(&self.store, self.place.report()).await
    }

    pub fn is_under_way(&self) -> bool {
        saving::is_under_way(&self.place)
    }

    /// Shows it as its kind is shown. An ECG becomes an ordinary saved study.
    pub fn open(self, actions: RecordingActions) {
        match self.head.format.kind {
            Kind::Ecg | Kind::Oximetry => actions.review.run(self),
            Kind::Intervals => actions.errors.attempt(self.export_intervals(actions)),
        }
    }

    /// With a gap for any piece that is damaged.
    pub async fn load(&self) -> Result<Recording, AnyError> {
        Ok(self.assemble().await?.recording)
    }

    /// Asks first. Afterwards the patient's timeline shows, or in a demo the start page.
    pub fn delete(self, actions: RecordingActions, title: &str) {
        let name = naming::name(self.chart.patient.as_ref());
        let question = format!("Delete this recording of {name} for good?\n{title}");
        if platform::confirm(&question) {
            actions.errors.attempt(async move {
                self.remove().await?;
                self.audit(actions, Action::Deleted, "A live recording");
                if self.chart.origin == Origin::Demo {
                    actions.screen.close();
                    actions.router.go(route::START);
                } else {
                    actions.screen.show_patient(self.chart);
                }
                Ok(())
            });
        }
    }

    fn audit(&self, actions: RecordingActions, action: Action, what: &str) {
        if self.chart.origin != Origin::Demo {
            actions.audit.log_about(action, what, Some(self.chart.key.clone()));
        }
    }

    pub async fn remove(&self) -> Result<(), AnyError> {
        let names = (0..self.latest_head().await?.pieces).map(|number| self.place.piece(number));
        let entries =
            names.chain([self.place.card(), self.place.report()]).map(|name| (name, Vec::new()));
        Ok(self.store.write(entries.collect()).await?)
    }

    /// Stores the head with these pieces, all or nothing.
    pub(super) async fn write(
        &self,
        pieces: Vec<(u32, Vec<u8>)>,
        with_chart: bool,
    ) -> Result<(), StoreError> {
        let Self { store, place, chart, head } = self;
        let card =
            store.seal_json(place.card(), &IndexEntry { place: place.clone(), head: head.clone() });
        let pieces = pieces.iter().map(|(number, bytes)| store.seal(place.piece(*number), bytes));
        let chart = with_chart.then(|| store.seal_json(place.chart(), chart));
        store.write(pieces.chain(chart).chain([card]).collect::<Result<_, _>>()?).await
    }

    /// It may have grown since it was listed.
    async fn latest_head(&self) -> Result<Head, AnyError> {
        if self.is_under_way() {
            return Err(RecordingError::UnderWay.into());
        }
        let card: Option<IndexEntry> = self.store.get_json(&self.place.card()).await?;
        Ok(card.ok_or(RecordingError::Gone)?.head)
    }

    async fn assemble(&self) -> Result<Assembled, AnyError> {
        let head = self.latest_head().await?;
        let pieces = self.store.list(&self.place.pieces(), |_, plain| Some(plain)).await?.items;
        Ok(take::assemble(&head, &pieces)?)
    }

    /// All its channels, with a warning of any damage.
    pub async fn signals(&self) -> Result<Ecg, AnyError> {
        let Assembled { recording, lost_pieces } = self.assemble().await?;
        let mut ecg = Ecg::of_channels(
            &self.head.format.source,
            &recording,
            recording.channels.iter().collect(),
        );
        if lost_pieces > 0 {
            let count = words::count(lost_pieces as usize, "part");
            ecg.head
                .warnings
                .push(format!("Storage damaged {count} of this recording. Each shows as a gap."));
        }
        Ok(ecg)
    }

    /// The ECG with its patient, and the mark that a study of it keeps.
    pub async fn ecg(self) -> Result<(Chart, Ecg, LiveRecordingMark), AnyError> {
        let mark = LiveRecordingMark {
            id: self.place.id.clone(),
            frames: self.latest_head().await?.frames,
        };
        let mut ecg = self.signals().await?;
        ecg.head.provenance.title = "Live ECG".into();
        // Saving the study stores the chart, which may have been corrected since.
        let chart = self.store.get_json(&self.place.chart()).await?.unwrap_or(self.chart);
        Ok((chart, ecg, mark))
    }

    async fn export_intervals(self, actions: RecordingActions) -> Result<(), AnyError> {
        let csv = take::intervals_csv(&self.head, &self.load().await?);
        let owner = self.chart.patient.as_ref().map_or("", |patient| &patient.id);
        let name =
            file_stem([owner, &self.head.start.strftime("%Y-%m-%d-%H%M").to_string(), "intervals"]);
        self.audit(actions, Action::Exported, "Intervals as CSV");
        files::save(&format!("{name}.csv"), "text/csv", csv.as_bytes()).map_err(Into::into)
    }
}
