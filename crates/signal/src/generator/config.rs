//! What can be set, and its legal ranges.

use core::{fmt, ops::RangeInclusive, str::FromStr};

/// What the heart is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rhythm {
    /// Adult sinus rhythm, at any rate.
    #[default]
    Sinus,
    /// Monomorphic ventricular tachycardia, with wide complexes.
    Vt,
    /// Ventricular fibrillation. It has no beats; the rate is that of its waves.
    Vf,
    /// Atrial fibrillation. The rate is the mean ventricular rate.
    Af,
    /// Sinus rhythm in which about one beat in ten is premature and ventricular.
    Pvcs,
    /// Sinus rhythm in which about one beat in ten is premature and atrial.
    Pacs,
    /// Every other beat is premature and ventricular.
    Bigeminy,
    /// Sinus rhythm that stops for about 4 s after every 40 to 50 s.
    Pauses,
    /// No activity but noise.
    Asystole,
}

impl Rhythm {
    /// Every rhythm, in menu order.
    pub const ALL: [Self; 9] = [
        Self::Sinus,
        Self::Vt,
        Self::Vf,
        Self::Af,
        Self::Pvcs,
        Self::Pacs,
        Self::Bigeminy,
        Self::Pauses,
        Self::Asystole,
    ];

    const fn describe(self) -> (&'static str, &'static str, f32) {
        match self {
            Self::Sinus => ("sinus", "Sinus rhythm", 72.0),
            Self::Vt => ("vt", "Ventricular tachycardia", 180.0),
            Self::Vf => ("vf", "Ventricular fibrillation", 300.0),
            Self::Af => ("af", "Atrial fibrillation", 95.0),
            Self::Pvcs => ("pvcs", "Premature ventricular beats", 72.0),
            Self::Pacs => ("pacs", "Premature atrial beats", 72.0),
            Self::Bigeminy => ("bigeminy", "Ventricular bigeminy", 76.0),
            Self::Pauses => ("pauses", "Sinus pauses", 64.0),
            Self::Asystole => ("asystole", "Asystole", 72.0),
        }
    }

    /// The name on the command line, which [`FromStr`] reads back.
    pub const fn name(self) -> &'static str {
        self.describe().0
    }

    /// The name for people.
    pub const fn label(self) -> &'static str {
        self.describe().1
    }

    /// A rate at which this rhythm is often seen. Always legal, though asystole ignores it.
    pub const fn typical_bpm(self) -> f32 {
        self.describe().2
    }
}

impl FromStr for Rhythm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let named = |rhythm: &Self| rhythm.name().eq_ignore_ascii_case(name.trim());
        Self::ALL.into_iter().find(named).ok_or(Error::UnknownRhythm)
    }
}

impl fmt::Display for Rhythm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The generator's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    /// What the heart is doing.
    pub rhythm: Rhythm,
    /// The mean rate; with premature beats or pauses, that of the sinus rhythm beneath them.
    pub rate_bpm: f32,
    /// Lead II peak to peak, of the rhythm's usual beat and before noise.
    pub amplitude_mv: f32,
    /// Muscle noise and baseline wander in lead II, as RMS.
    pub noise_mv: f32,
    /// How far the sinus rate swings about its mean: 0 is a metronome, 1 an adult at rest.
    pub variability: f32,
}

impl Default for Config {
    fn default() -> Self {
        Self::typical(Rhythm::Sinus)
    }
}

impl Config {
    /// Legal values of `rate_bpm`.
    pub const RATE_BPM: RangeInclusive<f32> = 20.0..=300.0;
    /// Legal values of `amplitude_mv`.
    pub const AMPLITUDE_MV: RangeInclusive<f32> = 0.05..=60.0;
    /// Legal values of `noise_mv`.
    pub const NOISE_MV: RangeInclusive<f32> = 0.0..=5.0;
    /// Legal values of `variability`.
    pub const VARIABILITY: RangeInclusive<f32> = 0.0..=3.0;

    /// A rhythm at its typical rate and 1 mV, with slight noise.
    pub const fn typical(rhythm: Rhythm) -> Self {
        let rate_bpm = rhythm.typical_bpm();
        Self { rhythm, rate_bpm, amplitude_mv: 1.0, noise_mv: 0.008, variability: 1.0 }
    }

    /// Refuses the first setting that is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        let check = |value, range: RangeInclusive<f32>, error| {
            if range.contains(&value) { Ok(()) } else { Err(error) }
        };
        check(self.rate_bpm, Self::RATE_BPM, Error::Rate)?;
        check(self.amplitude_mv, Self::AMPLITUDE_MV, Error::Amplitude)?;
        check(self.noise_mv, Self::NOISE_MV, Error::Noise)?;
        check(self.variability, Self::VARIABILITY, Error::Variability)
    }

    pub(super) fn clamped(self) -> Self {
        // Unlike `clamp`, this also replaces a NaN.
        let limit =
            |value: f32, range: RangeInclusive<f32>| value.max(*range.start()).min(*range.end());
        Self {
            rhythm: self.rhythm,
            rate_bpm: limit(self.rate_bpm, Self::RATE_BPM),
            amplitude_mv: limit(self.amplitude_mv, Self::AMPLITUDE_MV),
            noise_mv: limit(self.noise_mv, Self::NOISE_MV),
            variability: limit(self.variability, Self::VARIABILITY),
        }
    }

    pub(super) fn interval_s(&self) -> f32 {
        60.0 / self.rate_bpm
    }
}

/// A setting that was refused. Its message gives the legal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// Outside [`Config::RATE_BPM`].
    Rate,
    /// Outside [`Config::AMPLITUDE_MV`].
    Amplitude,
    /// Outside [`Config::NOISE_MV`].
    Noise,
    /// Outside [`Config::VARIABILITY`].
    Variability,
    /// Not the name of any [`Rhythm`].
    UnknownRhythm,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (setting, range, unit) = match self {
            Self::Rate => ("rate", Config::RATE_BPM, " bpm"),
            Self::Amplitude => ("amplitude", Config::AMPLITUDE_MV, " mV"),
            Self::Noise => ("noise", Config::NOISE_MV, " mV"),
            Self::Variability => ("variability", Config::VARIABILITY, ""),
            Self::UnknownRhythm => {
                let [first, others @ ..] = Rhythm::ALL;
                write!(f, "the rhythm must be one of {first}")?;
                return others.iter().try_for_each(|rhythm| write!(f, ", {rhythm}"));
            }
        };
        write!(f, "the {setting} must be from {} to {}{unit}", range.start(), range.end())
    }
}

impl core::error::Error for Error {}
