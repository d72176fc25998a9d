//! The three-channel Holter recorder.
//!
//! ```text
//!                       button ↘
//! board's queue → low-pass → study → card ← shelf ← commands ⇄ connection
//!                          ↘ TEST output, live samples ↗
//! ```
//!
//! Any call may block on the card, for seconds at worst. So the board samples by timer into a queue
//! of [`QUEUE_FRAMES`], and hands frames and button edges over in their order once it can.

mod commands;
mod light;
mod shelf;
mod study;

use latido_holter_file::Resumption;
pub use latido_protocol::holter::RATE_HZ;
use latido_protocol::{
    DeviceKind,
    holter::{CHANNELS, EMPTY_BATTERY_MV, Outcome, Plan, Refusal, State},
    link::{Credentials, DeviceLink, PacketSize},
};
use latido_signal::low_pass::LowPass;

use self::{
    commands::Download,
    light::{Code, Light},
    study::{Setting, Study},
};
use crate::{
    Instrument,
    card::{Card, LEAST_ROOM_BYTES, Slot},
    clock::Clock,
    connection::Connection,
    hardware::{Battery, Entropy, Radio},
    instrument::UPDATE_MARGIN_MV,
    stream::Outbox,
};

/// The frames that a board must be able to hold back: ten seconds of them.
pub const QUEUE_FRAMES: usize = 2048;
/// A press of this length ends a study.
const HOLD_MS: u64 = 5000;

/// The recorder's hardware, but for its card.
pub trait Board: Battery + Radio + Entropy {
    /// Starts frames at exactly [`RATE_HZ`], or stops them and empties the queue.
    fn set_sampling(&mut self, on: bool);
    /// The gain, as codes in a millivolt at the electrodes.
    fn steps_per_mv(&self) -> f32;
    /// Switches the light.
    fn set_light(&mut self, on: bool);
    /// Sets the 10-bit PWM of the analog output, or switches it off.
    fn set_test_output(&mut self, duty: Option<u16>);
}

/// One conversion of each channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// Ticks since sampling started, so that a frame which the queue dropped shows as a gap.
    pub index: u32,
    /// 12 bits each.
    pub codes: [u16; CHANNELS],
    /// Which channels have an electrode without contact.
    pub lead_off: [bool; CHANNELS],
}

/// A press that has not been released.
#[derive(Clone, Copy)]
struct Press {
    at_ms: u64,
    /// Its place in the study. Over days, uptime drifts from the count of frames.
    frame: Option<u32>,
}

/// The recorder's whole state.
pub struct Holter<B, S: Slot> {
    board: B,
    card: Card<S>,
    study: Option<Study>,
    /// The state while there is no study.
    idle: State,
    plan: Plan,
    /// `None` while nothing is sampled.
    filters: Option<[LowPass; CHANNELS]>,
    lead_off: Option<[bool; CHANNELS]>,
    press: Option<Press>,
    light: Light,
    clock: Clock,
    utc_offset_min: i16,
    connection: Connection,
    is_watched: bool,
    outbox: Outbox<CHANNELS, 256>,
    download: Option<Download>,
}

impl<B: Board, S: Slot> Holter<B, S> {
    /// Powers up in NORMAL mode, which resumes a study that was cut short, or in TEST mode if the
    /// button is held. Nothing is erased.
    pub fn boot(
        now_ms: u64,
        board: B,
        slot: S,
        credentials: Credentials,
        button_held: bool,
    ) -> Self {
        let mut holter = Self {
            board,
            card: Card::new(slot),
            study: None,
            idle: if button_held { State::Test(0) } else { State::Ready },
            plan: Plan::default(),
            filters: None,
            lead_off: None,
            press: None,
            light: Light::default(),
            clock: Clock::resumed_from(0, now_ms),
            utc_offset_min: 0,
            connection: Connection::new(DeviceLink::new(DeviceKind::HOLTER, credentials)),
            is_watched: false,
            outbox: Outbox::default(),
            download: None,
        };
        match button_held {
            true => holter.light.show(now_ms, Code::TEST_MODE),
            false if holter.resume(now_ms) => {}
            false => holter.self_test(now_ms),
        }
        holter.settle(now_ms);
        holter
    }

    /// The oldest frame of the board's queue.
    pub fn handle_frame(&mut self, now_ms: u64, mut frame: Frame) {
        let Some(filters) = &mut self.filters else { return };
        for (code, filter) in frame.codes.iter_mut().zip(filters) {
            *code = filter.push(*code);
        }
        self.lead_off = Some(frame.lead_off);
        self.outbox.push(frame.codes.map(i32::from));
        if let State::Test(channel) = self.idle {
            self.board.set_test_output(Some(frame.codes[usize::from(channel)] >> 2));
        }
        match self.study.as_mut().map(|study| study.push(&mut self.card, &mut self.board, frame)) {
            None | Some(Ok(false)) => {}
            Some(Ok(true)) => self.light.flash(now_ms),
            Some(Err(outcome)) => {
                self.end(now_ms, outcome);
                self.settle(now_ms);
            }
        }
    }

    /// The button went down or came up at `at_ms`, and has stopped bouncing.
    pub fn handle_button(&mut self, at_ms: u64, pressed: bool) {
        self.notice_hold(at_ms);
        if pressed {
            let frame = self.study.as_ref().map(|study| study.progress().frames);
            self.press = Some(Press { at_ms, frame });
            self.connection.invite(at_ms);
        } else if let Some(press) = self.press.take() {
            self.obey(at_ms, press);
        }
        self.settle(at_ms);
    }

    /// What the recorder is doing.
    pub fn state(&self) -> State {
        self.study.as_ref().map_or(self.idle, |study| State::Recording(study.progress()))
    }

    /// The hardware, for its owner to service.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    fn obey(&mut self, now_ms: u64, press: Press) {
        match (&mut self.study, press.frame, self.idle) {
            (Some(study), Some(frame), _) => match study.mark(&mut self.card, frame) {
                Ok(()) => self.light.show(now_ms, Code::MARKED),
                Err(outcome) => self.end(now_ms, outcome),
            },
            (None, _, State::Test(channel)) => {
                let next = (channel + 1) % CHANNELS as u8;
                self.idle = State::Test(next);
                self.light.show(now_ms, Code::blinks(next + 1));
            }
            (None, _, State::Ready) => {
                if let Err(refusal) = self.start(now_ms, self.plan.clone(), None) {
                    self.show_refusal(now_ms, refusal);
                }
            }
            _ => {}
        }
    }

    fn hold_due_ms(&self) -> Option<u64> {
        self.press.filter(|press| press.frame.is_some()).map(|press| press.at_ms + HOLD_MS)
    }

    fn notice_hold(&mut self, now_ms: u64) {
        if self.hold_due_ms().is_some_and(|due_ms| now_ms >= due_ms) {
            self.end(now_ms, Outcome::Button);
        }
    }

    fn check_fitness(&mut self) -> Result<(), Refusal> {
        if self.card.room_bytes()? < LEAST_ROOM_BYTES {
            Err(Refusal::CardFull)
        } else if self.board.read_mv() < EMPTY_BATTERY_MV {
            Err(Refusal::BatteryEmpty)
        } else {
            Ok(())
        }
    }

    /// The new file names nobody. The recorder cannot tell how long it was off, nor whether it is
    /// still on the same patient.
    fn resume(&mut self, now_ms: u64) -> bool {
        let found = shelf::interrupted(&mut self.card, self.connection.link.serial().as_str());
        found.is_some_and(|(resumption, duration_min)| {
            self.start(now_ms, Plan { wearer: None, duration_min }, Some(resumption)).is_ok()
        })
    }

    fn start(
        &mut self,
        now_ms: u64,
        plan: Plan,
        resumption: Option<Resumption>,
    ) -> Result<(), Refusal> {
        // Frames queue up from the moment that the file names, however long the card takes.
        self.set_sampling(true);
        self.check_fitness()?;
        let setting = Setting {
            serial: self.connection.link.serial().as_str(),
            time: self.clock.is_set().then(|| (self.clock.unix_ms(now_ms), self.utc_offset_min)),
            steps_per_mv: self.board.steps_per_mv(),
            resumption,
        };
        self.download = None;
        self.study = Some(Study::start(&mut self.card, &plan, &setting)?);
        self.plan = plan;
        self.light.show(now_ms, Code::STARTED);
        Ok(())
    }

    /// The plan goes with its study, so the next is never recorded under this patient's name.
    fn end(&mut self, now_ms: u64, outcome: Outcome) {
        let Some(study) = self.study.take() else { return };
        let (progress, outcome) = (study.progress(), study.end(&mut self.card, outcome));
        (self.idle, self.plan, self.press) =
            (State::Ended(progress, outcome), Plan::default(), None);
        let is_fault = outcome == Outcome::CardFailed;
        self.light.show(now_ms, if is_fault { Code::FAULT } else { Code::ENDED });
    }

    fn set_sampling(&mut self, on: bool) {
        if on != self.filters.is_some() {
            (self.filters, self.lead_off) = (on.then(Default::default), None);
            self.outbox = Outbox::default();
            self.board.set_sampling(on);
        }
    }

    /// Brings the converter and the radio into line with the state.
    fn settle(&mut self, now_ms: u64) {
        let state = self.state();
        if !matches!(state, State::Ended(..)) {
            self.connection.invite(now_ms);
        }
        self.connection.settle(now_ms, &mut self.board);
        self.is_watched &= self.connection.link.is_secure();
        self.set_sampling(self.is_watched || matches!(state, State::Test(_) | State::Recording(_)));
    }
}

impl<B: Board, S: Slot> Instrument for Holter<B, S> {
    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
        self.download = None;
        self.connection.link.handle_connected(now_ms, packet_size, |bytes| self.board.fill(bytes));
        self.settle(now_ms);
    }

    fn handle_disconnected(&mut self, now_ms: u64) {
        self.download = None;
        self.connection.handle_disconnected(now_ms);
        self.settle(now_ms);
    }

    fn handle_packet(&mut self, now_ms: u64, mut packet: &[u8]) {
        while let Some(message) = self.connection.link.handle_bytes(now_ms, &mut packet) {
            let request = latido_protocol::decode(message);
            self.answer(now_ms, request);
            self.settle(now_ms);
        }
    }

    fn handle_timeout(&mut self, now_ms: u64) {
        self.notice_hold(now_ms);
        // Only here is the time fresh: other calls may have waited on the card.
        self.board.set_light(self.light.poll(now_ms));
        self.settle(now_ms);
    }

    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]> {
        self.settle(now_ms);
        if self.connection.link.is_drained() {
            self.feed_link(now_ms);
        }
        self.connection.link.poll_packet()
    }

    fn poll_timeout(&self) -> u64 {
        let timeouts =
            [self.hold_due_ms(), self.light.poll_timeout(), self.connection.poll_timeout()];
        timeouts.into_iter().flatten().min().unwrap_or(u64::MAX)
    }

    fn is_recording(&self) -> bool {
        self.study.is_some()
    }

    fn battery_is_low(&mut self, _: u64) -> bool {
        self.board.read_mv() < EMPTY_BATTERY_MV + UPDATE_MARGIN_MV
    }

    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}
