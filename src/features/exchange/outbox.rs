//! Files on their way to the archive. Each stays in the records until the archive says that it has it.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use futures::{StreamExt, channel::mpsc};
use jiff::Timestamp;
use js_sys::{Array, Uint8Array};
use latido_clinic::{Action, Clinic, Error as ClinicError, Parcel};
use leptos::prelude::*;
use web_sys::Blob;

use super::archive::{ArchiveError, DicomArchive};
use crate::{
    platform::{self, files, spawn_owned},
    session::{Audit, use_account, use_audit},
    ui::{AnyError, Errors, use_errors},
};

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

/// Fails unless the file still names the patient of its record.
async fn load(clinic: &Clinic, parcel: &Parcel) -> Result<Blob, AnyError> {
    if !clinic.may_send(parcel) {
        return Err(QueueError::Renamed.into());
    }
    let pieces = Array::new();
    match clinic.read_parcel(parcel, |piece| _ = pieces.push(&Uint8Array::from(piece))).await {
        Err(ClinicError::Damaged) => return Err(QueueError::Damaged.into()),
        read => read?,
    }
    Ok(Blob::new_with_u8_array_sequence(&pieces).or(Err(QueueError::NoMemory))?)
}

/// All of it is empty while nobody is signed in.
#[derive(Clone, Copy)]
pub struct Outbox {
    pub(super) archive: RwSignal<Option<DicomArchive>>,
    /// The oldest first.
    pub(super) waiting: RwSignal<Vec<Parcel>>,
    /// The UID of the file that is being sent.
    pub(super) sending: RwSignal<Option<String>>,
    /// By UID, why the last attempt failed.
    pub(super) troubles: RwSignal<BTreeMap<String, String>>,
    /// The UIDs that the archive has confirmed since they were last queued.
    pub(super) stored: RwSignal<BTreeSet<String>>,
    /// The UIDs that the archive has rejected for good. Only a person has them sent again.
    rejected: StoredValue<BTreeSet<String>>,
    /// The time before which a busy archive wants no request.
    busy_until: StoredValue<Option<Timestamp>>,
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
            rejected: StoredValue::default(),
            busy_until: StoredValue::default(),
            waker: StoredValue::default(),
            audit: use_audit(),
            errors: use_errors(),
        };
        Effect::new(move |_| {
            outbox.archive.set(None);
            outbox.waiting.set(Vec::new());
            outbox.sending.set(None);
            outbox.troubles.write().clear();
            outbox.rejected.write_value().clear();
            if let Some(clinic) = account.id().and(account.clinic()) {
                let (waker, wakings) = mpsc::unbounded();
                outbox.waker.set_value(Some(waker));
                spawn_owned(outbox.run(clinic, wakings));
            }
        });
        outbox
    }

    /// Tries every file now, those that were rejected too.
    pub(super) fn try_again(self) {
        self.rejected.write_value().clear();
        self.wake();
    }

    /// Tries now, without waiting for the next retry.
    pub fn wake(self) {
        self.waker.read_value().as_ref().map(|waker| waker.unbounded_send(()));
    }

    pub(super) async fn set_archive(
        self,
        clinic: &Clinic,
        archive: Option<DicomArchive>,
    ) -> Result<(), ClinicError> {
        clinic.set_archive(archive.as_ref().map(|archive| &archive.0)).await?;
        self.archive.set(archive);
        self.busy_until.set_value(None);
        self.try_again();
        Ok(())
    }

    pub(super) async fn add(
        self,
        clinic: &Clinic,
        parcel: Parcel,
        file: &Blob,
    ) -> Result<(), AnyError> {
        self.stored.write().remove(&parcel.instance_uid);
        self.troubles.write().remove(&parcel.instance_uid);
        self.rejected.write_value().remove(&parcel.instance_uid);
        clinic.queue(parcel, &files::bytes(file).await.or(Err(QueueError::NoMemory))?).await?;
        self.wake();
        Ok(())
    }

    pub(super) async fn withdraw(
        self,
        clinic: &Clinic,
        parcel: &Parcel,
    ) -> Result<(), ClinicError> {
        clinic.withdraw(parcel).await?;
        self.waiting.write().retain(|other| other.instance_uid != parcel.instance_uid);
        Ok(())
    }

    /// Reads the settings and the queue afresh, since a deletion or a restore may have changed them.
    pub async fn refresh(self, clinic: &Clinic) -> Result<(), ClinicError> {
        let (archive, found) =
            (clinic.archive().await?.map(DicomArchive), clinic.parcels().await?.items);
        if *self.archive.read_untracked() != archive {
            self.archive.set(archive);
        }
        self.waiting.set(found);
        Ok(())
    }

    async fn run(self, clinic: Clinic, mut wakings: mpsc::UnboundedReceiver<()>) {
        let [first, longest] = RETRY;
        let mut wait = first;
        loop {
            match self.refresh(&clinic).await {
                Ok(()) => self.send_all(&clinic).await,
                Err(error) => {
                    self.errors.show(format!("The archive's queue was not read. {error}"))
                }
            }
            if self.waiting.read_untracked().is_empty() {
                wakings.next().await;
                wait = first;
            } else if platform::within(wait.max(self.time_to_leave_alone()), wakings.next())
                .await
                .is_none()
            {
                wait = longest.min(2 * wait);
            }
            while wakings.try_recv().is_ok() {}
        }
    }

    fn time_to_leave_alone(self) -> Duration {
        let left = self.busy_until.get_value().map(|until| until.duration_since(platform::now()));
        left.and_then(|left| left.try_into().ok()).unwrap_or_default()
    }

    async fn send_all(self, clinic: &Clinic) {
        let is_early = !self.time_to_leave_alone().is_zero();
        let mut obstacle = self.busy_until.get_value().filter(|_| is_early).map(ArchiveError::Busy);
        for parcel in self.waiting.get_untracked() {
            let uid = parcel.instance_uid.clone();
            let outcome = match (&obstacle, self.archive.get_untracked()) {
                _ if !self.waiting.read_untracked().contains(&parcel) => continue,
                _ if self.rejected.read_value().contains(&uid) => continue,
                (Some(trouble), _) => Err(AnyError::from(ArchiveError::clone(trouble))),
                (None, None) => Err(ArchiveError::NotSet.into()),
                (None, Some(archive)) => {
                    self.sending.set(Some(uid.clone()));
                    let outcome = self.send(clinic, &archive, &parcel, &mut obstacle).await;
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

        clinic: &Clinic,
        archive: &DicomArchive,
        parcel: &Parcel,
        obstacle: &mut Option<ArchiveError>,
    ) -> Result<(), AnyError> {
        let (file, boundary) = (load(clinic, parcel).await?, latido_vault::random_name()?);
        if let Err(trouble) = archive.store(&file, &parcel.instance_uid, &boundary).await {
            match trouble {
                ArchiveError::Busy(until) => self.busy_until.set_value(Some(until)),
                ArchiveError::Rejected(_) => {
                    _ = self.rejected.write_value().insert(parcel.instance_uid.clone())
                }
                _ => {}
            }
            *obstacle = Some(trouble.clone()).filter(|trouble| !trouble.is_about_the_file());
            return Err(trouble.into());
        }
        let what = format!("{}, to the archive", parcel.title);
        self.audit.log_about(Action::Sent, what, Some(parcel.owner.clone()));
        self.withdraw(clinic, parcel).await?;
        self.stored.write().insert(parcel.instance_uid.clone());
        Ok(())
    }
}
