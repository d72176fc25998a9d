//! The GATT server: the Nordic UART Service, on trouble-host, over any HCI controller.

mod paced;
mod visit;

use core::{cell::Cell, convert::Infallible, fmt::Write};

use bt_hci::{
    cmd::le::{LeReadLocalSupportedFeatures, LeSetDataLength},
    controller::ControllerCmdSync,
};
use embassy_futures::select::{Either, select};
use embassy_sync::{blocking_mutex::raw::NoopRawMutex, signal::Signal};
use embassy_time::{Duration, Timer};
use latido_firmware::hardware::Radio;
use latido_protocol::{Serial, gatt};
use trouble_host::prelude::*;

use self::{paced::Paced, visit::Visit};
use crate::{Device, Runtime};

const ADVERTISING_INTERVAL: Duration = Duration::from_millis(100);
/// For the controller to report what it was doing when advertising ended or failed.
const SETTLING: Duration = Duration::from_millis(200);
/// From a failure of the controller to the next try.
const RESTING: Duration = Duration::from_secs(2);
/// The longest frame, which holds a whole packet, and its time on the air at 1 Mbit/s.
const FRAME_BYTES: u16 = 251;
const FRAME_US: u16 = 2120;
const QUICK_CONNECTION: RequestedConnParams = RequestedConnParams {
    min_connection_interval: Duration::from_millis(15),
    max_connection_interval: Duration::from_millis(30),
    max_latency: 0,
    min_event_length: Duration::MIN,
    max_event_length: Duration::MIN,
    // It outlasts a run of erases, during which the radio is silent.
    supervision_timeout: Duration::from_secs(4),
};
const SERVICE: [u8; 16] = uuid(gatt::SERVICE);
const TO_DEVICE: [u8; 16] = uuid(gatt::TO_DEVICE);
const FROM_DEVICE: [u8; 16] = uuid(gatt::FROM_DEVICE);
/// The service, two for each characteristic, and the subscription.
const ATTRIBUTES: usize = GAP_SERVICE_ATTRIBUTE_COUNT + 6;

type Pool = DefaultPacketPool;

/// A UUID's bytes as Bluetooth sends them, lowest first.
const fn uuid(text: &str) -> [u8; 16] {
    let (mut value, mut rest) = (0u128, text.as_bytes());
    while let [first, others @ ..] = rest {
        if let Some(digit) = (*first as char).to_digit(16) {
            value = value << 4 | digit as u128;
        }
        rest = others;
    }
    value.to_le_bytes()
}

/// What the instrument wants of the radio. Its board holds a reference, and [`serve`] another.
#[derive(Default)]
pub struct RadioControl {
    advertising: Cell<bool>,
    advertising_changed: Signal<NoopRawMutex, ()>,
    hang_up: Cell<bool>,
}

impl RadioControl {
    async fn until_advertising(&self, on: bool) {
        while self.advertising.get() != on {
            self.advertising_changed.wait().await;
        }
    }
}

impl Radio for &RadioControl {
    fn set_advertising(&mut self, on: bool) {
        self.advertising.set(on);
        self.advertising_changed.signal(());
    }

    fn disconnect(&mut self) {
        self.hang_up.set(true);
    }
}

/// The two characteristics. Neither keeps a value.
struct Uart {
    to_device: u16,
    from_device: Characteristic<[u8; 0]>,
}

impl Uart {
    fn add_to(table: &mut AttributeTable<'_, NoopRawMutex, ATTRIBUTES>) -> Self {
        let mut service = table.add_service(Service::new(Uuid::new_long(SERVICE)));
        let mut add = |uuid, properties: &[CharacteristicProp]| {
            service.add_characteristic_small(Uuid::new_long(uuid), properties, [0u8; 0]).build()
        };
        let writes = [CharacteristicProp::Write, CharacteristicProp::WriteWithoutResponse];
        Self {
            to_device: add(TO_DEVICE, &writes).handle,
            from_device: add(FROM_DEVICE, &[CharacteristicProp::Notify]),
        }
    }
}

/// The commands that the server needs of a controller.
pub trait Commands:
    Controller + ControllerCmdSync<LeSetDataLength> + ControllerCmdSync<LeReadLocalSupportedFeatures>
{
}

impl<C> Commands for C where
    C: Controller
        + ControllerCmdSync<LeSetDataLength>
        + ControllerCmdSync<LeReadLocalSupportedFeatures>
{
}

/// Advertises when the instrument asks, and carries its link to one central at a time. A
/// controller that fails is reset, and the instrument sees only a dropped link. `address` must be
/// the device's own, and never change.
pub async fn serve<'c, C>(
    controller: &'c C,
    address: [u8; 6],
    serial: &Serial,
    radio: &RadioControl,
    runtime: &Runtime<'_, impl Device>,
) -> !
where
    Paced<'c, C>: Commands,
{
    loop {
        serve_until_failure(Paced(controller), address, serial, radio, runtime).await.ok();
        Timer::after(RESTING).await;
    }
}

async fn serve_until_failure<C: Commands, D: Device>(
    controller: C,
    mut address: [u8; 6],
    serial: &Serial,
    radio: &RadioControl,
    runtime: &Runtime<'_, D>,
) -> Result<Infallible, BleHostError<C::Error>> {
    // The top two bits make it a static random address.
    address[5] |= 0xC0;
    let mut resources = HostResources::<Pool, 1, 0>::new();
    let stack = trouble_host::new(controller, &mut resources)
        .set_random_address(Address::random(address))
        .build();

    let mut name = heapless::String::<{ "Latido ".len() + Serial::MAX_LEN }>::new();
    write!(name, "Latido {serial}").map_err(|_| Error::InsufficientSpace)?;
    let mut table = AttributeTable::new();
    GapConfig::default(&name).build(&mut table).map_err(|_| Error::InsufficientSpace)?;
    let uart = Uart::add_to(&mut table);
    let server = AttributeServer::<_, Pool, ATTRIBUTES, 1>::new(table);

    let (mut runner, mut peripheral) = (stack.runner(), stack.peripheral());
    let visits = async {
        loop {
            radio.until_advertising(true).await;
            let connection = match advertise(&mut peripheral, &name).await {
                Ok(advertiser) => {
                    match select(advertiser.accept(), radio.until_advertising(false)).await {
                        Either::First(connection) => connection.ok(),
                        Either::Second(()) => None,
                    }
                }
                Err(_) => None,
            };
            match connection.and_then(|it| it.with_attribute_server(&server).ok()) {
                Some(connection) => {
                    let visit = Visit::new(&connection, &uart, radio, runtime);
                    select(visit.run(), ask_for_speed(connection.raw(), &stack)).await;
                }
                None => {
                    // A central that came just as advertising ended would hold the only link.
                    Timer::after(SETTLING).await;
                    peripheral.try_accept().inspect(Connection::disconnect);
                }
            }
        }
    };
    match select(runner.run(), visits).await {
        Either::First(stopped) => stopped.and(Err(Error::InvalidState.into())),
        Either::Second(failed) => failed,
    }
}

/// Left to itself, a central may carry 27 bytes a frame at long intervals. It may also refuse
/// these requests, which only makes the link slower.
async fn ask_for_speed<C: Commands>(
    connection: &Connection<'_, Pool>,
    stack: &Stack<'_, C, Pool>,
) -> Infallible {
    connection.update_data_length(stack, FRAME_BYTES, FRAME_US).await.ok();
    connection.update_connection_params(stack, &QUICK_CONNECTION).await.ok();
    core::future::pending().await
}

async fn advertise<'d, C: Controller>(
    peripheral: &mut Peripheral<'d, C, Pool>,
    name: &str,
) -> Result<Advertiser<'d, C, Pool>, BleHostError<C::Error>> {
    fn encode<'a>(parts: &[AdStructure], buffer: &'a mut [u8; 31]) -> Result<&'a [u8], Error> {
        let length = AdStructure::encode_slice(parts, buffer)?;
        buffer.get(..length).ok_or(Error::InsufficientSpace)
    }

    let (mut first, mut second) = ([0; 31], [0; 31]);
    let flags = AdStructure::Flags(LE_GENERAL_DISCOVERABLE | BR_EDR_NOT_SUPPORTED);
    let advertisement = Advertisement::ConnectableScannableUndirected {
        adv_data: encode(&[flags, AdStructure::CompleteServiceUuids128(&[SERVICE])], &mut first)?,
        scan_data: encode(&[AdStructure::CompleteLocalName(name.as_bytes())], &mut second)?,
    };
    let parameters = AdvertisementParameters {
        interval_min: ADVERTISING_INTERVAL,
        interval_max: ADVERTISING_INTERVAL,
        ..AdvertisementParameters::default()
    };
    peripheral.advertise(&parameters, advertisement).await
}
