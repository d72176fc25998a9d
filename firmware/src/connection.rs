//! The link and the radio together: when to advertise, and when to hang up.

use latido_protocol::link::DeviceLink;

use crate::hardware::Radio;

const ADVERTISE_MS: u64 = 3 * 60_000;
/// A programmer that held the pairing code may come back for this long, to resume its work.
const RETURN_MS: u64 = 30_000;
/// A pulled cable only falls silent. After this long, a central may take its connection.
const WIRE_SILENCE_MS: u64 = 10_000;

/// An instrument's one connection.
pub struct Connection {
    /// Its end of the link.
    pub link: DeviceLink,
    /// When the serial port last had bytes, unless the radio has had the connection since.
    pub(crate) wire_heard_ms: Option<u64>,
    advertise_until_ms: u64,
    advertising: bool,
}

impl Connection {
    /// Nobody is connected or invited.
    pub fn new(link: DeviceLink) -> Self {
        Self { link, wire_heard_ms: None, advertise_until_ms: 0, advertising: false }
    }

    /// Whether the instrument's packets go to the serial port, and not to the radio.
    pub fn is_on_wire(&self) -> bool {
        self.wire_heard_ms.is_some()
    }

    /// Whether a central may connect.
    pub(crate) fn is_free(&self, now_ms: u64) -> bool {
        !self.link.is_connected() || self.wire_yields_ms().is_some_and(|at_ms| now_ms >= at_ms)
    }

    fn wire_yields_ms(&self) -> Option<u64> {
        let heard_ms = self.wire_heard_ms.filter(|_| self.link.is_connected())?;
        Some(heard_ms + WIRE_SILENCE_MS)
    }

    pub(crate) fn invite(&mut self, now_ms: u64) {
        self.advertise_until_ms = now_ms + ADVERTISE_MS;
    }

    pub(crate) fn handle_disconnected(&mut self, now_ms: u64) {
        if self.link.is_secure() {
            self.advertise_until_ms = self.advertise_until_ms.max(now_ms + RETURN_MS);
        }
        self.link.handle_disconnected();
    }

    /// Hangs up, and stops advertising until the next invitation.
    pub(crate) fn close(&mut self, now_ms: u64, radio: &mut impl Radio) {
        self.link.handle_disconnected();
        radio.disconnect();
        self.advertise_until_ms = 0;
        self.settle(now_ms, radio);
    }

    /// Applies the time limits and brings the radio into line.
    pub(crate) fn settle(&mut self, now_ms: u64, radio: &mut impl Radio) {
        self.link.handle_timeout(now_ms);
        if self.link.wants_disconnect() {
            self.link.handle_disconnected();
            radio.disconnect();
        }
        if now_ms >= self.advertise_until_ms {
            self.advertise_until_ms = 0;
        }
        let advertising = now_ms < self.advertise_until_ms && self.is_free(now_ms);
        if core::mem::replace(&mut self.advertising, advertising) != advertising {
            radio.set_advertising(advertising);
        }
    }

    pub(crate) fn poll_timeout(&self) -> Option<u64> {
        let radio_ms = match self.advertising {
            true => Some(self.advertise_until_ms),
            false => self.wire_yields_ms().filter(|&at_ms| at_ms < self.advertise_until_ms),
        };
        radio_ms.into_iter().chain(self.link.poll_timeout()).min()
    }
}
