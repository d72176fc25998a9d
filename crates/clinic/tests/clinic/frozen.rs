//! What each release really stored. These samples are never rewritten.

use std::{collections::BTreeMap, fs, path::PathBuf};

use base64::{Engine, engine::general_purpose::STANDARD};
use latido_clinic::*;
use latido_programmer::{Review, Verdict};
use latido_vault::Keyring;

use crate::computer::*;

const ODD_NAME: &str = "Muñoz 李 <b>\"/..";

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../tests/journeys/frozen", name].iter().collect()
}

fn entries(name: &str) -> Vec<(String, Vec<u8>)> {
    let entries: BTreeMap<String, String> =
        serde_json::from_slice(&fs::read(path(name)).unwrap()).unwrap();
    entries.into_iter().map(|(name, text)| (name, STANDARD.decode(text).unwrap())).collect()
}

fn signed_in(entries: Vec<(String, Vec<u8>)>) -> Computer {
    let mut keyring = done(read_keyring(&Memory::from_iter(entries.clone()))).unwrap();
    Computer::holding(entries, keyring.unlock("ana", PASSWORD, 0).unwrap(), usize::MAX)
}

fn named(computer: &Computer, name: &str) -> PatientRecord {
    let mut records = computer.clinic.patients().items.into_iter();
    records.find(|record| record.patient.as_ref().is_some_and(|it| it.name() == name)).unwrap()
}

fn expect_study_opens(study: &SavedStudy) -> StudyReading {
    let reading = done(study.clinic().get(&study.reading_key())).unwrap().shown;
    let analysis = done(study.analysis(reading.analysis.as_ref()));
    assert_eq!(reading.headline.beats as usize, reading.edits.apply(&analysis).len());
    assert!(!done(study.ecg(|_| {})).channels[0].is_empty());
    reading
}

#[test]
fn version_1_of_a_database_with_a_monitor_opens_whole() {
    let computer = signed_in(entries("database-1.json"));
    let record = named(&computer, "Demo Patient");
    let serial = &record.monitors[0].serial;
    let folder = computer.clinic.monitor_folder(&record, serial);
    assert_eq!(done(folder.visits()).items[0].id, record.monitors[0].visit);
    assert_eq!(done(folder.recordings(&[])).items[0].review.note, ODD_NAME);
    assert!(done(computer.clinic.pairing_code(serial)).is_some());
    assert_eq!(done(computer.clinic.audit_log()).items[0].action, Action::SignedIn);
}

#[test]
fn version_1_of_a_study_opens_whole_and_its_samples_are_not_touched() {
    let old = entries("study-1.json");
    let computer = signed_in(old.clone());
    expect_study_opens(&done(computer.clinic.all_studies()).items[0]);
    let samples = old.iter().find(|(name, _)| name.contains("/samples/")).unwrap();
    assert!(computer.entries().contains(samples));
}

#[test]
fn version_1_of_a_backup_is_restored_whole_and_once() {
    let (computer, file) = (Computer::new(), fs::read(path("backup-1.latido")).unwrap());
    assert_eq!(computer.restore(&file).new_patients, 2);
    let record = named(&computer, "Demo Patient");
    let folder = computer.clinic.monitor_folder(&record, &record.monitors[0].serial);
    assert_eq!(
        (done(folder.visits()).items.len(), done(folder.recordings(&[])).items.len()),
        (1, 8)
    );
    expect_study_opens(&computer.studies(&named(&computer, ODD_NAME))[0]);
    assert!(!computer.restore(&file).added_data);
}

#[test]
fn version_2_of_a_database_and_of_a_backup_open_whole() {
    let restored = Computer::new();
    restored.restore(&fs::read(path("backup-2.latido")).unwrap());
    for computer in [signed_in(entries("database-2.json")), restored] {
        let record = named(&computer, "Ann Roe");
        assert_eq!((record.patient.as_ref(), record.joined.len()), (Some(&ann()), 1));
        let folder = computer.clinic.monitor_folder(&record, &record.monitors[0].serial);
        let visits = done(folder.visits()).items;
        assert_eq!(computer.conclusions(&visits[1].draft_key()), ["Ours", "Theirs"]);
        let recordings = done(folder.recordings(&[])).items;
        assert_eq!(recordings[0].review.verdict, Some(Verdict::Confirmed));
        assert!(done(folder.recordings(&[visits[0].id.clone()])).items.is_empty());
        let reading = expect_study_opens(&computer.studies(&record)[0]);
        assert_eq!((reading.edits.done().len(), reading.analysis.is_some()), (1, true));
        assert_eq!(computer.live_frames(&record), [9]);
        let worn = Patient::new("Roe", "Anne", "9").device_name();
        assert_eq!(computer.clinic.file_named(record.origin, &worn), Filing::Known(record));
    }
}

fn ann() -> Patient {
    Patient {
        identifiers: vec![Identifier { value: "MRN-0012345678".into(), issuer: "North".into() }],
        birth_date: Some(jiff::civil::date(1951, 8, 2)),
        sex: Some(latido_records::Sex::Female),
        contact: "555 0100".into(),
        referrer: "Cardiology".into(),
        indication: "Syncope".into(),
        medication: "Apixaban".into(),
        ..Patient::new("Roe", "Ann", "")
    }
}

#[test]
#[ignore = "writes the samples of a new version; give them its number first"]
fn freeze() {
    let (keyring, key, _) = Keyring::create("ana", PASSWORD).unwrap();
    let (computer, other) = (Computer::holding(Vec::new(), key, usize::MAX), Computer::new());
    let (clinic, twin) = (&computer.clinic, person("Anne Roe", "9"));
    done(save_keyring(&*computer.disk, &keyring));
    let record = done(clinic.set_details(&person("", ""), ann()));
    let first = computer.visit(&record, day(0), &[]);
    other.restore(&computer.backup());
    done(clinic.edit(&first.draft_key(), &concluding("Ours")));
    done(other.clinic.edit(&first.draft_key(), &concluding("Theirs")));
    computer.restore(&other.backup());
    computer.visit(&record, day(30), &[0]);
    let folder = computer.folder(&record);
    let key = done(folder.verdict_key(&done(folder.recordings(&[])).items[0].id()));
    done(clinic.edit(&key, &Review { verdict: Some(Verdict::Confirmed), ..Review::default() }));
    done(clinic.note_wearing(&twin));
    done(clinic.save_live(&twin, &LiveId::new().unwrap(), live_part(9)));
    done(computer.study(&twin, 2).remove());
    let StudyReading { edits, headline, .. } = reading(&[3]);
    done(computer.study(&twin, 1).add_analysis(&analysis(), edits, headline));
    done(clinic.set_details(&twin, Patient::new("Roe", "Anne", "10")));
    done(clinic.join(&twin.id, &record.id));

    let entries =
        computer.entries().into_iter().map(|(name, bytes)| (name, STANDARD.encode(bytes)));
    let database = serde_json::to_vec_pretty(&BTreeMap::from_iter(entries)).unwrap();
    for (name, bytes) in [("database-2.json", database), ("backup-2.latido", computer.backup())] {
        std::io::Write::write_all(&mut fs::File::create_new(path(name)).unwrap(), &bytes).unwrap();
    }
}
