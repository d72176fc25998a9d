//! Finds atrial fibrillation and flutter, from the intervals and from the atria's own signal.

use super::af;
use crate::Span;
use crate::classify::Cues;
use crate::dsp::{self, octaves};
use crate::network::{Networks, Stage};
use crate::series::Series;

const MEASURES: usize = 13;
/// Each measure is averaged over a short and a long run of intervals to either side.
const REACHES: [usize; 2] = [6, 28];
pub const FEATURES: usize = 2 * MEASURES + 12;
const FEWEST_INTERVALS: usize = 5;

/// The log odds of each rhythm in the intervals that tell of the atria.
pub struct Odds {
    /// The beat that ends each interval.
    ends: Vec<usize>,
    pub af: Vec<f32>,
    pub flutter: Vec<f32>,
}

impl Odds {
    pub fn new(series: &Series, cues: &[Cues], premature: &[f32], networks: &Networks) -> Self {
        let mut odds = Self { ends: Vec::new(), af: Vec::new(), flutter: Vec::new() };
        for (end, features) in features(series, cues, premature, networks) {
            // Noise makes any rhythm uneven, so it does little to start an episode.
            let most = if series.beats[end].p_wave.is_none() { 1.0 } else { 4.0 };
            odds.ends.push(end);
            odds.af.push(networks[Stage::AfSignal].log_odds(&features).clamp(-4.0, most));
            odds.flutter.push(networks[Stage::Flutter].log_odds(&features).clamp(-4.0, most));
        }
        // P, T and U waves can be evenly spaced too. Flutter has no P wave that stands clear of the
        // baseline, unless all of that baseline is one exact wave.
        let is_led = |&end: &usize| f32::from(cues[end].atria.has_clear_p_wave());
        let led = dsp::running_mean(&odds.ends.iter().map(is_led).collect::<Vec<_>>(), REACHES[0]);
        odds.flutter
            .iter_mut()
            .zip(led)
            .filter(|(_, led)| *led > 0.5)
            .for_each(|(flutter, _)| *flutter = -4.0);
        // The network looks far to either side, so the P waves nearby place an onset better.
        let likeness = |&end: &usize| f32::from(series.beats[end].p_wave.unwrap_or(0)) / 100.0;
        let p_waves = dsp::running_mean(&odds.ends.iter().map(likeness).collect::<Vec<_>>(), 3);
        odds.af
            .iter_mut()
            .zip(p_waves)
            .for_each(|(af, p_wave)| *af -= 20.0 * (p_wave - 0.65).max(0.0));
        odds
    }

    /// Those of fibrillation and those of flutter, which never overlap.
    pub fn spans(&self, series: &Series) -> (Vec<Span>, Vec<Span>) {
        let flutter =
            af::spans(series, &self.ends, &dsp::likeliest_states(&self.flutter, af::CHANGE_COST));
        let mut in_af = dsp::likeliest_states(&self.af, af::CHANGE_COST);
        for (in_af, &end) in in_af.iter_mut().zip(&self.ends) {
            *in_af &= Span::instant(series.beats[end].t_s - 1e-3).first_met(&flutter).is_none();
        }
        (af::spans(series, &self.ends, &in_af), flutter)
    }
}

/// The features of each interval that tells of the atria, with the beat that ends it.
pub fn features(
    series: &Series,
    cues: &[Cues],
    premature: &[f32],
    networks: &Networks,
) -> impl Iterator<Item = (usize, [f32; FEATURES])> {
    let (mut ends, mut intervals_s) = af::usable(series);
    if ends.len() < FEWEST_INTERVALS {
        (ends, intervals_s) = Default::default();
    }
    let by_timing: Vec<f32> = af::features(&intervals_s)
        .map(|features| networks[Stage::Af].log_odds(&features).clamp(-8.0, 8.0))
        .collect();
    let measure = |k: usize| -> [f32; MEASURES] {
        let (end, other) = (ends[k], if k == 0 { 1 } else { k - 1 });
        let Cues { atria, noise, doubt, .. } = cues[end];
        let step = (intervals_s[k] / intervals_s[other]).ln().abs();
        let ectopy = dsp::probability(premature[end]);
        [
            by_timing[k],
            octaves(10.0 * step.min(0.5) + 0.15),
            f32::from(step < 0.03),
            ectopy,
            atria.p_fit,
            atria.p_moved_fit,
            f32::from(atria.p_fit > 0.65),
            atria.p_size,
            atria.p_repeats[0],
            atria.p_repeats[1],
            noise,
            octaves(100.0 * doubt + 0.1),
            intervals_s[k].ln(),
        ]
    };
    let measures: Vec<[f32; MEASURES]> = (0..ends.len()).map(measure).collect();
    let means = dsp::running_means(measures, REACHES);
    ends.into_iter().zip(means).zip(by_timing).map(move |((end, [short, long]), by_timing)| {
        let Cues { atria, pitch, .. } = cues[end];
        (end, dsp::join(&[&short, &long, &atria.flutter, &[by_timing, atria.p_clarity, pitch]]))
    })
}
