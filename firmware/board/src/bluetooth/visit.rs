//! One central's connection.

use core::cell::Cell;

use embassy_futures::select::select;
use embassy_time::{Duration, Timer, WithTimeout};
use latido_firmware::Instrument;
use latido_protocol::link::{HANDSHAKE_LIMIT_MS, PacketSize};
use trouble_host::prelude::*;

use super::{Pool, RadioControl, Uart};
use crate::{Device, Runtime, runtime::Packet};

/// The host does not say when a notification has left, so the last ones are given this long.
const LINGER: Duration = Duration::from_millis(500);
const ATT_HEADER_BYTES: u16 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The instrument does not yet know of the central.
    Unsubscribed,
    Linked,
    Leaving,
}

/// Dropping it tells the instrument that the central has gone.
pub(super) struct Visit<'a, 'stack, 'server, 'device, D: Device> {
    connection: &'a GattConnection<'stack, 'server, Pool>,
    uart: &'a Uart,
    radio: &'a RadioControl,
    runtime: &'a Runtime<'device, D>,
    stage: Cell<Stage>,
}

impl<'a, 'stack, 'server, 'device, D: Device> Visit<'a, 'stack, 'server, 'device, D> {
    pub fn new(
        connection: &'a GattConnection<'stack, 'server, Pool>,
        uart: &'a Uart,
        radio: &'a RadioControl,
        runtime: &'a Runtime<'device, D>,
    ) -> Self {
        Self { connection, uart, radio, runtime, stage: Cell::new(Stage::Unsubscribed) }
    }

    /// Ends when the central has gone, so that the controller is free to advertise again.
    pub async fn run(&self) {
        let speak = async {
            // A central that never subscribes must not hold the only connection.
            let limit = Duration::from_millis(HANDSHAKE_LIMIT_MS);
            if self.until_subscribed().with_timeout(limit).await.is_ok() {
                self.notify().await;
            }
            self.leave();
            Timer::after(LINGER).await;
            self.connection.raw().disconnect();
            core::future::pending::<()>().await;
        };
        select(self.listen(), speak).await;
    }

    async fn listen(&self) {
        loop {
            match self.connection.next().await {
                GattConnectionEvent::Disconnected { .. } => return,
                GattConnectionEvent::Gatt { event } => {
                    let reply = match event {
                        GattEvent::Write(write) if write.handle() == self.uart.to_device => {
                            write.with_data(|_, packet| self.receive(packet));
                            write.accept_unprocessed()
                        }
                        other => other.accept(),
                    };
                    self.link_if_subscribed();
                    if let Ok(reply) = reply {
                        reply.send().await;
                    }
                }
                _ => {}
            }
        }
    }

    fn link_if_subscribed(&self) {
        if self.stage.get() != Stage::Unsubscribed
            || !self.uart.from_device.should_notify(self.connection)
        {
            return;
        }
        let bytes = self.connection.raw().att_mtu().saturating_sub(ATT_HEADER_BYTES);
        self.stage.set(self.runtime.tell(|device, now_ms| {
            self.radio.hang_up.set(false);
            let is_admitted =
                device.instrument().admit_radio(now_ms, PacketSize::clamped(bytes.into()));
            if is_admitted { Stage::Linked } else { Stage::Leaving }
        }));
    }

    fn is_linked(&self) -> bool {
        self.stage.get() == Stage::Linked && !self.radio.hang_up.get()
    }

    fn receive(&self, packet: &[u8]) {
        self.runtime.tell(|device, now_ms| {
            if self.is_linked() {
                device.give_packet(now_ms, packet);
            }
        });
    }

    async fn until_subscribed(&self) {
        while self.stage.get() == Stage::Unsubscribed {
            self.runtime.radio_news.wait().await;
        }
    }

    /// Ends when the instrument hangs up, or rather than skip a packet.
    async fn notify(&self) {
        loop {
            let packet = self.runtime.ask(|device, now_ms| {
                let instrument = device.instrument();
                Packet::from_slice(self.is_linked().then(|| instrument.poll_packet(now_ms))??).ok()
            });
            if let Some(packet) = packet {
                let sent = self.uart.from_device.notify_raw(self.connection, &packet, false).await;
                if sent.is_err() {
                    return;
                }
            } else if self.is_linked() {
                self.runtime.radio_news.wait().await;
            } else {
                return;
            }
        }
    }

    fn leave(&self) {
        self.runtime.tell(|device, now_ms| {
            if self.is_linked() {
                device.instrument().handle_disconnected(now_ms);
            }
        });
        self.stage.set(Stage::Leaving);
    }
}

impl<D: Device> Drop for Visit<'_, '_, '_, '_, D> {
    fn drop(&mut self) {
        self.leave();
    }
}
