//! Signal files that are FLAC streams, with one FLAC channel for each signal.

use claxon::{FlacReader, FlacReaderOptions};

use super::{format, header::Signal, track::Track};
use crate::{Error, files::Input, limits, samples::MISSING};

pub(super) const FORMATS: [u16; 3] = [508, 516, 524];

/// Reads up to the end of the stream or the first damaged block. Memory grows only with what was
/// decoded, since the size of the file says little about its length.
pub(super) fn read<'a>(
    input: Input,
    signals: &'a [Signal],
    claimed_frames: Option<u64>,
    held_before: u64,
) -> Result<Vec<Track<'a>>, Error> {
    let (file, first) = (&input.name, &signals[0]);
    let options = FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let mut reader = FlacReader::new_ext(input.source, options)
        .map_err(|_| Error::damaged(file, "it is no FLAC stream"))?;
    let mut tracks =
        signals.iter().map(|signal| Track::new(signal, 0)).collect::<Result<Vec<_>, _>>()?;

    let invalid = format::invalid_value(first.format);
    // In these formats the header's offset counts samples, not bytes.
    let mut to_skip = first.byte_offset;
    let mut to_take =
        claimed_frames.unwrap_or(u64::MAX).saturating_mul(first.samples_per_frame.into());
    let (mut blocks, mut buffer, mut own) = (reader.blocks(), Vec::new(), Vec::new());
    while to_take > 0
        && let Ok(Some(block)) = blocks.read_next_or_eof(buffer)
    {
        if block.channels() as usize != signals.len()
            || signals.iter().any(|signal| signal.samples_per_frame != first.samples_per_frame)
        {
            return Err(Error::damaged(file, "its channels differ from those in its header"));
        }
        let skipped = to_skip.min(block.duration().into());
        let taken = to_take.min(u64::from(block.duration()) - skipped);
        (to_skip, to_take) = (to_skip - skipped, to_take - taken);
        for (channel, track) in (0..).zip(&mut tracks) {
            let values = &block.channel(channel)[skipped as usize..][..taken as usize];
            own.clear();
            own.extend(values.iter().map(|&value| if value == invalid { MISSING } else { value }));
            track.take(&mut own);
        }
        limits::check_size(file, held_before + tracks[0].decoded * signals.len() as u64, 0)?;
        buffer = block.into_buffer();
    }
    Ok(tracks)
}
