//! Signing in, and the accounts on this computer.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use gloo_timers::future::sleep;
use latido_clinic::{Backlog, Clinic, Error, read_keyring, save_keyring};
use latido_vault::{DataKey, Keyring};
use leptos::{prelude::*, task::spawn_local};

use super::{
    database::BrowserDatabase,
    saving::{save, saving},
};
use crate::{
    platform::{self, tab_lock::TabLock},
    ui::AnyError,
};

/// How often what the disk has refused is offered to it again.
const RETRY_EVERY: Duration = Duration::from_secs(2);

/// Why a clinician could not sign in, or change the accounts.
#[derive(Debug, thiserror::Error)]
pub enum AccountError {
    #[error(
        "Latido is signed in in another tab or window. Go on there, or use it here, which locks the other."
    )]
    OtherTab,
    #[error("Signing in needs a secure address. Open Latido through https, or on localhost.")]
    NotSecure,
    #[error("This browser's data has been cleared. Reload the page to start again.")]
    Cleared,
    #[error("Sign in first.")]
    SignedOut,
}

/// How a clinician proves who they are.
#[derive(Clone, PartialEq)]
pub enum Proof {
    FirstAccount,
    Password,
    RecoveryKey(String),
}

/// This tab's right to write. It holds only sealed bytes, so it can outlast a lock, and does for as
/// long as some of them are not on the disk.
#[derive(Clone)]
struct Tenure {
    disk: Arc<Backlog>,
    _lock: Arc<TabLock>,
    is_lost: Arc<AtomicBool>,
}

impl Tenure {
    /// Another tab may take over while this one is still signing in.
    fn check(&self) -> Result<(), AccountError> {
        if self.is_lost.load(Relaxed) { Err(AccountError::OtherTab) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
pub struct Account {
    signed_in: RwSignal<Option<(String, Clinic)>>,
    tenure: StoredValue<Option<Tenure>>,
    /// Shown once, after the first account is made.
    pub recovery_key: RwSignal<Option<String>>,
    /// Why the app locked itself.
    pub locked_because: RwSignal<Option<String>>,
}

pub fn use_account() -> Account {
    expect_context()
}

/// Always read afresh: another tab may have changed it.
pub async fn keyring() -> Result<Option<Keyring>, Error> {
    read_keyring(&BrowserDatabase::open().await?).await
}

async fn store(keyring: &Keyring) -> Result<(), Error> {
    save_keyring(&BrowserDatabase::open().await?, keyring).await
}

impl Account {
    pub fn new() -> Self {
        Self {
            signed_in: RwSignal::new(None),
            tenure: StoredValue::new(None),
            recovery_key: RwSignal::new(None),
            locked_because: RwSignal::new(None),
        }
    }

    /// Who is signed in. This is reactive.
    pub fn id(self) -> Option<String> {
        self.signed_in.read().as_ref().map(|(id, _)| id.clone())
    }

    /// The records, while someone is signed in.
    pub fn clinic(self) -> Option<Clinic> {
        self.signed_in.read_untracked().as_ref().map(|(_, clinic)| clinic.clone())
    }

    /// Whether some changes are in this tab alone.
    pub fn has_unsaved_changes(self) -> bool {
        saving().read_untracked().under_way > 0
            || self.is_in_long_write()
            || self.tenure.read_value().as_ref().is_some_and(|tenure| !tenure.disk.is_empty())
    }

    /// Whether a study is being saved, or a backup made or restored.
    pub fn is_in_long_write(self) -> bool {
        self.tenure.read_value().as_ref().is_some_and(|tenure| tenure.disk.is_in_long_write())
    }

    /// Fails with [`AccountError::OtherTab`] if another tab is signed in, unless told to
    /// `take_over`. When another takes over, `on_taken_over` learns whether changes were lost.
    pub async fn sign_in(
        self,
        id: &str,
        password: &str,
        proof: Proof,
        take_over: bool,
        on_taken_over: impl FnOnce(bool) + 'static,
    ) -> Result<(), AnyError> {
        if !window().is_secure_context() {
            return Err(AccountError::NotSecure.into());
        }
        let held = self.tenure.get_value();
        let tenure = match held.clone() {
            Some(held) => held,
            None => self.take_tenure(take_over, on_taken_over).await?,
        };
        platform::let_page_paint().await;

        let mut recovery_key = None;
        let (keyring, key) = match (keyring().await?, proof) {
            (None, Proof::FirstAccount) => {
                let (keyring, key, recovery) = Keyring::create(id, password)?;
                recovery_key = Some(recovery);
                (keyring, Ok(key))
            }
            (None, _) => return Err(AccountError::Cleared.into()),
            (Some(mut keyring), proof) => {
                let key = match proof {
                    Proof::RecoveryKey(typed) => keyring.recover(&typed, id, password),
                    _ => keyring.unlock(id, password, platform::now().as_millisecond()),
                };
                (keyring, key)
            }
        };
        tenure.check()?;
        match store(&keyring).await {
            // A full disk must not lock a clinician out of data that they need to export.
            Err(Error::Full) if recovery_key.is_none() => {}
            saved => saved?,
        }
        let clinic = Clinic::open(tenure.disk.clone(), key?).await?;
        tenure.check()?;
        // Asks the browser not to evict the data when the disk runs low. It may decline.
        window().navigator().storage().persist().ok();

        self.recovery_key.set(recovery_key);
        self.locked_because.set(None);
        self.signed_in.set(Some((keyring.id_as_stored(id).unwrap_or(id).into(), clinic)));
        if self.tenure.write_value().replace(tenure.clone()).is_none() {
            spawn_local(self.keep_draining(tenure.disk));
        }
        Ok(())
    }

    /// A recovery key that has not been acknowledged is forgotten too; it would unlock everything.
    pub fn sign_out(self, why: Option<String>) {
        self.signed_in.set(None);
        self.recovery_key.set(None);
        self.locked_because.set(why);
        self.release_if_done();
    }

    /// Changes the accounts on the signed-in clinician's authority. They are stored even if
    /// `change` fails, since they count wrong passwords.
    pub async fn edit<T>(
        self,
        change: impl FnOnce(&mut Keyring, &DataKey) -> Result<T, latido_vault::Error>,
    ) -> Result<T, AnyError> {
        platform::let_page_paint().await;
        let (Some(mut keyring), Some(clinic)) = (keyring().await?, self.clinic()) else {
            return Err(AccountError::SignedOut.into());
        };
        let result = change(&mut keyring, clinic.data_key());
        store(&keyring).await?;
        Ok(result?)
    }

    async fn take_tenure(
        self,
        take_over: bool,
        on_taken_over: impl FnOnce(bool) + 'static,
    ) -> Result<Tenure, AnyError> {
        let is_lost = Arc::new(AtomicBool::new(false));
        let loss = is_lost.clone();
        let on_lost = move || {
            loss.store(true, Relaxed);
            // Written later, these could replace the other tab's work.
            let lost = self.tenure.write_value().take().is_some_and(|it| it.disk.abandon());
            saving().write().failure = None;
            on_taken_over(lost);
        };
        let lock = TabLock::acquire(take_over, on_lost).await.ok_or(AccountError::OtherTab)?;
        let disk = Backlog::new(Arc::new(BrowserDatabase::open().await?));
        Ok(Tenure { disk: Arc::new(disk), _lock: Arc::new(lock), is_lost })
    }

    async fn keep_draining(self, disk: Arc<Backlog>) {
        while self.tenure.read_value().as_ref().is_some_and(|it| Arc::ptr_eq(&it.disk, &disk)) {
            let is_failing = saving().read_untracked().failure == Some(Error::Full);
            if (is_failing || !disk.is_empty()) && saving().read_untracked().under_way == 0 {
                let disk = disk.clone();
                save(async move { disk.drain().await });
            }
            sleep(RETRY_EVERY).await;
            self.release_if_done();
        }
    }

    fn release_if_done(self) {
        if self.signed_in.read_untracked().is_none() && !self.has_unsaved_changes() {
            self.tenure.set_value(None);
        }
    }
}
