//! The ways to a device, behind the programmer's one [`Transport`] trait.

use std::time::Duration;

use latido_programmer::{Transport, TransportError};
use latido_simulator::Virtual;
use leptos::prelude::*;
use web_sys::BluetoothDevice;

use super::simulated::PacedTransport;
use crate::platform::{
    bluetooth::BluetoothTransport,
    serial::{Port, SerialTransport},
};

/// A device that the user has picked.
#[derive(Clone)]
pub enum Device {
    Bluetooth(BluetoothDevice),
    Serial(Port),
    Virtual(Virtual),
}

impl Device {
    /// `is_up` follows whether the transport is connected, for the banner.
    pub fn transport(&self, is_up: RwSignal<bool>) -> Radio {
        let kind = match self {
            Self::Bluetooth(device) => Kind::Bluetooth(BluetoothTransport::new(device.clone())),
            Self::Serial(port) => Kind::Serial(SerialTransport::new(port.clone())),
            Self::Virtual(device) => Kind::Virtual(PacedTransport::new(device.clone())),
        };
        Radio { kind, is_up }
    }
}

/// Any transport. It disconnects when dropped.
pub struct Radio {
    kind: Kind,
    is_up: RwSignal<bool>,
}

enum Kind {
    Bluetooth(BluetoothTransport),
    Serial(SerialTransport),
    Virtual(PacedTransport),
}

macro_rules! either {
    ($radio:ident, $transport:ident => $call:expr) => {
        match &mut $radio.kind {
            Kind::Bluetooth($transport) => $call,
            Kind::Serial($transport) => $call,
            Kind::Virtual($transport) => $call,
        }
    };
}

impl Transport for Radio {
    async fn open(&mut self) -> Result<(), TransportError> {
        either!(self, transport => transport.open().await).inspect(|()| self.is_up.set(true))
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        either!(self, transport => transport.send(packet).await)
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        either!(self, transport => transport.receive(limit).await)
    }

    async fn pause(&mut self, duration: Duration) {
        either!(self, transport => transport.pause(duration).await);
    }

    fn close(&mut self) {
        self.is_up.set(false);
        either!(self, transport => transport.close());
    }
}

impl Drop for Radio {
    fn drop(&mut self) {
        self.close();
    }
}
