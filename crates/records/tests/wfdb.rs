//! WFDB records, whole and damaged.

use latido_records::{
    Error, MemoryFiles, Recording, Warning, open, open_path, public_data, read_annotations_path,
};

fn record(header: &str, signals: &[u8]) -> Result<Recording, Error> {
    open("r.hea", &MemoryFiles::from_iter([("r.hea", header.into()), ("r.dat", signals.to_vec())]))
}

#[test]
fn format_212_matches_the_checksums_in_its_header() {
    let Some(path) = public_data::find("mitdb/101.hea") else { return };
    let recording = open_path(&path).unwrap();
    let sums: Vec<_> =
        recording.channels.iter().map(|c| c.samples.iter().flatten().sum::<i32>() as i16).collect();
    assert_eq!(sums, [29832, 19589]);
    let lead = recording.first_ecg().unwrap();
    assert_eq!((lead.label.as_str(), lead.rate_hz, lead.len()), ("MLII", 360.0, 650_000));
    assert_eq!(lead.physical(0), Some(-0.345));
}

#[test]
fn annotations_give_beats_and_rhythms() {
    let Some(path) = public_data::find("mitdb/101.hea") else { return };
    let annotations = read_annotations_path(&path, "atr").unwrap();
    assert_eq!(annotations.iter().filter(|a| a.is_beat()).count(), 1865);
    assert_eq!(annotations[0].rhythm(), Some("N"));
}

#[test]
fn the_first_ecg_comes_after_other_signals() {
    let Some(path) = public_data::find("bidmc/bidmc01.hea") else { return };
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
    for header in ["r 2 250\nr.dat 16", "r 1 0\nr.dat 16", "r 1 NaN\nr.dat 16", "r 1\nr.dat 16 inf"]
    {
        assert!(matches!(record(header, &[0; 8]), Err(Error::Damaged { .. })), "{header}");
    }
}
