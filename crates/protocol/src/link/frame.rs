//! Frames on a byte stream: `COBS(kind ‖ body ‖ CRC-16) ‖ 0`, cut into packets anywhere.

use crc::{CRC_16_IBM_3740, Crc};
use heapless::Vec;

use super::{LinkError, MAX_MESSAGE_BYTES, noise::TAG_BYTES};

pub(super) const MAX_BODY_BYTES: usize = MAX_MESSAGE_BYTES + TAG_BYTES;
const MAX_WIRE_BYTES: usize = cobs::max_encoding_length(1 + MAX_BODY_BYTES + 2) + 1;
static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// The most bytes that one packet carries: Bluetooth's ATT MTU less 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PacketSize(u8);

impl PacketSize {
    /// What every Bluetooth link can carry.
    pub const MIN: Self = Self(20);
    /// What fills one link-layer packet.
    pub const MAX: Self = Self(244);

    /// The nearest legal size.
    pub fn clamped(bytes: usize) -> Self {
        Self(bytes.clamp(Self::MIN.0.into(), Self::MAX.0.into()) as u8)
    }

    /// The size in bytes.
    pub fn bytes(self) -> u8 {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Hello = 1,
    Identity = 2,
    Handshake = 3,
    Message = 4,
    Close = 5,
}

impl Kind {
    fn from_byte(byte: u8) -> Option<Self> {
        let all = [Self::Hello, Self::Identity, Self::Handshake, Self::Message, Self::Close];
        all.into_iter().find(|&kind| kind as u8 == byte)
    }
}

/// Gathers bytes into frames.
#[derive(Default)]
pub(super) struct Reader {
    buffer: Vec<u8, MAX_WIRE_BYTES>,
    holds_frame: bool,
}

impl Reader {
    /// Takes bytes from `input` up to the end of one frame, whose body is then in [`Self::body`].
    pub fn read(&mut self, input: &mut &[u8]) -> Result<Option<Kind>, LinkError> {
        if core::mem::take(&mut self.holds_frame) {
            self.buffer.clear();
        }
        while let Some(&byte) = input.split_off_first() {
            match byte {
                0 if self.buffer.is_empty() => {}
                0 => return self.decode().map(Some).ok_or(LinkError::Damaged),
                _ => self.buffer.push(byte).map_err(|_| LinkError::Damaged)?,
            }
        }
        Ok(None)
    }

    pub fn body(&mut self) -> &mut [u8] {
        self.buffer.get_mut(1..).unwrap_or_default()
    }

    fn decode(&mut self) -> Option<Kind> {
        self.holds_frame = true;
        let length = cobs::decode_in_place(&mut self.buffer).ok()?;
        let (covered, crc) = self.buffer.get(..length)?.split_last_chunk()?;
        if CRC.checksum(covered) != u16::from_le_bytes(*crc) {
            return None;
        }
        self.buffer.truncate(covered.len());
        Kind::from_byte(*self.buffer.first()?)
    }
}

/// Cuts frames into packets. It holds two, so that a reply can queue behind part of a stream.
#[derive(Default)]
pub(super) struct Writer {
    buffer: Vec<u8, { 2 * MAX_WIRE_BYTES }>,
    sent: usize,
}

impl Writer {
    /// Fails if the other end asks for more than it reads.
    pub fn write(&mut self, kind: Kind, body: &[u8]) -> Result<(), LinkError> {
        self.buffer.drain(..core::mem::take(&mut self.sent));
        let mut crc = CRC.digest();
        crc.update(&[kind as u8]);
        crc.update(body);

        let start = self.buffer.len();
        let room = cobs::max_encoding_length(1 + body.len() + 2) + 1;
        self.buffer.resize(start + room, 0).map_err(|_| LinkError::OutOfTurn)?;
        let mut encoder = cobs::CobsEncoder::new(&mut self.buffer[start..]);
        for part in [&[kind as u8], body, &crc.finalize().to_le_bytes()] {
            encoder.push(part).map_err(|_| LinkError::OutOfTurn)?;
        }
        let end = start + encoder.finalize();
        self.buffer.truncate(end);
        self.buffer.push(0).map_err(|_| LinkError::OutOfTurn)
    }

    pub fn next_packet(&mut self, size: PacketSize) -> Option<&[u8]> {
        let packet = self.buffer[self.sent..].chunks(size.0.into()).next()?;
        self.sent += packet.len();
        Some(packet)
    }

    pub fn is_empty(&self) -> bool {
        self.sent == self.buffer.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wire(body: &[u8]) -> std::vec::Vec<u8> {
        let mut writer = Writer::default();
        writer.write(Kind::Message, body).unwrap();
        core::iter::from_fn(|| writer.next_packet(PacketSize::MIN).map(<[u8]>::to_vec))
            .flatten()
            .collect()
    }

    #[test]
    fn bodies_of_every_length_come_back() {
        let mut reader = Reader::default();
        for length in 0..=MAX_BODY_BYTES {
            for fill in [0, 0xA5] {
                let body = vec![fill; length];
                assert_eq!(reader.read(&mut &wire(&body)[..]), Ok(Some(Kind::Message)), "{length}");
                assert_eq!(reader.body(), body);
            }
        }
    }

    #[test]
    fn m14_no_flipped_bit_passes_the_crc() {
        let sound = wire(b"\0sixty beats a minute\0");
        for bit in 0..sound.len() * 8 {
            let mut damaged = sound.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(!matches!(Reader::default().read(&mut &damaged[..]), Ok(Some(_))), "bit {bit}");
        }
    }

    #[test]
    fn an_endless_frame_is_refused() {
        assert_eq!(
            Reader::default().read(&mut &[1; MAX_WIRE_BYTES + 1][..]),
            Err(LinkError::Damaged)
        );
    }
}
