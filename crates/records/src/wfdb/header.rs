//! The `.hea` file: a record line, then a line for each signal.

use std::str::FromStr;

use jiff::civil::{Date, Time};

use crate::{Error, Scale, Start, files::Input, limits};

/// What the format prescribes where a header is silent.
const DEFAULT_RATE_HZ: f64 = 250.0;
const DEFAULT_GAIN: f64 = 200.0;
const DEFAULT_UNIT: &str = "mV";

pub(super) struct Header {
    pub file: String,
    pub frame_rate_hz: f64,
    /// The record's length, if stated.
    pub frames: Option<u64>,
    pub start: Option<Start>,
    pub signals: Vec<Signal>,
}

pub(super) struct Signal {
    pub file: String,
    pub format: u16,
    pub samples_per_frame: u16,
    /// Frames of this signal that precede the record's start.
    pub skew: u64,
    pub byte_offset: u64,
    pub scale: Scale,
    pub unit: String,
    pub label: String,
}

impl Header {
    pub fn read(mut input: Input) -> Result<Self, Error> {
        let bytes = input.read_all(limits::MAX_HEADER_BYTES)?;
        Self::parse(&input.name, &String::from_utf8_lossy(&bytes))
            .map_err(|reason| Error::damaged(&input.name, reason))
    }

    fn parse(file: &str, text: &str) -> Result<Self, String> {
        let mut lines = text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'));
        let mut fields = lines.next().ok_or("it has no record line")?.split_whitespace().skip(1);
        let count: usize = number(fields.next().unwrap_or_default(), "number of signals")?;
        if count > limits::MAX_CHANNELS {
            return Err(format!(
                "it claims {count} signals, and the limit is {}",
                limits::MAX_CHANNELS
            ));
        }
        let frame_rate_hz = fields
            .next()
            .map_or(Ok(DEFAULT_RATE_HZ), |field| number(split(field, '/').0, "sampling rate"))?;
        if !limits::RATE_HZ.contains(&frame_rate_hz) {
            return Err(format!("{frame_rate_hz} Hz is no sampling rate"));
        }
        let frames = optional(fields.next(), "number of samples")?.filter(|&frames| frames > 0);
        let start = fields
            .next()
            .and_then(time)
            .map(|time| Start { time, date: fields.next().and_then(date) });

        let signals =
            lines.take(count).enumerate().map(Signal::parse).collect::<Result<Vec<_>, _>>()?;
        if signals.len() < count {
            return Err(format!("it describes {} of its {count} signals", signals.len()));
        }
        Ok(Self { file: file.into(), frame_rate_hz, frames, start, signals })
    }
}

impl Signal {
    /// Parses `file format[xN][:skew][+offset] gain[(baseline)][/unit] bits zero first sum block label`.
    fn parse((index, line): (usize, &str)) -> Result<Self, String> {
        let mut fields = line.split_whitespace();
        let file = fields.next().unwrap_or_default().into();
        let (format, byte_offset) = split(fields.next().unwrap_or_default(), '+');
        let (format, skew) = split(format, ':');
        let (format, samples_per_frame) = split(format, 'x');
        let (gain, unit) = split(fields.next().unwrap_or("0"), '/');
        let (gain, baseline) = split(gain, '(');
        let adc_zero = optional::<i64>(fields.nth(1), "ADC zero")?;
        let label = fields.skip(3).collect::<Vec<_>>().join(" ");

        let gain = match number::<f64>(gain, "gain")? {
            0.0 => DEFAULT_GAIN,
            gain if (1e-20..1e20).contains(&gain.abs()) => gain,
            gain => return Err(format!("{gain:e} is no gain")),
        };
        let baseline = optional(baseline.map(|text| text.trim_end_matches(')')), "baseline")?;
        Ok(Self {
            file,
            format: number(format, "signal format")?,
            samples_per_frame: optional(samples_per_frame, "number of samples a frame")?
                .unwrap_or(1)
                .max(1),
            skew: optional(skew, "skew")?.unwrap_or(0),
            byte_offset: optional(byte_offset, "byte offset")?.unwrap_or(0),
            scale: Scale { gain, baseline: baseline.or(adc_zero).unwrap_or(0) as f64 },
            unit: unit.unwrap_or(DEFAULT_UNIT).into(),
            label: if label.is_empty() { format!("Signal {index}") } else { label },
        })
    }
}

fn split(field: &str, mark: char) -> (&str, Option<&str>) {
    field.split_once(mark).map_or((field, None), |(before, after)| (before, Some(after)))
}

fn number<T: FromStr>(field: &str, what: &str) -> Result<T, String> {
    field
        .parse()
        .map_err(|_| format!("{:?} is no {what}", field.chars().take(24).collect::<String>()))
}

fn optional<T: FromStr>(field: Option<&str>, what: &str) -> Result<Option<T>, String> {
    field.map(|field| number(field, what)).transpose()
}

/// Parses `[[hours:]minutes:]seconds[.fraction]`.
fn time(field: &str) -> Option<Time> {
    let mut parts = field.rsplit(':');
    let seconds: f64 = parts.next()?.parse().ok()?;
    let mut whole = || parts.next().map_or(Some(0), |part| part.parse().ok());
    let (minute, hour) = (whole()?, whole()?);
    Time::new(hour, minute, seconds as i8, (seconds.fract() * 1e6).round() as i32 * 1000).ok()
}

/// Parses `day/month/year`.
fn date(field: &str) -> Option<Date> {
    Date::strptime("%d/%m/%Y", field).ok()
}
