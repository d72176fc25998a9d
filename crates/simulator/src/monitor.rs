//! The monitor's firmware on a modelled board, a millisecond at a time.

use std::{cell::RefCell, rc::Rc};

use latido_firmware::{StorageError, monitor::Monitor};
use latido_programmer::{Error, Session};
use latido_protocol::{PairingCode, link::Credentials, monitor::Trigger};
use latido_signal::{detect::Event, sample::PERIOD_MS};
use rand_chacha::{
    ChaCha20Rng,
    rand_core::{RngCore, SeedableRng},
};

use crate::{Air, Heart, VirtualFlash, VirtualTransport, at_once, board::VirtualBoard, past::Past};

type Firmware = Monitor<VirtualBoard, VirtualFlash>;

/// The RAM that the firmware's state takes on this machine, without the modelled board.
pub const FIRMWARE_STATE_BYTES: usize = size_of::<Firmware>() - size_of::<VirtualBoard>();

const TAP_MS: u64 = 300;
const HOLD_MS: u64 = 2_100;

/// A virtual device's serial and pairing code, both made from a seed.
#[derive(Clone, Debug)]
pub struct Card {
    /// What the seed gave.
    pub credentials: Credentials,
    seed: u64,
}

impl Card {
    /// The same seed gives the same card. Its serial starts with `SIM-`.
    pub fn new(seed: u64) -> Self {
        let mut random = ChaCha20Rng::seed_from_u64(seed);
        random.set_stream(1);
        let mut entropy = [0; 24];
        random.fill_bytes(&mut entropy);
        let serial = format!("SIM-{:06}", random.next_u32() % 1_000_000)
            .parse()
            .expect("ten legal characters");
        Self { credentials: Credentials { serial, code: PairingCode::from_entropy(entropy) }, seed }
    }
}

/// A monitor in a patient. Clones share it, as the Bench and the programmer's radio do.
#[derive(Clone)]
pub struct VirtualMonitor(pub(crate) Rc<RefCell<Rig>>);

pub(crate) struct Rig {
    pub firmware: Box<Firmware>,
    pub now_ms: u64,
    pub air: Air,
    heart: Heart,
    card: Card,
    comparator_was_high: bool,
}

impl Rig {
    pub fn advance(&mut self, duration_ms: u64) {
        let mut due_ms = self.firmware.poll_timeout();
        for now_ms in self.now_ms..self.now_ms + duration_ms {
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
        self.now_ms += duration_ms;
    }
}

impl VirtualMonitor {
    /// Powers a monitor up from whatever `flash` holds.
    pub fn boot(card: Card, flash: VirtualFlash, heart: Heart) -> Result<Self, StorageError> {
        let firmware = Box::new(Monitor::boot(
            0,
            VirtualBoard::new(card.seed),
            flash,
            card.credentials.clone(),
        )?);
        let rig = Rig {
            firmware,
            now_ms: 0,
            air: Air::default(),
            heart,
            card,
            comparator_was_high: false,
        };
        Ok(Self(Rc::new(RefCell::new(rig))))
    }

    /// Lets virtual time pass.
    pub fn advance(&self, duration_ms: u64) {
        self.0.borrow_mut().advance(duration_ms);
    }

    /// Lets time pass until no recording is under way.
    pub fn finish_recording(&self) {
        while self.recording().is_some() {
            self.advance(100);
        }
    }

    /// Virtual time since it was powered up.
    pub fn uptime_ms(&self) -> u64 {
        self.0.borrow().now_ms
    }

    /// Holds the magnet over it while `duration_ms` pass.
    pub fn apply_magnet(&self, duration_ms: u64) {
        let rig = &mut *self.0.borrow_mut();
        rig.firmware.handle_magnet(rig.now_ms, true);
        rig.advance(duration_ms);
        rig.firmware.handle_magnet(rig.now_ms, false);
        // Long enough for the reed switch to count as open.
        rig.advance(60);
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
        with(&mut self.0.borrow_mut().heart)
    }

    /// Changes or looks at the radio's conditions.
    pub fn air<R>(&self, with: impl FnOnce(&mut Air) -> R) -> R {
        with(&mut self.0.borrow_mut().air)
    }

    /// Gives it a made-up past of `days` that ends at its clock's time: each beat goes through the
    /// firmware's trend code, and each AF into its log. Takes about a millisecond a day.
    pub fn add_past(&self, days: u16, seed: u64) {
        let rig = &mut *self.0.borrow_mut();
        let past = |start_local_ms| Past::new(days, start_local_ms, seed).events();
        rig.firmware.import_past(rig.now_ms, u64::from(days) * 86_400_000, past);
    }

    /// Sets the battery's voltage. The firmware notices when it next reads it.
    pub fn set_battery_mv(&self, mv: u16) {
        self.0.borrow_mut().firmware.board_mut().battery_mv = mv;
    }

    /// The detector's events since the last call. None are kept before the first.
    pub fn take_events(&self) -> Vec<Event> {
        self.0.borrow_mut().firmware.board_mut().events.replace(Vec::new()).unwrap_or_default()
    }

    /// What started the recording that is under way.
    pub fn recording(&self) -> Option<Trigger> {
        self.0.borrow().firmware.recording()
    }

    /// Whether a programmer could find it.
    pub fn is_advertising(&self) -> bool {
        self.0.borrow().firmware.board().advertising
    }

    /// Whether a programmer is connected.
    pub fn is_connected(&self) -> bool {
        self.0.borrow().firmware.board().connected
    }

    /// Whether the ADC is running.
    pub fn is_sampling(&self) -> bool {
        self.0.borrow().firmware.board().sampling
    }

    /// Its serial and pairing code.
    pub fn credentials(&self) -> Credentials {
        self.0.borrow().card.credentials.clone()
    }

    /// A programmer's radio, in range of this monitor alone.
    pub fn transport(&self) -> VirtualTransport {
        VirtualTransport::new(self.clone())
    }

    /// Holds the magnet, and starts a session with the right pairing code.
    pub fn session(&self) -> Session<VirtualTransport> {
        self.hold_magnet();
        let Credentials { serial, code } = self.credentials();
        Session::new(self.transport(), serial, code)
    }

    /// Sets the clock over the link, as a programmer in UTC would.
    pub fn set_clock_ms(&self, unix_ms: i64) -> Result<(), Error> {
        at_once(self.session().set_clock(|| unix_ms, 0))
    }
}
