//! The firmware in virtual time, behind models of the heart, front end, flash and radio.
//!
//! Nothing here stands in for the firmware: a [`VirtualMonitor`] is the real one on a modelled
//! board, and a programmer reaches it only through a [`VirtualTransport`].

mod board;
pub mod demo;
mod flash;
pub mod front_end;
mod heart;
mod monitor;
mod radio;
pub mod trial;

pub use flash::{SECTOR_BYTES, VirtualFlash};
pub use heart::Heart;
pub use monitor::{Card, FIRMWARE_STATE_BYTES, VirtualMonitor};
pub use radio::{Air, VirtualTransport, at_once};
