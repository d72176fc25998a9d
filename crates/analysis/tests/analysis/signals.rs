//! Beats are found in whatever form a signal comes, and nowhere else.

use std::num::NonZeroUsize;

use latido_analysis::{Analyzer, Class, Error, Kind};
use latido_records::Channel;
use latido_signal::generator::{BeatKind, Config, Rhythm};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Patient, hum, kinds, noise, sinus, summary};

/// Millivolts at a time.
type Signal = fn(f64) -> f32;

const NO_FAULTS: (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
const ALWAYS: std::ops::Range<f64> = 0.0..f64::MAX;

#[test]
fn any_sampling_rate_gives_the_same_beats_and_classes() {
    for rate_hz in [50, 100, 128, 250, 511, 1000, 8000] {
        let patient = Patient::play(rate_hz, &[(Config::typical(Rhythm::Pvcs), 40)]);
        let analysis = patient.analyze();
        assert_eq!(patient.faults(&analysis), NO_FAULTS, "{rate_hz} Hz");
        let truth = patient.beats.iter().map(|beat| beat.1 == BeatKind::Ventricular);
        assert!(
            truth.zip(&analysis.beats).all(|(truth, beat)| truth == (beat.class == Class::V)),
            "{rate_hz} Hz"
        );
    }
}

#[test]
fn every_sinus_rate_and_size_is_read_in_either_polarity() {
    for rate_bpm in [20.0, 30.0, 45.0, 72.0, 110.0, 150.0, 200.0, 250.0, 300.0] {
        for gain in [0.15, -0.5, 1.0, -40.0] {
            let patient = Patient::play(250, &[(sinus(rate_bpm), 31)]).one_lead().alter(
                0,
                ALWAYS,
                |_, mv| gain * mv,
            );
            let analysis = patient.analyze();
            let (missed, false_beats) = patient.faults(&analysis);
            let context = format!("{rate_bpm} bpm times {gain}: {missed:?} {false_beats:?}");
            assert!(missed.iter().chain(&false_beats).all(|&t_s| t_s > 30.95), "{context}");
            assert_eq!(summary(&analysis).counts.v, 0, "{context}");
            assert!(analysis.unreadable.iter().all(|span| span.start_s == 0.0), "{context}");
        }
    }
}

#[test]
fn a_beat_at_either_end_is_kept() {
    for rate_hz in [128, 360, 500] {
        let mut patient = Patient::play(rate_hz, &[(sinus(66.0), 14)]).one_lead();
        let sample = |t_s: f64| (t_s * f64::from(rate_hz)) as usize;
        let (start_s, end_s) = (patient.beats[1].0 - 0.025, patient.beats[12].0 + 0.025);
        patient.leads_mv[0] = patient.leads_mv[0][sample(start_s)..sample(end_s)].to_vec();
        patient.beats =
            patient.beats[1..=12].iter().map(|&(t_s, kind)| (t_s - start_s, kind)).collect();
        let analysis = patient.analyze();
        assert_eq!(patient.faults(&analysis), NO_FAULTS, "{rate_hz} Hz");
        assert_eq!(summary(&analysis).counts.v, 0);
    }
}

#[test]
fn no_heart_gives_no_beats_and_no_findings() {
    let signals: [(&str, Signal); 8] = [
        ("flat", |_| 0.0),
        ("offset", |_| 3.3),
        ("missing", |_| f32::NAN),
        ("50 Hz", |t_s| hum(t_s, 50.0)),
        ("60 Hz with a harmonic", |t_s| 2.0 * hum(t_s + 0.004, 59.9) + 0.1 * hum(t_s, 179.7)),
        ("hum on wander", |t_s| 0.5 * hum(t_s, 50.1) + hum(t_s, 0.3) + 0.01 * noise(t_s)),
        ("hiss", |t_s| 0.02 * noise(t_s)),
        ("loud hiss", |t_s| 0.5 * noise(t_s)),
    ];
    for (name, signal) in signals {
        for (rate_hz, seconds) in [(128, 10), (250, 60), (360, 400), (500, 30)] {
            let patient = Patient::play(rate_hz, &[(sinus(60.0), seconds)]).one_lead();
            let analysis = patient.alter(0, ALWAYS, |t_s, _| signal(t_s)).analyze();
            assert_eq!(
                (&analysis.beats[..], kinds(&analysis)),
                (&[][..], vec![]),
                "{name} at {rate_hz} Hz"
            );
            assert_eq!(summary(&analysis).unreadable_s, f64::from(seconds));
        }
    }
}

#[test]
fn beats_are_found_under_hum_and_wander() {
    for hz in [50.0, 60.0] {
        let patient = Patient::play(500, &[(sinus(72.0), 30)]).one_lead();
        let patient = patient.alter(0, ALWAYS, |t_s, mv| mv + hum(t_s, hz) + 2.0 * hum(t_s, 0.4));
        let analysis = patient.analyze();
        let (missed, false_beats) = patient.faults(&analysis);
        assert!(
            missed.iter().chain(&false_beats).all(|&t_s| t_s > 29.9),
            "{missed:?} {false_beats:?}"
        );
        assert!(
            analysis.intervals_ms.qrs.unwrap().abs_diff(92) < 10,
            "{:?}",
            analysis.intervals_ms
        );
    }
}

#[test]
fn one_good_lead_at_a_time_is_enough() {
    let faults: [fn(f64, f32) -> f32; 3] =
        [|_, _| f32::NAN, |_, _| 0.0, |t_s, mv| mv + 3.0 * noise(t_s)];
    for (i, fault) in faults.into_iter().enumerate() {
        let patient = Patient::play(250, &[(sinus(70.0), 121)]).alter(0, 10.0..50.0, fault).alter(
            1,
            60.0..110.0,
            fault,
        );
        let analysis = patient.analyze();
        assert_eq!(patient.faults(&analysis), NO_FAULTS, "fault {i}");
        assert_eq!((kinds(&analysis), summary(&analysis).counts.v), (vec![], 0), "fault {i}");
    }
}

#[test]
fn a_lost_signal_is_unreadable_and_never_a_pause() {
    let losses: [(&str, f64, Signal); 7] = [
        ("a short gap", 2.5, |_| f32::NAN),
        ("a gap", 8.0, |_| f32::NAN),
        ("a gap of several blocks", 700.0, |_| f32::NAN),
        ("the amplifier at its rail", 6.0, |_| 5.0),
        ("zeros", 40.0, |_| 0.0),
        ("hum", 8.0, |t_s| hum(t_s, 50.0)),
        ("noise", 8.0, |t_s| 2.0 * noise(t_s)),
    ];
    for (name, length_s, signal) in losses {
        let patient = Patient::play(250, &[(sinus(70.0), 100 + length_s as u32)]).one_lead();
        let analysis = patient.alter(0, 50.0..50.0 + length_s, |t_s, _| signal(t_s)).analyze();
        let summary = summary(&analysis);
        assert_eq!(summary.episodes, [], "{name}");
        assert!(
            (0.6 * length_s..length_s + 4.0).contains(&summary.unreadable_s),
            "{name}: {:?}",
            analysis.unreadable
        );
        assert!(summary.rates.unwrap().least.bpm > 66.0, "{name}");
    }
}

#[test]
fn a_pause_is_whole_wherever_the_blocks_are_cut() {
    // A recording of 400 s is cut at 200 s.
    for (before_s, length_s) in [(100, 4), (198, 5), (185, 30), (150, 100)] {
        let script = [
            (sinus(60.0), before_s),
            (Config::typical(Rhythm::Asystole), length_s),
            (sinus(60.0), 400 - before_s - length_s),
        ];
        let patient = Patient::play(200, &script);
        let analysis = patient.analyze();
        let truth = patient.beats.windows(2).find(|pair| pair[1].0 - pair[0].0 > 3.0).unwrap();
        let pauses: Vec<_> = summary(&analysis).episodes_of(Kind::Pause).copied().collect();
        assert_eq!(pauses.len(), 1, "{length_s} s: {:?}", analysis.unreadable);
        assert!(
            (pauses[0].start_s - truth[0].0).abs() < 0.03
                && (pauses[0].end_s - truth[1].0).abs() < 0.03,
            "{pauses:?}"
        );
    }
}

#[test]
fn threads_and_steps_give_the_same_analysis() {
    let patient = Patient::play(128, &[(Config::typical(Rhythm::Pvcs), 1300)]);
    let (mut stepped, mut threaded) =
        (Analyzer::new(&patient.channels()).unwrap(), Analyzer::new(&patient.channels()).unwrap());
    assert!(stepped.step());
    assert_eq!(stepped.progress(), 0.2);
    while threaded.step_on(NonZeroUsize::new(3).unwrap()) {}
    let analysis = stepped.finish();
    assert_eq!(threaded.finish(), analysis);
    assert_eq!((analysis.beats.len(), analysis.shapes.len()), (patient.beats.len(), 2));
}

#[test]
fn what_cannot_be_analysed_is_refused() {
    let refusal =
        |rate_hz, mv: &[f32]| Analyzer::new([&Channel::from_millivolts("II", rate_hz, mv)]).err();
    assert_eq!(refusal(250.0, &[]), Some(Error::NoSignal));
    assert_eq!(refusal(1.0, &[0.0; 99]), Some(Error::Rate(1.0)));
    assert_eq!(latido_analysis::Analysis::from_beat_times([0.0, 1e12]).err(), Some(Error::TooLong));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_samples_give_beats_in_order_and_inside_the_recording(
        rate_hz in 50.0..700.0,
        gain in prop_oneof![Just(1e-9), Just(0.0), Just(1e9), 1.0..9000.0],
        leads in prop::collection::vec(prop::collection::vec((prop_oneof![Just(i16::MIN), any::<i16>()], 1..60_usize), 1..300), 1..3),
    ) {
        let channel = |steps: &Vec<(i16, usize)>| {
            let samples: Vec<i16> = steps.iter().flat_map(|&(value, len)| vec![value; len]).collect();
            let mut channel = Channel { samples: samples.into(), ..Channel::from_millivolts("II", rate_hz, &[]) };
            channel.scale.gain = gain;
            channel
        };
        let analysis = Analyzer::new(&leads.iter().map(channel).collect::<Vec<_>>()).unwrap().finish();
        prop_assert!(analysis.beats.is_sorted_by(|a, b| a.t_s < b.t_s));
        prop_assert!(analysis.beats.iter().all(|beat| (0.0..=analysis.duration_s).contains(&beat.t_s)));
        prop_assert!(summary(&analysis).unreadable_s <= analysis.duration_s + 1e-6);
        // JSON writes a NaN as null, which would not read back.
        let saved = serde_json::to_string(&analysis).unwrap();
        prop_assert!(serde_json::from_str::<latido_analysis::Analysis>(&saved).is_ok());
    }
}
