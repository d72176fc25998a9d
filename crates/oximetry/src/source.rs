//! Which channels of a recording hold the pulse, and which way up.

use std::ops::Range;

use latido_records::Channel;
use latido_signal::oximetry::{LowPass, RATE_HZ, Sample, absorbance_percent};
use serde::{Deserialize, Serialize};

use crate::median;

const RED: &[&str] = &["red", "rojo", "rot", "660", "660nm"];
const INFRARED: &[&str] = &["ir", "infra", "infrared", "infrarrojo", "nir", "880", "940", "940nm"];
const PLETH: &[&str] = &["pleth", "plethysmogram", "plethysmograph", "ppg", "bvp", "pulsewave"];
const SPO2: &[&str] = &["spo2", "sao2", "osat", "oxygen"];
const PULSE: &[&str] = &["pulse", "pr"];
const PERFUSION: &[&str] = &["perfusion", "pi"];
/// Words of a channel that is about one of those, and is not it.
const ASIDES: &[&str] = &["ambient", "amb", "status", "quality", "current", "gain", "flag"];

/// Slower numbers would miss a desaturation.
const LEAST_NUMBERS_HZ: f64 = 0.1;
/// Samples read at a time.
const CHUNK: usize = 4096;
/// Polarity is judged on this many stretches of this length.
const LOOKS: usize = 40;
const LOOK_S: f64 = 4.0;
/// How lopsided the slopes must be to overrule a channel's label.
const CLEAR_SKEW: f32 = 0.3;

/// Why a recording's pulse cannot be analysed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// No label names a pulse wave.
    #[error("No channel is labelled as a pleth, or as red and infrared.")]
    NoPulse,
    /// There are too few samples a second: this many, where that many are needed.
    #[error("A pulse sampled at {0} Hz cannot be analysed. Use a recording of {1} Hz or more.")]
    Rate(f64, f64),
    /// The two wavelengths cannot be paired.
    #[error("Red and infrared have different sampling rates. Analyse one of them alone.")]
    UnequalRates,
}

/// What a [`Source`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Red and infrared light.
    RedAndInfrared,
    /// Light of one wavelength.
    OneLight,
    /// A wave with no DC level.
    Pleth,
    /// An oximeter's own numbers, with no wave.
    Numbers,
}

/// The channels that hold the pulse. Clones share their samples.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub(crate) kind: Kind,
    /// Red before infrared; or SpO2 before the other numbers.
    pub(crate) channels: Vec<Channel>,
    /// Light that rises in systole, or a pleth that falls.
    is_flipped: bool,
}

impl Source {
    /// By their labels: red and infrared, else a pleth, else one wavelength, else SpO2 numbers.
    pub fn find(channels: &[Channel]) -> Result<Self, Error> {
        let red = channels.iter().find(|c| is_named(c, RED) && !is_named(c, INFRARED));
        let infrared = channels.iter().find(|channel| is_named(channel, INFRARED));
        if let Some((red, infrared)) = red.zip(infrared) {
            return Self::pair(red, infrared);
        }
        let named = |words| channels.iter().find(|channel| is_named(channel, words));
        if let Some(channel) = named(PLETH).or(infrared).or(red) {
            return Self::single(channel);
        }
        let spo2 = named(SPO2).ok_or(Error::NoPulse)?;
        if spo2.rate_hz < LEAST_NUMBERS_HZ {
            return Err(Error::Rate(spo2.rate_hz, LEAST_NUMBERS_HZ));
        }
        let numbers = [Some(spo2), named(PULSE), named(PERFUSION)];
        let channels = numbers.into_iter().flatten().cloned().collect();
        Ok(Self { kind: Kind::Numbers, channels, is_flipped: false })
    }

    /// As [`Self::find`], but a lone channel that could be anything is taken for a pleth.
    pub fn assume(channels: &[Channel]) -> Result<Self, Error> {
        match (Self::find(channels), channels) {
            (Err(Error::NoPulse), [only]) if only.is_nameless() => Self::single(only),
            (found, _) => found,
        }
    }

    /// Two wavelengths. Without their DC level they give no SpO2, and infrared is taken alone.
    pub fn pair(red: &Channel, infrared: &Channel) -> Result<Self, Error> {
        if (red.rate_hz / infrared.rate_hz - 1.0).abs() > 1e-9 {
            return Err(Error::UnequalRates);
        }
        if !has_level(red) || !has_level(infrared) {
            return Self::wave(Kind::Pleth, vec![infrared.clone()]);
        }
        Self::wave(Kind::RedAndInfrared, vec![red.clone(), infrared.clone()])
    }

    /// One wave, whatever its label.
    pub fn single(channel: &Channel) -> Result<Self, Error> {
        let is_light =
            (is_named(channel, RED) || is_named(channel, INFRARED)) && has_level(channel);
        Self::wave(if is_light { Kind::OneLight } else { Kind::Pleth }, vec![channel.clone()])
    }

    fn wave(kind: Kind, channels: Vec<Channel>) -> Result<Self, Error> {
        let mut source = Self { kind, channels, is_flipped: false };
        if !RATE_HZ.contains(&source.rate_hz()) {
            return Err(Error::Rate(source.main().rate_hz, *RATE_HZ.start()));
        }
        // A pulse rises faster than it falls.
        let step_s = (source.duration_s() / LOOKS as f64).max(LOOK_S);
        let skews = (0..LOOKS).map(|look| look as f64 * step_s).map(|start_s| {
            let (volume, rate_hz) = source.volume(start_s..start_s + LOOK_S);
            slope_skew(&volume, (0.04 * rate_hz).ceil() as usize)
        });
        source.is_flipped = median(skews).is_some_and(|skew| skew < -CLEAR_SKEW);
        Ok(source)
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The channels that are used.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// Whether amplitudes are shares of the light, and not in a pleth's own unit.
    pub fn is_light(&self) -> bool {
        matches!(self.kind, Kind::RedAndInfrared | Kind::OneLight)
    }

    /// The time that it spans.
    pub fn duration_s(&self) -> f64 {
        self.main().duration_s()
    }

    /// Each channel over `span_s`, filtered and rising in systole, and their rate. Light is given
    /// as absorbance in percent. There are none for [`Kind::Numbers`].
    pub fn waves(&self, span_s: Range<f64>) -> (Vec<Vec<f32>>, f64) {
        let rate_hz = self.rate_hz();
        let Some(mut filter) = LowPass::new(rate_hz).filter(|_| self.kind != Kind::Numbers) else {
            return (Vec::new(), rate_hz);
        };
        let mut waves = vec![Vec::new(); self.channels.len()];
        let [start, end] = [span_s.start, span_s.end].map(|t_s| (t_s * rate_hz).round() as usize);
        self.read(start..end, |values| {
            let point = filter.push(values).into_iter().flatten();
            for (wave, value) in waves.iter_mut().rev().zip(point.rev()) {
                wave.push(self.to_volume(self.upright(value)));
            }
        });
        (waves, filter.output_hz())
    }

    /// The last of [`Self::waves`], which the beats are found in.
    pub(crate) fn volume(&self, span_s: Range<f64>) -> (Vec<f32>, f64) {
        let (mut waves, rate_hz) = self.waves(span_s);
        (waves.pop().unwrap_or_default(), rate_hz)
    }

    /// The rate of the samples that the meter is given.
    pub(crate) fn rate_hz(&self) -> f64 {
        self.main().rate_hz / self.stride() as f64
    }

    /// Gives every sample to `take`, the right way up.
    pub(crate) fn play(&self, mut take: impl FnMut(Sample)) {
        self.read(0..usize::MAX, |values| {
            let [red, main] = values.map(|value| self.upright(value));
            take(match self.kind {
                Kind::RedAndInfrared => Sample::Light { red: Some(red), infrared: main },
                Kind::OneLight => Sample::Light { red: None, infrared: main },
                Kind::Pleth | Kind::Numbers => Sample::Pleth(main),
            });
        });
    }

    /// From an upright sample to blood volume.
    pub(crate) fn to_volume(&self, value: f32) -> f32 {
        if self.kind == Kind::Pleth { value } else { absorbance_percent(value) }
    }

    /// The channel of [`Kind::Numbers`] for SpO2, pulse and perfusion.
    pub(crate) fn numbers(&self) -> [Option<&Channel>; 3] {
        [SPO2, PULSE, PERFUSION].map(|words| self.channels.iter().find(|c| is_named(c, words)))
    }

    fn upright(&self, value: f32) -> f32 {
        match (self.is_flipped, self.kind) {
            (false, _) => value,
            (true, Kind::Pleth) => -value,
            // This turns absorbance over, and keeps its size.
            (true, _) => value.recip(),
        }
    }

    fn main(&self) -> &Channel {
        &self.channels[usize::from(self.kind == Kind::RedAndInfrared)]
    }

    /// A wave too fast for the meter is averaged over this many samples.
    fn stride(&self) -> usize {
        ((self.main().rate_hz / RATE_HZ.end()).ceil() as usize).clamp(1, CHUNK)
    }

    fn read(&self, range: Range<usize>, mut take: impl FnMut([f32; 2])) {
        let stride = self.stride();
        let end = range.end.min(self.main().len() / stride);
        let [mut red, mut main] = [[f32::NAN; CHUNK]; 2];
        for first in (range.start..end).step_by(CHUNK / stride) {
            let len = (end - first).min(CHUNK / stride) * stride;
            self.main().fill_millivolts(first * stride, &mut main[..len]);
            if self.kind == Kind::RedAndInfrared {
                self.channels[0].fill_millivolts(first * stride, &mut red[..len]);
            }
            let mean = |values: &[f32]| match values {
                [only] => *only,
                _ => values.iter().sum::<f32>() / stride as f32,
            };
            for (red, main) in red[..len].chunks(stride).zip(main.chunks(stride)) {
                take([mean(red), mean(main)]);
            }
        }
    }
}

fn is_named(channel: &Channel, names: &[&str]) -> bool {
    let label = channel.label.to_lowercase().replace('₂', "2");
    let words = || label.split(|c: char| !c.is_alphanumeric());
    let is_listed = |word: &str| {
        names.contains(&word)
            || names.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit()))
    };
    !channel.is_empty() && words().any(is_listed) && !words().any(|word| ASIDES.contains(&word))
}

/// Light is never negative, but for a little noise in the dark.
fn has_level(channel: &Channel) -> bool {
    // An odd step, which no steady rhythm is likely to share.
    let step = (channel.len() / 1000) | 1;
    let probes = (0..channel.len()).step_by(step).filter_map(|index| channel.physical(index));
    let (count, negative) = probes.fold((0, 0), |(n, neg), v| (n + 1, neg + usize::from(v < 0.0)));
    negative * 4 <= count
}

fn slope_skew(volume: &[f32], lag: usize) -> f32 {
    let later = volume.get(lag..).unwrap_or_default();
    let slopes =
        || volume.iter().zip(later).map(|(a, b)| f64::from(b - a)).filter(|s| s.is_finite());
    let count = slopes().count() as f64;
    let mean = slopes().sum::<f64>() / count;
    let moment = |power| slopes().map(|slope| (slope - mean).powi(power)).sum::<f64>() / count;
    (moment(3) / moment(2).powf(1.5)) as f32
}
