//! The formats of ECG carts, Holter systems and handheld recorders. Each module is one
//! [`Reader`](crate::reader::Reader), and this one has what they share.

pub(crate) mod aecg;
pub(crate) mod atc;
mod bytes;
pub(crate) mod ishne;
pub(crate) mod mfer;
pub(crate) mod muse;
pub(crate) mod scp;
pub(crate) mod sierra;
pub(crate) mod xml;

use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD};
use jiff::civil::{Date, Time};

use crate::{
    Channel, Details, Device, Document, Error, MakersReport, Patient, Recording, Samples, Scale,
    Sex, limits,
};

/// A lead in mV, whose samples are steps of `step_nv`.
fn lead(
    file: &str,
    label: &str,
    rate_hz: f64,
    step_nv: f64,
    samples: Samples,
) -> Result<Channel, Error> {
    if !limits::RATE_HZ.contains(&rate_hz) {
        return Err(Error::damaged(file, format!("it gives {label} a rate of {rate_hz} Hz")));
    }
    let scale = Scale::checked(1e6 / step_nv, 0.0)
        .ok_or_else(|| Error::damaged(file, format!("it gives {label} no usable scale")))?;
    Ok(Channel { label: label.into(), unit: "mV".into(), rate_hz, scale, samples })
}

/// Checks the limits, and joins the recording with what its maker said.
fn finish(
    file: &str,
    recording: Recording,
    makers_report: MakersReport,
) -> Result<Document, Error> {
    limits::check_channels(file, recording.channels.len())?;
    if recording.channels.iter().all(Channel::is_empty) {
        return Err(Error::Empty { file: file.into() });
    }
    Ok(Document::new(recording, Details { makers_report, ..Details::default() }))
}

/// The lead of this number in SCP-ECG, whose table MFER shares.
fn standard_lead(code: u32) -> Option<&'static str> {
    const FROM_1: &str = "I II V1 V2 V3 V4 V5 V6 V7 V2R V3R V4R V5R V6R V7R X Y Z CC5 CM5";
    const FROM_61: &str = "III aVR aVL aVF -aVR V8 V9 V8R V9R";
    let (labels, first) = if code < 61 { (FROM_1, 1) } else { (FROM_61, 61) };
    labels.split(' ').nth(code.checked_sub(first)? as usize)
}

/// The label of a channel that its file calls an ECG: `name` as Latido spells it, or else with
/// `ECG` before it, so that it counts as a lead.
fn lead_label(name: Option<&str>, index: usize) -> String {
    let standard =
        |name: &str| (1..70).filter_map(standard_lead).find(|it| it.eq_ignore_ascii_case(name));
    match name.filter(|name| !name.is_empty()).map(|name| standard(name).unwrap_or(name)) {
        Some(name) if crate::units::names_ecg(name) => name.into(),
        Some(name) => format!("ECG {}", name.replace(char::is_control, " ")),
        None => format!("ECG {}", index + 1),
    }
}

/// `names` are the family, given and middle names.
fn patient(
    id: &str,
    names: [&str; 3],
    birth_date: Option<Date>,
    sex: Option<Sex>,
) -> Option<Patient> {
    let name = names.map(|part| part.replace(['^', '='], " ").trim().to_owned()).join("^");
    Patient { id: id.trim().into(), name: name.trim_end_matches('^').into(), birth_date, sex }
        .if_named()
}

fn device(model: &str, serial: &str) -> Option<Device> {
    Some(Device { model: model.trim().into(), serial: serial.trim().into() })
        .filter(|it| *it != Device::default())
}

/// The binary formats all write 1 for a man and 2 for a woman.
fn sex_of_code(code: u32) -> Option<Sex> {
    [Sex::Male, Sex::Female].get(code.checked_sub(1)? as usize).copied()
}

fn sex_of_word(word: &str) -> Option<Sex> {
    match word.to_lowercase().as_str() {
        "f" | "female" => Some(Sex::Female),
        "m" | "male" => Some(Sex::Male),
        _ => None,
    }
}

/// `None` for the zeros and the negative numbers that stand for an unknown date.
fn date(year: u32, month: u32, day: u32) -> Option<Date> {
    let year = year.try_into().ok().filter(|&year| year >= 1800)?;
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

fn time(hour: u32, minute: u32, second: u32) -> Option<Time> {
    Time::new(hour.try_into().ok()?, minute.try_into().ok()?, second.try_into().ok()?, 0).ok()
}

fn base64(file: &str, text: &str) -> Result<Vec<u8>, Error> {
    let digits: Vec<_> =
        text.bytes().filter(|&it| !it.is_ascii_whitespace() && it != b'=').collect();
    BASE64_STANDARD_NO_PAD
        .decode(digits)
        .map_err(|_| Error::damaged(file, "its samples are not valid Base64"))
}

/// Samples of 16 bits, least byte first.
fn samples_16(bytes: &[u8]) -> Vec<i16> {
    bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect()
}
