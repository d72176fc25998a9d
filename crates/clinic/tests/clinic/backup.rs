//! Two computers that have each worked on one patient.

use latido_clinic::*;
use latido_simulator::at_once;
use latido_vault::backup::BackupError;

use crate::computer::*;

/// Each has the same patient and study.
fn pair() -> (Computer, Computer, PatientRecord, SavedStudy) {
    let (here, there, ana) = (Computer::new(), Computer::new(), person("Ana", "1"));
    let study = here.study(&ana, 1);
    there.restore(&here.backup());
    (here, there, ana, study)
}

#[test]
fn restoring_an_older_backup_undoes_no_edit() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let (study, file) = (computer.study(&ana, 1), computer.backup());
    // Nothing that is merged holds a time, so a clock that is set back cannot matter.
    let computer = computer.reopened();
    done(computer.clinic.edit(&study.reading_key(), &reading(&[3])));
    assert_eq!(computer.restore(&file), Restored { known_patients: 1, ..Restored::default() });
    let versions = done(computer.clinic.get(&study.reading_key())).unwrap();
    assert_eq!(Vec::from_iter(versions.into_all()), [reading(&[3])]);
}

#[test]
fn two_conclusions_both_stay_until_a_person_chooses() {
    let (here, there, ana, study) = pair();
    let key = study.draft_key();
    done(here.clinic.edit(&key, &concluding("Ours")));
    done(there.clinic.edit(&key, &concluding("Theirs")));
    done(there.clinic.edit(&study.reading_key(), &reading(&[3])));
    let file = there.backup();
    assert_eq!(here.restore(&file).with_two_versions, [ana.id].into());
    assert_eq!(done(here.clinic.get(&study.reading_key())).unwrap().shown, reading(&[3]));
    done(here.clinic.edit(&key, &concluding("Ours, longer")));
    assert_eq!(here.conclusions(&key), ["Ours, longer", "Theirs"]);

    done(here.clinic.settle(&key, &concluding("Agreed")));
    assert!(!here.restore(&file).added_data);
    there.restore(&here.backup());
    assert_eq!([here.conclusions(&key), there.conclusions(&key)], [["Agreed"]; 2]);
}

#[test]
fn a_deleted_patient_or_recording_comes_back_only_when_that_is_agreed() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    let visit = computer.visit(&ana, day(0), &[0]);
    done(computer.clinic.edit(&visit.draft_key(), &concluding("Pause")));
    let (study, _) = (computer.study(&bo, 1), computer.study(&bo, 2));
    let (file, ana) = (computer.backup(), computer.record(&ana));
    done(computer.clinic.delete_patient(&ana.id));
    done(study.remove());
    let (plan, before) = (computer.plan(&file), computer.entries());
    assert_eq!(plan.questions.len(), 2);
    assert!(plan.questions.contains(&Question::BringBackPatient(ana.clone())));
    assert!(plan.questions.contains(&Question::BringBackRecordings(bo.clone(), 1)));
    done(computer.clinic.restore(&file, &plan, |_| false, |_| {}));
    assert_eq!(computer.entries(), before);

    assert_eq!(done(computer.clinic.restore(&file, &plan, |_| true, |_| {})).new_patients, 1);
    let computer = computer.reopened();
    assert_eq!(computer.record(&ana), ana);
    assert_eq!(computer.conclusions(&visit.draft_key()), ["Pause"]);
    assert_eq!(done(computer.folder(&ana).recordings(&[])).items.len(), 1);
    assert!(computer.studies(&bo).iter().all(|study| at_once(study.ecg(|_| {})).is_ok()));
    assert_eq!(computer.studies(&bo).len(), 2);
}

#[test]
fn a_part_that_was_separated_and_deleted_comes_back_as_its_own_patient() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    computer.study(&ana, 1);
    computer.study(&bo, 2);
    done(computer.clinic.join(&bo.id, &ana.id));
    let file = computer.backup();
    done(computer.clinic.separate(&bo.id));
    done(computer.clinic.delete_patient(&bo.id));
    let (plan, before) = (computer.plan(&file), computer.entries());
    assert_eq!(plan.questions, [Question::BringBackPatient(bo.clone())]);
    done(computer.clinic.restore(&file, &plan, |_| false, |_| {}));
    assert_eq!(computer.entries(), before);
    computer.restore(&file);
    assert_eq!(computer.names(), ["Ana", "Bo"]);
    assert_eq!([&ana, &bo].map(|record| computer.studies(record).len()), [1, 1]);
}

#[test]
fn a_study_that_is_left_out_is_not_disputed() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    let (misfiled, file) = (computer.study(&ana, 1), computer.backup());
    done(misfiled.remove());
    computer.study(&bo, 1);
    let restored = done(computer.clinic.restore(&file, &computer.plan(&file), |_| false, |_| {}));
    assert_eq!(restored, Restored::default());
}

#[test]
fn a_deletion_on_another_computer_removes_nothing_here() {
    let (here, there, ana, _) = pair();
    done(there.clinic.delete_patient(&ana.id));
    here.restore(&there.backup());
    assert_eq!(here.studies(&ana).len(), 1);
}

#[test]
fn one_person_with_a_record_on_each_is_joined_only_when_that_is_agreed() {
    let (there, theirs) = (Computer::new(), person("ANA", "a-1"));
    let [_, edited, _] = [1, 1, 2].map(|seed| there.study(&theirs, seed));
    done(there.clinic.edit(&edited.reading_key(), &reading(&[3])));
    let file = there.backup();
    for is_agreed in [true, false] {
        let (here, ours) = (Computer::new(), person("Ana", "A-1"));
        here.study(&ours, 1);
        let plan = here.plan(&file);
        assert_eq!(plan.questions, [Question::Join(theirs.clone(), ours.clone().into())]);
        let restored = done(here.clinic.restore(&file, &plan, |_| is_agreed, |_| {}));
        // The copy with no work of its own is added only where it is another patient's.
        let expected = if is_agreed { (1, 3, 0) } else { (2, 1, 2) };
        assert_eq!(
            (here.names().len(), here.studies(&ours).len(), restored.disputed.len()),
            expected
        );
        assert!(here.plan(&file).questions.is_empty() && !here.restore(&file).added_data);
    }
}

#[test]
fn the_longer_of_a_live_recording_stays_until_a_whole_study_holds_all_of_it() {
    let (late, early, ana, id) =
        (Computer::new(), Computer::new(), person("Ana", "1"), LiveId::new().unwrap());
    done(late.clinic.save_live(&ana, &id, live_part(10)));
    let short = late.backup();
    let whole = done(late.clinic.save_live(&ana, &id, live_part(90)));
    let long = late.backup();
    for file in [&short, &long, &short] {
        early.restore(file);
    }
    let pieces = done(done(early.clinic.live_recordings(&ana)).items[0].pieces());
    assert_eq!((early.live_frames(&ana), pieces), (vec![90], done(whole.pieces())));

    late.try_study(&ana, 1, Some(whole.mark())).unwrap();
    assert!(late.plan(&long).questions.is_empty() && !late.restore(&long).added_data);
    let reviewed = late.backup();
    late.damage("samples/1");
    early.restore(&late.backup());
    assert_eq!(early.live_frames(&ana), [90]);
    early.restore(&reviewed);
    assert_eq!((early.live_frames(&ana).len(), early.studies(&ana).len()), (0, 1));
}

#[test]
fn a_backup_mends_what_is_damaged_here() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let (study, file) = (computer.study(&ana, 1), computer.backup());
    for ending in ["samples/0", "/review", "/details", study.id.as_str()] {
        computer.damage(ending);
    }
    let computer = computer.reopened();
    assert_eq!(computer.clinic.patients(), Found { items: Vec::new(), unreadable: 1 });
    computer.restore(&file);
    assert_eq!(computer.clinic.patients(), Found { items: vec![ana.clone()], unreadable: 0 });
    assert_eq!(done(computer.studies(&ana)[0].ecg(|_| {})), ecg(1));
}

#[test]
fn a_bad_file_or_a_full_disk_changes_nothing() {
    let (there, here) = (Computer::new(), Computer::new());
    there.study(&person("Ana", "1"), 1);
    let file = there.backup();
    let mut flipped = file.clone();
    flipped[file.len() - 200] ^= 1;
    for (bad, password, error) in [
        (flipped, PASSWORD, BackupError::Damaged),
        (file[..file.len() - 45].into(), PASSWORD, BackupError::Damaged),
        (file.clone(), "another password", BackupError::WrongPassword),
        (Vec::new(), PASSWORD, BackupError::Foreign),
    ] {
        assert_eq!(
            at_once(here.clinic.plan_restore(&bad, password, |_| {})).err(),
            Some(error.into())
        );
    }
    here.allow_writes(0);
    assert_eq!(
        at_once(here.clinic.restore(&file, &here.plan(&file), |_| true, |_| {})),
        Err(Error::Full)
    );
    assert!(here.entries().is_empty() && here.names().is_empty());
}

#[test]
fn only_a_backup_that_was_made_here_is_reported() {
    let (here, there, _, study) = pair();
    let state = |computer: &Computer| done(computer.clinic.backup_state());
    assert_eq!(state(&there), BackupState { made_at: None, has_newer_data: false });
    assert_eq!(state(&here), BackupState { made_at: Some(day(0)), has_newer_data: false });
    let backup = done(here.clinic.back_up(PASSWORD, |_| Ok(()), |_| {}));
    done(here.clinic.edit(&study.draft_key(), &concluding("Meanwhile")));
    done(here.clinic.note_backup(&backup, day(1)));
    assert!(state(&here).has_newer_data);
}
