//! The web app: browser glue and views. The rules of a visit are in the `latido-*` crates.
//!
//! The modules are layers. From the top they are `shell`, `instruments`, `features`, `session`, `ui`
//! and `platform`, and each uses only those below it. `tests/layers.rs` keeps it so.

#![cfg(target_arch = "wasm32")]

mod features;
mod instruments;
mod platform;
mod session;
mod shell;
mod ui;

pub use shell::Shell;

#[cfg(test)]
wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);
