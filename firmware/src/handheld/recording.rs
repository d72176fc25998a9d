//! Recordings on the card, as `.holter` files.

use latido_holter_file::{Ending, Event, Signal, Start, Study};
use latido_protocol::{
    Serial,
    handheld::{CardFault, CardState, Clock, File, LISTING_LEN, RATE_HZ, Refusal},
};

use crate::card::{Card, CardError, Recorder, Slot};

/// In microvolts, so that a change of front end does not change the scale.
const LEAD: Signal = Signal {
    stream: 0,
    label: "ECG",
    unit: "mV",
    rate_hz: RATE_HZ as f64,
    gain: 1000.0,
    baseline: 0.0,
};

pub(super) struct Recording<S: Slot> {
    card: Card<S>,
    recorder: Option<Recorder<1>>,
    /// What became of the card, for while no recording is under way.
    outcome: CardState,
}

impl<S: Slot> Recording<S> {
    pub fn new(slot: S) -> Self {
        Self { card: Card::new(slot), recorder: None, outcome: CardState::Untested }
    }

    pub fn state(&self) -> CardState {
        self.recorder.as_ref().map_or(self.outcome, |recorder| CardState::Recording {
            number: recorder.number(),
            seconds: recorder.frames() / RATE_HZ,
        })
    }

    /// Does nothing if one is under way. A clock that is not set gives no date, not a wrong one.
    pub fn start(&mut self, clock: Clock, serial: &Serial) -> Result<(), CardFault> {
        if self.recorder.is_none() {
            let start = clock.is_set.then(|| Start { local_ms: clock.local_ms(), has_date: true });
            let study = Study { start, recorder: serial.as_str(), ..Study::default() };
            let zone = Event::TimeZone { utc_offset_min: clock.utc_offset_min };
            let started = Recorder::start(&mut self.card, &study, &[LEAD])
                .and_then(|mut recorder| recorder.note_later(&zone).map(|()| recorder));
            self.recorder = Some(started.map_err(|error| self.fail(error))?);
        }
        Ok(())
    }

    pub fn push(&mut self, microvolts: i32) {
        let Some(recorder) = &mut self.recorder else { return };
        if let Err(error) = recorder.push(&mut self.card, [microvolts]) {
            if error == CardError::Full {
                self.stop(Ending::CardFull).ok();
            }
            self.recorder = None;
            self.fail(error);
        }
    }

    pub fn stop(&mut self, ending: Ending) -> Result<(), CardFault> {
        if let Some(recorder) = self.recorder.take() {
            self.outcome = CardState::Saved { number: recorder.number() };
            recorder.finish(&mut self.card, ending).map_err(|error| self.fail(error))?;
        }
        Ok(())
    }

    /// A recording under way is test enough.
    pub fn test(&mut self) {
        if self.recorder.is_none() {
            self.outcome = match self.card.room_bytes() {
                Ok(room_bytes) => CardState::Ready { room_bytes },
                Err(error) => CardState::Failed(fault(error)),
            };
        }
    }

    pub fn list(&mut self, mut after: u16) -> Result<heapless::Vec<File, LISTING_LEN>, CardFault> {
        let mut files = heapless::Vec::new();
        while !files.is_full()
            && let Some(file) = self.card.file_after(after).map_err(fault)?
        {
            after = file.number;
            files.extend([File { number: file.number, bytes: file.bytes }]);
        }
        // The card has been put in since it was missed.
        if self.outcome == CardState::Failed(CardFault::Missing) {
            self.outcome = CardState::Untested;
        }
        Ok(files)
    }

    pub fn read<'a>(
        &mut self,
        number: u16,
        offset: u32,
        buffer: &'a mut [u8],
    ) -> Result<&'a [u8], Refusal> {
        if self.recorder.as_ref().is_some_and(|recorder| recorder.number() == number) {
            return Err(Refusal::StillRecording);
        }
        let length = self.card.read(number, offset, buffer).map_err(fault)?;
        Ok(buffer.get(..length).unwrap_or_default())
    }

    fn fail(&mut self, error: CardError) -> CardFault {
        self.outcome = CardState::Failed(fault(error));
        fault(error)
    }
}

fn fault(error: CardError) -> CardFault {
    match error {
        CardError::Missing => CardFault::Missing,
        CardError::Unusable => CardFault::Unusable,
        CardError::Full => CardFault::Full,
        CardError::NoSuchFile => CardFault::NoSuchFile,
    }
}
