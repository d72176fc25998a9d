//! Watches the battery (M11).

use latido_protocol::monitor::Status;

use crate::hardware::Battery;

const READ_EVERY_MS: u64 = 24 * 3_600_000;
const CONVERSIONS: u32 = 10;

pub(super) struct Gauge {
    pub mv: u16,
    pub next_read_ms: u64,
}

impl Gauge {
    pub fn read(now_ms: u64, battery: &mut impl Battery) -> Self {
        let sum: u32 = (0..CONVERSIONS).map(|_| u32::from(battery.read_mv())).sum();
        Self {
            mv: ((sum + CONVERSIONS / 2) / CONVERSIONS) as u16,
            next_read_ms: now_ms + READ_EVERY_MS,
        }
    }

    pub fn is_low(&self) -> bool {
        self.mv < Status::SAFE_MODE_BELOW_MV
    }
}
