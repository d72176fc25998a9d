//! All that one monitor has given for one patient: every visit, recording and verdict.

mod recording;

use std::collections::BTreeMap;

use jiff::Timestamp;
use latido_programmer::{Downloaded, Reading, Recording, Review, Visit};
use latido_protocol::Serial;

use self::recording::StoredRecording;
use crate::{
    Clinic, Draft, Error, Found, Key, MonitorLink, PatientId, PatientRecord, Result, Value,
    Versions, VisitId,
    error::unless_damaged,
    item::Item,
    name::{Kind, Name},
};

/// One monitor in one patient's record.
#[derive(Clone, PartialEq)]
pub struct MonitorFolder {
    clinic: Clinic,
    serial: Serial,
    /// The part of the record that new data is filed in.
    owner: PatientId,
    /// The other parts of the record that have had this monitor.
    joined: Vec<PatientId>,
}

/// A visit without its recordings and its conclusion, which are stored apart.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedVisit {
    /// The part of the record that it is filed in.
    pub owner: PatientId,
    /// Which visit it is.
    pub id: VisitId,
    /// The monitor as it was last read at that visit.
    pub visit: Visit,
}

/// A conclusion whose visit release 0.1.0 overwrote with the next.
#[derive(Clone, Debug, PartialEq)]
pub struct LoneReport {
    /// When the visit before it was. `None` if it was the first.
    pub after: Option<Timestamp>,
    /// What was written.
    pub draft: Draft,
}

impl Value for Visit {
    /// Two computers have gone on with one visit.
    fn outranks(&self, other: &Self) -> bool {
        self.read_at > other.read_at
    }
}

impl SavedVisit {
    /// Takes a fresh reading. After a long enough wait that begins a new visit, and leaves the
    /// stored one as it is.
    pub fn update(&mut self, reading: Reading, now: Timestamp) -> Result<()> {
        if self.visit.is_over_at(now) {
            self.id = VisitId::random()?;
        }
        self.visit.update(reading, now);
        Ok(())
    }

    /// Where its report is kept.
    pub fn draft_key(&self) -> Key<Draft> {
        self.name(Kind::VisitReport).into()
    }

    fn name(&self, kind: Kind) -> Name {
        kind.name(&[self.owner.as_str(), self.visit.monitor.serial.as_str(), self.id.as_str()])
    }
}

impl Clinic {
    /// A monitor goes on filing where it began, so that undoing a join takes its data along.
    pub fn monitor_folder(&self, record: &PatientRecord, serial: &Serial) -> MonitorFolder {
        let mut links: Vec<_> = record.monitors.iter().filter(|it| it.serial == *serial).collect();
        links.sort_by_key(|link| link.has_moved_on);
        let owner = links.first().map_or(&record.id, |link| &link.owner).clone();
        let mut joined: Vec<_> = links.iter().map(|link| link.owner.clone()).collect();
        joined.retain(|other| *other != owner);
        joined.sort();
        joined.dedup();
        MonitorFolder { clinic: self.clone(), serial: serial.clone(), owner, joined }
    }
}

impl MonitorFolder {
    /// The records that it is in.
    pub fn clinic(&self) -> &Clinic {
        &self.clinic
    }

    /// The part of the record that new data is filed in.
    pub fn owner(&self) -> &PatientId {
        &self.owner
    }

    /// Every visit, the newest first.
    pub async fn visits(&self) -> Result<Found<SavedVisit>> {
        let read = |name: Name, item: Item| {
            let (owner, id) = (PatientId(name.id(0).into()), VisitId(name.id(2).into()));
            Ok(SavedVisit { owner, id, visit: item.shown()? })
        };
        let mut found = self.list(Kind::Visit, read).await?;
        found.items.sort_by_key(|saved| std::cmp::Reverse(saved.visit.read_at));
        Ok(found)
    }

    /// The visit that `reading` belongs to: the last one if that is still going on, else the next.
    pub async fn resume(
        &self,
        record: &PatientRecord,
        reading: Reading,
        now: Timestamp,
    ) -> Result<SavedVisit> {
        let mut last: Option<SavedVisit> = None;
        for link in record.monitors.iter().filter(|link| link.serial == self.serial) {
            let name =
                Kind::Visit.name(&[link.owner.as_str(), self.serial.as_str(), link.visit.as_str()]);
            // A visit that cannot be read is begun anew. The recordings are stored apart from it.
            let Some(visit) = unless_damaged(self.clinic.get(&name.into()).await)? else {
                continue;
            };
            let (owner, id, visit) = (link.owner.clone(), link.visit.clone(), visit.shown);
            last = Some(match last {
                Some(later) => SavedVisit { visit: later.visit.merged(visit), ..later },
                None => SavedVisit { owner, id, visit },
            });
        }
        let Some(mut saved) = last else {
            let visit = Visit::first(record.origin, reading, now);
            return Ok(SavedVisit { owner: self.owner.clone(), id: VisitId::random()?, visit });
        };
        saved.update(reading, now)?;
        if saved.owner != self.owner {
            (saved.owner, saved.id) = (self.owner.clone(), VisitId::random()?);
        }
        Ok(saved)
    }

    /// Stores a visit, and binds the monitor to `record` and to nobody else. If the disk refuses,
    /// it fails, but joins the backlog.
    pub async fn save_visit(&self, record: &PatientRecord, saved: &SavedVisit) -> Result<()> {
        let (clinic, SavedVisit { owner, id, visit }) = (&self.clinic, saved);
        let _turn = clinic.turn().await;
        let mut batch = clinic.batch();
        batch.admit(record).await?;
        batch.settle(&saved.name(Kind::Visit).into(), visit).await?;
        let others: Vec<_> = {
            let directory = clinic.directory();
            let links = directory.present_links(&self.serial).map(|(_, link)| link);
            links.filter(|link| link.owner != *owner).cloned().collect()
        };
        for other in others {
            batch.settle(&other.key(), &MonitorLink { has_moved_on: true, ..other }).await?;
        }
        let link = MonitorLink {
            serial: self.serial.clone(),
            owner: owner.clone(),
            visit: id.clone(),
            read_at: visit.read_at,
            named: visit.patient.as_ref().map(Into::into),
            has_moved_on: false,
            alerts: visit.alerts(),
            new_episodes: visit.new_episodes(),
        };
        batch.settle(&link.key(), &link).await?;
        batch.commit_or_hold().await
    }

    /// Stores the monitor's own bytes, once however often they come. They are on the disk when
    /// this succeeds, so the monitor may then clear them.
    pub async fn keep(&self, visit: &VisitId, downloaded: Downloaded) -> Result<Recording> {
        let stored = StoredRecording::new(&downloaded, visit.clone());
        let recording = Recording::from(downloaded);
        let key: Key<StoredRecording> = self.key(Kind::Recording, &recording.id());
        let _turn = self.clinic.turn().await;
        let mut batch = self.clinic.batch_under(&key.name).await?;
        let held = unless_damaged(self.clinic.store().item(&key.name).await)?;
        if held.is_none_or(|held| held.shown::<StoredRecording>().is_err()) {
            batch.settle(&Key::from(key.name), &stored).await?;
        }
        batch.commit().await.map(|()| recording)
    }

    /// The recordings with their verdicts, by rising index. Those that were downloaded at one of
    /// the `later` visits are left out, so that an earlier visit opens as it was.
    pub async fn recordings(&self, later: &[VisitId]) -> Result<Found<Recording>> {
        let mut verdicts = self.verdicts().await?;
        let read = |_, item: Item| {
            let stored: StoredRecording = item.shown()?;
            let is_later = stored.visit.as_ref().is_some_and(|visit| later.contains(visit));
            (!is_later).then(|| stored.decoded()).transpose()
        };
        let listed = self.list(Kind::Recording, read).await?;
        let mut items: Vec<_> = listed.items.into_iter().flatten().collect();
        items.sort_by_cached_key(|recording| (recording.index, recording.id()));
        items.dedup_by_key(|recording| recording.id());
        let reviews: BTreeMap<_, _> = verdicts.items.drain(..).collect();
        for recording in &mut items {
            if let Some(review) = reviews.get(&recording.id()) {
                recording.review = review.shown.clone();
            }
        }
        Ok(Found { items, unreadable: listed.unreadable + verdicts.unreadable })
    }

    /// What clinicians have made of the recordings, by each recording's ID.
    pub async fn verdicts(&self) -> Result<Found<(String, Versions<Review>)>> {
        let listed = self.list(Kind::Verdict, |name, item| Ok((name, item))).await?;
        let mut merged = BTreeMap::<String, Item>::new();
        for (name, item) in listed.items {
            let held = merged.entry(name.id(2).into()).or_default();
            *held = std::mem::take(held).merge(item);
        }
        let mut found = Found { items: Vec::new(), unreadable: listed.unreadable };
        for (id, item) in merged {
            found.note(item.read().and_then(|read| Ok((id, read.ok_or(Error::Damaged)?))))?;
        }
        Ok(found)
    }

    /// Where the verdict on the recording with this ID is kept: beside the recording, so that
    /// undoing a join does not part them.
    pub async fn verdict_key(&self, recording: &str) -> Result<Key<Review>> {
        let _turn = self.clinic.turn().await;
        let mut key = self.key(Kind::Verdict, recording);
        let held = self.key::<StoredRecording>(Kind::Recording, recording);
        for (verdict, recording) in key.joined.iter_mut().zip(&held.joined) {
            let store = self.clinic.store();
            if store.has(recording).await? && !store.has(&held.name).await? {
                std::mem::swap(&mut key.name, verdict);
                break;
            }
        }
        Ok(key)
    }

    /// The conclusions that have no visit, unless a restored backup has brought the visit too.
    pub async fn lone_reports(&self) -> Result<Found<LoneReport>> {
        let drafts =
            |_, item: Item| Ok(item.read::<Draft>()?.into_iter().flat_map(Versions::into_all));
        let with_visits: Vec<_> =
            self.list(Kind::VisitReport, drafts).await?.items.into_iter().flatten().collect();
        let read = |name: Name, item| {
            let after = name.id(2).parse().ok();
            Ok(drafts(name, item)?.map(move |draft| LoneReport { after, draft }))
        };
        let Found { items, unreadable } = self.list(Kind::LoneReport, read).await?;
        let mut items: Vec<_> = items.into_iter().flatten().collect();
        items.retain(|it| !it.draft.conclusion.is_empty() && !with_visits.contains(&it.draft));
        Ok(Found { items, unreadable })
    }

    fn key<T>(&self, kind: Kind, id: &str) -> Key<T> {
        let name = |owner: &PatientId| kind.name(&[owner.as_str(), self.serial.as_str(), id]);
        let mut key = Key::from(name(&self.owner));
        key.joined = self.joined.iter().map(name).collect();
        key
    }

    async fn list<T>(
        &self,
        kind: Kind,
        read: impl Fn(Name, Item) -> Result<T>,
    ) -> Result<Found<T>> {
        let _turn = self.clinic.turn().await;
        let mut all = Found::default();
        for owner in [&self.owner].into_iter().chain(&self.joined) {
            let folder = kind.name(&[owner.as_str(), self.serial.as_str()]);
            let read = |name, plain| read(name, Item::decode(plain)?);
            all.add(self.clinic.store().list(&folder, read).await?, |item| item);
        }
        Ok(all)
    }
}
