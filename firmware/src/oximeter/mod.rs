//! The pulse oximeter. It streams raw light; the programmer makes the numbers.
//!
//! ```text
//! AFE4400 ⇄ probe → outbox → connection
//!             ⇅
//!          exposure
//! ```

pub mod afe4400;
mod exposure;
mod probe;

use embedded_hal::spi::SpiDevice;
pub use latido_protocol::oximeter::RATE_HZ;
use latido_protocol::{
    DeviceKind,
    link::{Credentials, DeviceLink, PacketSize},
    oximeter::{Frame, Reply, Request},
};

use self::probe::Probe;
use crate::{
    Instrument,
    connection::Connection,
    hardware::{Entropy, Radio},
    stream::Outbox,
};

/// A stalled link loses nothing for this long: 2 s.
const OUTBOX_FRAMES: usize = 800;
/// 40 ms, so that the trace moves smoothly.
const BLOCK_FRAMES: usize = 16;
/// With no sample for this long, frames are made by the clock, so that the stream keeps time.
const SILENCE_MS: u64 = 100;

/// The oximeter's whole state.
pub struct Oximeter<B, S> {
    board: B,
    probe: Probe<S>,
    outbox: Outbox<2, OUTBOX_FRAMES>,
    /// When the last frame was made, and its count if it came from the front end.
    last_frame: (u64, Option<u32>),
    is_streaming: bool,
    connection: Connection,
}

impl<B: Radio + Entropy, S: SpiDevice> Oximeter<B, S> {
    /// Starts the front end, and advertises.
    pub fn boot(now_ms: u64, board: B, spi: S, credentials: Credentials) -> Self {
        let mut oximeter = Self {
            board,
            probe: Probe::new(now_ms, spi),
            outbox: Outbox::default(),
            last_frame: (now_ms, None),
            is_streaming: false,
            connection: Connection::new(DeviceLink::new(DeviceKind::OXIMETER, credentials)),
        };
        oximeter.handle_button(now_ms);
        oximeter
    }

    /// ADC_RDY has pulsed `count` times since boot. Samples that were not read in time are gaps.
    pub fn handle_data_ready(&mut self, now_ms: u64, count: u32) {
        match self.last_frame {
            (_, Some(last)) if last == count => return,
            (_, Some(last)) => self.skip(count.wrapping_sub(last).wrapping_sub(1).into()),
            (at_ms, None) => self.skip(frames_in(now_ms.saturating_sub(at_ms)).saturating_sub(1)),
        }
        self.last_frame = (now_ms, Some(count));
        let frame = self.probe.frame(now_ms);
        self.push(frame);
    }

    /// The button was pressed.
    pub fn handle_button(&mut self, now_ms: u64) {
        self.connection.invite(now_ms);
        self.connection.settle(now_ms, &mut self.board);
    }

    /// The hardware, for its owner to service.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    fn push(&mut self, frame: Frame) {
        self.outbox.push(frame.into());
    }

    fn skip(&mut self, frames: u64) {
        // A count that ran wild must not hold everything else up.
        (0..frames.min(frames_in(60_000))).for_each(|_| self.push(self.probe.blank()));
    }

    fn answer(&mut self, now_ms: u64, request: Option<Request>) -> Reply {
        match request {
            None => return Reply::Unknown,
            Some(Request::Status) => {}
            Some(Request::Stream(on)) => self.is_streaming = on,
            Some(Request::TestProbe) => self.probe.test(now_ms),
        }
        Reply::Status(self.probe.status())
    }
}

fn frames_in(duration_ms: u64) -> u64 {
    duration_ms * u64::from(RATE_HZ) / 1000
}

impl<B: Radio + Entropy, S: SpiDevice> Instrument for Oximeter<B, S> {
    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
        self.is_streaming = false;
        self.connection.link.handle_connected(now_ms, packet_size, |bytes| self.board.fill(bytes));
        self.connection.settle(now_ms, &mut self.board);
    }

    fn handle_disconnected(&mut self, now_ms: u64) {
        // A recording should outlast a short walk out of range.
        if self.is_streaming {
            self.connection.invite(now_ms);
        }
        self.is_streaming = false;
        self.connection.handle_disconnected(now_ms);
        self.connection.settle(now_ms, &mut self.board);
    }

    fn handle_packet(&mut self, now_ms: u64, mut packet: &[u8]) {
        while let Some(message) = self.connection.link.handle_bytes(now_ms, &mut packet) {
            let request = latido_protocol::decode(message);
            let reply = self.answer(now_ms, request);
            self.connection.link.send(now_ms, &reply);
        }
        self.connection.settle(now_ms, &mut self.board);
    }

    fn handle_timeout(&mut self, now_ms: u64) {
        let silent_ms = now_ms.saturating_sub(self.last_frame.0);
        if silent_ms >= SILENCE_MS {
            self.probe.handle_silence(now_ms);
            self.skip(frames_in(silent_ms));
            self.last_frame = (now_ms, None);
        }
        self.probe.handle_timeout(now_ms);
        self.connection.settle(now_ms, &mut self.board);
    }

    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]> {
        self.connection.settle(now_ms, &mut self.board);
        let link = &mut self.connection.link;
        if self.is_streaming
            && link.is_secure()
            && link.is_drained()
            && let Some(block) = self.outbox.take(BLOCK_FRAMES)
        {
            link.send(now_ms, &Reply::Samples(block));
        }
        link.poll_packet()
    }

    fn poll_timeout(&self) -> u64 {
        let others = [self.probe.poll_timeout(), self.connection.poll_timeout()];
        others.into_iter().flatten().fold(self.last_frame.0 + SILENCE_MS, u64::min)
    }

    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}
