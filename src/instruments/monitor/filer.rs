//! Puts what a monitor gives into one patient's chart, and onto the screen.

use latido_programmer::{Diary, Downloaded, Keeper, Origin, Reading, Visit, filing::Chart};
use latido_protocol::monitor::Status;
use latido_signal::sample::RATE_HZ;
use leptos::prelude::*;

use super::{
    tabs,
    visit::{Attempt, MonitorVisit},
};
use crate::{
    features::live::{Destination, Feed, Source},
    platform::now,
    session::{Folder, Screen, Store, StoreError},
};

/// A reading that differs only in its clock is saved no more often than this.
const SAVE_EVERY_S: i64 = 60;

/// The diary is long, so with no other news it is read only this often, by the monitor's clock.
const DIARY_EVERY_MS: u64 = 10 * 60_000;

pub struct Filer {
    chart: Chart,
    folder: Folder,
    pub monitor: MonitorVisit,
    saved_at_s: i64,
    /// The monitor's status when its diary was last read.
    diary_read_at: Option<Status>,
}

impl Filer {
    /// Files `reading` in `chart`, or in a new one. `shown` goes on if it is that patient's, and is
    /// else replaced.
    pub async fn open(
        screen: Screen,
        shown: &mut Option<MonitorVisit>,
        attempt: &ArcRwSignal<Option<Attempt>>,
        store: &Store,
        origin: Origin,
        chart: Option<Chart>,
        reading: Reading,
    ) -> Result<Self, StoreError> {
        let new = || {
            latido_vault::random_name().map(|key| Chart {
                key,
                patient: None,
                origin,
                monitors: Vec::new(),
            })
        };
        let chart = chart.map_or_else(new, Ok)?;
        let folder = store.folder(&chart, &reading.status.serial);
        shown.take_if(|monitor| monitor.folder.as_ref() != Some(&folder));
        let monitor = match shown.clone() {
            Some(monitor) => monitor,
            None => {
                screen.hide_device();
                // A summary that cannot be read is replaced; the recordings are stored apart from it.
                let stored = folder.visit().await.or_else(|error| {
                    matches!(error, StoreError::Vault(_)).then_some(None).ok_or(error)
                })?;
                let visit = stored.unwrap_or_else(|| Visit::first(origin, reading.clone(), now()));
                let name = format!("Monitor {}", reading.status.serial);
                let feed = Feed::new(
                    Source { name, lead: "ECG", rate_hz: RATE_HZ.into() },
                    Destination { store: store.clone(), origin, chart: Some(chart.clone()) },
                );
                MonitorVisit {
                    feed: Some(feed),
                    attempt: attempt.clone(),
                    ..MonitorVisit::stored(folder.clone(), visit).await?
                }
            }
        };
        let mut filer = Self { chart, folder, monitor, saved_at_s: 0, diary_read_at: None };
        let saved = filer.note(reading).await;
        // Even with storage full, the clinician can see the monitor's state and the earlier recordings.
        if shown.replace(filer.monitor.clone()).is_none() {
            let build = || tabs::workspace(filer.monitor.clone());
            screen.show_device(screen.new_owner().with(build));
        }
        saved.map(|()| filer)
    }

    /// Takes a fresh reading of the same monitor and the same person.
    pub async fn note(&mut self, reading: Reading) -> Result<(), StoreError> {
        let is_news = self.monitor.visit.with_untracked(|visit| {
            let status = Status { clock_ms: visit.monitor.clock_ms, ..reading.status.clone() };
            status != visit.monitor || reading.patient != visit.patient
        });
        self.chart.patient = reading.patient.clone();
        self.monitor.feed.iter().for_each(|feed| feed.correct_patient(&self.chart));
        self.monitor.visit.update(|visit| visit.update(reading, now()));
        self.monitor.open_draft().await?;
        self.chart.saw(&self.monitor.visit.read_untracked());
        if is_news || (now().as_second() - self.saved_at_s).abs() >= SAVE_EVERY_S {
            self.save().await?;
        }
        Ok(())
    }

    pub fn diary_is_stale(&self) -> bool {
        let now = &self.monitor.visit.read_untracked().monitor;
        self.diary_read_at.as_ref().is_none_or(|then| {
            (then.counts, then.recording) != (now.counts, now.recording)
                || then.clock_ms.abs_diff(now.clock_ms) > DIARY_EVERY_MS
        })
    }

    pub fn outdate_diary(&mut self) {
        self.diary_read_at = None;
    }

    pub async fn note_diary(&mut self, diary: Diary) -> Result<(), StoreError> {
        self.monitor.visit.update(|visit| visit.diary.merge(diary));
        self.diary_read_at = Some(self.monitor.visit.read_untracked().monitor.clone());
        self.save().await
    }

    async fn save(&mut self) -> Result<(), StoreError> {
        self.folder.save_visit(&self.chart, &self.monitor.visit.get_untracked()).await?;
        self.saved_at_s = now().as_second();
        Ok(())
    }
}

impl Keeper for Filer {
    async fn keep(&mut self, recording: Downloaded) -> Result<(), String> {
        self.monitor.add(self.folder.keep(recording).await.map_err(|error| error.to_string())?);
        Ok(())
    }
}
