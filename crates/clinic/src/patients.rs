//! Adding, correcting, joining and deleting patients.

use latido_programmer::Origin;

use crate::{
    Clinic, Error, Found, Key, Patient, PatientId, PatientRecord, Result,
    batch::Batch,
    directory::{Details, Join, Worn},
    name::{Kind, Name},
};

/// What a clinician means by giving a monitor other details.
#[derive(Clone, Debug, PartialEq)]
pub enum Assignment {
    /// The same person, whose record is corrected.
    Correct(Patient),
    /// The same person, who turns out to have this record too.
    Join(PatientId),
    /// Another person, who is new here.
    ToNew(Patient),
    /// Another person, who has this record.
    ToKnown(PatientId),
}

impl Clinic {
    /// Carries out what a monitor of `record`'s has just accepted. Gives its record from now on.
    pub async fn assign(
        &self,
        record: &PatientRecord,
        assignment: Assignment,
    ) -> Result<PatientRecord> {
        match assignment {
            Assignment::Correct(patient) => self.set_details(record, patient).await,
            Assignment::Join(whole) => self.join(&record.id, &whole).await,
            Assignment::ToNew(patient) => PatientRecord::new(record.origin, Some(patient)),
            Assignment::ToKnown(id) => self.patient(&id).ok_or(Error::Deleted),
        }
    }

    /// Every patient, in no order.
    pub fn patients(&self) -> Found<PatientRecord> {
        let directory = self.directory();
        Found { items: directory.records(), unreadable: directory.damaged.len() }
    }

    /// The record that `id` is, or has been joined to. `None` if it is not stored.
    pub fn patient(&self, id: &PatientId) -> Option<PatientRecord> {
        self.directory().record(id)
    }

    /// The record `id` apart from any join. What is filed in it stays with it if a join is undone.
    pub fn part(&self, id: &PatientId) -> Option<PatientRecord> {
        self.directory().part(id)
    }

    /// Gives a record these details, in place of every version that it had, and stores it if it is
    /// new. Its devices stay bound to it.
    pub async fn set_details(
        &self,
        record: &PatientRecord,
        patient: Patient,
    ) -> Result<PatientRecord> {
        let _turn = self.turn().await;
        let mut batch = self.batch();
        batch.admit(record).await?;
        // What a joined record lends must leave with it if the join is undone.
        let patient = match self.patient(&record.id).zip(self.part(&record.id)) {
            Some((PatientRecord { patient: Some(shown), .. }, own)) => {
                patient.unborrowed(&shown, &own.patient.unwrap_or_default())
            }
            _ => patient,
        };
        let details = Details { origin: record.origin, patient: Some(patient) };
        batch.settle(&Details::key(&record.id), &details).await?;
        batch.commit().await?;
        self.patient(&record.id).ok_or(Error::Deleted)
    }

    /// Notes that a recorder is being given this patient's name, so that its file finds them even
    /// if their details are corrected meanwhile.
    pub async fn note_wearing(&self, record: &PatientRecord) -> Result<()> {
        let _turn = self.turn().await;
        let mut batch = self.batch();
        batch.admit(record).await?;
        let key = Key::new(Kind::Worn, &[record.id.as_str()]);
        let mut worn = self.directory().worn_by(&record.id);
        worn.extend(record.patient.iter().map(Patient::device_name));
        worn.dedup();
        batch.settle(&key, &Worn(worn)).await?;
        batch.commit().await
    }

    /// Makes `part` part of `whole`, under the details of `whole`. Only a person may decide this.
    pub async fn join(&self, part: &PatientId, whole: &PatientId) -> Result<PatientRecord> {
        let _turn = self.turn().await;
        let (part, whole) = self.patient(part).zip(self.patient(whole)).ok_or(Error::Deleted)?;
        if part.origin != whole.origin {
            return Err(Error::MixedOrigins);
        }
        if part.id != whole.id {
            let mut batch = self.batch();
            batch.settle(&Join::key(&part.id), &Join { into: whole.id.clone() }).await?;
            batch.commit().await?;
        }
        self.patient(&whole.id).ok_or(Error::Deleted)
    }

    /// Undoes a join. `part` is a record of its own again, with all that was filed in it.
    pub async fn separate(&self, part: &PatientId) -> Result<()> {
        let _turn = self.turn().await;
        let mut batch = self.batch();
        batch.delete(&Join::key(part).name).await?;
        batch.commit().await
    }

    /// Deletes a patient and all that is about them, but for the audit log's lines, which name
    /// nobody. It is one step, so that a patient is never half there.
    pub async fn delete_patient(&self, id: &PatientId) -> Result<()> {
        let _no_long_write = self.long_write().await;
        let _turn = self.turn().await;
        let record = self.patient(id).ok_or(Error::Deleted)?;
        let mut batch = self.batch();
        for member in record.members() {
            for folder in Name::folders_of(member) {
                self.delete_under(&mut batch, &folder).await?;
            }
        }
        for parcel in self.parcels().await?.items {
            if record.members().any(|member| *member == parcel.owner) {
                batch.remove(&parcel.name());
            }
        }
        self.forget_monitors(&mut batch, &record).await?;
        batch.commit_removal().await
    }

    /// Deletes every entry whose stored name starts with `folder`, readable or not.
    pub(crate) async fn delete_under(&self, batch: &mut Batch<'_>, folder: &str) -> Result<()> {
        for stored in self.store().disk.every_name(folder).await? {
            match self.store().name_of(&stored) {
                Some(name) => batch.delete(&name).await?,
                None => batch.remove_stored(stored),
            }
        }
        Ok(())
    }

    /// A monitor that has since been read for someone else keeps its pairing code.
    async fn forget_monitors(&self, batch: &mut Batch<'_>, record: &PatientRecord) -> Result<()> {
        for link in &record.monitors {
            if self.directory().last_link(record.origin, &link.serial) == Some(link) {
                batch.delete(&Kind::PairingCode.name(&[link.serial.as_str()])).await?;
                if record.origin == Origin::Virtual {
                    // The virtual monitor's own memory names the patient too.
                    self.delete_under(batch, &Kind::BenchSector.name(&[]).to_string()).await?;
                }
            }
        }
        Ok(())
    }
}
