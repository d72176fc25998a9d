//! One connection over Web Bluetooth, to an instrument or to anyone's sensor.

use std::{cell::RefCell, time::Duration};

use futures::{StreamExt, channel::mpsc};
use gloo_events::EventListener;
use gloo_timers::future::sleep;
use js_sys::{DataView, Uint8Array};
use leptos::{prelude::window, task::spawn_local};
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{BluetoothDevice, BluetoothRemoteGattCharacteristic, BluetoothRemoteGattServer};

use super::{exception_message, exception_name, within};

/// Chrome's own `connect()` can wait for ever.
const CONNECT_LIMIT: Duration = Duration::from_secs(10);
const WRITE_LIMIT: Duration = Duration::from_secs(5);
/// A connection with a farewell outlives its [`Gatt`] by no more than this.
pub const FAREWELL_LIMIT: Duration = Duration::from_secs(1);

thread_local! {
    /// The server of each [`Gatt`] that exists.
    static WANTED: RefCell<Vec<BluetoothRemoteGattServer>> = const { RefCell::new(Vec::new()) };
}

/// A characteristic's UUID, and its value.
pub type Notification = (&'static str, Vec<u8>);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GattError {
    #[error("This device does not offer that measurement. End the visit, and choose another.")]
    Absent,
    #[error(
        "The sensor must be paired first. Accept this computer's request to pair, or pair it in the system's settings."
    )]
    Unpaired,
    #[error("The link dropped. Bring the device closer.")]
    Lost,
    #[error("The device stopped answering. Bring it closer.")]
    Silent,
    /// In the sensor's own terms.
    #[error("{0}")]
    Refused(String),
}

impl From<JsValue> for GattError {
    fn from(error: JsValue) -> Self {
        let message = exception_message(&error);
        let is_about_pairing = ["paired", "authentication"].iter().any(|it| message.contains(it));
        match exception_name(&error).as_str() {
            "NetworkError" if is_about_pairing => Self::Unpaired,
            "NotFoundError" => Self::Absent,
            "SecurityError" | "NotAllowedError" => Self::Unpaired,
            _ => Self::Lost,
        }
    }
}

/// It disconnects when dropped. Operations must not overlap, and cannot: each takes `&mut self`.
pub struct Gatt {
    server: BluetoothRemoteGattServer,
    /// Characteristics do not outlive their connection.
    found: Vec<(&'static str, BluetoothRemoteGattCharacteristic)>,
    sender: mpsc::UnboundedSender<Notification>,
    notifications: mpsc::UnboundedReceiver<Notification>,
    listeners: Vec<EventListener>,
    farewell: Option<(BluetoothRemoteGattCharacteristic, &'static [u8])>,
}

impl Gatt {
    pub async fn connect(device: &BluetoothDevice) -> Result<Self, GattError> {
        let server = device.gatt().ok_or(GattError::Lost)?;
        let (sender, notifications) = mpsc::unbounded();
        WANTED.with_borrow_mut(|wanted| wanted.push(server.clone()));
        let mut gatt = Self {
            server,
            found: Vec::new(),
            sender,
            notifications,
            listeners: Vec::new(),
            farewell: None,
        };
        within(CONNECT_LIMIT, connect(&gatt.server)).await.ok_or(GattError::Silent)??;
        let sender = gatt.sender.clone();
        gatt.listeners.push(EventListener::new(device, "gattserverdisconnected", move |_| {
            sender.close_channel()
        }));
        Ok(gatt)
    }

    pub fn is_connected(&self) -> bool {
        self.server.connected()
    }

    /// From now on, [`Self::next`] also gives what this characteristic notifies or indicates.
    pub async fn subscribe(&mut self, service: &str, uuid: &'static str) -> Result<(), GattError> {
        let characteristic = self.find(service, uuid).await?;
        let (sender, source) = (self.sender.clone(), characteristic.clone());
        // Copied at once: the next notification replaces the value.
        self.listeners.push(EventListener::new(
            &characteristic,
            "characteristicvaluechanged",
            move |_| {
                source.value().map(|view| sender.unbounded_send((uuid, bytes_of(&view))));
            },
        ));
        JsFuture::from(characteristic.start_notifications()).await?;
        Ok(())
    }

    pub async fn write(
        &mut self,
        service: &str,
        uuid: &'static str,
        bytes: &[u8],
    ) -> Result<(), GattError> {
        let writing = async {
            write(&self.find(service, uuid).await?, bytes)?.await.map(drop).map_err(GattError::from)
        };
        within(WRITE_LIMIT, writing).await.ok_or(GattError::Silent)?
    }

    /// Has `bytes` written just before this connection is given up, or the page is left.
    pub async fn set_farewell(
        &mut self,
        service: &str,
        uuid: &'static str,
        bytes: &'static [u8],
    ) -> Result<(), GattError> {
        let characteristic = self.find(service, uuid).await?;
        self.farewell = Some((characteristic.clone(), bytes));
        self.listeners.push(EventListener::new(&window(), "pagehide", move |_| {
            drop(write(&characteristic, bytes))
        }));
        Ok(())
    }

    /// Notifications that came before a disconnection are given before its error.
    pub async fn next(&mut self, limit: Duration) -> Result<Notification, GattError> {
        within(limit, self.notifications.next())
            .await
            .ok_or(GattError::Silent)?
            .ok_or(GattError::Lost)
    }

    async fn find(
        &mut self,
        service: &str,
        uuid: &'static str,
    ) -> Result<BluetoothRemoteGattCharacteristic, GattError> {
        if let Some((_, known)) = self.found.iter().find(|(known, _)| *known == uuid) {
            return Ok(known.clone());
        }
        let service = JsFuture::from(self.server.get_primary_service_with_str(service)).await?;
        let characteristic = JsFuture::from(service.get_characteristic_with_str(uuid)).await?;
        self.found.push((uuid, characteristic.clone()));
        Ok(characteristic)
    }
}

impl Drop for Gatt {
    fn drop(&mut self) {
        let server = self.server.clone();
        WANTED.with_borrow_mut(|wanted| {
            wanted.iter().position(|other| *other == server).map(|place| wanted.remove(place))
        });
        let farewell = self.farewell.take().filter(|_| server.connected());
        match farewell.and_then(|(characteristic, bytes)| write(&characteristic, bytes).ok()) {
            Some(written) => spawn_local(async move {
                within(FAREWELL_LIMIT, written).await;
                release(&server);
            }),
            None => server.disconnect(),
        }
    }
}

/// `disconnect()` does not call off a `connect()` that is waiting. So one that succeeds when nobody
/// wants it any more is ended then, or it would keep every other computer from the device.
async fn connect(server: &BluetoothRemoteGattServer) -> Result<(), GattError> {
    let (connecting, abandoned) = (server.connect(), server.clone());
    let outcome = JsFuture::from(connecting.clone());
    spawn_local(async move {
        JsFuture::from(connecting).await.ok();
        release(&abandoned);
    });
    match outcome.await {
        Ok(_) => Ok(()),
        // An earlier call is still waiting, and will serve.
        Err(error) if exception_message(&error).contains("already in progress") => {
            while !server.connected() {
                sleep(Duration::from_millis(100)).await;
            }
            Ok(())
        }
        Err(error) if GattError::from(error.clone()) == GattError::Unpaired => {
            Err(GattError::Unpaired)
        }
        Err(_) => Err(GattError::Lost),
    }
}

/// Disconnects, unless a newer [`Gatt`] has taken the connection over.
fn release(server: &BluetoothRemoteGattServer) {
    if !WANTED.with_borrow(|wanted| wanted.contains(server)) {
        server.disconnect();
    }
}

/// The write starts at once, whether or not it is awaited.
fn write(
    characteristic: &BluetoothRemoteGattCharacteristic,
    bytes: &[u8],
) -> Result<JsFuture<js_sys::Undefined>, JsValue> {
    characteristic
        .write_value_with_response_with_u8_array(&Uint8Array::from(bytes))
        .map(JsFuture::from)
}

fn bytes_of(view: &DataView) -> Vec<u8> {
    let (offset, length) = (view.byte_offset() as u32, view.byte_length() as u32);
    Uint8Array::new_with_byte_offset_and_length(&view.buffer(), offset, length).to_vec()
}
