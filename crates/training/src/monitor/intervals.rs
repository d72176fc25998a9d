//! Lessons for the irregularity stage: runs of intervals in AF, and in what is mistaken for it.

use std::f32::consts::TAU;

use latido_evaluation::{LabelledBeat, Labels, Rhythm};
use latido_signal::detect::irregularity::{INTERVALS, judge};
use latido_signal::detect::model::{Model, OUTPUTS, Stage};

use crate::monitor::Sources;
use crate::monitor::perceptron::Examples;
use crate::random::Random;

/// Files the inputs that it is shown under a known answer.
struct Lesson<'a>(&'a mut Examples, bool);

impl Model for Lesson<'_> {
    fn infer(&mut self, _stage: Stage, _at_ms: u64, inputs: &[f32]) -> [f32; OUTPUTS] {
        self.0.push(inputs, [Some(self.1), None, None]);
        [0.0; OUTPUTS]
    }
}

pub fn gather(sources: &Sources, count: usize, random: &mut Random) -> Examples {
    let mut examples = Examples::default();
    for _ in 0..count {
        let run = match random.below(10) {
            0..6 => recorded(&random.pick(&sources.afdb).labels, random),
            6..8 => recorded(&random.pick(&sources.mitdb).labels, random),
            _ => Some((mimic(random), false)),
        };
        let Some((mut intervals_ms, is_af)) = run else { continue };
        // The detector leaves out the intervals on each side of a ventricular beat.
        let ectopy = if random.chance(0.3) { random.between(0.0, 0.25) } else { 0.0 };
        let mut skipped = 0;
        intervals_ms.retain(|_| {
            skipped = if skipped == 0 && random.chance(ectopy) { 2 } else { (skipped - 1).max(0) };
            skipped == 0
        });
        let (speed, jitter_ms) = (random.scale(0.8, 1.35), random.between(0.0, 6.0));
        let timed = |ms: &f32| {
            ((ms * speed + jitter_ms * random.normal()).clamp(200.0, 3000.0) / 4.0) as u16 * 4
        };
        let newest_first: Vec<u16> = intervals_ms.iter().rev().take(INTERVALS).map(timed).collect();
        if let Ok(run) = newest_first.try_into() {
            judge(run, 0, &mut Lesson(&mut examples, is_af));
        }
    }
    examples
}

/// Intervals between conducted beats, and whether they are AF. `None` if the rhythm is mixed.
fn recorded(labels: &Labels, random: &mut Random) -> Option<(Vec<f32>, bool)> {
    let beats = labels.beats.get(random.below(labels.beats.len())..)?.get(..2 * INTERVALS)?;
    let rhythm = labels.rhythm_at(beats[0].t_s);
    let is_alike = |beat: &LabelledBeat| match labels.rhythm_at(beat.t_s) {
        Rhythm::AtrialFlutter | Rhythm::Fibrillation => false,
        other => (other == Rhythm::Af) == (rhythm == Rhythm::Af),
    };
    let conducted =
        beats.windows(2).filter(|pair| pair.iter().all(|b| !matches!(b.symbol, 'V' | 'E')));
    let intervals_ms = conducted.map(|pair| 1000.0 * (pair[1].t_s - pair[0].t_s) as f32);
    beats.iter().all(is_alike).then(|| (intervals_ms.collect(), rhythm == Rhythm::Af))
}

/// Sinus rhythm made irregular by breathing, atrial ectopy, runs of it, or dropped beats.
fn mimic(random: &mut Random) -> Vec<f32> {
    let sinus_ms = random.scale(550.0, 1900.0);
    let (breath_s, depth) = (random.scale(3.0, 12.0), random.scale(0.01, 0.22));
    let (early, run_on) = (random.between(-0.1, 0.4), random.between(-0.5, 0.8));
    let (coupling_ms, spread) =
        (sinus_ms.min(1100.0) * random.between(0.5, 0.8), random.scale(0.01, 0.07));
    let (reset, dropped) = (random.between(1.0, 1.35), random.between(-0.6, 0.3));
    let (mut phase, mut was_early) = (0.0_f32, false);
    let next = |_| {
        let is_early = random.chance(if was_early { run_on } else { early });
        let breathing =
            1.0 + depth * (phase.sin() + 0.2 * random.normal()) + 0.01 * random.normal();
        let interval_ms = match (is_early, std::mem::replace(&mut was_early, is_early)) {
            (true, _) => coupling_ms * (1.0 + spread * random.normal()),
            (false, true) => sinus_ms * breathing * reset * (1.0 + spread * random.normal()),
            (false, false) if random.chance(dropped) => sinus_ms * breathing * 1.9,
            (false, false) => sinus_ms * breathing,
        };
        phase += TAU * interval_ms / 1000.0 / breath_s * (1.0 + 0.2 * random.normal());
        interval_ms
    };
    (0..2 * INTERVALS).map(next).collect()
}
