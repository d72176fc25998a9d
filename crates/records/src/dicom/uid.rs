//! Identifiers that follow from what they identify, so that an archive knows a second copy.

use blake2::{Blake2b, Digest, digest::consts::U16};

use super::{dataset::Syntax, element::Elements, tags::META_INSTANCE_UID};

/// The SOP Instance UID of the DICOM file that starts with `head`.
pub fn dicom_instance_uid(head: &[u8]) -> Option<String> {
    Syntax::meta(head, META_INSTANCE_UID)
}

/// Whether `text` has the form of a UID.
pub(crate) fn is_uid(text: &str) -> bool {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    text.len() <= 64 && text.split('.').all(is_number)
}

/// A hash of everything that was added to it.
#[derive(Clone, Default)]
pub(super) struct Fingerprint(Blake2b<U16>);

impl Fingerprint {
    pub fn add(&mut self, elements: &Elements) {
        elements.encode(&mut |bytes| self.0.update(bytes));
    }

    /// The UID of one `role`, under the root 2.25 that any UUID may use.
    pub fn uid(&self, role: &str) -> String {
        const VERSION_AND_VARIANT: u128 = 0xf << 76 | 0b11 << 62;
        const CUSTOM_UUID: u128 = 8 << 76 | 0b10 << 62;
        let hash = u128::from_be_bytes(self.0.clone().chain_update(role).finalize().into());
        format!("2.25.{}", hash & !VERSION_AND_VARIANT | CUSTOM_UUID)
    }
}
