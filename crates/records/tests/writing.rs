//! What is written reads back.

#![allow(clippy::unwrap_used)]

use jiff::civil::{date, time};
use latido_records::{Annotation, Channel, MemoryFiles, Recording, Scale, Start, open, write};
use proptest::{prelude::*, test_runner::RngSeed};

#[test]
fn csv_has_empty_cells_for_missing_samples_and_no_formulas() {
    let recording = Recording::new(vec![
        Channel::from_millivolts("MLII", 250.0, &[-0.145, f32::NAN]),
        Channel::from_millivolts("=1+\"2\"", 250.0, &[0.0, 2.0]),
    ]);
    let csv = String::from_utf8(write(&recording, "a.csv").unwrap().remove(0).1).unwrap();
    assert_eq!(csv, "time_s,MLII (mV),\"'=1+\"\"2\"\" (mV)\"\n0,-0.145,0\n0.004,,2\n");
}

fn round_trip(recording: &Recording, name: &str) -> Recording {
    open(name, &MemoryFiles::from_iter(write(recording, name).unwrap())).unwrap()
}

#[test]
fn names_that_differ_never_share_a_signal_file() {
    let recording = Recording::new(vec![Channel::from_millivolts("II", 250.0, &[0.0])]);
    let signal_file = |name| write(&recording, name).unwrap().remove(1).0;
    assert_eq!([signal_file("李.hea"), signal_file("王.hea")], ["_674E_.dat", "_738B_.dat"]);
}

#[test]
fn edf_keeps_the_start_and_the_annotations() {
    let recording = Recording {
        start: Some(Start { date: Some(date(2026, 12, 21)), time: time(14, 5, 9, 250_000_000) }),
        annotations: vec![Annotation {
            t_s: 0.5,
            duration_s: Some(2.0),
            symbol: None,
            text: "Muñoz 李".into(),
        }],
        ..Recording::new(vec![Channel::from_millivolts("II", 250.0, &[0.5; 750])])
    };
    assert_eq!(round_trip(&recording, "a.edf"), recording);
    assert_eq!(round_trip(&recording, "a.hea").start, recording.start);
}

#[test]
fn a_baseline_between_two_steps_survives_wfdb() {
    let mut channel = Channel::from_millivolts("II", 250.0, &[0.001]);
    channel.scale = Scale { gain: 4.0, baseline: -0.5 };
    assert_eq!(
        round_trip(&Recording::new(vec![channel]), "a.hea").channels[0].physical(0),
        Some(0.375)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_format_keeps_rates_values_and_missing_samples(
        values in prop::collection::vec(prop::option::weighted(0.9, -32f32..32.0), 40..200),
        rate_hz in prop::sample::select(vec![128.0, 250.0, 360.0, 511.422]),
        name in prop::sample::select(vec!["my strip.hea", "a.edf", "a.csv"]),
    ) {
        prop_assume!(values.iter().flatten().count() > values.len() / 2);
        let slow: Vec<_> = values.iter().map(|mv| mv.unwrap_or(f32::NAN)).collect();
        let channels = vec![
            Channel::from_millivolts("Lead II", rate_hz, &slow.repeat(2)),
            Channel::from_millivolts("V5", rate_hz / 2.0, &slow),
        ];
        let read = round_trip(&Recording::new(channels.clone()), name);
        prop_assert_eq!(read.channels.len(), 2);
        for (read, written) in read.channels.iter().zip(&channels) {
            prop_assert_eq!((&read.label, &read.unit, read.len()), (&written.label, &written.unit, written.len()));
            prop_assert!((read.rate_hz / written.rate_hz - 1.0).abs() < 1e-5, "{} Hz", read.rate_hz);
            prop_assert!((0..read.len()).all(|i| read.physical(i) == written.physical(i)));
        }
    }
}
