//! All that the monitor remembers through a loss of power.

use embedded_storage::nor_flash::NorFlash;
use latido_protocol::monitor::{
    CLOCK_RANGE_MS, Counts, Day, LoggedEpisode, Patient, RateHistogram, RecordingInfo, Settings,
};
use serde::{Deserialize, Serialize};

use crate::storage::{
    StorageError,
    archive::{Archive, Draft},
    journal::{Entry, Journal},
    logbook::Logbook,
};

const JOURNAL_BYTES: u32 = 32 * 1024;
pub(super) const DAYS: Logbook = Logbook(JOURNAL_BYTES..64 * 1024);
pub(super) const EPISODES: Logbook = Logbook(DAYS.0.end..ARCHIVE_START);
const ARCHIVE_START: u32 = 192 * 1024;

/// One entry, so that programming changes all of it or none.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Profile {
    pub settings: Settings,
    pub patient: Option<Patient>,
}

impl Entry for Profile {
    const KEY: u8 = 1;
}

/// What changes often, kept apart from the profile to spare the flash.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Ledger {
    last_index: u32,
    pub last_time_ms: i64,
    pub counts: Counts,
    pub utc_offset_min: i16,
    /// The number of the last entry in either logbook.
    last_entry: u32,
}

impl Ledger {
    pub fn local_ms(&self, unix_ms: i64) -> i64 {
        unix_ms.saturating_add(60_000 * i64::from(self.utc_offset_min))
    }
}

impl Entry for Ledger {
    const KEY: u8 = 2;
}

impl Entry for RateHistogram {
    const KEY: u8 = 3;
}

pub(super) struct Memory<F> {
    pub flash: F,
    pub archive: Archive,
    pub ledger: Ledger,
    journal: Journal,
    /// The journal was damaged, and no profile has been stored since.
    pub profile_lost: bool,
    pub failed: bool,
}

impl<F: NorFlash> Memory<F> {
    pub fn mount(mut flash: F) -> Result<(Self, Settings), StorageError> {
        let end = u32::try_from(flash.capacity()).unwrap_or(u32::MAX);
        let archive = Archive::mount(&mut flash, ARCHIVE_START..end)?;
        let journal = Journal::new(0..JOURNAL_BYTES);
        let (profile, ledger) =
            (journal.load::<Profile>(&mut flash), journal.load::<Ledger>(&mut flash));
        let errors = [profile.as_ref().err(), ledger.as_ref().err()];
        if errors.contains(&Some(&StorageError::Flash)) {
            return Err(StorageError::Flash);
        }
        let damaged = errors.contains(&Some(&StorageError::Damaged));
        let profile_lost = profile.is_err();
        let profile = profile.ok().flatten().unwrap_or_default();
        let mut ledger = ledger.ok().flatten().unwrap_or_default();
        ledger.last_index = ledger.last_index.max(archive.newest_index().unwrap_or(0));
        ledger.last_time_ms = ledger.last_time_ms.max(CLOCK_RANGE_MS.start);
        if damaged {
            // Entries are found by their numbers, which only the ledger keeps rising.
            ledger.last_entry = ledger.last_entry.max(last_entry(&mut flash));
            journal.format(&mut flash)?;
            journal.store(&mut flash, &ledger)?;
            journal.store(&mut flash, &profile)?;
        }

        let mut memory = Self { flash, archive, ledger, journal, profile_lost, failed: false };
        // Power may have gone between a commit and the overwrite that it called for.
        memory.overwrite_surplus()?;
        Ok((memory, profile.settings))
    }

    pub fn profile(&mut self) -> Result<Profile, StorageError> {
        Ok(self.journal.load(&mut self.flash)?.unwrap_or_default())
    }

    pub fn store_profile(&mut self, profile: &Profile) -> Result<(), StorageError> {
        self.journal.store(&mut self.flash, profile)?;
        self.profile_lost = false;
        Ok(())
    }

    pub fn store_ledger(&mut self, unix_ms: i64) -> Result<(), StorageError> {
        self.ledger.last_time_ms = unix_ms;
        self.journal.store(&mut self.flash, &self.ledger)
    }

    /// Gives a finished recording the next index, and keeps it.
    pub fn keep(
        &mut self,
        draft: Draft,
        info: RecordingInfo,
        unix_ms: i64,
    ) -> Result<(), StorageError> {
        // The index is spent before it is used, so a power cut leaves a gap and never a repeat.
        // The recording matters more than the ledger, though, and is kept even if that fails.
        self.ledger.last_index = self.ledger.last_index.saturating_add(1);
        let spent = self.store_ledger(unix_ms);
        self.archive.commit(
            &mut self.flash,
            draft,
            RecordingInfo { index: self.ledger.last_index, ..info },
        )?;
        self.overwrite_surplus().and(spent)
    }

    pub fn draft(&mut self) -> Result<Draft, StorageError> {
        self.overwrite_surplus()?;
        self.archive.draft()
    }

    pub fn next_entry_number(&self) -> u32 {
        self.ledger.last_entry.saturating_add(1)
    }

    pub fn log_episode(&mut self, episode: &LoggedEpisode) {
        self.log(&EPISODES, episode);
    }

    pub fn log_day(&mut self, day: &Day, histogram: &RateHistogram) {
        self.log(&DAYS, day);
        let stored = self.journal.store(&mut self.flash, histogram);
        self.note(stored);
    }

    pub fn histogram(&mut self) -> RateHistogram {
        let loaded = self.journal.load(&mut self.flash);
        self.note(loaded).flatten().unwrap_or_default()
    }

    /// Erases the episode log, the trends and the counts.
    pub fn forget_patient(&mut self, unix_ms: i64) -> Result<(), StorageError> {
        EPISODES.clear(&mut self.flash)?;
        DAYS.clear(&mut self.flash)?;
        self.journal.store(&mut self.flash, &RateHistogram::default())?;
        self.ledger.counts = Counts::default();
        self.store_ledger(unix_ms)
    }

    /// Passes a result on, and remembers a failure for the status.
    pub fn note<T>(&mut self, result: Result<T, StorageError>) -> Option<T> {
        result.inspect_err(|_| self.failed = true).ok()
    }

    /// As with recordings, the number is spent before it is used.
    fn log(&mut self, book: &Logbook, entry: &impl Serialize) {
        self.ledger.last_entry = self.next_entry_number();
        let spent = self.store_ledger(self.ledger.last_time_ms);
        let logged = book.append(&mut self.flash, self.ledger.last_entry, entry);
        self.note(logged.and(spent));
    }

    fn overwrite_surplus(&mut self) -> Result<(), StorageError> {
        let Some(index) = self.archive.surplus() else { return Ok(()) };
        self.archive.remove(&mut self.flash, index)?;
        self.ledger.counts.overwritten = self.ledger.counts.overwritten.saturating_add(1);
        self.store_ledger(self.ledger.last_time_ms)
    }
}

/// The highest number in either logbook, as far as they can be read.
fn last_entry(flash: &mut impl NorFlash) -> u32 {
    let mut last = 0;
    for book in [DAYS, EPISODES] {
        while let Ok(page) = book.page::<()>(flash, last)
            && page.last > last
        {
            last = page.last;
        }
    }
    last
}
