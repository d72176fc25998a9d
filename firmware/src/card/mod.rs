//! Studies as numbered files on a FAT32 card, which any computer reads.
//!
//! A file only grows, and its length is updated after its bytes are written, so it is sound
//! whenever the power fails. Every call may block for as long as the card likes.

mod fat;
mod names;
mod recorder;

use core::ops::ControlFlow;

use embedded_hal::{delay::DelayNs, spi::SpiDevice};
pub use embedded_sdmmc as sdmmc;
use embedded_sdmmc::{BlockDevice, Mode, RawDirectory, RawFile, SdCard, VolumeIdx, VolumeManager};
pub use names::file_name;
pub use recorder::{BLOCK_S, LEAST_ROOM_BYTES, Recorder};

use self::{
    fat::{Fat, Room},
    names::Stamp,
};

/// An SD card's socket.
pub trait Slot: BlockDevice {
    /// Forgets the card, which may have been changed. Until then, another card must not answer.
    fn reset(&mut self);
}

/// A card that has just been put in is not yet in SPI mode, so it does not answer.
impl<SPI: SpiDevice<u8>, DELAY: DelayNs> Slot for SdCard<SPI, DELAY> {
    fn reset(&mut self) {
        self.mark_card_uninit();
    }
}

/// Why the card could not be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each message says it")]
pub enum CardError {
    #[error("there is no card, or it does not answer")]
    Missing,
    #[error("the card holds no sound FAT32 file system")]
    Unusable,
    #[error("the card is full")]
    Full,
    #[error("the card holds no such file")]
    NoSuchFile,
}

impl<E: core::error::Error> From<sdmmc::Error<E>> for CardError {
    fn from(error: sdmmc::Error<E>) -> Self {
        match error {
            // Room is counted beforehand, so these mean that the card failed during a search for it.
            sdmmc::Error::DeviceError(_) | sdmmc::Error::DiskFull => Self::Missing,
            sdmmc::Error::NotFound | sdmmc::Error::FileAlreadyOpen => Self::NoSuchFile,
            _ => Self::Unusable,
        }
    }
}

/// A study's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct File {
    /// The number in its name, from 1.
    pub number: u16,
    /// Its length.
    pub bytes: u32,
}

/// One directory, and a file each for reading and writing, on one volume.
type Manager<S> = VolumeManager<S, Stamp, 1, 2, 1>;

struct Mount {
    fat: Fat,
    root: RawDirectory,
    room: Room,
    reading: Option<(u16, RawFile)>,
    writing: Option<(u16, RawFile)>,
}

/// Whichever card is in a slot.
pub struct Card<S: Slot> {
    /// Only `None` while it is being replaced.
    manager: Option<Manager<S>>,
    mount: Option<Mount>,
}

impl<S: Slot> Card<S> {
    /// Does not yet touch the card.
    pub fn new(slot: S) -> Self {
        Self { manager: Some(Manager::new_with_limits(slot, Stamp::default(), 0)), mount: None }
    }

    /// How long a new file could get, up to 1 GiB. This is also the test of a card.
    pub fn room_bytes(&mut self) -> Result<u32, CardError> {
        self.mount()?;
        self.with(|_, mount| Ok(mount.room.bytes))
    }

    /// The finished file with the least number above `number`.
    pub fn file_after(&mut self, number: u16) -> Result<Option<File>, CardError> {
        self.mount()?;
        self.with(|manager, mount| {
            let (open, mut next) = (mount.writing.map(|(number, _)| number), None::<File>);
            each_file(manager, mount.root, |file| {
                let is_nearer = next.is_none_or(|next| file.number < next.number);
                if file.number > number && Some(file.number) != open && is_nearer {
                    next = Some(file);
                }
            })?;
            Ok(next)
        })
    }

    /// The highest number that a file has, or 0.
    pub fn last_number(&mut self) -> Result<u16, CardError> {
        self.mount()?;
        self.with(|manager, mount| last_number(manager, mount.root))
    }

    /// Fills `buffer` from `offset` on, or as far as the file goes. If the card was changed since
    /// the last read of this file, that is an error.
    pub fn read(
        &mut self,
        number: u16,
        offset: u32,
        buffer: &mut [u8],
    ) -> Result<usize, CardError> {
        if self.mount.is_none() {
            self.mount()?;
        }
        self.with(|manager, mount| {
            if let Some((_, other)) = mount.reading.take_if(|(open, _)| *open != number) {
                manager.close_file(other)?;
            }
            let file = match mount.reading {
                Some((_, file)) => file,
                None => {
                    manager.open_file_in_dir(mount.root, names::short(number)?, Mode::ReadOnly)?
                }
            };
            mount.reading = Some((number, file));
            manager.file_seek_from_start(file, offset.min(manager.file_length(file)?))?;
            Ok(manager.read(file, buffer)?)
        })
    }

    /// Deletes a file and frees its room. Not while another is being written.
    pub fn erase(&mut self, number: u16) -> Result<(), CardError> {
        self.mount()?;
        self.with(|manager, mount| {
            if mount.writing.is_some() {
                return Err(CardError::NoSuchFile);
            }
            let entry = manager.find_directory_entry(mount.root, names::short(number)?)?;
            manager.device(|slot| mount.fat.delete(slot, &entry))
        })?;
        self.unmount(Stamp::default());
        Ok(())
    }

    /// Lends the slot to its owner.
    pub fn slot<T>(&mut self, act: impl FnOnce(&mut S) -> T) -> Option<T> {
        self.manager.as_ref().map(|manager| manager.device(act))
    }

    /// Opens a file with a new number for [`Self::append`], if it can get `least_bytes` long.
    fn create(&mut self, local_ms: Option<i64>, least_bytes: u32) -> Result<u16, CardError> {
        if self.room_bytes()? < least_bytes {
            return Err(CardError::Full);
        }
        // Reading the table of a well-filled card takes seconds, so it is not read again.
        let (fat, room) = self.with(|manager, &mut Mount { fat, room, .. }| {
            manager.device(|slot| fat.allocate_from(slot, room.from_cluster)).map(|()| (fat, room))
        })?;
        self.unmount(local_ms.and_then(Stamp::at).unwrap_or_default());
        self.open_root(fat, room)?;
        self.with(|manager, mount| {
            let number = last_number(manager, mount.root)?.checked_add(1).ok_or(CardError::Full)?;
            mount.writing = Some((number, names::create(manager, mount.root, number)?));
            Ok(number)
        })
    }

    /// When this returns, `bytes` would survive a loss of power. Gives the room that is left.
    fn append(&mut self, bytes: &[u8]) -> Result<u32, CardError> {
        self.with(|manager, mount| {
            let (_, file) = mount.writing.ok_or(CardError::Missing)?;
            let left = mount.room.bytes.checked_sub(bytes.len() as u32).ok_or(CardError::Full)?;
            manager.write(file, bytes)?;
            manager.flush_file(file)?;
            mount.room.bytes = left;
            Ok(left)
        })
    }

    /// Mounts the card that is there now, unless that is done.
    fn mount(&mut self) -> Result<(), CardError> {
        let answers = self.with(|manager, _| manager.device(|slot| fat::read(slot, 0).map(drop)));
        answers.or_else(|_| self.open_volume())
    }

    fn open_volume(&mut self) -> Result<(), CardError> {
        let manager = self.manager.as_ref().ok_or(CardError::Missing)?;
        let (fat, room) = manager.device(|slot| {
            slot.reset();
            let fat = Fat::read(slot)?;
            fat.room(slot).map(|room| (fat, room))
        })?;
        self.open_root(fat, room)
    }

    fn open_root(&mut self, fat: Fat, room: Room) -> Result<(), CardError> {
        let manager = self.manager.as_ref().ok_or(CardError::Missing)?;
        let root = manager.open_root_dir(manager.open_raw_volume(VolumeIdx(0))?)?;
        self.mount = Some(Mount { fat, root, room, reading: None, writing: None });
        Ok(())
    }

    /// Drops every handle without a write, which might go to another card.
    fn unmount(&mut self, stamp: Stamp) {
        self.mount = None;
        let slot = self.manager.take().map(|manager| manager.free().0);
        self.manager = slot.map(|slot| Manager::new_with_limits(slot, stamp, 0));
    }

    /// Works on the mounted card. After a failure nothing that was known of it is trusted.
    fn with<T>(
        &mut self,
        work: impl FnOnce(&Manager<S>, &mut Mount) -> Result<T, CardError>,
    ) -> Result<T, CardError> {
        let (manager, mount) =
            self.manager.as_ref().zip(self.mount.as_mut()).ok_or(CardError::Missing)?;
        let result = work(manager, mount);
        if let Err(CardError::Missing | CardError::Unusable) = result {
            self.unmount(Stamp::default());
        }
        result
    }
}

fn last_number<S: Slot>(manager: &Manager<S>, root: RawDirectory) -> Result<u16, CardError> {
    let mut last = 0;
    each_file(manager, root, |file| last = last.max(file.number)).map(|()| last)
}

fn each_file<S: Slot>(
    manager: &Manager<S>,
    root: RawDirectory,
    mut visit: impl FnMut(File),
) -> Result<(), CardError> {
    Ok(manager.iterate_dir(root, |entry| {
        if let Some(number) = names::number_of(&entry.name) {
            visit(File { number, bytes: entry.size });
        }
        ControlFlow::Continue(())
    })?)
}
