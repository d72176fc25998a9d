//! Gives a short recording its one word, as a handheld ECG does.

use super::{Gathered, Odds};
use crate::classify::Cues;
use crate::dsp::{self, octaves};
use crate::network::{Networks, Stage};
use crate::{Class, Counts, Kind, Limits, Reading, Span, Summary};

/// A longer recording gets no reading.
const LONGEST_S: f64 = 120.0;
const FEWEST_BEATS: usize = 3;

pub fn decide(gathered: &Gathered, odds: &Odds, networks: &Networks) -> Option<Reading> {
    let analysis = &gathered.analysis;
    if analysis.duration_s > LONGEST_S {
        return None;
    }
    let summary = Summary::new(analysis, &analysis.beats, Limits::default(), None);
    let time_in_s = |kinds: &[Kind]| -> f64 {
        kinds
            .iter()
            .flat_map(|&kind| summary.episodes_of(kind))
            .map(|episode| episode.span().duration_s())
            .sum()
    };
    let is_grave = time_in_s(&[Kind::Vf]) > 0.0 || time_in_s(&[Kind::Vt, Kind::Pause]) >= 4.0;
    let Some(features) = features(gathered, odds) else {
        return Some(if is_grave { Reading::Other } else { Reading::Unreadable });
    };
    let has_finding = summary.episodes.iter().any(|episode| episode.kind != Kind::Couplet);
    Some(if is_grave {
        Reading::Other
    } else if networks[Stage::Noisy].log_odds(&features) > 0.0 {
        Reading::Unreadable
    } else if time_in_s(&[Kind::Af]) > 0.0 {
        Reading::Af
    } else if has_finding || networks[Stage::Other].log_odds(&features) > 0.0 {
        Reading::Other
    } else {
        Reading::Normal
    })
}

/// `None` if there are too few beats to judge.
pub fn features(gathered: &Gathered, odds: &Odds) -> Option<Vec<f32>> {
    let (Gathered { analysis, cues, .. }, series) = (gathered, gathered.series());
    let mut intervals: Vec<f32> = series.intervals_s.iter().flatten().map(|s| s.ln()).collect();
    if intervals.len() < FEWEST_BEATS {
        return None;
    }
    let steps =
        dsp::combine(&intervals, &intervals[1..], |a, b| octaves(20.0 * (a - b).abs() + 0.1));
    let usual = dsp::median(&mut intervals)?;
    let bpm = 60.0 / usual.exp();
    let mut features =
        vec![usual, ((52.0 - bpm) / 4.0).clamp(-2.0, 1.0), ((bpm - 98.0) / 6.0).clamp(-2.0, 1.0)];
    let mut add_quantiles = |mut values: Vec<f32>, shares: &[f32]| {
        features
            .extend(shares.iter().map(|&share| dsp::quantile(&mut values, share).unwrap_or(0.0)));
    };
    let apart = |interval: &f32| {
        (interval - usual).signum() * octaves(1.0 + 10.0 * (interval - usual).abs())
    };
    add_quantiles(intervals.iter().map(apart).collect(), &[0.0, 0.06, 0.25, 0.75, 0.94, 1.0]);
    add_quantiles(steps, &[0.5, 0.85, 1.0]);
    add_quantiles(odds.premature.clone(), &[0.85, 0.95, 1.0]);
    add_quantiles(odds.atrial.af.clone(), &[0.5, 1.0]);
    add_quantiles(odds.atrial.flutter.clone(), &[0.5]);
    let of_beats = |cue: fn(&Cues) -> f32| cues.iter().map(cue).collect::<Vec<_>>();
    add_quantiles(of_beats(|cues| cues.ventricular), &[0.5, 0.95, 1.0]);
    add_quantiles(of_beats(|cues| cues.atria.p_fit), &[0.1, 0.5]);
    add_quantiles(of_beats(|cues| cues.atria.p_clarity), &[0.5]);
    add_quantiles(of_beats(|cues| cues.strangeness), &[0.25, 0.75]);
    add_quantiles(of_beats(|cues| cues.pitch), &[0.5]);
    add_quantiles(of_beats(|cues| cues.noise), &[0.2, 0.8]);
    add_quantiles(of_beats(|cues| octaves(100.0 * cues.doubt + 0.1)), &[0.2, 0.8]);
    // Noise makes odd beats too, so those in a clean stretch count apart.
    let is_clean = |i: usize| analysis.beats[i].p_wave.is_some() && i > 1 && i + 1 < cues.len();
    let clean = |value: &dyn Fn(usize) -> f32| {
        (0..cues.len()).map(|i| if is_clean(i) { value(i) } else { -10.0 }).collect()
    };
    add_quantiles(clean(&|i| odds.premature[i]), &[1.0]);
    add_quantiles(clean(&|i| cues[i].ventricular), &[1.0]);
    let rebound = |i: usize| match series.intervals_s[i..=i + 1] {
        [Some(before_s), Some(after_s)] => 10.0 * (after_s / before_s).ln().clamp(-1.0, 0.6),
        _ => -10.0,
    };
    add_quantiles(clean(&|i| rebound(i).min(cues[i].ventricular + 2.0)), &[1.0]);

    let counts = Counts::of(&analysis.beats);
    features.extend(
        [Class::S, Class::V, Class::Q].map(|class| octaves(counts.get(class) as f32 + 0.5)),
    );
    let unreadable_s: f64 = analysis.unreadable.iter().map(Span::duration_s).sum();
    let usual_shape = analysis.beats.iter().filter(|beat| beat.shape == Some(0)).count();
    let usual_mv = analysis
        .shapes
        .first()
        .and_then(|shape| shape.leads_mv.first())
        .map_or(1.0, |mv| dsp::swing(mv));
    let measured = |ms: Option<u16>, usual_ms: f32| {
        ms.map_or(0.0, |ms| octaves(f32::from(ms) / usual_ms).clamp(-1.0, 1.0))
    };
    let intervals_ms = analysis.intervals_ms;
    features.extend([
        (unreadable_s / analysis.duration_s).sqrt() as f32,
        octaves(analysis.duration_s as f32 / 30.0).min(1.0),
        usual_shape as f32 / cues.len() as f32,
        octaves(usual_mv),
        f32::from(intervals_ms.pr.is_none()),
        measured(intervals_ms.pr, 150.0),
        measured(intervals_ms.qrs, 90.0),
        measured(intervals_ms.qtc, 400.0),
    ]);
    Some(features)
}
