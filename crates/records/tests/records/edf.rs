//! EDF files that keep, bend or break the rules.

use latido_records::Error;

use crate::common::{open_bytes, values, warnings};

/// One ECG signal of two samples a record, and annotations.
#[derive(Clone, Copy)]
struct Edf {
    kind: &'static str,
    records: &'static str,
    record_s: &'static str,
    physical: [&'static str; 2],
    samples: &'static str,
    notes: &'static [&'static str],
}

const PLAIN: Edf = Edf {
    kind: "EDF+C",
    records: "2",
    record_s: "1",
    physical: ["-3276.8", "3276.7"],
    samples: "2",
    notes: &["+0\x14\x14", "+1\x14\x14"],
};

impl Edf {
    fn bytes(self) -> Vec<u8> {
        let Self { kind, records, record_s, physical: [min, max], samples, notes } = self;
        let mut edf =
            format!("{:168}21.12.2614.05.09{:8}{kind:44}{records:8}{record_s:8}2   ", "0", "wrong");
        edf += &format!(
            "{:16}{:176}{:16}{min:8}{:8}{max:8}{:8}",
            "ECG", "EDF Annotations", "mV", "-1", "1"
        );
        edf += &format!("-32768  -32768  32767   {:168}{samples:8}{:72}", "32767", "20");
        for note in notes {
            edf += &format!("\x0a\0\x14\0{note:\0<40}");
        }
        edf.into_bytes()
    }
}

#[test]
fn headers_that_bend_the_rules() {
    let expected = open_bytes(PLAIN.bytes()).unwrap();
    assert_eq!(values(&expected, 0), [1.0, 2.0, 1.0, 2.0].map(Some));
    assert_eq!(expected.start.unwrap().date.unwrap().to_string(), "2026-12-21");
    for bent in [
        Edf { records: "-1", ..PLAIN },
        Edf { records: "", kind: "", ..PLAIN },
        Edf { record_s: "  1,000", physical: ["-3276,8", "+3276,7"], ..PLAIN },
        Edf { samples: "2.0\0junk", ..PLAIN },
    ] {
        assert_eq!(open_bytes(bent.bytes()).unwrap(), expected);
    }
    let inverted = open_bytes(Edf { physical: ["3276.8", "-3276.7"], ..PLAIN }.bytes()).unwrap();
    assert_eq!(values(&inverted, 0)[0], Some(-1.0));
}

#[test]
fn the_least_value_is_a_sample_like_any_other() {
    let mut bytes = PLAIN.bytes();
    bytes[768..770].copy_from_slice(&i16::MIN.to_le_bytes());
    assert_eq!(values(&open_bytes(bytes).unwrap(), 0)[0], Some(-3276.8));
}

#[test]
fn a_signal_with_no_range_is_not_passed_off_as_millivolts() {
    let recording = open_bytes(Edf { physical: ["0", "0"], ..PLAIN }.bytes()).unwrap();
    assert_eq!(recording.first_ecg(), None);
    assert!(warnings(&recording).contains("unscaled"));
}

#[test]
fn a_pause_becomes_missing_samples_and_times_count_from_the_first_sample() {
    let notes = &["+0.25\x14\x14", "+2.75\x14\x14\0+3.25\x150.5\x14Dizzy\x14Faint\x14"];
    let recording = open_bytes(Edf { kind: "EDF+D", notes, ..PLAIN }.bytes()).unwrap();
    assert_eq!(
        values(&recording, 0),
        [Some(1.0), Some(2.0), None, None, None, Some(1.0), Some(2.0)]
    );
    let notes: Vec<_> =
        recording.annotations.iter().map(|a| (a.t_s, a.duration_s, a.text.as_str())).collect();
    assert_eq!(notes, [(3.0, Some(0.5), "Dizzy"), (3.0, Some(0.5), "Faint")]);
    assert_eq!(recording.start.unwrap().time.to_string(), "14:05:09.25");
}

#[test]
fn our_notes_of_missing_samples_keep_their_meaning() {
    let notes = &["+0\x150.5\x14Missing samples in signal 1\x14", "+1\x14\x14"];
    let recording = open_bytes(Edf { notes, ..PLAIN }.bytes()).unwrap();
    assert_eq!(values(&recording, 0), [None, Some(2.0), Some(1.0), Some(2.0)]);
    assert_eq!(recording.annotations, []);
}

#[test]
fn a_cut_off_file_opens_as_far_as_it_goes() {
    for records in ["99999999", "-1"] {
        let bytes = Edf { records, ..PLAIN }.bytes();
        let recording = open_bytes(&bytes[..bytes.len() - 1]).unwrap();
        assert_eq!(recording.channels[0].len(), 2);
        assert!(warnings(&recording).contains("cut off"));
    }
    assert!(
        open_bytes(&PLAIN.bytes()[..500]).unwrap_err().to_string().contains("inside its header")
    );
}

#[test]
fn impossible_claims_are_refused() {
    let endless_pause =
        Edf { kind: "EDF+D", notes: &["+0\x14\x14", "+999999999\x14\x14"], ..PLAIN };
    assert!(matches!(open_bytes(endless_pause.bytes()), Err(Error::TooLarge { .. })));
    for edf in [
        Edf { samples: "99999999", ..PLAIN },
        Edf { samples: "-2", ..PLAIN },
        Edf { record_s: "0", ..PLAIN },
    ] {
        assert!(matches!(open_bytes(edf.bytes()), Err(Error::Damaged { .. })));
    }
}
