//! The makers' formats. `tests/peers/makers.py` wrote the samples, which are the fuzzer's seeds too.

use std::{fs, path::Path};

use latido_records::{Document, Hints, Measure, Sex, open_document_path, public_data};

use crate::common::{document, leads, open_bytes, start, warnings};

/// Each sample has these two leads at 500 Hz, and all but Kardia's are of Ann Roe.
const SAMPLES: [(&str, &str); 10] = [
    ("aecg.xml", "HL7 aECG"),
    ("ishne.ecg", "ISHNE"),
    ("kardia.atc", "Kardia ATC"),
    ("little.mwf", "MFER"),
    ("frames.mwf", "MFER"),
    ("muse.xml", "GE MUSE XML"),
    ("plain.scp", "SCP-ECG"),
    ("huffman.scp", "SCP-ECG"),
    ("subtracted.scp", "SCP-ECG"),
    ("sierra.xml", "Philips Sierra XML"),
];
const LEADS_UV: [[i32; 8]; 2] =
    [[0, 5, 40, 1000, -2000, 15, 10, 10], [-5, -5, 0, 500, 1500, -45, 0, 5]];

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/seeds/makers").join(name))
        .unwrap()
}

fn measured(document: &Document, measure: Measure) -> Option<f64> {
    document.details.makers_report.measurements.iter().find(|it| it.0 == measure).map(|it| it.1)
}

#[test]
fn every_format_gives_the_same_leads_start_and_patient() {
    for (name, format) in SAMPLES {
        let found = document(sample(name), &Hints::default())
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        let recording = &found.recording;
        assert_eq!(
            (found.format, &*leads(recording), &*warnings(recording)),
            (format, "I|II", ""),
            "{name}"
        );
        assert_eq!(start(recording), "2026-03-14T09:26:53", "{name}");
        for (lead, expected) in recording.channels.iter().zip(LEADS_UV) {
            let microvolts: Vec<_> =
                lead.millivolts(0..99).iter().map(|mv| (mv * 1e3).round() as i32).collect();
            assert_eq!((lead.rate_hz, &microvolts[..]), (500.0, &expected[..]), "{name}");
        }
        if name != "kardia.atc" {
            let patient = recording.patient.clone().unwrap();
            assert_eq!(
                (&*patient.id, &*patient.name, patient.sex),
                ("A17", "Roe^Ann", Some(Sex::Female)),
                "{name}"
            );
            assert_eq!(patient.birth_date.unwrap().to_string(), "1951-08-02", "{name}");
        }
    }
}

#[test]
fn the_makers_figures_and_words_are_kept_apart() {
    for name in ["aecg.xml", "muse.xml", "plain.scp", "sierra.xml"] {
        let found = document(sample(name), &Hints::default()).unwrap();
        let figures = [Measure::HeartRate, Measure::Qrs, Measure::QrsAxis, Measure::Pr]
            .map(|it| measured(&found, it));
        assert_eq!(figures, [Some(72.0), Some(96.0), Some(-30.0), None], "{name}");
        assert_eq!(
            found.details.makers_report.statements,
            ["Atrial fibrillation & QRS < 120"],
            "{name}"
        );
        assert_eq!(found.recording.annotations, []);
    }
}

#[test]
fn a_file_that_is_cut_off_or_changed_anywhere_never_panics_and_a_checksum_tells() {
    for (name, _) in SAMPLES {
        let whole = sample(name);
        for at in 0..whole.len() {
            let _ = open_bytes(&whole[..at]);
            for byte in [0, 0x80, 0xff] {
                let _ = open_bytes([&whole[..at], &[byte], &whole[at + 1..]].concat());
            }
        }
    }
    for (name, from_end) in [("kardia.atc", 6), ("huffman.scp", 4)] {
        let mut changed = sample(name);
        let at = changed.len() - from_end;
        changed[at] ^= 1;
        assert!(warnings(&open_bytes(changed).unwrap()).contains("checksum"), "{name}");
    }
}

#[test]
fn xml_has_no_entities_and_no_endless_nesting() {
    let muse = String::from_utf8(sample("muse.xml")).unwrap().replace("Roe", "Roe&more;");
    let declared =
        muse.replace("<RestingECG>", "<!DOCTYPE RestingECG [<!ENTITY more \"x\">]><RestingECG>");
    assert_eq!(open_bytes(declared).unwrap().patient.unwrap().name, "Roe^Ann");
    let nested = format!("<RestingECG>{}", "<a>".repeat(100_000));
    assert!(open_bytes(nested).unwrap_err().to_string().contains("64 deep"));
}

#[test]
fn what_cannot_be_read_is_named_with_the_way_to_a_recording() {
    for (content, words) in [
        (&b"%PDF-1.7\n1 0 obj"[..], "a PDF document. It shows an ECG at most"),
        (b"\x89PNG\r\n\x1a\n", "a picture"),
        (b"\xff\xd8\xff\xe0", "a picture"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Save the sheet as CSV"),
        (b"MATLAB 5.0 MAT-file", "a MATLAB file"),
        (b"<?xml version=\"1.0\"?>\n<CardiologyXML>\n1\n2\n3\n4\n", "XML, but not"),
    ] {
        assert!(open_bytes(content).unwrap_err().to_string().contains(words), "{words}");
    }
    let files =
        latido_records::MemoryFiles::from_iter([("a.acq", vec![0, 0, 45, 0, 0, 0, 1, 2, 3])]);
    assert!(latido_records::open("a.acq", &files).unwrap_err().to_string().contains("Biopac"));
}

#[test]
#[ignore = "needs public data: formats"]
fn real_files_have_their_known_values() {
    for (name, count, rate_hz, seconds, second_mv, swing_mv, statement) in [
        ("example.scp", 12, 500, 10, -0.0175, 1.0025, ""),
        ("example-aecg.xml", 12, 500, 10, -0.0175, 1.0025, "Sinus Rhythm"),
        ("example.dcm", 12, 500, 10, -0.0175, 1.0025, ""),
        ("welch-allyn.scp", 8, 600, 10, -0.1275, 1.2375, "sinusrytm (långsam)"),
        ("muse.xml", 8, 500, 10, 0.00488, 0.9272, ""),
        ("sierra-1.03.xml", 12, 500, 10, 0.575, 1.09, "Sinus bradycardia (rate< 50)"),
        ("sierra-1.04.xml", 12, 500, 10, 0.19, 2.32, "SINUS RHYTHM (normal P axis, V-rate 60-99)"),
        ("ishne.ecg", 12, 1000, 15, 0.035, 1.48, ""),
        ("suzuken.mwf", 2, 125, 1800, -0.12, 2.6, ""),
    ] {
        let path = public_data::find(&format!("formats/vendors/{name}")).unwrap();
        let found = open_document_path(&path, &Hints::default()).unwrap();
        let lead = &found.recording.channels[1];
        let shape = (
            found.recording.ecg_channels().count(),
            lead.rate_hz.round() as u32,
            lead.duration_s().round() as u32,
        );
        assert_eq!(
            (shape, &*warnings(&found.recording)),
            ((count, rate_hz, seconds), ""),
            "{name}"
        );
        let mv = lead.millivolts(0..lead.len());
        let swing = mv.iter().copied().fold(f32::MIN, f32::max)
            - mv.iter().copied().fold(f32::MAX, f32::min);
        assert!(
            (mv[1] - second_mv).abs() < 1e-5 && (swing - swing_mv).abs() < 1e-4,
            "{name}: {} {swing}",
            mv[1]
        );
        assert!(mv.iter().all(|mv| mv.is_finite()), "{name}");
        assert_eq!(
            found.details.makers_report.statements.first().map_or("", |it| it),
            statement,
            "{name}"
        );
    }
}
