//! What every instrument offers to the radio or the wire that carries its link.

use latido_protocol::link::PacketSize;

use crate::Connection;

/// An update needs two alkaline cells to be this far above the least that their instrument works on.
pub(crate) const UPDATE_MARGIN_MV: u16 = 100;

/// An instrument's link and timers. After any call, ask [`Self::poll_timeout`] again, and take
/// packets from [`Self::poll_packet`] as fast as they can be sent.
pub trait Instrument {
    /// A programmer has connected, and listens.
    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize);
    /// The programmer has gone.
    fn handle_disconnected(&mut self, now_ms: u64);
    /// The programmer sent `packet`.
    fn handle_packet(&mut self, now_ms: u64, packet: &[u8]);
    /// The time that [`Self::poll_timeout`] gave has come. An early call does no harm.
    fn handle_timeout(&mut self, now_ms: u64);
    /// The next packet to send. Call until it gives `None`.
    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]>;
    /// When [`Self::handle_timeout`] is next due.
    fn poll_timeout(&self) -> u64;
    /// The one connection, which the radio and a serial port share.
    fn connection(&mut self) -> &mut Connection;

    /// Whether a restart now would cut a recording short.
    fn is_recording(&self) -> bool {
        false
    }

    /// Whether the battery might not outlast an update. One that cannot be measured is not low.
    fn battery_is_low(&mut self, _now_ms: u64) -> bool {
        false
    }

    /// A central has subscribed. Gives it the connection, if that is free.
    fn admit_radio(&mut self, now_ms: u64, packet_size: PacketSize) -> bool {
        if !self.connection().is_free(now_ms) {
            return false;
        }
        self.connection().wire_heard_ms = None;
        self.handle_connected(now_ms, packet_size);
        true
    }

    /// The serial port has bytes. A wire does not say when someone is there, so they take the
    /// connection if nobody has it. If this gives `false`, the radio has it: drop them.
    fn admit_wire(&mut self, now_ms: u64) -> bool {
        let connection = self.connection();
        let is_new = !connection.link.is_connected();
        if is_new || connection.is_on_wire() {
            connection.wire_heard_ms = Some(now_ms);
        }
        if is_new {
            self.handle_connected(now_ms, PacketSize::MAX);
        }
        self.connection().is_on_wire()
    }
}
