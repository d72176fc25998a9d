//! The monitor's firmware on a modelled board, a millisecond at a time.

use latido_firmware::{Instrument, StorageError, monitor::Monitor};
use latido_programmer::{Error, Session};
use latido_protocol::{DeviceKind, monitor::Trigger};
use latido_signal::{detect::Event, sample::PERIOD_MS};

use crate::{
    Card, Heart, Model, Virtual, VirtualFlash, VirtualRadio, VirtualTransport, at_once,
    board::VirtualBoard, past::Past,
};

type Firmware = Monitor<VirtualBoard, VirtualFlash>;

/// The RAM that the firmware's state takes on this machine, without the modelled board.
pub const FIRMWARE_STATE_BYTES: usize = size_of::<Firmware>() - size_of::<VirtualBoard>();

const TAP_MS: u64 = 300;
const HOLD_MS: u64 = 2_100;

/// A monitor in a patient.
pub type VirtualMonitor = Virtual<MonitorModel>;

/// The inside of a [`VirtualMonitor`].
pub struct MonitorModel {
    firmware: Box<Firmware>,
    flash: VirtualFlash,
    heart: Heart,
    comparator_was_high: bool,
}

impl MonitorModel {
    /// Gives the time that passed.
    fn apply_magnet(&mut self, now_ms: u64, duration_ms: u64) -> u64 {
        /// Long enough for the reed switch to count as open.
        const RELEASE_MS: u64 = 60;
        self.firmware.handle_magnet(now_ms, true);
        self.advance(now_ms, duration_ms);
        self.firmware.handle_magnet(now_ms + duration_ms, false);
        self.advance(now_ms + duration_ms, RELEASE_MS);
        duration_ms + RELEASE_MS
    }
}

impl Model for MonitorModel {
    fn kind(&self) -> DeviceKind {
        DeviceKind::MONITOR
    }

    fn restart(&mut self, now_ms: u64, card: &Card, radio: &VirtualRadio) {
        let mut board = VirtualBoard::new(radio.clone(), card.entropy());
        let VirtualBoard { adc_bits, battery_mv, events, .. } = self.firmware.board_mut();
        (board.adc_bits, board.battery_mv, board.events) = (*adc_bits, *battery_mv, events.take());
        let booted = Monitor::boot(now_ms, board, self.flash.clone(), card.credentials.clone());
        *self.firmware = booted.expect("it started from this flash before");
    }

    fn firmware(&mut self) -> Option<&mut dyn Instrument> {
        Some(&mut *self.firmware)
    }

    fn wake(&mut self, now_ms: u64) -> u64 {
        self.apply_magnet(now_ms, HOLD_MS)
    }

    fn advance(&mut self, from_ms: u64, duration_ms: u64) {
        let mut due_ms = self.firmware.poll_timeout();
        for now_ms in from_ms..from_ms + duration_ms {
            let board = self.firmware.board_mut();
            match self.heart.next_mv() {
                mv if self.heart.is_filtered => board.front_end.push_filtered(mv),
                mv => board.front_end.push(mv),
            }
            let high = board.comparator_enabled && board.front_end.comparator();
            let rose = high && !self.comparator_was_high;
            self.comparator_was_high = high;
            let code = (board.sampling && now_ms.is_multiple_of(PERIOD_MS))
                .then(|| board.front_end.adc_code());
            let is_due = now_ms >= due_ms;

            if let Some(code) = code {
                self.firmware.handle_sample(now_ms, code);
            }
            if rose {
                self.firmware.handle_comparator(now_ms);
            }
            if is_due {
                self.firmware.handle_timeout(now_ms);
            }
            if code.is_some() || rose || is_due {
                due_ms = self.firmware.poll_timeout();
            }
        }
    }
}

impl VirtualMonitor {
    /// Powers a monitor up from whatever `flash` holds.
    pub fn boot(card: Card, flash: VirtualFlash, heart: Heart) -> Result<Self, StorageError> {
        let radio = VirtualRadio::default();
        let board = VirtualBoard::new(radio.clone(), card.entropy());
        let firmware = Box::new(Monitor::boot(0, board, flash.clone(), card.credentials.clone())?);
        Ok(Self::new(
            card,
            radio,
            MonitorModel { firmware, flash, heart, comparator_was_high: false },
        ))
    }

    /// Lets time pass until no recording is under way.
    pub fn finish_recording(&self) {
        while self.recording().is_some() {
            self.advance(100);
        }
    }

    /// Holds the magnet over it while `duration_ms` pass.
    pub fn apply_magnet(&self, duration_ms: u64) {
        let rig = &mut *self.0.borrow_mut();
        rig.now_ms += rig.model.apply_magnet(rig.now_ms, duration_ms);
    }

    /// A patient's request for a recording.
    pub fn tap_magnet(&self) {
        self.apply_magnet(TAP_MS);
    }

    /// A clinician's request to connect.
    pub fn hold_magnet(&self) {
        self.apply_magnet(HOLD_MS);
    }

    /// Changes or looks at the heart.
    pub fn heart<R>(&self, with: impl FnOnce(&mut Heart) -> R) -> R {
        with(&mut self.0.borrow_mut().model.heart)
    }

    /// Gives it a made-up past of `days` that ends at its clock's time: each beat goes through the
    /// firmware's trend code, and each AF into its log. Takes about a millisecond a day.
    pub fn add_past(&self, days: u16, seed: u64) {
        let rig = &mut *self.0.borrow_mut();
        let past = |start_local_ms| Past::new(days, start_local_ms, seed).events();
        rig.model.firmware.import_past(rig.now_ms, u64::from(days) * 86_400_000, past);
    }

    /// Sets the battery's voltage. The firmware notices when it next reads it.
    pub fn set_battery_mv(&self, mv: u16) {
        self.0.borrow_mut().model.firmware.board_mut().battery_mv = mv;
    }

    /// Sets the ADC's resolution, from 8 to 12 bits. It starts at 12.
    pub fn set_adc_bits(&self, bits: u32) {
        self.0.borrow_mut().model.firmware.board_mut().adc_bits = bits.clamp(8, 12);
    }

    /// The detector's events since the last call. None are kept before the first.
    pub fn take_events(&self) -> Vec<Event> {
        self.0
            .borrow_mut()
            .model
            .firmware
            .board_mut()
            .events
            .replace(Vec::new())
            .unwrap_or_default()
    }

    /// What started the recording that is under way.
    pub fn recording(&self) -> Option<Trigger> {
        self.0.borrow().model.firmware.recording()
    }

    /// Whether the ADC is running.
    pub fn is_sampling(&self) -> bool {
        self.0.borrow().model.firmware.board().sampling
    }

    /// Holds the magnet, and starts a session with the right pairing code.
    pub fn session(&self) -> Session<VirtualTransport> {
        self.line().into()
    }

    /// Sets the clock over the link, as a programmer in UTC would.
    pub fn set_clock_ms(&self, unix_ms: i64) -> Result<(), Error> {
        at_once(self.session().set_clock(|| unix_ms, 0))
    }
}
