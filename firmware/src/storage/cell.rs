//! A value in a fixed number of bytes: a version, the value, padding and a CRC. The CRC tells a
//! whole cell from a torn one, and also mends one flipped bit.

use embedded_storage::nor_flash::NorFlash;
use latido_protocol::monitor::BODY_CRC;
use serde::{Serialize, de::DeserializeOwned};

use super::{ERASED, StorageError, WORD_BYTES};

const VERSION: u8 = 1;
const CRC_BYTES: usize = size_of::<u32>();

pub(super) fn write<const BYTES: usize>(
    flash: &mut impl NorFlash,
    address: u32,
    value: &impl Serialize,
) -> Result<(), StorageError> {
    const { assert!(BYTES.is_multiple_of(WORD_BYTES)) };
    let mut cell = [ERASED; BYTES];
    let (covered, crc) = cell.split_at_mut(BYTES - CRC_BYTES);
    postcard::to_slice(&(VERSION, value), covered).or(Err(StorageError::TooSmall))?;
    crc.copy_from_slice(&BODY_CRC.checksum(covered).to_le_bytes());
    Ok(flash.write(address, &cell)?)
}

/// `None` for a cell that is blank, torn or damaged beyond mending.
pub(super) fn read<const BYTES: usize, T: DeserializeOwned>(
    flash: &mut impl NorFlash,
    address: u32,
) -> Result<Option<T>, StorageError> {
    let mut cell = [0; BYTES];
    flash.read(address, &mut cell)?;
    if is_blank(&cell) || !mend(&mut cell) {
        return Ok(None);
    }
    Ok(cell.strip_prefix(&[VERSION]).and_then(|value| postcard::from_bytes(value).ok()))
}

pub(super) fn is_blank(cell: &[u8]) -> bool {
    cell.iter().all(|&byte| byte == ERASED)
}

/// Whether the cell matches its CRC, with one bit put right if need be.
///
/// A CRC is linear, so each bit's flip changes it in a way of its own, whatever the data. At these
/// lengths no two flips look like one.
fn mend(cell: &mut [u8]) -> bool {
    let Some((covered, crc)) = cell.split_last_chunk() else { return false };
    let mismatch = BODY_CRC.checksum(covered) ^ u32::from_le_bytes(*crc);
    if mismatch == 0 {
        return true;
    }
    let polynomial = BODY_CRC.algorithm.poly.reverse_bits();
    let mut change = 1 << 31;
    for bit in (0..8 * cell.len()).rev() {
        if change == mismatch {
            cell[bit / 8] ^= 1 << (bit % 8);
            return true;
        }
        change = (change >> 1) ^ ((change & 1) * polynomial);
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::test_chip::TestChip;

    #[test]
    fn any_one_flipped_bit_is_mended_and_any_two_are_noticed() {
        let (mut chip, value) = (TestChip::new(1), (1_797_854_400_000_i64, 'ñ'));
        write::<24>(&mut chip, 0, &value).unwrap();
        for first in 0..8 * 24 {
            chip.flip(first);
            assert_eq!(read::<24, _>(&mut chip, 0), Ok(Some(value)));
            for second in 0..first {
                chip.flip(second);
                assert_eq!(read::<24, (i64, char)>(&mut chip, 0), Ok(None));
                chip.flip(second);
            }
            chip.flip(first);
        }
    }
}
