//! Clinicians' accounts, and the key that seals patient data. See `docs/integrate/security.md`.
//!
//! One random [`DataKey`] seals everything. The [`Keyring`] holds a copy of it under each
//! clinician's password, and one under the recovery key.

pub mod backup;
mod key;
mod keyring;
mod password;

pub use key::DataKey;
pub use keyring::{Keyring, LOCKOUT_MINUTES};
pub use password::MIN_PASSWORD_CHARACTERS;

/// What went wrong. Each message names the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error(
        "The ID or the password is wrong. Three wrong tries lock an account for {LOCKOUT_MINUTES} minutes."
    )]
    WrongPassword,
    #[error(
        "This account is locked after three wrong tries. Try again in {minutes} min, or use the recovery key."
    )]
    LockedOut { minutes: i64 },
    #[error("That is not this computer's recovery key. Check each of its 25 characters.")]
    WrongRecoveryKey,
    #[error(
        "Choose a password of at least {MIN_PASSWORD_CHARACTERS} characters. A few words are easy to remember."
    )]
    ShortPassword,
    #[error("Choose an ID of 1 to 40 characters, such as your initials.")]
    BadId,
    #[error("No account here has that ID. The accounts are: {ids}.")]
    NoSuchAccount { ids: String },
    #[error("That ID already has an account here. Choose another.")]
    IdTaken,
    #[error("Stored data failed its integrity check. Open an exported copy instead.")]
    Damaged,
    #[error("The browser gave no random numbers or too little memory. Restart it and try again.")]
    Platform,
}

/// Bytes from the system's cryptographic generator.
pub fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map(|()| bytes).or(Err(Error::Platform))
}

/// A name for something new that will never be given again.
pub fn random_name() -> Result<String, Error> {
    Ok(format!("{:032x}", u128::from_le_bytes(random()?)))
}
