//! The insertable monitor.
//!
//! The `driver` owns the link, and has the `filer` put what it reads into the records and into a
//! `visit`, which the `pages` show. The same pages serve a stored visit and a visit file.

mod alerts;
mod battery_estimate;
mod bench;
mod driver;
mod episode;
mod filer;
mod opening;
mod pages;
mod pending;
mod tabs;
mod verdicts;
mod visit;
mod what_if;
mod whose;
mod wording;

use futures::FutureExt;
use latido_protocol::DeviceKind;

pub use self::{alerts::describe as describe_alert, opening::use_visits};
use crate::{session::Instrument, ui::icon};

pub const INSTRUMENT: Instrument = Instrument {
    kind: DeviceKind::MONITOR,
    name: "Insertable monitor",
    noun: "monitor",
    icon: icon::PULSE,
    waking: "Hold the magnet over it for 2 seconds.",
    build: |card, clinic| bench::stored(card, clinic).boxed_local(),
    build_demo: Some(bench::for_demo),
    connect: driver::connect,
};
