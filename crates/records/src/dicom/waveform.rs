//! The waveform module (DICOM PS3.3, C.10.9): groups of channels whose samples are interleaved.

use std::io::Read;

use flate2::bufread::DeflateDecoder;

use super::{
    dataset::{Dataset, Syntax, Tag},
    subject,
    tags::*,
};
use crate::{
    Annotation, Channel, Document, Error, Scale, Warning,
    error::excerpt,
    files::Input,
    gaps::{self, Gap},
    limits,
    samples::{MISSING, SamplesBuilder},
    units,
};

/// A group no longer than this holds one beat, and no rhythm.
const ONE_BEAT_S: f64 = 2.0;
/// No living wave stays at exactly one value for this long.
const LEAST_PADDING_S: f64 = 0.5;

pub(crate) fn read(mut input: Input) -> Result<Document, Error> {
    let bytes = input.read_all(limits::MAX_DICOM_BYTES)?;
    let file = &input.name;
    let (syntax, mut body) = Syntax::of(&bytes);
    let mut inflated = Vec::new();
    if syntax.deflated {
        // What a broken stream did give is read like any file that is cut off.
        let _ = DeflateDecoder::new(body).take(limits::MAX_DICOM_BYTES).read_to_end(&mut inflated);
        body = &inflated;
    }
    let dataset = Dataset::parse(body, syntax);
    let groups =
        (1..).zip(dataset.items(WAVEFORMS)).filter_map(|(number, item)| Group::new(number, item));
    let groups = rhythm_groups(groups.take(limits::MAX_CHANNELS).collect());
    if groups.is_empty() {
        return Err(Error::damaged(
            file,
            "it holds no waveform, so it is cut off or is an image or report",
        ));
    }

    let mut document = subject::read(&dataset);
    let recording = &mut document.recording;
    let earliest_s = groups.iter().map(|group| group.offset_s).fold(f64::MAX, f64::min);
    for group in &groups {
        let mut channels = group.channels(file, &mut recording.warnings)?;
        if group.offset_s > earliest_s {
            gaps::insert(
                &mut channels,
                &[Gap { after_s: 0.0, duration_s: group.offset_s - earliest_s }],
                file,
            )?;
        }
        recording.channels.extend(channels);
        limits::check_channels(file, recording.channels.len())?;
        let total: u64 = recording.channels.iter().map(|channel| channel.len() as u64).sum();
        limits::check_size(file, body.len() as u64, total.saturating_sub(body.len() as u64))?;
    }
    recording.annotations = dataset
        .items(ANNOTATIONS)
        .filter_map(|item| annotation(&item, &groups, earliest_s))
        .collect();
    recording.annotations.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
    Ok(document)
}

/// Leaves out median beats, unless there is nothing else: beside the rhythm they would pass for
/// more leads of it. The longest group comes first.
fn rhythm_groups(mut groups: Vec<Group>) -> Vec<Group> {
    let is_rhythm = |group: &Group| {
        let label = group.item.text(GROUP_LABEL).unwrap_or_default();
        group.duration_s() > ONE_BEAT_S && !units::has_word(&label, "median representative average")
    };
    let any_rhythm = groups.iter().any(is_rhythm);
    groups.sort_by(|a, b| b.duration_s().total_cmp(&a.duration_s()));
    if any_rhythm {
        groups.retain(is_rhythm);
    } else {
        groups.truncate(1);
    }
    groups
}

/// A multiplex group: channels that share a rate.
struct Group<'a> {
    /// Its place in the file, from 1.
    number: u32,
    item: Dataset<'a>,
    data: &'a [u8],
    claimed_frames: u32,
    rate_hz: f64,
    offset_s: f64,
}

impl<'a> Group<'a> {
    fn new(number: u32, item: Dataset<'a>) -> Option<Self> {
        Some(Self {
            number,
            data: item.bytes(WAVEFORM_DATA)?,
            claimed_frames: item.unsigned(SAMPLE_COUNT, 4)?,
            rate_hz: item.decimal(SAMPLING_FREQUENCY).filter(|hz| limits::RATE_HZ.contains(hz))?,
            offset_s: item.decimal(GROUP_OFFSET_MS).unwrap_or(0.0) / 1e3,
            item,
        })
    }

    fn duration_s(&self) -> f64 {
        f64::from(self.claimed_frames) / self.rate_hz
    }

    fn channels(&self, file: &str, warnings: &mut Vec<Warning>) -> Result<Vec<Channel>, Error> {
        let (width, signed) = match self.item.text(INTERPRETATION).as_deref().unwrap_or("SS") {
            "SB" => (1, true),
            "UB" => (1, false),
            "SS" => (2, true),
            "US" => (2, false),
            "SL" => (4, true),
            other => {
                return Err(Error::unsupported(
                    file,
                    format!("samples of type {}", excerpt(other)),
                ));
            }
        };
        let count = self.item.unsigned(CHANNEL_COUNT, 2).unwrap_or(0) as usize;
        limits::check_channels(file, count)?;
        let definitions: Vec<_> = self.item.items(CHANNEL_DEFINITIONS).take(count + 1).collect();
        if count == 0 || definitions.len() != count {
            return Err(Error::damaged(
                file,
                "its channels and their definitions differ in number",
            ));
        }

        let frames = self.data.chunks_exact(count * width).take(self.claimed_frames as usize);
        if frames.len() == 0 {
            return Err(Error::Empty { file: file.into() });
        } else if frames.len() < self.claimed_frames as usize {
            let found_s = frames.len() as f64 / self.rate_hz;
            warnings.push(Warning::CutOff {
                file: file.into(),
                found_s,
                expected_s: self.duration_s(),
            });
        }
        let unused_bits = 32 - 8 * width as u32;
        let value = |bits: u32| {
            if signed { (bits << unused_bits) as i32 >> unused_bits } else { bits as i32 }
        };
        let padding = self.item.unsigned(PADDING_VALUE, width).map(value);
        let channel = |(index, definition): (usize, &Dataset)| {
            let mut samples = SamplesBuilder::with_capacity(frames.len() as u64, file)?;
            let values = frames
                .clone()
                .map(|frame| value(self.item.syntax.unsigned(&frame[index * width..][..width])));
            push_unpadded(values, padding, self.rate_hz, &mut samples);
            let label = definition
                .text(CHANNEL_LABEL)
                .or_else(|| code(definition, CHANNEL_SOURCE, CODE_MEANING));
            Ok(Channel {
                label: label.unwrap_or_else(|| format!("Signal {index}")),
                unit: code(definition, SENSITIVITY_UNITS, CODE_VALUE).unwrap_or_default(),
                rate_hz: self.rate_hz,
                scale: scale(definition)
                    .ok_or_else(|| Error::damaged(file, "a channel's sensitivity is impossible"))?,
                samples: samples.finish(),
            })
        };
        definitions.iter().enumerate().map(channel).collect()
    }
}

/// Some carts give as the padding a value that the wave passes through, such as 0. Then only a long
/// run of it is missing.
fn push_unpadded(
    values: impl Iterator<Item = i32> + Clone,
    padding: Option<i32>,
    rate_hz: f64,
    samples: &mut SamplesBuilder,
) {
    let Some(padding) = padding else { return values.for_each(|value| samples.push(value)) };
    let wave = || values.clone().filter(|&value| value != padding);
    let is_reached = padding != i32::from(i16::MIN)
        && wave().any(|value| value <= padding.saturating_add(1))
        && wave().any(|value| value >= padding.saturating_sub(1));
    let least_run = if is_reached { (LEAST_PADDING_S * rate_hz) as usize } else { 0 };
    let mut run = 0;
    for value in values.map(Some).chain([None]) {
        if value == Some(padding) {
            run += 1;
            continue;
        }
        let held = if run >= least_run { MISSING } else { padding };
        std::iter::repeat_n(held, std::mem::take(&mut run))
            .chain(value)
            .for_each(|it| samples.push(it));
    }
}

fn scale(definition: &Dataset) -> Option<Scale> {
    let step = definition.decimal(SENSITIVITY).unwrap_or(1.0)
        * definition.decimal(SENSITIVITY_CORRECTION).unwrap_or(1.0);
    Scale::checked(1.0 / step, -definition.decimal(BASELINE).unwrap_or(0.0) / step)
}

/// One `field` of the coded entry in `sequence`.
fn code(dataset: &Dataset, sequence: Tag, field: Tag) -> Option<String> {
    dataset.items(sequence).next()?.text(field)
}

/// A point that the device marked in one of `groups`, or its statement about the whole.
fn annotation(item: &Dataset, groups: &[Group], earliest_s: f64) -> Option<Annotation> {
    let number = item.unsigned(REFERENCED_CHANNELS, 2)?;
    let group = groups.iter().find(|group| group.number == number)?;
    let position_s = item
        .unsigned(REFERENCED_SAMPLES, 4)
        .map(|sample| f64::from(sample.saturating_sub(1)) / group.rate_hz);
    let position_s = position_s.or(item.decimal(REFERENCED_OFFSETS_S));
    let text =
        item.text(TEXT_VALUE).or_else(|| position_s.and(code(item, CONCEPT_NAME, CODE_MEANING)))?;
    Some(Annotation {
        t_s: group.offset_s - earliest_s + position_s.unwrap_or(0.0),
        duration_s: segment_s(item),
        text,
        ..Annotation::default()
    })
}

/// The length of the stretch that an annotation marks, if it marks one by its times.
fn segment_s(item: &Dataset) -> Option<f64> {
    item.text(TEMPORAL_RANGE).filter(|range| range == "SEGMENT")?;
    let offsets = item.text(REFERENCED_OFFSETS_S)?;
    let end_s: f64 = offsets.split('\\').nth(1)?.trim().parse().ok()?;
    Some(end_s - item.decimal(REFERENCED_OFFSETS_S)?).filter(|s| s.is_finite() && *s >= 0.0)
}
