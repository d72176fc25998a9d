//! Recordings in flash, one to a slot.
//!
//! A slot's header is written last, so a recording exists whole or not at all. One slot is always
//! spare, so an old recording goes only once the one that displaces it is safe.

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;
use heapless::Vec;
use latido_protocol::monitor::{BODY_CRC, RecordingInfo, Trigger};

use super::StorageError;

const SLOT_BYTES: u32 = 48 * 1024;
const PAGE_BYTES: usize = 256;
pub(crate) const MAX_BODY_BYTES: usize = SLOT_BYTES as usize - PAGE_BYTES;
const MAX_SLOTS: usize = 101;
/// Opens each header. The last byte is the format's version.
const MAGIC: [u8; 4] = *b"LRC\x01";
const ERASED: u8 = 0xFF;

type Page = [u8; PAGE_BYTES];

/// As much of a header as the overwrite rule needs.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Held {
    index: u32,
    by_patient: bool,
}

impl From<&RecordingInfo> for Held {
    fn from(info: &RecordingInfo) -> Self {
        Self { index: info.index, by_patient: info.trigger == Trigger::Patient }
    }
}

pub(crate) struct Archive {
    start: u32,
    slots: Vec<Option<Held>, MAX_SLOTS>,
    /// Slots are used in turn, to spread wear.
    last_used: usize,
    found_damage: bool,
}

impl Archive {
    pub fn mount<F: NorFlash>(flash: &mut F, range: Range<u32>) -> Result<Self, StorageError> {
        const {
            assert!(F::READ_SIZE == 1 && PAGE_BYTES.is_multiple_of(F::WRITE_SIZE));
            assert!(
                F::ERASE_SIZE.is_multiple_of(PAGE_BYTES)
                    && (SLOT_BYTES as usize).is_multiple_of(F::ERASE_SIZE)
            );
        }
        let count = (range.len() / SLOT_BYTES as usize).min(MAX_SLOTS);
        if count < 2 {
            return Err(StorageError::TooSmall);
        }
        let slots = core::iter::repeat_n(None, count).collect();
        let mut archive =
            Self { start: range.start, slots, last_used: count - 1, found_damage: false };
        for slot in 0..count {
            match archive.read_header(flash, slot) {
                Ok(info) => archive.slots[slot] = info.as_ref().map(Held::from),
                Err(StorageError::Damaged) => archive.found_damage = true,
                Err(error) => return Err(error),
            }
        }
        archive.last_used =
            archive.newest_index().and_then(|index| archive.slot_of(index)).unwrap_or(count - 1);
        Ok(archive)
    }

    pub fn capacity(&self) -> usize {
        self.slots.len() - 1
    }

    pub fn len(&self) -> usize {
        self.held().count()
    }

    pub fn found_damage(&self) -> bool {
        self.found_damage
    }

    pub fn newest_index(&self) -> Option<u32> {
        self.held().map(|held| held.index).max()
    }

    pub fn index_after(&self, index: u32) -> Option<u32> {
        self.held().map(|held| held.index).filter(|&other| other > index).min()
    }

    /// Starts on the next free slot.
    pub fn draft(&mut self) -> Result<Draft, StorageError> {
        let count = self.slots.len();
        let mut in_turn = (1..=count).map(|step| (self.last_used + step) % count);
        let slot =
            in_turn.find(|&slot| self.slots[slot].is_none()).ok_or(StorageError::TooSmall)?;
        self.last_used = slot;
        Ok(Draft {
            slot,
            address: self.address(slot),
            page: Vec::new(),
            written: 0,
            crc: BODY_CRC.digest(),
        })
    }

    /// Makes a draft a recording. `info` gets the body's length and CRC.
    pub fn commit(
        &mut self,
        flash: &mut impl NorFlash,
        mut draft: Draft,
        info: RecordingInfo,
    ) -> Result<(), StorageError> {
        let body_bytes = draft.written + draft.page.len() as u32;
        draft.flush(flash)?;
        let info = RecordingInfo { body_bytes, crc: draft.crc.finalize(), ..info };
        flash.write(draft.address, &encode_header(&info)?)?;
        self.slots[draft.slot] = Some(Held::from(&info));
        Ok(())
    }

    /// The recording that must go, if there is one too many (M7).
    pub fn surplus(&self) -> Option<u32> {
        let newest =
            self.held().max_by_key(|held| held.index).filter(|_| self.len() > self.capacity())?;
        let older = || self.held().filter(|held| held.index != newest.index);
        let (patients, quota) =
            (older().filter(|held| held.by_patient).count(), self.capacity() / 4);
        let spare_patients = patients < quota || (patients == quota && !newest.by_patient);
        older().filter(|held| !(spare_patients && held.by_patient)).map(|held| held.index).min()
    }

    pub fn remove<F: NorFlash>(&mut self, flash: &mut F, index: u32) -> Result<(), StorageError> {
        if let Some(slot) = self.slot_of(index) {
            let address = self.address(slot);
            flash.erase(address, address + F::ERASE_SIZE as u32)?;
            self.slots[slot] = None;
        }
        Ok(())
    }

    /// `None` if no recording has that index.
    pub fn info(
        &mut self,
        flash: &mut impl NorFlash,
        index: u32,
    ) -> Result<Option<RecordingInfo>, StorageError> {
        let Some(slot) = self.slot_of(index) else { return Ok(None) };
        let info = self.read_header(flash, slot);
        self.found_damage |= info == Err(StorageError::Damaged);
        info
    }

    /// Reads part of a body. `None` if the recording has been overwritten meanwhile.
    pub fn read<'a>(
        &self,
        flash: &mut impl NorFlash,
        info: &RecordingInfo,
        offset: u32,
        buffer: &'a mut [u8],
    ) -> Result<Option<&'a [u8]>, StorageError> {
        let Some(slot) = self.slot_of(info.index) else { return Ok(None) };
        let offset = offset.min(info.body_bytes);
        let length = buffer.len().min((info.body_bytes - offset) as usize);
        flash.read(self.address(slot) + PAGE_BYTES as u32 + offset, &mut buffer[..length])?;
        Ok(Some(&buffer[..length]))
    }

    /// Checks a whole body against its CRC (X2).
    pub fn verify(
        &mut self,
        flash: &mut impl NorFlash,
        info: &RecordingInfo,
    ) -> Result<(), StorageError> {
        let (mut crc, mut page) = (BODY_CRC.digest(), [0; PAGE_BYTES]);
        for offset in (0..info.body_bytes).step_by(PAGE_BYTES) {
            crc.update(self.read(flash, info, offset, &mut page)?.unwrap_or_default());
        }
        let sound = crc.finalize() == info.crc;
        self.found_damage |= !sound;
        sound.then_some(()).ok_or(StorageError::Damaged)
    }

    fn held(&self) -> impl Iterator<Item = Held> {
        self.slots.iter().flatten().copied()
    }

    fn slot_of(&self, index: u32) -> Option<usize> {
        self.slots.iter().position(|slot| slot.is_some_and(|held| held.index == index))
    }

    fn address(&self, slot: usize) -> u32 {
        self.start + slot as u32 * SLOT_BYTES
    }

    fn read_header(
        &self,
        flash: &mut impl NorFlash,
        slot: usize,
    ) -> Result<Option<RecordingInfo>, StorageError> {
        let mut page = [0; PAGE_BYTES];
        flash.read(self.address(slot), &mut page)?;
        if page == [ERASED; PAGE_BYTES] {
            Ok(None)
        } else {
            decode_header(&page).map(Some).ok_or(StorageError::Damaged)
        }
    }
}

fn encode_header(info: &RecordingInfo) -> Result<Page, StorageError> {
    let mut page = [ERASED; PAGE_BYTES];
    let (covered, crc) = page.split_at_mut(PAGE_BYTES - size_of::<u32>());
    postcard::to_slice(&(MAGIC, info), covered).map_err(|_| StorageError::TooSmall)?;
    crc.copy_from_slice(&BODY_CRC.checksum(covered).to_le_bytes());
    Ok(page)
}

fn decode_header(page: &Page) -> Option<RecordingInfo> {
    let (covered, crc) = page.split_last_chunk()?;
    let info: RecordingInfo = postcard::from_bytes(covered.strip_prefix(&MAGIC)?).ok()?;
    (BODY_CRC.checksum(covered) == u32::from_le_bytes(*crc)
        && info.body_bytes as usize <= MAX_BODY_BYTES)
        .then_some(info)
}

/// A body on its way into a free slot. Dropping it leaves the slot free.
pub(crate) struct Draft {
    slot: usize,
    address: u32,
    page: Vec<u8, PAGE_BYTES>,
    written: u32,
    crc: crc::Digest<'static, u32>,
}

impl Draft {
    pub fn append(&mut self, flash: &mut impl NorFlash, bytes: &[u8]) -> Result<(), StorageError> {
        self.crc.update(bytes);
        for &byte in bytes {
            if self.page.is_full() {
                self.flush(flash)?;
            }
            self.page.push(byte).map_err(|_| StorageError::TooSmall)?;
        }
        Ok(())
    }

    /// Erases each sector only as the body reaches it, so that no one call blocks for long.
    fn flush<F: NorFlash>(&mut self, flash: &mut F) -> Result<(), StorageError> {
        if self.written as usize >= MAX_BODY_BYTES {
            return Err(StorageError::TooSmall);
        }
        let (address, sector_bytes) =
            (self.address + PAGE_BYTES as u32 + self.written, F::ERASE_SIZE as u32);
        if self.written == 0 {
            flash.erase(self.address, self.address + sector_bytes)?;
        }
        if address.is_multiple_of(sector_bytes) {
            flash.erase(address, address + sector_bytes)?;
        }
        let mut page = [ERASED; PAGE_BYTES];
        page[..self.page.len()].copy_from_slice(&self.page);
        flash.write(address, &page)?;
        self.written += PAGE_BYTES as u32;
        self.page.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which index goes when `held`, oldest first and `P` for the patient's, is one too many.
    fn overwritten(held: &str) -> Option<u32> {
        let slots = (1..)
            .zip(held.bytes())
            .map(|(index, by)| Some(Held { index, by_patient: by == b'P' }))
            .collect();
        Archive { start: 0, slots, last_used: 0, found_damage: false }.surplus()
    }

    #[test]
    fn m7_a_quarter_of_the_capacity_is_kept_for_the_patient() {
        // The capacity is 8, so the quota is 2. The last letter is the new recording.
        assert_eq!(overwritten("PaaaaaaaP"), Some(2));
        assert_eq!(overwritten("Paaaaaaaa"), Some(2));
        assert_eq!(overwritten("PPaaaaaaa"), Some(3));
        assert_eq!(overwritten("PPaaaaaaP"), Some(1));
        assert_eq!(overwritten("PPPaaaaaa"), Some(1));
        assert_eq!(overwritten("aPPPaaaaP"), Some(1));
    }
}
