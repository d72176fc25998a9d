//! Making a link again does not use up the tries of the request that it is made for.

use std::time::Duration;

use latido_programmer::{Error, Line, Session, Transport, TransportError, generator};
use latido_simulator::{
    Card, Heart, Model, Virtual, VirtualFlash, VirtualMonitor, VirtualTransport, at_once,
    generator::{VirtualEeprom, VirtualGenerator},
};

/// A radio that connects only at every third try, and whose first connections drop at the request.
struct Reluctant {
    device: Virtual,
    radio: VirtualTransport,
    opens: u32,
    drops: u32,
}

/// The packets of the greeting and the key exchange.
const HANDSHAKE_PACKETS: usize = 4;

impl Transport for Reluctant {
    async fn open(&mut self) -> Result<(), TransportError> {
        self.opens += 1;
        if !self.opens.is_multiple_of(3) {
            return Err(TransportError::Unreachable);
        }
        let is_doomed = self.opens / 3 <= self.drops;
        self.device.air(|air| air.drop_after = is_doomed.then_some(HANDSHAKE_PACKETS));
        self.radio.open().await
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.radio.send(packet).await
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        self.radio.receive(limit).await
    }

    async fn pause(&mut self, duration: Duration) {
        self.radio.pause(duration).await;
    }

    fn close(&mut self) {
        self.radio.close();
    }
}

fn line<M: Model>(device: &Virtual<M>, drops: u32) -> Line<Reluctant> {
    device.wake();
    let radio = Reluctant { device: device.erased(), radio: device.transport(), opens: 0, drops };
    Line::new(radio, device.kind(), device.credentials())
}

#[test]
fn a_request_gets_its_three_tries_however_hard_each_connection_was_to_make() {
    for (drops, outcome) in [(2, Ok(())), (3, Err(Error::from(TransportError::Lost)))] {
        let heart = Heart::new(Default::default(), 1);
        let monitor = VirtualMonitor::boot(Card::new(1), VirtualFlash::default(), heart).unwrap();
        assert_eq!(at_once(Session::from(line(&monitor, drops)).interrogate()).map(drop), outcome);

        let device = VirtualGenerator::switch_on(Card::new(2), VirtualEeprom::default());
        let mut session = generator::Session::from(line(&device, drops));
        assert_eq!(at_once(session.settings()).map(drop), outcome);
    }
}
