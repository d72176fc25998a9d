//! The air between a programmer and a virtual monitor.

use std::time::Duration;

use futures::FutureExt;
use latido_programmer::{Transport, TransportError};
use latido_protocol::link::PacketSize;

use crate::{VirtualMonitor, monitor::Rig};

/// How often a silent monitor is checked for a packet.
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
    /// Whether that drop also takes the monitor out of range.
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

impl Rig {
    fn disconnect(&mut self) {
        if std::mem::take(&mut self.firmware.board_mut().connected) {
            self.firmware.handle_disconnected(self.now_ms);
        }
    }

    fn check_link(&mut self) -> Result<(), TransportError> {
        if !self.air.in_range {
            self.disconnect();
        }
        self.firmware.board().connected.then_some(()).ok_or(TransportError::Lost)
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

impl VirtualMonitor {
    /// Breaks the connection, as interference would.
    pub fn drop_link(&self) {
        self.0.borrow_mut().disconnect();
    }

    /// The next packet that the monitor has to send, with no time passing.
    pub fn notification(&self) -> Result<Option<Vec<u8>>, TransportError> {
        let rig = &mut *self.0.borrow_mut();
        rig.check_link()?;
        match rig.firmware.poll_packet(rig.now_ms).map(Vec::from) {
            Some(packet) => rig.carry(&packet).map(|()| Some(packet)),
            None => rig.check_link().map(|()| None),
        }
    }
}

/// A programmer's radio. Its waits pass in virtual time, so its futures are ready at once.
pub struct VirtualTransport {
    monitor: VirtualMonitor,
    /// The monitor takes one connection, and it may be another programmer's.
    is_open: bool,
}

impl VirtualTransport {
    pub(crate) fn new(monitor: VirtualMonitor) -> Self {
        Self { monitor, is_open: false }
    }

    fn note<T>(&mut self, result: Result<T, TransportError>) -> Result<T, TransportError> {
        self.is_open &= !matches!(result, Err(TransportError::Lost));
        result
    }
}

impl Transport for VirtualTransport {
    async fn open(&mut self) -> Result<(), TransportError> {
        self.close();
        let rig = &mut *self.monitor.0.borrow_mut();
        if !(rig.air.in_range && rig.firmware.board().advertising) {
            return Err(TransportError::Unreachable);
        }
        rig.firmware.board_mut().connected = true;
        rig.firmware.handle_connected(rig.now_ms, rig.air.packet_size);
        self.is_open = true;
        Ok(())
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.is_open.then_some(()).ok_or(TransportError::Lost)?;
        let sent = {
            let rig = &mut *self.monitor.0.borrow_mut();
            rig.check_link()
                .and_then(|()| rig.carry(packet))
                .map(|()| rig.firmware.handle_packet(rig.now_ms, packet))
        };
        self.note(sent)
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        self.is_open.then_some(()).ok_or(TransportError::Lost)?;
        for _ in 0..=limit.as_millis() / u128::from(CONNECTION_INTERVAL_MS) {
            match self.note(self.monitor.notification())? {
                Some(packet) => return Ok(packet),
                None => self.monitor.advance(CONNECTION_INTERVAL_MS),
            }
        }
        Err(TransportError::Silent)
    }

    async fn pause(&mut self, duration: Duration) {
        self.monitor.advance(duration.as_millis() as u64);
    }

    fn close(&mut self) {
        if std::mem::take(&mut self.is_open) {
            self.monitor.drop_link();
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
