//! What the monitor reports about itself (M14).

use serde::{Deserialize, Serialize};

use super::{Settings, Trigger};
use crate::Serial;

/// The monitor's state at one moment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    /// The monitor's serial number.
    pub serial: Serial,
    /// Its clock, in Unix milliseconds.
    pub clock_ms: i64,
    /// Its battery, read for this reply.
    pub battery_mv: u16,
    /// What is wrong with it.
    pub faults: Faults,
    /// The settings in force.
    pub settings: Settings,
    /// How many finished recordings it holds.
    pub stored: u16,
    /// How many it can hold.
    pub capacity: u16,
    /// What started the recording that is under way.
    pub recording: Option<Trigger>,
    /// What it has seen in this patient.
    pub counts: Counts,
    /// How its signal is now.
    pub signal: SignalQuality,
}

/// Whether the signal can be trusted. In comparator mode it is not judged, and reads as good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SignalQuality {
    /// Beats stand clear.
    Good,
    /// Noise rivals the beats.
    Noise,
    /// The electrodes do not seem to touch the body.
    ContactLost,
}

impl Status {
    /// Below this the monitor is in safe mode (M11).
    pub const SAFE_MODE_BELOW_MV: u16 = 2600;
}

/// What is wrong with the monitor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Faults {
    /// The battery is too low: only the magnet and the link work.
    pub safe_mode: bool,
    /// The clock has not been set since the monitor last lost power.
    pub clock_unset: bool,
    /// The flash memory has failed a read, write or erase since the monitor started.
    pub storage_failed: bool,
    /// A stored recording is damaged.
    pub recording_damaged: bool,
    /// The stored settings and patient could not be read, so the defaults are in force.
    pub settings_lost: bool,
}

/// Running totals, whether or not each episode was recorded or kept. A programmer finds what is
/// new by comparing them with the last visit's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// The patient's requests.
    pub patient: u32,
    /// Brady episodes.
    pub brady: u32,
    /// VT episodes.
    pub vt: u32,
    /// FVT episodes.
    pub fvt: u32,
    /// Pauses.
    pub pause: u32,
    /// AF episodes.
    pub af: u32,
    /// Recordings lost to newer ones before anyone downloaded them.
    pub overwritten: u32,
    /// Suspected episodes that were not kept.
    pub rejections: Rejections,
}

/// Running totals of suspected episodes that failed verification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "each is what was suspected, then what it was")]
pub struct Rejections {
    pub pause_small_beats: u32,
    pub pause_noise: u32,
    pub pause_contact_lost: u32,
    pub tachy_double_counting: u32,
    pub tachy_noise: u32,
    pub brady_bigeminy: u32,
    pub brady_noise: u32,
    pub af_ectopy: u32,
    pub af_sinus_arrhythmia: u32,
    pub af_noise: u32,
}

impl Counts {
    /// The total for one trigger.
    pub fn of(mut self, trigger: Trigger) -> u32 {
        *self.slot(trigger)
    }

    /// Counts one more.
    pub fn add(&mut self, trigger: Trigger) {
        let count = self.slot(trigger);
        *count = count.saturating_add(1);
    }

    fn slot(&mut self, trigger: Trigger) -> &mut u32 {
        match trigger {
            Trigger::Patient => &mut self.patient,
            Trigger::Brady => &mut self.brady,
            Trigger::Vt => &mut self.vt,
            Trigger::Fvt => &mut self.fvt,
            Trigger::Pause => &mut self.pause,
            Trigger::Af => &mut self.af,
        }
    }
}
