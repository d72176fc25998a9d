//! One study while it is recorded: the ECG, and what is noted beside it.

use core::{array, ops::Range};

use latido_holter_file::{self as file, Ending, Event, Person, Resumption, Signal, Start};
use latido_protocol::holter::{
    CHANNELS, EMPTY_BATTERY_MV, LABELS, MID_SCALE, Outcome, Plan, Progress, RATE_HZ,
};
use latido_signal::codec::MISSING;

use super::{Board, Frame};
use crate::card::{BLOCK_S, Card, CardError, Recorder, Slot};

const FRAME_MS: u32 = 1000 / RATE_HZ;
const MINUTE_FRAMES: u32 = 60 * RATE_HZ;
const BATTERY_STREAM: u16 = 1;
/// The amplifier needs this long to come back from its rail, once an electrode is on again.
const SETTLING_FRAMES: u32 = RATE_HZ;

impl From<CardError> for Outcome {
    fn from(error: CardError) -> Self {
        if error == CardError::Full { Self::CardFull } else { Self::CardFailed }
    }
}

/// Each method's error is why the study must now be ended.
pub(super) struct Study {
    recorder: Recorder<CHANNELS>,
    planned_frames: u32,
    /// The index that the board's next frame should have.
    next_index: Option<u32>,
    /// For each channel, the frames without contact that have yet to be noted.
    lead_off: [Option<Range<u32>>; CHANNELS],
    battery_was_empty: bool,
    is_resumed: bool,
    lost_frames: u32,
    marks: u16,
}

/// What a new file says besides its plan.
pub(super) struct Setting<'a> {
    pub serial: &'a str,
    /// UTC, and how far local time is ahead in minutes.
    pub time: Option<(i64, i16)>,
    pub steps_per_mv: f32,
    pub resumption: Option<Resumption>,
}

impl Study {
    pub fn start<S: Slot>(
        card: &mut Card<S>,
        plan: &Plan,
        setting: &Setting,
    ) -> Result<Self, CardError> {
        let study = file::Study {
            start: setting.time.map(|(unix_ms, offset_min)| Start {
                local_ms: unix_ms + i64::from(offset_min) * 60_000,
                has_date: true,
            }),
            patient: plan.wearer.as_ref().map(|wearer| Person {
                id: &wearer.id,
                name: &wearer.name,
                birth_date: wearer.birth_date.map(|date| date.parts()),
                sex: "",
            }),
            recorder: setting.serial,
            planned_s: Some(u32::from(plan.duration_min) * 60),
        };
        let mut recorder = Recorder::start(card, &study, &signals(setting.steps_per_mv))?;
        if let Some(resumption) = setting.resumption {
            recorder.resume(resumption)?;
        }
        if let Some((_, utc_offset_min)) = setting.time {
            recorder.note_later(&Event::TimeZone { utc_offset_min })?;
        }
        Ok(Self {
            recorder,
            planned_frames: u32::from(plan.duration_min) * MINUTE_FRAMES,
            next_index: None,
            lead_off: Default::default(),
            battery_was_empty: false,
            is_resumed: setting.resumption.is_some(),
            lost_frames: 0,
            marks: 0,
        })
    }

    pub fn progress(&self) -> Progress {
        let Self { ref recorder, lost_frames, marks, .. } = *self;
        Progress { number: recorder.number(), frames: recorder.frames(), lost_frames, marks }
    }

    /// Stores a filtered frame, after a gap for any that were dropped before it. Says whether a
    /// block reached the card.
    pub fn push<S: Slot>(
        &mut self,
        card: &mut Card<S>,
        board: &mut impl Board,
        frame: Frame,
    ) -> Result<bool, Outcome> {
        let expected = self.next_index.replace(frame.index.wrapping_add(1));
        for _ in expected.unwrap_or(frame.index)..frame.index {
            self.lost_frames += 1;
            self.store(card, board, [MISSING; CHANNELS], [false; CHANNELS])?;
        }
        self.store(card, board, frame.codes.map(i32::from), frame.lead_off)
    }

    /// Notes that the patient pressed the button at this frame.
    pub fn mark<S: Slot>(&mut self, card: &mut Card<S>, frame: u32) -> Result<(), Outcome> {
        // It may be meant to start another patient's study, which must then have its whole day.
        if self.is_resumed && frame < MINUTE_FRAMES {
            let day = u32::from(Plan::default().duration_min) * MINUTE_FRAMES;
            self.planned_frames = self.planned_frames.max(day);
        }
        self.marks = self.marks.saturating_add(1);
        Ok(self.recorder.note(card, &Event::Mark { at_ms: frame * FRAME_MS })?)
    }

    /// Closes the file, and gives the outcome as it then stands.
    pub fn end<S: Slot>(mut self, card: &mut Card<S>, outcome: Outcome) -> Outcome {
        let ending = match outcome {
            Outcome::Timer => Ending::Timer,
            Outcome::Button => Ending::Button,
            Outcome::Programmer => Ending::Programmer,
            Outcome::CardFull => Ending::CardFull,
            Outcome::Battery => Ending::Battery,
            Outcome::CardFailed => return outcome,
        };
        let frames = self.recorder.frames();
        (0..CHANNELS)
            .try_for_each(|channel| self.note_lead_off(channel, frames))
            .and_then(|()| self.recorder.finish(card, ending))
            .map_or(Outcome::CardFailed, |()| outcome)
    }

    fn store<S: Slot>(
        &mut self,
        card: &mut Card<S>,
        board: &mut impl Board,
        samples: [i32; CHANNELS],
        lead_off: [bool; CHANNELS],
    ) -> Result<bool, Outcome> {
        let (frame, end) = (self.recorder.frames(), self.recorder.frames() + 1);
        for (channel, is_off) in lead_off.into_iter().enumerate() {
            let span = &mut self.lead_off[channel];
            if is_off {
                span.get_or_insert(frame..end).end = end + SETTLING_FRAMES;
            }
            // A span goes ahead of the samples that it is about, so no file has them without it.
            let ends_block = end.is_multiple_of(BLOCK_S * RATE_HZ);
            if span.as_ref().is_some_and(|span| span.end == end || ends_block) {
                self.note_lead_off(channel, end)?;
            }
        }
        let battery_mv = end.is_multiple_of(MINUTE_FRAMES).then(|| board.read_mv());
        if let Some(mv) = battery_mv {
            self.recorder.push_slow(BATTERY_STREAM, frame / MINUTE_FRAMES, mv.into())?;
        }
        let is_written = self.recorder.push(card, samples)?;
        if end >= self.planned_frames {
            return Err(Outcome::Timer);
        }
        // One low reading may be the dip of a write.
        if let Some(is_empty) = battery_mv.map(|mv| mv < EMPTY_BATTERY_MV)
            && core::mem::replace(&mut self.battery_was_empty, is_empty)
            && is_empty
        {
            return Err(Outcome::Battery);
        }
        Ok(is_written)
    }

    /// Notes what of a channel's span lies before the frame `end`.
    fn note_lead_off(&mut self, channel: usize, end: u32) -> Result<(), CardError> {
        let Some(span) = self.lead_off[channel].take_if(|span| span.start < end) else {
            return Ok(());
        };
        self.lead_off[channel] = (end < span.end).then_some(end..span.end);
        let (from_ms, to_ms) = (span.start * FRAME_MS, end * FRAME_MS);
        self.recorder.note_later(&Event::LeadOff { signal: channel as u16, from_ms, to_ms })
    }
}

fn signals(steps_per_mv: f32) -> [Signal<'static>; CHANNELS + 1] {
    array::from_fn(|number| match LABELS.get(number) {
        Some(label) => Signal {
            stream: 0,
            label,
            unit: "mV",
            rate_hz: RATE_HZ.into(),
            gain: steps_per_mv.into(),
            baseline: MID_SCALE.into(),
        },
        None => Signal {
            stream: BATTERY_STREAM,
            label: "Battery",
            unit: "V",
            rate_hz: 1.0 / 60.0,
            gain: 1000.0,
            baseline: 0.0,
        },
    })
}
