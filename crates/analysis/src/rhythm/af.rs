//! Finds atrial fibrillation from the beats alone: intervals that vary with no pattern.
//!
//! Analyses of the first edition are opened through this code, so its results must not change.

use crate::dsp::{self, octaves};
use crate::network::Network;
use crate::series::Series;
use crate::{Class, Span};

const MEASURES: usize = 16;
/// Each measure is averaged over a short and a long run of intervals to either side.
const REACHES: [usize; 2] = [6, 28];
pub const FEATURES: usize = MEASURES * REACHES.len();
/// How many earlier intervals each one is compared with.
const MEMORY: usize = 16;
/// In log odds. Neighbouring intervals share most of their evidence, so this is high.
pub const CHANGE_COST: f32 = 25.0;
/// The made-up premature beats among the network's examples are commoner than real ones.
const PRIOR: f32 = 0.5;
/// A shorter spell cannot be told from a run of premature beats, unless it fills the recording.
const SHORTEST_S: f64 = 15.0;
const FEWEST_INTERVALS: usize = 8;
/// An episode does not run on through a longer break.
const LONGEST_BREAK_S: f64 = 60.0;

/// The beats that end the intervals which tell of the atria: those with no ventricular beat.
pub fn usable(series: &Series) -> (Vec<usize>, Vec<f32>) {
    let conducted = |class| matches!(class, Class::N | Class::S);
    let interval = |i| Some((i, series.interval_between_s(i, conducted).filter(|&s| s < 3.0)?));
    (0..series.beats.len()).filter_map(interval).unzip()
}

pub fn find(series: &Series, network: &Network) -> Vec<Span> {
    let (ends, intervals_s) = usable(series);
    if ends.len() < FEWEST_INTERVALS {
        return Vec::new();
    }
    let p_waves: Vec<f32> =
        ends.iter().map(|&i| f32::from(series.beats[i].p_wave.unwrap_or(0)) / 100.0).collect();
    let weigh = |((features, p_wave), &end): (([f32; FEATURES], f32), &usize)| {
        // Noise makes any rhythm uneven, so it may carry an episode on but not start one.
        let is_noisy = series.has_signal && series.beats[end].p_wave.is_none();
        let most = if is_noisy { 0.0 } else { 4.0 };
        (network.log_odds(&features) + PRIOR).clamp(-4.0, most) - p_wave_veto(p_wave)
    };
    let p_waves = dsp::running_mean(&p_waves, REACHES[0]);
    let log_odds: Vec<f32> = features(&intervals_s).zip(p_waves).zip(&ends).map(weigh).collect();

    spans(series, &ends, &dsp::likeliest_states(&log_odds, CHANGE_COST))
}

/// The episodes that the intervals ending at `ends` make, given which of them are in the rhythm.
pub fn spans(series: &Series, ends: &[usize], is_in: &[bool]) -> Vec<Span> {
    let mut spans = Vec::new();
    for run in dsp::runs(is_in.iter().copied()) {
        let is_unbroken =
            |&a: &usize, &b: &usize| series.beats[b].t_s - series.beats[a].t_s < LONGEST_BREAK_S;
        for part in ends[run].chunk_by(is_unbroken) {
            let span = series.span(part[0] - 1..part[part.len() - 1] + 1);
            if part.len() == ends.len()
                || (part.len() >= FEWEST_INTERVALS && span.duration_s() >= SHORTEST_S)
            {
                spans.push(span);
            }
        }
    }
    spans
}

/// A P wave of one shape before beat after beat rules AF out, however uneven they are.
fn p_wave_veto(likeness: f32) -> f32 {
    20.0 * (likeness - 0.4).max(0.0)
}

/// The features of each interval.
pub fn features(intervals_s: &[f32]) -> impl Iterator<Item = [f32; FEATURES]> {
    let len = intervals_s.len();
    let logs: Vec<f32> = intervals_s.iter().map(|s| s.ln()).collect();
    // The first intervals have no past, so they are compared with those that follow.
    let past = |i: usize| -> [f32; MEMORY + 2] {
        match i.checked_sub(MEMORY + 1) {
            Some(first) => std::array::from_fn(|lag| logs[first + MEMORY + 1 - lag]),
            None => std::array::from_fn(|lag| {
                logs[if lag == 0 { i } else { (i + 1 + (lag - 1) % (len - 1).max(1)) % len }]
            }),
        }
    };
    let measures: Vec<[f32; MEASURES]> = (0..len).map(|i| measure(&past(i))).collect();
    dsp::running_means(measures, REACHES).map(|[short, long]| dsp::join(&[&short, &long]))
}

/// How unlike its past the newest of these log intervals is. Extra beats make uneven intervals too,
/// but ones that recur.
fn measure(logs: &[f32; MEMORY + 2]) -> [f32; MEASURES] {
    let apart: [f32; MEMORY] = std::array::from_fn(|lag| (logs[0] - logs[lag + 1]).abs());
    let lasts_apart: [f32; MEMORY] = std::array::from_fn(|lag| (logs[1] - logs[lag + 2]).abs());
    let pairs_apart: [f32; MEMORY] =
        std::array::from_fn(|lag| dsp::greater(apart[lag], lasts_apart[lag]));
    // What followed the interval most like the last one foretells this one, unless it is AF.
    let forecast_error = apart[dsp::index_of_greatest(lasts_apart.map(|apart| -apart))];
    let mean = dsp::mean(&logs[1..]);
    // After a full sinus interval comes a like one or a much shorter one, never a longer one.
    let after_full = f32::from(logs[1] > mean - 0.02);
    let share_within = |limit: f32| dsp::mean(&apart.map(|apart| f32::from(apart < limit)));
    let stretch = |apart: f32| 10.0 * dsp::lesser(apart, 0.5) + 0.15;
    let scale = |apart: f32| octaves(stretch(apart));
    let spread = dsp::mean(&dsp::all_octaves(apart.map(stretch)));
    let (step, last_step) = (logs[0] - logs[1], logs[1] - logs[2]);
    [
        scale(apart[0]),
        scale(apart[1]),
        scale(dsp::least(&apart[..4])),
        scale(dsp::least(&pairs_apart)),
        share_within(0.03),
        share_within(0.1),
        f32::from(apart[0] > 0.35),
        f32::from(apart[0] < 0.04),
        step * last_step / (step * step + last_step * last_step + 0.002),
        logs[0].clamp(-1.0, 0.2),
        spread,
        scale(forecast_error) - spread,
        after_full * ((step - 0.03) / 0.06).clamp(0.0, 1.0),
        after_full * f32::from((-0.16..-0.04).contains(&step)),
        (5.0 * (logs[0] - mean)).clamp(-1.0, 1.0).powi(3),
        f32::from(last_step < -0.15) * (logs[0] - logs[2]).signum(),
    ]
}
