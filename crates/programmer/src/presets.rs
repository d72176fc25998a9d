//! Starting points for the settings, by the reason for monitoring. They are not clinical advice.

use latido_protocol::monitor::{SensingMode, Settings};

/// Why the patient is monitored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    /// Unexplained fainting.
    Syncope,
    /// Palpitations.
    Palpitations,
    /// A stroke of unknown cause.
    Stroke,
    /// Known AF.
    AfManagement,
}

impl Preset {
    /// Every preset, in menu order.
    pub const ALL: [Self; 4] =
        [Self::Syncope, Self::Palpitations, Self::Stroke, Self::AfManagement];

    /// Its name.
    pub fn label(self) -> &'static str {
        match self {
            Self::Syncope => "Syncope",
            Self::Palpitations => "Palpitations",
            Self::Stroke => "Stroke",
            Self::AfManagement => "AF management",
        }
    }

    /// What it favours.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Syncope => "Catches pauses and rates that could cause a faint. Ignores brief AF.",
            Self::Palpitations => "Catches slower tachycardias, and AF from 2 minutes.",
            Self::Stroke => "Catches every AF from 30 seconds. Ignores short pauses.",
            Self::AfManagement => {
                "Follows the burden of AF, without an episode for each brief or fast run."
            }
        }
    }

    /// `settings` with this preset's limits. The sensitivity suits the patient's signal, and stays.
    pub fn applied_to(self, settings: Settings) -> Settings {
        let (vt_bpm, fvt_bpm, pause_ms, af_s) = match self {
            Self::Syncope => (160, 200, 3000, 600),
            Self::Palpitations => (140, 200, 3000, 120),
            Self::Stroke => (170, 220, 4500, 30),
            Self::AfManagement => (180, 230, 5000, 360),
        };
        Settings {
            brady_bpm: 40,
            vt_bpm,
            fvt_bpm,
            pause_ms: Some(pause_ms),
            af_s: Some(af_s),
            // Pauses and AF are detected in no other mode.
            sensing: SensingMode::Continuous,
            ..settings
        }
    }

    /// The preset whose limits these are, if any.
    pub fn matching(settings: Settings) -> Option<Self> {
        Self::ALL.into_iter().find(|preset| preset.applied_to(settings) == settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_is_legal_and_can_be_told_from_the_others() {
        for preset in Preset::ALL {
            let settings = preset.applied_to(Settings::default());
            assert_eq!((settings.validate(), Preset::matching(settings)), (Ok(()), Some(preset)));
        }
    }
}
