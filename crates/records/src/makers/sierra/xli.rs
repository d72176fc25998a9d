//! Philips's XLI compression: each lead's second differences, split into their high and low bytes,
//! then LZW with codes of ten bits.

use std::ops::Range;

use crate::makers::bytes::{Bits, Bytes};

const CODE_BITS: u32 = 10;
const END: usize = (1 << CODE_BITS) - 1;
/// Two minutes of one lead at 1,000 Hz. A resting ECG has 11 seconds.
const MAX_LEAD_BYTES: usize = 240_000;
/// Added to each difference when it is stored.
const BIAS: i32 = 64;
const LIMB_LEADS: [&str; 6] = ["I", "II", "III", "aVR", "aVL", "aVF"];

/// The samples of each of `labels`.
pub(super) fn decode(bytes: &[u8], labels: &[&str]) -> Option<Vec<Vec<i32>>> {
    let mut bytes = Bytes(bytes);
    let lead = |_| {
        let (len, _, first) = (bytes.little(4)?, bytes.take(2)?, bytes.little(2)? as i16);
        Some(integrate(&expand(bytes.take(len as usize)?)?, first))
    };
    let mut leads = labels.iter().map(lead).collect::<Option<Vec<_>>>()?;
    if labels.starts_with(&LIMB_LEADS) {
        restore_limb_leads(&mut leads);
    }
    Some(leads)
}

fn expand(coded: &[u8]) -> Option<Vec<u8>> {
    let (mut bits, mut out) = (Bits::new(coded), Vec::new());
    // Each entry is a string that was put out, and the byte after it.
    let mut entries: Vec<Range<usize>> = Vec::new();
    while let Some(code) =
        bits.take(CODE_BITS).map(|code| code as usize).filter(|&code| code != END)
    {
        let start = out.len();
        match code.checked_sub(256) {
            None => out.push(code as u8),
            // The newest entry ends in its own first byte, so it is copied a byte at a time.
            Some(entry) => entries.get(entry)?.clone().for_each(|at| out.push(out[at])),
        }
        if 256 + entries.len() < END {
            entries.push(start..out.len() + 1);
        }
        if out.len() > MAX_LEAD_BYTES {
            return None;
        }
    }
    Some(out)
}

/// The first two values are samples. Each later one is the difference for the sample after it.
fn integrate(bytes: &[u8], first: i16) -> Vec<i32> {
    let (high, low) = bytes.split_at(bytes.len().div_ceil(2));
    let low = low.iter().chain(&[0]);
    let mut values: Vec<i32> =
        high.iter().zip(low).map(|(&high, &low)| i16::from_be_bytes([high, low]).into()).collect();
    let mut difference = i32::from(first);
    for at in 2..values.len() {
        let sample = 2 * values[at - 1] - values[at - 2] - difference;
        difference = values[at] - BIAS;
        values[at] = (sample as i16).into();
    }
    values
}

/// The last four limb leads are stored as what I and II fail to predict of them.
fn restore_limb_leads(leads: &mut [Vec<i32>]) {
    let [one, two, three, right, left, foot, ..] = leads else { return };
    let len = [&*one, two, three, right, left, foot].map(Vec::len).into_iter().min().unwrap_or(0);
    for at in 0..len {
        three[at] = two[at] - one[at] - three[at];
        right[at] = -right[at] - (one[at] + two[at]).div_euclid(2);
        left[at] = (one[at] - three[at]).div_euclid(2) - left[at];
        foot[at] = (two[at] + three[at]).div_euclid(2) - foot[at];
    }
}
