//! Who the patient is, and what the signals are, from one format to the next.

use jiff::civil::date;
use latido_records::{
    Channel, Details, Document, Hints, Identity, MemoryFiles, Recording, Sex, dicom_instance_uid,
    open_document, write_document,
};

fn reopened(name: &str, files: Vec<(String, Vec<u8>)>) -> Document {
    open_document(name, &MemoryFiles::from_iter(files), &Hints::default()).unwrap()
}

fn round_trip(document: &Document, name: &str) -> Document {
    reopened(name, write_document(document, name).unwrap())
}

fn strip() -> Document {
    Recording::new(vec![Channel::from_millivolts("II", 250.0, &[0.5, -1.25, 2.0])]).into()
}

fn of(family: &str, given: &str, id: &str, issuer: &str) -> Document {
    let identity = Identity {
        family: family.into(),
        given: given.into(),
        id: id.into(),
        issuer: issuer.into(),
        birth_date: Some(date(1951, 8, 2)),
        sex: Some(Sex::Female),
    };
    let mut document = strip();
    document.recording.patient = Some(identity.patient());
    document.details.id_issuer = identity.issuer;
    document
}

#[test]
fn identity_and_the_study_survive_every_format_that_names_a_patient() {
    let long_uid = format!("1.2.{}", "3".repeat(60));
    for (mut document, uid) in [
        (of("Roe", "Ann", "1.234.567-8", "St Mary"), "1.2.3"),
        (of("Muñoz_Ruiz", "Ana María", "MRN 100% 7", ""), "1.2.3"),
        (
            of("Константинопольская", "Александра Владимировна", &"Ñ".repeat(64), "urn:oid:1.2"),
            &*long_uid,
        ),
        (of("X", "", "X1", "a=b"), "1.2.3"),
    ] {
        document.details.study_uid = Some(uid.into());
        let mut read = document.clone();
        for name in ["a.dcm", "a.edf", "a.holter", "b.dcm"] {
            read = round_trip(&read, name);
            assert_eq!(
                (read.identity(), &read.details),
                (document.identity(), &document.details),
                "{name}"
            );
            assert_eq!(read.recording.annotations, [], "{name}");
        }
    }
}

#[test]
fn dicom_keeps_every_part_and_spelling_of_a_name() {
    let mut document = of("", "", "1", "");
    for name in ["García^Ana^María^Dra.^Jr", "Yamada^Tarou=山田^太郎=やまだ^たろう"] {
        document.recording.patient.as_mut().unwrap().name = name.into();
        assert_eq!(round_trip(&document, "a.dcm").recording.patient.unwrap().name, name);
    }
}

#[test]
fn a_file_in_another_study_is_another_instance_and_a_copy_is_the_same() {
    let uid =
        |document: &Document| dicom_instance_uid(&write_document(document, "a.dcm").unwrap()[0].1);
    let mut document = of("Roe", "Ann", "A17", "");
    let own = uid(&document);
    assert_eq!(uid(&round_trip(&document, "a.dcm")), own);
    document.details.study_uid = Some("1.2.3".into());
    assert_ne!(uid(&document), own);
}

#[test]
fn an_edf_header_that_was_given_another_patient_outranks_the_notes() {
    let document = of("Roe", "Ann", &"7".repeat(64), "St Mary");
    for (field, name) in [("B2 M X Bo_Li", Some("Bo Li")), ("X X X X", None)] {
        let mut files = write_document(&document, "a.edf").unwrap();
        files[0].1[8..88].copy_from_slice(format!("{field:80}").as_bytes());
        let read = reopened("a.edf", files);
        assert_eq!(read.recording.patient.map(|patient| patient.name).as_deref(), name);
        assert_eq!((read.details, read.recording.annotations), (Details::default(), vec![]));
    }
}

#[test]
fn every_format_says_that_its_signals_are_simulated() {
    for name in ["a.dcm", "a.edf", "a.csv", "a.hea", "a.holter"] {
        let mut document = strip();
        assert!(!round_trip(&document, name).details.is_simulated, "{name}");
        document.details.is_simulated = true;
        let read = round_trip(&round_trip(&document, name), name);
        assert!(read.details.is_simulated, "{name}");
        assert_eq!(read.recording.first_ecg().unwrap().label, "II");
        assert!(read.recording.provenance.title.matches("Simulated").count() <= 1);
    }
}

#[test]
fn a_probes_calibration_goes_with_its_light() {
    let light = |label| Channel {
        unit: String::new(),
        ..Channel::from_millivolts(label, 100.0, &[1.0, 2.0])
    };
    let mut document = Document::from(Recording::new(vec![light("red"), light("infrared")]));
    document.details.spo2_calibration = Some([102.5, 24.75]);
    document.details.is_simulated = true;
    for name in ["a.edf", "a.csv", "a.hea", "a.holter"] {
        let read = round_trip(&document, name);
        assert_eq!(read.details, document.details, "{name}");
        assert!(read.recording.channels.iter().map(|c| &c.label).eq(["red", "infrared"]));
    }
    let csv = write_document(&document, "a.csv").unwrap().remove(0).1;
    let expected =
        "time_s,red {simulated} {SpO2=102.5-24.75R},infrared {simulated}\n0,1,1\n0.01,2,2\n";
    assert_eq!(String::from_utf8(csv).unwrap(), expected);
}
