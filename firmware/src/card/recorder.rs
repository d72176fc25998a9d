//! Compresses a study as it happens, and appends it to a file a block at a time.

use latido_holter_file::{Ending, Event, Resumption, Run, Signal, Study, TooLong, Writer};
use latido_signal::codec::Encoder;

use super::{Card, CardError, Slot, names::Stamp};

/// A loss of power costs this much at most, and the time that the card takes over a block.
pub const BLOCK_S: u32 = 4;
const CODED_BYTES: usize = 4096;
/// A block of samples, the events that go with it, and the description twice.
const BUFFER_BYTES: usize = CODED_BYTES + 1536;
/// A card counts as full while the last samples and the end of the file still fit.
const RESERVE_BYTES: u32 = 2 * BUFFER_BYTES as u32;
/// No study is started in less.
pub const LEAST_ROOM_BYTES: u32 = 2 * RESERVE_BYTES;

/// Text too long for a block cannot be stored, however large the card.
impl From<TooLong> for CardError {
    fn from(_: TooLong) -> Self {
        Self::Full
    }
}

/// A file that is being written, whose first stream has `CHANNELS` signals.
///
/// After [`CardError::Full`], call [`Self::finish`]: nothing has been lost. After any other error,
/// drop it. The file can be read up to its last block.
pub struct Recorder<const CHANNELS: usize> {
    number: u16,
    writer: Writer<[u8; BUFFER_BYTES]>,
    encoder: Encoder<CHANNELS, CODED_BYTES>,
    block_frames: u32,
    frames: u32,
}

impl<const CHANNELS: usize> Recorder<CHANNELS> {
    /// Creates the next file on `card`. The first `CHANNELS` of `signals` are stream 0.
    pub fn start<S: Slot>(
        card: &mut Card<S>,
        study: &Study,
        signals: &[Signal],
    ) -> Result<Self, CardError> {
        let rate_hz = signals.first().map_or(0.0, |signal| signal.rate_hz);
        let mut recorder = Self {
            writer: Writer::new([0; BUFFER_BYTES], study, signals)?,
            encoder: Encoder::new(CHANNELS).ok_or(TooLong)?,
            block_frames: ((rate_hz * f64::from(BLOCK_S)) as u32).clamp(1, u16::MAX.into()),
            frames: 0,
            number: card.create(study.start.map(|start| start.local_ms), LEAST_ROOM_BYTES)?,
        };
        recorder.flush(card)?;
        Ok(recorder)
    }

    /// Notes which file this one goes on from, ahead of its first block.
    pub fn resume(&mut self, resumption: Resumption) -> Result<(), CardError> {
        Ok(self.writer.resumption(resumption)?)
    }

    /// The number of the file.
    pub fn number(&self) -> u16 {
        self.number
    }

    /// How many frames have been taken.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// Takes the next frame of stream 0, and says whether a block reached the card.
    pub fn push<S: Slot>(
        &mut self,
        card: &mut Card<S>,
        frame: [i32; CHANNELS],
    ) -> Result<bool, CardError> {
        let overflowed = self.encoder.push(&frame).is_err();
        if overflowed {
            self.end_block()?;
            self.encoder.push(&frame).or(Err(TooLong))?;
        }
        self.frames += 1;
        let mut outcome = if overflowed { self.flush(card) } else { Ok(()) };
        let is_due = self.frames.is_multiple_of(self.block_frames);
        if is_due && outcome.is_ok() {
            self.end_block()?;
            outcome = self.flush(card);
        }
        outcome.map(|()| overflowed || is_due)
    }

    /// Takes one sample of a slow stream, which goes to the card with the next block.
    pub fn push_slow(&mut self, stream: u16, index: u32, value: i32) -> Result<(), CardError> {
        self.note_later(&Event::Sample { stream, index, value })
    }

    /// Writes an event at once.
    pub fn note<S: Slot>(&mut self, card: &mut Card<S>, event: &Event) -> Result<(), CardError> {
        self.note_later(event)?;
        self.flush(card)
    }

    /// Takes an event, which goes to the card ahead of the next block.
    pub fn note_later(&mut self, event: &Event) -> Result<(), CardError> {
        Ok(self.writer.event(event)?)
    }

    /// Writes the last samples, and marks the file as whole.
    pub fn finish<S: Slot>(mut self, card: &mut Card<S>, ending: Ending) -> Result<(), CardError> {
        self.end_block()?;
        self.flush_into_reserve(card)?;
        self.writer.event(&Event::Length { stream: 0, frames: self.frames })?;
        self.writer.finish(ending)?;
        self.flush_into_reserve(card)?;
        card.unmount(Stamp::default());
        Ok(())
    }

    fn end_block(&mut self) -> Result<(), TooLong> {
        match self.encoder.frames() as u16 {
            0 => Ok(()),
            frames => {
                let run = Run { stream: 0, first: self.frames - u32::from(frames), frames };
                self.writer.samples(run, self.encoder.finish())
            }
        }
    }

    fn flush<S: Slot>(&mut self, card: &mut Card<S>) -> Result<(), CardError> {
        let room_bytes = self.flush_into_reserve(card)?;
        if room_bytes < RESERVE_BYTES { Err(CardError::Full) } else { Ok(()) }
    }

    fn flush_into_reserve<S: Slot>(&mut self, card: &mut Card<S>) -> Result<u32, CardError> {
        let room_bytes = card.append(self.writer.pending())?;
        self.writer.clear();
        Ok(room_bytes)
    }
}
