//! Answers an authenticated programmer (M14).

use core::borrow::BorrowMut;

use embedded_storage::nor_flash::NorFlash;
use heapless::Vec;
use latido_protocol::monitor::{
    CHUNK_BYTES, CLOCK_RANGE_MS, Faults, Patient, PatientChange, Program, RecordingInfo, Refusal,
    Reply, Request, Settings, Status, UTC_OFFSETS_MIN,
};
use latido_signal::history::History;

use super::{
    Board, Monitor,
    diary::Diary,
    live::Stream,
    memory::{Memory, Profile},
};
use crate::StorageError;

/// A body that is being sent, a chunk each time the link drains.
pub(super) struct Download {
    info: RecordingInfo,
    offset: u32,
}

/// The reply has been sent, or the chunks of a download will be.
type Answer = Result<(), Refusal>;

impl From<StorageError> for Refusal {
    fn from(error: StorageError) -> Self {
        match error {
            StorageError::Damaged => Self::Damaged,
            StorageError::Flash | StorageError::TooSmall => Self::Storage,
        }
    }
}

impl<B: Board, F: NorFlash, H: BorrowMut<History>> Monitor<B, F, H> {
    pub(super) fn answer(&mut self, now_ms: u64, request: Option<&Request>) {
        self.download = None;
        let answer = request.ok_or(Refusal::Unknown).and_then(|it| self.carry_out(now_ms, it));
        if let Err(refusal) = answer {
            self.memory.failed |= refusal == Refusal::Storage;
            self.reply(now_ms, |_| Ok(Reply::Refused(refusal))).ok();
        }
    }

    pub(super) fn continue_stream(&mut self, now_ms: u64) {
        if let Some(block) =
            self.stream.as_mut().and_then(|stream| stream.next_block(self.sensing.history()))
        {
            self.connection.link.send(now_ms, &Reply::Samples(block));
        }
    }

    pub(super) fn continue_download(&mut self, now_ms: u64) {
        let Some(Download { info, offset }) = self.download.take() else { return };
        let mut buffer = [0; CHUNK_BYTES];
        let reply =
            match self.memory.archive.read(&mut self.memory.flash, &info, offset, &mut buffer) {
                Ok(Some(bytes)) => {
                    let next = offset + bytes.len() as u32;
                    self.download =
                        (next < info.body_bytes).then_some(Download { info, offset: next });
                    Reply::Chunk { offset, bytes }
                }
                Ok(None) => Reply::Refused(Refusal::NoSuchRecording),
                Err(error) => Reply::Refused(error.into()),
            };
        self.connection.link.send(now_ms, &reply);
    }

    fn carry_out(&mut self, now_ms: u64, request: &Request) -> Answer {
        match *request {
            Request::Status => {
                return self.reply(now_ms, |it| Ok(Reply::Status(it.status(now_ms))));
            }
            Request::Patient => {
                return self.reply(now_ms, |it| match it.memory.profile() {
                    Ok(Profile { patient, .. }) => Ok(Reply::Patient(patient)),
                    Err(_) => Err(Refusal::Storage),
                });
            }
            Request::List { after } => return self.reply(now_ms, |it| it.list(after)),
            Request::Read { index, offset } => return self.read(index, offset),
            Request::Episodes { after } => {
                return self.reply(now_ms, |it| {
                    it.memory.episodes_after(after).map(Reply::Episodes).or(Err(Refusal::Storage))
                });
            }
            Request::Days { after } => {
                return self.reply(now_ms, |it| {
                    it.memory.days_after(after).map(Reply::Days).or(Err(Refusal::Storage))
                });
            }
            Request::Present => return self.reply(now_ms, |it| Ok(it.present(now_ms))),
            Request::Program(ref program) => self.program(now_ms, program)?,
            Request::SetClock { unix_ms, utc_offset_min } => {
                self.set_clock(now_ms, unix_ms, utc_offset_min)?
            }
            Request::Clear { index, crc } => self.clear(index, crc)?,
            Request::Record | Request::Watch { on: true } if self.gauge.is_low() => {
                return Err(Refusal::SafeMode);
            }
            Request::Record => self.episodes.handle_request(now_ms, &mut self.memory.ledger.counts),
            Request::Watch { on } => {
                self.stream = on.then(|| Stream::from_now(self.sensing.history()));
            }
        }
        self.reply(now_ms, |_| Ok(Reply::Done))
    }

    // Not inlined, so that each large reply is on the stack only while it is made and sent.
    #[inline(never)]
    fn reply(
        &mut self,
        now_ms: u64,
        make: impl FnOnce(&mut Self) -> Result<Reply<'static>, Refusal>,
    ) -> Answer {
        let made = make(self);
        made.as_ref().map(|reply| self.connection.link.send(now_ms, reply)).map_err(|&error| error)
    }

    fn present(&mut self, now_ms: u64) -> Reply<'static> {
        self.diary.catch_up(now_ms, &self.clock, &mut self.memory);
        Reply::Present(self.diary.present(self.sensing.open_episodes(), &mut self.memory))
    }

    fn status(&mut self, now_ms: u64) -> Status {
        self.read_battery(now_ms);
        Status {
            serial: self.connection.link.serial().clone(),
            clock_ms: self.clock.unix_ms(now_ms),
            battery_mv: self.gauge.mv,
            faults: Faults {
                safe_mode: self.gauge.is_low(),
                clock_unset: !self.clock.is_set(),
                storage_failed: self.memory.failed,
                recording_damaged: self.memory.archive.found_damage(),
                settings_lost: self.memory.profile_lost,
            },
            settings: self.settings,
            stored: self.memory.archive.len() as u16,
            capacity: self.memory.archive.capacity() as u16,
            recording: self.episodes.recording(),
            counts: self.memory.ledger.counts,
            signal: self.sensing.quality(),
        }
    }

    fn program(&mut self, now_ms: u64, program: &Program) -> Answer {
        let patient = (program.patient.as_ref())
            .map(|(PatientChange::Correct(patient) | PatientChange::Replace(patient))| patient);
        if program.settings.is_some_and(|settings| settings.validate().is_err())
            || patient.is_some_and(|patient| patient.validate().is_err())
        {
            return Err(Refusal::IllegalValue);
        }
        if let Some(PatientChange::Replace(_)) = program.patient {
            self.part_with_patient(now_ms)?;
        }
        self.change_profile(program.settings, patient)
    }

    // Not inlined, or a whole profile would lie on the stack under every other request.
    #[inline(never)]
    fn change_profile(&mut self, settings: Option<Settings>, patient: Option<&Patient>) -> Answer {
        let Ok(profile) = &mut self.memory.profile() else { return Err(Refusal::Storage) };
        profile.settings = settings.unwrap_or(profile.settings);
        if let Some(patient) = patient {
            profile.patient = Some(patient.clone());
        }
        self.memory.store_profile(profile).or(Err(Refusal::Storage))?;
        self.settings = profile.settings;
        self.sensing.set_limits(&self.settings);
        self.sensing_is_stale = true;
        Ok(())
    }

    /// Leaves nothing of the present patient that could be read as the next one's (X4).
    #[inline(never)]
    fn part_with_patient(&mut self, now_ms: u64) -> Answer {
        if self.episodes.recording().is_some() {
            return Err(Refusal::RecordingsRemain);
        }
        let Memory { archive, flash, .. } = &mut self.memory;
        let mut after = 0;
        while let Some(index) = archive.index_after(after) {
            // A damaged recording can never be downloaded, so it must not bar the way for ever.
            match archive
                .info(flash, index)
                .and_then(|info| info.map(|info| archive.verify(flash, &info)).transpose())
            {
                Err(StorageError::Damaged) => after = index,
                Err(error) => return Err(error.into()),
                Ok(_) => return Err(Refusal::RecordingsRemain),
            }
        }
        self.forget_signal();
        (self.diary, self.episodes) = (Diary::default(), Default::default());
        self.memory.forget_patient(self.clock.unix_ms(now_ms)).or(Err(Refusal::Storage))
    }

    fn set_clock(&mut self, now_ms: u64, unix_ms: i64, utc_offset_min: i16) -> Answer {
        if !CLOCK_RANGE_MS.contains(&unix_ms) || !UTC_OFFSETS_MIN.contains(&utc_offset_min) {
            return Err(Refusal::IllegalValue);
        }
        self.clock.set(unix_ms, now_ms);
        self.memory.ledger.utc_offset_min = utc_offset_min;
        self.diary.catch_up(now_ms, &self.clock, &mut self.memory);
        self.save_ledger(now_ms);
        Ok(())
    }

    fn list(&mut self, mut after: u32) -> Result<Reply<'static>, Refusal> {
        let mut listing = Vec::new();
        while let Some(index) =
            self.memory.archive.index_after(after).filter(|_| !listing.is_full())
        {
            after = index;
            match self.memory.archive.info(&mut self.memory.flash, index) {
                Ok(info) => listing.extend(info),
                // The status reports it, and the others can still be read.
                Err(StorageError::Damaged) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(Reply::Listing(listing))
    }

    fn read(&mut self, index: u32, offset: u32) -> Answer {
        let Memory { archive, flash, .. } = &mut self.memory;
        let info = archive.info(flash, index)?.ok_or(Refusal::NoSuchRecording)?;
        if offset >= info.body_bytes {
            return Err(Refusal::IllegalValue);
        }
        archive.verify(flash, &info)?;
        self.download = Some(Download { info, offset });
        Ok(())
    }

    fn clear(&mut self, index: u32, crc: u32) -> Answer {
        let Memory { archive, flash, .. } = &mut self.memory;
        if archive.info(flash, index)?.is_some_and(|info| info.crc != crc) {
            return Err(Refusal::IllegalValue);
        }
        archive.remove(flash, index)?;
        Ok(())
    }
}
