//! The one entry that is not sealed, since it holds the keys to the others.

use latido_vault::Keyring;

use crate::{Database, Result, name::Kind};

/// The accounts on this computer. Read them afresh before each use: another tab may change them.
pub async fn read_keyring(database: &dyn Database) -> Result<Option<Keyring>> {
    let bytes = database.get(&Kind::Keyring.name(&[]).to_string()).await?;
    Ok(bytes.map(|bytes| serde_json::from_slice(&bytes)).transpose()?)
}

/// Replaces them.
pub async fn save_keyring(database: &dyn Database, keyring: &Keyring) -> Result<()> {
    let entry = (Kind::Keyring.name(&[]).to_string(), Some(serde_json::to_vec(keyring)?));
    database.write(&[entry].into()).await
}
