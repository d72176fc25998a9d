//! The insertable cardiac monitor.
//!
//! ```text
//!               magnet ↘
//! front end → sensing → episodes → memory ← commands ⇄ connection
//!                     ↘ diary    ↗
//! ```

mod battery;
mod commands;
mod diary;
mod episodes;
mod live;
mod magnet;
mod markers;
mod memory;
mod recorder;
mod sensing;
mod triggers;

use core::borrow::BorrowMut;

use embedded_storage::nor_flash::NorFlash;
pub use episodes::trigger_of;
use latido_protocol::{
    DeviceKind,
    link::{Credentials, DeviceLink, PacketSize},
    monitor::{Settings, Status, Trigger},
};
use latido_signal::{detect::Event, history::History};

use self::{
    battery::Gauge,
    commands::Download,
    diary::Diary,
    episodes::Episodes,
    live::Stream,
    magnet::{Gesture, Magnet},
    memory::Memory,
    sensing::Sensing,
};
use crate::{
    Instrument, StorageError,
    clock::Clock,
    connection::Connection,
    hardware::{Battery, Entropy, FrontEnd, Radio},
    instrument::UPDATE_MARGIN_MV,
};

/// The monitor's hardware, but for its flash.
pub trait Board: FrontEnd + Battery + Radio + Entropy {
    /// Sees each of the detector's events, for a log or a test.
    fn trace(&mut self, _event: Event) {}
}

/// The monitor's whole state.
pub struct Monitor<B, F, H = History> {
    board: B,
    memory: Memory<F>,
    settings: Settings,
    /// The mode or the gain may have to change, once no recording is under way.
    sensing_is_stale: bool,
    sensing: Sensing<H>,
    episodes: Episodes,
    diary: Diary,
    magnet: Magnet,
    gauge: Gauge,
    clock: Clock,
    connection: Connection,
    download: Option<Download>,
    stream: Option<Stream>,
}

impl<B: Board, F: NorFlash> Monitor<B, F> {
    /// Starts from what the flash holds. Blank flash gives the default settings and no patient.
    pub fn boot(
        now_ms: u64,
        board: B,
        flash: F,
        credentials: Credentials,
    ) -> Result<Self, StorageError> {
        let mut monitor = Self::mount(now_ms, board, flash, History::new(), credentials)?;
        monitor.handle_timeout(now_ms);
        Ok(monitor)
    }
}

impl<B: Board, F: NorFlash, H: BorrowMut<History>> Monitor<B, F, H> {
    /// As [`Monitor::boot`], for a chip with no room to move its state: the history may be lent,
    /// and sensing waits for the first [`Instrument::handle_timeout`].
    #[inline(never)]
    pub fn mount(
        now_ms: u64,
        mut board: B,
        flash: F,
        history: H,
        credentials: Credentials,
    ) -> Result<Self, StorageError> {
        let (memory, settings) = Memory::mount(flash)?;
        Ok(Self {
            settings,
            sensing_is_stale: true,
            episodes: Episodes::default(),
            diary: Diary::default(),
            magnet: Magnet::default(),
            gauge: Gauge::read(now_ms, &mut board),
            clock: Clock::resumed_from(memory.ledger.last_time_ms, now_ms),
            connection: Connection::new(DeviceLink::new(DeviceKind::MONITOR, credentials)),
            download: None,
            stream: None,
            memory,
            board,
            // Last, so that the largest part can be made in its place and not copied there.
            sensing: Sensing::new(history, &settings),
        })
    }

    /// The ADC converted `code` at `now_ms`.
    pub fn handle_sample(&mut self, now_ms: u64, code: u16) {
        self.sensing.acquire(now_ms, code, self.episodes.recording().is_some(), &mut self.board);
        self.listen(|sensing, mut emit| sensing.detect(now_ms, &mut emit));
        self.episodes.record(now_ms, &self.sensing, &self.clock, &mut self.memory);
        self.settle_sensing(now_ms);
    }

    /// The signal left the comparator's window.
    pub fn handle_comparator(&mut self, now_ms: u64) {
        self.listen(|sensing, mut emit| sensing.handle_comparator(now_ms, &mut emit));
        self.settle_sensing(now_ms);
    }

    /// The reed switch changed.
    pub fn handle_magnet(&mut self, now_ms: u64, present: bool) {
        self.magnet.handle_switch(now_ms, present);
    }

    /// What started the recording that is under way.
    pub fn recording(&self) -> Option<Trigger> {
        self.episodes.recording()
    }

    /// Enters the last `length_ms` into the log and the trends, as if the detector had reported
    /// them. For simulators: months of samples take too long to play. `past` is told the local
    /// time at which it starts, and its events count from there.
    pub fn import_past<E: Iterator<Item = Event>>(
        &mut self,
        now_ms: u64,
        length_ms: u64,
        past: impl FnOnce(i64) -> E,
    ) {
        let start_ms = self.clock.unix_ms(now_ms).saturating_sub_unsigned(length_ms);
        let (mut diary, clock) = (Diary::default(), Clock::resumed_from(start_ms, 0));
        past(self.memory.ledger.local_ms(start_ms)).for_each(|event| {
            if let Event::Beat(beat) = event {
                diary.tick(beat.at_ms, &clock, &mut self.memory);
            }
            diary.handle_event(event, &self.settings, &clock, &mut self.memory);
        });
        diary.finish(&mut self.memory);
    }

    /// The hardware.
    pub fn board(&self) -> &B {
        &self.board
    }

    /// The hardware, for its owner to service.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    fn read_battery(&mut self, now_ms: u64) {
        self.gauge = Gauge::read(now_ms, &mut self.board);
        self.sensing_is_stale |= self.gauge.is_low() == self.sensing.is_on();
    }

    fn save_ledger(&mut self, now_ms: u64) {
        let saved = self.memory.store_ledger(self.clock.unix_ms(now_ms));
        self.memory.note(saved);
    }

    fn settle(&mut self, now_ms: u64) {
        self.settle_sensing(now_ms);
        self.connection.settle(now_ms, &mut self.board);
    }

    /// A recording always runs its full minute (M6), so changes of mode wait here for its end.
    fn settle_sensing(&mut self, now_ms: u64) {
        self.diary.tick(now_ms, &self.clock, &mut self.memory);
        if self.sensing_is_stale && self.episodes.recording().is_none() {
            self.sensing_is_stale = false;
            let settings = (!self.gauge.is_low()).then_some(self.settings);
            if self.sensing.mode() != settings.map(|settings| settings.sensing) {
                self.forget_signal();
            }
            self.sensing.apply(settings, &mut self.board);
        }
        if self.sensing.is_on() {
            let (history, adc_bits) = (self.sensing.history(), self.board.adc_bits());
            self.episodes.start_if_due(self.settings, adc_bits, history, &mut self.memory);
        } else {
            self.episodes.drop_request();
        }
        self.stream.take_if(|_| !self.connection.link.is_secure());
        let is_wanted = self.episodes.recording().is_some() || self.stream.is_some();
        self.sensing.settle_adc(now_ms, is_wanted, &mut self.board);
    }

    fn forget_signal(&mut self) {
        self.listen(|sensing, mut emit| sensing.forget(&mut emit));
    }

    /// Lets `act` work the detector, and sends the events where they belong.
    fn listen(&mut self, act: impl FnOnce(&mut Sensing<H>, &mut dyn FnMut(Event))) {
        act(&mut self.sensing, &mut |event| {
            self.board.trace(event);
            self.episodes.handle_event(event);
            self.diary.handle_event(event, &self.settings, &self.clock, &mut self.memory);
        });
    }
}

impl<B: Board, F: NorFlash, H: BorrowMut<History>> Instrument for Monitor<B, F, H> {
    fn handle_timeout(&mut self, now_ms: u64) {
        while let Some(gesture) = self.magnet.poll(now_ms) {
            match gesture {
                Gesture::Hold => self.connection.invite(now_ms),
                Gesture::Tap if self.gauge.is_low() => {}
                Gesture::Tap => {
                    self.episodes.handle_request(now_ms, &mut self.memory.ledger.counts)
                }
            }
        }
        if now_ms >= self.gauge.next_read_ms {
            self.read_battery(now_ms);
            self.save_ledger(now_ms);
        }
        self.settle(now_ms);
    }

    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
        self.download = None;
        self.connection.link.handle_connected(now_ms, packet_size, |bytes| self.board.fill(bytes));
        self.settle(now_ms);
    }

    fn handle_disconnected(&mut self, now_ms: u64) {
        self.connection.handle_disconnected(now_ms);
        self.settle(now_ms);
    }

    fn handle_packet(&mut self, now_ms: u64, mut packet: &[u8]) {
        while let Some(message) = self.connection.link.handle_bytes(now_ms, &mut packet) {
            let request = latido_protocol::decode(message);
            self.answer(now_ms, request.as_ref());
            self.settle(now_ms);
        }
    }

    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]> {
        self.connection.settle(now_ms, &mut self.board);
        if self.connection.link.is_drained() {
            self.continue_stream(now_ms);
        }
        if self.connection.link.is_drained() {
            self.continue_download(now_ms);
        }
        self.connection.link.poll_packet()
    }

    fn poll_timeout(&self) -> u64 {
        let due_ms = |timeout: Option<u64>| timeout.unwrap_or(u64::MAX);
        (self.gauge.next_read_ms.min(due_ms(self.magnet.poll_timeout())))
            .min(due_ms(self.connection.poll_timeout()))
            .min(due_ms(self.sensing.poll_timeout()))
    }

    fn is_recording(&self) -> bool {
        self.recording().is_some()
    }

    fn battery_is_low(&mut self, now_ms: u64) -> bool {
        self.read_battery(now_ms);
        self.gauge.mv < Status::SAFE_MODE_BELOW_MV + UPDATE_MARGIN_MV
    }

    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}
