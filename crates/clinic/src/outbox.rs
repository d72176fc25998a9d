//! Files that wait for the archive. No backup has them: one may since have been withdrawn as the
//! wrong patient's, and a restore would send it.

use jiff::Timestamp;
use latido_analysis::Version;
use latido_worker::PIECE_BYTES;
use serde::{Deserialize, Serialize};

use crate::{
    Clinic, Error, Found, PatientId, Result,
    name::{Kind, Name},
};

/// One DICOM file in the queue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parcel {
    version: Version,
    /// The record that it came from.
    #[serde(rename = "chart_key")]
    pub owner: PatientId,
    /// Tells it from every other file, so that one which is queued twice is there once.
    pub instance_uid: String,
    /// Whom the file names.
    patient: latido_records::Patient,
    /// The file's own title.
    pub title: String,
    /// When it was queued.
    pub queued_at: Timestamp,
    pieces: usize,
}

impl Parcel {
    /// Describes a file that names `patient`.
    pub fn new(
        owner: PatientId,
        patient: latido_records::Patient,
        title: String,
        instance_uid: String,
        queued_at: Timestamp,
    ) -> Self {
        Self { version: Version, owner, instance_uid, patient, title, queued_at, pieces: 0 }
    }

    /// Whom the file names.
    pub fn patient(&self) -> crate::Patient {
        latido_records::Identity::of(&self.patient, "").into()
    }

    pub(crate) fn name(&self) -> Name {
        Kind::Parcel.name(&[&self.instance_uid])
    }

    fn piece(&self, index: usize) -> Name {
        Kind::ParcelPiece.name(&[self.owner.as_str(), &self.instance_uid, &index.to_string()])
    }
}

impl Clinic {
    /// The queue, the oldest first.
    pub async fn parcels(&self) -> Result<Found<Parcel>> {
        let read = |_, plain: Vec<u8>| Ok(serde_json::from_slice::<Parcel>(&plain)?);
        let mut found = self.store().list(&Kind::Parcel.name(&[]), read).await?;
        found.items.sort_by_key(|parcel| parcel.queued_at);
        Ok(found)
    }

    /// Stores all of `file` or none.
    pub async fn queue(&self, parcel: Parcel, file: &[u8]) -> Result<()> {
        let _turn = self.turn().await;
        let mut batch = self.batch_under(&parcel.piece(0)).await?;
        for (index, piece) in file.chunks(PIECE_BYTES).enumerate() {
            batch.put_bytes(&parcel.piece(index), piece)?;
        }
        let parcel = Parcel { pieces: file.len().div_ceil(PIECE_BYTES), ..parcel };
        batch.put_json(&parcel.name(), &parcel)?;
        batch.commit().await
    }

    /// Whether the file still names the patient of its record. If not, it must not be sent.
    pub fn may_send(&self, parcel: &Parcel) -> bool {
        let patient = self.patient(&parcel.owner).and_then(|record| record.patient);
        patient.is_some_and(|patient| patient.is_named_by(&parcel.patient()))
    }

    /// Gives the file to `take`, a piece at a time.
    pub async fn read_parcel(&self, parcel: &Parcel, mut take: impl FnMut(&[u8])) -> Result<()> {
        for index in 0..parcel.pieces {
            take(&self.store().get(&parcel.piece(index)).await?.ok_or(Error::Damaged)?);
        }
        Ok(())
    }

    /// Takes it out of the queue.
    pub async fn withdraw(&self, parcel: &Parcel) -> Result<()> {
        let mut batch = self.batch();
        (0..parcel.pieces).for_each(|index| batch.remove(&parcel.piece(index)));
        batch.remove(&parcel.name());
        batch.commit_removal().await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_of_a_parcel_is_read() {
        let frozen = r#"{"version":1,"chart_key":"k","instance_uid":"2.25.1","title":"Resting ECG",
            "patient":{"id":"A17","name":"Ana","birth_date":"1951-08-02","sex":null},
            "queued_at":"2026-12-21T14:05:09Z","pieces":2}"#;
        assert_eq!(serde_json::from_str::<Parcel>(frozen).unwrap().patient().id(), "A17");
    }
}
