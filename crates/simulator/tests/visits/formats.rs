//! The visit file, and the frozen samples of each version of it and of the flash.

use jiff::{Timestamp, ToSpan};
use latido_programmer::{Alert, Origin, Review, Verdict, Visit, VisitError};
use latido_protocol::monitor::{PatientChange, Program, SensingMode, Settings, Trigger};
use latido_signal::generator::Config;
use latido_simulator::{SECTOR_BYTES, VirtualFlash};

use crate::rig::{NOON_MS, Rig, patient};

const NAME: &str = "Muñoz 李 <b>\"/..";
const FROZEN_VISIT_1: &[u8] = include_bytes!("frozen/visit-1.json");
/// Each sector that is not blank, after its number as two little-endian bytes.
const FROZEN_FLASH_1: &[u8] = include_bytes!("frozen/flash-1.bin");

fn noon() -> Timestamp {
    Timestamp::from_millisecond(NOON_MS).unwrap()
}

fn rig_after_a_brady() -> Rig {
    let rig = Rig::new();
    let settings =
        Settings { brady_bpm: 45, sensing: SensingMode::Comparator, ..Settings::default() };
    rig.program(&Program {
        settings: Some(settings),
        patient: Some(PatientChange::Replace(patient("1", NAME))),
    })
    .unwrap();
    rig.set_clock_ms(NOON_MS).unwrap();
    rig.beat(35.0, 90);
    rig
}

fn visit_of(rig: &Rig) -> Visit {
    let mut recordings = rig.download();
    recordings[0].review =
        Review { verdict: Some(Verdict::Confirmed), note: NAME.into(), ..Review::default() };
    Visit { recordings, ..Visit::first(Origin::Virtual, rig.read(), noon()) }
}

#[test]
#[ignore = "writes the samples of a new version"]
fn freeze() {
    let (rig, folder) =
        (rig_after_a_brady(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/visits/frozen"));
    let sectors = rig.flash.take_changes().into_iter().filter(|(_, bytes)| !bytes.is_empty());
    let flash: Vec<u8> = sectors
        .flat_map(|(number, bytes)| [(number as u16).to_le_bytes().to_vec(), bytes].concat())
        .collect();
    let write_new = |name: &str, bytes: &[u8]| {
        let file = std::fs::File::create_new(format!("{folder}/{name}"));
        std::io::Write::write_all(&mut file.expect("a sample is never rewritten"), bytes).unwrap();
    };
    write_new("flash-1.bin", &flash);
    write_new("visit-1.json", &visit_of(&rig).to_json().unwrap());
}

#[test]
fn version_1_of_the_flash_and_of_the_visit_file_open_whole() {
    let flash = VirtualFlash::default();
    for sector in FROZEN_FLASH_1.chunks(2 + SECTOR_BYTES) {
        flash.restore(u16::from_le_bytes([sector[0], sector[1]]).into(), &sector[2..]);
    }
    let (from_flash, from_file) =
        (visit_of(&Rig::on(flash, Config::default())), Visit::from_json(FROZEN_VISIT_1).unwrap());
    assert!(from_flash.recordings == from_file.recordings);
    for visit in [from_flash, from_file] {
        assert_eq!(visit.patient, Some(patient("1", NAME)));
        assert_eq!((visit.monitor.settings.brady_bpm, visit.monitor.counts.brady), (45, 1));
        assert_eq!(
            (visit.recordings[0].trigger, visit.recordings[0].samples_mv.len()),
            (Trigger::Brady, 15_000)
        );
    }
}

#[test]
fn p7_x5_an_exported_visit_opens_again_unchanged() {
    let visit = visit_of(&rig_after_a_brady());
    for visit in [Visit { patient: None, ..visit.clone() }, visit] {
        let text = String::from_utf8(visit.to_json().unwrap()).unwrap();
        let utf16 = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [format!("\u{FEFF}{text}\r\n").into_bytes(), utf16, text.into_bytes()] {
            assert!(Visit::from_json(&bytes) == Ok(visit.clone()));
        }
    }
}

#[test]
fn x5_damaged_foreign_and_newer_files_are_told_apart() {
    let edited = |pointer: &str, value: serde_json::Value| {
        let mut file: serde_json::Value = serde_json::from_slice(FROZEN_VISIT_1).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        Visit::from_json(file.to_string().as_bytes()).err()
    };
    assert_eq!(edited("/version", 2.into()), Some(VisitError::Newer(2)));
    assert_eq!(edited("/format", "other".into()), Some(VisitError::Foreign));
    let damage: [(_, serde_json::Value); 7] = [
        ("/recordings/0/samples_mv/70", 0.5.into()),
        ("/recordings/0/rate_hz", 0.into()),
        ("/recordings/0/trigger_s", 1e300.into()),
        ("/recordings/0/start", "yesterday".into()),
        ("/monitor/serial", "../x".into()),
        ("/monitor/settings/vt_bpm", 1.into()),
        ("/patient/name", "x".repeat(41).into()),
    ];
    for (pointer, value) in damage {
        assert!(matches!(edited(pointer, value), Some(VisitError::Damaged(_))), "{pointer}");
    }
    for foreign in [&b""[..], b"{}", b"[1]", b"%PDF-1.7\xFF", &[b'['; 100_000]] {
        assert_eq!(Visit::from_json(foreign).err(), Some(VisitError::Foreign));
    }
    for length in (30..FROZEN_VISIT_1.len()).step_by(997) {
        assert!(
            matches!(Visit::from_json(&FROZEN_VISIT_1[..length]), Err(VisitError::Damaged(_))),
            "cut at {length}"
        );
    }
}

#[test]
fn p3_counts_and_alerts_are_of_what_is_new_since_the_last_visit() {
    let rig = Rig::with_room(8);
    rig.advance(5_000);
    (0..3).for_each(|_| rig.record_by_magnet());
    let mut visit = Visit::first(Origin::Virtual, rig.read(), noon());
    assert_eq!(visit.alerts(), [Alert::Overwritten(2), Alert::ClockUnset, Alert::NoPatient]);

    visit.update(rig.read(), noon() + 1.hour());
    assert_eq!(visit.new_of(Trigger::Patient), 3, "the same visit");

    rig.download();
    rig.record_by_magnet();
    rig.set_battery_mv(2650);
    rig.set_clock_ms(NOON_MS).unwrap();
    visit.update(rig.read(), noon() + 24.hours());
    assert_eq!(visit.new_of(Trigger::Patient), 1);
    assert_eq!(
        visit.alerts(),
        [Alert::BatteryLow, Alert::ClockOff(3 - 24 * 3600), Alert::NoPatient]
    );
}
