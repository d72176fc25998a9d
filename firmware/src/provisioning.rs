//! What makes a board one particular device. It is flashed apart from the image, which therefore
//! holds no secret, and an update leaves it alone. `docs/develop/hardware.md` gives the layout.

use core::fmt::Write;

use crc::{CRC_32_ISO_HDLC, Crc};
use latido_protocol::{DeviceKind, Serial, link::Credentials};

const MAGIC: [u8; 4] = *b"LTDP";
const VERSION: u8 = 1;
const SPI_FLASH: u8 = 1 << 0;
const SERIAL_START: usize = 7;
const CODE_START: usize = SERIAL_START + Serial::MAX_LEN;
/// As it is printed, with its dashes.
const CODE_BYTES: usize = 29;
const CRC_START: usize = CODE_START + CODE_BYTES;
const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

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
    /// The length of the stored form.
    pub const BYTES: usize = CRC_START + 4;

    /// The stored form.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        let Credentials { serial, code } = &self.credentials;
        let mut text = heapless::String::<{ CRC_START - SERIAL_START }>::new();
        write!(text, "{:<width$}{code}", serial.as_str(), width = Serial::MAX_LEN)
            .expect("a serial and a code have known lengths");
        let options = if self.has_spi_flash { SPI_FLASH } else { 0 };

        let mut bytes = [0; Self::BYTES];
        let (body, crc) = bytes.split_at_mut(CRC_START);
        let fields = MAGIC.into_iter().chain([VERSION, self.kind.0, options]).chain(text.bytes());
        body.iter_mut().zip(fields).for_each(|(slot, byte)| *slot = byte);
        crc.copy_from_slice(&CRC.checksum(body).to_le_bytes());
        bytes
    }

    /// Reads the stored form.
    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Result<Self, ProvisioningError> {
        fn field<T: core::str::FromStr>(bytes: &[u8]) -> Result<T, ProvisioningError> {
            let text = str::from_utf8(bytes.trim_ascii_end()).ok();
            text.and_then(|text| text.parse().ok()).ok_or(ProvisioningError::Damaged)
        }

        let [_, _, _, _, version, kind, options, ..] = *bytes;
        let (body, crc) = bytes.split_at(CRC_START);
        if !bytes.starts_with(&MAGIC) {
            Err(ProvisioningError::Missing)
        } else if version > VERSION {
            Err(ProvisioningError::NewerVersion)
        } else if crc != CRC.checksum(body).to_le_bytes() {
            Err(ProvisioningError::Damaged)
        } else {
            let serial = field(&bytes[SERIAL_START..CODE_START])?;
            let code = field(&bytes[CODE_START..CRC_START])?;
            Ok(Self {
                kind: DeviceKind(kind),
                credentials: Credentials { serial, code },
                has_spi_flash: options & SPI_FLASH != 0,
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FROZEN_1: &[u8; Provisioning::BYTES] =
        b"LTDP\x01\x01\x01MON-7       01234-56789-ABCDE-FGHJK-MNPQF\xE2\x5A\x05\xAC";

    #[test]
    fn version_1_still_reads_and_is_what_is_written() {
        let read = Provisioning::from_bytes(FROZEN_1).unwrap();
        assert_eq!((read.kind, read.has_spi_flash), (DeviceKind::MONITOR, true));
        assert_eq!(read.credentials.serial.as_str(), "MON-7");
        assert_eq!(read.credentials.code.to_string(), "01234-56789-ABCDE-FGHJK-MNPQF");
        assert_eq!(&read.to_bytes(), FROZEN_1);
    }

    #[test]
    fn a_blank_half_written_or_damaged_page_gives_no_identity() {
        let error = |bytes| Provisioning::from_bytes(&bytes).unwrap_err();
        for blank in [0x00, 0xFF] {
            assert_eq!(error([blank; Provisioning::BYTES]), ProvisioningError::Missing);
        }
        for written in 5..Provisioning::BYTES {
            let mut bytes = *FROZEN_1;
            bytes[written..].fill(0xFF);
            assert_eq!(error(bytes), ProvisioningError::Damaged);
        }
        for bit in 0..8 * Provisioning::BYTES {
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
