//! The `.hea` file: a record line, then a line for each signal or segment.

use std::str::FromStr;

use jiff::civil::{Date, Time};

use crate::{
    Annotation, Channel, DateOrder, Error, Samples, Scale, Start, encoding, error::excerpt,
    files::Input, limits, marks, text,
};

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
    /// In a multi-segment record, these take the place of `signals`.
    pub segments: Vec<Segment>,
    /// The comments that hold marks.
    pub marks: Vec<Annotation>,
}

/// Stands for a file name where nothing was recorded.
pub(super) const NO_FILE: &str = "~";

pub(super) struct Segment {
    pub record: String,
    pub frames: u64,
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
    pub first_value: i32,
    pub checksum: Option<i16>,
    pub label: String,
}

impl Header {
    pub fn read(mut input: Input) -> Result<Self, Error> {
        let text = encoding::decode_file(&input.read_all(limits::MAX_HEADER_BYTES)?);
        Self::parse(&input.name, &text).map_err(|reason| Error::damaged(&input.name, reason))
    }

    /// The signal files and segment headers that this header names.
    pub fn companions(&self) -> impl Iterator<Item = String> {
        let signal_files = self.signals.iter().map(|signal| signal.file.clone());
        signal_files.chain(self.segments.iter().map(Segment::header_file))
    }

    fn parse(file: &str, text: &str) -> Result<Self, String> {
        let mut lines = lines(text);
        let mut fields = lines.next().ok_or("it has no record line")?.split_whitespace();
        let segment_count =
            optional(split(fields.next().unwrap_or_default(), '/').1, "number of segments")?;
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
        let rest: Vec<_> = fields.collect();
        let (frames, start) = match rest[..] {
            // Some programs leave out the length, and write the start in its place.
            [first, ..] if is_date_or_time(first) => {
                (None, text::parse_start(&rest.join(" "), DateOrder::DayFirst))
            }
            _ => {
                let date = rest.get(2).and_then(|field| date(field));
                let start =
                    rest.get(1).and_then(|field| time(field)).map(|time| Start { time, date });
                (optional(rest.first().copied(), "number of samples")?.filter(|&it| it > 0), start)
            }
        };

        let (mut signals, mut segments) = (Vec::new(), Vec::new());
        let expected = segment_count.unwrap_or(count);
        for (index, line) in lines.take(expected).enumerate() {
            match segment_count {
                Some(_) => segments.push(Segment::parse(line)?),
                None => signals.push(Signal::parse(index, line)?),
            }
        }
        let found = signals.len() + segments.len();
        if found < expected {
            return Err(format!("it describes {found} of its {expected} signals or segments"));
        }
        let comments =
            text.lines().filter_map(|line| line.strip_prefix("# ")?.strip_prefix(marks::NOTE));
        let marks = comments.filter(|mark| marks::is_mark(mark)).map(marks::note).collect();
        Ok(Self { file: file.into(), frame_rate_hz, frames, start, signals, segments, marks })
    }
}

/// Whether `text` starts as a header does, and not as a table of numbers or its title.
pub(crate) fn is_header(text: &str) -> bool {
    let mut lines = lines(text).map(|line| line.split_whitespace().collect::<Vec<_>>());
    let record_line = lines.next().unwrap_or_default();
    let [record, count, ..] = record_line[..] else { return false };
    let is_count = |field: &str| field.parse::<u64>().is_ok();
    let Some(next) = lines.next() else { return count == "0" };
    let [file, field, ..] = next[..] else { return false };
    let format = field.split(['x', ':', '+']).next().unwrap_or_default();
    let is_file = |file: &str| {
        file == NO_FILE
            || file.contains('.')
                && file.contains(char::is_alphabetic)
                && file.parse::<f64>().is_err()
    };
    let has_segments = record.split_once('/').is_some_and(|(_, segments)| is_count(segments));
    is_count(count) && is_count(format) && (has_segments || is_file(file))
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r'])
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl Segment {
    fn parse(line: &str) -> Result<Self, String> {
        let mut fields = line.split_whitespace();
        let record = fields.next().unwrap_or_default().into();
        Ok(Self {
            record,
            frames: number(fields.next().unwrap_or_default(), "length of a segment")?,
        })
    }

    pub fn header_file(&self) -> String {
        format!("{}.hea", self.record)
    }
}

impl Signal {
    pub fn channel(&self, frame_rate_hz: f64, samples: Samples) -> Channel {
        let rate_hz = frame_rate_hz * f64::from(self.samples_per_frame);
        Channel {
            label: self.label.clone(),
            unit: self.unit.clone(),
            rate_hz,
            scale: self.scale,
            samples,
        }
    }

    /// Parses `file format[xN][:skew][+offset] gain[(baseline)][/unit] bits zero first sum block label`.
    fn parse(index: usize, line: &str) -> Result<Self, String> {
        let mut fields = line.split_whitespace();
        let file = fields.next().unwrap_or_default().into();
        let (format, byte_offset) = split(fields.next().unwrap_or_default(), '+');
        let (format, skew) = split(format, ':');
        let (format, samples_per_frame) = split(format, 'x');
        let (gain, unit) = split(fields.next().unwrap_or("0"), '/');
        let (gain, baseline) = split(gain, '(');
        let adc_zero = optional::<i32>(fields.nth(1), "ADC zero")?.unwrap_or(0);
        let first_value = optional(fields.next(), "first value")?.unwrap_or(adc_zero);
        // Programs that compute no checksum write 0.
        let checksum = optional::<i64>(fields.next(), "checksum")?.filter(|&sum| sum != 0);
        let label = fields.skip(1).collect::<Vec<_>>().join(" ");

        let gain = Some(number(gain, "gain")?).filter(|&gain| gain != 0.0).unwrap_or(DEFAULT_GAIN);
        let baseline = optional(baseline.map(|text| text.trim_end_matches(')')), "baseline")?;
        let scale = Scale::checked(gain, baseline.unwrap_or(adc_zero.into()));
        Ok(Self {
            file,
            format: number(format, "signal format")?,
            samples_per_frame: optional(samples_per_frame, "number of samples a frame")?
                .unwrap_or(1)
                .max(1),
            skew: optional(skew, "skew")?.unwrap_or(0),
            byte_offset: optional(byte_offset, "byte offset")?.unwrap_or(0),
            scale: scale
                .ok_or_else(|| format!("signal {index} has an impossible gain or baseline"))?,
            first_value,
            checksum: checksum.map(|sum| sum as i16),
            unit: unit.unwrap_or(DEFAULT_UNIT).into(),
            label: if label.is_empty() { format!("Signal {index}") } else { label },
        })
    }
}

fn split(field: &str, mark: char) -> (&str, Option<&str>) {
    field.split_once(mark).map_or((field, None), |(before, after)| (before, Some(after)))
}

fn number<T: FromStr>(field: &str, what: &str) -> Result<T, String> {
    field.parse().map_err(|_| format!("{} is no {what}", excerpt(field)))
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

/// Parses `day/month/year`, unless the year has lost digits.
fn date(field: &str) -> Option<Date> {
    Date::strptime("%d/%m/%Y", field).ok().filter(|date| date.year() >= 1800)
}

fn is_date_or_time(field: &str) -> bool {
    field.contains(':') || field.split(['-', '/', '.']).filter(|part| !part.is_empty()).count() == 3
}
