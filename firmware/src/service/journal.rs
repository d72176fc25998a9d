//! What every instrument keeps about itself: its pairing codes, and its faults.

use embedded_storage::nor_flash::NorFlash;
use latido_protocol::{
    PairingCode,
    service::{Fault, Restarts},
};
use serde::{Deserialize, Serialize};

use crate::{StorageError, storage::ring::Ring};

/// A fault that repeats for ever must not wear out the pages that hold the pairing code.
const MOST_REPEATS_COUNTED: u32 = 1000;

/// A code's 24 symbols.
type Symbols = [u8; 24];

#[derive(Clone, Serialize, Deserialize)]
struct Saved {
    /// The provisioning page's code. Another there means that a probe has set the code since.
    provisioned: Symbols,
    code: Symbols,
    second_code: Option<Symbols>,
    restarts: Restarts,
}

#[derive(Serialize, Deserialize)]
enum Entry {
    Version1(Saved),
}

pub(super) struct Journal<F> {
    flash: F,
    ring: Result<Ring<Entry, 144>, StorageError>,
    saved: Saved,
}

impl<F: NorFlash> Journal<F> {
    /// A journal that is blank or cannot be read gives the provisioned code.
    pub fn mount(mut flash: F, provisioned: &PairingCode) -> Self {
        let (ring, provisioned) = (Ring::mount(&mut flash, 0..2), provisioned.symbols());
        let restarts = Restarts::default();
        let first = Saved { provisioned, code: provisioned, second_code: None, restarts };
        let saved = match ring.as_ref().map(|ring| ring.newest(&mut flash)) {
            Ok(Ok(Some(Entry::Version1(saved)))) if saved.provisioned == provisioned => saved,
            Ok(Ok(Some(Entry::Version1(Saved { restarts, .. })))) => Saved { restarts, ..first },
            _ => first,
        };
        Self { flash, ring, saved }
    }

    pub fn codes(&self) -> (PairingCode, Option<PairingCode>) {
        let Saved { code, second_code, .. } = self.saved;
        (PairingCode::from_entropy(code), second_code.map(PairingCode::from_entropy))
    }

    pub fn restarts(&self) -> &Restarts {
        &self.saved.restarts
    }

    /// After a failure, the codes are as they were.
    pub fn set_codes(
        &mut self,
        code: &PairingCode,
        second_code: Option<&PairingCode>,
    ) -> Result<(), StorageError> {
        let (code, second_code) = (code.symbols(), second_code.map(PairingCode::symbols));
        let saved = Saved { code, second_code, ..self.saved.clone() };
        self.store(saved.clone()).map(|()| self.saved = saved)
    }

    /// If the flash fails, the fault is still reported until the next restart.
    pub fn note(&mut self, fault: Fault) {
        let Restarts { count, last } = &mut self.saved.restarts;
        if *count < MOST_REPEATS_COUNTED || last.as_ref() != Some(&fault) {
            (*count, *last) = (count.saturating_add(1), Some(fault));
            self.store(self.saved.clone()).ok();
        }
    }

    fn store(&mut self, saved: Saved) -> Result<(), StorageError> {
        let ring = self.ring.as_mut().map_err(|error| *error)?;
        ring.push(&mut self.flash, &Entry::Version1(saved))
    }
}
