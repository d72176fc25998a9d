//! Hello and Identity, the two frames that are sent in the clear.

use heapless::Vec;

use super::{LinkError, PacketSize};
use crate::{DeviceKind, Serial, VERSION};

const MAGIC: [u8; 4] = *b"LTDO";
pub(super) const HELLO: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION];
pub(super) const CHALLENGE_BYTES: usize = 16;

/// Hello's body, then Identity's. The key exchange fails if either was altered.
pub(super) type Prologue = Vec<u8, 96>;

/// What a device says before any key is used. Nothing in it is about the patient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Which instrument it is.
    pub kind: DeviceKind,
    /// Which pairing code to use.
    pub serial: Serial,
    /// The size of packets both ways. Web Bluetooth has no other way to learn it.
    pub packet_size: PacketSize,
    /// Seconds until the device will try another key exchange.
    pub wait_s: u8,
}

impl Identity {
    /// Appends this frame's body. The challenge makes a recorded key exchange useless later.
    pub(super) fn encode(
        &self,
        challenge: &[u8; CHALLENGE_BYTES],
        out: &mut Prologue,
    ) -> Result<(), LinkError> {
        let fields = [self.kind.0, self.packet_size.bytes(), self.wait_s];
        [&HELLO[..], &fields, challenge, self.serial.as_str().as_bytes()]
            .into_iter()
            .try_for_each(|part| out.extend_from_slice(part))
            .map_err(|_| LinkError::Foreign)
    }

    pub(super) fn decode(body: &[u8]) -> Result<Self, LinkError> {
        // Only the magic and the version are sure to stay where they are.
        match body.strip_prefix(&MAGIC) {
            Some(&[version, ..]) if version > VERSION => Err(LinkError::NewerVersion(version)),
            Some(&[VERSION, kind, packet_size, wait_s, ref rest @ ..]) => {
                let serial = rest
                    .get(CHALLENGE_BYTES..)
                    .and_then(|text| str::from_utf8(text).ok()?.parse().ok());
                Ok(Self {
                    kind: DeviceKind(kind),
                    serial: serial.ok_or(LinkError::Foreign)?,
                    packet_size: PacketSize::clamped(packet_size.into()),
                    wait_s,
                })
            }
            _ => Err(LinkError::Foreign),
        }
    }
}

/// Starts the prologue with a Hello of any version: the programmer decides if it can go on.
pub(super) fn accept_hello(body: &[u8]) -> Result<Prologue, LinkError> {
    match body.strip_prefix(&MAGIC) {
        Some([_version, ..]) => Prologue::from_slice(body).map_err(|_| LinkError::Foreign),
        _ => Err(LinkError::Foreign),
    }
}
