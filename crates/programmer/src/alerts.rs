//! What about a monitor needs the clinician's attention.

use latido_protocol::monitor::SignalQuality;

use crate::Visit;

/// Below this the battery is near enough to safe mode to plan a replacement.
pub const BATTERY_LOW_MV: u16 = 2700;
const CLOCK_TOLERANCE_S: i64 = 60;

/// One thing to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Alert {
    /// The monitor is not monitoring.
    SafeMode,
    /// Its electrodes have no contact, so it senses nothing.
    ContactLost,
    /// Its flash has failed.
    StorageFailed,
    /// It has fallen back to the default settings.
    SettingsLost,
    /// A recording cannot be read.
    RecordingDamaged,
    /// A fault has restarted it this many times since the previous visit.
    Restarted(u32),
    /// This many recordings were overwritten since the previous visit.
    Overwritten(u32),
    /// Safe mode is near.
    BatteryLow,
    /// The clock has not been set since a loss of power.
    ClockUnset,
    /// The clock is this many seconds ahead, or behind if negative.
    ClockOff(i64),
    /// No patient is set (P3).
    NoPatient,
}

impl Visit {
    /// The alerts, gravest first.
    pub fn alerts(&self) -> Vec<Alert> {
        let faults = self.monitor.faults;
        let overwritten = self.since_previous(|counts| counts.overwritten);
        let before = self.previous.map_or(0, |previous| previous.restarts);
        let restarts = self.restarts.count.saturating_sub(before);
        let error_s = self.clock_error_s();
        let rules = [
            (faults.safe_mode, Alert::SafeMode),
            (self.monitor.signal == SignalQuality::ContactLost, Alert::ContactLost),
            (faults.storage_failed, Alert::StorageFailed),
            (faults.settings_lost, Alert::SettingsLost),
            (faults.recording_damaged, Alert::RecordingDamaged),
            (restarts > 0, Alert::Restarted(restarts)),
            (overwritten > 0, Alert::Overwritten(overwritten)),
            (!faults.safe_mode && self.monitor.battery_mv < BATTERY_LOW_MV, Alert::BatteryLow),
            (faults.clock_unset, Alert::ClockUnset),
            (!faults.clock_unset && error_s.abs() > CLOCK_TOLERANCE_S, Alert::ClockOff(error_s)),
            (self.patient.is_none(), Alert::NoPatient),
        ];
        rules.into_iter().filter_map(|(holds, alert)| holds.then_some(alert)).collect()
    }
}
