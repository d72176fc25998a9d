//! The one rule by which two copies of anything merge.
//!
//! An item is a multi-value register with a dotted version vector (Preguiça et al., 2010). Each
//! value carries the write that made it, and the item remembers every write that it has seen. In a
//! merge, a value goes only if the other side has seen it and has since replaced it. No wall clock
//! takes part.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Error, Result, id::digest};

/// Opens a stored item. A value from release 0.1.0 opens with a character of JSON instead.
const ENVELOPE: u8 = 2;

/// Whoever numbers a series of writes to one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Writer([u8; 8]);

impl Writer {
    /// The same seed always gives the same writer.
    pub fn from_seed(seed: impl AsRef<[u8]>) -> Self {
        let [a, b, c, d, e, f, g, h, ..] = digest(seed);
        Self([a, b, c, d, e, f, g, h])
    }
}

/// One write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Dot {
    writer: Writer,
    count: u64,
}

/// A value as it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Encoded {
    /// The version of its type's format.
    pub version: u8,
    pub bytes: Vec<u8>,
}

/// What is stored under one name. With no values it is a deletion.
#[derive(Clone, Debug, Default)]
pub(crate) struct Item {
    /// How many of each writer's writes it has seen.
    seen: BTreeMap<Writer, u64>,
    /// There are several after writes that had not seen each other. The first is the one that
    /// this computer shows, so their order is no part of what is merged or compared.
    values: Vec<(Dot, Encoded)>,
}

/// Precedes the values' bytes, and gives the write, version and length of each.
#[derive(Serialize, Deserialize)]
struct Header(BTreeMap<Writer, u64>, Vec<(Dot, u8, u32)>);

impl Item {
    /// Write number `count` of the only writer that the item will ever have.
    pub fn of_sole_writer(writer: Writer, count: u64, value: Encoded) -> Self {
        Self { seen: [(writer, count)].into(), values: vec![(Dot { writer, count }, value)] }
    }

    /// A value from release 0.1.0, which had no clocks. Its content stands for its writer: equal
    /// values are one write wherever they turn up, and different ones have not seen each other.
    pub fn without_clock(value: Encoded) -> Self {
        Self::of_sole_writer(Writer::from_seed(&value.bytes), 1, value)
    }

    pub fn values(&self) -> impl Iterator<Item = &Encoded> {
        self.values.iter().map(|(_, value)| value)
    }

    pub fn is_deleted(&self) -> bool {
        self.values.is_empty()
    }

    /// Commutative, associative and idempotent.
    pub fn merge(mut self, mut other: Self) -> Self {
        other.values.retain(|(dot, _)| !self.has_seen(dot) || self.holds(dot));
        self.values.retain(|(dot, _)| !other.has_seen(dot) || other.holds(dot));
        other.values.retain(|(dot, _)| !self.holds(dot));
        self.values.append(&mut other.values);
        for (writer, count) in other.seen {
            let ours = self.seen.entry(writer).or_default();
            *ours = count.max(*ours);
        }
        self
    }

    /// Adds `value` as the first, in place of all that `stays` does not choose.
    pub fn write(&mut self, writer: Writer, value: Encoded, stays: impl FnMut(&Encoded) -> bool) {
        self.retain(stays);
        let count = self.seen.entry(writer).or_default();
        *count = count.saturating_add(1);
        self.values.insert(0, (Dot { writer, count: *count }, value));
    }

    /// Removes the values that are here. One that is written elsewhere meanwhile will survive.
    pub fn delete(&mut self) {
        self.retain(|_| false);
    }

    /// Writes the values of `earlier` anew, so that no deletion has seen them.
    pub fn bring_back(&mut self, writer: Writer, earlier: Self) {
        let values: Vec<_> = earlier.values().cloned().collect();
        *self = std::mem::take(self).merge(earlier);
        self.delete();
        values.into_iter().rev().for_each(|value| self.write(writer, value, |_| true));
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let values = self.values.iter().map(|(dot, it)| (*dot, it.version, it.bytes.len() as u32));
        let header = Header(self.seen.clone(), values.collect());
        let mut bytes = postcard::to_extend(&header, vec![ENVELOPE]).or(Err(Error::Damaged))?;
        self.values().for_each(|value| bytes.extend(&value.bytes));
        Ok(bytes)
    }

    pub fn decode(stored: Vec<u8>) -> Result<Self> {
        let rest = match stored.split_first() {
            Some((b'{' | b'[' | b'"', _)) => {
                return Ok(Self::without_clock(Encoded { version: 1, bytes: stored }));
            }
            Some((&ENVELOPE, rest)) => rest,
            Some((&later, _)) if later > ENVELOPE => return Err(Error::Newer),
            _ => return Err(Error::Damaged),
        };
        let (Header(seen, listed), mut rest) =
            postcard::take_from_bytes(rest).or(Err(Error::Damaged))?;
        let value = |(dot, version, length): (Dot, u8, u32)| {
            let bytes = rest.split_off(..length as usize).ok_or(Error::Damaged)?.into();
            Ok((dot, Encoded { version, bytes }))
        };
        Ok(Self { seen, values: listed.into_iter().map(value).collect::<Result<_>>()? })
    }

    fn retain(&mut self, mut stays: impl FnMut(&Encoded) -> bool) {
        self.values.retain(|(_, value)| stays(value));
    }

    fn has_seen(&self, dot: &Dot) -> bool {
        self.seen.get(&dot.writer).is_some_and(|&count| count >= dot.count)
    }

    fn holds(&self, dot: &Dot) -> bool {
        self.values.iter().any(|(held, _)| held == dot)
    }
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.seen == other.seen
            && self.values.len() == other.values.len()
            && self.values.iter().all(|value| other.values.contains(value))
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[derive(Clone, Debug)]
    enum Step {
        Replace(u8),
        AddBeside(u8),
        Delete,
        TakeFrom(usize),
        BringBackFrom(usize),
        RestoreOld(u8),
    }

    fn text(byte: u8) -> Encoded {
        Encoded { version: 1, bytes: vec![b'"', byte] }
    }

    /// One item on three computers, after they have worked on it in any order.
    fn copies() -> impl Strategy<Value = [Item; 3]> {
        let step = prop_oneof![
            (0..4u8).prop_map(Step::Replace),
            (0..4u8).prop_map(Step::AddBeside),
            Just(Step::Delete),
            (0..3usize).prop_map(Step::TakeFrom),
            (0..3usize).prop_map(Step::BringBackFrom),
            (0..4u8).prop_map(Step::RestoreOld),
        ];
        prop::collection::vec((0..3usize, step), 0..24).prop_map(|steps| {
            let mut copies = <[Item; 3]>::default();
            for (computer, step) in steps {
                let (writer, mut item) =
                    (Writer::from_seed([computer as u8]), copies[computer].clone());
                match step {
                    Step::Replace(byte) => item.write(writer, text(byte), |_| false),
                    Step::AddBeside(byte) => item.write(writer, text(byte), |_| true),
                    Step::Delete => item.delete(),
                    Step::TakeFrom(other) => item = item.merge(copies[other].clone()),
                    Step::BringBackFrom(other) => item.bring_back(writer, copies[other].clone()),
                    Step::RestoreOld(byte) => item = item.merge(Item::without_clock(text(byte))),
                }
                copies[computer] = item;
            }
            copies
        })
    }

    fn merged(a: &Item, b: &Item) -> Item {
        a.clone().merge(b.clone())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1000,
            rng_seed: RngSeed::Fixed(12),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn merging_is_commutative_associative_and_idempotent([a, b, c] in copies()) {
            prop_assert_eq!(merged(&a, &b), merged(&b, &a));
            prop_assert_eq!(merged(&merged(&a, &b), &c), merged(&a, &merged(&b, &c)));
            prop_assert_eq!(merged(&a, &a), a);
        }

        #[test]
        fn a_deletion_removes_all_that_it_has_seen_and_no_more([a, mut b, _] in copies()) {
            let mut deleted = merged(&a, &b);
            deleted.delete();
            prop_assert!(merged(&deleted, &a).is_deleted() && merged(&b, &deleted).is_deleted());
            b.write(Writer::from_seed("another"), text(9), |_| true);
            prop_assert!(merged(&deleted, &b).values().eq([&text(9)]));
        }

        #[test]
        fn what_is_brought_back_outlasts_its_deletion([a, ..] in copies()) {
            let mut deleted = a.clone();
            deleted.delete();
            let mut restored = deleted.clone();
            restored.bring_back(Writer::from_seed("another"), a.clone());
            prop_assert!(merged(&deleted, &restored).values().eq(a.values()));
        }

        #[test]
        fn an_item_is_read_as_written_and_no_cut_copy_panics([a, ..] in copies()) {
            let bytes = a.encode().unwrap();
            prop_assert!(Item::decode(bytes.clone()).unwrap().values().eq(a.values()));
            for length in 0..bytes.len() {
                prop_assert_eq!(Item::decode(bytes[..length].into()), Err(Error::Damaged));
            }
        }
    }

    #[test]
    fn values_without_a_clock_both_stay_until_one_is_edited() {
        let [ours, theirs] = [1, 2].map(|byte| Item::decode(text(byte).bytes).unwrap());
        assert!(merged(&ours, &theirs).values().eq([&text(1), &text(2)]));
        let mut edited = ours.clone();
        edited.write(Writer::from_seed("here"), text(3), |_| false);
        assert!(merged(&edited, &ours).values().eq([&text(3)]));
    }
}
