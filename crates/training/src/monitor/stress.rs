//! Scores a set of weights on whole records, as they are and made harder.

use latido_evaluation::{Found, LabelledBeat, Labels, Rhythm, Score, Table};
use latido_signal::detect::{Config, Detector, Event, LAG_MS};
use latido_signal::history::History;
use latido_signal::sample::PERIOD_MS;

use crate::corpus::Record;
use crate::monitor::Sources;
use crate::monitor::scene::{Filler, Scene};
use crate::monitor::weights::Weights;
use crate::random::Random;

type Change = fn(&mut Scene, &Sources, &mut Random);

const UNCHANGED: Change = |_, _, _| {};
const STRESSES: [(&str, Change); 8] = [
    ("flipped, 0.2 mV", |scene, _, _| scene.scale(-0.2 / scene.qrs_mv())),
    ("1 mV of hum", |scene, _, _| scene.add_sine(0..scene.mv.len(), 50.1, 1.0)),
    ("sudden fifths", shrink_at_times),
    ("motion, 12 dB", |scene, sources, random| add_noise(scene, &sources.motion, 12.0, random)),
    ("motion, 6 dB", |scene, sources, random| add_noise(scene, &sources.motion, 6.0, random)),
    ("motion, 0 dB", |scene, sources, random| add_noise(scene, &sources.motion, 0.0, random)),
    ("muscle, 6 dB", |scene, sources, random| add_noise(scene, &sources.muscle, 6.0, random)),
    ("spliced pauses", splice_pauses),
];

/// One row for each database and each stress, or with `by_record` one for each record of the rows
/// whose names contain that text.
pub fn table(sources: &Sources, by_fold: &[Weights], by_record: Option<&str>) -> Table {
    let databases = [
        ("mitdb", &sources.mitdb),
        ("nstdb", &sources.nstdb),
        ("cpsc2021", &sources.cpsc),
        ("cudb", &sources.cudb),
        ("vfdb", &sources.vfdb),
    ];
    let plain = databases.map(|(name, records)| (name, records, UNCHANGED));
    let stressed = STRESSES.map(|(name, change)| (name, &sources.mitdb, change));
    let mut rows = Vec::new();
    for (name, records, change) in plain.into_iter().chain(stressed) {
        let scores = records.iter().filter_map(|record| {
            let weights = by_fold.get(record.fold()? as usize)?;
            Some((record.name.clone(), score(record, change, sources, weights)))
        });
        match by_record {
            Some(text) if name.contains(text) => rows.extend(scores),
            Some(_) => {}
            None => rows.push((name.to_owned(), Table(scores.collect()).total())),
        }
    }
    Table(rows)
}

fn score(record: &Record, change: Change, sources: &Sources, weights: &Weights) -> Score {
    let mut scene = Scene::whole(record);
    let length_ms = scene.mv.len();
    change(&mut scene, sources, &mut Random::new(record.labels.beats.len() as u64));
    let found = detect(&scene, weights);
    if scene.mv.len() == length_ms {
        return Score::new(&record.labels, &found);
    }
    // Splicing moved the labels, so only pauses are scored, and only where every gap is one.
    if record.labels.spans(Rhythm::Fibrillation).next().is_some() {
        return Score::default();
    }
    let beats =
        scene.beats.iter().map(|beat| LabelledBeat { t_s: beat.at_ms as f64 / 1e3, symbol: 'N' });
    let rhythms = vec![(0.0..scene.mv.len() as f64 / 1e3, Rhythm::Other)];
    let pauses =
        Score::new(&Labels { beats: beats.collect(), rhythms, unlabelled: Vec::new() }, &found)
            .pauses;
    Score { pauses, ..Score::default() }
}

fn detect(scene: &Scene, weights: &Weights) -> Found {
    let seconds = |at_ms: u64| at_ms as f64 / 1000.0;
    let mut found = Found::default();
    let mut note = |event| match event {
        Event::Beat(beat) => found.beats_s.push(seconds(beat.at_ms)),
        Event::Ended(e) => found.episodes.push((e.kind, seconds(e.onset_ms)..seconds(e.end_ms))),
        _ => {}
    };
    let mut scene = scene.clone();
    scene.mv.extend(vec![scene.mv.last().copied().unwrap_or(0.0); LAG_MS as usize]);
    let (mut detector, mut history) =
        (Detector::with_model(Config::default(), weights), History::new());
    for sample in scene.digitised(0..0) {
        history.push(sample);
        detector.push(history.end() * PERIOD_MS - 1, &history, &mut note);
    }
    detector.interrupt(&mut note);
    found
}

/// Two minutes in every four, at a ratio defined as in the MIT-BIH Noise Stress Test Database.
fn add_noise(scene: &mut Scene, noise: &Record, ratio_db: f32, random: &mut Random) {
    let rms_mv = scene.qrs_mv() / 8.0_f32.sqrt() / 10.0_f32.powf(ratio_db / 20.0);
    for start_ms in (120_000..scene.mv.len().saturating_sub(120_000)).step_by(240_000) {
        scene.add_recorded(noise, start_ms..start_ms + 120_000, rms_mv, random);
    }
}

/// For 15 s of every minute the signal is a fifth of its size.
fn shrink_at_times(scene: &mut Scene, _: &Sources, _: &mut Random) {
    for start_ms in (30_000..scene.mv.len()).step_by(60_000) {
        scene.resize(start_ms..start_ms + 15_000, 0.2);
    }
}

/// After every hundredth beat, if there is room: still, with P waves, or with AF waves.
fn splice_pauses(scene: &mut Scene, _: &Sources, random: &mut Random) {
    let qrs_mv = scene.qrs_mv();
    for beat in (50..scene.beats.len().saturating_sub(1)).step_by(100) {
        let (extra_ms, filler) =
            (random.scale(2600.0, 8000.0) as usize, Filler::draw(qrs_mv, random));
        scene.insert_pause(beat, extra_ms, filler, random);
    }
}
