//! Makes the bytes of a file, for the caller to append to it.

use serde::Serialize;

use crate::{
    CHECK_BYTES, Ending, Event, HEAD_BYTES, Resumption, Run, SIGNATURE, SYNC, Signal, Study,
    VERSION, checksum, kind,
};

/// Nothing can be read without the description, so it is repeated this far into the file, and then
/// ever further in, by [`COPY_GROWTH`].
const FIRST_COPY_BYTES: u64 = 2048;
const COPY_GROWTH: u64 = 8;

/// A block does not fit in the writer's buffer, or in the format. Nothing of it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a block is too long")]
pub struct TooLong;

impl From<postcard::Error> for TooLong {
    fn from(_: postcard::Error) -> Self {
        Self
    }
}

/// Gathers blocks in a buffer, until the caller takes them with [`Self::pending`] and
/// [`Self::clear`]. The buffer must hold the description twice, and the blocks in between.
pub struct Writer<B> {
    /// The signature, the description, and then the blocks that are pending.
    buffer: B,
    description_end: usize,
    pending_start: usize,
    end: usize,
    tag: u32,
    cleared_bytes: u64,
    next_copy_bytes: u64,
}

impl<B: AsRef<[u8]> + AsMut<[u8]>> Writer<B> {
    /// Begins a file. Its signature and description are then pending.
    pub fn new(buffer: B, study: &Study, signals: &[Signal]) -> Result<Self, TooLong> {
        let mut writer = Self {
            buffer,
            description_end: 0,
            pending_start: 0,
            end: SIGNATURE.len(),
            tag: 0,
            cleared_bytes: 0,
            next_copy_bytes: FIRST_COPY_BYTES,
        };
        Body { room: writer.buffer.as_mut(), len: 0 }.bytes(SIGNATURE)?;
        writer.tag = writer.block(|body| {
            body.value(&(kind::DESCRIPTION, VERSION, study))?;
            signals.iter().try_for_each(|signal| body.value(signal))
        })?;
        writer.description_end = writer.end;
        Ok(writer)
    }

    /// Adds a block of the codec's.
    pub fn samples(&mut self, run: Run, coded: &[u8]) -> Result<(), TooLong> {
        let file_bytes = self.cleared_bytes + self.pending().len() as u64;
        if file_bytes >= self.next_copy_bytes {
            self.repeat_description()?;
            self.next_copy_bytes = file_bytes * COPY_GROWTH;
        }
        self.block(|body| body.value(&(kind::SAMPLES, run)).and_then(|()| body.bytes(coded)))?;
        Ok(())
    }

    /// Adds an event.
    pub fn event(&mut self, event: &Event) -> Result<(), TooLong> {
        self.block(|body| body.value(&(kind::EVENT, event))).map(drop)
    }

    /// Says which file this one goes on from. Call it before adding anything else.
    pub fn resumption(&mut self, resumption: Resumption) -> Result<(), TooLong> {
        self.block(|body| body.value(&(kind::RESUMPTION, resumption))).map(drop)
    }

    /// Adds the blocks that mark the file as whole.
    pub fn finish(&mut self, ending: Ending) -> Result<(), TooLong> {
        self.repeat_description()?;
        self.event(&Event::End { ending })
    }

    /// What has yet to be appended to the file.
    pub fn pending(&self) -> &[u8] {
        &self.buffer.as_ref()[self.pending_start..self.end]
    }

    /// Forgets what was pending, now that it is in the file.
    pub fn clear(&mut self) {
        self.cleared_bytes += self.pending().len() as u64;
        (self.pending_start, self.end) = (self.description_end, self.description_end);
    }

    fn repeat_description(&mut self) -> Result<(), TooLong> {
        let (written, room) = self.buffer.as_mut().split_at_mut(self.end);
        let description = &written[SIGNATURE.len()..self.description_end];
        Body { room, len: 0 }.bytes(description)?;
        self.end += description.len();
        Ok(())
    }

    /// Frames what `fill` writes, and gives the block's check.
    fn block(
        &mut self,
        fill: impl FnOnce(&mut Body) -> Result<(), TooLong>,
    ) -> Result<u32, TooLong> {
        let mut body = Body { room: &mut self.buffer.as_mut()[self.end..], len: 0 };
        body.bytes(&[SYNC[0], SYNC[1], 0, 0])?;
        fill(&mut body)?;
        let body_bytes = u16::try_from(body.len - HEAD_BYTES).or(Err(TooLong))?;
        body.room[SYNC.len()..HEAD_BYTES].copy_from_slice(&body_bytes.to_le_bytes());
        let check = checksum(&body.room[..body.len]) ^ self.tag;
        let check_bytes: [u8; CHECK_BYTES] = check.to_le_bytes();
        body.bytes(&check_bytes)?;
        self.end += body.len;
        Ok(check)
    }
}

/// A block that is being filled.
struct Body<'a> {
    room: &'a mut [u8],
    len: usize,
}

impl Body<'_> {
    fn value(&mut self, value: &impl Serialize) -> Result<(), TooLong> {
        self.len += postcard::to_slice(value, &mut self.room[self.len..])?.len();
        Ok(())
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<(), TooLong> {
        self.room[self.len..].get_mut(..bytes.len()).ok_or(TooLong)?.copy_from_slice(bytes);
        self.len += bytes.len();
        Ok(())
    }
}
