//! The calendar clock (M12). It is an offset from uptime, so no amount of work makes it lose time.

pub(crate) struct Clock {
    boot_unix_ms: i64,
    is_set: bool,
}

impl Clock {
    /// After a loss of power the best guess is the last time that was stored.
    pub fn resumed_from(unix_ms: i64, now_ms: u64) -> Self {
        Self { boot_unix_ms: unix_ms.saturating_sub_unsigned(now_ms), is_set: false }
    }

    pub fn set(&mut self, unix_ms: i64, now_ms: u64) {
        *self = Self { is_set: true, ..Self::resumed_from(unix_ms, now_ms) };
    }

    pub fn unix_ms(&self, uptime_ms: u64) -> i64 {
        self.boot_unix_ms.saturating_add_unsigned(uptime_ms)
    }

    pub fn is_set(&self) -> bool {
        self.is_set
    }
}
