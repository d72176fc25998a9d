//! Puts what a monitor gives into one patient's record, and onto the screen.

use latido_clinic::{Clinic, Error, MonitorFolder, PatientRecord, SavedVisit};
use latido_programmer::{Diary, Downloaded, Keeper, Reading};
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
    session::Screen,
};

/// A reading that differs only in its clock is saved no more often than this.
const SAVE_EVERY_S: i64 = 60;

/// The diary is long, so with no other news it is read only this often, by the monitor's clock.
const DIARY_EVERY_MS: u64 = 10 * 60_000;

pub struct Filer {
    pub record: PatientRecord,
    folder: MonitorFolder,
    saved: SavedVisit,
    pub monitor: MonitorVisit,
    saved_at_s: i64,
    /// The monitor's status when its diary was last read.
    diary_read_at: Option<Status>,
}

impl Filer {
    /// Files `reading` in `record`. `shown` goes on if it is that patient's, and is else replaced.
    pub async fn open(
        screen: Screen,
        shown: &mut Option<MonitorVisit>,
        attempt: &ArcRwSignal<Option<Attempt>>,
        clinic: &Clinic,
        record: PatientRecord,
        reading: Reading,
    ) -> Result<Self, Error> {
        let folder = clinic.monitor_folder(&record, &reading.status.serial);
        shown.take_if(|monitor| monitor.folder.as_ref() != Some(&folder));
        if shown.is_none() {
            screen.hide_device();
        }
        let saved = folder.resume(&record, reading.clone(), now()).await?;
        let monitor = match shown.clone() {
            Some(monitor) => monitor,
            None => {
                let name = format!("Monitor {}", reading.status.serial);
                // Live recordings go where the monitor's own do, and so follow it if a join is undone.
                let own_part = PatientRecord { id: folder.owner().clone(), ..record.clone() };
                let destination = Destination {
                    clinic: clinic.clone(),
                    origin: record.origin,
                    record: Some(own_part),
                };
                let feed =
                    Feed::new(Source { name, lead: "ECG", rate_hz: RATE_HZ.into() }, destination);
                let stored = MonitorVisit::stored(folder.clone(), &saved, &[]).await?;
                MonitorVisit { feed: Some(feed), attempt: attempt.clone(), ..stored }
            }
        };
        monitor.record.set(Some(record.clone()));
        monitor.feed.iter().for_each(|feed| feed.correct_patient(&record));
        let mut filer = Self { record, folder, saved, monitor, saved_at_s: 0, diary_read_at: None };
        let noted = filer.note(reading).await;
        // Even with storage full, the clinician can see the monitor's state and the earlier recordings.
        if shown.replace(filer.monitor.clone()).is_none() {
            let build = || tabs::workspace(filer.monitor.clone());
            screen.show_device(screen.new_owner().with(build));
        }
        noted.map(|()| filer)
    }

    /// Takes a fresh reading of the same monitor and the same person.
    pub async fn note(&mut self, reading: Reading) -> Result<(), Error> {
        let before = &self.saved.visit;
        let status = Status { clock_ms: before.monitor.clock_ms, ..reading.status.clone() };
        let is_news = status != before.monitor || reading.patient != before.patient;
        self.saved.update(reading, now())?;
        self.monitor.visit.set(self.saved.visit.clone());
        // Each visit has a report of its own, and a new one may just have begun.
        self.monitor.draft.stored.open(self.folder.clinic(), self.saved.draft_key()).await?;
        if is_news || (now().as_second() - self.saved_at_s).abs() >= SAVE_EVERY_S {
            self.save().await?;
        }
        Ok(())
    }

    pub fn diary_is_stale(&self) -> bool {
        let now = &self.saved.visit.monitor;
        self.diary_read_at.as_ref().is_none_or(|then| {
            (then.counts, then.recording) != (now.counts, now.recording)
                || then.clock_ms.abs_diff(now.clock_ms) > DIARY_EVERY_MS
        })
    }

    pub fn outdate_diary(&mut self) {
        self.diary_read_at = None;
    }

    pub async fn note_diary(&mut self, diary: Diary) -> Result<(), Error> {
        self.saved.visit.diary.merge(diary);
        self.monitor.visit.set(self.saved.visit.clone());
        self.diary_read_at = Some(self.saved.visit.monitor.clone());
        self.save().await
    }

    async fn save(&mut self) -> Result<(), Error> {
        self.folder.save_visit(&self.record, &self.saved).await?;
        self.saved_at_s = now().as_second();
        Ok(())
    }
}

impl Keeper for Filer {
    async fn keep(&mut self, recording: Downloaded) -> Result<(), String> {
        let kept = self.folder.keep(&self.saved.id, recording).await;
        self.monitor.add(kept.map_err(|error| error.to_string())?);
        Ok(())
    }
}
