//! Examples for the AF network: labelled runs of intervals, and variations on them.

use std::f32::consts::TAU;

use latido_analysis::learning::{af_features, mean};
use latido_evaluation::{Labels, Rhythm};

use super::fit::Example;
use crate::corpus::{Corpus, Result};
use crate::random::Random;

const RUN: usize = 200;

pub fn examples(corpus: &Corpus) -> Result<Vec<Example>> {
    let (mut examples, mut random) = (Vec::new(), Random::new(2));
    // The first two are short, but hold most of the premature beats that imitate AF.
    for (database, weight) in [("mitdb", 3.0), ("cpsc2021", 3.0), ("afdb", 1.0)] {
        for record in corpus.records(database)? {
            add(&record.labels, weight, &mut random, &mut examples);
        }
    }
    Ok(examples)
}

/// From the labelled beats alone, with no regard to their classes.
fn add(labels: &Labels, weight: f32, random: &mut Random, examples: &mut Vec<Example>) {
    let intervals =
        labels.beats.windows(2).map(|pair| (pair[1].t_s, (pair[1].t_s - pair[0].t_s) as f32));
    let (ends_s, intervals_s): (Vec<f64>, Vec<f32>) =
        intervals.filter(|(_, s)| (0.1..3.0).contains(s)).unzip();
    let truth = |&t_s: &f64| match labels.rhythm_at(t_s) {
        Rhythm::AtrialFlutter => None,
        rhythm => Some(rhythm == Rhythm::Af),
    };
    let truths: Vec<Option<bool>> = ends_s.iter().map(truth).collect();
    let example = |features: &[f32], truth| Example { features: features.into(), truth, weight };
    let labelled = af_features(&intervals_s).zip(&truths).step_by(3);
    examples.extend(
        labelled.filter_map(|(features, truth)| Some(example(features.as_ref(), (*truth)?))),
    );

    for (run_s, truths) in intervals_s.chunks_exact(RUN).zip(truths.chunks_exact(RUN)) {
        let Some(truth) = truths[0].filter(|_| truths.iter().all(|truth| *truth == truths[0]))
        else {
            continue;
        };
        let varied_s = if truth { rescaled(run_s, random) } else { disturbed(run_s, random) };
        examples.extend(
            af_features(&varied_s).step_by(5).map(|features| example(features.as_ref(), truth)),
        );
    }
}

/// AF at another rate and with another spread.
fn rescaled(intervals_s: &[f32], random: &mut Random) -> Vec<f32> {
    let (mean_s, slowing, spread) =
        (mean(intervals_s), random.scale(0.75, 1.6), random.between(0.6, 1.3));
    intervals_s.iter().map(|s| mean_s * slowing * (s / mean_s).powf(spread)).collect()
}

/// Sinus rhythm with what imitates AF: premature beats, deep breathing and a detector's mistakes.
fn disturbed(intervals_s: &[f32], random: &mut Random) -> Vec<f32> {
    let mut sometimes =
        |chance, greatest| if random.chance(chance) { random.between(0.0, greatest) } else { 0.0 };
    let (repeats, mistakes, breathing) =
        (sometimes(0.5, 0.5), sometimes(0.25, 0.15), sometimes(0.3, 0.12));
    let premature =
        if breathing > 0.0 && random.chance(0.6) { 0.0 } else { random.scale(0.05, 0.7) };
    let (coupling, spread) = (random.between(0.5, 0.82), random.between(0.02, 0.17));
    let (compensation, breath_beats) = (random.between(0.0, 1.0), random.between(3.0, 9.0));
    let slowing = random.scale(0.78, 1.28);

    let mut disturbed_s = Vec::new();
    for (s, i) in intervals_s.iter().zip((0_u16..).map(f32::from)) {
        let sinus_s =
            s * slowing * (1.0 + breathing * (TAU * i / breath_beats + (i / 7.0).sin()).sin());
        let early_s =
            |random: &mut Random| sinus_s * coupling * random.between(1.0 - spread, 1.0 + spread);
        if random.chance(mistakes) {
            let share = random.between(0.3, 0.7);
            let missed_or_false: [&[f32]; 2] = [&[2.0], &[share, 1.0 - share]];
            disturbed_s.extend(random.pick(&missed_or_false).iter().map(|share| share * sinus_s));
        } else if random.chance(premature) {
            let first_s = early_s(random);
            disturbed_s.push(first_s);
            while random.chance(repeats) {
                disturbed_s.push(early_s(random));
            }
            disturbed_s
                .push(sinus_s + compensation * (sinus_s - first_s) * random.between(0.7, 1.1));
        } else {
            disturbed_s.push(sinus_s);
        }
    }
    disturbed_s
}
