//! How signal files pack their samples.

use crate::samples::MISSING;

/// A signal format, which packs `group_samples` samples into each `group_bytes` bytes.
#[derive(Clone, Copy)]
pub(super) struct Format {
    group_bytes: u64,
    pub group_samples: u64,
    /// Appends the samples of whole groups.
    unpack: fn(&[u8], &mut Vec<i32>),
}

impl Format {
    pub fn from_code(code: u16) -> Option<Self> {
        let format =
            |group_bytes, group_samples, unpack| Some(Self { group_bytes, group_samples, unpack });
        match code {
            16 => format(2, 1, |bytes, out| {
                unpack(bytes, out, |b| [signed::<16>(u16::from_le_bytes(b).into())])
            }),
            32 => format(4, 1, |bytes, out| unpack(bytes, out, |b| [i32::from_le_bytes(b)])),
            212 => format(3, 2, |bytes, out| unpack(bytes, out, unpack_212)),
            _ => None,
        }
    }

    /// How many whole samples `bytes` bytes hold.
    pub fn samples_in(self, bytes: u64) -> u64 {
        bytes.saturating_mul(self.group_samples) / self.group_bytes
    }

    /// The bytes of the groups that hold `samples` samples.
    pub fn bytes_for(self, samples: u64) -> u64 {
        samples.div_ceil(self.group_samples) * self.group_bytes
    }

    /// Replaces `out` with `count` samples from `bytes`, whose last group may be incomplete.
    pub fn decode(self, bytes: &mut Vec<u8>, count: u64, out: &mut Vec<i32>) {
        bytes.resize(self.bytes_for(count) as usize, 0);
        out.clear();
        (self.unpack)(bytes, out);
        out.truncate(count as usize);
    }
}

fn unpack<const B: usize, const S: usize>(
    bytes: &[u8],
    out: &mut Vec<i32>,
    group: impl Fn([u8; B]) -> [i32; S],
) {
    out.extend(bytes.as_chunks().0.iter().flat_map(|&bytes| group(bytes)));
}

/// The low `BITS` bits as a signed sample, whose least value marks it as invalid.
fn signed<const BITS: u32>(bits: u32) -> i32 {
    let aligned = (bits << (32 - BITS)) as i32;
    if aligned == i32::MIN { MISSING } else { aligned >> (32 - BITS) }
}

fn unpack_212(bytes: [u8; 3]) -> [i32; 2] {
    let [first, high, second] = bytes.map(u32::from);
    [signed::<12>(first | high << 8), signed::<12>(second | high >> 4 << 8)]
}
