//! Reads a record's signal files, a block at a time.

use super::{
    format::Format,
    header::{Header, Signal},
};
use crate::{
    Channel, Error, Files, Recording, Warning,
    files::Input,
    limits,
    samples::{MISSING, SamplesBuilder},
};

/// Samples decoded at a time: few enough to stay in the cache.
const BLOCK_SAMPLES: u64 = 1 << 15;

pub(super) fn read(header: &Header, files: &dyn Files) -> Result<Recording, Error> {
    let by_file = header.signals.chunk_by(|a, b| a.file == b.file);
    let signal_files = by_file
        .map(|signals| SignalFile::open(header, signals, files))
        .collect::<Result<Vec<_>, _>>()?;
    let longest = signal_files.iter().map(|file| file.frames).max();
    let longest = longest.ok_or_else(|| Error::Empty { file: header.file.clone() })?;
    let expected = header.frames.unwrap_or(longest);
    let frame_len: u64 = signal_files.iter().map(|file| file.frame_len).sum();
    if longest.saturating_mul(frame_len) > limits::MAX_SAMPLES {
        return Err(Error::too_large(
            &header.file,
            format!("the limit is {} samples", limits::MAX_SAMPLES),
        ));
    }

    let mut recording = Recording { start: header.start, ..Recording::default() };
    for file in signal_files {
        if file.frames < expected {
            recording.warnings.push(Warning::CutOff {
                file: file.input.name.clone(),
                found_s: file.frames as f64 / header.frame_rate_hz,
                expected_s: expected as f64 / header.frame_rate_hz,
            });
        }
        recording.channels.extend(file.read(header.frame_rate_hz)?);
    }
    Ok(recording)
}

/// A file whose frames each hold the next samples of all its signals.
struct SignalFile<'a> {
    input: Input<'a>,
    signals: &'a [Signal],
    format: Format,
    /// Samples in a frame.
    frame_len: u64,
    /// Frames to read: no more than the file holds, whatever the header claims.
    frames: u64,
}

impl<'a> SignalFile<'a> {
    fn open(header: &Header, signals: &'a [Signal], files: &'a dyn Files) -> Result<Self, Error> {
        let first = &signals[0];
        if signals.iter().any(|signal| signal.format != first.format) {
            return Err(Error::damaged(
                &header.file,
                format!("it gives {} several formats", first.file),
            ));
        }
        let format = Format::from_code(first.format).ok_or_else(|| {
            Error::unsupported(&header.file, format!("signal format {}", first.format))
        })?;
        let mut input = Input::companion(files, &first.file, &header.file)?;
        let frame_len = signals.iter().map(|signal| u64::from(signal.samples_per_frame)).sum();
        let held = format.samples_in(input.len.saturating_sub(first.byte_offset)) / frame_len;
        if held == 0 {
            return Err(Error::Empty { file: input.name });
        }
        input.seek_to(first.byte_offset)?;
        Ok(Self {
            input,
            signals,
            format,
            frame_len,
            frames: header.frames.unwrap_or(held).min(held),
        })
    }

    fn read(mut self, frame_rate_hz: f64) -> Result<Vec<Channel>, Error> {
        let reserve = |signal: &Signal| {
            SamplesBuilder::with_capacity(self.frames * u64::from(signal.samples_per_frame))
        };
        let mut builders = (self.signals.iter().map(reserve).collect::<Option<Vec<_>>>())
            .ok_or_else(|| Error::too_large(&self.input.name, "it does not fit in memory"))?;

        let block_frames = BLOCK_SAMPLES.div_ceil(self.frame_len) * self.format.group_samples;
        let (mut bytes, mut block) = (Vec::new(), Vec::new());
        for first_frame in (0..self.frames).step_by(block_frames as usize) {
            let count = block_frames.min(self.frames - first_frame) * self.frame_len;
            self.input.read_up_to(self.format.bytes_for(count), &mut bytes)?;
            self.format.decode(&mut bytes, count, &mut block);

            let mut slot = 0;
            for (signal, builder) in self.signals.iter().zip(&mut builders) {
                let early = signal.skew.saturating_sub(first_frame).min(block_frames) as usize;
                let frames = block.chunks_exact(self.frame_len as usize).skip(early);
                let width = usize::from(signal.samples_per_frame);
                builder.extend(frames.flat_map(|frame| &frame[slot..slot + width]).copied());
                slot += width;
            }
        }

        let channels = self.signals.iter().zip(builders).map(|(signal, mut builder)| {
            let skewed_out = signal.skew.min(self.frames) * u64::from(signal.samples_per_frame);
            builder.extend(std::iter::repeat_n(MISSING, skewed_out as usize));
            Channel {
                label: signal.label.clone(),
                unit: signal.unit.clone(),
                rate_hz: frame_rate_hz * f64::from(signal.samples_per_frame),
                scale: signal.scale,
                samples: builder.finish(),
            }
        });
        Ok(channels.collect())
    }
}
