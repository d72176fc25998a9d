//! Who may unlock the data key (P2).

use latido_protocol::PairingCode;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use crate::{
    DataKey, Error,
    password::{Stretch, check_length},
    random,
};

/// How long three wrong tries lock an account.
pub const LOCKOUT_MINUTES: i64 = 5;
const MINUTE_MS: i64 = 60_000;
const TRIES: u8 = 3;
const MAX_ID_CHARACTERS: usize = 40;

/// The accounts on one computer. It holds no secret in the clear.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Keyring {
    clinicians: Vec<Clinician>,
    recovery: Wrapped,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Clinician {
    id: String,
    key: Wrapped,
    failures: u8,
    locked_until_ms: i64,
}

/// The data key under one secret.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Wrapped {
    stretch: Stretch,
    sealed: Vec<u8>,
}

impl Wrapped {
    const NAME: &str = "data key";

    fn new(key: &DataKey, secret: &str) -> Result<Self, Error> {
        let stretch = Stretch::new()?;
        Ok(Self { sealed: stretch.derive(secret)?.seal(Self::NAME, &*key.0)?, stretch })
    }

    /// A recovery key has a pairing code's form: as strong, and as forgiving to type.
    fn for_recovery(key: &DataKey) -> Result<(Self, String), Error> {
        let recovery_key = PairingCode::from_entropy(random()?).to_string();
        Ok((Self::new(key, &recovery_key)?, recovery_key))
    }

    /// `None` if the secret is wrong.
    fn open(&self, secret: &str) -> Result<Option<DataKey>, Error> {
        let plain =
            self.stretch.derive(secret)?.open(Self::NAME, &self.sealed).ok().map(Zeroizing::new);
        Ok(plain
            .and_then(|plain| plain[..].try_into().ok())
            .map(|key| DataKey(Zeroizing::new(key))))
    }
}

impl Clinician {
    fn new(id: &str, password: &str, key: &DataKey) -> Result<Self, Error> {
        let id = id.trim();
        if !(1..=MAX_ID_CHARACTERS).contains(&id.chars().count())
            || id.chars().any(char::is_control)
        {
            return Err(Error::BadId);
        }
        check_length(password)?;
        Ok(Self {
            id: id.into(),
            key: Wrapped::new(key, password)?,
            failures: 0,
            locked_until_ms: 0,
        })
    }

    fn is(&self, id: &str) -> bool {
        self.id.to_lowercase().nfc().eq(id.trim().to_lowercase().nfc())
    }
}

impl Keyring {
    /// Makes the first account. Gives the recovery key too, which is not kept anywhere.
    pub fn create(id: &str, password: &str) -> Result<(Self, DataKey, String), Error> {
        let key = DataKey::generate()?;
        let clinicians = vec![Clinician::new(id, password, &key)?];
        let (recovery, recovery_key) = Wrapped::for_recovery(&key)?;
        Ok((Self { clinicians, recovery }, key, recovery_key))
    }

    /// Gives a new recovery key. The old one no longer works.
    pub fn renew_recovery_key(&mut self, key: &DataKey) -> Result<String, Error> {
        let recovery_key;
        (self.recovery, recovery_key) = Wrapped::for_recovery(key)?;
        Ok(recovery_key)
    }

    /// The clinicians' IDs.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.clinicians.iter().map(|clinician| clinician.id.as_str())
    }

    /// The ID as its owner first typed it.
    pub fn id_as_stored(&self, id: &str) -> Option<&str> {
        self.clinicians
            .iter()
            .find(|clinician| clinician.is(id))
            .map(|clinician| clinician.id.as_str())
    }

    /// Checks a password. Store the keyring afterwards either way, for it counts wrong tries.
    pub fn unlock(&mut self, id: &str, password: &str, now_ms: i64) -> Result<DataKey, Error> {
        let clinician = self
            .clinicians
            .iter_mut()
            .find(|clinician| clinician.is(id))
            .ok_or(Error::WrongPassword)?;
        // A clock that was set back must not lengthen the wait.
        clinician.locked_until_ms =
            clinician.locked_until_ms.min(now_ms + LOCKOUT_MINUTES * MINUTE_MS);
        if now_ms < clinician.locked_until_ms {
            return Err(Error::LockedOut {
                minutes: (clinician.locked_until_ms - now_ms + MINUTE_MS - 1) / MINUTE_MS,
            });
        }
        if let Some(key) = clinician.key.open(password)? {
            (clinician.failures, clinician.locked_until_ms) = (0, 0);
            return Ok(key);
        }
        clinician.failures = clinician.failures.saturating_add(1);
        if clinician.failures < TRIES {
            return Err(Error::WrongPassword);
        }
        (clinician.failures, clinician.locked_until_ms) = (0, now_ms + LOCKOUT_MINUTES * MINUTE_MS);
        Err(Error::LockedOut { minutes: LOCKOUT_MINUTES })
    }

    /// Adds a colleague.
    pub fn add(&mut self, key: &DataKey, id: &str, password: &str) -> Result<(), Error> {
        if self.id_as_stored(id).is_some() {
            return Err(Error::IdTaken);
        }
        self.set_password(key, id, password)
    }

    /// Changes a password. Store the keyring afterwards either way: a wrong `old` one counts
    /// towards the lock, as it does at signing in.
    pub fn change_password(
        &mut self,
        id: &str,
        old: &str,
        new: &str,
        now_ms: i64,
    ) -> Result<(), Error> {
        check_length(new)?;
        let key = self.unlock(id, old, now_ms)?;
        self.set_password(&key, id, new)
    }

    fn set_password(&mut self, key: &DataKey, id: &str, password: &str) -> Result<(), Error> {
        let clinician = Clinician::new(self.id_as_stored(id).unwrap_or(id), password, key)?;
        self.remove(id);
        self.clinicians.push(clinician);
        Ok(())
    }

    /// Removes an account.
    pub fn remove(&mut self, id: &str) {
        self.clinicians.retain(|clinician| !clinician.is(id));
    }

    /// Sets the password of an existing account by the authority of the recovery key.
    pub fn recover(
        &mut self,
        recovery_key: &str,
        id: &str,
        password: &str,
    ) -> Result<DataKey, Error> {
        let code: PairingCode = recovery_key.parse().or(Err(Error::WrongRecoveryKey))?;
        let key = self.recovery.open(&code.to_string())?.ok_or(Error::WrongRecoveryKey)?;
        // The IDs are named only now, to someone who holds the key to everything.
        if self.id_as_stored(id).is_none() {
            return Err(Error::NoSuchAccount { ids: self.ids().collect::<Vec<_>>().join(", ") });
        }
        self.set_password(&key, id, password).map(|()| key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PASSWORD: &str = "corazón contento";

    #[test]
    fn p2_three_wrong_tries_lock_the_account_for_five_minutes() {
        let (mut keyring, key, _) = Keyring::create("Ana", PASSWORD).unwrap();
        let mut unlock =
            |password, now_ms| keyring.unlock(" ANA ", password, now_ms).map(|key| key.0);
        assert_eq!(
            [unlock("a", 0), unlock("b", 0)],
            [Err(Error::WrongPassword), Err(Error::WrongPassword)]
        );
        assert_eq!(unlock("c", 0), Err(Error::LockedOut { minutes: 5 }));
        assert_eq!(unlock(PASSWORD, 299_999), Err(Error::LockedOut { minutes: 1 }));
        assert_eq!(unlock("corazo\u{301}n contento", 300_000), Ok(key.0));
    }

    #[test]
    fn colleagues_and_the_recovery_key_reach_the_same_data() {
        let (mut keyring, key, old_key) = Keyring::create("Ana", PASSWORD).unwrap();
        assert_eq!(keyring.add(&key, "ana", PASSWORD), Err(Error::IdTaken));
        assert_eq!(keyring.add(&key, "Bo", "short"), Err(Error::ShortPassword));
        assert_eq!(keyring.add(&key, " ", PASSWORD), Err(Error::BadId));
        keyring.add(&key, "Bo", "another password").unwrap();
        assert_eq!(keyring.unlock("Bo", "another password", 0).unwrap().0, key.0);

        let recovery_key = keyring.renew_recovery_key(&key).unwrap();
        assert_eq!(
            keyring.recover(&old_key, "Ana", "a new password").err(),
            Some(Error::WrongRecoveryKey)
        );
        assert_eq!(
            keyring.recover(&recovery_key.to_lowercase(), "Ana", "a new password").unwrap().0,
            key.0
        );
        assert_eq!(keyring.unlock("Ana", PASSWORD, 0).err(), Some(Error::WrongPassword));
        assert_eq!(keyring.unlock("Ana", "a new password", 0).unwrap().0, key.0);
    }

    #[test]
    fn a_password_is_set_only_for_an_account_that_exists_and_changed_only_with_the_old_one() {
        let (mut keyring, _, recovery_key) = Keyring::create("Ana", PASSWORD).unwrap();
        let mistyped = keyring.recover(&recovery_key, "Anna", "a new password").err();
        assert_eq!(mistyped, Some(Error::NoSuchAccount { ids: "Ana".into() }));
        let mut change = |old| keyring.change_password("Ana", old, "a new password", 0);
        assert_eq!([change("a guess"), change(PASSWORD)], [Err(Error::WrongPassword), Ok(())]);
        assert!(
            keyring.ids().eq(["Ana"]) && keyring.clone().unlock("Ana", "a new password", 0).is_ok()
        );
    }
}
