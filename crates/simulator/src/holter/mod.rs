//! The Holter recorder's firmware on a modelled board, a millisecond at a time.

mod amplifier;
mod board;
pub mod demo;

use latido_firmware::{Instrument, holter::Frame};
use latido_protocol::{
    DeviceKind,
    holter::{CHANNELS, RATE_HZ, State},
};
use latido_signal::generator::Lead;

use self::{
    amplifier::Amplifier,
    board::{Input, Powered, VirtualBoard},
};
use crate::{Card, Heart, Model, Virtual, VirtualRadio, card::VirtualCard};

/// What the three pairs of electrodes see of a generated heart.
const LEADS: [Lead; CHANNELS] = [Lead::II, Lead::V1, Lead::V5];
const FRAME_MS: u64 = 1000 / RATE_HZ as u64;
/// Two fresh alkaline cells.
pub const FRESH_BATTERY_MV: u16 = 3080;
/// An ordinary press of the button.
pub const PRESS_MS: u64 = 200;
/// A press that ends a study.
pub const HOLD_MS: u64 = 5200;

/// A recorder on a patient.
pub type VirtualHolter = Virtual<HolterModel>;

/// The inside of a [`VirtualHolter`].
pub struct HolterModel {
    /// The patient.
    pub heart: Heart,
    /// Which channels have an electrode off.
    pub electrodes_off: [bool; CHANNELS],
    /// The card, in or out of its socket.
    pub card: VirtualCard,
    powered: Option<Box<Powered>>,
    amplifiers: [Amplifier; CHANNELS],
    battery_mv: u16,
    release_ms: Option<u64>,
    light_was_on: bool,
    blinks: u32,
    identity: Card,
    radio: VirtualRadio,
}

impl HolterModel {
    /// Ends all that the firmware was doing, with no warning.
    pub fn cut_power(&mut self) {
        (self.powered, self.release_ms) = (None, None);
        self.radio.power_off();
    }

    /// Starts the firmware afresh: in TEST mode, if the button is held.
    pub fn power_up(&mut self, now_ms: u64, button_held: bool) {
        self.cut_power();
        let board = VirtualBoard::new(self.radio.clone(), self.identity.entropy(), self.battery_mv);
        let powered = Powered::boot(now_ms, board, self.card.clone(), &self.identity, button_held);
        self.powered = Some(Box::new(powered));
    }

    /// Holds the button down for the next `duration_ms`, unless it is down already.
    pub fn press(&mut self, now_ms: u64, duration_ms: u64) {
        if let (Some(powered), None) = (&mut self.powered, self.release_ms) {
            powered.give(now_ms, Input::Button(true));
            self.release_ms = Some(now_ms + duration_ms);
        }
    }

    /// Sets the battery's voltage.
    pub fn set_battery_mv(&mut self, mv: u16) {
        self.battery_mv = mv;
        if let Some(powered) = &mut self.powered {
            powered.firmware.board_mut().battery_mv = mv;
        }
    }

    /// `None` while it has no power.
    pub fn state(&self) -> Option<State> {
        self.powered.as_ref().map(|powered| powered.firmware.state())
    }

    /// Whether the light is on now, and how often it has come on.
    pub fn light(&self) -> (bool, u32) {
        (self.light_was_on && self.powered.is_some(), self.blinks)
    }

    /// The duty of the analog output, out of 1023.
    pub fn test_output(&mut self) -> Option<u16> {
        self.powered.as_mut()?.firmware.board_mut().test_output
    }
}

impl Model for HolterModel {
    fn kind(&self) -> DeviceKind {
        DeviceKind::HOLTER
    }

    fn restart(&mut self, now_ms: u64, _: &Card, _: &VirtualRadio) {
        self.power_up(now_ms, false);
    }

    fn firmware(&mut self) -> Option<&mut dyn Instrument> {
        Some(self.powered.as_deref_mut()?)
    }

    /// Only a sleeping recorder needs it, and to any other a press would mean something.
    fn wake(&mut self, now_ms: u64) -> u64 {
        if !matches!(self.state(), Some(State::Ended(..))) {
            return 0;
        }
        self.press(now_ms, PRESS_MS);
        self.advance(now_ms, PRESS_MS + 1);
        PRESS_MS + 1
    }

    fn advance(&mut self, from_ms: u64, duration_ms: u64) {
        let Some(powered) = &mut self.powered else { return };
        for now_ms in from_ms..from_ms + duration_ms {
            if let Some(next_frame) = &mut powered.firmware.board_mut().next_frame {
                let leads_mv = self.heart.next_leads_mv(LEADS).into_iter().zip(self.electrodes_off);
                for (amplifier, (mv, is_off)) in self.amplifiers.iter_mut().zip(leads_mv) {
                    amplifier.push(if is_off { f32::NAN } else { mv });
                }
                if now_ms.is_multiple_of(FRAME_MS) {
                    let frame = Frame {
                        index: std::mem::replace(next_frame, next_frame.wrapping_add(1)),
                        codes: self.amplifiers.each_ref().map(Amplifier::code),
                        lead_off: self.amplifiers.each_ref().map(Amplifier::is_open),
                    };
                    powered.give(now_ms, Input::Frame(frame));
                }
            }
            if self.release_ms.take_if(|at_ms| *at_ms <= now_ms).is_some() {
                powered.give(now_ms, Input::Button(false));
            }
            powered.run(now_ms);
            let is_on = powered.firmware.board_mut().light_is_on;
            self.blinks += u32::from(is_on && !self.light_was_on);
            self.light_was_on = is_on;
        }
    }
}

impl VirtualHolter {
    /// Powers a recorder up in NORMAL mode.
    pub fn switch_on(identity: Card, card: VirtualCard, heart: Heart) -> Self {
        let radio = VirtualRadio::default();
        let mut model = HolterModel {
            heart,
            electrodes_off: [false; CHANNELS],
            card,
            powered: None,
            amplifiers: std::array::from_fn(|_| Amplifier::new()),
            battery_mv: FRESH_BATTERY_MV,
            release_ms: None,
            light_was_on: false,
            blinks: 0,
            identity: identity.clone(),
            radio: radio.clone(),
        };
        model.power_up(0, false);
        Self::new(identity, radio, model)
    }
}
