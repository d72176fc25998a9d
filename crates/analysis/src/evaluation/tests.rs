//! Accuracy on the public records. The networks were fitted to these, so the limits here only
//! guard against a step back; `examples/train.rs` gives the figures for unseen patients.

use super::case::{Case, database};
use super::score::{self, Tally, episodes};
use crate::{Analysis, Analyzer, Class, Kind, Span};

fn analyzed(name: &str) -> Vec<(Case, Analysis)> {
    let analyze = |case: Case| {
        let analysis = match Analyzer::new(&case.channels) {
            Ok(analyzer) => analyzer.finish(),
            Err(_) => Analysis::from_beat_times(case.beats.iter().map(|beat| beat.0)).unwrap(),
        };
        (case, analysis)
    };
    database(name).unwrap().into_iter().map(analyze).collect()
}

fn total(records: &[(Case, Analysis)], score: impl Fn(&Case, &Analysis) -> Tally) -> Tally {
    let tally = records.iter().map(|(case, analysis)| score(case, analysis)).sum();
    println!("{tally}");
    tally
}

fn af_seconds(case: &Case, analysis: &Analysis) -> Tally {
    score::seconds(case, &["AFIB"], &["AFL"], &episodes(analysis, Kind::Af))
}

#[test]
#[ignore = "needs public data: ludb"]
fn wave_boundaries() {
    let records = analyzed("ludb");
    let errors: Vec<_> =
        records.iter().map(|(case, analysis)| score::interval_errors_ms(case, analysis)).collect();
    for (interval, (name, limit_ms)) in
        [("PR", 12.0), ("QRS", 10.5), ("QT", 20.0)].into_iter().enumerate()
    {
        let labelled: Vec<Option<f32>> =
            errors.iter().filter_map(|errors| errors[interval]).collect();
        let measured: Vec<f32> = labelled.iter().flatten().copied().collect();
        let mean_ms = crate::dsp::mean(&measured);
        println!("{name}: {mean_ms:.1} ms over {} of {}", measured.len(), labelled.len());
        assert!(mean_ms < limit_ms && measured.len() + 1 >= labelled.len(), "{name}");
    }
}

#[test]
#[ignore = "needs public data: mitdb"]
fn arrhythmia_database() {
    let records = analyzed("mitdb");
    let beats = total(&records, score::beats);
    assert!(beats.sensitivity() > 99.9 && beats.predictivity() > 99.9);
    let ventricular = total(&records, |case, analysis| score::class(case, analysis, Class::V));
    assert!(ventricular.sensitivity() > 97.0 && ventricular.predictivity() > 97.0);
    let af = total(&records, af_seconds);
    assert!(af.sensitivity() > 96.0 && af.specificity() > 99.0);

    for (case, analysis) in &records {
        let waits = case.beats.windows(2).map(|pair| Span { start_s: pair[0].0, end_s: pair[1].0 });
        let waits: Vec<Span> = waits.filter(|wait| wait.duration_s() > 1.9).collect();
        for pause in episodes(analysis, Kind::Pause) {
            assert!(
                waits.iter().any(|wait| wait.overlap_s(pause) > 1.8),
                "{}: made-up {pause:?}",
                case.name
            );
        }
    }
}

#[test]
#[ignore = "needs public data: nstdb"]
fn noise_stress() {
    let records = analyzed("nstdb");
    let (noise, patients): (Vec<_>, Vec<_>) =
        records.into_iter().partition(|(case, _)| case.beats.is_empty());
    let beats = total(&patients, score::beats);
    assert!(beats.sensitivity() > 99.8 && beats.predictivity() > 99.5);
    assert!(noise.iter().all(|(_, analysis)| analysis.beats.is_empty()));
    for (case, analysis) in &patients {
        // Noise must not move the beats, or their intervals would look like AF.
        let offset_s = |&(t_s, _): &(f64, char)| {
            Some((analysis.beats[Analysis::nearest_beat(&analysis.beats, t_s)?].t_s - t_s) as f32)
        };
        let offsets_s: Vec<f32> = case.beats.iter().filter_map(offset_s).collect();
        let mut errors_s = crate::dsp::combine(&offsets_s, &offsets_s[1..], |a, b| (a - b).abs());
        let error_s = crate::dsp::quantile(&mut errors_s, 0.97).unwrap();
        assert!(error_s < 0.012, "{}: {error_s} s", case.name);
        for kind in [Kind::Vf, Kind::Vt, Kind::Pause, Kind::Af] {
            assert_eq!(episodes(analysis, kind), [], "{kind:?} in {}", case.name);
        }
    }
}

#[test]
#[ignore = "needs public data: afdb"]
fn af_from_beat_times() {
    let records = analyzed("afdb");
    let af = total(&records, af_seconds);
    assert!(af.sensitivity() > 96.0 && af.specificity() > 97.5);
}

#[test]
#[ignore = "needs public data: cpsc2021"]
fn wearable_ecg() {
    let records = analyzed("cpsc2021");
    let (beats, af) = (total(&records, score::beats), total(&records, af_seconds));
    assert!(beats.sensitivity() > 99.7 && beats.predictivity() > 99.7);
    assert!(af.sensitivity() > 90.0 && af.specificity() > 97.5);
}

#[test]
#[ignore = "needs public data: vfdb cudb"]
fn every_sustained_ventricular_arrhythmia_is_reported() {
    for name in ["vfdb", "cudb"] {
        let records = analyzed(name);
        for (case, analysis) in &records {
            let found = [episodes(analysis, Kind::Vf), episodes(analysis, Kind::Vt)].concat();
            assert_eq!(score::sustained(case, &found).misses, 0, "{}", case.name);
        }
    }
}
