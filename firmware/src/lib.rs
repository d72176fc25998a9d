//! The logic of Latido's instruments, apart from any board. It has not run on hardware.
//!
//! An instrument is a state machine over the traits in [`hardware`]. A board, real or simulated,
//! calls its `handle_*` methods as things happen, and asks its `poll_*` methods what to send and
//! when to wake it. Every `now_ms` is uptime: milliseconds on a clock that never goes back.

#![cfg_attr(not(test), no_std)]

pub mod card;
mod clock;
mod connection;
pub mod generator;
pub mod handheld;
pub mod hardware;
pub mod holter;
mod instrument;
pub mod layout;
pub mod monitor;
pub mod oximeter;
pub mod provisioning;
pub mod service;
mod storage;
pub mod stream;

pub use connection::Connection;
pub use instrument::Instrument;
pub use storage::StorageError;
