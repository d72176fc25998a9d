//! The records as the app uses them, on a disk that can fill up or be cut off.

#![allow(clippy::unwrap_used, reason = "a helper's failure should fail its test")]

mod backup;
mod computer;
mod frozen;
mod migration;
mod patients;
mod properties;
mod studies;
mod visits;
