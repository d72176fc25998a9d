//! Any instrument's firmware on a modelled board, in virtual time.

use std::{cell::RefCell, rc::Rc};

use latido_firmware::{
    Instrument, hardware::Entropy, provisioning::Provisioning, service::Service,
};
use latido_programmer::Line;
use latido_protocol::{DeviceKind, PairingCode, link::Credentials};
use rand_chacha::{
    ChaCha20Rng,
    rand_core::{RngCore, SeedableRng},
};

use crate::{Air, VirtualFlash, VirtualRadio, VirtualTransport, service::Chip};

/// A virtual device's serial and pairing code, both made from a seed.
#[derive(Clone, Debug)]
pub struct Card {
    /// What the seed gave.
    pub credentials: Credentials,
    seed: u64,
}

impl Card {
    /// How the serial of every virtual device starts.
    pub const SERIAL_PREFIX: &str = "SIM-";

    /// The same seed gives the same card.
    pub fn new(seed: u64) -> Self {
        let mut random = ChaCha20Rng::seed_from_u64(seed);
        random.set_stream(1);
        let mut entropy = [0; 24];
        random.fill_bytes(&mut entropy);
        let serial = format!("{}{:06}", Self::SERIAL_PREFIX, random.next_u32() % 1_000_000)
            .parse()
            .expect("ten legal characters");
        Self { credentials: Credentials { serial, code: PairingCode::from_entropy(entropy) }, seed }
    }

    /// The random numbers of the device that carries this card.
    pub fn entropy(&self) -> VirtualEntropy {
        VirtualEntropy(ChaCha20Rng::seed_from_u64(self.seed))
    }
}

/// A modelled board's random number generator.
pub struct VirtualEntropy(ChaCha20Rng);

impl Entropy for VirtualEntropy {
    fn fill(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }
}

/// Makes a board with the fields `radio` and `entropy` the firmware's radio and entropy.
macro_rules! link_hardware {
    ($board:ty) => {
        impl latido_firmware::hardware::Radio for $board {
            fn set_advertising(&mut self, on: bool) {
                latido_firmware::hardware::Radio::set_advertising(&mut self.radio, on);
            }

            fn disconnect(&mut self) {
                latido_firmware::hardware::Radio::disconnect(&mut self.radio);
            }
        }

        impl latido_firmware::hardware::Entropy for $board {
            fn fill(&mut self, bytes: &mut [u8]) {
                latido_firmware::hardware::Entropy::fill(&mut self.entropy, bytes);
            }
        }
    };
}
pub(crate) use link_hardware;

/// One instrument's firmware, with the hardware and the patient around it.
pub trait Model: 'static {
    /// Which instrument it is.
    fn kind(&self) -> DeviceKind;

    /// Runs it from `now_ms` for `duration_ms`.
    fn advance(&mut self, now_ms: u64, duration_ms: u64);

    /// `None` while it has no power.
    fn firmware(&mut self) -> Option<&mut dyn Instrument>;

    /// Starts the firmware afresh, from what its memories hold.
    fn restart(&mut self, now_ms: u64, card: &Card, radio: &VirtualRadio);

    /// Does what a person would to make it advertise. Gives the time that this took.
    fn wake(&mut self, _now_ms: u64) -> u64 {
        0
    }
}

/// A virtual device. Clones share it, as the Bench and the programmer's radio do.
pub struct Virtual<M: ?Sized = dyn Model>(pub(crate) Rc<RefCell<Rig<M>>>);

impl<M: ?Sized> Clone for Virtual<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

pub(crate) struct Rig<M: ?Sized> {
    pub now_ms: u64,
    pub air: Air,
    pub radio: VirtualRadio,
    pub card: Card,
    pub chip: Chip,
    pub service: Service<VirtualFlash>,
    pub model: M,
}

impl<M: Model> Virtual<M> {
    /// Starts virtual time at 0. `radio` is a clone of the one on the model's board.
    pub fn new(card: Card, radio: VirtualRadio, model: M) -> Self {
        let mut chip = Chip::new(Provisioning::new(model.kind(), card.credentials.clone()));
        let (air, service) = (Air::default(), chip.start(0, None));
        Self(Rc::new(RefCell::new(Rig { now_ms: 0, air, radio, card, chip, service, model })))
    }

    /// The same device, for code that serves every kind.
    pub fn erased(&self) -> Virtual {
        Virtual(self.0.clone())
    }

    /// A programmer's line to it, with the right pairing code. Wakes it first.
    pub fn line(&self) -> Line<VirtualTransport> {
        self.wake();
        Line::new(self.transport(), self.kind(), self.credentials())
    }

    /// A programmer's radio, in range of this device alone.
    pub fn transport(&self) -> VirtualTransport {
        VirtualTransport::new(self.erased())
    }
}

impl<M: Model + ?Sized> Virtual<M> {
    /// Lets virtual time pass.
    pub fn advance(&self, duration_ms: u64) {
        let rig = &mut *self.0.borrow_mut();
        rig.model.advance(rig.now_ms, duration_ms);
        rig.now_ms += duration_ms;
        rig.restart_if_wanted();
    }

    /// Does what a person would to make it advertise.
    pub fn wake(&self) {
        let rig = &mut *self.0.borrow_mut();
        rig.now_ms += rig.model.wake(rig.now_ms);
    }

    /// Changes or looks at the model, which is told the time.
    pub fn model<R>(&self, with: impl FnOnce(&mut M, u64) -> R) -> R {
        let rig = &mut *self.0.borrow_mut();
        with(&mut rig.model, rig.now_ms)
    }

    /// Changes or looks at the radio's conditions.
    pub fn air<R>(&self, with: impl FnOnce(&mut Air) -> R) -> R {
        with(&mut self.0.borrow_mut().air)
    }

    /// Virtual time since it was made.
    pub fn uptime_ms(&self) -> u64 {
        self.0.borrow().now_ms
    }

    /// Which instrument it is.
    pub fn kind(&self) -> DeviceKind {
        self.0.borrow().model.kind()
    }

    /// Its serial, and the pairing code that it was made with.
    pub fn credentials(&self) -> Credentials {
        self.0.borrow().card.credentials.clone()
    }

    /// Sends `bytes` down its serial port.
    pub fn write_wire(&self, bytes: &[u8]) {
        let rig = &mut *self.0.borrow_mut();
        if let Some(firmware) = rig.model.firmware()
            && firmware.admit_wire(rig.now_ms)
        {
            rig.service.handle_packet(rig.now_ms, bytes, firmware);
        }
    }

    /// All that it has to send up its serial port, with no time passing.
    pub fn read_wire(&self) -> Vec<u8> {
        let (rig, mut bytes) = (&mut *self.0.borrow_mut(), Vec::new());
        if let Some(firmware) = rig.model.firmware()
            && firmware.connection().is_on_wire()
        {
            while let Some(packet) = firmware.poll_packet(rig.now_ms) {
                bytes.extend(packet);
            }
        }
        bytes
    }
}
