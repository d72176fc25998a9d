//! Annotation files in the MIT format: 16-bit words of a 6-bit code and a 10-bit argument.

use crate::{Annotation, encoding, limits};

/// The mnemonic of each code; a space where there is none.
const SYMBOLS: &[u8; 42] = b" NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
const SKIP: u16 = 59;
const NUM: u16 = 60;
const CHANNEL: u16 = 62;
const AUX: u16 = 63;
const RESOLUTION_NOTE: &str = "## time resolution:";
const CUT_OFF: &str = "it ends in the middle of an annotation";

pub(super) fn parse(mut bytes: &[u8], mut rate_hz: f64) -> Result<Vec<Annotation>, &'static str> {
    let mut annotations: Vec<Annotation> = Vec::new();
    let mut tick = 0i64;
    while !bytes.is_empty() {
        let word = next_word(&mut bytes)?;
        let (code, argument) = (word >> 10, word & 0x3ff);
        match code {
            0 if argument == 0 => break,
            0 => tick += i64::from(argument),
            SKIP => {
                let (high, low) = (next_word(&mut bytes)?, next_word(&mut bytes)?);
                tick += i64::from(i32::from(high) << 16 | i32::from(low));
            }
            NUM..=CHANNEL => {}
            AUX => {
                let len = usize::from(argument);
                let padded = bytes.split_off(..len.next_multiple_of(2)).ok_or(CUT_OFF)?;
                let text = encoding::decode(&padded[..len]);
                let text = text.trim_end_matches('\0');
                if let Some(resolution) = text.strip_prefix(RESOLUTION_NOTE) {
                    let stated =
                        resolution.trim().parse().ok().filter(|hz| limits::RATE_HZ.contains(hz));
                    rate_hz = stated.ok_or("its time resolution is no rate")?;
                    annotations.pop();
                } else if let Some(last) = annotations.last_mut() {
                    last.text = text.into();
                }
            }
            _ => {
                tick += i64::from(argument);
                let symbol =
                    SYMBOLS.get(usize::from(code)).filter(|&&s| s != b' ').map(|&s| s.into());
                annotations.push(Annotation {
                    t_s: tick as f64 / rate_hz,
                    symbol,
                    ..Annotation::default()
                });
            }
        }
    }
    annotations.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
    Ok(annotations)
}

fn next_word(bytes: &mut &[u8]) -> Result<u16, &'static str> {
    let (word, rest) = bytes.split_first_chunk().ok_or(CUT_OFF)?;
    *bytes = rest;
    Ok(u16::from_le_bytes(*word))
}
