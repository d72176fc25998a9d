//! Reads the signal files of one segment, a block at a time.

use super::{
    flac,
    format::Format,
    header::{Header, NO_FILE, Signal},
    tally::Tally,
    track::Track,
};
use crate::{Error, Files, Recording, Warning, files::Input, limits};

/// Samples decoded at a time: few enough to stay in the cache.
const BLOCK_SAMPLES: u64 = 1 << 15;

pub(super) fn read(
    header: &Header,
    files: &dyn Files,
    tally: &mut Tally,
) -> Result<Recording, Error> {
    let mut decoded = Vec::new();
    for signals in header.signals.chunk_by(|a, b| a.file == b.file) {
        let first = &signals[0];
        if first.file == NO_FILE {
            continue;
        }
        if signals.iter().any(|signal| signal.format != first.format) {
            return Err(Error::damaged(
                &header.file,
                format!("it gives {} several formats", first.file),
            ));
        }
        let input = Input::companion(
            files,
            super::located(&first.file, &header.file, files),
            &header.file,
        )?;
        let (file, bytes, held) = (input.name.clone(), input.len, tally.samples);
        let tracks = match Format::from_code(first.format) {
            Some(format) => read_packed(input, format, signals, header.frames, held)?,
            None if flac::FORMATS.contains(&first.format) => {
                flac::read(input, signals, header.frames, held)?
            }
            None => {
                return Err(Error::unsupported(
                    &header.file,
                    format!("signal format {}", first.format),
                ));
            }
        };
        if tracks[0].frames() == 0 {
            return Err(Error::Empty { file });
        }
        tally.add(&file, bytes, tracks.iter().map(|track| track.decoded).sum())?;
        decoded.push((file, tracks));
    }

    let longest = decoded.iter().map(|(_, tracks)| tracks[0].frames()).max();
    let longest = longest.ok_or_else(|| Error::Empty { file: header.file.clone() })?;
    let expected = header.frames.unwrap_or(longest);
    let mut recording = Recording { start: header.start, ..Recording::default() };
    for (file, tracks) in decoded {
        let seconds = |frames: u64| frames as f64 / header.frame_rate_hz;
        let found = tracks[0].frames();
        if found < expected {
            recording.warnings.push(Warning::CutOff {
                file,
                found_s: seconds(found),
                expected_s: seconds(expected),
            });
        } else if header.frames.is_some() && !tracks.iter().all(Track::matches_checksum) {
            recording.warnings.push(Warning::Checksum { file });
        }
        recording
            .channels
            .extend(tracks.into_iter().map(|track| track.finish(header.frame_rate_hz)));
    }
    Ok(recording)
}

/// Reads a file whose frames each hold the next samples of all its `signals`. It reserves room for
/// no more than the file holds, whatever the header claims.
fn read_packed<'a>(
    mut input: Input,
    format: Format,
    signals: &'a [Signal],
    claimed_frames: Option<u64>,
    held_before: u64,
) -> Result<Vec<Track<'a>>, Error> {
    let frame_len: u64 = signals.iter().map(|signal| u64::from(signal.samples_per_frame)).sum();
    let offset = signals[0].byte_offset.min(input.len);
    let mut bytes_left = input.len - offset;
    let frames =
        (format.samples_in(bytes_left) / frame_len).min(claimed_frames.unwrap_or(u64::MAX));
    limits::check_size(&input.name, held_before.saturating_add(frames * frame_len), 0)?;
    let mut tracks =
        signals.iter().map(|signal| Track::new(signal, frames)).collect::<Result<Vec<_>, _>>()?;

    input.seek_to(offset)?;
    let block_frames = BLOCK_SAMPLES.div_ceil(frame_len) * format.group_samples;
    let (mut bytes, mut block, mut own) = (Vec::new(), Vec::new(), Vec::new());
    for first_frame in (0..frames).step_by(block_frames as usize) {
        let count = block_frames.min(frames - first_frame) * frame_len;
        input.read_exact(format.bytes_for(count).min(bytes_left), &mut bytes)?;
        bytes_left -= bytes.len() as u64;
        format.decode(&mut bytes, count, &mut block);
        if let [only] = &mut tracks[..] {
            only.take(&mut block);
            continue;
        }
        let mut slot = 0;
        for track in &mut tracks {
            let frames = block.chunks_exact(frame_len as usize);
            let width = usize::from(track.signal.samples_per_frame);
            own.clear();
            match width {
                1 => own.extend(frames.map(|frame| frame[slot])),
                _ => own.extend(frames.flat_map(|frame| &frame[slot..slot + width])),
            }
            track.take(&mut own);
            slot += width;
        }
    }
    Ok(tracks)
}
