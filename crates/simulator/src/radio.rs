//! The air between a programmer and a virtual device.

use std::{cell::Cell, rc::Rc, time::Duration};

use futures::FutureExt;
use latido_firmware::hardware::Radio;
use latido_programmer::{Transport, TransportError};
use latido_protocol::link::PacketSize;

use crate::{Model, Virtual, device::Rig};

/// How often a silent device is checked for a packet.
const CONNECTION_INTERVAL_MS: u64 = 15;

/// The radio's conditions, and a tally of what it carried.
#[derive(Clone, Debug)]
pub struct Air {
    /// What the next connection negotiates.
    pub packet_size: PacketSize,
    /// While false no packet crosses, and no connection can be made.
    pub in_range: bool,
    /// The link drops once, losing the packet after this many more.
    pub drop_after: Option<usize>,
    /// Whether that drop also takes the device out of range.
    pub drop_is_final: bool,
    /// Packets carried, both ways.
    pub packets: usize,
    /// Bytes carried, both ways.
    pub bytes: usize,
}

impl Default for Air {
    fn default() -> Self {
        Self {
            packet_size: PacketSize::MAX,
            in_range: true,
            drop_after: None,
            drop_is_final: false,
            packets: 0,
            bytes: 0,
        }
    }
}

/// A modelled board's radio. Clones share it.
#[derive(Clone, Default)]
pub struct VirtualRadio {
    advertising: Rc<Cell<bool>>,
    connected: Rc<Cell<bool>>,
}

impl VirtualRadio {
    /// The board has lost its power.
    pub fn power_off(&self) {
        self.advertising.set(false);
        self.connected.set(false);
    }
}

impl Radio for VirtualRadio {
    fn set_advertising(&mut self, on: bool) {
        self.advertising.set(on);
    }

    fn disconnect(&mut self) {
        self.connected.set(false);
    }
}

impl<M: Model + ?Sized> Rig<M> {
    fn disconnect(&mut self) {
        if self.radio.connected.take()
            && let Some(firmware) = self.model.firmware()
        {
            firmware.handle_disconnected(self.now_ms);
        }
    }

    fn check_link(&mut self) -> Result<(), TransportError> {
        if !self.air.in_range {
            self.disconnect();
        }
        self.radio.connected.get().then_some(()).ok_or(TransportError::Lost)
    }

    fn carry(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        assert!(packet.len() <= self.air.packet_size.bytes().into(), "a packet outgrew the link");
        if self.air.drop_after.take_if(|left| *left == 0).is_some() {
            self.air.in_range &= !self.air.drop_is_final;
            self.disconnect();
            return Err(TransportError::Lost);
        }
        self.air.drop_after = self.air.drop_after.map(|left| left - 1);
        self.air.packets += 1;
        self.air.bytes += packet.len();
        Ok(())
    }
}

impl<M: Model + ?Sized> Virtual<M> {
    /// Whether a programmer could find it.
    pub fn is_advertising(&self) -> bool {
        self.0.borrow().radio.advertising.get()
    }

    /// Whether a programmer is connected by radio.
    pub fn is_connected(&self) -> bool {
        self.0.borrow().radio.connected.get()
    }

    /// Breaks the connection, as interference would.
    pub fn drop_link(&self) {
        self.0.borrow_mut().disconnect();
    }

    /// The next packet that the device has to send, with no time passing.
    pub fn notification(&self) -> Result<Option<Vec<u8>>, TransportError> {
        let rig = &mut *self.0.borrow_mut();
        rig.check_link()?;
        let firmware = rig.model.firmware().ok_or(TransportError::Lost)?;
        rig.service.serve(rig.now_ms, firmware);
        match firmware.poll_packet(rig.now_ms).map(Vec::from) {
            Some(packet) => rig.carry(&packet).map(|()| Some(packet)),
            None => rig.check_link().map(|()| None),
        }
    }
}

/// A programmer's radio. Its waits pass in virtual time, so its futures are ready at once.
pub struct VirtualTransport {
    device: Virtual,
    /// The device takes one connection, and it may be another programmer's.
    is_open: bool,
}

impl VirtualTransport {
    /// A radio in range of `device` alone.
    pub fn new(device: Virtual) -> Self {
        Self { device, is_open: false }
    }

    /// The next packet, with no time passing.
    pub fn receive_now(&mut self) -> Result<Option<Vec<u8>>, TransportError> {
        self.is_open.then_some(()).ok_or(TransportError::Lost)?;
        self.note(self.device.notification())
    }

    fn note<T>(&mut self, result: Result<T, TransportError>) -> Result<T, TransportError> {
        self.is_open &= !matches!(result, Err(TransportError::Lost));
        result
    }
}

impl Transport for VirtualTransport {
    async fn open(&mut self) -> Result<(), TransportError> {
        self.close();
        let rig = &mut *self.device.0.borrow_mut();
        let is_heard = rig.air.in_range && rig.radio.advertising.get();
        let firmware =
            rig.model.firmware().filter(|_| is_heard).ok_or(TransportError::Unreachable)?;
        if !firmware.admit_radio(rig.now_ms, rig.air.packet_size) {
            return Err(TransportError::Unreachable);
        }
        rig.radio.connected.set(true);
        self.is_open = true;
        Ok(())
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.is_open.then_some(()).ok_or(TransportError::Lost)?;
        let sent = {
            let rig = &mut *self.device.0.borrow_mut();
            rig.check_link()
                .and_then(|()| rig.carry(packet))
                .and_then(|()| rig.model.firmware().ok_or(TransportError::Lost))
                .map(|firmware| rig.service.handle_packet(rig.now_ms, packet, firmware))
        };
        self.note(sent)
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        for _ in 0..=limit.as_millis() / u128::from(CONNECTION_INTERVAL_MS) {
            match self.receive_now()? {
                Some(packet) => return Ok(packet),
                None => self.device.advance(CONNECTION_INTERVAL_MS),
            }
        }
        Err(TransportError::Silent)
    }

    async fn pause(&mut self, duration: Duration) {
        self.device.advance(duration.as_millis() as u64);
    }

    fn close(&mut self) {
        if std::mem::take(&mut self.is_open) {
            self.device.drop_link();
        }
    }
}

impl Drop for VirtualTransport {
    fn drop(&mut self) {
        self.close();
    }
}

/// Runs work whose only waits are on a [`VirtualTransport`].
pub fn at_once<T>(work: impl Future<Output = T>) -> T {
    work.now_or_never().expect("a virtual transport never waits")
}
