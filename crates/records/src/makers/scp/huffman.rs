//! The Huffman coding of section 2: the standard's own table, or tables that the file brings.

use std::collections::BTreeMap;

use crate::makers::bytes::{Bits, Bytes};

/// Stands for the standard's table, in place of a number of tables.
const STANDARD: u32 = 19_999;
const MAX_BITS: u32 = 32;

#[derive(Clone, Copy)]
enum Meaning {
    /// This value, plus the signed number in so many further bits.
    Value { base: i32, bits: u32 },
    /// Go on with this table, counted from 1.
    Switch(usize),
}

/// Each code by its length and its bits.
type Table = BTreeMap<(u32, u32), Meaning>;

pub(super) struct Tables(Vec<Table>);

impl Tables {
    pub fn parse(mut section: Bytes) -> Option<Self> {
        let count = section.little(2)?;
        if count == STANDARD {
            return Some(Self(vec![standard()]));
        }
        let table = |_| (0..section.little(2)?).map(|_| code(&mut section)).collect();
        (0..count).map(table).collect::<Option<_>>().map(Self)
    }

    /// Up to `count` values, as far as `bytes` make sense.
    pub fn decode(&self, bytes: &[u8], count: usize) -> Vec<i32> {
        let (mut bits, mut table) = (Bits::new(bytes), self.0.first());
        let next = || loop {
            let (mut len, mut code) = (0, 0);
            let meaning = loop {
                (len, code) = (len + 1, code << 1 | bits.take(1)?);
                match table?.get(&(len, code)) {
                    Some(&meaning) => break meaning,
                    None if len == MAX_BITS => return None,
                    None => {}
                }
            };
            match meaning {
                Meaning::Switch(number) => table = self.0.get(number.checked_sub(1)?),
                Meaning::Value { base, bits: 0 } => return Some(base),
                Meaning::Value { base, bits: count } => {
                    let unused = MAX_BITS - count;
                    return Some(base.wrapping_add((bits.take(count)? << unused) as i32 >> unused));
                }
            }
        };
        std::iter::from_fn(next).take(count).collect()
    }
}

/// A size of up to 8 is that many ones, a zero and a sign. Nine or ten ones announce 8 or 16 bits.
fn standard() -> Table {
    let value = |base, bits| Meaning::Value { base, bits };
    let mut table = Table::from([
        ((1, 0), value(0, 0)),
        ((10, 0x3fe), value(0, 8)),
        ((10, 0x3ff), value(0, 16)),
    ]);
    for size in 1..=8 {
        let (len, code) = (size as u32 + 2, ((1 << size) - 1) << 2);
        table.extend([((len, code), value(size, 0)), ((len, code | 1), value(-size, 0))]);
    }
    table
}

fn code(section: &mut Bytes) -> Option<((u32, u32), Meaning)> {
    let (len, whole_len, is_value) =
        (section.little(1)?, section.little(1)?, section.little(1)? != 0);
    let (base, reversed) = (section.little(2)? as i16, section.little(4)?);
    let bits = whole_len
        .checked_sub(len)
        .filter(|&bits| bits <= MAX_BITS && (1..=MAX_BITS).contains(&len))?;
    let meaning = if is_value {
        Meaning::Value { base: base.into(), bits }
    } else {
        Meaning::Switch(base as usize)
    };
    Some(((len, reversed.reverse_bits() >> (MAX_BITS - len)), meaning))
}
