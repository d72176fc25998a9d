//! A chest strap or a watch: the ECG of a Polar H10, or else any Heart Rate sensor's rate.

use std::time::Duration;

use latido_clinic::Clinic;
use latido_live::{
    heart_rate::{self, Measurement},
    polar::{self, Frame, Refusal},
};
use latido_programmer::Origin;
use leptos::prelude::*;
use web_sys::BluetoothDevice;

use super::{Destination, Feed, LiveEcg, Source, pulse_feed::PulseFeed, views::LivePulse};
use crate::{
    features::device::ConnectedDevice,
    platform::gatt::{Gatt, GattError},
    session::{
        Profile, Sensor, SensorDriver, SensorLink, Serving, Tab, link::sensor, route, use_link,
    },
    ui::{Message, Tone, icon},
};

const REPLY_LIMIT: Duration = Duration::from_secs(5);

const NOT_PAIRED: &str = "The strap gives its ECG only once it is paired, so this is its rate alone. For the ECG, end the visit, \
    connect again, and accept the request to pair.";

pub const STRAP: Sensor = Sensor {
    title: "A chest strap or heart-rate sensor",
    about: "A Polar H10 shows its ECG. Any other Bluetooth Heart Rate sensor shows its rate and intervals. \
            Wet a strap's electrodes and put it on first: that wakes it.",
    action: "Look for a heart sensor",
    services: &[heart_rate::SERVICE, polar::SERVICE],
    connect,
};

/// What the sensor has turned out to give.
#[derive(Clone, Copy, PartialEq)]
enum Offer {
    Unknown,
    Ecg,
    Rate,
}

fn connect(device: BluetoothDevice, clinic: Clinic) -> Serving {
    let link = use_link();
    let name = sensor::name(&device).unwrap_or_else(|| "Heart Rate sensor".into());
    let destination = Destination { clinic, origin: Origin::Device, record: None };
    let source = Source { name: name.clone(), lead: "ECG", rate_hz: polar::RATE_HZ.into() };
    let (ecg, pulse) =
        (Feed::new(source, destination.clone()), PulseFeed::new(name.clone(), destination));
    let patients = [ecg.patient(), pulse.recorder.patient()];
    let (offer, note) = (ArcRwSignal::new(Offer::Unknown), ArcRwSignal::default());
    let strap = Strap {
        ecg: ecg.clone(),
        pulse: pulse.clone(),
        offer: offer.clone(),
        note: note.clone(),
        is_up: link.radio_is_up,
    };

    let (offer, note) = (Memo::new(move |_| offer.get()), Memo::new(move |_| note.get()));
    let feeds = StoredValue::new((ecg, pulse));
    let panel = move || {
        let (feed, pulse) = feeds.try_get_value()?;
        Some(match offer.get() {
            Offer::Unknown => {
                view! { <label class="download">"Connecting to the sensor…" <progress /></label> }
                    .into_any()
            }
            Offer::Ecg => view! { <LiveEcg feed glides=true /> }.into_any(),
            Offer::Rate => view! { <LivePulse feed=pulse /> }.into_any(),
        })
    };
    let page = move || view! { <div class="page wide"><h1>"Live"</h1> <Message tone=Tone::Caution message=note /> {panel}</div> };
    ConnectedDevice {
        name,
        origin: Origin::Device,
        patient: Signal::derive(move || patients.iter().find_map(|patient| patient.get())),
        nobody: "No patient chosen",
    }
    .show(vec![Tab::new(route::LIVE, icon::HEART, page)]);
    link.serve(SensorDriver { device, profile: strap })
}

struct Strap {
    ecg: Feed,
    pulse: PulseFeed,
    offer: ArcRwSignal<Offer>,
    /// What stands in the way, and what to do about it.
    note: ArcRwSignal<Option<String>>,
    is_up: RwSignal<bool>,
}

impl Strap {
    /// The refusal, if there is one. Samples that come before the reply are as good as one.
    async fn start_ecg(&mut self, gatt: &mut Gatt) -> Result<Option<Refusal>, GattError> {
        gatt.subscribe(polar::SERVICE, polar::CONTROL).await?;
        gatt.subscribe(polar::SERVICE, polar::DATA).await?;
        gatt.set_farewell(polar::SERVICE, polar::CONTROL, &polar::STOP).await?;
        gatt.write(polar::SERVICE, polar::CONTROL, &polar::START).await?;
        let (characteristic, bytes) = gatt.next(REPLY_LIMIT).await?;
        if characteristic == polar::CONTROL {
            return Ok(Refusal::parse(&bytes));
        }
        self.notified(characteristic, &bytes);
        Ok(None)
    }

    async fn start_rate(&mut self, gatt: &mut Gatt) -> Result<Offer, GattError> {
        gatt.subscribe(heart_rate::SERVICE, heart_rate::MEASUREMENT).await.map(|()| Offer::Rate)
    }
}

impl Profile for Strap {
    const PATIENCE_S: Option<u32> = Some(10);

    async fn start(&mut self, gatt: &mut Gatt) -> Result<(), GattError> {
        // Once it is known, the offer stays: a recording must not be left without its page.
        let offer = match self.offer.get_untracked() {
            Offer::Rate => self.start_rate(gatt).await?,
            known => match (self.start_ecg(gatt).await, known) {
                (Ok(None), _) => {
                    self.note.set(None);
                    Offer::Ecg
                }
                (Ok(Some(refusal)), Offer::Unknown) if refusal.is_lasting() => {
                    self.note.set(Some(refusal.to_string()));
                    self.start_rate(gatt).await?
                }
                (Ok(Some(refusal)), _) => return Err(GattError::Refused(refusal.to_string())),
                (Err(GattError::Absent), Offer::Unknown) => {
                    self.note.set(None);
                    self.start_rate(gatt).await?
                }
                // Chrome has no one error for a failed pairing, but the link often outlasts it.
                (Err(error), Offer::Unknown)
                    if error == GattError::Unpaired
                        || error == GattError::Lost && gatt.is_connected() =>
                {
                    // Set first, since the strap may hang up, and must not then be asked to pair again.
                    self.offer.set(Offer::Rate);
                    self.note.set(Some(NOT_PAIRED.into()));
                    self.start_rate(gatt).await?
                }
                (Err(error), _) => return Err(error),
            },
        };
        self.offer.set(offer);
        Ok(())
    }

    fn notified(&mut self, characteristic: &'static str, bytes: &[u8]) {
        if characteristic == polar::DATA
            && let Some(frame) = Frame::parse(bytes)
        {
            self.ecg.push_stamped(frame.last_ns, &frame.microvolts);
        } else if characteristic == polar::CONTROL
            && let Some(refusal) = Refusal::parse(bytes)
        {
            self.note.set(Some(refusal.to_string()));
        } else if characteristic == heart_rate::MEASUREMENT
            && let Some(measurement) = Measurement::parse(bytes)
        {
            self.pulse.push(&measurement);
        }
    }

    fn linked(&mut self, state: SensorLink) {
        self.is_up.set(state == SensorLink::Up);
        if state != SensorLink::Up {
            self.ecg.set_linked(false);
            self.pulse.watch.lose();
        }
        if let SensorLink::Refused(why) = state {
            self.note.set(Some(why));
        }
    }
}
