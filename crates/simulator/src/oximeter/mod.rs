//! The oximeter's firmware and its real driver, on a modelled AFE4400 with a modelled finger.

mod chip;
mod finger;

use std::{cell::RefCell, rc::Rc};

pub use finger::Finger;
use latido_firmware::{Instrument, oximeter::Oximeter};
use latido_protocol::{DeviceKind, oximeter::Faults};

use self::{
    chip::{Chip, VirtualChip},
    finger::Tissue,
};
use crate::{Card, Model, Virtual, VirtualEntropy, VirtualRadio};

/// An oximeter on a finger.
pub type VirtualOximeter = Virtual<OximeterModel>;

/// The inside of a [`VirtualOximeter`].
pub struct OximeterModel {
    firmware: Box<Oximeter<Board, VirtualChip>>,
    chip: VirtualChip,
    pulses: u32,
}

struct Board {
    radio: VirtualRadio,
    entropy: VirtualEntropy,
}

crate::device::link_hardware!(Board);

impl Model for OximeterModel {
    fn kind(&self) -> DeviceKind {
        DeviceKind::OXIMETER
    }

    fn restart(&mut self, now_ms: u64, card: &Card, radio: &VirtualRadio) {
        let board = Board { radio: radio.clone(), entropy: card.entropy() };
        *self.firmware = Oximeter::boot(now_ms, board, self.chip.clone(), card.credentials.clone());
    }

    fn firmware(&mut self) -> Option<&mut dyn Instrument> {
        Some(&mut *self.firmware)
    }

    fn wake(&mut self, now_ms: u64) -> u64 {
        self.firmware.handle_button(now_ms);
        0
    }

    fn advance(&mut self, from_ms: u64, duration_ms: u64) {
        for now_ms in from_ms..from_ms + duration_ms {
            let is_ready = self.chip.0.borrow_mut().tick();
            if is_ready {
                self.pulses = self.pulses.wrapping_add(1);
                self.firmware.handle_data_ready(now_ms, self.pulses);
            }
            if now_ms >= self.firmware.poll_timeout() {
                self.firmware.handle_timeout(now_ms);
            }
        }
    }
}

impl VirtualOximeter {
    /// Powers an oximeter up.
    pub fn power_up(card: Card, finger: Finger) -> Self {
        let radio = VirtualRadio::default();
        let board = Board { radio: radio.clone(), entropy: card.entropy() };
        let chip = VirtualChip(Rc::new(RefCell::new(Chip::new(Tissue::new(finger, 1)))));
        let firmware = Box::new(Oximeter::boot(0, board, chip.clone(), card.credentials.clone()));
        Self::new(card, radio, OximeterModel { firmware, chip, pulses: 0 })
    }

    /// Changes the finger.
    pub fn set_finger(&self, finger: Finger) {
        self.model(|model, _| model.chip.0.borrow_mut().tissue.finger = finger);
    }

    /// Breaks or mends the probe.
    pub fn set_faults(&self, faults: Faults) {
        self.model(|model, _| model.chip.0.borrow_mut().faults = faults);
    }

    /// Cuts or restores the front end's own supply.
    pub fn power_front_end(&self, on: bool) {
        self.model(|model, _| model.chip.0.borrow_mut().is_powered = on);
    }
}
