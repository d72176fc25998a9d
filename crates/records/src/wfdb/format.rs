//! How signal files pack their samples.

use crate::samples::MISSING;

/// The format that stores each sample as its difference from the one before.
pub(super) const DIFFERENCES: u16 = 8;

/// The value that marks an invalid sample in the format `code`.
pub(super) fn invalid_value(code: u16) -> i32 {
    let bits = match code {
        80 | 508 => 8,
        310 | 311 => 10,
        212 => 12,
        16 | 61 | 160 | 516 => 16,
        24 | 524 => 24,
        _ => 32,
    };
    -1 << (bits - 1)
}

/// A signal format, which packs `group_samples` samples into each `group_bytes` bytes.
#[derive(Clone, Copy)]
pub(super) struct Format {
    code: u16,
    group_bytes: u64,
    pub group_samples: u64,
    /// Appends the samples of whole groups.
    unpack: fn(&[u8], &mut Vec<i32>),
}

impl Format {
    pub fn from_code(code: u16) -> Option<Self> {
        let format = |group_bytes, group_samples, unpack| {
            Some(Self { code, group_bytes, group_samples, unpack })
        };
        match code {
            DIFFERENCES => {
                format(1, 1, |bytes, out| unpack(bytes, out, |b| [i8::from_le_bytes(b).into()]))
            }
            16 => format(2, 1, |bytes, out| {
                unpack(bytes, out, |b| [signed::<16>(u16::from_le_bytes(b))])
            }),
            24 => format(3, 1, |bytes, out| {
                unpack(bytes, out, |[a, b, c]| [signed::<24>(u32::from_le_bytes([a, b, c, 0]))])
            }),
            32 => format(4, 1, |bytes, out| unpack(bytes, out, |b| [i32::from_le_bytes(b)])),
            61 => format(2, 1, |bytes, out| {
                unpack(bytes, out, |b| [signed::<16>(u16::from_be_bytes(b))])
            }),
            80 => format(1, 1, |bytes, out| unpack(bytes, out, |[b]| [signed::<8>(b ^ 0x80)])),
            160 => format(2, 1, |bytes, out| {
                unpack(bytes, out, |b| [signed::<16>(u16::from_le_bytes(b) ^ 0x8000)])
            }),
            212 => format(3, 2, |bytes, out| unpack(bytes, out, unpack_212)),
            310 => format(4, 3, |bytes, out| unpack(bytes, out, unpack_310)),
            311 => format(4, 3, |bytes, out| unpack(bytes, out, unpack_311)),
            _ => None,
        }
    }

    /// How many whole samples `bytes` bytes hold.
    pub fn samples_in(self, bytes: u64) -> u64 {
        let samples = bytes.saturating_mul(self.group_samples) / self.group_bytes;
        // In format 310 the second sample of a group reaches into its last byte.
        samples - u64::from(self.code == 310 && bytes % 4 == 3)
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
fn signed<const BITS: u32>(bits: impl Into<u32>) -> i32 {
    let aligned = (bits.into() << (32 - BITS)) as i32;
    if aligned == i32::MIN { MISSING } else { aligned >> (32 - BITS) }
}

fn unpack_212(bytes: [u8; 3]) -> [i32; 2] {
    let [first, high, second] = bytes.map(u32::from);
    [signed::<12>(first | high << 8), signed::<12>(second | high >> 4 << 8)]
}

fn unpack_310(bytes: [u8; 4]) -> [i32; 3] {
    let words = u32::from_le_bytes(bytes);
    [words >> 1, words >> 17, (words >> 11 & 0x1f) | words >> 27 << 5].map(signed::<10>)
}

fn unpack_311(bytes: [u8; 4]) -> [i32; 3] {
    let word = u32::from_le_bytes(bytes);
    [word, word >> 10, word >> 20].map(signed::<10>)
}
