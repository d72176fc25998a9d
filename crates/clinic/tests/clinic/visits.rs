//! A monitor's visits, recordings and verdicts.

use jiff::SignedDuration;
use latido_clinic::*;
use latido_programmer::{Origin, Review, Verdict};
use latido_simulator::at_once;

use crate::computer::*;

fn noting(note: &str) -> Review {
    Review { verdict: Some(Verdict::Rejected), note: note.into(), ..Review::default() }
}

#[test]
fn each_visit_stays_with_its_own_conclusion_and_recordings() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let first = computer.visit(&ana, day(0), &[0]);
    done(computer.clinic.edit(&first.draft_key(), &concluding("Pause")));
    let again = computer.visit(&ana, day(0) + SignedDuration::from_hours(1), &[1]);
    let later = computer.visit(&ana, day(0) + SignedDuration::from_hours(8), &[2]);
    assert!(again.id == first.id && later.id != first.id);

    let computer = computer.reopened();
    let folder = computer.folder(&ana);
    assert_eq!(done(folder.visits()).items, [later.clone(), again]);
    assert_eq!(computer.conclusions(&first.draft_key()), ["Pause"]);
    assert!(computer.conclusions(&later.draft_key()).is_empty());
    assert_eq!(done(folder.recordings(&[later.id])).items.len(), 2);
    assert_eq!(done(folder.recordings(&[])).items.len(), 3);
}

#[test]
fn a_clock_that_is_set_back_overwrites_no_visit() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let [first, second, third] = [10, 8, 8].map(|number| computer.visit(&ana, day(number), &[]));
    assert!(first.id != second.id && second.id == third.id);
    assert_eq!(second.visit.previous.unwrap().read_at, day(10));
}

#[test]
fn x2_a_recording_that_comes_twice_is_there_once_with_its_verdict() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    computer.visit(&ana, day(0), &[0]);
    let (folder, id) =
        (computer.folder(&ana), done(computer.folder(&ana).recordings(&[])).items[0].id());
    done(computer.clinic.edit(&done(folder.verdict_key(&id)), &noting("Noise")));
    computer.visit(&ana, day(1), &[0]);
    computer.visit(&bo, day(2), &[]);
    let found = done(computer.reopened().folder(&ana).recordings(&[]));
    assert_eq!(Vec::from_iter(found.items.iter().map(|it| &it.review)), [&noting("Noise")]);
    assert_eq!(done(computer.folder(&bo).recordings(&[])), Found::default());
}

#[test]
fn x4_an_entry_moved_to_another_patient_is_unreadable_and_hides_no_other() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    computer.visit(&ana, day(0), &[0]);
    computer.visit(&bo, day(1), &[1]);
    let is_anas = |name: &str| name.contains(ana.id.as_str()) && name.contains("/recording/");
    let (name, sealed) = computer.entries().into_iter().find(|(name, _)| is_anas(name)).unwrap();
    done(
        computer
            .disk
            .write(&[(name.replace(ana.id.as_str(), bo.id.as_str()), Some(sealed))].into()),
    );
    let found = done(computer.folder(&bo).recordings(&[]));
    assert_eq!((found.items.len(), found.unreadable), (1, 1));
    assert_eq!(found.items[0].index, MONITOR.1[1].info().index);
}

#[test]
fn x4_a_monitor_is_filed_unasked_only_when_nothing_disagrees() {
    let (computer, ana, bo) = (Computer::new(), person("Ana Muñoz", "1"), person("Bo Li", "2"));
    computer.visit(&ana, day(5), &[]);
    // The later reading decides, whatever the clock says.
    computer.visit(&bo, day(1), &[]);
    let file = |origin, serial: &str, name: Option<(&str, &str)>| {
        let named = name.map(|(name, id)| Patient::new(name, "", id).device_name());
        computer.clinic.file_monitor(origin, &serial.parse().unwrap(), named.as_ref())
    };
    let (known, [ana, bo]) =
        (MONITOR.0.status.serial.as_str(), [ana, bo].map(|it| computer.record(&it)));
    for (serial, name, filing) in [
        (known, Some(("Bo Li", "2")), Filing::Known(bo.clone())),
        (known, Some(("Ana Muñoz", "1")), Filing::NamedAnother(bo.clone())),
        (known, None, Filing::NamedAnother(bo)),
        ("NEW", None, Filing::New),
        ("NEW", Some(("ANA  MUÑOZ", "1")), Filing::Known(ana.clone())),
        ("NEW", Some(("Cy Dunn", "1")), Filing::SameId(ana)),
        ("NEW", Some(("Ana Muñoz", "3")), Filing::New),
    ] {
        assert_eq!(file(Origin::Virtual, serial, name), filing, "{serial} {name:?}");
    }
    assert_eq!(file(Origin::Device, known, Some(("Bo Li", "2"))), Filing::New);
}

#[test]
fn a_verdict_that_the_disk_refuses_still_shows_and_is_saved_once_there_is_room() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let saved = computer.visit(&ana, day(0), &[0]);
    let (clinic, folder) = (&computer.clinic, computer.folder(&ana));
    let key = done(folder.verdict_key(&done(folder.recordings(&[])).items[0].id()));
    computer.allow_writes(0);
    for note in ["No", "Noise"] {
        assert_eq!(at_once(clinic.edit(&key, &noting(note))), Err(Error::Full));
    }
    // The monitor must not clear a recording that is in memory alone.
    assert_eq!(at_once(folder.keep(&saved.id, MONITOR.1[1].clone())).err(), Some(Error::Full));
    let shown = done(folder.recordings(&[])).items;
    assert_eq!(Vec::from_iter(shown.iter().map(|it| &it.review)), [&noting("Noise")]);
    assert!(!computer.backlog.is_empty() && at_once(computer.backlog.drain()).is_err());

    computer.allow_writes(1);
    done(computer.backlog.drain());
    assert!(computer.backlog.is_empty());
    assert_eq!(done(computer.reopened().folder(&ana).recordings(&[])).items, shown);
}

#[test]
fn joined_records_show_one_monitor_once_with_both_verdicts_and_part_as_they_were() {
    let (computer, ana, twin) = (Computer::new(), person("Ana", "1"), person("Anna", "9"));
    let id = latido_programmer::Recording::from(MONITOR.1[0].clone()).id();
    for (record, number, note) in [(&ana, 0, "Noise"), (&twin, 1, "Real")] {
        computer.visit(record, day(number), &[0]);
        done(computer.clinic.edit(&done(computer.folder(record).verdict_key(&id)), &noting(note)));
    }
    done(computer.clinic.join(&twin.id, &ana.id));
    computer.visit(&twin, day(2), &[1]);
    let (folder, key) = (computer.folder(&ana), done(computer.folder(&ana).verdict_key(&id)));
    assert_eq!(
        (done(folder.visits()).items.len(), done(folder.recordings(&[])).items.len()),
        (3, 2)
    );
    let versions = Versions { shown: noting("Real"), others: vec![noting("Noise")] };
    assert_eq!(done(folder.verdicts()).items, [(id, versions)]);
    done(computer.clinic.settle(&key, &noting("Both")));
    assert!(done(computer.clinic.get(&key)).unwrap().others.is_empty());

    done(computer.clinic.separate(&twin.id));
    let notes = |record| {
        let recordings = done(computer.folder(record).recordings(&[])).items;
        Vec::from_iter(recordings.into_iter().map(|recording| recording.review.note))
    };
    assert_eq!([notes(&ana), notes(&twin)], [vec!["Noise"], vec!["Both", ""]]);
}

#[test]
fn a_verdict_given_while_joined_stays_with_its_recording() {
    let (computer, ana, twin) = (Computer::new(), person("Ana", "1"), person("Anna", "9"));
    computer.visit(&ana, day(0), &[0]);
    computer.visit(&twin, day(1), &[1]);
    done(computer.clinic.join(&twin.id, &ana.id));
    let folder = computer.folder(&ana);
    let id = done(folder.recordings(&[])).items[0].id();
    done(computer.clinic.edit(&done(folder.verdict_key(&id)), &noting("Noise")));
    done(computer.clinic.separate(&twin.id));
    assert_eq!(done(computer.folder(&ana).recordings(&[])).items[0].review.note, "Noise");
}
