//! What is written reads back.

use jiff::civil::{date, time};
use latido_records::{
    Annotation, Channel, Device, MemoryFiles, Patient, Provenance, Recording, Scale, Sex, Start,
    dicom_instance_uid, losses, open, write,
};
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

fn named(name: &str) -> Recording {
    let birth_date = Some(date(1951, 8, 2));
    let patient =
        Patient { id: "A_17".into(), name: name.into(), birth_date, sex: Some(Sex::Female) };
    let lead = Channel::from_millivolts("II", 250.0, &[0.5, f32::NAN, -1.25, 40.0]);
    Recording { patient: Some(patient), ..Recording::new(vec![lead]) }
}

#[test]
fn edf_names_the_patient_and_says_when_it_cannot_spell_them() {
    let (plain, accented) = (named("Ana Munoz"), named("Muñoz^Ana"));
    for recording in [&plain, &accented] {
        assert_eq!(round_trip(recording, "a.edf").patient, recording.patient);
        let file = write(recording, "a.edf").unwrap().remove(0).1;
        assert!(file[8..].starts_with(b"A_17 F 02-AUG-1951 Ana_Munoz "));
    }
    assert_eq!([&plain, &accented].map(|recording| losses(recording, "a.edf").len()), [0, 1]);
}

#[test]
fn dicom_keeps_all_that_is_known_of_a_recording() {
    let device = Some(Device { model: "Monitor".into(), serial: "LM-1".into() });
    let recording = Recording {
        start: Some(Start { date: Some(date(2026, 12, 21)), time: time(14, 5, 9, 250_000_000) }),
        provenance: Provenance { title: "Pause".into(), device, utc_offset_min: Some(-210) },
        annotations: vec![Annotation {
            t_s: 0.5,
            duration_s: Some(2.0),
            symbol: None,
            text: "a\\李".into(),
        }],
        ..named("Muñoz^李")
    };
    let read = round_trip(&recording, "a.dcm");
    let values: Vec<_> = (0..4).map(|index| read.channels[0].physical(index)).collect();
    assert_eq!(values, [Some(500.0), None, Some(-1250.0), Some(40_000.0)]);
    assert_eq!(Recording { channels: recording.channels.clone(), ..read }, recording);
    assert_eq!(round_trip(&named("Bo"), "a.dcm").start, None);
}

#[test]
fn a_dicom_uid_is_the_same_each_time_and_never_another_patients() {
    let uid = |recording: &Recording| {
        dicom_instance_uid(&write(recording, "a.dcm").unwrap()[0].1).unwrap()
    };
    // An archive would take a file with another UID for a new study, so this must never change.
    assert_eq!(uid(&named("Ana")), "2.25.322215866978442017590521373493649720037");
    assert_eq!(uid(&round_trip(&named("Ana"), "a.dcm")), uid(&named("Ana")));

    let mut others = [named("Bo"), named("Ana"), named("Ana"), named("Ana")];
    others[1].patient.as_mut().unwrap().id = "A_18".into();
    others[2].patient = None;
    others[3].channels[0] = Channel::from_millivolts("II", 250.0, &[0.501, f32::NAN, -1.25, 40.0]);
    assert!(others.iter().all(|other| uid(other) != uid(&named("Ana"))));
}

#[test]
fn dicom_says_what_it_leaves_out_or_changes() {
    let mut recording = named(&"李".repeat(65));
    recording.channels = [("PLETH", 250.0, 1.0), ("I", 2000.0, 1.0), ("II", 250.0, 500.0)]
        .map(|(label, rate_hz, mv)| Channel::from_millivolts(label, rate_hz, &[0.0, mv]))
        .into();
    let said = losses(&recording, "a.dcm").join(" ");
    for words in ["PLETH was left out", "I was resampled", "by up to 4 µV", "respelled"] {
        assert!(said.contains(words), "{said}");
    }
    recording.channels.truncate(1);
    assert!(write(&recording, "a.dcm").unwrap_err().to_string().contains("no ECG"));
}

#[test]
fn an_edf_record_keeps_to_the_recommended_size() {
    let note =
        |n| Annotation { t_s: f64::from(n) / 1e3, text: "a".repeat(70), ..Annotation::default() };
    let lead =
        |rate_hz: f64| Channel::from_millivolts("II", rate_hz, &vec![0.5; 2 * rate_hz as usize]);
    for (leads, rate_hz, notes) in [(12, 4000.0, 0), (64, 8000.0, 0), (1, 250.0, 2000)] {
        let recording = Recording {
            annotations: (0..notes).map(note).collect(),
            ..Recording::new(vec![lead(rate_hz); leads])
        };
        let file = write(&recording, "a.edf").unwrap().remove(0).1;
        let records: usize = str::from_utf8(&file[236..244]).unwrap().trim().parse().unwrap();
        assert!((file.len() - 256 * (leads + 2)) / records <= 61_440, "{leads} leads");
        assert_eq!(round_trip(&recording, "a.edf"), recording);
    }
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

#[test]
fn an_edf_file_opens_whatever_its_version_field_says() {
    let recording = named("Ana");
    let mut file = write(&recording, "a.edf").unwrap();
    let sound = open("a.edf", &MemoryFiles::from_iter(file.clone()));
    file[0].1[..8].copy_from_slice(b"1.0     ");
    assert_eq!(open("a.edf", &MemoryFiles::from_iter(file)).unwrap(), sound.unwrap());
}
