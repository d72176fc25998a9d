//! Puts the pauses of a recording back between its samples.

use crate::{Channel, Error, Warning, limits, samples::SamplesBuilder};

/// A pause in a recording.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    /// How much signal precedes it, not counting earlier gaps.
    pub after_s: f64,
    pub duration_s: f64,
}

/// Inserts missing samples for `gaps`, which are in order, and says so.
pub(crate) fn insert(
    channels: &mut [Channel],
    gaps: &[Gap],
    file: &str,
) -> Result<Option<Warning>, Error> {
    if gaps.is_empty() {
        return Ok(None);
    }
    let total_s: f64 = gaps.iter().map(|gap| gap.duration_s).sum();
    let held = channels.iter().map(|channel| channel.len() as u64).sum();
    let total_hz: f64 = channels.iter().map(|channel| channel.rate_hz).sum();
    limits::check_size(file, held, (total_s * total_hz) as u64)?;

    for channel in channels {
        let count = |seconds: f64| (seconds * channel.rate_hz).round() as usize;
        let mut spread =
            SamplesBuilder::with_capacity(channel.len() as u64 + count(total_s) as u64, file)?;
        let (mut copied, mut paused_s) = (0, 0.0);
        for gap in gaps {
            let end = count(gap.after_s).clamp(copied, channel.len());
            spread.copy(&channel.samples, copied..end);
            copied = end;
            // Rounding the sum, not each gap, keeps errors from adding up.
            paused_s += gap.duration_s;
            spread.push_missing((copied + count(paused_s)).saturating_sub(spread.len()));
        }
        spread.copy(&channel.samples, copied..channel.len());
        channel.samples = spread.finish();
    }
    Ok(Some(Warning::Gaps { file: file.into(), total_s }))
}
