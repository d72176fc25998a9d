//! The recorder's modelled board, on which inputs wait while the firmware waits for the card.

use std::collections::VecDeque;

use latido_firmware::{
    Connection, Instrument,
    hardware::Battery,
    holter::{Board, Frame, Holter, QUEUE_FRAMES},
};
use latido_protocol::link::PacketSize;

use super::amplifier::STEPS_PER_MV;
use crate::{Card, VirtualEntropy, VirtualRadio, card::VirtualCard};

pub(super) struct VirtualBoard {
    pub battery_mv: u16,
    pub light_is_on: bool,
    pub test_output: Option<u16>,
    /// The number of the next frame, while sampling is on.
    pub next_frame: Option<u32>,
    queue: VecDeque<(u64, Input)>,
    radio: VirtualRadio,
    entropy: VirtualEntropy,
}

pub(super) enum Input {
    Frame(Frame),
    Button(bool),
    Connected(PacketSize),
    Disconnected,
    Packet(Vec<u8>),
}

/// A recorder that has power.
pub(super) struct Powered {
    pub firmware: Holter<VirtualBoard, VirtualCard>,
    card: VirtualCard,
    /// Until then the firmware is inside a call to the card.
    busy_until_ms: u64,
    due_ms: u64,
}

impl Powered {
    pub fn boot(
        now_ms: u64,
        board: VirtualBoard,
        card: VirtualCard,
        identity: &Card,
        button_held: bool,
    ) -> Self {
        let firmware =
            Holter::boot(now_ms, board, card.clone(), identity.credentials.clone(), button_held);
        Self { firmware, card, busy_until_ms: now_ms, due_ms: now_ms }
    }

    /// A frame that finds the queue full is dropped.
    pub fn give(&mut self, now_ms: u64, input: Input) {
        let queue = &mut self.firmware.board_mut().queue;
        if queue.len() < QUEUE_FRAMES || !matches!(input, Input::Frame(_)) {
            queue.push_back((now_ms, input));
        }
        self.run(now_ms);
    }

    /// Lets the firmware catch up, as far as the card allows.
    #[inline]
    pub fn run(&mut self, now_ms: u64) {
        while now_ms >= self.busy_until_ms {
            match self.firmware.board_mut().queue.pop_front() {
                Some((_, Input::Frame(frame))) => self.firmware.handle_frame(now_ms, frame),
                Some((at_ms, Input::Button(pressed))) => {
                    self.firmware.handle_button(at_ms, pressed)
                }
                Some((_, Input::Connected(size))) => self.firmware.handle_connected(now_ms, size),
                Some((_, Input::Disconnected)) => self.firmware.handle_disconnected(now_ms),
                Some((_, Input::Packet(packet))) => self.firmware.handle_packet(now_ms, &packet),
                None if now_ms >= self.due_ms => self.firmware.handle_timeout(now_ms),
                None => return,
            }
            self.busy_until_ms = now_ms + self.card.take_busy_ms();
            self.due_ms = self.firmware.poll_timeout().max(now_ms + 1);
        }
    }
}

impl Instrument for Powered {
    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
        self.give(now_ms, Input::Connected(packet_size));
    }

    fn handle_disconnected(&mut self, now_ms: u64) {
        self.give(now_ms, Input::Disconnected);
    }

    fn handle_packet(&mut self, now_ms: u64, packet: &[u8]) {
        self.give(now_ms, Input::Packet(packet.into()));
    }

    fn handle_timeout(&mut self, now_ms: u64) {
        self.run(now_ms);
    }

    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]> {
        self.run(now_ms);
        (now_ms >= self.busy_until_ms).then(|| self.firmware.poll_packet(now_ms))?
    }

    fn poll_timeout(&self) -> u64 {
        self.due_ms.max(self.busy_until_ms)
    }

    fn is_recording(&self) -> bool {
        self.firmware.is_recording()
    }

    fn battery_is_low(&mut self, now_ms: u64) -> bool {
        self.firmware.battery_is_low(now_ms)
    }

    fn connection(&mut self) -> &mut Connection {
        self.firmware.connection()
    }
}

impl VirtualBoard {
    pub fn new(radio: VirtualRadio, entropy: VirtualEntropy, battery_mv: u16) -> Self {
        let (light_is_on, test_output, next_frame) = (false, None, None);
        Self {
            battery_mv,
            light_is_on,
            test_output,
            next_frame,
            queue: VecDeque::new(),
            radio,
            entropy,
        }
    }
}

impl Board for VirtualBoard {
    fn set_sampling(&mut self, on: bool) {
        self.next_frame = on.then_some(0);
        self.queue.retain(|(_, input)| !matches!(input, Input::Frame(_)));
    }

    fn steps_per_mv(&self) -> f32 {
        STEPS_PER_MV
    }

    fn set_light(&mut self, on: bool) {
        self.light_is_on = on;
    }

    fn set_test_output(&mut self, duty: Option<u16>) {
        self.test_output = duty;
    }
}

impl Battery for VirtualBoard {
    fn read_mv(&mut self) -> u16 {
        self.battery_mv
    }
}

crate::device::link_hardware!(VirtualBoard);
