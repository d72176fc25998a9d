//! WFDB records, whole and damaged.

use latido_records::{
    Error, MemoryFiles, Recording, Warning, open, open_path, public_data, read_annotations_path,
};

use crate::common::{values, warnings};

fn record(header: &str, signals: &[u8]) -> Result<Recording, Error> {
    open("r.hea", &MemoryFiles::from_iter([("r.hea", header.into()), ("r.dat", signals.to_vec())]))
}

#[test]
#[ignore = "needs public data: mitdb"]
fn format_212_matches_the_checksums_in_its_header() {
    let path = public_data::find("mitdb/101.hea").unwrap();
    let recording = open_path(&path).unwrap();
    let sums: Vec<_> =
        recording.channels.iter().map(|c| c.samples.iter().flatten().sum::<i32>() as i16).collect();
    assert_eq!(sums, [29832, 19589]);
    let lead = recording.first_ecg().unwrap();
    assert_eq!((lead.label.as_str(), lead.rate_hz, lead.len()), ("MLII", 360.0, 650_000));
    assert_eq!(lead.physical(0), Some(-0.345));
}

#[test]
#[ignore = "needs public data: mitdb"]
fn annotations_give_beats_and_rhythms() {
    let path = public_data::find("mitdb/101.hea").unwrap();
    let annotations = read_annotations_path(&path, "atr").unwrap();
    assert_eq!(annotations.iter().filter(|a| a.is_beat()).count(), 1865);
    assert_eq!(annotations[0].rhythm(), Some("N"));
}

#[test]
#[ignore = "needs public data: bidmc"]
fn the_first_ecg_comes_after_other_signals() {
    let path = public_data::find("bidmc/bidmc01.hea").unwrap();
    assert!(open_path(&path).unwrap().first_ecg().unwrap().label.starts_with('V'));
}

#[test]
fn a_cut_off_signal_file_opens_as_far_as_it_goes() {
    let recording =
        record("r 1 2 999999999999\nr.dat 212 100", &[100, 0x80, 0, 0xff, 0x0f]).unwrap();
    assert_eq!(
        recording.channels[0].samples.iter().collect::<Vec<_>>(),
        [Some(100), None, Some(-1)]
    );
    assert!(matches!(recording.warnings[..], [Warning::CutOff { found_s: 1.5, .. }]));
}

#[test]
fn an_empty_or_absent_signal_file_is_named() {
    assert_eq!(record("r 1 250 9\nr.dat 16", &[1]), Err(Error::Empty { file: "r.dat".into() }));
    let missing = Error::MissingCompanion { file: "s.dat".into(), needed_by: "r.hea".into() };
    assert_eq!(record("r 1 250 9\ns.dat 16", &[]), Err(missing));
}

#[test]
fn a_header_cannot_reach_outside_its_folder() {
    for file in ["../r.dat", "/r.dat", "C:r.dat"] {
        let result = record(&format!("r 1\n{file} 16"), &[0; 8]);
        assert!(matches!(result, Err(Error::Unsupported { .. })), "{file}");
    }
}

#[test]
fn nonsense_in_a_header_is_an_error() {
    for header in [
        "r 1 250 9",
        "r 2 250\nr.dat 16",
        "r 1 0\nr.dat 16",
        "r 1 NaN\nr.dat 16",
        "r 1\nr.dat 16 inf",
    ] {
        assert!(matches!(record(header, &[0; 8]), Err(Error::Damaged { .. })), "{header}");
    }
}

#[test]
#[ignore = "needs public data: formats"]
fn every_format_matches_its_checksums() {
    for (name, signals) in [("binformats", 10), ("flacformats", 3), ("310derive", 2), ("a103l", 3)]
    {
        let path = public_data::find(&format!("formats/wfdb/{name}.hea")).unwrap();
        let recording = open_path(&path).unwrap();
        assert_eq!((recording.channels.len(), recording.warnings), (signals, vec![]), "{name}");
    }
}

#[test]
fn signals_that_do_not_match_their_checksum_are_reported() {
    let header = "r 1 250 2\nr.dat 16 200 16 0 1 3";
    assert_eq!(record(header, &[1, 0, 2, 0]).unwrap().warnings, []);
    assert_eq!(
        record(header, &[1, 0, 5, 0]).unwrap().warnings,
        [Warning::Checksum { file: "r.dat".into() }]
    );
}

#[test]
fn skew_and_several_samples_a_frame() {
    let recording =
        record("r 2 10\nr.dat 80x2 1\nr.dat 80:1 1", &[129, 130, 138, 131, 132, 139]).unwrap();
    assert_eq!(values(&recording, 0), [Some(1.0), Some(2.0), Some(3.0), Some(4.0)]);
    assert_eq!(values(&recording, 1), [Some(11.0), None]);
    assert_eq!(recording.channels[0].rate_hz, 20.0);
}

#[test]
#[ignore = "needs public data: formats"]
fn a_cut_off_flac_stream_is_an_error_if_no_block_is_whole() {
    let path = public_data::find("formats/wfdb/flacformats.d1").unwrap();
    let stream = std::fs::read(path).unwrap();
    assert_eq!(
        record("r 1 200 499\nr.dat 516", &stream[..500]),
        Err(Error::Empty { file: "r.dat".into() })
    );
    assert!(warnings(&record("r 1 200 900\nr.dat 516", &stream).unwrap()).contains("cut off"));
}

fn segmented(master: &str) -> Result<Recording, Error> {
    let files = [
        ("m.hea", master.as_bytes()),
        ("layout.hea", b"layout 2 10 0\n~ 0 1/mV 8 0 0 0 0 II\n~ 0 1/mmHg 8 0 0 0 0 ABP"),
        ("a.hea", b"a 1 10 2\na.dat 80 4/mV 8 0 0 0 0 II"),
        ("a.dat", &[129, 130]),
        ("b.hea", b"b 2 10 1\nb.dat 80 1/mmHg 8 0 0 0 0 ABP\nb.dat 80 1(1)/uV 8 0 0 0 0 II"),
        ("b.dat", &[218, 132]),
    ];
    open(
        "m.hea",
        &files.into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect::<MemoryFiles>(),
    )
}

#[test]
fn segments_join_by_name_across_gaps_gains_and_units() {
    let recording = segmented("m/4 2 10 4\nlayout 0\na 2\n~ 1\nb 1").unwrap();
    assert_eq!(values(&recording, 0), [Some(0.25), Some(0.5), None, Some(0.003)]);
    assert_eq!(values(&recording, 1), [None, None, None, Some(90.0)]);
}

#[test]
fn a_short_segment_does_not_move_those_after_it() {
    let recording = segmented("m/2 1 10 5\na 3\na 2").unwrap();
    assert_eq!(values(&recording, 0), [Some(0.25), Some(0.5), None, Some(0.25), Some(0.5)]);
    assert!(warnings(&recording).contains("a.dat is cut off"));
}

#[test]
fn a_missing_segment_is_named_and_an_endless_gap_refused() {
    let missing = Error::MissingCompanion { file: "c.hea".into(), needed_by: "m.hea".into() };
    assert_eq!(segmented("m/2 1 10\na 2\nc 2"), Err(missing));
    assert!(matches!(segmented("m/2 1 10\n~ 999999999\na 2"), Err(Error::TooLarge { .. })));
}

#[test]
fn a_file_that_is_listed_over_and_over_is_refused() {
    let segments = |count| format!("r/{count} 1 360\n{}", "s 650000\n".repeat(count));
    let signals = format!("r 1024 360\n{}", "s.dat 16\nt.dat 16\n".repeat(512));
    let opened = |header: String| {
        let files = MemoryFiles::from_iter([
            ("r.hea", header.into()),
            ("s.hea", "s 1 360 650000\ns.dat 16\n".into()),
            ("s.dat", vec![0; 1_300_000]),
            ("t.dat", vec![0; 1_300_000]),
        ]);
        open("r.hea", &files)
    };
    assert_eq!(opened(segments(3)).unwrap().channels[0].len(), 1_950_000);
    for header in [segments(6000), signals] {
        assert!(opened(header).unwrap_err().to_string().contains("over and over"));
    }
}

#[test]
fn a_header_opens_with_a_stale_folder_a_date_for_its_length_or_a_broken_year() {
    for (header, date) in [
        ("r 1 250 2 09:26:53 14/03/2026\nexport/day1/r.dat 16", Some("2026-03-14")),
        ("r 1 250 2 09:26:53 14/03/199\nC:\\data\\r.dat 16", None),
        ("r 1 250 14-Mar-2026 09:26:53\nr.dat 16", Some("2026-03-14")),
        ("r 1 250 09:26:53 04/03/2026\nr.dat 16", Some("2026-03-04")),
    ] {
        let recording = record(header, &[200, 0, 100, 0]).unwrap();
        assert_eq!(values(&recording, 0), [Some(1.0), Some(0.5)]);
        let start = recording.start.unwrap();
        assert_eq!((start.date.map(|it| it.to_string()).as_deref(), start.time.hour()), (date, 9));
    }
}
