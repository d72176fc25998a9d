//! The ways in that only the shell can follow, since they lead to any feature or instrument.

use latido_protocol::DeviceKind;
use leptos::prelude::*;

use crate::platform::files::ChosenFile;

#[derive(Clone, Copy)]
pub struct Launcher {
    /// Opens recordings or a visit file. Whatever is open stays open if they cannot be read.
    pub files: Callback<Vec<ChosenFile>>,
    /// Opens an instrument's demo.
    pub demo: Callback<DeviceKind>,
    /// Opens a generated day of ECG.
    pub demo_day: Callback<()>,
}

pub fn use_launcher() -> Launcher {
    expect_context()
}
