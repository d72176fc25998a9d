//! Judges the signal as a whole, once a second: fibrillation and noise show no beats to judge.

use super::shape::Shape;
use super::trace::{self, Trace};
use crate::detect::maths::{dot, follow, larger, log2, octaves, probability};
use crate::detect::model::{Inputs, Model, Stage};

/// The trace is read at a quarter of its rate.
const STRIDE: usize = 4;
const POINTS: usize = trace::LEN / STRIDE;
/// Autocorrelation at these lags, in points, stands for the spectrum.
const LAGS: [usize; 10] = [1, 2, 3, 4, 6, 8, 10, 13, 16, 20];
/// The periods of fibrillation and flutter, in points: 130 to 450 ms.
const PERIODS: core::ops::RangeInclusive<usize> = 8..=28;
const FEATURES: usize = 32;
/// Where three features of [`describe_signal`] lie: likeness 0.1 s later, the sharpness of bends
/// against slopes, and how well the slopes repeat at any period.
const LINGERING: usize = 4;
const ROUGHNESS: usize = LAGS.len() + 2;
const PERIODICITY: usize = LAGS.len() + 3;

/// Log-odds for the last two seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verdict {
    pub fibrillation: f32,
    pub noise: f32,
    /// It swings as a drifting electrode does.
    pub wanders: bool,
}

impl Verdict {
    /// Takes for noise what only wandering made look like fibrillation.
    pub fn discounting_drift(self) -> Self {
        if self.wanders && self.fibrillation > 0.0 {
            Self { fibrillation: -1.0, noise: larger(self.noise, 2.0), ..self }
        } else {
            self
        }
    }
}

/// The deflections of one second.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    count: f32,
    beats: f32,
    doubt: f32,
    best_beat: f32,
    power: f32,
    beat_power: f32,
    fibrillation_power: f32,
    ventricular_power: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Segments {
    /// This second and the one before.
    tallies: [Tally; 2],
    recent_features: Option<[f32; FEATURES]>,
}

impl Segments {
    pub fn note(&mut self, shape: &Shape) {
        let tally = &mut self.tallies[0];
        let (beat, power) = (probability(shape.beat), libm::exp2f(shape.size));
        tally.count += 1.0;
        tally.beats += beat;
        tally.doubt += beat.min(1.0 - beat);
        tally.best_beat = tally.best_beat.max(shape.beat);
        tally.power += power;
        tally.beat_power += power * beat;
        tally.fibrillation_power += power * probability(shape.fibrillation);
        tally.ventricular_power += power * beat * probability(shape.ventricular);
    }

    pub fn judge(&mut self, trace: &Trace, at_ms: u64, model: &mut impl Model) -> Verdict {
        let mut features = [0.0; FEATURES];
        let described = describe_signal(trace).chain(self.describe_deflections());
        features.iter_mut().zip(described).for_each(|(slot, feature)| *slot = feature);
        self.tallies = [Tally::default(), self.tallies[0]];

        let recent = self.recent_features.get_or_insert(features);
        let mut inputs = Inputs::default();
        inputs.extend(features);
        inputs.extend(*recent);
        recent.iter_mut().zip(features).for_each(|(mean, feature)| follow(mean, feature, 0.35));
        let [fibrillation, noise, _] = inputs.ask(model, Stage::Segment, at_ms);
        Verdict { fibrillation, noise, wanders: wanders(&features) }
    }

    fn describe_deflections(&self) -> [f32; 8] {
        let [now, before] = &self.tallies;
        let power = now.power + before.power + 1.0;
        [
            (now.count + before.count) / 4.0 - 2.0,
            (now.beats + before.beats) / 2.0 - 1.5,
            2.0 * (now.doubt + before.doubt),
            now.best_beat.min(10.0) / 4.0 - 1.0,
            before.best_beat.min(10.0) / 4.0 - 1.0,
            3.0 * (now.beat_power + before.beat_power) / power - 1.5,
            3.0 * (now.fibrillation_power + before.fibrillation_power) / power,
            3.0 * (now.ventricular_power + before.ventricular_power) / power,
        ]
    }
}

/// Fibrillation is smooth, and swings back within a period. A random walk is as rough at every
/// scale and has no period, but the front end's high-passes give it swings of the same length.
fn wanders(features: &[f32; FEATURES]) -> bool {
    features[ROUGHNESS] > -1.05 && features[PERIODICITY] < 0.7 && features[LINGERING] > -0.5
}

fn describe_signal(trace: &Trace) -> impl Iterator<Item = f32> + use<> {
    let mut levels: [f32; POINTS] = core::array::from_fn(|point| {
        (0..STRIDE).map(|offset| trace.uv(point * STRIDE + offset)).sum::<f32>() / STRIDE as f32
    });
    let mean = levels.iter().sum::<f32>() / POINTS as f32;
    levels.iter_mut().for_each(|level| *level -= mean);
    let slopes: [f32; POINTS - 1] = core::array::from_fn(|i| levels[i] - levels[i + 1]);
    let bend = |age: usize| 2.0 * trace.uv(age) - trace.uv(age - 1) - trace.uv(age + 1);
    let bends: [f32; POINTS] = core::array::from_fn(|point| bend(point * STRIDE + 1));

    let energy = |values: &[f32]| dot(values, values) + POINTS as f32;
    let (level_energy, slope_energy) = (energy(&levels), energy(&slopes));
    let repeats = |lag: usize| 2.0 * dot(&levels, &levels[lag..]) / level_energy;
    let slope_repeats = |lag: usize| 2.0 * dot(&slopes, &slopes[lag..]) / slope_energy;
    let crossings = levels.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count();
    let overall = [
        // Only small sizes are told apart: fibrillation waves of the atria are small.
        (0.5 * log2(level_energy / POINTS as f32)).min(7.0) - 6.0,
        octaves(slope_energy, level_energy, 8.0) / 2.0 + 1.0,
        octaves(energy(&bends), slope_energy, 10.0) / 2.0 + 2.5,
        PERIODS.map(slope_repeats).fold(0.0, larger),
        crossings as f32 / 10.0 - 2.0,
    ];
    let spreads = [spread(&levels), spread(&slopes), spread(&bends)];
    LAGS.map(repeats).into_iter().chain(overall).chain(spreads.into_iter().flatten())
}

/// How evenly the values fill their range: beats are brief, fibrillation and noise never rest.
fn spread(values: &[f32]) -> [f32; 3] {
    let count = values.len() as f32;
    let peak = values.iter().fold(1.0, |peak, value| larger(value.abs(), peak));
    let mean = values.iter().map(|value| value.abs()).sum::<f32>() / count;
    let resting = values.iter().filter(|value| value.abs() < 0.1 * peak).count();
    let mean_square = dot(values, values) / count;
    [
        octaves(mean, peak, 6.0) + 2.5,
        4.0 * resting as f32 / count - 2.0,
        2.0 * octaves(mean_square, mean * mean, 3.0) - 2.0,
    ]
}
