//! The ECG generator: its output, its templates, and the test of other devices.

mod bench;
mod output;

mod preview;
mod remote;
mod templates;
mod test;

use futures::FutureExt;
use latido_protocol::DeviceKind;
use leptos::prelude::*;

use self::{output::OutputPage, remote::Remote, templates::TemplatesPage, test::TestPage};
use crate::{
    features::device::ConnectedDevice,
    platform::router::Page,
    session::{Instrument, Paired, Serving, Tab},
    ui::icon,
};

const WAVE: &str = "M2 12c2-9 5-9 7 0s5 9 6 0V6h4v12h3";

const OUTPUT: Page = Page::new("#/device/output", "Output");
const TEMPLATES: Page = Page::new("#/device/templates", "Templates");
const TEST: Page = Page::new("#/device/test", "Test");

pub const INSTRUMENT: Instrument = Instrument {
    kind: DeviceKind::GENERATOR,
    name: "ECG generator",
    noun: "ECG generator",
    icon: WAVE,
    waking: "Press any of its keys.",
    build: |card, clinic| bench::build(card, clinic).boxed_local(),
    build_demo: None,
    connect,
};

fn connect(Paired { line, serial, origin, clinic, .. }: Paired) -> Serving {
    let (name, remote) = (format!("Generator {serial}"), Remote::new(origin, clinic));
    ConnectedDevice { name, origin, patient: Signal::stored(None), nobody: "Test signal" }
        .show_with_work(
            vec![
                Tab::new(OUTPUT, WAVE, move || view! { <OutputPage remote /> }),
                Tab::new(TEMPLATES, icon::SHAPES, move || view! { <TemplatesPage remote /> }),
                Tab::new(TEST, icon::CHECK, move || view! { <TestPage remote /> }),
            ],
            Signal::derive(move || remote.tests.unsaved()),
        );
    remote.serve(line.into())
}
