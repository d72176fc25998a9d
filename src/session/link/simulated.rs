//! The virtual radio, paced so that the page stays alive.

use std::time::Duration;

use gloo_timers::future::sleep;
use latido_programmer::{Transport, TransportError};
use latido_simulator::{Virtual, VirtualTransport};

/// More than a key exchange takes: with the Bench at speed, one pause would outlast its time limit.
const PACKETS_BETWEEN_PAINTS: usize = 100;
const POLL_EVERY: Duration = Duration::from_millis(15);

pub struct PacedTransport {
    device: Virtual,
    transport: VirtualTransport,
    packets: usize,
}

impl PacedTransport {
    pub fn new(device: Virtual) -> Self {
        Self { transport: VirtualTransport::new(device.clone()), device, packets: 0 }
    }
}

impl Transport for PacedTransport {
    async fn open(&mut self) -> Result<(), TransportError> {
        // There is no hand to wake a virtual device.
        if !self.device.is_advertising() {
            self.device.wake();
        }
        self.packets = 0;
        self.transport.open().await
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.transport.send(packet).await
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        self.packets += 1;
        if self.packets.is_multiple_of(PACKETS_BETWEEN_PAINTS) {
            sleep(Duration::ZERO).await;
        }
        // Only the Bench moves virtual time, or a stream would play as fast as it is read.
        for _ in 0..limit.as_millis() / POLL_EVERY.as_millis() {
            match self.transport.receive_now()? {
                Some(packet) => return Ok(packet),
                None => sleep(POLL_EVERY).await,
            }
        }
        Err(TransportError::Silent)
    }

    /// The Bench moves virtual time on meanwhile, at least as fast.
    async fn pause(&mut self, duration: Duration) {
        sleep(duration + Duration::from_millis(100)).await;
    }

    fn close(&mut self) {
        self.transport.close();
    }
}
