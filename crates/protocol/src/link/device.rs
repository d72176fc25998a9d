//! The instrument's end of the link.

use serde::Serialize;
use zeroize::Zeroizing;

use super::{
    Identity, LinkError, PacketSize,
    frame::{Kind, Reader, Writer},
    noise::{Channel, Handshake, Role},
    opening::{self, CHALLENGE_BYTES, Prologue},
};
use crate::{DeviceKind, PairingCode, Serial, service};

/// How long a stranger may hold the only connection.
pub const HANDSHAKE_LIMIT_MS: u64 = 10_000;
/// How long a programmer may stay silent, since an open link drains the battery.
pub const IDLE_LIMIT_MS: u64 = 15 * 60_000;
/// How long a Close frame may take to leave.
const CLOSE_LIMIT_MS: u64 = 1_000;
const LONGEST_WAIT_S: u64 = 64;

/// What a device is given when it is made.
#[derive(Clone, Debug)]
pub struct Credentials {
    /// Its public name.
    pub serial: Serial,
    /// Its secret.
    pub code: PairingCode,
}

#[expect(clippy::large_enum_variant, reason = "there is no heap to box the keys on")]
enum State {
    Disconnected,
    AwaitingHello { challenge: [u8; CHALLENGE_BYTES], ephemeral: Zeroizing<[u8; 32]> },
    AwaitingHandshake { prologue: Prologue, ephemeral: Zeroizing<[u8; 32]> },
    Secure(Channel),
    Closing,
}

/// The instrument's end of the link. It outlives connections, to remember failed tries.
///
/// Times are milliseconds on any clock that never goes back.
pub struct DeviceLink {
    kind: DeviceKind,
    credentials: Credentials,
    /// Taken too, while the code is being changed.
    second_code: Option<PairingCode>,
    /// The code that opened this connection.
    code_in_use: Option<PairingCode>,
    has_service: bool,
    /// The length of a service request that waits in the reader.
    held_bytes: Option<usize>,
    state: State,
    reader: Reader,
    writer: Writer,
    packet_size: PacketSize,
    deadline_ms: u64,
    next_wait_s: u64,
    next_try_ms: u64,
}

impl DeviceLink {
    /// A link with nobody connected.
    pub fn new(kind: DeviceKind, credentials: Credentials) -> Self {
        Self {
            kind,
            credentials,
            second_code: None,
            code_in_use: None,
            has_service: false,
            held_bytes: None,
            state: State::Disconnected,
            reader: Reader::default(),
            writer: Writer::default(),
            packet_size: PacketSize::MIN,
            deadline_ms: 0,
            next_wait_s: 1,
            next_try_ms: 0,
        }
    }

    /// The device's serial number.
    pub fn serial(&self) -> &Serial {
        &self.credentials.serial
    }

    /// Sets the codes that open a connection, and from now on holds [`service`] requests back for
    /// [`Self::service_request`]. Give [`Self::handle_bytes`] one frame at a time.
    pub fn enable_service(&mut self, code: PairingCode, second_code: Option<PairingCode>) {
        (self.credentials.code, self.second_code, self.has_service) = (code, second_code, true);
    }

    /// The service request that the last bytes completed, and the code that opened its connection.
    pub fn service_request(&mut self) -> Option<(&[u8], &PairingCode)> {
        self.reader.body().get(..self.held_bytes?).zip(self.code_in_use.as_ref())
    }

    /// Queues the reply to that request, which then no longer waits.
    pub fn answer_service(&mut self, now_ms: u64, reply: &service::Reply) {
        self.held_bytes = None;
        self.send(now_ms, &service::wrap(reply));
    }

    /// Someone has connected. `random` must fill a buffer from a cryptographic generator.
    pub fn handle_connected(
        &mut self,
        now_ms: u64,
        packet_size: PacketSize,
        mut random: impl FnMut(&mut [u8]),
    ) {
        self.handle_disconnected();
        let (mut challenge, mut ephemeral) = ([0; CHALLENGE_BYTES], Zeroizing::new([0; 32]));
        random(&mut challenge);
        random(ephemeral.as_mut_slice());
        self.state = State::AwaitingHello { challenge, ephemeral };
        self.packet_size = packet_size;
        self.deadline_ms = now_ms + HANDSHAKE_LIMIT_MS;
    }

    /// The connection is gone, and its keys with it.
    pub fn handle_disconnected(&mut self) {
        self.state = State::Disconnected;
        (self.code_in_use, self.held_bytes) = (None, None);
        self.reader = Reader::default();
        self.writer = Writer::default();
    }

    /// Takes bytes from `input` until a message is whole or none are left. Only a programmer that
    /// holds the pairing code can cause a message to come out.
    pub fn handle_bytes(&mut self, now_ms: u64, input: &mut &[u8]) -> Option<&[u8]> {
        while !input.is_empty() && !matches!(self.state, State::Disconnected | State::Closing) {
            self.held_bytes = None;
            match self.read_frame(now_ms, input) {
                Ok(Some(length @ 1..))
                    if self.has_service && self.reader.body().starts_with(&[service::PREFIX]) =>
                {
                    self.held_bytes = Some(length);
                }
                Ok(Some(length)) => return self.reader.body().get(..length),
                Ok(None) => {}
                Err(error) => self.close(now_ms, error),
            }
        }
        None
    }

    /// Call at the time that [`Self::poll_timeout`] gave; an early call does nothing.
    pub fn handle_timeout(&mut self, now_ms: u64) {
        match self.state {
            _ if now_ms < self.deadline_ms => {}
            State::Disconnected => {}
            State::Closing => self.writer = Writer::default(),
            _ => self.close(now_ms, LinkError::TimedOut),
        }
    }

    /// Queues a message. If that cannot be done, the link closes rather than skip it.
    pub fn send(&mut self, now_ms: u64, message: &impl Serialize) {
        if let State::Secure(channel) = &mut self.state
            && let Err(error) = channel.seal(message, &mut self.writer)
        {
            self.close(now_ms, error);
        }
    }

    /// The next packet to notify.
    pub fn poll_packet(&mut self) -> Option<&[u8]> {
        self.writer.next_packet(self.packet_size)
    }

    /// When [`Self::handle_timeout`] is next due.
    pub fn poll_timeout(&self) -> Option<u64> {
        (self.is_connected() && !self.wants_disconnect()).then_some(self.deadline_ms)
    }

    /// Whether anyone is connected.
    pub fn is_connected(&self) -> bool {
        !matches!(self.state, State::Disconnected)
    }

    /// Whether the other end has shown that it holds the pairing code.
    pub fn is_secure(&self) -> bool {
        matches!(self.state, State::Secure(_))
    }

    /// Whether all is sent, so that the next part of a stream should be queued.
    pub fn is_drained(&self) -> bool {
        self.is_secure() && self.writer.is_empty()
    }

    /// Whether the link has said its last, and the radio should hang up.
    pub fn wants_disconnect(&self) -> bool {
        matches!(self.state, State::Closing) && self.writer.is_empty()
    }

    // Not inlined, or the key exchange would stay on the stack while a message is answered.
    #[inline(never)]
    fn read_frame(&mut self, now_ms: u64, input: &mut &[u8]) -> Result<Option<usize>, LinkError> {
        let Some(kind) = self.reader.read(input)? else { return Ok(None) };
        let body = self.reader.body();
        match (&mut self.state, kind) {
            (State::AwaitingHello { challenge, ephemeral }, Kind::Hello) => {
                let identity = Identity {
                    kind: self.kind,
                    serial: self.credentials.serial.clone(),
                    packet_size: self.packet_size,
                    wait_s: self
                        .next_try_ms
                        .saturating_sub(now_ms)
                        .div_ceil(1000)
                        .min(LONGEST_WAIT_S) as u8,
                };
                let mut prologue = opening::accept_hello(body)?;
                identity.encode(challenge, &mut prologue)?;
                self.writer.write(Kind::Identity, &prologue[body.len()..])?;
                self.state = State::AwaitingHandshake { prologue, ephemeral: ephemeral.clone() };
            }
            (State::AwaitingHandshake { .. }, Kind::Handshake) if now_ms < self.next_try_ms => {
                return Err(LinkError::TooSoon);
            }
            (State::AwaitingHandshake { prologue, ephemeral }, Kind::Handshake) => {
                let mut error = LinkError::WrongCode;
                for code in core::iter::once(&self.credentials.code).chain(&self.second_code) {
                    let mut handshake = Handshake::new(Role::Responder, code, prologue, ephemeral)?;
                    if let Err(failure) = handshake.read(body) {
                        error = failure;
                        continue;
                    }
                    handshake.write(&mut self.writer)?;
                    self.state = State::Secure(handshake.finish()?);
                    self.code_in_use = Some(code.clone());
                    self.next_wait_s = 1;
                    self.deadline_ms = now_ms + IDLE_LIMIT_MS;
                    return Ok(None);
                }
                self.next_try_ms = now_ms + self.next_wait_s * 1000;
                self.next_wait_s = (self.next_wait_s * 2).min(LONGEST_WAIT_S);
                return Err(error);
            }
            (State::Secure(channel), Kind::Message) => {
                self.deadline_ms = now_ms + IDLE_LIMIT_MS;
                return channel.open(body).map(Some);
            }
            _ => return Err(LinkError::OutOfTurn),
        }
        Ok(None)
    }

    fn close(&mut self, now_ms: u64, error: LinkError) {
        self.state = State::Closing;
        self.deadline_ms = now_ms + CLOSE_LIMIT_MS;
        if self.writer.write(Kind::Close, &[error.close_code()]).is_err() {
            // The other end is not reading, so hang up without a word.
            self.writer = Writer::default();
        }
    }
}
