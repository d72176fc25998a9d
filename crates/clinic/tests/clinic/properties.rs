//! What holds after any work at all, on four patients.

use std::collections::BTreeSet;

use latido_clinic::*;
use latido_simulator::at_once;
use proptest::{prelude::*, test_runner::RngSeed};

use crate::computer::*;

const PATIENTS: usize = 4;

#[derive(Clone, Debug)]
enum Work {
    Study,
    Live,
    Visit,
    Queue,
    Correct,
    JoinTo(usize),
    Separate,
}

fn day_of_work() -> impl Strategy<Value = Vec<(usize, Work)>> {
    use Work::*;
    let plain = prop::sample::select(vec![Study, Live, Visit, Queue, Correct, Separate]);
    let work = prop_oneof![4 => plain, 1 => (0..PATIENTS).prop_map(JoinTo)];
    prop::collection::vec((0..PATIENTS, work), 1..14)
}

/// Whatever is written for patient number N has `secret-N` in it.
fn secret(number: usize) -> String {
    format!("secret-{number}")
}

fn patients() -> Vec<PatientRecord> {
    (0..PATIENTS).map(|number| person(&secret(number), &number.to_string())).collect()
}

/// Gives the conclusions that it wrote, with the number of the patient of each.
fn work(
    computer: &Computer,
    patients: &[PatientRecord],
    steps: &[(usize, Work)],
    tag: &str,
) -> BTreeSet<(usize, String)> {
    let (clinic, mut written) = (&computer.clinic, BTreeSet::new());
    for (step, (chosen, work)) in steps.iter().enumerate() {
        let record = computer.record(&patients[*chosen]);
        let number_of = |id: &PatientId| patients.iter().position(|it| it.id == *id).unwrap();
        let (owner, key) = match work {
            Work::Study => {
                let seed = 1 + step + 16 * tag.len();
                (record.id.clone(), computer.study(&record, seed as u8).draft_key())
            }
            Work::Live => {
                let live = done(clinic.save_live(&record, &LiveId::new().unwrap(), live_part(9)));
                (live.owner.clone(), live.draft_key())
            }
            Work::Visit => {
                let owner = &patients[number_of(computer.folder(&record).owner())];
                let saved = computer.visit(owner, day((step + 100 * tag.len()) as i64), &[]);
                (saved.owner.clone(), saved.draft_key())
            }
            other => {
                let text = secret(number_of(&record.id));
                let named = latido_records::Patient { name: text.clone(), ..Default::default() };
                let parcel =
                    Parcel::new(record.id.clone(), named, "ECG".into(), step.to_string(), day(0));
                let corrected = Patient { contact: tag.into(), ..record.patient.clone().unwrap() };
                // These fail for a patient who is not stored yet, which changes nothing.
                match other {
                    Work::Queue => at_once(clinic.queue(parcel, text.as_bytes())).ok(),
                    Work::Correct => at_once(clinic.set_details(&record, corrected)).ok().map(drop),
                    Work::JoinTo(whole) => {
                        at_once(clinic.join(&record.id, &patients[*whole].id)).ok().map(drop)
                    }
                    _ => at_once(clinic.separate(&patients[*chosen].id)).ok(),
                };
                continue;
            }
        };
        let text = format!("{} {tag}{step}", secret(number_of(&owner)));
        done(clinic.edit(&key, &concluding(&text)));
        written.insert((number_of(&owner), text));
    }
    written
}

/// Every conclusion on a patient's timeline.
fn timeline(computer: &Computer, record: &PatientRecord) -> BTreeSet<String> {
    let studies = computer.studies(record).into_iter().map(|study| study.draft_key());
    let live = done(computer.clinic.live_recordings(record)).items;
    let visits = done(computer.folder(record).visits()).items;
    let keys = studies.chain(live.iter().map(LiveRecording::draft_key));
    let keys = keys.chain(visits.iter().map(SavedVisit::draft_key));
    keys.flat_map(|key| computer.conclusions(&key)).collect()
}

fn expect_timelines(
    computer: &Computer,
    patients: &[PatientRecord],
    written: &BTreeSet<(usize, String)>,
) {
    let mut shown = 0;
    for record in computer.clinic.patients().items {
        let is_theirs = |number: usize| record.members().any(|id| *id == patients[number].id);
        let theirs = written.iter().filter(|(number, _)| is_theirs(*number));
        let theirs = BTreeSet::from_iter(theirs.map(|(_, text)| text.clone()));
        assert_eq!(timeline(computer, &record), theirs);
        shown += theirs.len();
    }
    assert_eq!(shown, written.len());
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn nothing_moves_between_patients(steps in day_of_work()) {
        let (computer, patients) = (Computer::new(), patients());
        let written = work(&computer, &patients, &steps, "a");
        expect_timelines(&computer, &patients, &written);
        prop_assert_eq!(computer.reopened().clinic.patients(), computer.clinic.patients());
        patients.iter().for_each(|record| done(computer.clinic.separate(&record.id)));
        prop_assert!(computer.clinic.patients().items.iter().all(|record| record.joined.is_empty()));
        expect_timelines(&computer, &patients, &written);
    }

    #[test]
    fn a_deletion_leaves_nothing_and_takes_nothing_else(steps in day_of_work(), chosen in 0..PATIENTS) {
        let (computer, patients) = (Computer::new(), patients());
        computer.study(&patients[chosen], 200);
        let mut written = work(&computer, &patients, &steps, "a");
        let record = computer.record(&patients[chosen]);
        done(computer.clinic.delete_patient(&record.id));
        let left = computer.plain_text();
        for (number, patient) in patients.iter().enumerate() {
            if record.members().any(|id| *id == patient.id) {
                prop_assert!(!left.contains(&secret(number)) && !left.contains(patient.id.as_str()));
                written.retain(|(whose, _)| *whose != number);
            }
        }
        expect_timelines(&computer.reopened(), &patients, &written);
    }
}

proptest! {
    // Each backup stretches its password, which is slow on purpose.
    #![proptest_config(config(4))]

    #[test]
    fn two_computers_that_restore_each_other_end_the_same(ours in day_of_work(), theirs in day_of_work()) {
        let (here, there, patients) = (Computer::new(), Computer::new(), patients());
        let mut written = work(&here, &patients, &ours, "a");
        written.extend(work(&there, &patients, &theirs, "bb"));
        let (our_file, their_file) = (here.backup(), there.backup());
        here.restore(&their_file);
        there.restore(&our_file);
        let groups = |computer: &Computer| {
            let records = computer.clinic.patients().items;
            Vec::from_iter(records.iter().map(|record| Vec::from_iter(record.members().cloned())))
        };
        prop_assert_eq!(groups(&here), groups(&there));
        expect_timelines(&here, &patients, &written);
        expect_timelines(&there, &patients, &written);
    }
}
