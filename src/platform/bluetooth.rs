//! Choosing a Bluetooth device, and the Nordic UART Service that Latido's instruments offer.

use std::time::Duration;

use gloo_timers::future::sleep;
use latido_programmer::{Transport, TransportError};
use latido_protocol::gatt::{FROM_DEVICE, SERVICE, TO_DEVICE};
use leptos::prelude::window;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{BluetoothDevice, BluetoothLeScanFilterInit, RequestDeviceOptions};

use super::{
    exception_message, exception_name,
    gatt::{Gatt, GattError},
    within,
};

const OPEN_LIMIT: Duration = Duration::from_secs(10);

/// Why no device was chosen. Each message names the cause and the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ChooserError {
    #[error(
        "This browser has no Web Bluetooth. Use Chrome or Edge on Windows, macOS, Android or ChromeOS, or Bluefy on an \
         iPad. On Linux, start Chrome with --enable-features=WebBluetooth. The demo and files work here as they are."
    )]
    Unsupported,
    #[error("This computer has no Bluetooth, or it is turned off. Turn it on, then look again.")]
    NoAdapter,
    #[error("No device was chosen. Wake it as step 1 says, then look again.")]
    Cancelled,
    #[error(
        "No sensor was chosen. Put it on so that it wakes, close other apps that use it, then look again."
    )]
    NoSensor,
    #[error(
        "Bluetooth is blocked for this site. Allow it in the site's settings. If that is greyed out, it is your \
         organisation's policy: ask its IT staff to allow Web Bluetooth."
    )]
    Blocked,
    #[error(
        "The system does not let this browser use Bluetooth. Allow that in the system's privacy settings, then look again."
    )]
    NoPermission,
    #[error(
        "This site's permissions policy forbids Bluetooth. Open Latido in a tab of its own, or ask whoever hosts it."
    )]
    ForbiddenByHost,
    #[error("Bluetooth needs a secure address. Open Latido through https, or on localhost.")]
    NotSecure,
}

impl ChooserError {
    /// Why this page has no Web Bluetooth at all, if it has none.
    pub fn of_page() -> Option<Self> {
        let why = if window().is_secure_context() { Self::Unsupported } else { Self::NotSecure };
        (!is_supported()).then_some(why)
    }

    /// Chrome raises `NotFoundError` for most refusals, and tells them apart only by its message.
    fn of_refusal(error: &JsValue) -> Option<Self> {
        let message = exception_message(error);
        let causes = [
            ("permissions policy", Self::ForbiddenByHost),
            ("disabled", Self::Blocked),
            ("permission", Self::NoPermission),
            ("not supported", Self::Unsupported),
        ];
        let named = causes.into_iter().find(|(words, _)| message.contains(words));
        named
            .map(|(_, cause)| cause)
            .or((exception_name(error) != "NotFoundError").then_some(Self::Blocked))
    }
}

pub fn is_supported() -> bool {
    window().navigator().bluetooth().is_some()
}

/// Opens the browser's chooser. It must follow a click or a key press closely.
pub async fn choose() -> Result<BluetoothDevice, ChooserError> {
    choose_among(&[SERVICE]).await
}

/// Lists the devices that advertise any of `services`, and allows the use of them all.
pub async fn choose_among(services: &[&str]) -> Result<BluetoothDevice, ChooserError> {
    let bluetooth = window().navigator().bluetooth().ok_or(ChooserError::Unsupported)?;
    let filter = |&service: &&str| {
        let filter = BluetoothLeScanFilterInit::new();
        filter.set_services(&[service.into()]);
        filter
    };
    let options = RequestDeviceOptions::new();
    options.set_filters(&services.iter().map(filter).collect::<Vec<_>>());
    match JsFuture::from(bluetooth.request_device(&options)).await {
        Ok(device) => Ok(device),
        Err(error) if let Some(refusal) = ChooserError::of_refusal(&error) => Err(refusal),
        // A closed chooser and a missing adapter raise the same exception.
        Err(_) => match JsFuture::from(bluetooth.get_availability()).await {
            Ok(available) if available.value_of() => Err(ChooserError::Cancelled),
            _ => Err(ChooserError::NoAdapter),
        },
    }
}

pub struct BluetoothTransport {
    device: BluetoothDevice,
    gatt: Option<Gatt>,
}

impl From<GattError> for TransportError {
    fn from(error: GattError) -> Self {
        if error == GattError::Silent { Self::Silent } else { Self::Lost }
    }
}

impl BluetoothTransport {
    pub fn new(device: BluetoothDevice) -> Self {
        Self { device, gatt: None }
    }

    async fn connect(&self) -> Result<Gatt, GattError> {
        let mut gatt = Gatt::connect(&self.device).await?;
        gatt.subscribe(SERVICE, FROM_DEVICE).await?;
        Ok(gatt)
    }

    fn gatt(&mut self) -> Result<&mut Gatt, TransportError> {
        self.gatt.as_mut().ok_or(TransportError::Lost)
    }
}

impl Transport for BluetoothTransport {
    async fn open(&mut self) -> Result<(), TransportError> {
        self.close();
        self.gatt = within(OPEN_LIMIT, self.connect()).await.and_then(Result::ok);
        self.gatt().map(drop).or(Err(TransportError::Unreachable))
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        Ok(self.gatt()?.write(SERVICE, TO_DEVICE, packet).await?)
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        Ok(self.gatt()?.next(limit).await?.1)
    }

    async fn pause(&mut self, duration: Duration) {
        sleep(duration).await;
    }

    fn close(&mut self) {
        self.gatt = None;
    }
}
