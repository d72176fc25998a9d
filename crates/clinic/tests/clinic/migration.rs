//! A database as release 0.1.0 wrote it, with more in it than its frozen samples have.

use latido_clinic::*;
use latido_programmer::{Origin, Visit};
use latido_simulator::at_once;
use latido_vault::{DataKey, backup::Writer};
use serde_json::{Value, json};

use crate::computer::*;

/// More than one of the migration's batches.
const PATIENTS: usize = 260;

fn hex(text: &str) -> String {
    text.bytes().fold("~".into(), |all, byte| format!("{all}{byte:02x}"))
}

/// A patient at their second visit, with a conclusion for each, and with a live recording.
fn old_patient(number: usize, visit_day: i64) -> Vec<(String, Value)> {
    let (key, serial) = (format!("k{number}"), &MONITOR.0.status.serial);
    let mut visit = Visit::first(Origin::Virtual, MONITOR.0.clone(), day(0));
    visit.update(MONITOR.0.clone(), day(visit_day));
    let seen = json!({ "serial": serial, "at": visit.read_at, "alerts": ["battery_low"], "new_episodes": 2 });
    let patient = json!({ "id": number.to_string(), "name": "Ana Muñoz", "birth_date": "1951-08-02",
        "implant_date": "2026-01-12", "indication": "Syncope" });
    let folder = format!("patient/{key}/monitor/{}", hex(serial.as_str()));
    let report =
        |text: String| json!({ "version": 1, "conclusion": text, "author": "ana", "strips": {} });
    let place = json!({ "chart_key": key, "id": format!("t{number}") });
    vec![
        (
            format!("chart/{key}"),
            json!({ "key": key, "patient": patient, "origin": "virtual", "monitors": [seen] }),
        ),
        (
            format!("{folder}/report/{}", hex(&day(0).to_string())),
            report(format!("Day {visit_day}")),
        ),
        (format!("{folder}/report/{}", hex("first")), report("Overwritten".into())),
        (format!("{folder}/visit"), json!(visit)),
        (format!("take/t{number}"), json!({ "place": place, "head": live_part(9).head })),
    ]
}

fn sealed(
    entries: impl IntoIterator<Item = (String, Value)>,
    key: &DataKey,
) -> Vec<(String, Vec<u8>)> {
    let seal = |(name, value): (String, Value)| {
        let name = key.stored_name(&name);
        (name.clone(), key.seal(&name, value.to_string().as_bytes()).unwrap())
    };
    entries.into_iter().map(seal).collect()
}

/// Its frames are those of version 1.
fn old_backup(entries: Vec<(String, Value)>) -> Vec<u8> {
    let (mut writer, mut file) = Writer::new(PASSWORD).unwrap();
    for (name, value) in entries {
        file.extend(writer.entry(&name, value.to_string().as_bytes()).unwrap());
    }
    [file, writer.finish().unwrap()].concat()
}

/// The conclusion of each visit, the newest first, and then of those that have none.
fn conclusions(computer: &Computer, record: &PatientRecord) -> Vec<String> {
    let folder = computer.folder(record);
    let visits = done(folder.visits()).items;
    let lone = done(folder.lone_reports()).items.into_iter().map(|it| it.draft.conclusion);
    visits.iter().flat_map(|saved| computer.conclusions(&saved.draft_key())).chain(lone).collect()
}

fn expect_whole(computer: &Computer) {
    let patients = computer.clinic.patients();
    assert_eq!((patients.items.len(), patients.unreadable), (PATIENTS, 0));
    for record in [&patients.items[0], &patients.items[PATIENTS - 1]] {
        assert_eq!(record.patient.as_ref().unwrap().indication, "Syncope");
        assert_eq!((record.monitors.len(), record.monitors[0].new_episodes), (1, 2));
        assert_eq!(conclusions(computer, record), ["Day 30", "Overwritten"]);
        assert_eq!(computer.live_frames(record), [9]);
    }
}

#[test]
fn it_opens_whole_wherever_the_disk_fills_and_ends_the_same_wherever_the_tab_closes() {
    let key = DataKey::generate().unwrap();
    let old = sealed((0..PATIENTS).flat_map(|number| old_patient(number, 30)), &key);
    let expected = Computer::holding(old.clone(), key.clone(), usize::MAX).plain_text();
    assert!(!expected.contains("chart/"));
    for writes in 0..3 {
        let computer = Computer::holding(old.clone(), key.clone(), writes);
        assert!(!computer.backlog.is_empty());
        expect_whole(&computer);
        let reopened = computer.reopened();
        expect_whole(&reopened);
        computer.allow_writes(usize::MAX);
        done(computer.backlog.drain());
        assert!(reopened.plain_text() == expected && computer.plain_text() == expected);
    }
}

#[test]
fn a_patient_who_is_deleted_while_the_migration_waits_for_room_stays_deleted() {
    let key = DataKey::generate().unwrap();
    let computer = Computer::holding(sealed(old_patient(7, 30), &key), key, 0);
    done(computer.clinic.delete_patient(&computer.clinic.patients().items[0].id));
    assert_eq!(computer.reopened().plain_text(), "");
}

#[test]
fn the_next_visit_follows_the_migrated_one_and_an_old_backup_then_changes_nothing() {
    let key = DataKey::generate().unwrap();
    let computer = Computer::holding(sealed(old_patient(7, 30), &key), key, usize::MAX);
    let record = computer.clinic.patients().items.remove(0);
    let last = done(computer.folder(&record).visits()).items.remove(0);
    done(computer.clinic.edit(&last.draft_key(), &concluding("Edited")));
    done(computer.clinic.set_details(&record, Patient::new("Muñoz", "Ana", "MRN-0012345678")));
    assert_eq!(computer.visit(&record, day(60), &[]).visit.previous.unwrap().read_at, day(30));
    assert!(!computer.restore(&old_backup(old_patient(7, 30))).added_data);
    assert_eq!(conclusions(&computer, &record), ["Edited", "Overwritten"]);
}

#[test]
fn two_old_computers_visits_both_stay_each_with_its_own_conclusion() {
    let key = DataKey::generate().unwrap();
    let computer = Computer::holding(sealed(old_patient(7, 30), &key), key, usize::MAX);
    assert!(computer.restore(&old_backup(old_patient(7, 160))).with_two_versions.is_empty());
    let record = computer.clinic.patients().items.remove(0);
    assert_eq!(conclusions(&computer, &record), ["Day 160", "Day 30", "Overwritten"]);
    assert_eq!(computer.visit(&record, day(200), &[]).visit.previous.unwrap().read_at, day(160));
}

#[test]
fn a_damaged_chart_is_counted_and_kept_until_a_backup_mends_it() {
    let key = DataKey::generate().unwrap();
    let mut old = sealed(old_patient(7, 30), &key);
    old[0].1[30] ^= 1;
    let computer = Computer::holding(old, key, usize::MAX);
    assert_eq!(computer.clinic.patients().unreadable, 1);
    computer.restore(&old_backup(old_patient(7, 30)));
    let patients = computer.reopened().clinic.patients();
    assert_eq!((patients.items.len(), patients.unreadable), (1, 0));
    assert_eq!(conclusions(&computer, &patients.items[0]), ["Day 30", "Overwritten"]);
}

#[test]
fn an_old_save_that_never_ended_is_cleared_away_and_the_last_backup_still_counts() {
    for (changed_day, has_newer_data) in [(1, false), (3, true)] {
        let (key, mut old) = (DataKey::generate().unwrap(), old_patient(7, 30));
        old.extend([
            ("unfinished-study/s".into(), json!({ "chart_key": "k7", "id": "s", "pieces": 2 })),
            ("patient/k7/study/s/samples/0".into(), json!("bytes")),
            ("backup/changed".into(), json!(day(changed_day))),
            ("backup/made".into(), json!(day(2))),
        ]);
        let computer = Computer::holding(sealed(old, &key), key, usize::MAX);
        assert!(!["samples", "unfinished"].iter().any(|it| computer.plain_text().contains(it)));
        let state = at_once(computer.clinic.backup_state());
        assert_eq!(state, Ok(BackupState { made_at: Some(day(2)), has_newer_data }));
    }
}
