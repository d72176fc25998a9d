//! The handheld ECG: its live trace, its state and its card, and the face of a virtual one.

mod bench;
mod card;
mod device;
mod face;
mod live;
mod remote;
mod settings;
mod wording;

use futures::{FutureExt, future};
use latido_protocol::{DeviceKind, handheld::RATE_HZ};
use leptos::prelude::*;

use self::{device::DevicePage, live::LivePage, remote::Remote};
use crate::{
    features::{
        device::ConnectedDevice,
        live::{Destination, Feed, Source},
    },
    platform::router::Page,
    session::{Instrument, Paired, Serving, Tab, Unsaved, route},
    ui::icon,
};

const ICON: &str = "M3 5h18v14H3zM6 11h3l1.5-3 2.5 6 1.5-3H18M7 16.5h2M15 16.5h2";

const DEVICE: Page = Page::new("#/device/device", "Device");

pub const INSTRUMENT: Instrument = Instrument {
    kind: DeviceKind::HANDHELD,
    name: "Handheld ECG",
    noun: "handheld ECG",
    icon: ICON,
    waking: "Switch it on.",
    build: |card, _| future::ready(bench::build(card)).boxed_local(),
    build_demo: None,
    connect,
};

fn connect(Paired { line, serial, origin, clinic, .. }: Paired) -> Serving {
    let name = format!("Handheld {serial}");
    let source = Source { name: name.clone(), lead: "ECG", rate_hz: RATE_HZ.into() };
    let feed = Feed::new(source, Destination { clinic, origin, record: None });
    let (remote, shown) = (Remote::new(), feed.clone());
    ConnectedDevice { name, origin, patient: feed.patient(), nobody: "No patient chosen" }
        .show_with_work(
            vec![
                Tab::new(
                    route::LIVE,
                    icon::HEART,
                    move || view! { <LivePage remote feed=shown.clone() /> },
                ),
                Tab::new(DEVICE, ICON, move || view! { <DevicePage remote /> }),
            ],
            Signal::derive(move || remote.pending.get().map(|_| Unsaved::Unprogrammed)),
        );
    remote.serve(line.into(), serial, feed)
}
