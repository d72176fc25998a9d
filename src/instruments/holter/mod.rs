//! The Holter recorder: fitting it, following its study, and getting that into the review.
//!
//! The `driver` owns the link and keeps the `remote` up to date, which the two pages show.

mod bench;
mod driver;
mod electrodes;
mod recorder;
mod remote;
mod studies;
mod wording;

use futures::FutureExt;
use latido_protocol::DeviceKind;
use leptos::prelude::*;

use self::{recorder::RecorderPage, remote::Remote, studies::StudiesPage};
use crate::{
    features::device::ConnectedDevice,
    platform::router::Page,
    session::{Instrument, Paired, Serving, Tab},
    ui::icon,
};

/// A box with three leads.
const ICON: &str = "M7 12h10v9H7zM9 12V9L5 4M12 12V3M15 12V9l4-5M11 16.5h2";
const RECORDER: Page = Page::new("#/device/recorder", "Recorder");
const STUDIES: Page = Page::new("#/device/studies", "Studies");

pub const INSTRUMENT: Instrument = Instrument {
    kind: DeviceKind::HOLTER,
    name: "Holter recorder",
    noun: "Holter recorder",
    icon: ICON,
    waking: "Switch it on. If its study has ended, press its button.",
    build: |card, _| async { bench::build(card) }.boxed_local(),
    build_demo: None,
    connect,
};

fn connect(Paired { line, serial, origin, clinic, .. }: Paired) -> Serving {
    let (name, remote) = (format!("Holter {serial}"), Remote::new(origin, clinic));
    let patient =
        Memo::new(move |_| remote.wearer.get().map(|wearer| remote.patient(&wearer))).into();
    ConnectedDevice { name, origin, patient, nobody: "No patient set" }.show(vec![
        Tab::new(RECORDER, ICON, move || view! { <RecorderPage remote /> }),
        Tab::new(STUDIES, icon::DOWNLOAD, move || view! { <StudiesPage remote /> }),
    ]);
    driver::serve(remote, line.into())
}
