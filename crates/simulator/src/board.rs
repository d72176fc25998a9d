//! The modelled hardware, as the firmware sees it.

use latido_firmware::{hardware, monitor::Board};
use latido_signal::{detect::Event, sample::GainLevel};
use rand_chacha::{
    ChaCha20Rng,
    rand_core::{RngCore, SeedableRng},
};

use crate::front_end::FrontEnd;

/// Two fresh alkaline cells.
const FRESH_BATTERY_MV: u16 = 3080;

pub(crate) struct VirtualBoard {
    pub front_end: FrontEnd,
    pub sampling: bool,
    pub comparator_enabled: bool,
    pub battery_mv: u16,
    pub advertising: bool,
    pub connected: bool,
    /// `None` unless someone is listening, or it would grow for ever.
    pub events: Option<Vec<Event>>,
    random: ChaCha20Rng,
}

impl VirtualBoard {
    pub fn new(seed: u64) -> Self {
        Self {
            front_end: FrontEnd::new(),
            sampling: false,
            comparator_enabled: false,
            battery_mv: FRESH_BATTERY_MV,
            advertising: false,
            connected: false,
            events: None,
            random: ChaCha20Rng::seed_from_u64(seed),
        }
    }
}

impl hardware::FrontEnd for VirtualBoard {
    fn set_gain(&mut self, level: GainLevel) {
        self.front_end.set_gain(level);
    }

    fn set_sampling(&mut self, on: bool) {
        self.sampling = on;
    }

    fn set_comparator(&mut self, on: bool) {
        self.comparator_enabled = on;
    }
}

impl hardware::Battery for VirtualBoard {
    fn read_mv(&mut self) -> u16 {
        self.battery_mv
    }
}

impl hardware::Radio for VirtualBoard {
    fn set_advertising(&mut self, on: bool) {
        self.advertising = on;
    }

    fn disconnect(&mut self) {
        self.connected = false;
    }
}

impl hardware::Entropy for VirtualBoard {
    fn fill(&mut self, bytes: &mut [u8]) {
        self.random.fill_bytes(bytes);
    }
}

impl Board for VirtualBoard {
    fn trace(&mut self, event: Event) {
        if let Some(events) = &mut self.events {
            events.push(event);
        }
    }
}
