//! Another maker's oximeter, through Bluetooth's Pulse Oximeter Service. It sends only numbers.

use latido_clinic::Clinic;
use latido_live::take::{Column, Format, Kind, MISSING};
use latido_oximetry::{
    Problem, Reading,
    standard::{self, CONTINUOUS, SERVICE, SPOT_CHECK},
};
use latido_programmer::Origin;
use leptos::prelude::*;
use web_sys::BluetoothDevice;

use super::{
    feed::{Feed, TREND_S},
    live::{Panel, Trends},
    readouts::{NUMBERS, Readouts},
};
use crate::{
    features::{
        device::ConnectedDevice,
        live::{Destination, Recorder},
    },
    platform::{
        self,
        gatt::{Gatt, GattError},
    },
    session::{
        Profile, Sensor, SensorDriver, SensorLink, Serving, Tab, link::sensor, route, use_link,
    },
    ui::{Message, Tone, icon},
};

/// Numbers are recorded to a hundredth.
const STEPS: f32 = 100.0;

pub const STANDARD: Sensor = Sensor {
    title: "Another maker's oximeter",
    about: "Any that offers Bluetooth's standard Pulse Oximeter Service shows its own numbers, with no wave. \
            Put it on a finger first.",
    action: "Look for an oximeter",
    services: &[SERVICE],
    connect,
};

fn connect(device: BluetoothDevice, clinic: Clinic) -> Serving {
    let link = use_link();
    let name = sensor::name(&device).unwrap_or_else(|| "Bluetooth oximeter".into());
    let channels = NUMBERS.map(|number| Column::new(number.name, number.unit, STEPS.into())).into();
    let format =
        Format { kind: Kind::Oximetry, source: name.clone(), rate_hz: 1.0, channels, probe: None };
    let recorder =
        Recorder::new(format, Destination { clinic, origin: Origin::Device, record: None });
    let patient = recorder.patient();
    let (feed, spot, note) = (Feed::new(1.0, recorder), RwSignal::default(), RwSignal::default());
    let oximeter = Standard { feed, spot, note, is_up: link.radio_is_up, last_s: None };

    let spot_check = move |(time, reading): (String, Reading)| {
        view! { <section class="card stack"><h2>"Spot check at " {time}</h2> <Readouts reading /></section> }
    };
    let page = move || {
        view! {
            <div class="page wide">
                <h1>"Live"</h1>
                <Message tone=Tone::Caution message=note />
                {move || spot.get().map(spot_check)}
                <Panel feed settings=|| ()>
                    <p class="soft">"These are the oximeter's own numbers. It sends no wave, so they cannot be checked."</p>
                </Panel>
                <div class="oximetry-plots"><Trends feed /></div>
            </div>
        }
    };
    ConnectedDevice { name, origin: Origin::Device, patient, nobody: "No patient chosen" }
        .show(vec![Tab::new(route::LIVE, icon::PULSE, page)]);
    link.serve(SensorDriver { device, profile: oximeter })
}

struct Standard {
    feed: Feed,
    /// The last spot check, and when it came.
    spot: RwSignal<Option<(String, Reading)>>,
    note: RwSignal<Option<String>>,
    is_up: RwSignal<bool>,
    /// The last second of the computer's clock that has a reading.
    last_s: Option<u64>,
}

impl Standard {
    /// Keeps a reading a second, whatever the oximeter's pace.
    fn keep(&mut self, reading: Reading, is_continuous: bool) {
        /// A reading stands for the seconds just before it, so that jitter makes no gaps.
        const COVERED_S: u64 = 3;
        let now_s = reading.t_s as u64;
        let elapsed_s = self.last_s.replace(now_s).map_or(1, |last_s| now_s.saturating_sub(last_s));
        let covered_s = if elapsed_s <= COVERED_S { elapsed_s } else { 1 };
        let steps = |outcome: latido_oximetry::Outcome| {
            outcome.map_or(MISSING, |m| (m.value * STEPS).round() as i32)
        };
        let frame = NUMBERS.map(|number| steps((number.of)(&reading)));
        self.feed
            .recorder
            .read_value()
            .push(elapsed_s - covered_s, &frame.repeat(covered_s as usize));
        if is_continuous {
            let gap = (covered_s..elapsed_s.min(TREND_S as u64))
                .map(|_| Reading::none(0.0, Problem::Gap));
            self.feed.hear(gap.chain((0..covered_s).map(|_| reading)).collect());
        }
    }
}

impl Profile for Standard {
    async fn start(&mut self, gatt: &mut Gatt) -> Result<(), GattError> {
        match (gatt.subscribe(SERVICE, CONTINUOUS).await, gatt.subscribe(SERVICE, SPOT_CHECK).await)
        {
            (Ok(()), Ok(()) | Err(GattError::Absent)) | (Err(GattError::Absent), Ok(())) => Ok(()),
            (Ok(()) | Err(GattError::Absent), Err(error)) | (Err(error), _) => Err(error),
        }
    }

    fn notified(&mut self, characteristic: &'static str, bytes: &[u8]) {
        let Some(reading) = standard::parse(characteristic, bytes, js_sys::Date::now() / 1000.0)
        else {
            return;
        };
        if characteristic == SPOT_CHECK {
            let time = platform::local(platform::now()).strftime("%H:%M:%S").to_string();
            self.spot.set(Some((time, reading)));
        }
        self.keep(reading, characteristic == CONTINUOUS);
    }

    fn linked(&mut self, state: SensorLink) {
        self.is_up.set(state == SensorLink::Up);
        match state {
            SensorLink::Up => return self.note.set(None),
            SensorLink::Refused(why) => self.note.set(Some(why)),
            SensorLink::Reconnecting => {}
        }
        self.feed.watch.read_value().lose();
    }
}
