//! The `latido` command, run as a user would.

#![cfg(test)]

mod analyze;
mod common;
mod files;
mod monitor;
mod simulate;
