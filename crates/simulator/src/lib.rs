//! The firmware in virtual time, behind models of the heart, front end, flash and radio.
//!
//! Nothing here stands in for the firmware: a [`Virtual`] device is the real one on a modelled
//! board, and a programmer reaches it only through a [`VirtualTransport`].

mod board;
pub mod card;
pub mod demo;
mod device;
mod flash;
pub mod front_end;
pub mod generator;
pub mod handheld;
mod heart;
pub mod holter;
mod monitor;
pub mod oximeter;
mod past;
mod radio;
mod service;
pub mod trial;
mod what_if;

pub use device::{Card, Model, Virtual, VirtualEntropy};
pub use flash::{SECTOR_BYTES, VirtualFlash};
pub use heart::Heart;
pub use latido_signal::generator::Disturbance;
pub use monitor::{FIRMWARE_STATE_BYTES, MonitorModel, VirtualMonitor};
pub use radio::{Air, VirtualRadio, VirtualTransport, at_once};
pub use what_if::{WhatIf, what_if};
