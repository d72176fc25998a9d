//! What three seconds of one lead show of a continuous ventricular wave.

use crate::dsp::{self, all_octaves};
use crate::lead::{FRAME, FRAMES_PER_S, Lead};

pub const FEATURES: usize = 16;
/// Each second is judged with one more to either side.
pub const WINDOW: usize = 3 * FRAMES_PER_S;
/// Finer waves than this cannot be told from asystole.
const LEAST_RMS_MV: f32 = 0.025;
/// The RMS above which the size of the waves says no more.
pub const COARSE_MV: f32 = 0.15;
/// An envelope with peaks this far above its floor comes from separate beats.
const DISTINCT_BEATS: f32 = 7.0;
/// In frames: a rate of 100 a minute.
const LONGEST_PERIOD: usize = 30;

/// The trace of a window, at one value a frame.
pub fn wave(lead: &Lead, start: usize) -> [f32; WINDOW] {
    let frames = lead.trace[start * FRAME..].as_chunks::<FRAME>().0;
    std::array::from_fn(|frame| dsp::mean(&frames[frame]))
}

/// A wave is like itself a period later, and opposite to itself halfway there. Lags are in frames.
pub struct Repetition {
    pub period: usize,
    pub at_period: f32,
    trough: usize,
    at_trough: f32,
}

impl Repetition {
    pub fn of(wave: &[f32; WINDOW]) -> Self {
        let likeness: [f32; LONGEST_PERIOD + 1] =
            std::array::from_fn(|lag| dsp::cosine(&wave[lag..], &wave[..WINDOW - lag]));
        let turns_up = |pair: &[f32]| pair[0] < 0.0 && pair[1] > pair[0];
        let trough = likeness.windows(2).position(turns_up).unwrap_or(LONGEST_PERIOD);
        // Longer lags are marked down, since twice the period fits as well as the period.
        let merit = |lag: usize| likeness[lag] - 0.015 * lag as f32;
        let period = trough + dsp::index_of_greatest((trough..=LONGEST_PERIOD).map(merit));
        Self { period, at_period: likeness[period], trough, at_trough: likeness[trough] }
    }
}

/// What one second of one lead looks like.
pub enum Look {
    /// Separate beats, which rule fibrillation out.
    Beats,
    /// Too little to tell.
    Still,
    Waves {
        features: [f32; FEATURES],
        rms_mv: f32,
    },
}

pub fn look(lead: &Lead, second: usize) -> Look {
    let start = second.saturating_sub(1) * FRAMES_PER_S;
    let frames = start..start + WINDOW;
    let Some(envelope) = lead.envelope.get(frames.clone()) else { return Look::Still };
    let floor = lead.noise[start + WINDOW / 2];
    let (first, last) = envelope.split_at(WINDOW / 2);
    let peak = dsp::greatest(first).min(dsp::greatest(last));
    if peak > DISTINCT_BEATS * floor {
        return Look::Beats;
    }
    let samples = start * FRAME..frames.end * FRAME;
    let wave = wave(lead, start);
    let rms = |values: &[f32]| (dsp::energy(values) / values.len() as f32).sqrt();
    let wave_rms = rms(&wave);
    if wave_rms < LEAST_RMS_MV {
        return Look::Still;
    }
    let sharp = &lead.sharp[samples];
    let kurtosis = |values: &[f32]| {
        let squares = dsp::combine(values, values, |a, b| a * b);
        (rms(&squares) / (dsp::mean(&squares) + 1e-12)).powi(2)
    };
    let repetition = Repetition::of(&wave);
    // Drift wanders like a wave, but unlike a wave's its slopes have no pattern.
    let slopes =
        Repetition::of(&std::array::from_fn(|frame| wave[frame] - wave[frame.saturating_sub(2)]));
    let slow = &lead.slow_envelope[frames.clone()];
    let ratios = [
        peak / floor,
        kurtosis(&wave),
        kurtosis(sharp),
        rms(sharp) / wave_rms,
        rms(envelope) / wave_rms,
        rms(&lead.fast_envelope[frames]) / rms(envelope),
        rms(slow) / wave_rms,
        dsp::mean(slow) / rms(slow),
        dsp::mean(envelope) / rms(envelope),
        (wave_rms / COARSE_MV).min(1.0),
        repetition.trough as f32,
        repetition.period as f32,
    ];
    let features = dsp::join(&[
        &all_octaves(ratios),
        &[repetition.at_trough, repetition.at_period, slopes.at_trough, slopes.at_period],
    ]);
    Look::Waves { features, rms_mv: wave_rms }
}
