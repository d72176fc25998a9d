//! What a clinician can program, and the legal values (M3, M10, X7).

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
    /// The shortest gap that is a pause, or `None` for off. Needs continuous sensing.
    pub pause_ms: Option<u16>,
    /// The shortest AF that is an episode, or `None` for off. Needs continuous sensing.
    pub af_s: Option<u16>,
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
pub struct Choices(&'static [u16]);

impl Choices {
    /// Every legal value, rising.
    pub fn values(self) -> impl Iterator<Item = u16> {
        self.0.iter().copied()
    }

    fn allow(self, value: impl Into<u16>) -> bool {
        self.0.contains(&value.into())
    }
}

impl fmt::Display for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, between @ .., most] = self.0 else { return Ok(()) };
        let step = self.0[1] - least;
        if self.0.windows(2).all(|pair| pair[1] - pair[0] == step) {
            return write!(f, "{least} to {most} in steps of {step}");
        }
        write!(f, "{least}")?;
        between.iter().try_for_each(|value| write!(f, ", {value}"))?;
        write!(f, " or {most}")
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
    #[error("The pause limit, in ms, must be off, {}.", Settings::PAUSE_MS)]
    Pause,
    #[error("The shortest AF, in seconds, must be off, {}.", Settings::AF_S)]
    Af,
}

impl Settings {
    /// Legal brady limits.
    pub const BRADY_BPM: Choices = Choices(&[40, 45, 50, 55, 60, 65, 70]);
    /// Legal VT limits.
    pub const VT_BPM: Choices = Choices(&[100, 110, 120, 130, 140, 150, 160, 170, 180]);
    /// Legal FVT limits.
    pub const FVT_BPM: Choices = Choices(&[160, 170, 180, 190, 200, 210, 220, 230, 240]);
    /// Legal fixed sensitivities.
    pub const SENSITIVITY_UV: Choices = Choices(&[500, 1000, 1500, 2000, 2500, 3000, 3500, 4000]);
    /// Legal pause limits.
    pub const PAUSE_MS: Choices = Choices(&[1500, 3000, 4500, 5000]);
    /// Legal shortest AF episodes.
    pub const AF_S: Choices = Choices(&[30, 120, 360, 600, 1800, 3600]);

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
            (self.pause_ms.is_none_or(|ms| Self::PAUSE_MS.allow(ms)), SettingsError::Pause),
            (self.af_s.is_none_or(|s| Self::AF_S.allow(s)), SettingsError::Af),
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
            pause_ms: Some(3000),
            af_s: Some(30),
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

    #[test]
    fn x7_an_illegal_pause_limit_is_refused_with_the_legal_ones() {
        let settings = Settings { pause_ms: Some(2000), ..Settings::default() };
        assert_eq!(
            settings.validate().unwrap_err().to_string(),
            "The pause limit, in ms, must be off, 1500, 3000, 4500 or 5000."
        );
    }
}
