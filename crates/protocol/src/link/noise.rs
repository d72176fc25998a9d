//! `Noise_NNpsk0_25519_ChaChaPoly_SHA256`, with the ephemeral key supplied by the caller.

use core::num::NonZeroU32;

use clatter::{
    Handshaker, KeyPair, NqHandshakeCore,
    bytearray::{ByteArray, SensitiveByteArray},
    crypto::{cipher::ChaChaPoly, dh::X25519, hash::Sha256},
    handshakepattern::noise_nn_psk0,
    rand_core,
    traits::Dh,
    transportstate::TransportState,
};
use serde::Serialize;

use super::{
    LinkError, MAX_MESSAGE_BYTES,
    frame::{Kind, MAX_BODY_BYTES, Writer},
};
use crate::PairingCode;

pub(super) const TAG_BYTES: usize = 16;
const HANDSHAKE_BYTES: usize = 32 + TAG_BYTES;
/// Of X25519, from RFC 7748.
const BASE_POINT: [u8; 32] = {
    let mut point = [0; 32];
    point[0] = 9;
    point
};

#[derive(PartialEq)]
pub(super) enum Role {
    Initiator,
    Responder,
}

pub(super) struct Handshake(NqHandshakeCore<X25519, ChaChaPoly, Sha256, NoGenerator>);

impl Handshake {
    pub fn new(
        role: Role,
        code: &PairingCode,
        prologue: &[u8],
        entropy: &[u8; 32],
    ) -> Result<Self, LinkError> {
        let secret = SensitiveByteArray::from_slice(entropy);
        // The same key as `X25519::pubkey` gives, without its second kind of curve arithmetic,
        // for which a small chip has no room.
        let public = X25519::dh(&secret, &BASE_POINT).map_err(|_| LinkError::OutOfTurn)?;
        let ephemeral = KeyPair { public: *public, secret };
        let initiator = role == Role::Initiator;
        let mut state = NqHandshakeCore::new(
            noise_nn_psk0(),
            prologue,
            initiator,
            None,
            Some(ephemeral),
            None,
            None,
        )
        .map_err(|_| LinkError::OutOfTurn)?;
        state.push_psk(code.key().as_slice());
        Ok(Self(state))
    }

    pub fn write(&mut self, writer: &mut Writer) -> Result<(), LinkError> {
        let mut body = [0; HANDSHAKE_BYTES];
        self.0.write_message(&[], &mut body).map_err(|_| LinkError::OutOfTurn)?;
        writer.write(Kind::Handshake, &body)
    }

    pub fn read(&mut self, body: &[u8]) -> Result<(), LinkError> {
        if body.len() != HANDSHAKE_BYTES {
            return Err(LinkError::Damaged);
        }
        self.0.read_message(body, &mut []).map(drop).map_err(|_| LinkError::WrongCode)
    }

    pub fn finish(self) -> Result<Channel, LinkError> {
        self.0.finalize().map(Channel).map_err(|_| LinkError::OutOfTurn)
    }
}

/// Each direction counts its messages and uses the count as the nonce, so a message that is
/// replayed, dropped or reordered fails like an altered one.
pub(super) struct Channel(TransportState<ChaChaPoly, Sha256>);

impl Channel {
    pub fn seal(&mut self, message: &impl Serialize, writer: &mut Writer) -> Result<(), LinkError> {
        let mut body = [0; MAX_BODY_BYTES];
        let plain = postcard::to_slice(message, &mut body[..MAX_MESSAGE_BYTES])
            .map_err(|_| LinkError::Damaged)?
            .len();
        let sealed = self.0.send_in_place(&mut body, plain).map_err(|_| LinkError::Damaged)?;
        writer.write(Kind::Message, &body[..sealed])
    }

    /// Decrypts in place, and returns the length of the message.
    pub fn open(&mut self, body: &mut [u8]) -> Result<usize, LinkError> {
        self.0.receive_in_place(body, body.len()).map_err(|_| LinkError::Damaged)
    }
}

/// Clatter's type asks for a generator, but draws on it only when given no ephemeral key.
#[derive(Clone, Default)]
struct NoGenerator;

impl rand_core::CryptoRng for NoGenerator {}

impl rand_core::RngCore for NoGenerator {
    fn next_u32(&mut self) -> u32 {
        rand_core::impls::next_u32_via_fill(self)
    }

    fn next_u64(&mut self) -> u64 {
        rand_core::impls::next_u64_via_fill(self)
    }

    fn fill_bytes(&mut self, _: &mut [u8]) {
        unreachable!("Handshake::new supplies the ephemeral key")
    }

    fn try_fill_bytes(&mut self, _: &mut [u8]) -> Result<(), rand_core::Error> {
        Err(NonZeroU32::MAX.into())
    }
}
