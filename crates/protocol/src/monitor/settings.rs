//! What a clinician can program, and the legal values (M3, M10).

use core::fmt;

use serde::{Deserialize, Serialize};

/// The monitor's programmable settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    /// A cycle slower than this is brady.
    pub brady_bpm: u8,
    /// A cycle faster than this is VT.
    pub vt_bpm: u8,
    /// A cycle faster than this is FVT.
    pub fvt_bpm: u8,
    /// The smallest peak that is sensed, or `None` for automatic.
    pub sensitivity_uv: Option<u16>,
    /// How beats are sensed.
    pub sensing: SensingMode,
}

/// How beats are sensed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SensingMode {
    /// The ADC always runs: digital detection, and the 30 s before a trigger are kept.
    Continuous,
    /// The ADC sleeps and a comparator senses: the longest life, and nothing before a trigger.
    Comparator,
}

/// The legal values of one setting. The monitor checks against these, and the app offers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choices {
    least: u16,
    most: u16,
    step: u16,
}

impl Choices {
    /// Every legal value, rising.
    pub fn values(self) -> impl Iterator<Item = u16> {
        (self.least..=self.most).step_by(self.step.into())
    }

    fn allow(self, value: impl Into<u16>) -> bool {
        let value = value.into();
        self.values().any(|legal| legal == value)
    }
}

impl fmt::Display for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {} in steps of {}", self.least, self.most, self.step)
    }
}

/// Which rule the settings break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum SettingsError {
    #[error("The brady limit, in bpm, must be {}.", Settings::BRADY_BPM)]
    Brady,
    #[error("The VT limit, in bpm, must be {}.", Settings::VT_BPM)]
    Vt,
    #[error("The FVT limit, in bpm, must be {}.", Settings::FVT_BPM)]
    Fvt,
    #[error("The FVT limit must be above the VT limit.")]
    FvtNotAboveVt,
    #[error("The sensitivity, in µV, must be automatic or {}.", Settings::SENSITIVITY_UV)]
    Sensitivity,
}

impl Settings {
    /// Legal brady limits.
    pub const BRADY_BPM: Choices = Choices { least: 40, most: 70, step: 5 };
    /// Legal VT limits.
    pub const VT_BPM: Choices = Choices { least: 100, most: 180, step: 10 };
    /// Legal FVT limits.
    pub const FVT_BPM: Choices = Choices { least: 160, most: 240, step: 10 };
    /// Legal fixed sensitivities.
    pub const SENSITIVITY_UV: Choices = Choices { least: 500, most: 4000, step: 500 };

    /// Finds the first rule that is broken.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let rules = [
            (Self::BRADY_BPM.allow(self.brady_bpm), SettingsError::Brady),
            (Self::VT_BPM.allow(self.vt_bpm), SettingsError::Vt),
            (Self::FVT_BPM.allow(self.fvt_bpm), SettingsError::Fvt),
            (self.fvt_bpm > self.vt_bpm, SettingsError::FvtNotAboveVt),
            (
                self.sensitivity_uv.is_none_or(|uv| Self::SENSITIVITY_UV.allow(uv)),
                SettingsError::Sensitivity,
            ),
        ];
        rules.into_iter().try_for_each(|(holds, error)| holds.then_some(()).ok_or(error))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            brady_bpm: 40,
            vt_bpm: 150,
            fvt_bpm: 200,
            sensitivity_uv: None,
            sensing: SensingMode::Continuous,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn m3_only_the_listed_limits_are_legal() {
        let legal = |edit: fn(&mut Settings, u8)| -> Vec<u8> {
            let accepts = |&value: &u8| {
                let mut settings = Settings::default();
                edit(&mut settings, value);
                settings.validate().is_ok()
            };
            (0..=u8::MAX).filter(accepts).collect()
        };
        assert_eq!(legal(|s, bpm| s.brady_bpm = bpm), [40, 45, 50, 55, 60, 65, 70]);
        assert_eq!(legal(|s, bpm| s.vt_bpm = bpm), [100, 110, 120, 130, 140, 150, 160, 170, 180]);
        assert_eq!(legal(|s, bpm| s.fvt_bpm = bpm), [160, 170, 180, 190, 200, 210, 220, 230, 240]);
        assert_eq!(
            legal(|s, bpm| (s.vt_bpm, s.fvt_bpm) = (bpm, 160)),
            [100, 110, 120, 130, 140, 150]
        );
        assert_eq!(
            legal(|s, n| s.sensitivity_uv = Some(u16::from(n) * 100)),
            [5, 10, 15, 20, 25, 30, 35, 40]
        );
    }
}
