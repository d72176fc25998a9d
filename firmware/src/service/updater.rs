//! Takes a signed image into the spare slot, and hands it to embassy-boot.
//!
//! The bootloader swaps the two images, and swaps them back at the next start unless the new one
//! has confirmed itself. Either swap goes on from where a loss of power left it.

use ed25519_compact::{PublicKey, Signature};
use embassy_boot::{
    AlignedBuffer, BlockingFirmwareState, BootError, BootLoader, BootLoaderConfig,
    FirmwareUpdaterError, State,
};
use embedded_storage::nor_flash::NorFlash;
use latido_protocol::service::{CHUNK_BYTES, MANIFEST_BYTES, Manifest, Refusal, Updates};
use sha2::{Digest, Sha256};

use super::Label;
use crate::{provisioning::MakerKey, storage::SECTOR_BYTES};

/// For the last reply to leave.
const RESTART_AFTER_MS: u64 = 1000;
/// A new image that no programmer has reached in this time gives way to the old one.
pub const TRIAL_MS: u64 = 10 * 60_000;
const WORD_BYTES: usize = 4;

/// The parts of the flash that an update uses.
pub struct Slots<F> {
    /// Where the next image waits.
    pub spare: F,
    /// Where the bootloader notes how far it has come.
    pub state: F,
}

impl<F: NorFlash> Slots<F> {
    /// The bootloader's work: leaves in `image` the one that is to run.
    pub fn prepare_boot(self, image: F) -> Result<(), BootError> {
        let config = BootLoaderConfig { active: image, dfu: self.spare, state: self.state };
        BootLoader::new(config).prepare_boot(&mut AlignedBuffer([0; 1024]).0).map(drop)
    }

    fn with_state<T>(
        &mut self,
        act: impl FnOnce(&mut BlockingFirmwareState<&mut F>) -> Result<T, FirmwareUpdaterError>,
    ) -> Result<T, Refusal> {
        let mut word = AlignedBuffer([0; WORD_BYTES]);
        act(&mut BlockingFirmwareState::new(&mut self.state, &mut word.0)).or(Err(Refusal::Storage))
    }
}

enum Stage {
    /// This image has just been swapped in, and has not confirmed itself.
    OnTrial {
        until_ms: u64,
    },
    Idle,
    Receiving {
        manifest: Manifest,
        received: u32,
    },
    Installing {
        restart_ms: u64,
    },
}

pub(super) struct Updater<F> {
    slots: Slots<F>,
    key: PublicKey,
    stage: Stage,
    was_rolled_back: bool,
}

impl<F: NorFlash> Updater<F> {
    pub fn mount(now_ms: u64, mut slots: Slots<F>, key: MakerKey) -> Self {
        let state = slots.with_state(|state| state.get_state());
        let stage = match state {
            Ok(State::Swap) => Stage::OnTrial { until_ms: now_ms + TRIAL_MS },
            _ => Stage::Idle,
        };
        Self { slots, key: PublicKey::new(key), stage, was_rolled_back: state == Ok(State::Revert) }
    }

    pub fn state(&self) -> Updates {
        match self.stage {
            Stage::Installing { .. } => Updates::Installing,
            _ if self.was_rolled_back => Updates::RolledBack,
            _ => Updates::Ready,
        }
    }

    pub fn restart_ms(&self) -> Option<u64> {
        match self.stage {
            Stage::OnTrial { until_ms: at_ms } | Stage::Installing { restart_ms: at_ms } => {
                Some(at_ms)
            }
            _ => None,
        }
    }

    /// Keeps this image for good, if it is on trial.
    pub fn confirm(&mut self) -> Result<(), Refusal> {
        if let Stage::OnTrial { .. } = self.stage {
            self.slots.with_state(|state| state.mark_booted())?;
            self.stage = Stage::Idle;
        }
        Ok(())
    }

    /// Gives how much of the image is here already. Nothing is written for one that is refused.
    pub fn begin(&mut self, header: &[u8], running: &Label) -> Result<u32, Refusal> {
        let manifest = self.verify(header).ok_or(Refusal::BadSignature)?;
        let slot_bytes = (self.slots.spare.capacity() as u32).saturating_sub(SECTOR_BYTES);
        match self.stage {
            // The spare slot holds an image that the bootloader needs.
            Stage::OnTrial { .. } | Stage::Installing { .. } => Err(Refusal::Busy),
            _ if manifest.kind != running.kind() => Err(Refusal::OtherInstrument),
            _ if manifest.version < running.version() => Err(Refusal::Older),
            _ if manifest.image_bytes > slot_bytes => Err(Refusal::TooLarge),
            Stage::Receiving { manifest: begun, received } if begun == manifest => Ok(received),
            _ => {
                self.stage = Stage::Receiving { manifest, received: 0 };
                Ok(0)
            }
        }
    }

    /// Gives how much of the image is here now. Each call erases one page at most.
    pub fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<u32, Refusal> {
        let Stage::Receiving { manifest, received } = self.stage else {
            return Err(Refusal::Incomplete);
        };
        if offset != received {
            return Ok(received);
        }
        let end = offset + bytes.len() as u32;
        let is_chunk = bytes.len() <= CHUNK_BYTES && bytes.len().is_multiple_of(WORD_BYTES);
        if !is_chunk || end > manifest.image_bytes {
            return Err(Refusal::IllegalValue);
        }
        // No word may be written twice, so after a failure the image starts again.
        self.stage = Stage::Idle;
        let page = offset.next_multiple_of(SECTOR_BYTES);
        if page < end {
            self.slots.spare.erase(page, page + SECTOR_BYTES).or(Err(Refusal::Storage))?;
        }
        self.slots.spare.write(offset, bytes).or(Err(Refusal::Storage))?;
        self.stage = Stage::Receiving { manifest, received: end };
        Ok(end)
    }

    /// Checks what the flash holds, and not what was sent.
    pub fn install(&mut self, now_ms: u64) -> Result<(), Refusal> {
        let manifest = match self.stage {
            Stage::Installing { .. } => return Ok(()),
            Stage::Receiving { manifest, received } if received == manifest.image_bytes => manifest,
            _ => return Err(Refusal::Incomplete),
        };
        self.stage = Stage::Idle;
        if self.digest(manifest.image_bytes)? != manifest.digest {
            return Err(Refusal::Damaged);
        }
        // A write that fails may have got through. Only a restart settles that, and until then
        // the slot must not change.
        self.stage = Stage::Installing { restart_ms: now_ms + RESTART_AFTER_MS };
        self.slots.with_state(|state| state.mark_updated())
    }

    fn verify(&self, header: &[u8]) -> Option<Manifest> {
        let (signed, signature) = header.split_at_checked(MANIFEST_BYTES)?;
        self.key.verify(signed, &Signature::from_slice(signature).ok()?).ok()?;
        Manifest::read(signed)
    }

    fn digest(&mut self, image_bytes: u32) -> Result<[u8; 32], Refusal> {
        let (mut digest, mut buffer) = (Sha256::new(), [0; 256]);
        for offset in (0..image_bytes).step_by(buffer.len()) {
            let length = buffer.len().min((image_bytes - offset) as usize);
            self.slots.spare.read(offset, &mut buffer[..length]).or(Err(Refusal::Storage))?;
            digest.update(&buffer[..length]);
        }
        Ok(digest.finalize().into())
    }
}
