//! The handheld single-lead monitor.
//!
//! ```text
//!              ↗ meter → power → memory
//! conversions → sensing → sweep, beat light, outbox, recording
//!     buttons → interface → commands ⇄ connection
//! ```

mod board;
mod buttons;
mod commands;
mod front_end;
mod interface;
mod memory;
mod power;
mod recording;
mod sensing;

use embedded_graphics::{pixelcolor::Rgb565, prelude::DrawTarget};
use embedded_storage::nor_flash::NorFlash;
use latido_holter_file::Ending;
pub use latido_protocol::handheld::RATE_HZ;
use latido_protocol::{
    DeviceKind, decode,
    handheld::{self, CLOCK_RANGE_MS, MISSING, Status, Streams},
    link::{Credentials, DeviceLink, PacketSize},
};

pub use self::{
    board::{Board, Button, Conversion},
    interface::SCREEN_SIZE,
};
use self::{
    buttons::Buttons,
    interface::{Event, Interface},
    memory::Memory,
    power::{Meter, Power},
    recording::Recording,
    sensing::Sensing,
};
use crate::{Instrument, card::Slot, clock::Clock, connection::Connection, stream::Outbox};

/// From the start of a shutdown to the cut.
const SHUTDOWN_MS: u64 = 5000;
/// Two seconds, which rides out a slow card or a quick reconnection.
const OUTBOX_SAMPLES: usize = 2 * RATE_HZ as usize;
/// A longer jump in a conversion's index is no overrun, and must not hang the firmware.
const MOST_LOST_SAMPLES: u32 = 600 * RATE_HZ;

/// The handheld's whole state. Any call may block on the card or the flash, so the board queues
/// conversions meanwhile.
pub struct Handheld<B, F, S: Slot> {
    board: B,
    memory: Memory<F>,
    clock: Clock,
    next_index: Option<u32>,
    sensing: Sensing,
    meter: Meter,
    power: Power,
    cut_power_ms: Option<u64>,
    buttons: Buttons,
    interface: Interface,
    recording: Recording<S>,
    connection: Connection,
    streams: Streams,
    is_sending: bool,
    outbox: Outbox<1, OUTBOX_SAMPLES>,
    next_report_ms: u64,
}

impl<B: Board, F: NorFlash, S: Slot> Handheld<B, F, S> {
    /// Starts from what the flash and the calendar hold, or from defaults where that is invalid.
    pub fn boot(now_ms: u64, mut board: B, flash: F, slot: S, credentials: Credentials) -> Self {
        let memory = Memory::mount(flash);
        let settings = memory.saved.settings;
        let mut clock = Clock::resumed_from(CLOCK_RANGE_MS.start, now_ms);
        let calendar_ms = board.read_calendar_s().map(|unix_s| unix_s.saturating_mul(1000));
        if let Some(unix_ms) = calendar_ms.filter(|unix_ms| CLOCK_RANGE_MS.contains(unix_ms)) {
            clock.set(unix_ms, now_ms);
        }
        let mut handheld = Self {
            clock,
            next_index: None,
            sensing: Sensing::new(board.read_front_end_code(), settings.notch),
            meter: Meter::default(),
            power: Power::new(settings.capacity_mah, memory.saved.gauge),
            cut_power_ms: None,
            buttons: Buttons::default(),
            interface: Interface::new(now_ms),
            recording: Recording::new(slot),
            connection: Connection::new(DeviceLink::new(DeviceKind::HANDHELD, credentials)),
            streams: Streams::default(),
            is_sending: true,
            outbox: Outbox::default(),
            next_report_ms: 0,
            memory,
            board,
        };
        handheld.board.set_backlight(handheld.interface.backlight_percent());
        handheld
    }

    /// The sampling timer ticked. All periodic work hangs on this, so nothing happens before the
    /// ADC gives data.
    pub fn handle_conversion(&mut self, now_ms: u64, conversion: Conversion) {
        let expected = self.next_index.replace(conversion.index.wrapping_add(1));
        let lost = expected.map_or(0, |expected| conversion.index.wrapping_sub(expected));
        (0..lost.min(MOST_LOST_SAMPLES)).for_each(|_| self.take_sample(None));
        self.take_sample(Some(conversion.ecg));
        self.board.set_beat_light(self.is_on() && self.sensing.is_in_qrs());

        if let Some(reading) = self.meter.push(&conversion, self.memory.saved.settings.shunt_mohm) {
            self.sensing.identify(self.board.read_front_end_code());
            if !self.power.handle_reading(reading, self.board.has_usb()) {
                self.shut_down(now_ms, Ending::Battery);
            }
            if let Some(gauge) = self.power.take_unsaved() {
                self.memory.store_gauge(gauge);
            }
            self.tell_interface(now_ms, Event::Tick);
            if self.is_on() {
                self.connection.invite(now_ms);
            }
            self.handle_timeout(now_ms);
        }
    }

    /// A button's contact closed or opened. It may bounce.
    pub fn handle_button(&mut self, now_ms: u64, button: Button, pressed: bool) {
        if self.buttons.handle_edge(now_ms, button, pressed) {
            self.tell_interface(now_ms, Event::Press(button));
        }
    }

    /// Draws what has changed since the last call, on a display of [`SCREEN_SIZE`]. Call it about
    /// 25 times a second. After an error, the next call draws everything.
    pub fn draw<D: DrawTarget<Color = Rgb565>>(&mut self, display: &mut D) -> Result<(), D::Error> {
        self.interface.draw(self.connection.link.serial(), display)
    }

    /// What a programmer would be told.
    pub fn status(&self, now_ms: u64) -> Status {
        Status {
            firmware: crate::service::VERSION.0,
            clock: handheld::Clock {
                unix_ms: self.clock.unix_ms(now_ms),
                utc_offset_min: self.memory.saved.utc_offset_min,
                is_set: self.clock.is_set(),
            },
            settings: self.memory.saved.settings,
            front_end: self.sensing.front_end(),
            signal: self.sensing.signal(),
            battery: self.power.battery(),
            gauge: self.power.gauge(),
            card: self.recording.state(),
            is_sending: self.is_sending,
            has_memory_fault: self.memory.has_fault,
        }
    }

    /// The hardware, for its owner to service.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    fn is_on(&self) -> bool {
        self.cut_power_ms.is_none()
    }

    fn take_sample(&mut self, code: Option<u16>) {
        let sensed = self.sensing.push(code);
        self.interface.push_sample(sensed);
        let microvolts = if sensed.raw_uv.is_nan() { MISSING } else { rounded(sensed.raw_uv) };
        self.recording.push(microvolts);
        self.outbox.push([microvolts]);
        while !self.is_sending && self.outbox.take(1).is_some() {}
    }

    fn tell_interface(&mut self, now_ms: u64, event: Event) {
        let (status, is_linked) = (self.status(now_ms), self.connection.link.is_secure());
        if let Some(order) = self.interface.handle(now_ms, event, status, is_linked) {
            self.obey(now_ms, order);
            self.tell_interface(now_ms, Event::Tick);
        }
        self.board.set_backlight(self.interface.backlight_percent());
    }

    fn shut_down(&mut self, now_ms: u64, ending: Ending) {
        self.cut_power_ms = Some(now_ms + SHUTDOWN_MS);
        self.power.shut_down();
        // A card that fails now still holds all but the last seconds.
        self.recording.stop(ending).ok();
        self.memory.store_gauge(self.power.gauge());
        self.connection.close(now_ms, &mut self.board);
    }
}

fn rounded(value: f32) -> i32 {
    (value + 0.5_f32.copysign(value)) as i32
}

impl<B: Board, F: NorFlash, S: Slot> Instrument for Handheld<B, F, S> {
    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
        if self.is_on() {
            self.streams = Streams::default();
            self.connection.link.handle_connected(now_ms, packet_size, |it| self.board.fill(it));
        }
        self.connection.settle(now_ms, &mut self.board);
    }

    fn handle_disconnected(&mut self, now_ms: u64) {
        self.connection.handle_disconnected(now_ms);
        self.connection.settle(now_ms, &mut self.board);
    }

    fn handle_packet(&mut self, now_ms: u64, mut packet: &[u8]) {
        while let Some(message) = self.connection.link.handle_bytes(now_ms, &mut packet) {
            let request = decode(message);
            self.answer(now_ms, request);
        }
        self.connection.settle(now_ms, &mut self.board);
    }

    fn handle_timeout(&mut self, now_ms: u64) {
        self.connection.settle(now_ms, &mut self.board);
        if self.cut_power_ms.is_some_and(|cut_ms| now_ms >= cut_ms) {
            self.cut_power_ms = Some(u64::MAX);
            self.board.cut_power();
        }
    }

    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]> {
        self.connection.settle(now_ms, &mut self.board);
        if self.connection.link.is_drained() {
            self.continue_streams(now_ms);
        }
        self.connection.link.poll_packet()
    }

    fn poll_timeout(&self) -> u64 {
        self.cut_power_ms.or(self.connection.poll_timeout()).unwrap_or(u64::MAX)
    }

    fn is_recording(&self) -> bool {
        matches!(self.recording.state(), handheld::CardState::Recording { .. })
    }

    fn battery_is_low(&mut self, _: u64) -> bool {
        let battery = self.power.battery();
        battery.is_low && !battery.has_usb
    }

    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}
