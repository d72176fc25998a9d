//! Signing in, and the accounts on this computer.

use latido_vault::{DataKey, Keyring};
use leptos::prelude::*;

use super::store::{Store, StoreError};
use crate::{
    platform::{
        self,
        database::{Database, DatabaseError},
        tab_lock::TabLock,
    },
    ui::AnyError,
};

const DATABASE: &str = "latido";
/// The one entry that is not sealed, since it holds the keys to the others.
const KEYRING: &str = "keyring";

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

struct SignedIn {
    id: String,
    store: Store,
    _lock: TabLock,
}

#[derive(Clone, Copy)]
pub struct Account {
    signed_in: RwSignal<Option<SignedIn>>,
    /// Shown once, after the first account is made.
    pub recovery_key: RwSignal<Option<String>>,
    /// Why the app locked itself.
    pub locked_because: RwSignal<Option<String>>,
}

pub fn use_account() -> Account {
    expect_context()
}

/// Always read afresh: another tab may have changed it.
pub async fn keyring() -> Result<Option<Keyring>, StoreError> {
    let bytes = Database::open(DATABASE).await?.get(KEYRING).await?;
    Ok(bytes.map(|bytes| serde_json::from_slice(&bytes)).transpose()?)
}

async fn save(keyring: &Keyring) -> Result<(), StoreError> {
    let entry = (KEYRING.into(), serde_json::to_vec(keyring)?);
    Ok(Database::open(DATABASE).await?.write(vec![entry]).await?)
}

impl Account {
    pub fn new() -> Self {
        Self {
            signed_in: RwSignal::new(None),
            recovery_key: RwSignal::new(None),
            locked_because: RwSignal::new(None),
        }
    }

    /// Who is signed in. This is reactive.
    pub fn id(self) -> Option<String> {
        self.signed_in.read().as_ref().map(|signed_in| signed_in.id.clone())
    }

    pub fn store(self) -> Option<Store> {
        self.signed_in.read_untracked().as_ref().map(|signed_in| signed_in.store.clone())
    }

    /// Fails with [`AccountError::OtherTab`] if another tab is signed in, unless told to `take_over`.
    pub async fn sign_in(
        self,

        id: &str,
        password: &str,
        proof: Proof,
        take_over: bool,
        on_taken_over: impl FnOnce() + 'static,
    ) -> Result<(), AnyError> {
        if !window().is_secure_context() {
            return Err(AccountError::NotSecure.into());
        }
        let lock =
            TabLock::acquire(take_over, on_taken_over).await.ok_or(AccountError::OtherTab)?;
        platform::let_page_paint().await;

        let mut recovery_key = None;
        let (keyring, key) = match (keyring().await?, proof) {
            (None, Proof::FirstAccount) => {
                let (keyring, key, recovery) = Keyring::create(id, password)?;
                recovery_key = Some(recovery);
                (keyring, Ok(key))
            }
            (None, _) => {
                return Err(AccountError::Cleared.into());
            }
            (Some(mut keyring), proof) => {
                let key = match proof {
                    Proof::RecoveryKey(typed) => keyring.recover(&typed, id, password),
                    _ => keyring.unlock(id, password, platform::now().as_millisecond()),
                };
                (keyring, key)
            }
        };
        match save(&keyring).await {
            // A full disk must not lock a clinician out of data that they need to export.
            Err(StoreError::Database(DatabaseError::Full)) if recovery_key.is_none() => {}
            saved => saved?,
        }
        let store = Store::new(Database::open(DATABASE).await?, key?);
        // Asks the browser not to evict the data when the disk runs low. It may decline.
        window().navigator().storage().persist().ok();

        self.recovery_key.set(recovery_key);
        self.locked_because.set(None);
        self.signed_in.set(Some(SignedIn {
            id: keyring.id_as_stored(id).unwrap_or(id).into(),
            store,
            _lock: lock,
        }));

        Ok(())
    }

    /// A recovery key that has not been acknowledged is forgotten too; it would unlock everything.
    pub fn sign_out(self, why: Option<String>) {
        self.signed_in.set(None);
        self.recovery_key.set(None);
        self.locked_because.set(why);
    }

    /// Changes the accounts on the signed-in clinician's authority.
    pub async fn edit<T>(
        self,
        change: impl FnOnce(&mut Keyring, &DataKey) -> Result<T, latido_vault::Error>,
    ) -> Result<T, AnyError> {
        platform::let_page_paint().await;
        let (Some(mut keyring), Some(store)) = (keyring().await?, self.store()) else {
            return Err(AccountError::SignedOut.into());
        };
        let result = change(&mut keyring, store.key())?;
        save(&keyring).await?;
        Ok(result)
    }
}
