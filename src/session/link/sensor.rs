//! Keeps a link to someone else's Bluetooth sensor, which needs no pairing code.

use std::{convert::Infallible, time::Duration};

use web_sys::BluetoothDevice;

use super::{Driver, LinkError};
use crate::platform::{
    bluetooth::{ChooserError, choose_among},
    gatt::{Gatt, GattError},
    within,
};

/// Long enough to answer the system's request to pair.
const START_LIMIT: Duration = Duration::from_secs(40);

const NAME_CHARS: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub enum SensorLink {
    Up,
    Reconnecting,
    /// Why, and what to do. It is tried again all the same.
    Refused(String),
}

/// How to talk to one kind of sensor.
pub trait Profile {
    /// Seconds of silence after which the link is made again. `None` waits for ever.
    const PATIENCE_S: Option<u32> = None;

    /// Subscribes and starts any stream, on each new connection.
    async fn start(&mut self, gatt: &mut Gatt) -> Result<(), GattError>;
    fn notified(&mut self, characteristic: &'static str, bytes: &[u8]);
    fn linked(&mut self, state: SensorLink);
}

/// Opens the browser's chooser for sensors with any of `services`. It must follow a click closely.
pub async fn choose(services: &[&str]) -> Result<BluetoothDevice, ChooserError> {
    let reword =
        |error| if error == ChooserError::Cancelled { ChooserError::NoSensor } else { error };
    choose_among(services).await.map_err(reword)
}

/// What the sensor calls itself, cut to fit the banner.
pub fn name(device: &BluetoothDevice) -> Option<String> {
    let name: String =
        device.name()?.chars().filter(|c| !c.is_control()).take(NAME_CHARS).collect();
    Some(name).filter(|name| !name.trim().is_empty())
}

/// The driver of any sensor.
pub struct SensorDriver<P> {
    pub device: BluetoothDevice,
    pub profile: P,
}

impl<P: Profile> Driver for SensorDriver<P> {
    type Outcome = Infallible;

    async fn serve(&mut self) -> Result<Infallible, LinkError> {
        Ok(listen(&self.device, &mut self.profile).await?)
    }

    fn interrupted(&mut self, error: &LinkError) {
        self.profile.linked(match error {
            LinkError::Sensor(GattError::Lost | GattError::Silent) => SensorLink::Reconnecting,
            refusal => SensorLink::Refused(refusal.to_string()),
        });
    }

    fn is_watching(&self) -> bool {
        true
    }
}

async fn listen<P: Profile>(
    device: &BluetoothDevice,
    profile: &mut P,
) -> Result<Infallible, GattError> {
    let mut gatt = Gatt::connect(device).await?;
    within(START_LIMIT, profile.start(&mut gatt)).await.ok_or(GattError::Silent)??;
    profile.linked(SensorLink::Up);
    // Counted in waits, not by the clock: a tab that was frozen must first read what has queued.
    let mut silent_s = 0;
    loop {
        match gatt.next(Duration::from_secs(1)).await {
            Ok((characteristic, bytes)) => {
                silent_s = 0;
                profile.notified(characteristic, &bytes);
            }
            Err(GattError::Silent) if P::PATIENCE_S.is_none_or(|limit_s| silent_s < limit_s) => {
                silent_s += 1
            }
            Err(error) => return Err(error),
        }
    }
}
