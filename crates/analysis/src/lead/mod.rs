//! One lead of one block: split into bands, with its quality from moment to moment.

mod bands;
pub mod resample;

use std::ops::Range;

use latido_records::Channel;

use crate::dsp::{self, combine};

/// Every lead is analysed at this rate, so that all windows have a fixed length.
pub const RATE_HZ: usize = 200;
/// Samples in a frame, the step of the envelopes.
pub const FRAME: usize = 4;
pub const FRAMES_PER_S: usize = RATE_HZ / FRAME;
/// Frames in a cell, which is long enough to hold a beat at 30 bpm.
const CELL: usize = 2 * FRAMES_PER_S;
/// The QRS envelope of an amplifier's own noise. Nothing is taken to be quieter.
pub const FLOOR_MV: f32 = 0.001;
/// An envelope below this comes from a gap, a rail or a lead that is off.
pub const DEAD_MV: f32 = 1e-4;

pub struct Lead {
    /// As recorded, at [`RATE_HZ`].
    pub raw: Vec<f32>,
    /// 1 to 33 Hz: the ECG less wander and mains.
    pub trace: Vec<f32>,
    /// 4 to 33 Hz, where a QRS stands out from motion.
    pub sharp: Vec<f32>,
    /// RMS over 100 ms for each frame, from 8 to 25 Hz.
    pub envelope: Vec<f32>,
    /// The same from 18 to 33 Hz.
    pub fast_envelope: Vec<f32>,
    /// The same from 2 to 8 Hz.
    pub slow_envelope: Vec<f32>,
    /// The envelope between the beats, for each frame.
    pub noise: Vec<f32>,
    /// How far to trust this lead in each frame, from 0 to 1.
    pub quality: Vec<f32>,
    /// Whether each frame has no samples.
    pub missing: Vec<bool>,
    /// The envelope's usual peak over the whole block.
    pub block_level: f32,
    /// The envelope's usual peak over 10 s, for each cell.
    levels: Vec<f32>,
}

impl Lead {
    /// Reads `frames` frames from `start_s` on. `known_level` stands in for the block's own level.
    pub fn read(channel: &Channel, start_s: f64, frames: usize, known_level: Option<f32>) -> Self {
        let resample::Resampled { mv: raw, gaps } =
            resample::read(channel, RATE_HZ as f64, start_s, frames * FRAME);
        let bands = bands::split(&raw);
        let [fast_envelope, envelope, slow_envelope] = bands.envelopes;
        let missing = missing_frames(&gaps, frames);
        let (levels, block_level) = levels(&envelope, &missing);
        let mut lead = Self {
            trace: bands.from_1_to_33,
            sharp: bands.from_4_to_33,
            fast_envelope,
            slow_envelope,
            noise: noise(&envelope),
            quality: Vec::new(),
            raw,
            envelope,
            missing,
            block_level: known_level.unwrap_or(block_level),
            levels,
        };
        lead.quality = lead.rate_quality();
        lead
    }

    pub fn frames(&self) -> usize {
        self.envelope.len()
    }

    /// The envelope's usual peak around a frame. A pause does not drag it down to noise.
    #[inline]
    pub fn level(&self, frame: usize) -> f32 {
        dsp::greater(
            self.levels[frame / CELL],
            dsp::greater(0.15 * self.block_level, 2.0 * FLOOR_MV),
        )
    }

    /// The RMS change from one sample to the next in some frames, which mains hum dominates.
    pub fn hum_mv(&self, frames: Range<usize>) -> f32 {
        let raw = &self.raw[frames.start * FRAME..frames.end * FRAME];
        (dsp::squared_distance(&raw[1..], raw) / raw.len() as f32).sqrt()
    }

    /// Whether a gap takes part of a QRS at this frame.
    pub fn is_cut_short(&self, frame: usize) -> bool {
        self.missing[frame - 5..frame + 5].contains(&true)
    }

    /// Adds this lead's envelope to `sum`, relative to its level and weighted by its quality.
    pub fn add_envelope(&self, sum: &mut [f32]) {
        let cells = self.envelope.chunks(CELL).zip(self.quality.chunks(CELL));
        for (cell, (sum, (envelope, quality))) in sum.chunks_mut(CELL).zip(cells).enumerate() {
            let scale = 1.0 / self.level(cell * CELL);
            for ((sum, envelope), quality) in sum.iter_mut().zip(envelope).zip(quality) {
                *sum += quality * envelope * scale;
            }
        }
    }

    fn rate_quality(&self) -> Vec<f32> {
        // Noise alone has peaks of about twice its floor. From ten times, more gains little.
        const NOISE_ALONE: f32 = 2.0;
        const AMPLE: f32 = 10.0;
        let mut quality = Vec::with_capacity(self.frames());
        for (noise, level) in self.noise.chunks(CELL).zip(&self.levels) {
            // A burst of artefact raises the level, and must not earn trust by it.
            let level = level.min(1.5 * self.block_level);
            quality.extend(noise.iter().map(|noise| {
                let margin = dsp::greater(level / noise - NOISE_ALONE, 0.1);
                margin * margin / (margin * margin + AMPLE * AMPLE)
            }));
        }
        for (quality, envelope) in quality.iter_mut().zip(&self.envelope) {
            *quality = if *envelope < DEAD_MV { 1e-9 } else { *quality };
        }
        quality
    }
}

fn missing_frames(gaps: &[Range<usize>], frames: usize) -> Vec<bool> {
    let mut missing = vec![false; frames];
    for gap in gaps {
        let inside = gap.start.div_ceil(FRAME)..gap.end / FRAME;
        missing.get_mut(inside).unwrap_or_default().fill(true);
    }
    missing
}

/// The usual peak near each cell and over all of them.
fn levels(envelope: &[f32], missing: &[bool]) -> (Vec<f32>, f32) {
    let peaks: Vec<Option<f32>> = (envelope.chunks(CELL).zip(missing.chunks(CELL)))
        .map(|(cell, missing)| {
            let present = missing.iter().filter(|&&missing| !missing).count();
            (present >= CELL / 2).then(|| dsp::greatest(cell))
        })
        .collect();
    let mut live: Vec<f32> = peaks.iter().flatten().copied().filter(|&mv| mv > FLOOR_MV).collect();
    let high = dsp::quantile(&mut live, 0.9).unwrap_or(0.0);
    live.retain(|&peak| peak > 0.1 * high);
    let block_level = dsp::median(&mut live).unwrap_or(0.0).max(2.0 * FLOOR_MV);
    let peaks: Vec<f32> = peaks.iter().map(|peak| peak.unwrap_or(block_level)).collect();

    (dsp::running_median(&peaks, 2), block_level)
}

/// The mean over about a second, with the peaks cut off by the mean before.
fn noise(envelope: &[f32]) -> Vec<f32> {
    let average =
        |values: &[f32]| dsp::filter(&dsp::filter(values, [1.0 / 7.0; 4], 1), [1.0 / 7.0; 4], 7);
    let mut noise = average(envelope);
    for _ in 0..2 {
        noise = average(&combine(envelope, &noise, dsp::lesser));
    }
    noise.iter_mut().for_each(|noise| *noise += FLOOR_MV);
    noise
}
