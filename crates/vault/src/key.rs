//! Seals values with XChaCha20-Poly1305.

use blake2::{
    Blake2sMac,
    digest::{Mac, consts::U16},
};
use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use zeroize::Zeroizing;

use crate::{Error, random};

/// Opens each sealed value, ahead of its nonce.
const VERSION: u8 = 1;
const NONCE_BYTES: usize = 24;

/// A secret key. It is wiped from memory when dropped.
#[derive(Clone)]
pub struct DataKey(pub(crate) Zeroizing<[u8; 32]>);

impl DataKey {
    /// A new random key.
    pub fn generate() -> Result<Self, Error> {
        Ok(Self(Zeroizing::new(random()?)))
    }

    /// Encrypts `plain` so that it opens only under `name`: a value cannot be moved to another
    /// patient's entry unnoticed.
    pub fn seal(&self, name: &str, plain: &[u8]) -> Result<Vec<u8>, Error> {
        let nonce = random::<NONCE_BYTES>()?;
        let sealed =
            self.cipher().encrypt(&nonce.into(), Payload { msg: plain, aad: name.as_bytes() });
        Ok([&[VERSION][..], &nonce, &sealed.or(Err(Error::Platform))?].concat())
    }

    /// Decrypts what [`Self::seal`] made.
    pub fn open(&self, name: &str, sealed: &[u8]) -> Result<Vec<u8>, Error> {
        let parts =
            sealed.strip_prefix(&[VERSION]).and_then(<[u8]>::split_first_chunk::<NONCE_BYTES>);
        let (nonce, msg) = parts.ok_or(Error::Damaged)?;
        self.cipher()
            .decrypt(nonce.into(), Payload { msg, aad: name.as_bytes() })
            .or(Err(Error::Damaged))
    }

    /// A stand-in for `text` in an entry's name, which is not encrypted.
    pub fn blind(&self, text: &str) -> String {
        let mac = Blake2sMac::<U16>::new_with_salt_and_personal(&*self.0, &[], b"names")
            .expect("the lengths are legal");
        format!(
            "{:032x}",
            u128::from_le_bytes(mac.chain_update(text).finalize().into_bytes().into())
        )
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new((&*self.0).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_opens_only_whole_and_under_its_own_key_and_name() {
        let (key, other) = (DataKey::generate().unwrap(), DataKey::generate().unwrap());
        let sealed = key.seal("ana", b"ECG").unwrap();
        assert_eq!(key.open("ana", &sealed).unwrap(), b"ECG");
        assert_ne!(key.seal("ana", b"ECG").unwrap(), sealed);
        assert_eq!(key.open("bo", &sealed), Err(Error::Damaged));
        assert_eq!(other.open("ana", &sealed), Err(Error::Damaged));
        assert!(
            (0..sealed.len())
                .all(|length| key.open("ana", &sealed[..length]) == Err(Error::Damaged))
        );
        assert_ne!(key.blind("LM-1"), other.blind("LM-1"));
    }
}
