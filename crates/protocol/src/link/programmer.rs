//! The programmer's end of the link.

use core::mem;

use serde::Serialize;

use super::{
    Identity, LinkError, PacketSize,
    frame::{Kind, Reader, Writer},
    noise::{Channel, Handshake, Role},
    opening::{self, Prologue},
};
use crate::PairingCode;

/// What came of the bytes given to [`ProgrammerLink::handle_bytes`].
#[derive(Debug, PartialEq, Eq)]
pub enum Event<'a> {
    /// The device has named itself. Go on with [`ProgrammerLink::authenticate`].
    Identified(Identity),
    /// The device holds the same pairing code, and messages can be sent.
    Secured,
    /// A message, decrypted and checked.
    Message(&'a [u8]),
}

#[expect(clippy::large_enum_variant, reason = "there is no heap to box the handshake on")]
enum State {
    AwaitingIdentity,
    Identified(Prologue),
    AwaitingHandshake(Handshake),
    Secure(Channel),
    Failed,
}

/// The programmer's end of one connection. After an error it accepts nothing more.
pub struct ProgrammerLink {
    state: State,
    reader: Reader,
    writer: Writer,
    packet_size: PacketSize,
}

impl ProgrammerLink {
    /// Starts a connection, with Hello ready to send.
    pub fn open() -> Self {
        let mut writer = Writer::default();
        let state = writer
            .write(Kind::Hello, &opening::HELLO)
            .map_or(State::Failed, |()| State::AwaitingIdentity);
        Self { state, reader: Reader::default(), writer, packet_size: PacketSize::MIN }
    }

    /// Starts the key exchange. `entropy` must come fresh from a cryptographic generator.
    pub fn authenticate(
        &mut self,
        code: &PairingCode,
        entropy: &[u8; 32],
    ) -> Result<(), LinkError> {
        let State::Identified(prologue) = &self.state else { return Err(LinkError::OutOfTurn) };
        let mut handshake = Handshake::new(Role::Initiator, code, prologue, entropy)?;
        handshake.write(&mut self.writer)?;
        self.state = State::AwaitingHandshake(handshake);
        Ok(())
    }

    /// Queues a message.
    pub fn send(&mut self, message: &impl Serialize) -> Result<(), LinkError> {
        let State::Secure(channel) = &mut self.state else { return Err(LinkError::OutOfTurn) };
        channel.seal(message, &mut self.writer).inspect_err(|_| self.state = State::Failed)
    }

    /// Takes bytes from `input` until something comes of them or none are left.
    pub fn handle_bytes(&mut self, input: &mut &[u8]) -> Result<Option<Event<'_>>, LinkError> {
        let Some(kind) = self.reader.read(input).inspect_err(|_| self.state = State::Failed)?
        else {
            return Ok(None);
        };
        let body = self.reader.body();
        let (state, event) = match (mem::replace(&mut self.state, State::Failed), kind) {
            (_, Kind::Close) => return Err(LinkError::from_close_body(body)),
            (State::AwaitingIdentity, Kind::Identity) => {
                let identity = Identity::decode(body)?;
                let mut prologue = opening::accept_hello(&opening::HELLO)?;
                prologue.extend_from_slice(body).map_err(|_| LinkError::Foreign)?;
                self.packet_size = identity.packet_size;
                (State::Identified(prologue), Event::Identified(identity))
            }
            (State::AwaitingHandshake(mut handshake), Kind::Handshake) => {
                handshake.read(body)?;
                (State::Secure(handshake.finish()?), Event::Secured)
            }
            (State::Secure(mut channel), Kind::Message) => {
                let length = channel.open(body)?;
                (State::Secure(channel), Event::Message(&body[..length]))
            }
            _ => return Err(LinkError::OutOfTurn),
        };
        self.state = state;
        Ok(Some(event))
    }

    /// The next packet to write.
    pub fn poll_packet(&mut self) -> Option<&[u8]> {
        self.writer.next_packet(self.packet_size)
    }
}
