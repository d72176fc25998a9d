//! Recordings that are stored while they are being made.

use latido_live::take::{self, Head};
use serde::{Deserialize, Serialize};

use crate::{
    Clinic, Draft, Error, Found, Key, LiveId, NewStudy, PatientId, PatientRecord, Result,
    SavedStudy, Value,
    batch::Batch,
    item::{Encoded, Item},
    name::{Kind, Name},
};

/// What a study keeps of the live recording that it was, so that no restore shows both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LiveMark {
    id: LiveId,
    frames: u64,
}

impl LiveMark {
    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.id == other.id && self.frames >= other.frames
    }

    pub(crate) fn of(name: &Name, head: &Head) -> Self {
        Self { id: LiveId(name.id(1).into()), frames: head.frames }
    }
}

/// A live recording, as far as it is stored.
#[derive(Clone, PartialEq)]
pub struct LiveRecording {
    clinic: Clinic,
    /// The record, or the part of one, that it is filed in.
    pub owner: PatientId,
    /// Which recording it is.
    pub id: LiveId,
    /// All but its samples.
    pub head: Head,
}

impl Value for Head {
    fn outranks(&self, other: &Self) -> bool {
        self.frames >= other.frames
    }
}

impl LiveId {
    /// For a recording that is about to begin.
    pub fn new() -> Result<Self> {
        Self::random()
    }
}

impl Clinic {
    /// Stores the newest part of a recording, all or nothing. For a stored patient it reads
    /// nothing and waits for nothing first, so it also gets through as the tab is closing.
    pub async fn save_live(
        &self,
        record: &PatientRecord,
        id: &LiveId,
        part: take::Batch,
    ) -> Result<LiveRecording> {
        let (clinic, owner) = (self.clone(), record.id.clone());
        let recording = LiveRecording { clinic, owner, id: id.clone(), head: part.head };
        let mut batch = self.batch();
        batch.admit(record).await?;
        for (number, bytes) in &part.pieces {
            let name =
                Kind::LivePiece.name(&[record.id.as_str(), id.as_str(), &number.to_string()]);
            batch.put_bytes(&name, bytes)?;
        }
        let (name, head) = (recording.name(Kind::Live), &recording.head);
        let item = Item::of_sole_writer(self.writer(&name), head.frames, Encoded::of(head)?);
        batch.put_item(&name, item)?;
        batch.commit().await.map(|()| recording)
    }

    /// One patient's, the newest first. One that a backup has brought back is left out while the
    /// study that was made of it is whole.
    pub async fn live_recordings(&self, record: &PatientRecord) -> Result<Found<LiveRecording>> {
        let mut found = self.all_live(record).await?;
        for study in self.studies(record).await?.items {
            if found.items.iter().any(|it| study.holds(it)) && study.is_whole().await? {
                found.items.retain(|recording| !study.holds(recording));
            }
        }
        found.items.sort_by_key(|recording| std::cmp::Reverse(recording.head.start));
        Ok(found)
    }

    pub(crate) async fn all_live(&self, record: &PatientRecord) -> Result<Found<LiveRecording>> {
        let mut found = Found::default();
        for owner in record.members() {
            let read = |name: Name, plain| {
                let (clinic, owner, id) = (self.clone(), owner.clone(), LiveId(name.id(1).into()));
                Ok(LiveRecording { clinic, owner, id, head: Item::decode(plain)?.shown()? })
            };
            found.add(self.store().list(&Kind::Live.name(&[owner.as_str()]), read).await?, |it| it);
        }
        Ok(found)
    }
}

impl LiveRecording {
    /// The records that it is in.
    pub fn clinic(&self) -> &Clinic {
        &self.clinic
    }

    /// Its patient's record, unless that has been deleted.
    pub fn record(&self) -> Option<PatientRecord> {
        self.clinic.patient(&self.owner)
    }

    /// Saves the study that was made of it, in the same part of the same record.
    pub async fn save_as_study(&self, new: NewStudy<'_>) -> Result<SavedStudy> {
        let record =
            PatientRecord { id: self.owner.clone(), ..self.record().ok_or(Error::Deleted)? };
        self.clinic.save_study(&record, new, |_| {}).await
    }

    /// Where its report is kept.
    pub fn draft_key(&self) -> Key<Draft> {
        self.name(Kind::LiveReport).into()
    }

    /// Says that a study is made of all that it now holds.
    pub fn mark(&self) -> LiveMark {
        LiveMark { id: self.id.clone(), frames: self.head.frames }
    }

    /// It may have grown since it was listed.
    pub async fn refreshed(&self) -> Result<Self> {
        let head = self.clinic.get(&self.name(Kind::Live).into()).await?.ok_or(Error::Deleted)?;
        Ok(Self { head: head.shown, ..self.clone() })
    }

    /// The pieces that are sound, for [`take::assemble`].
    pub async fn pieces(&self) -> Result<Vec<Vec<u8>>> {
        let folder = self.name(Kind::LivePiece);
        Ok(self.clinic.store().list(&folder, |_, plain| Ok(plain)).await?.items)
    }

    /// Deletes it, with its report.
    pub async fn remove(&self) -> Result<()> {
        let _turn = self.clinic.turn().await;
        let mut batch = self.clinic.batch();
        self.delete_in(&mut batch).await?;
        batch.commit_removal().await
    }

    pub(crate) async fn delete_in(&self, batch: &mut Batch<'_>) -> Result<()> {
        self.clinic.delete_under(batch, &self.name(Kind::LivePiece).to_string()).await?;
        batch.delete(&self.name(Kind::LiveReport)).await?;
        batch.delete(&self.name(Kind::Live)).await
    }

    fn name(&self, kind: Kind) -> Name {
        kind.name(&[self.owner.as_str(), self.id.as_str()])
    }
}
