//! Live recordings in the store, each under its patient. The layout is in `docs/integrate/storage.md`.

use latido_live::take::{self, Assembled, Head, Kind, Writer};
use latido_programmer::{Origin, file_stem, filing::Chart};
use latido_records::Recording;
use latido_worker::Ecg;
use leptos::prelude::window;
use serde::{Deserialize, Serialize};

use super::saving;
use crate::{
    browser::files,
    oximeter,
    report::Draft,
    route::Page,
    state::{App, Failure},
    store::{Action, Found, Store, StoreError},
    words,
};

const CARDS: &str = "take/";

/// Where a take's entries are.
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

/// What a study keeps of the take that it was, so that no restore brings that back beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TakeMark {
    pub id: String,
    pub frames: u64,
}

#[derive(Serialize, Deserialize)]
struct Card {
    place: Place,
    head: Head,
}

/// A take, as far as it is stored.
#[derive(Clone)]
pub struct Take {
    store: Store,
    place: Place,
    pub chart: Chart,
    pub head: Head,
}

/// Every take, the newest first.
pub async fn list(store: &Store) -> Result<Found<Take>, StoreError> {
    let charts = store.charts().await?.items;
    let parse = |_: &str, plain: Vec<u8>| {
        let Card { place, head } = serde_json::from_slice(&plain).ok()?;
        let chart = charts.iter().find(|chart| chart.key == place.chart_key)?.clone();
        Some(Take::new(store.clone(), chart, place, head))
    };
    let mut found = store.list(CARDS, parse).await?;
    found.items.sort_by_key(|take| std::cmp::Reverse(take.head.start));
    Ok(found)
}

impl Take {
    pub(super) fn new(store: Store, chart: Chart, place: Place, head: Head) -> Self {
        Self { store, place, chart, head }
    }

    /// Stores the whole of `writer` with a patient, all or nothing.
    pub async fn save(store: Store, chart: Chart, writer: &Writer) -> Result<Self, Failure> {
        let batch = writer.batch().ok_or("This part holds no samples. Choose a longer one.")?;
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

    /// The same patient's other finished takes of this kind.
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
    pub fn open(self, app: App) {
        match self.head.format.kind {
            Kind::Ecg => {
                let take = self.clone();
                let removal = async move { take.remove().await };
                app.opener.open_for(app, self.store.clone(), self.ecg(), removal);
            }
            Kind::Oximetry => oximeter::review::open_take(app, self),
            Kind::Intervals => app.attempt(self.export_intervals(app)),
        }
    }

    /// With a gap for any piece that is damaged.
    pub async fn load(&self) -> Result<Recording, Failure> {
        Ok(self.assemble().await?.recording)
    }

    /// Asks first. Afterwards the patient's timeline shows, or in a demo the start page.
    pub fn delete(self, app: App, title: &str) {
        let name = words::name(self.chart.patient.as_ref());
        let question = format!("Delete this recording of {name} for good?\n{title}");
        if window().confirm_with_message(&question).unwrap_or(false) {
            app.attempt(async move {
                self.remove().await?;
                self.audit(app, Action::Deleted, "A live recording");
                if self.chart.origin == Origin::Demo {
                    app.close();
                    app.router.go(Page::Start);
                } else {
                    app.open_chart(self.chart);
                }
                Ok(())
            });
        }
    }

    fn audit(&self, app: App, action: Action, what: &str) {
        if self.chart.origin != Origin::Demo {
            app.audit_about(action, what, Some(self.chart.key.clone()));
        }
    }

    async fn remove(&self) -> Result<(), Failure> {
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
            store.seal_json(place.card(), &Card { place: place.clone(), head: head.clone() });
        let pieces = pieces.iter().map(|(number, bytes)| store.seal(place.piece(*number), bytes));
        let chart = with_chart.then(|| store.seal_json(place.chart(), chart));
        store.write(pieces.chain(chart).chain([card]).collect::<Result<_, _>>()?).await
    }

    /// It may have grown since it was listed.
    async fn latest_head(&self) -> Result<Head, Failure> {
        if self.is_under_way() {
            return Err("This is still being recorded. Stop the recording first.".into());
        }
        let card: Option<Card> = self.store.get_json(&self.place.card()).await?;
        Ok(card
            .ok_or(
                "This recording has been reviewed or deleted since. Look for it under its patient.",
            )?
            .head)
    }

    async fn assemble(&self) -> Result<Assembled, Failure> {
        let head = self.latest_head().await?;
        let pieces = self.store.list(&self.place.pieces(), |_, plain| Some(plain)).await?.items;
        Ok(take::assemble(&head, &pieces)?)
    }

    /// All its channels, with a warning of any damage.
    pub async fn signals(&self) -> Result<Ecg, Failure> {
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

    async fn ecg(self) -> Result<(Chart, Ecg, TakeMark), Failure> {
        let mark = TakeMark { id: self.place.id.clone(), frames: self.latest_head().await?.frames };
        let mut ecg = self.signals().await?;
        ecg.head.provenance.title = "Live ECG".into();
        // Saving the study stores the chart, which may have been corrected since.
        let chart = self.store.get_json(&self.place.chart()).await?.unwrap_or(self.chart);
        Ok((chart, ecg, mark))
    }

    async fn export_intervals(self, app: App) -> Result<(), Failure> {
        let csv = take::intervals_csv(&self.head, &self.load().await?);
        let owner = self.chart.patient.as_ref().map_or("", |patient| &patient.id);
        let name =
            file_stem([owner, &self.head.start.strftime("%Y-%m-%d-%H%M").to_string(), "intervals"]);
        self.audit(app, Action::Exported, "Intervals as CSV");
        files::save(&format!("{name}.csv"), "text/csv", csv.as_bytes())
            .or(Err(files::NOT_SAVED.into()))
    }
}
