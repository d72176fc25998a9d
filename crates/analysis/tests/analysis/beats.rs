//! What follows from the beats alone: rules, statistics, edits and saving.

use latido_analysis::{Analysis, Beat, Class, Edit, Edits, Kind, Limits, Span, Summary};
use latido_records::Start;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{hum, kinds, summary, written};

fn timed(intervals_s: impl IntoIterator<Item = f64>) -> Analysis {
    let add = |t_s: &mut f64, interval_s: f64| {
        *t_s += interval_s;
        Some(*t_s)
    };
    Analysis::from_beat_times(intervals_s.into_iter().scan(0.0, add)).unwrap()
}

#[test]
fn patterns_of_classes_are_named() {
    for (classes, interval_s, expected) in [
        ("NNVNNNNVNVNN", 0.8, &[][..]),
        ("NNVVNN", 0.8, &[Kind::Couplet]),
        ("NNVVVNN", 0.8, &[Kind::Run]),
        ("NNVQVVNN", 0.8, &[Kind::Couplet]),
        ("NVNVNVNN", 0.8, &[Kind::Bigeminy]),
        ("NVNNVNNVN", 0.8, &[Kind::Trigeminy]),
        ("VVVVV", 0.4, &[Kind::Vt]),
        ("SSS", 0.4, &[Kind::Svt]),
        ("NSNSNSNN", 0.8, &[Kind::AtrialBigeminy]),
    ] {
        assert_eq!(kinds(&written(classes, interval_s)), expected, "{classes}");
    }
}

#[test]
fn nothing_is_found_across_unreadable_time() {
    let mut analysis = written("NNVVNN", 0.8);
    analysis.unreadable = vec![Span { start_s: 2.6, end_s: 2.7 }];
    assert_eq!(kinds(&analysis), []);
}

#[test]
fn a_steady_slow_rate_is_bradycardia_and_a_sudden_wait_is_a_pause() {
    assert_eq!(kinds(&timed([2.2; 30])), [Kind::Brady]);
    let pause = summary(&timed([[1.0; 20], [1.0; 20]].join(&2.2))).episodes;
    assert_eq!(
        (pause.len(), pause[0].kind, pause[0].start_s, pause[0].end_s),
        (1, Kind::Pause, 20.0, 22.2)
    );
}

#[test]
fn variability_has_the_values_worked_by_hand() {
    let variability = summary(&timed([0.8, 0.8, 0.86, 0.8, 0.84, 0.8])).variability;
    assert_eq!(
        [variability.sdnn_ms, variability.rmssd_ms, variability.pnn50_percent, variability.lf_ms2],
        [Some(28.3), Some(51.0), Some(50.0), None]
    );
}

#[test]
fn a_swing_of_known_size_has_its_power_in_its_own_band() {
    // A sine of 30 ms has a power of 450 ms².
    for (hz, expected) in [(0.1, [450.0, 0.0]), (0.25, [0.0, 450.0])] {
        let swing = |i: u32| 0.85 + 0.03 * f64::from(hum(f64::from(i) * 0.85, hz));
        let variability = summary(&timed((0..1000).map(swing))).variability;
        for (power, expected) in [variability.lf_ms2, variability.hf_ms2].into_iter().zip(expected)
        {
            assert!((power.unwrap() - expected).abs() < 25.0, "{hz} Hz: {variability:?}");
        }
    }
}

#[test]
fn hours_follow_the_clock_and_hold_every_beat() {
    let analysis = timed([vec![1.0; 900], vec![0.75; 4800], vec![1.2; 100]].concat());
    let start = Start { date: None, time: jiff::civil::time(23, 45, 0, 0) };
    let summary = Summary::new(&analysis, &analysis.beats, Limits::default(), Some(start));
    let rows: Vec<_> = summary
        .hours
        .iter()
        .map(|hour| (hour.span.start_s, hour.rates.unwrap().mean_bpm.round()))
        .collect();
    assert_eq!(rows, [(0.0, 60.0), (900.0, 80.0), (4500.0, 50.0)]);
    assert_eq!(summary.hours.iter().map(|hour| hour.counts.total()).sum::<u32>(), 5800);
    let rates = summary.rates.unwrap();
    assert_eq!((rates.least.bpm, rates.greatest.bpm), (50.0, 80.0));
}

#[test]
fn findings_follow_edits_and_undo() {
    let analysis = written("NNNVVNNNNN", 1.1);
    let found = |edits: &Edits| {
        let summary = Summary::new(&analysis, &edits.apply(&analysis), Limits::default(), None);
        (summary.counts.v, summary.episodes.iter().map(|episode| episode.kind).collect::<Vec<_>>())
    };
    let mut edits = Edits::default();
    let mut history = vec![found(&edits)];
    for (edit, v, expected) in [
        (Edit::Relabel { t_s: 6.62, class: Class::V }, 3, &[Kind::Run][..]),
        (Edit::RelabelShape { shape: Class::V as u16, class: Class::N }, 1, &[]),
        (Edit::Delete { t_s: 8.8 }, 1, &[Kind::Pause]),
        (Edit::Add { t_s: 8.8, class: Class::N }, 1, &[]),
        (Edit::Add { t_s: 8.85, class: Class::V }, 1, &[]),
        (Edit::DeleteShape { shape: Class::V as u16 }, 1, &[Kind::Pause]),
    ] {
        edits.push(edit);
        assert_eq!(found(&edits), (v, expected.to_vec()), "{edit:?}");
        history.push(found(&edits));
    }
    for earlier in history.iter().rev().skip(1) {
        edits.undo().unwrap();
        assert_eq!(&found(&edits), earlier);
    }
    edits.redo().unwrap();
    assert_eq!(found(&edits), history[1]);
    edits.push(Edit::Delete { t_s: 1.1 });
    assert!(!edits.can_redo());
}

fn any_time_s() -> impl Strategy<Value = f64> {
    prop_oneof![9 => -5.0..90.0, 1 => any::<f64>(), 1 => Just(f64::NAN)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_edits_leave_the_beats_in_order(
        classes in "[NNNSVQ]{0,90}",
        steps in prop::collection::vec((any_time_s(), 0..3), 0..60),
    ) {
        let (analysis, mut edits) = (written(&classes, 0.9), Edits::default());
        for (t_s, choice) in steps {
            edits.push([Edit::Add { t_s, class: Class::N }, Edit::Delete { t_s }, Edit::Relabel { t_s, class: Class::V }][choice as usize]);
        }
        let beats = edits.apply(&analysis);
        prop_assert!(beats.is_sorted_by(|a, b| b.t_s - a.t_s > 0.1));
        let summary = Summary::new(&analysis, &beats, Limits::default(), None);
        prop_assert_eq!(summary.hours[0].counts.total() as usize, beats.len());
        prop_assert!(serde_json::from_str::<Edits>(&serde_json::to_string(&edits).unwrap()).is_ok());
    }

    #[test]
    fn a_damaged_saved_analysis_cannot_crash_the_summary(
        times_s in prop::collection::vec(any_time_s(), 0..200),
        spans in prop::collection::vec((any_time_s(), any_time_s()), 0..3),
        duration_s in prop_oneof![-5.0..90.0, Just(f64::NAN)],
    ) {
        let spans: Vec<Span> = spans.into_iter().map(|(start_s, end_s)| Span { start_s, end_s }).collect();
        let beats: Vec<Beat> = times_s.iter().map(|&t_s| Beat::new(t_s, Class::N)).collect();
        let analysis = Analysis { duration_s, beats, fibrillation: spans.clone(), unreadable: spans, ..Analysis::default() };
        prop_assert!(summary(&analysis).counts.n as usize <= times_s.len());
    }
}
