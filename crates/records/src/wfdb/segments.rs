//! Joins the segments of a multi-segment record.
//!
//! In a fixed layout every segment has the same signals. In a variable one, a first segment of no
//! length lists them all, and each later one holds some of them, matched by name.

use super::{
    header::{Header, NO_FILE},
    signals,
    tally::Tally,
};
use crate::{
    Channel, Error, Files, Recording, Scale,
    files::Input,
    limits,
    samples::{MISSING, SamplesBuilder},
};

/// A channel of the whole record, and its parts with the index at which each starts.
struct Joined {
    model: Channel,
    parts: Vec<(u64, Channel)>,
}

pub(super) fn read(
    header: &Header,
    files: &dyn Files,
    tally: &mut Tally,
) -> Result<Recording, Error> {
    let mut recording = Recording { start: header.start, ..Recording::default() };
    let mut joined: Vec<Joined> = Vec::new();
    let by_name = header.segments[0].frames == 0;
    let mut frame = 0u64;
    // Frames to the end of the last segment, as far as that one goes.
    let mut frames = 0.0;
    for segment in &header.segments {
        let start = frame as f64;
        frame = frame.saturating_add(segment.frames);
        if segment.record == NO_FILE {
            frames = frame as f64;
            continue;
        }
        let mut part =
            Header::read(Input::companion(files, &segment.header_file(), &header.file)?)?;
        if part.frame_rate_hz != header.frame_rate_hz {
            return Err(Error::damaged(
                &part.file,
                format!("its rate differs from that of {}", header.file),
            ));
        }
        if joined.is_empty() {
            let models = part
                .signals
                .iter()
                .map(|signal| signal.channel(header.frame_rate_hz, Vec::new().into()));
            joined.extend(models.map(|model| Joined { model, parts: Vec::new() }));
        }
        if segment.frames == 0 {
            continue;
        }
        part.frames = Some(segment.frames);
        let read = signals::read(&part, files, tally)?;
        frames = start + (read.duration_s() * header.frame_rate_hz).round();
        recording.warnings.extend(read.warnings);
        for (index, channel) in read.channels.into_iter().enumerate() {
            let first = (start * (channel.rate_hz / header.frame_rate_hz).round()) as u64;
            let is_free = |joined: &Joined| joined.parts.last().is_none_or(|(at, _)| *at < first);
            let target = match by_name {
                true => joined
                    .iter_mut()
                    .find(|joined| joined.model.label == channel.label && is_free(joined)),
                false => joined.get_mut(index),
            };
            let misfit = || {
                Error::damaged(
                    &part.file,
                    format!("its signal {} does not fit the record", channel.label),
                )
            };
            let target = target.filter(|joined| joined.accepts(&channel)).ok_or_else(misfit)?;
            target.parts.push((first, channel));
        }
    }
    let held = tally.samples;
    if held == 0 {
        return Err(Error::Empty { file: header.file.clone() });
    }

    let len =
        |joined: &Joined| (frames * (joined.model.rate_hz / header.frame_rate_hz).round()) as u64;
    let total = joined.iter().map(len).fold(0, u64::saturating_add);
    limits::check_size(&header.file, held, total.saturating_sub(held))?;
    for joined in joined {
        let samples = SamplesBuilder::with_capacity(len(&joined), &header.file)?;
        let len = len(&joined) as usize;
        recording.channels.push(joined.finish(samples, len));
    }
    Ok(recording)
}

impl Joined {
    fn accepts(&self, part: &Channel) -> bool {
        let both_voltages =
            part.millivolts_per_unit().and(self.model.millivolts_per_unit()).is_some();
        part.rate_hz == self.model.rate_hz && (part.unit == self.model.unit || both_voltages)
    }

    /// The scale of `part` in the unit of the whole.
    fn scale_of(&self, part: &Channel) -> Scale {
        let millivolts = |channel: &Channel| channel.millivolts_per_unit().unwrap_or(1.0);
        Scale { gain: part.scale.gain * (millivolts(&self.model) / millivolts(part)), ..part.scale }
    }

    /// The parts' own scale if they share a gain, else one so fine that nothing is lost.
    fn common_scale(&self) -> Scale {
        let Some(first) = self.parts.first().map(|(_, part)| self.scale_of(part)) else {
            return self.model.scale;
        };
        if self.parts.iter().all(|(_, part)| self.scale_of(part).gain == first.gain) {
            return first;
        }
        let extremes = self.parts.iter().filter_map(|(_, part)| {
            let (least, greatest) = part.samples.extent()?;
            Some([least, greatest].map(|digital| self.scale_of(part).physical(digital).abs()))
        });
        Scale::finest(extremes.flatten().fold(0.0, f64::max))
    }

    fn finish(self, mut samples: SamplesBuilder, len: usize) -> Channel {
        let scale = self.common_scale();
        for (first, part) in &self.parts {
            samples.push_missing((*first as usize).saturating_sub(samples.len()));
            let own = self.scale_of(part);
            if own == scale {
                samples.copy(&part.samples, 0..part.len());
            } else {
                let convert = |digital| scale.digital(own.physical(digital));
                part.samples
                    .iter()
                    .for_each(|digital| samples.push(digital.map_or(MISSING, convert)));
            }
        }
        samples.push_missing(len.saturating_sub(samples.len()));
        Channel { scale, samples: samples.finish(), ..self.model }
    }
}
