//! A clinic visit's logic, apart from any browser or radio. The app, the command line and the
//! tests all run it.
//!
//! A [`Line`] reaches any instrument. A [`Session`] talks to a monitor over any [`Transport`], and hands its recordings to a
//! [`Keeper`]. A [`Visit`] is what gets shown and exported.

#![allow(async_fn_in_trait, reason = "browser futures are never Send")]

mod alerts;
mod connection;
mod diary;
mod download;
mod episodes;
mod error;
mod file_name;
pub mod generator;
pub mod handheld;
pub mod holter;
mod line;
pub mod oximeter;
pub mod power;
mod presets;
mod reasons;
mod recording;
pub mod service;
mod session;
mod transport;
mod visit;
mod watch;

pub use alerts::{Alert, BATTERY_LOW_MV};
pub use connection::identify;
pub use diary::Diary;
pub use download::{DownloadReport, Keeper, Progress};
pub use episodes::{
    BY_GRAVITY, Episode, Opinion, RecordedEpisode, Review, Role, Verdict, is_next_stage,
};
pub use error::Error;
pub use file_name::file_stem;
pub use line::Line;
pub use presets::Preset;
pub use reasons::{Rejected, duration_text, reason, rejected};
pub use recording::{Downloaded, Mark, Recording};
pub use session::{Outcome, Reading, Session};
pub use transport::{Transport, TransportError};
pub use visit::{Baseline, MAX_VISIT_BYTES, Origin, Visit, VisitError};
pub use watch::LiveSamples;
