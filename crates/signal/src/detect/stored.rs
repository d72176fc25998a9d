//! Second looks at the stored samples, as the ADC gave them.

use core::ops::Range;

use super::maths::{larger, smaller, sort};
use crate::history::History;
use crate::sample::{PERIOD_MS, Sample};

/// Texture is measured in blocks this long, short enough to fit between two beats.
const BLOCK_MS: u64 = 100;

/// The history, addressed by uptime.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    pub history: &'a History,
    /// The time of the newest sample.
    pub now_ms: u64,
}

/// The fine grain of a stretch of signal, which beats and slow drift hardly affect.
#[derive(Clone, Copy, Debug, Default)]
pub struct Texture {
    /// The mean second difference in the calmest block: mains hum, or muscle noise.
    pub roughness_uv: f32,
    /// Whether some block has no grain at all.
    pub is_ever_smooth: bool,
    /// Whether no block has any. Living tissue always gives the ADC some.
    pub is_dead: bool,
}

impl Stored<'_> {
    /// The samples of this time that are still held.
    pub fn samples(&self, span_ms: Range<u64>) -> impl Iterator<Item = Sample> + Clone {
        let age = |at_ms| {
            let age_ms = self.now_ms.saturating_sub(at_ms);
            (age_ms / PERIOD_MS).min(History::CAPACITY as u64) as usize
        };
        (age(span_ms.end)..age(span_ms.start)).filter_map(|age| self.history.back(age))
    }

    /// The largest excursion from zero.
    pub fn peak_uv(&self, span_ms: Range<u64>) -> f32 {
        self.samples(span_ms).map(|sample| sample.microvolts().abs()).fold(0.0, larger)
    }

    /// From the lowest sample to the highest.
    pub fn swing_uv(&self, span_ms: Range<u64>) -> f32 {
        let widened = |(low, high), uv| (smaller(low, uv), larger(high, uv));
        let (low, high) = self.samples(span_ms).map(Sample::microvolts).fold((1e9, -1e9), widened);
        larger(high - low, 0.0)
    }

    /// The swing of each of the `N` blocks up to `end_ms`, the calmest first.
    pub fn swings_uv<const N: usize>(&self, end_ms: u64) -> [f32; N] {
        let before_ms = |blocks: usize| end_ms.saturating_sub(blocks as u64 * BLOCK_MS);
        let mut swings_uv = core::array::from_fn(|i| self.swing_uv(before_ms(i + 1)..before_ms(i)));
        sort(&mut swings_uv);
        swings_uv
    }

    /// The furthest that the mean over 400 ms strays from zero.
    pub fn offset_uv(&self, span_ms: Range<u64>) -> f32 {
        const MEAN_MS: u64 = 400;
        let mean_uv = |start_ms| {
            let total_uv: f32 =
                self.samples(start_ms..start_ms + MEAN_MS).map(Sample::microvolts).sum();
            total_uv.abs() / (MEAN_MS / PERIOD_MS) as f32
        };
        let starts_ms = span_ms.start..=span_ms.end.saturating_sub(MEAN_MS);
        starts_ms.step_by(BLOCK_MS as usize).map(mean_uv).fold(0.0, larger)
    }

    /// Whether the signal sits at the ADC's rail just before or just after `at_ms`.
    pub fn is_railed_about(&self, at_ms: u64) -> bool {
        let is_railed =
            |span_ms| self.samples(span_ms).take_while(|s| s.is_clipped()).count() >= 60;
        is_railed(at_ms.saturating_sub(320)..at_ms.saturating_sub(60))
            || is_railed(at_ms + 60..at_ms + 320)
    }

    /// The texture of the `length_ms` up to `end_ms`.
    pub fn texture(&self, end_ms: u64, length_ms: u64) -> Texture {
        let mut texture = Texture { roughness_uv: f32::MAX, is_ever_smooth: false, is_dead: true };
        for start_ms in (end_ms.saturating_sub(length_ms)..end_ms).step_by(BLOCK_MS as usize) {
            let block = self.samples(start_ms..start_ms + BLOCK_MS);
            let triples = block.clone().zip(block.clone().skip(1)).zip(block.skip(2));
            let (mut total_uv, mut is_smooth) = (0.0, true);
            for ((a, b), c) in triples {
                total_uv += (a.microvolts() + c.microvolts() - 2.0 * b.microvolts()).abs();
                // Rounding alone bends a smooth curve by one code.
                is_smooth &= (a.code() + c.code()).abs_diff(2 * b.code()) <= 1;
            }
            let mean_uv = total_uv / (BLOCK_MS / PERIOD_MS - 2) as f32;
            texture.roughness_uv = texture.roughness_uv.min(mean_uv);
            texture.is_ever_smooth |= is_smooth;
            texture.is_dead &= is_smooth;
        }
        texture
    }
}
