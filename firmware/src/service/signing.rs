//! The maker's side of an update.

use ed25519_compact::SecretKey;
use latido_protocol::service::{HEADER_BYTES, MANIFEST_BYTES, Manifest};
use sha2::{Digest, Sha256};

use super::Label;

/// The header that makes `image` an update file. `None` if the image has no label, or its length
/// is not a multiple of 4.
pub fn sign(image: &[u8], key: &SecretKey) -> Option<[u8; HEADER_BYTES]> {
    let label = Label::find(image)?;
    let manifest = Manifest {
        kind: label.kind(),
        version: label.version(),
        image_bytes: u32::try_from(image.len()).ok().filter(|bytes| bytes.is_multiple_of(4))?,
        digest: Sha256::digest(image).into(),
    };
    let mut header = [0; HEADER_BYTES];
    let (signed, signature) = header.split_at_mut(MANIFEST_BYTES);
    signed.copy_from_slice(&manifest.to_bytes());
    signature.copy_from_slice(&*key.sign(signed, None));
    Some(header)
}
