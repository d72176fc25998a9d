//! What makes a board one particular device. It is flashed apart from the image, which therefore
//! holds no secret, and an update leaves it alone. `docs/develop/hardware.md` gives the layout.

use core::fmt::Write;

use latido_protocol::{DeviceKind, Serial, link::Credentials, monitor::BODY_CRC};

use crate::layout::Layout;

const MAGIC: [u8; 4] = *b"LTDP";
const SPI_FLASH: u8 = 1 << 0;
const LOCKS_DEBUG_PORT: u8 = 1 << 1;
const MAKER_KEY: u8 = 1 << 2;
const SERIAL_START: usize = 7;
const CODE_START: usize = SERIAL_START + Serial::MAX_LEN;
/// As it is printed, with its dashes.
const CODE_BYTES: usize = 29;
/// Version 1 ends here, but for its CRC.
const KEY_START: usize = CODE_START + CODE_BYTES;
const KEY_END: usize = KEY_START + size_of::<MakerKey>();

/// An Ed25519 public key.
pub type MakerKey = [u8; 32];

/// A device's identity.
#[derive(Clone, Debug)]
pub struct Provisioning {
    /// The instrument that it is for.
    pub kind: DeviceKind,
    /// Its serial and pairing code.
    pub credentials: Credentials,
    /// The monitor keeps its data on an SPI chip. Were this found by probing, a loose chip would
    /// pass for a monitor with no patient and no recordings.
    pub has_spi_flash: bool,
    /// The firmware locks the debug port, which only erasing the whole chip opens again.
    pub locks_debug_port: bool,
    /// The key that must have signed an update. Without one the device takes none.
    pub maker_key: Option<MakerKey>,
}

/// The map of an nRF52840 that is provisioned as `kind`.
pub fn nrf52840_layout(kind: DeviceKind) -> Layout {
    if kind == DeviceKind::MONITOR { Layout::MONITOR_NRF52840 } else { Layout::OTHER_NRF52840 }
}

/// Why a board must not start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProvisioningError {
    /// The page is blank, or holds something else.
    #[error("the board is not provisioned")]
    Missing,
    /// The page has a layout that this firmware does not know.
    #[error("the board was provisioned for later firmware")]
    NewerVersion,
    /// The checksum or a field is wrong.
    #[error("the board's provisioning is damaged")]
    Damaged,
}

impl Provisioning {
    /// The length of the longest stored form.
    pub const BYTES: usize = KEY_END + 4;

    /// With no options.
    pub fn new(kind: DeviceKind, credentials: Credentials) -> Self {
        Self { kind, credentials, has_spi_flash: false, locks_debug_port: false, maker_key: None }
    }

    /// The instrument that a stored form of any version is for, unchecked. For the bootloader,
    /// which is never updated.
    pub fn kind_of(bytes: &[u8]) -> Option<DeviceKind> {
        bytes.strip_prefix(&MAGIC)?.get(1).copied().map(DeviceKind)
    }

    /// The stored form. It is version 1 where that can say it all, since every image reads that.
    pub fn to_bytes(&self) -> heapless::Vec<u8, { Self::BYTES }> {
        let Credentials { serial, code } = &self.credentials;
        let mut text = heapless::String::<{ KEY_START - SERIAL_START }>::new();
        write!(text, "{:<width$}{code}", serial.as_str(), width = Serial::MAX_LEN)
            .expect("a serial and a code have known lengths");
        let options = (SPI_FLASH * u8::from(self.has_spi_flash))
            | (LOCKS_DEBUG_PORT * u8::from(self.locks_debug_port))
            | (MAKER_KEY * u8::from(self.maker_key.is_some()));
        let version = if options & !SPI_FLASH == 0 { 1 } else { 2 };

        let head = MAGIC.into_iter().chain([version, self.kind.0, options]);
        let mut bytes: heapless::Vec<_, _> = head.chain(text.bytes()).collect();
        if version == 2 {
            bytes.extend(self.maker_key.unwrap_or_default());
        }
        bytes.extend(BODY_CRC.checksum(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the stored form, which other bytes may follow.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProvisioningError> {
        fn field<T: core::str::FromStr>(bytes: &[u8]) -> Result<T, ProvisioningError> {
            let text = str::from_utf8(bytes.trim_ascii_end()).ok();
            text.and_then(|text| text.parse().ok()).ok_or(ProvisioningError::Damaged)
        }

        let Some(&[version, kind, options, ..]) = bytes.strip_prefix(&MAGIC) else {
            return Err(ProvisioningError::Missing);
        };
        let body_bytes = match version {
            ..=1 => KEY_START,
            2 => KEY_END,
            _ => return Err(ProvisioningError::NewerVersion),
        };
        let (body, _) = bytes
            .split_at_checked(body_bytes)
            .filter(|(body, rest)| rest.starts_with(&BODY_CRC.checksum(body).to_le_bytes()))
            .ok_or(ProvisioningError::Damaged)?;
        let serial = field(&body[SERIAL_START..CODE_START])?;
        let code = field(&body[CODE_START..KEY_START])?;
        Ok(Self {
            kind: DeviceKind(kind),
            credentials: Credentials { serial, code },
            has_spi_flash: options & SPI_FLASH != 0,
            locks_debug_port: options & LOCKS_DEBUG_PORT != 0,
            maker_key: body[KEY_START..].try_into().ok().filter(|_| options & MAKER_KEY != 0),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FROZEN_1: &[u8; 52] =
        b"LTDP\x01\x01\x01MON-7       01234-56789-ABCDE-FGHJK-MNPQF\xE2\x5A\x05\xAC";
    const FROZEN_2: &[u8; 84] = b"LTDP\x02\x02\x06HOL-7       01234-56789-ABCDE-FGHJK-MNPQF\
        KKKKKKKKKKKKKKKKKKKKKKKKKKKKKKKK\xB9\x9F\xA3\x93";

    #[test]
    fn version_2_holds_the_lock_and_the_makers_key() {
        let read = Provisioning::from_bytes(FROZEN_2).unwrap();
        assert_eq!((read.locks_debug_port, read.maker_key), (true, Some([b'K'; 32])));
        assert_eq!(read.to_bytes(), FROZEN_2);
        let keyless = Provisioning { maker_key: None, ..read }.to_bytes();
        assert_eq!(Provisioning::from_bytes(&keyless).unwrap().maker_key, None);
        for length in 0..FROZEN_2.len() {
            assert!(Provisioning::from_bytes(&FROZEN_2[..length]).is_err());
        }
    }

    #[test]
    fn version_1_still_reads_and_is_what_is_written() {
        let read = Provisioning::from_bytes(FROZEN_1).unwrap();
        assert_eq!((read.kind, read.has_spi_flash), (DeviceKind::MONITOR, true));
        assert_eq!(read.credentials.serial.as_str(), "MON-7");
        assert_eq!(read.credentials.code.to_string(), "01234-56789-ABCDE-FGHJK-MNPQF");
        assert_eq!((read.locks_debug_port, read.maker_key), (false, None));
        assert_eq!(read.to_bytes(), FROZEN_1);
    }

    #[test]
    fn a_blank_half_written_or_damaged_page_gives_no_identity() {
        let error = |bytes: [u8; 52]| Provisioning::from_bytes(&bytes).unwrap_err();
        for blank in [0x00, 0xFF] {
            assert_eq!(error([blank; _]), ProvisioningError::Missing);
        }
        for written in 5..FROZEN_1.len() {
            let mut bytes = *FROZEN_1;
            bytes[written..].fill(0xFF);
            assert_eq!(error(bytes), ProvisioningError::Damaged);
        }
        for bit in 0..8 * FROZEN_1.len() {
            let mut bytes = *FROZEN_1;
            bytes[bit / 8] ^= 1 << (bit % 8);
            let expected = match bit {
                0..32 => ProvisioningError::Missing,
                32 | 40.. => ProvisioningError::Damaged,
                33..40 => ProvisioningError::NewerVersion,
            };
            assert_eq!(error(bytes), expected, "bit {bit}");
        }
    }
}
