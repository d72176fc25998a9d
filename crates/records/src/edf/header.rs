//! The header: 256 bytes about the file, then 256 for each signal, all as padded text.

use jiff::civil::{Date, Time};

use super::{marks, patient};
use crate::{
    Annotation, Error, Patient, Scale, Start, encoding::decode_field, error::excerpt, files::Input,
    limits,
};

/// The size of the part about the file, and of the part about each signal.
pub(super) const BLOCK_BYTES: usize = 256;
pub(super) const FILE_FIELDS: [usize; 10] = [8, 80, 80, 8, 8, 8, 44, 8, 8, 4];
pub(super) const SIGNAL_FIELDS: [usize; 10] = [16, 80, 8, 8, 8, 8, 8, 80, 8, 32];
pub(super) const ANNOTATIONS_LABEL: &str = "EDF Annotations";

pub(super) struct Header {
    pub sample_bytes: usize,
    /// Whether pauses may lie between records, as in EDF+D.
    pub discontinuous: bool,
    pub start: Option<Start>,
    pub patient: Option<Patient>,
    pub marks: Vec<Annotation>,
    /// How many data records follow, unless the recorder never came to say.
    pub records: Option<u64>,
    pub record_s: f64,
    pub signals: Vec<Signal>,
}

pub(super) struct Signal {
    pub label: String,
    pub unit: String,
    /// `None` where the ranges in the header make no sense.
    pub scale: Option<Scale>,
    pub samples_per_record: u64,
}

/// Whether a file that starts with `head` is of this family.
pub(crate) fn is_header(head: &[u8]) -> bool {
    let is_edf = head.first() == Some(&b'0')
        && head.get(1..8).is_some_and(|pad| pad.iter().all(|b| b" \0".contains(b)));
    (is_edf || has_sound_fields(head))
        && !head.iter().take(BLOCK_BYTES).any(|b| b"\r\n".contains(b))
        || head.starts_with(b"\xffBIOSEMI")
}

/// Whether the sizes agree, whatever the version field says.
fn has_sound_fields(head: &[u8]) -> bool {
    let Some(block) = head.get(..BLOCK_BYTES) else { return false };
    let [.., header_bytes, _, records, record_s, count] = fields(block, FILE_FIELDS, 0, 1);
    let blocks = number(&count).filter(|&count| count >= 1.0).map(|count| count + 1.0);
    blocks.is_some_and(|blocks| number(&header_bytes) == Some(blocks * BLOCK_BYTES as f64))
        && number(&records).and(number(&record_s)).is_some()
}

impl Header {
    /// Reads the header, and leaves `input` at the first data record.
    pub fn read(input: &mut Input) -> Result<Self, Error> {
        let file = input.name.clone();
        let damaged = |reason: String| Error::damaged(&file, reason);
        let mut head = |len: usize| match input.head(len as u64)? {
            head if head.len() == len => Ok(head),
            _ => Err(Error::damaged(&file, "it ends inside its header")),
        };
        let bytes = head(BLOCK_BYTES)?;
        // The stated size of the header is often wrong, and follows from the number of signals.
        let [_, whose, recording, date, time, _, reserved, records, record_s, count] =
            fields(&bytes, FILE_FIELDS, 0, 1);
        let count = whole_number(&count, "number of signals").map_err(damaged)? as usize;
        limits::check_channels(&file, count)?;

        let bytes = head(BLOCK_BYTES * (count + 1))?;
        let signal =
            |index| Signal::parse(fields(&bytes[BLOCK_BYTES..], SIGNAL_FIELDS, index, count));
        let record_s = number(&record_s)
            .ok_or_else(|| damaged(format!("{} is no duration of a record", excerpt(&record_s))))?;
        Ok(Self {
            sample_bytes: if bytes[0] == 0xff || bytes[1..].starts_with(b"BIOSEMI") {
                3
            } else {
                2
            },
            discontinuous: reserved.get(3..5) == Some("+D"),
            start: start(&recording, &date, &time),
            patient: patient::parse(&whose),
            marks: marks::found_in([&whose, &recording]),
            records: whole_number(&records, "number of records")
                .ok()
                .filter(|&records| records > 0)
                .map(u64::from),
            record_s,
            signals: (0..count).map(signal).collect::<Result<_, _>>().map_err(damaged)?,
        })
    }

    pub fn len(&self) -> u64 {
        (BLOCK_BYTES * (self.signals.len() + 1)) as u64
    }
}

impl Signal {
    fn parse(fields: [String; 10]) -> Result<Self, String> {
        let [label, _, unit, physical_min, physical_max, digital_min, digital_max, _, samples, _] =
            fields;
        let scale = || {
            let (physical, digital) = (number(&physical_min)?, number(&digital_min)?);
            let gain = (number(&digital_max)? - digital) / (number(&physical_max)? - physical);
            let baseline = digital - physical * gain;
            // Take out the error of the division, so that round numbers stay round.
            let tidy = |value: f64| {
                if (value - value.round()).abs() < 1e-10 * value.abs().max(1.0) {
                    value.round()
                } else {
                    value
                }
            };
            Scale::checked(if gain.abs() < 1.0 { gain } else { tidy(gain) }, tidy(baseline))
        };
        Ok(Self {
            scale: scale(),
            samples_per_record: whole_number(&samples, "number of samples")?.into(),
            label,
            unit,
        })
    }

    pub fn holds_annotations(&self) -> bool {
        is_annotations_label(&self.label)
    }
}

pub(super) fn is_annotations_label(label: &str) -> bool {
    [ANNOTATIONS_LABEL, "BDF Annotations"].iter().any(|name| name.eq_ignore_ascii_case(label))
}

/// The fields of entry `index`, where each field is stored for all `count` entries in turn.
fn fields(bytes: &[u8], widths: [usize; 10], index: usize, count: usize) -> [String; 10] {
    let mut offset = 0;
    widths.map(|width| {
        let field = &bytes[offset + index * width..][..width];
        offset += count * width;
        // Some recorders end a field as a C string, and leave rubbish after it.
        decode_field(field.split(|&byte| byte == 0).next().unwrap_or_default())
    })
}

fn number(field: &str) -> Option<f64> {
    field.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

fn whole_number(field: &str, what: &str) -> Result<u32, String> {
    let whole = number(field).filter(|&value| value == f64::from(value as u32));
    whole.map(|value| value as u32).ok_or_else(|| format!("{} is no {what}", excerpt(field)))
}

/// EDF+ repeats the date in `recording`, with its century, or as `X` where it is unknown.
fn start(recording: &str, date: &str, time: &str) -> Option<Start> {
    let triple = |field: &str| {
        let mut parts =
            field.split(['.', ':', '-', '/']).map(|part| part.trim().parse::<i8>().ok());
        Some([parts.next()??, parts.next()??, parts.next()??])
    };
    let short_date = || {
        let [day, month, year] = triple(date)?;
        Date::new(i16::from(year) + if year < 85 { 2000 } else { 1900 }, month, day).ok()
    };
    let date = match recording.strip_prefix("Startdate ").and_then(|rest| rest.split(' ').next()) {
        Some("X") => None,
        long => long.and_then(|long| Date::strptime("%d-%b-%Y", long).ok()).or_else(short_date),
    };
    let [hour, minute, second] = triple(time)?;
    let time = Time::new(hour, minute, second, 0).ok()?;
    // Midnight of no day is how a file says that it does not know.
    (date.is_some() || time != Time::MIN).then_some(Start { date, time })
}
