//! A serial port, which carries the link while Bluetooth does not.

use embassy_futures::join::join;
use embedded_io_async::{Read, Write};
use latido_firmware::Instrument;

use crate::{Device, Runtime, runtime::Packet};

/// Carries the instrument's link over a port, for ever.
///
/// Bytes that the port loses need no care here: the frame's checksum ends that connection.
pub async fn serve_port(mut rx: impl Read, mut tx: impl Write, runtime: &Runtime<'_, impl Device>) {
    let listen = async {
        let mut buffer = [0; 64];
        loop {
            let length = rx.read(&mut buffer).await.unwrap_or(0);
            if let Some(bytes @ [_, ..]) = buffer.get(..length) {
                runtime.tell(|device, now_ms| {
                    if device.instrument().admit_wire(now_ms) {
                        device.give_packet(now_ms, bytes);
                    }
                });
            }
            // A port that never falls silent must not starve the radio or the watchdog.
            embassy_futures::yield_now().await;
        }
    };
    let speak = async {
        loop {
            let packet = runtime.ask(|device, now_ms| {
                let instrument = device.instrument();
                let is_ours = instrument.connection().is_on_wire();
                Packet::from_slice(is_ours.then(|| instrument.poll_packet(now_ms))??).ok()
            });
            match packet {
                Some(packet) => tx.write_all(&packet).await.unwrap_or(()),
                None => runtime.port_news.wait().await,
            }
        }
    };
    join(listen, speak).await;
}

#[cfg(test)]
mod tests {
    use embassy_futures::{block_on, select::select};
    use embassy_sync::{blocking_mutex::raw::NoopRawMutex, pipe::Pipe};
    use latido_firmware::Connection;
    use latido_protocol::{
        DeviceKind,
        link::{DeviceLink, PacketSize},
    };
    use latido_simulator::Card;

    use super::*;

    struct Echo {
        connection: Connection,
        heard: Vec<u8>,
        said: Vec<u8>,
    }

    impl Echo {
        fn new() -> Self {
            let link = DeviceLink::new(DeviceKind::HANDHELD, Card::new(1).credentials);
            Self { connection: Connection::new(link), heard: Vec::new(), said: Vec::new() }
        }
    }

    impl Instrument for Echo {
        fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
            self.connection.link.handle_connected(now_ms, packet_size, |_| {});
        }

        fn handle_disconnected(&mut self, _: u64) {}

        fn handle_packet(&mut self, _: u64, packet: &[u8]) {
            self.heard.extend(packet);
        }

        fn handle_timeout(&mut self, _: u64) {}

        fn poll_packet(&mut self, _: u64) -> Option<&[u8]> {
            self.said = self.heard.drain(..self.heard.len().min(244)).collect();
            (!self.said.is_empty()).then_some(&self.said)
        }

        fn poll_timeout(&self) -> u64 {
            u64::MAX
        }

        fn connection(&mut self) -> &mut Connection {
            &mut self.connection
        }
    }

    impl Device for Echo {
        type Instrument = Self;
        const BACKDATES_TIMEOUTS: bool = false;

        fn batch_ms(&self) -> u64 {
            0
        }

        fn instrument(&mut self) -> &mut Self {
            self
        }

        fn collect(&mut self, _: u64) {}

        fn next_input_ms(&mut self) -> Option<u64> {
            None
        }

        fn give_input(&mut self, _: u64) {}
    }

    /// What comes back through a port whose buffer is smaller than a packet.
    fn answer(device: &mut Echo, sent: &[u8]) -> Vec<u8> {
        let (port, mut answer) = (Pipe::<NoopRawMutex, 16>::new(), Vec::new());
        let computer = async {
            for _ in 0..1000 {
                let mut buffer = [0; 16];
                let length = port.try_read(&mut buffer).unwrap_or(0);
                answer.extend(&buffer[..length]);
                embassy_futures::yield_now().await;
            }
        };
        block_on(select(serve_port(sent, &port, &Runtime::new(device)), computer));
        answer
    }

    #[test]
    fn a_slow_port_carries_every_byte_in_order() {
        let sent: Vec<u8> = (0..=255).cycle().take(1000).collect();
        assert_eq!(answer(&mut Echo::new(), &sent), sent);
    }

    #[test]
    fn it_neither_gives_nor_takes_while_bluetooth_holds_the_connection() {
        let mut device = Echo { heard: b"radio".into(), ..Echo::new() };
        assert!(device.admit_radio(0, PacketSize::MAX));
        assert_eq!(answer(&mut device, b"port"), b"");
        assert_eq!(device.heard, b"radio");
    }
}
