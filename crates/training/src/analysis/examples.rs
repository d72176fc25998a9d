//! Turns labelled excerpts into the examples that the networks of the signal learn from.

use latido_analysis::Class;
use latido_analysis::learning::{Networks, Peaks, Stage};
use latido_evaluation::{LabelledBeat, Labels, Rhythm};

use super::fit::Example;
use crate::corpus::Record;

/// A peak this near a labelled beat can stand for it.
const NEAR_S: f64 = 0.13;

#[derive(Clone, Copy, PartialEq)]
enum Truth {
    Beat(LabelledBeat),
    NoBeat,
    Unknown,
}

/// The examples for one stage, after `round` rounds of its own verdicts.
pub fn of(excerpt: &Record, stage: Stage, networks: &Networks, round: usize) -> Vec<Example> {
    // Creighton's labels call every beat normal, and the malignant ectopy records' mark none.
    if matches!(
        (stage, excerpt.database),
        (Stage::Beat | Stage::Ventricular, "vfdb") | (Stage::Ventricular, "cudb")
    ) {
        return Vec::new();
    }
    let peaks = Peaks::new(&excerpt.channels);
    let truths = truths(&excerpt.labels, &peaks.times_s());
    // A patient with few ventricular beats has as much to teach as one with many.
    let count = excerpt.labels.beats.iter().filter(|beat| beat.class() == Some(Class::V)).count();
    let rarity = (20.0 / (count as f32 + 2.0)).sqrt().clamp(0.6, 2.0);
    let example = |(peak, features): (usize, Vec<f32>)| {
        let (truth, weight) = match (stage, truths[peak]) {
            (_, Truth::Unknown) => return None,
            (_, Truth::NoBeat) => (false, 1.0),
            (Stage::Qrs, _) => (true, 1.0),
            // The excerpts hold more false peaks than most signals do, which would make it timid.
            (Stage::Beat, _) => (true, 1.6),
            // A fusion beat is partly ventricular.
            (_, Truth::Beat(LabelledBeat { symbol: 'F', .. })) => (false, 0.4),
            (_, Truth::Beat(beat)) if beat.class()? == Class::V => (true, rarity),
            _ => (false, 1.0),
        };
        Some(Example { features, truth, weight })
    };
    let described = match stage {
        Stage::Qrs => peaks.qrs_features(),
        Stage::Beat => peaks.beat_features(networks, round),
        Stage::Ventricular => peaks.ventricular_features(networks),
        _ => return continuous_waves(excerpt, &peaks),
    };
    described.into_iter().filter_map(example).collect()
}

fn truths(labels: &Labels, peaks_s: &[f64]) -> Vec<Truth> {
    let unmatched =
        |&t_s: &f64| if labels.marks_beats_at(t_s) { Truth::NoBeat } else { Truth::Unknown };
    let mut truths: Vec<Truth> = peaks_s.iter().map(unmatched).collect();
    for &beat in labels.beats.iter().filter(|beat| labels.marks_beats_at(beat.t_s)) {
        let before = |t_s: f64| peaks_s.partition_point(|&peak_s| peak_s < t_s);
        let near = before(beat.t_s - NEAR_S)..before(beat.t_s + NEAR_S);
        truths[near.clone()].fill(Truth::Unknown);
        let apart_s = |peak: usize| (peaks_s[peak] - beat.t_s).abs();
        if let Some(nearest) = near.min_by(|&a, &b| apart_s(a).total_cmp(&apart_s(b))) {
            truths[nearest] = Truth::Beat(beat);
        }
    }
    truths
}

fn continuous_waves(excerpt: &Record, peaks: &Peaks) -> Vec<Example> {
    let labels = &excerpt.labels;
    // These two leave much VT unlabelled.
    let other_weight = if ["cudb", "vfdb"].contains(&excerpt.database) { 0.3 } else { 1.5 };
    let example = |(t_s, features): (f64, Vec<f32>)| {
        let truths = [-1.2, 0.0, 1.2].map(|shift_s| match labels.rhythm_at(t_s + shift_s) {
            Rhythm::Fibrillation | Rhythm::Vt => Some(true),
            // Fine VF hides under the labels for noise and asystole, and follows many a shock.
            Rhythm::Unreadable | Rhythm::Asystole => None,
            _ if excerpt.database == "cudb" && !labels.marks_beats_at(t_s + shift_s) => None,
            _ => Some(false),
        });
        let truth = truths[0].filter(|_| truths == [truths[0]; 3])?;
        Some(Example { features, truth, weight: if truth { 1.6 } else { other_weight } })
    };
    peaks.vf_features().into_iter().filter_map(example).collect()
}
