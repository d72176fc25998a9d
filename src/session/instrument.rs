//! The one interface behind which an instrument, or another maker's sensor, joins the app.

use futures::future::LocalBoxFuture;
use latido_clinic::Clinic;
use latido_programmer::{Line, Origin};
use latido_protocol::{DeviceKind, Serial, link::Credentials};
use latido_simulator::Card as PairingCard;
use leptos::prelude::*;
use web_sys::BluetoothDevice;

use super::{
    bench::Bench,
    link::{
        Serving,
        radio::{Device, Radio},
    },
};
use crate::ui::AnyError;

pub struct Instrument {
    pub kind: DeviceKind,
    /// As a heading.
    pub name: &'static str,
    /// In a sentence, after "a virtual".
    pub noun: &'static str,
    pub icon: &'static str,
    /// How to make it advertise, in a sentence.
    pub waking: &'static str,
    /// Makes a virtual one.
    pub build: fn(PairingCard, Clinic) -> LocalBoxFuture<'static, Result<Bench, AnyError>>,
    /// Makes the demo's, where that is not simply a new virtual one.
    pub build_demo: Option<fn() -> Result<Bench, AnyError>>,
    /// Starts a visit. It may take contexts, and the signals that it makes last until the visit ends.
    pub connect: fn(Paired) -> Serving,
}

/// An instrument that has accepted its pairing code.
pub struct Paired {
    /// Connected.
    pub line: Line<Radio>,
    pub connector: Connector,
    pub serial: Serial,
    pub origin: Origin,
    /// In memory, for the demo.
    pub clinic: Clinic,
}

/// Makes new lines to one instrument.
pub struct Connector {
    pub(super) device: Device,
    pub(super) kind: DeviceKind,
    pub(super) credentials: Credentials,
    pub(super) is_up: RwSignal<bool>,
}

impl Connector {
    pub fn line(&self) -> Line<Radio> {
        Line::new(self.device.transport(self.is_up), self.kind, self.credentials.clone())
    }
}

/// One kind of another maker's sensor, which needs no pairing code.
pub struct Sensor {
    pub title: &'static str,
    /// What it gives, and how to wake it.
    pub about: &'static str,
    /// The label of the button that opens the chooser.
    pub action: &'static str,
    /// The chooser lists whatever offers one of these.
    pub services: &'static [&'static str],
    /// As [`Instrument::connect`].
    pub connect: fn(BluetoothDevice, Clinic) -> Serving,
}
