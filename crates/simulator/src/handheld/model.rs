//! The handheld's firmware and all that surrounds it, a millisecond at a time.

use std::{cell::RefCell, rc::Rc};

use latido_firmware::{
    Instrument,
    handheld::{Conversion, Handheld, RATE_HZ},
};
use latido_protocol::{DeviceKind, handheld::Module, link::Credentials};

use super::{
    FrameBuffer,
    analog::AnalogChain,
    board::{Pins, VirtualBoard},
    cell::Cell,
};
use crate::{Card, Heart, Model, SECTOR_BYTES, VirtualFlash, VirtualRadio, card::VirtualCard};

pub(super) type Firmware = Handheld<VirtualBoard, VirtualFlash, VirtualCard>;

const SAMPLE_MS: u64 = 1000 / RATE_HZ as u64;
const SUPPLY_STEP_MS: u64 = 50;
/// From power-on until it advertises.
const BOOT_MS: u64 = 200;
const SUPPLY_MV: f32 = 3300.0;
const PULL_UP_OHMS: f32 = 10_000.0;
/// A shunt of 20 mΩ, and a gain of 100.
const SENSOR_MV_PER_MA: f64 = 2.0;
/// Assumed, not measured: the processor, radio, card and front end, and the backlight in full.
const BASE_MA: f64 = 55.0;
const BACKLIGHT_MA: f64 = 60.0;

/// The inside of a [`VirtualHandheld`](super::VirtualHandheld).
pub struct HandheldModel {
    pub(super) firmware: Option<Box<Firmware>>,
    pub(super) pins: Rc<RefCell<Pins>>,
    pub(super) heart: Heart,
    pub(super) cell: Option<Cell>,
    pub(super) flash: VirtualFlash,
    pub(super) card: VirtualCard,
    pub(super) lcd: FrameBuffer,
    /// Conversions that the board's queue will drop.
    pub(super) overrun: u32,
    chain: Option<AnalogChain>,
    credentials: Credentials,
    /// The battery's part of it changes slowly.
    conversion: Conversion,
}

impl HandheldModel {
    pub(super) fn new(card: &Card, radio: VirtualRadio, heart: Heart) -> Self {
        let pins = Pins {
            now_ms: 0,
            front_end_code: 0,
            has_usb: false,
            beat_light: false,
            backlight_percent: 0,
            holds_power: false,
            calendar_origin_ms: None,
            radio,
            entropy: card.entropy(),
        };
        let mut model = Self {
            firmware: None,
            pins: Rc::new(RefCell::new(pins)),
            heart,
            cell: Some(Cell::new(80.0)),
            flash: VirtualFlash::new(2 * SECTOR_BYTES),
            card: VirtualCard::formatted(),
            lcd: FrameBuffer::default(),
            overrun: 0,
            chain: None,
            credentials: card.credentials.clone(),
            conversion: Conversion { index: 0, ecg: 0, battery_voltage: 0, battery_current: 0 },
        };
        model.plug_in(Some(Module::Standard));
        model.power_on(0);
        model
    }

    pub(super) fn plug_in(&mut self, module: Option<Module>) {
        self.chain = module.map(AnalogChain::new);
        let ohms = self.chain.as_ref().map(AnalogChain::identity_ohms);
        let share = ohms.map_or(1.0, |ohms| ohms / (ohms + PULL_UP_OHMS));
        self.pins.borrow_mut().front_end_code = code(share * SUPPLY_MV);
    }

    pub(super) fn power_on(&mut self, now_ms: u64) {
        if self.firmware.is_none() {
            self.pins.borrow_mut().holds_power = true;
            let (board, flash) = (VirtualBoard(self.pins.clone()), self.flash.clone());
            let firmware =
                Handheld::boot(now_ms, board, flash, self.card.clone(), self.credentials.clone());
            self.firmware = Some(Box::new(firmware));
            self.supply(0);
        }
    }

    pub(super) fn cut_power(&mut self) {
        (self.firmware, self.lcd) = (None, FrameBuffer::default());
        let pins = &mut *self.pins.borrow_mut();
        (pins.beat_light, pins.backlight_percent) = (false, 0);
        pins.radio.power_off();
    }

    fn supply(&mut self, duration_ms: u64) {
        let Pins { has_usb, backlight_percent, holds_power, .. } = *self.pins.borrow();
        let on_ma = BASE_MA + BACKLIGHT_MA * f64::from(backlight_percent) / 100.0;
        let load_ma = if self.firmware.is_some() { on_ma } else { 0.0 };
        let (mv, ma) = self.cell.as_mut().map_or((0.0, 0.0), |cell| {
            cell.advance(duration_ms, load_ma, has_usb);
            (cell.mv(), cell.ma)
        });
        self.conversion.battery_voltage = code(mv as f32 / 2.0);
        self.conversion.battery_current = code(SUPPLY_MV / 2.0 + (ma * SENSOR_MV_PER_MA) as f32);
        let has_supply = has_usb || self.cell.as_ref().is_some_and(|cell| cell.percent > 0.0);
        if self.firmware.is_some() && !(holds_power && has_supply) {
            self.cut_power();
        }
    }
}

impl Model for HandheldModel {
    fn kind(&self) -> DeviceKind {
        DeviceKind::HANDHELD
    }

    fn restart(&mut self, now_ms: u64, _: &Card, _: &VirtualRadio) {
        self.cut_power();
        self.power_on(now_ms);
    }

    fn firmware(&mut self) -> Option<&mut dyn Instrument> {
        self.firmware.as_mut().map(|firmware| &mut **firmware as _)
    }

    /// It advertises whenever it is on. One that was switched off stays off.
    fn wake(&mut self, now_ms: u64) -> u64 {
        self.advance(now_ms, BOOT_MS);
        BOOT_MS
    }

    fn advance(&mut self, from_ms: u64, duration_ms: u64) {
        for now_ms in from_ms..from_ms + duration_ms {
            if now_ms.is_multiple_of(SUPPLY_STEP_MS) {
                self.supply(SUPPLY_STEP_MS);
            }
            let input_mv = self.heart.next_mv();
            let pin_mv = self.chain.as_mut().map_or(0.0, |chain| chain.push(input_mv));
            if let Some(firmware) = &mut self.firmware
                && now_ms.is_multiple_of(SAMPLE_MS)
            {
                let (index, ecg) = ((now_ms / SAMPLE_MS) as u32, code(pin_mv));
                match self.overrun.checked_sub(1) {
                    Some(left) => self.overrun = left,
                    None => firmware
                        .handle_conversion(now_ms, Conversion { index, ecg, ..self.conversion }),
                }
            }
        }
        self.pins.borrow_mut().now_ms = from_ms + duration_ms;
    }
}

/// What the ADC reads.
fn code(pin_mv: f32) -> u16 {
    ((0.5 + 4096.0 * pin_mv / SUPPLY_MV) as u16).min(4095)
}
