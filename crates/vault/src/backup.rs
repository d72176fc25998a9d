//! The backup file: named entries under one password. Its layout is in `docs/integrate/storage.md`.
//!
//! Both ends work a frame at a time, since a backup may be larger than a page's memory.

use crc::{CRC_32_ISO_HDLC, Crc};

use crate::{
    DataKey, Error,
    password::{Stretch, check_length},
};

const MAGIC: &[u8; 8] = b"LATIDOBK";
/// Version 1 has the same frames, with the entries of release 0.1.0 in them.
const VERSION: u8 = 2;
/// The bytes before the first frame.
pub const HEADER_BYTES: usize = 78;
/// The bytes that give a frame's length.
pub const LENGTH_BYTES: usize = 4;
const MAX_FRAME_BYTES: usize = 256 << 20;
const CHECK: &str = "backup";
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Why a backup was not opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum BackupError {
    #[error("This is not a Latido backup. Choose a file whose name ends in .latido.")]
    Foreign,
    #[error("This backup is of version {0}, from a newer Latido. Update Latido to restore it.")]
    Newer(u8),
    #[error("That is not this backup's password. Nothing was changed. Type it again.")]
    WrongPassword,
    #[error("This backup is damaged or cut short. Nothing was changed. Use another copy.")]
    Damaged,
}

/// Each frame is sealed under its number, so none can be dropped, repeated or moved unnoticed.
#[derive(Clone)]
struct Frames {
    key: DataKey,
    count: u64,
}

impl Frames {
    fn next_name(&mut self) -> String {
        self.count += 1;
        self.count.to_string()
    }
}

/// Makes a backup's bytes, in order.
pub struct Writer(Frames);

impl Writer {
    /// Gives the header too.
    pub fn new(password: &str) -> Result<(Self, Vec<u8>), Error> {
        check_length(password)?;
        let stretch = Stretch::new()?;
        let key = stretch.derive(password)?;
        let (memory, passes) = (stretch.memory_kib.to_le_bytes(), stretch.passes.to_le_bytes());
        let check = key.seal(CHECK, &[])?;
        let mut header = [&MAGIC[..], &[VERSION], &memory, &passes, &stretch.salt, &check].concat();
        header.extend(CRC.checksum(&header).to_le_bytes());
        Ok((Self(Frames { key, count: 0 }), header))
    }

    /// The frame of one entry, whose name has no zero byte.
    pub fn entry(&mut self, name: &str, value: &[u8]) -> Result<Vec<u8>, Error> {
        self.frame(&[name.as_bytes(), &[0], value].concat())
    }

    /// The last frame, without which a backup counts as cut short.
    pub fn finish(mut self) -> Result<Vec<u8>, Error> {
        self.frame(&[])
    }

    fn frame(&mut self, plain: &[u8]) -> Result<Vec<u8>, Error> {
        let name = self.0.next_name();
        let sealed = self.0.key.seal(&name, plain)?;
        if sealed.len() > MAX_FRAME_BYTES {
            return Err(Error::Platform);
        }
        Ok([&(sealed.len() as u32).to_le_bytes()[..], &sealed].concat())
    }
}

/// Opens a backup's frames, in order. A clone goes on from the same place.
#[derive(Clone)]
pub struct Reader(Frames);

impl Reader {
    /// `header` is the file's first [`HEADER_BYTES`], or all of a shorter one.
    pub fn new(header: &[u8], password: &str) -> Result<Self, BackupError> {
        let fields = match header.strip_prefix(MAGIC).ok_or(BackupError::Foreign)? {
            [version, ..] if *version > VERSION => return Err(BackupError::Newer(*version)),
            [1..=VERSION, fields @ ..] => Self::fields(header, fields),
            _ => None,
        };
        let (stretch, check) = fields.ok_or(BackupError::Damaged)?;
        let key = stretch.derive(password).or(Err(BackupError::Damaged))?;
        key.open(CHECK, check).or(Err(BackupError::WrongPassword))?;
        Ok(Self(Frames { key, count: 0 }))
    }

    /// The CRC tells a damaged header from a wrong password.
    fn fields<'a>(header: &[u8], fields: &'a [u8]) -> Option<(Stretch, &'a [u8])> {
        let (covered, crc) = header.split_last_chunk()?;
        let (memory, rest) = fields.split_first_chunk()?;
        let (passes, rest) = rest.split_first_chunk()?;
        let (&salt, rest) = rest.split_first_chunk()?;
        let (check, _) = rest.split_last_chunk::<4>()?;
        let (memory_kib, passes) = (u32::from_le_bytes(*memory), u32::from_le_bytes(*passes));
        (CRC.checksum(covered) == u32::from_le_bytes(*crc))
            .then_some((Stretch { memory_kib, passes, salt }, check))
    }

    /// How many bytes follow these [`LENGTH_BYTES`].
    pub fn frame_length(bytes: &[u8]) -> Result<usize, BackupError> {
        let length = bytes.try_into().map(|bytes| u32::from_le_bytes(bytes) as usize);
        length.ok().filter(|&length| length <= MAX_FRAME_BYTES).ok_or(BackupError::Damaged)
    }

    /// An entry's name and value, or `None` at the end.
    pub fn open(&mut self, frame: &[u8]) -> Result<Option<(String, Vec<u8>)>, BackupError> {
        let name = self.0.next_name();
        let mut plain = self.0.key.open(&name, frame).or(Err(BackupError::Damaged))?;
        let Some(end) = plain.iter().position(|&byte| byte == 0) else {
            return plain.is_empty().then_some(None).ok_or(BackupError::Damaged);
        };
        let value = plain.split_off(end + 1);
        plain.pop();
        Ok(Some((String::from_utf8(plain).or(Err(BackupError::Damaged))?, value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PASSWORD: &str = "correct horse";

    fn entries(
        mut reader: Reader,
        mut bytes: &[u8],
    ) -> Result<Vec<(String, Vec<u8>)>, BackupError> {
        let mut take = |length| bytes.split_off(..length).ok_or(BackupError::Damaged);
        let mut next = || {
            let length = Reader::frame_length(take(LENGTH_BYTES)?)?;
            reader.open(take(length)?)
        };
        std::iter::from_fn(|| next().transpose()).collect()
    }

    #[test]
    fn a_backup_opens_only_whole_in_order_and_with_its_password() {
        let (mut writer, header) = Writer::new(PASSWORD).unwrap();
        let (ana, bo) = (writer.entry("ana", b"\0ECG").unwrap(), writer.entry("bo", b"").unwrap());
        let end = writer.finish().unwrap();
        assert_eq!(header.len(), HEADER_BYTES);
        assert_eq!(Reader::new(&header, "wrong horse").err(), Some(BackupError::WrongPassword));

        let reader = Reader::new(&header, PASSWORD).unwrap();
        let read = |bytes: &[u8]| entries(reader.clone(), bytes);
        let body = [&ana[..], &bo, &end].concat();
        assert_eq!(read(&body), Ok(vec![("ana".into(), b"\0ECG".into()), ("bo".into(), vec![])]));
        for wrong in [[&bo[..], &ana, &end].concat(), [&ana[..], &end].concat()] {
            assert_eq!(read(&wrong), Err(BackupError::Damaged));
        }
        for place in 0..body.len() {
            let mut flipped = body.clone();
            flipped[place] ^= 0x10;
            assert_eq!(read(&flipped), Err(BackupError::Damaged));
            assert_eq!(read(&body[..place]), Err(BackupError::Damaged));
        }
        for place in MAGIC.len() + 1..HEADER_BYTES {
            let mut flipped = header.clone();
            flipped[place] ^= 1;
            assert_eq!(Reader::new(&flipped, PASSWORD).err(), Some(BackupError::Damaged));
            assert_eq!(Reader::new(&header[..place], PASSWORD).err(), Some(BackupError::Damaged));
        }
    }

    #[test]
    fn other_files_and_later_versions_are_named() {
        assert_eq!(Reader::new(b"{}", PASSWORD).err(), Some(BackupError::Foreign));
        assert_eq!(Reader::new(b"LATIDOBK\x03", PASSWORD).err(), Some(BackupError::Newer(3)));
        assert_eq!(Writer::new("short").err(), Some(Error::ShortPassword));
    }
}
