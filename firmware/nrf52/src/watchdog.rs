//! The watchdog's settings. A restart does not stop it, and it cannot be set again while it runs,
//! so the bootloader and every image must agree on them for ever.

use embassy_nrf::wdt::{Config, HaltConfig};

/// Longer than the slowest flash or card keeps the thread.
const TIMEOUT_S: u32 = 30;

pub fn config() -> Config {
    let mut config = Config::default();
    config.timeout_ticks = TIMEOUT_S * 32_768;
    config.action_during_debug_halt = HaltConfig::Pause;
    config
}
