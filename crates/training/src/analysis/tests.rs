//! Accuracy of the shipped networks. They were fitted to these records, so the limits only guard
//! against a step back; `scripts/train analysis folds` gives the figures for unseen patients.

use latido_analysis::learning::{FITTED, mean};
use latido_analysis::{Analysis, Analyzer, Kind};
use latido_records::{public_data, read_annotations_path};

use super::report::{analyze, rows, spans, total};
use crate::corpus::{Corpus, Record, Side};

fn corpus(database: &str) -> Corpus {
    let folder = public_data::find(database).unwrap().parent().unwrap().into();
    Corpus { folder, side: Side::Testing }
}

fn records(database: &'static str) -> Vec<Record> {
    corpus(database).records(database).unwrap()
}

/// Each measure must reach its sensitivity, predictivity and specificity.
fn assert_reaches(database: &'static str, limits: &[(&str, [f64; 3])]) {
    let rows = rows(&records(database), std::slice::from_ref(&FITTED)).unwrap();
    for (measure, limits) in limits {
        let counts = total(rows.iter().find(|row| row.0 == *measure).unwrap());
        let reached = [
            counts.sensitivity_percent(),
            counts.predictivity_percent(),
            counts.specificity_percent(),
        ];
        let holds =
            reached.iter().zip(limits).all(|(reached, limit)| reached.unwrap_or(0.0) >= *limit);
        assert!(holds, "{database}, {measure}: {reached:?}");
    }
}

#[test]
#[ignore = "needs public data: ludb"]
fn wave_boundaries() {
    // A wave is labelled by three marks: `(`, then `p`, `N` or `t`, then `)`.
    let intervals = [("PR", "(p)(N", 3, 12.0), ("QRS", "(N)", 2, 10.5), ("QT", "(N)(t)", 5, 20.0)];
    let mut errors_ms: [Vec<Option<f32>>; 3] = Default::default();
    for record in records("ludb") {
        let header = public_data::find(&format!("ludb/{}.hea", record.name)).unwrap();
        let marks = read_annotations_path(&header, "ii").unwrap();
        let found = analyze(&record, usize::MAX, &FITTED).unwrap().0.intervals_ms;
        for (i, (_, pattern, last, _)) in intervals.into_iter().enumerate() {
            let waves = marks.windows(pattern.len());
            let waves = waves
                .filter(|marks| marks.iter().filter_map(|mark| mark.symbol).eq(pattern.chars()));
            let mut labelled_s: Vec<f64> =
                waves.map(|marks| marks[last].t_s - marks[0].t_s).collect();
            labelled_s.sort_by(f64::total_cmp);
            if let Some(last) = labelled_s.len().checked_sub(1) {
                let median_ms =
                    500.0 * (labelled_s[last / 2] + labelled_s[last.div_ceil(2)]) as f32;
                let found_ms = [found.pr, found.qrs, found.qt][i];
                errors_ms[i].push(found_ms.map(|ms| (f32::from(ms) - median_ms).abs()));
            }
        }
    }
    for ((name, .., limit_ms), labelled) in intervals.into_iter().zip(errors_ms) {
        let measured: Vec<f32> = labelled.iter().flatten().copied().collect();
        println!("{name}: {:.1} ms over {} of {}", mean(&measured), measured.len(), labelled.len());
        assert!(mean(&measured) < limit_ms && measured.len() + 1 >= labelled.len(), "{name}");
    }
}

#[test]
#[ignore = "needs public data: mitdb"]
fn arrhythmia_database() {
    assert_reaches(
        "mitdb",
        &[
            ("beats", [99.9, 99.9, 0.0]),
            ("V beats", [97.0, 97.0, 0.0]),
            ("AF seconds", [96.0, 0.0, 99.0]),
        ],
    );
    for record in records("mitdb") {
        for pause in spans(&analyze(&record, usize::MAX, &FITTED).unwrap().1, &[Kind::Pause]) {
            let overlap_s = |pair: &[latido_evaluation::LabelledBeat]| {
                pair[1].t_s.min(pause.end) - pair[0].t_s.max(pause.start)
            };
            let is_true = record.labels.beats.windows(2).any(|pair| overlap_s(pair) > 1.8);
            assert!(is_true, "{}: a made-up pause at {pause:?}", record.name);
        }
    }
}

#[test]
#[ignore = "needs public data: nstdb"]
fn noise_stress() {
    assert_reaches("nstdb", &[("beats", [99.8, 99.5, 0.0])]);
    for noise in ["nstdb/em.hea", "nstdb/ma.hea"] {
        let noise = latido_records::open_path(&public_data::find(noise).unwrap()).unwrap();
        assert_eq!(Analyzer::new(&noise.channels).unwrap().finish().beats, []);
    }
    for record in records("nstdb") {
        let (Analysis { beats, .. }, episodes) = analyze(&record, usize::MAX, &FITTED).unwrap();
        // Noise must not move the beats, or their intervals would look like AF.
        let offset_s = |t_s: f64| beats[Analysis::nearest_beat(&beats, t_s).unwrap()].t_s - t_s;
        let pairs = record.labels.beats.windows(2);
        let moved =
            pairs.filter(|pair| (offset_s(pair[0].t_s) - offset_s(pair[1].t_s)).abs() >= 0.012);
        assert!(moved.count() * 100 < record.labels.beats.len() * 3, "{}", record.name);
        assert_eq!(
            spans(&episodes, &[Kind::Vf, Kind::Vt, Kind::Pause, Kind::Af]),
            [],
            "{}",
            record.name
        );
    }
}

#[test]
#[ignore = "needs public data: afdb"]
fn af_from_beat_times() {
    assert_reaches("afdb", &[("AF seconds", [96.0, 0.0, 97.5])]);
}

#[test]
#[ignore = "needs public data: cpsc2021"]
fn wearable_ecg() {
    assert_reaches("cpsc2021", &[("beats", [99.7, 99.7, 0.0]), ("AF seconds", [90.0, 0.0, 97.5])]);
}

#[test]
#[ignore = "needs public data: svdb"]
fn supraventricular_database() {
    assert_reaches("svdb", &[("S beats", [77.0, 83.0, 0.0]), ("V beats", [91.0, 92.0, 0.0])]);
}

#[test]
#[ignore = "needs public data: chapman"]
fn twelve_lead_strips() {
    assert_reaches(
        "chapman",
        &[
            ("AF", [90.0, 95.0, 0.0]),
            ("flutter", [65.0, 0.0, 0.0]),
            ("flutter, if sinus", [0.0, 0.0, 99.5]),
        ],
    );
}

#[test]
#[ignore = "needs public data: vfdb cudb"]
fn every_sustained_ventricular_arrhythmia_is_reported() {
    for database in ["vfdb", "cudb"] {
        assert_reaches(database, &[("VT or VF of 30 s", [100.0, 0.0, 0.0])]);
    }
}
