//! How a frame's samples are laid out, and the channels that the frames add up to.

use std::collections::BTreeSet;

use super::Value;
use crate::{
    Channel, Error, Scale, limits,
    makers::{bytes::text, lead_label, standard_lead},
    samples::{MISSING, SamplesBuilder},
};

const BLOCK_LEN: u32 = 0x04;
const SEQUENCES: u32 = 0x06;
const KIND: u32 = 0x08;
const LEAD: u32 = 0x09;
const SAMPLE_TYPE: u32 = 0x0a;
const SAMPLING: u32 = 0x0b;
const RESOLUTION: u32 = 0x0c;
const OFFSET: u32 = 0x0d;
const NULL: u32 = 0x12;

/// The kinds of waveform up to this one are ECGs, and this one is a median beat.
const DOMINANT_BEAT: u32 = 9;
const STATUS_TYPE: u32 = 4;
/// The units of a resolution, by their codes.
const UNITS: [&str; 10] = ["V", "mmHg", "Pa", "cmH2O", "mmHg/s", "dyne", "N", "%", "°C", "/min"];

/// The latest value of each tag up to [`NULL`], for all channels or for one.
#[derive(Clone, Default)]
pub(super) struct Settings<'a>(Vec<(u32, Value<'a>)>);

impl<'a> Settings<'a> {
    /// An empty value brings back the default.
    pub fn set(&mut self, tag: u32, value: Value<'a>) {
        self.0.retain(|&(other, _)| other != tag);
        self.0.extend((tag <= NULL && !value.bytes.0.is_empty()).then_some((tag, value)));
    }

    fn get(&self, tag: u32) -> Option<Value<'a>> {
        self.0.iter().find(|&&(other, _)| other == tag).map(|&(_, value)| value)
    }
}

/// The code of a unit, then a power of ten and a whole number, which are multiplied.
fn scaled(mut value: Value) -> Option<(u32, f64)> {
    let (unit, exponent) = (value.unsigned(1)?, value.unsigned(1)? as i8);
    Some((unit, format!("{}e{exponent}", value.whole()?).parse().ok()?))
}

fn rate_hz(sampling: Option<Value>) -> f64 {
    match sampling.and_then(scaled) {
        None => 1000.0,
        Some((0, hertz)) => hertz,
        Some((_, seconds)) => (1e6 / seconds).round() / 1e6,
    }
}

/// One channel of one frame.
struct Slot {
    model: Channel,
    block_len: usize,
    sample_bytes: usize,
    is_signed: bool,
    null: Option<u32>,
}

impl Slot {
    fn new(file: &str, index: usize, common: &Settings, own: &Settings) -> Result<Self, Error> {
        let get = |tag| own.get(tag).or(common.get(tag));
        let number = |tag| get(tag).and_then(Value::whole);
        let sample_type = number(SAMPLE_TYPE).unwrap_or(0);
        let (sample_bytes, is_signed) = match sample_type {
            0 => (2, true),
            1 | STATUS_TYPE => (2, false),
            2 => (4, true),
            3 => (1, false),
            5 => (1, true),
            6 => (4, false),
            other => return Err(Error::unsupported(file, format!("MFER samples of type {other}"))),
        };
        let (unit, step) = get(RESOLUTION).and_then(scaled).unwrap_or((0, 1e-6));
        let (unit, step) = match UNITS.get(unit as usize) {
            _ if sample_type == STATUS_TYPE => ("", 1.0),
            Some(&"V") => ("mV", 1e3 * step),
            unit => (unit.copied().unwrap_or_default(), step),
        };
        let is_ecg = unit == "mV" && number(KIND).is_none_or(|kind| kind <= DOMINANT_BEAT);
        let label = label(get(LEAD), index, is_ecg, sample_type == STATUS_TYPE);
        let mut slot = Self {
            model: Channel {
                label,
                unit: unit.into(),
                rate_hz: rate_hz(get(SAMPLING)),
                scale: Scale::IDENTITY,
                samples: Vec::new().into(),
            },
            block_len: number(BLOCK_LEN).unwrap_or(1).max(1) as usize,
            sample_bytes,
            is_signed,
            null: number(NULL),
        };
        let offset = number(OFFSET).map_or(0, |bits| slot.sample(bits));
        slot.model.scale = Scale::checked(1.0 / step, 0.0 - f64::from(offset))
            .filter(|_| limits::RATE_HZ.contains(&slot.model.rate_hz))
            .ok_or_else(|| {
                Error::damaged(file, "it gives an MFER channel no usable rate or scale")
            })?;
        Ok(slot)
    }

    fn sample(&self, bits: u32) -> i32 {
        let unused = 32 - 8 * self.sample_bytes as u32;
        if self.is_signed { (bits << unused) as i32 >> unused } else { bits as i32 }
    }
}

/// A lead is a code of one or two bytes, and may have its own words after two.
fn label(lead: Option<Value>, index: usize, is_ecg: bool, is_status: bool) -> String {
    let code = lead.and_then(|mut it| it.unsigned(it.bytes.0.len().min(2)));
    let words = lead.and_then(|it| it.bytes.0.get(2..)).map(text).filter(|it| !it.is_empty());
    match (code, code.and_then(standard_lead)) {
        _ if is_status => "Status".into(),
        (Some(143), _) => "BP".into(),
        (Some(160 | 4163), _) => "Resp".into(),
        (Some(175), _) => "SpO2".into(),
        (Some(4160), _) => "Status".into(),
        (Some(4161 | 4162), _) => "Motion".into(),
        (_, Some(name)) => lead_label(Some(name), index),
        _ if is_ecg => lead_label(words.as_deref(), index),
        _ => words.unwrap_or_else(|| format!("Signal {index}")),
    }
}

pub(super) struct Tracks<'a> {
    file: &'a str,
    tracks: Vec<(Channel, SamplesBuilder)>,
    /// Where the next frame starts, unless it says otherwise.
    next_s: f64,
    held: u64,
    missing: u64,
}

impl<'a> Tracks<'a> {
    pub fn new(file: &'a str) -> Self {
        Self { file, tracks: Vec::new(), next_s: 0.0, held: 0, missing: 0 }
    }

    /// `pointer` is where the frame starts, in samples at the common rate.
    pub fn add_frame(
        &mut self,
        mut data: Value,
        common: &Settings,
        own: &[Settings],
        pointer: Option<u32>,
    ) -> Result<(), Error> {
        let is_beat = common.get(KIND).and_then(Value::whole) == Some(DOMINANT_BEAT);
        if is_beat || own.is_empty() || data.bytes.0.len() < own.len() {
            return Ok(());
        }
        let start_s =
            pointer.map_or(self.next_s, |at| f64::from(at) / rate_hz(common.get(SAMPLING)));
        let (mut slots, mut taken) = (Vec::new(), BTreeSet::new());
        for (index, own) in own.iter().enumerate() {
            let slot = Slot::new(self.file, index, common, own)?;
            let track = self.track_for(&slot.model, start_s, &taken)?;
            taken.insert(track);
            slots.push((slot, track));
        }
        let sequences = common.get(SEQUENCES).and_then(Value::whole).filter(|&count| count > 0);
        'frame: for _ in 0..sequences.unwrap_or(u32::MAX) {
            for (slot, track) in &slots {
                for _ in 0..slot.block_len {
                    let Some(bits) = data.unsigned(slot.sample_bytes) else { break 'frame };
                    let sample = if Some(bits) == slot.null { MISSING } else { slot.sample(bits) };
                    self.tracks[*track].1.push(sample);
                    self.held += 1;
                }
            }
        }
        let end_s =
            |(model, samples): &(Channel, SamplesBuilder)| samples.len() as f64 / model.rate_hz;
        self.next_s =
            slots.iter().map(|(_, track)| end_s(&self.tracks[*track])).fold(0.0, f64::max);
        Ok(())
    }

    /// The track that goes on as `model` at `start_s`, filled up to there.
    fn track_for(
        &mut self,
        model: &Channel,
        start_s: f64,
        taken: &BTreeSet<usize>,
    ) -> Result<usize, Error> {
        let first = (start_s * model.rate_hz).round() as u64;
        let goes_on = |&index: &usize| {
            let (other, samples) = &self.tracks[index];
            !taken.contains(&index) && other == model && samples.len() as u64 <= first
        };
        let index = (0..self.tracks.len()).find(goes_on).unwrap_or(self.tracks.len());
        if index == self.tracks.len() {
            self.tracks.push((model.clone(), SamplesBuilder::with_capacity(0, self.file)?));
            limits::check_channels(self.file, self.tracks.len())?;
        }
        let gap = first - self.tracks[index].1.len() as u64;
        self.missing = self.missing.saturating_add(gap);
        limits::check_size(self.file, self.held, self.missing)?;
        self.tracks[index].1.push_missing(gap as usize);
        Ok(index)
    }

    pub fn finish(self) -> Vec<Channel> {
        self.tracks
            .into_iter()
            .map(|(model, samples)| Channel { samples: samples.finish(), ..model })
            .collect()
    }
}
