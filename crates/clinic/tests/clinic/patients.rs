//! Correcting, joining and deleting patients.

use latido_clinic::*;
use latido_programmer::Origin;
use latido_simulator::at_once;

use crate::computer::*;

fn parcel(of: &PatientRecord) -> Parcel {
    let named = of.patient.as_ref().unwrap().identity().patient();
    Parcel::new(of.id.clone(), named, "ECG".into(), "2.25.1".into(), day(0))
}

#[test]
fn devices_stay_bound_to_a_patient_whose_details_are_corrected() {
    let (computer, ana) = (Computer::new(), person("Ana Munos", "MRN-0012345678"));
    let (clinic, given) = (&computer.clinic, ana.patient.as_ref().unwrap().device_name());
    computer.visit(&ana, day(0), &[]);
    done(clinic.note_wearing(&ana));
    let ana = done(clinic.set_details(&ana, Patient::new("Muñoz", "Ana", "1.234.567-8")));
    let serial = &MONITOR.0.status.serial;
    for named in [given, ana.patient.as_ref().unwrap().device_name()] {
        assert_eq!(
            clinic.file_monitor(Origin::Virtual, serial, Some(&named)),
            Filing::Known(ana.clone())
        );
        assert_eq!(clinic.file_named(Origin::Virtual, &named), Filing::Known(ana.clone()));
    }
}

#[test]
fn a_name_that_fits_two_records_is_asked_about() {
    let (computer, records) = (Computer::new(), [person("Ana", "1"), person("ana", "1")]);
    records.iter().for_each(|record| drop(computer.study(record, 1)));
    let patient = Patient::new("Ana", "", "1");
    assert!(matches!(computer.clinic.file_patient(Origin::Virtual, &patient), Filing::SameId(_)));
    assert_eq!(computer.clinic.look_alikes(&records[0], &patient), [records[1].clone()]);
    let whole = done(computer.clinic.join(&records[1].id, &records[0].id));
    assert_eq!(computer.clinic.file_patient(Origin::Virtual, &patient), Filing::Known(whole));
}

#[test]
fn a_join_hides_no_detail_and_undoing_it_takes_them_back() {
    let (computer, ana) = (Computer::new(), person("Muñoz", "1"));
    let treated = Patient { medication: "Apixaban".into(), ..Patient::new("Munos", "Ana", "9") };
    let part = done(computer.clinic.set_details(&person("", ""), treated));
    computer.study(&ana, 1);
    let joined = done(computer.clinic.join(&part.id, &ana.id)).patient.unwrap();
    assert_eq!(
        [joined.name().as_str(), joined.id(), &joined.medication],
        ["Muñoz", "1", "Apixaban"]
    );
    let named = part.patient.as_ref().unwrap().device_name();
    assert_eq!(computer.clinic.part_named(computer.record(&ana), &named), part);
    done(computer.clinic.set_details(&ana, joined));
    done(computer.clinic.separate(&part.id));
    assert_eq!([computer.record(&ana), computer.record(&part)], [ana, part]);
}

#[test]
fn a_simulated_patient_is_never_joined_to_a_real_one() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let real = PatientRecord::new(Origin::Device, ana.patient.clone()).unwrap();
    [&ana, &real].into_iter().for_each(|record| drop(computer.study(record, 1)));
    assert_eq!(at_once(computer.clinic.join(&ana.id, &real.id)), Err(Error::MixedOrigins));
}

#[test]
fn work_that_was_under_way_does_not_bring_a_deleted_patient_back() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let (clinic, study) = (&computer.clinic, computer.study(&ana, 1));
    done(clinic.delete_patient(&ana.id));
    let before = computer.entries();
    let id = LiveId::new().unwrap();
    assert_eq!(at_once(clinic.edit(&study.draft_key(), &concluding("Late"))), Err(Error::Deleted));
    assert_eq!(at_once(clinic.save_live(&ana, &id, live_part(5))).err(), Some(Error::Deleted));
    assert_eq!(at_once(clinic.queue(parcel(&ana), b"DICM")), Err(Error::Deleted));
    assert_eq!(computer.try_study(&ana, 2, None).err(), Some(Error::Deleted));
    assert_eq!(computer.entries(), before);
}

#[test]
fn a_patient_can_be_deleted_to_free_a_full_disk() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let study = computer.study(&ana, 1);
    computer.allow_writes(0);
    at_once(computer.clinic.edit(&study.draft_key(), &concluding("Held"))).unwrap_err();
    done(computer.clinic.delete_patient(&ana.id));
    computer.allow_writes(usize::MAX);
    done(computer.backlog.drain());
    assert!(computer.names().is_empty() && !computer.plain_text().contains(ana.id.as_str()));
}

#[test]
fn a_monitor_that_has_moved_to_another_patient_keeps_its_pairing_code() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    let (clinic, serial) = (&computer.clinic, &MONITOR.0.status.serial);
    done(clinic.save_pairing_code(
        serial,
        &latido_protocol::PairingCode::from_entropy(Default::default()),
    ));
    computer.visit(&ana, day(0), &[]);
    computer.visit(&bo, day(1), &[]);
    for (record, is_kept) in [(ana, true), (bo, false)] {
        done(clinic.delete_patient(&record.id));
        assert_eq!(done(clinic.pairing_code(serial)).is_some(), is_kept);
    }
}

#[test]
fn a_queued_file_is_held_back_once_its_patient_has_another_id_and_holds_back_a_removal() {
    let (computer, ana) = (Computer::new(), person("Ana", "A17"));
    let (clinic, study) = (&computer.clinic, computer.study(&ana, 1));
    done(clinic.queue(parcel(&ana), b"DICM"));
    let (queued, mut file) = (done(clinic.parcels()).items.remove(0), Vec::<u8>::new());
    done(clinic.read_parcel(&queued, |piece| file.extend(piece)));
    assert!(clinic.may_send(&queued) && file == b"DICM");
    assert_eq!(at_once(study.remove()), Err(Error::Queued));
    done(clinic.set_details(&ana, Patient::new("Ana", "", "A71")));
    assert!(!clinic.may_send(&queued));

    let other = Computer::new();
    other.restore(&computer.backup());
    assert!(!other.plain_text().contains("outbox"));
}
