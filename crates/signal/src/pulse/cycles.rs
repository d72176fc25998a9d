//! The last few cycles, and the rate that they give.

use core::ops::Range;

use heapless::HistoryBuf;

use crate::detect::rate_bpm;

/// Older cycles are left out once the newer ones span this, so that a slow rate shows soon.
const WINDOW_MS: u64 = 6000;
/// No beat for this long, and for twice the mean cycle, is a pause.
const PAUSE_MS: u64 = 3000;

#[derive(Clone, Debug, Default)]
pub struct Cycles {
    lengths_ms: HistoryBuf<u32, 12>,
    last_beat_ms: Option<u64>,
    /// From the first to the last sample that is missing since the last beat.
    missing_ms: Option<Range<u64>>,
}

impl Cycles {
    /// A cycle with signal missing from it may hide a beat, and is not counted.
    pub fn push(&mut self, beat_ms: u64) {
        let is_broken = self.missing_ms.as_ref().is_some_and(|missing| missing.start <= beat_ms);
        self.missing_ms.take_if(|missing| missing.end < beat_ms);
        if let Some(last_ms) = self.last_beat_ms.replace(beat_ms).filter(|_| !is_broken) {
            let length_ms = beat_ms.saturating_sub(last_ms);
            self.lengths_ms.write(u32::try_from(length_ms).unwrap_or(u32::MAX));
        }
    }

    pub fn note_missing(&mut self, at_ms: u64) {
        self.missing_ms.get_or_insert(at_ms..at_ms).end = at_ms;
    }

    pub fn forget(&mut self) {
        self.lengths_ms.clear();
        self.last_beat_ms = None;
    }

    pub fn since_beat_ms(&self, judged_ms: u64) -> Option<u64> {
        let resumed_ms = self.missing_ms.as_ref().map_or(0, |missing| missing.end);
        Some(judged_ms.saturating_sub(self.last_beat_ms?.max(resumed_ms)))
    }

    pub fn is_paused(&self, judged_ms: u64) -> bool {
        self.since_beat_ms(judged_ms).is_some_and(|since_ms| since_ms >= PAUSE_MS)
    }

    pub fn rate_bpm(&self, judged_ms: u64) -> Option<u16> {
        let (mut count, mut total_ms) = (0, 0);
        for &length_ms in self.lengths_ms.oldest_ordered().rev() {
            if count < 2 || total_ms < WINDOW_MS {
                (count, total_ms) = (count + 1, total_ms + u64::from(length_ms));
            }
        }
        let since_ms = self.since_beat_ms(judged_ms).filter(|_| count >= 2)?;
        let is_pause = since_ms >= PAUSE_MS.max(2 * total_ms / count);
        Some(if is_pause { 0 } else { rate_bpm(count, total_ms) })
    }
}
