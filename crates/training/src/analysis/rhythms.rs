//! Examples for the networks that read the rhythm from a whole recording's beats.

use latido_analysis::learning::{Gathered, Networks, RATE_HZ, Stage, around};
use latido_analysis::{Analyzer, Class};
use latido_evaluation::{self as labels, Labels, pair_beats};
use latido_records::Channel;
use latido_signal::generator::{Config, Generator, Lead, Rhythm};

use super::fit::Example;
use crate::corpus::{Corpus, Record, Result};
use crate::random::Random;

/// Each record with its beats, as the networks of the signal find them.
pub fn gather(corpus: &Corpus, networks: &Networks) -> Result<Vec<(Record, Gathered)>> {
    let (mut gathered, random) = (Vec::new(), &mut Random::new(3));
    let mut records: Vec<Record> = (0..300).map(|_| generated(random)).collect();
    for database in ["mitdb", "svdb", "cpsc2021", "ludb", "chapman", "strips"] {
        records.extend(corpus.records(database)?);
    }
    for record in records {
        // Fewer leads show less of the atria, so the records of many are also read in two.
        let two = (record.channels.len() > 2).then(|| {
            let (channels, labels) = (record.channels[1..3].to_vec(), record.labels.clone());
            Record { database: record.database, channels, labels, ..Record::default() }
        });
        for record in two.into_iter().chain([record]) {
            let beats = Analyzer::with_networks(&record.channels, networks)?.gather();
            gathered.push((record, beats));
        }
    }
    Ok(gathered)
}

/// The records hold little flutter, and few of the rhythms that it could be taken for.
fn generated(random: &mut Random) -> Record {
    use Rhythm::*;
    const SECONDS: usize = 20;
    let rhythm = *random.pick(&[
        Flutter,
        Flutter,
        Flutter,
        Af,
        Af,
        Af,
        Af,
        Sinus,
        Sinus,
        Svt,
        Nodal,
        Wenckebach,
        Mobitz2,
        CompleteBlock,
        FirstDegree,
    ]);
    let typical = Config::typical(rhythm);
    let rate_bpm = typical.rate_bpm
        * if rhythm == Sinus { random.scale(0.6, 2.2) } else { random.scale(0.8, 1.5) };
    let mut heart = Generator::new(
        Config { rate_bpm, noise_mv: random.scale(0.003, 0.03), ..typical },
        RATE_HZ as u32,
        random.below(1 << 30) as u64,
    );
    let samples: Vec<_> = (0..SECONDS * RATE_HZ).map(|_| heart.next_sample()).collect();
    let channel = |&lead: &Lead| {
        Channel::from_millivolts(
            "ECG",
            RATE_HZ as f64,
            &samples.iter().map(|sample| sample.mv(lead)).collect::<Vec<_>>(),
        )
    };
    let channels = [Lead::II, Lead::V1][..=random.below(2)].iter().map(channel).collect();
    let mut labels = Labels::new(&[], SECONDS as f64);
    match rhythm {
        Flutter => labels.relabel(0.0..SECONDS as f64, labels::Rhythm::AtrialFlutter),
        Af => labels.relabel(0.0..SECONDS as f64, labels::Rhythm::Af),
        _ => {}
    }
    Record { database: "generated", channels, labels, ..Record::default() }
}

/// The examples for one stage, after `round` rounds of its own verdicts.
pub fn examples(
    record: &Record,
    gathered: &Gathered,
    stage: Stage,
    networks: &Networks,
    round: usize,
) -> Vec<Example> {
    match stage {
        Stage::Premature => premature(record, gathered, networks, round),
        Stage::AfSignal | Stage::Flutter => atrial(record, gathered, stage, networks),
        _ => reading(record, gathered, stage, networks).into_iter().collect(),
    }
}

/// The label of each beat that was found: N for a false one, and `None` where it has no class.
fn labelled_classes(labels: &Labels, times_s: &[f64]) -> Vec<Option<Class>> {
    let mut classes = vec![None; times_s.len()];
    for (label, found) in pair_beats(labels, times_s) {
        if let Some(found) = found {
            classes[found] = label.map_or(Some(Class::N), |label| label.class());
        }
    }
    classes
}

fn times_s(gathered: &Gathered) -> Vec<f64> {
    gathered.beats().iter().map(|beat| beat.t_s).collect()
}

fn premature(
    record: &Record,
    gathered: &Gathered,
    networks: &Networks,
    round: usize,
) -> Vec<Example> {
    // The beats of a normal strip have no labels, but are all normal.
    let is_normal_strip = record.says(&["Rhythm: N"]);
    if !is_normal_strip && !["mitdb", "svdb", "cpsc2021"].contains(&record.database) {
        return Vec::new();
    }
    let times_s = times_s(gathered);
    let classes = labelled_classes(&record.labels, &times_s);
    // A patient with few premature beats has nearly as much to teach as one with many.
    let count = classes.iter().filter(|class| **class == Some(Class::S)).count();
    let rarity = (300.0 / (count as f32 + 1.0)).sqrt().clamp(0.8, 2.5);
    let example = |(beat, features): (usize, Vec<f32>)| {
        let has_sinus_node = !matches!(
            record.labels.rhythm_at(times_s[beat]),
            labels::Rhythm::Af | labels::Rhythm::AtrialFlutter
        );
        let truth = classes[beat].filter(|_| has_sinus_node)? == Class::S;
        // Beats that come on time are many and easy, so one in ten stands for the rest.
        let stands_for =
            if truth || features[..3].iter().any(|&lateness| lateness < -0.7) { 1 } else { 10 };
        let weight = stands_for as f32
            * if truth {
                rarity
            } else if is_normal_strip {
                0.3
            } else {
                1.0
            };
        (beat % stands_for == 0).then_some(Example { features, truth, weight })
    };
    gathered.premature_features(networks, round).into_iter().filter_map(example).collect()
}

fn atrial(record: &Record, gathered: &Gathered, stage: Stage, networks: &Networks) -> Vec<Example> {
    if record.says(&["Rhythm: ~"]) {
        return Vec::new();
    }
    let times_s = times_s(gathered);
    let classes = labelled_classes(&record.labels, &times_s);
    let example = |(beat, features): (usize, Vec<f32>)| {
        let near = &classes[around(beat, 15, classes.len())];
        let is_ectopy =
            10 * near.iter().filter(|class| **class == Some(Class::S)).count() >= near.len();
        let is_uneven = features[0] > -2.0;
        let truth = match (stage, record.labels.rhythm_at(times_s[beat])) {
            // This database has no rhythm labels, and holds some AF.
            _ if record.database == "svdb" && is_uneven && !is_ectopy => return None,
            (Stage::AfSignal, labels::Rhythm::AtrialFlutter) => return None,
            (Stage::AfSignal, rhythm) => rhythm == labels::Rhythm::Af,
            (_, rhythm) => rhythm == labels::Rhythm::AtrialFlutter,
        };
        // A twelve-lead strip is short, but is a patient of its own.
        let (step, weight) = match record.database {
            "chapman" | "ludb" | "generated" => (1, 1.5),
            _ if truth || is_uneven => (2, 1.0),
            _ => (16, 8.0),
        };
        let weight = if truth && stage == Stage::Flutter { 2.0 * weight } else { weight };
        (beat % step == 0).then_some(Example { features, truth, weight })
    };
    gathered.atrial_features(networks).into_iter().filter_map(example).collect()
}

fn reading(
    record: &Record,
    gathered: &Gathered,
    stage: Stage,
    networks: &Networks,
) -> Option<Example> {
    let is_example = record.database == "strips"
        && (stage == Stage::Noisy || record.says(&["Rhythm: N", "Rhythm: O"]));
    let features = is_example.then(|| gathered.clone().reading_features(networks))??;
    let truth = record.says(&[if stage == Stage::Noisy { "Rhythm: ~" } else { "Rhythm: O" }]);
    Some(Example { features, truth, weight: 1.0 })
}
