//! Answers an authenticated programmer.

use core::ops::Range;

use latido_protocol::{
    holter::{
        CHUNK_BYTES, Outcome, Plan, Refusal, Reply, Request, State, Status, StudyId, WINDOW_BYTES,
    },
    monitor::{CLOCK_RANGE_MS, UTC_OFFSETS_MIN},
};

use super::{Board, Holter, light::Code, shelf};
use crate::card::Slot;

/// Live frames go in blocks of this many, ten times a second.
const LIVE_FRAMES: usize = 20;

/// Part of a file that is being sent, a chunk each time the link drains.
pub(super) struct Download {
    number: u16,
    left: Range<u32>,
}

/// `None` when the chunks of a download are the reply.
type Answer = Result<Option<Reply<'static>>, Refusal>;

impl<B: Board, S: Slot> Holter<B, S> {
    pub(super) fn answer(&mut self, now_ms: u64, request: Option<Request>) {
        self.download = None;
        let answer =
            request.ok_or(Refusal::Unknown).and_then(|request| self.carry_out(now_ms, request));
        if let Some(reply) = answer.unwrap_or_else(|refusal| Some(Reply::Refused(refusal))) {
            self.connection.link.send(now_ms, &reply);
        }
    }

    /// Gives the drained link the next chunk, or else live samples.
    pub(super) fn feed_link(&mut self, now_ms: u64) {
        if let Some(Download { number, left }) = self.download.take() {
            let mut buffer = [0; CHUNK_BYTES];
            let buffer = &mut buffer[..left.len().min(CHUNK_BYTES)];
            let reply = match self.card.read(number, left.start, buffer) {
                Ok(len) if len == buffer.len() => {
                    let rest = left.start + len as u32..left.end;
                    self.download = (!rest.is_empty()).then_some(Download { number, left: rest });
                    Reply::Chunk { offset: left.start, bytes: buffer }
                }
                Ok(_) => Reply::Refused(Refusal::NoSuchStudy),
                Err(error) => Reply::Refused(error.into()),
            };
            self.connection.link.send(now_ms, &reply);
        } else if self.is_watched
            && let Some(block) = self.outbox.take(LIVE_FRAMES)
        {
            self.connection.link.send(now_ms, &Reply::Samples(block));
        }
    }

    fn carry_out(&mut self, now_ms: u64, request: Request) -> Answer {
        match request {
            Request::Status => return Ok(Some(Reply::Status(self.status(now_ms)))),
            Request::List { after } => {
                return Ok(Some(Reply::Study(shelf::study_after(&mut self.card, after)?)));
            }
            Request::Read { id, offset } => return self.read(id, offset).map(|()| None),
            Request::SetClock { unix_ms, utc_offset_min } => {
                if !CLOCK_RANGE_MS.contains(&unix_ms) || !UTC_OFFSETS_MIN.contains(&utc_offset_min)
                {
                    return Err(Refusal::IllegalValue);
                }
                self.clock.set(unix_ms, now_ms);
                self.utc_offset_min = utc_offset_min;
            }
            Request::Watch(on) => self.is_watched = on,
            Request::Prepare(plan) => {
                self.admit(&plan)?;
                (self.plan, self.idle) = (plan, State::Ready);
                self.self_test(now_ms);
            }
            Request::Start(plan) => {
                self.admit(&plan)?;
                self.start(now_ms, plan, None)?;
            }
            Request::Stop { number } => {
                if self.study.as_ref().is_some_and(|study| study.progress().number == number) {
                    self.end(now_ms, Outcome::Programmer);
                }
            }
            Request::Erase(_) if self.study.is_some() => return Err(Refusal::Recording),
            Request::Erase(receipt) => shelf::erase(&mut self.card, receipt)?,
        }
        Ok(Some(Reply::Done))
    }

    fn status(&mut self, now_ms: u64) -> Status {
        Status {
            state: self.state(),
            plan: self.plan.clone(),
            clock_ms: self.clock.is_set().then(|| self.clock.unix_ms(now_ms)),
            battery_mv: self.board.read_mv(),
            room: self.card.room_bytes().map_err(Refusal::from),
            steps_per_mv: self.board.steps_per_mv(),
            lead_off: self.lead_off,
        }
    }

    /// A study's patient cannot be changed once it is under way.
    fn admit(&self, plan: &Plan) -> Result<(), Refusal> {
        match self.state() {
            State::Test(_) => Err(Refusal::TestMode),
            State::Recording(_) => Err(Refusal::Recording),
            _ if !plan.is_valid() => Err(Refusal::IllegalValue),
            _ => Ok(()),
        }
    }

    fn read(&mut self, id: StudyId, offset: u32) -> Result<(), Refusal> {
        if !shelf::holds(&mut self.card, id)? {
            return Err(Refusal::NoSuchStudy);
        }
        let left = offset..offset.saturating_add(WINDOW_BYTES).min(id.bytes);
        if left.is_empty() {
            return Err(Refusal::IllegalValue);
        }
        self.download = Some(Download { number: id.number, left });
        Ok(())
    }

    /// Says with the light whether a study could start.
    pub(super) fn self_test(&mut self, now_ms: u64) {
        match self.check_fitness() {
            Ok(()) => self.light.show(now_ms, Code::READY),
            Err(refusal) => self.show_refusal(now_ms, refusal),
        }
    }

    /// With no card the light stays dark.
    pub(super) fn show_refusal(&mut self, now_ms: u64, refusal: Refusal) {
        if refusal != Refusal::NoCard {
            self.light.show(now_ms, Code::FAULT);
        }
    }
}
