//! Saved studies and live recordings.

use futures::FutureExt;
use latido_clinic::*;
use latido_simulator::at_once;

use crate::computer::*;

#[test]
fn a_study_opens_as_it_was_left_and_keeps_each_analysis() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let study = computer.study(&ana, 1);
    let left = reading(&[3, 4]);
    assert_eq!(left.headline.episodes, [(latido_analysis::Kind::Couplet, 1)]);
    done(computer.clinic.edit(&study.reading_key(), &left));
    let computer = computer.reopened();
    let study = computer.studies(&ana).remove(0);
    assert_eq!(done(study.ecg(|_| {})), ecg(1));
    assert_eq!(done(computer.clinic.get(&study.reading_key())).unwrap().shown, left);

    let mut newer = analysis();
    newer.beats.pop();
    let read = done(study.add_analysis(&newer, left.edits, left.headline));
    assert_eq!(
        done(computer.clinic.get(&study.reading_key())),
        Some(Versions { shown: read.clone(), others: Vec::new() })
    );
    assert_eq!(done(study.analysis(read.analysis.as_ref())), newer);
    assert_eq!(done(study.analysis(None)), analysis());
}

#[test]
fn a_save_that_fails_or_is_cut_off_at_any_write_leaves_nothing() {
    for writes in 0..3 {
        let (computer, ana) = (Computer::new(), person("Ana", "1"));
        computer.allow_writes(writes);
        assert_eq!(computer.try_study(&ana, 1, None).err(), Some(Error::Full));
        assert!(computer.entries().is_empty() && computer.names().is_empty());
    }
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let (kept, cut_off) = (computer.study(&ana, 1), std::cell::RefCell::new(None));
    let before = computer.entries();
    let new = NewStudy {
        ecg: &ecg(2),
        analysis: &analysis(),
        reading: &reading(&[]),
        draft: &Draft::default(),
        live: None,
        now: kept.entry.recorded_at,
    };
    done(
        computer.clinic.save_study(&ana, new, |_| drop(cut_off.replace(Some(computer.entries())))),
    );
    let entries = cut_off.take().unwrap();
    assert!(entries.len() > before.len());
    assert_eq!(Computer::holding(entries, computer.clinic.data_key().clone(), 0).entries(), before);
}

#[test]
fn signing_in_again_waits_for_a_save_that_is_under_way() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let new = NewStudy {
        ecg: &ecg(1),
        analysis: &analysis(),
        reading: &reading(&[]),
        draft: &Draft::default(),
        live: None,
        now: jiff::civil::DateTime::ZERO,
    };
    let sign_in = || Clinic::open(computer.backlog.clone(), computer.clinic.data_key().clone());
    let study = done(
        computer.clinic.save_study(&ana, new, |_| assert!(sign_in().now_or_never().is_none())),
    );
    assert_eq!(done(sign_in()).patients().items, [ana]);
    assert_eq!(done(study.ecg(|_| {})).head, ecg(1).head);
}

#[test]
fn the_same_samples_are_known_again_under_their_patient() {
    let (computer, ana) = (Computer::new(), person("Ana", "1"));
    let study = computer.study(&ana, 1);
    assert!(done(computer.clinic.copies_of(&ecg(1), &ana)) == [study]);
    assert!(done(computer.clinic.copies_of(&ecg(2), &ana)).is_empty());
}

#[test]
fn a_patient_goes_with_their_last_study_unless_more_is_known_of_them() {
    let (computer, ana, bo) = (Computer::new(), person("Ana", "1"), person("Bo", "2"));
    done(computer.clinic.note_wearing(&bo));
    let [first, second, bos] =
        [(&ana, 1), (&ana, 2), (&bo, 3)].map(|(of, seed)| computer.study(of, seed));
    done(first.remove());
    assert!(
        computer.studies(&ana) == [second.clone()]
            && !computer.plain_text().contains(first.id.as_str())
    );
    done(second.remove());
    done(bos.remove());
    let treated = Patient { medication: "Apixaban".into(), ..Patient::new("Cy", "", "3") };
    let cy = done(computer.clinic.set_details(&person("", ""), treated));
    done(computer.study(&cy, 4).remove());
    assert_eq!(computer.names(), ["Bo", "Cy"]);
}

#[test]
fn a_live_recording_goes_in_the_same_write_that_makes_it_a_study() {
    let (computer, ana, id) = (Computer::new(), person("Ana", "1"), LiveId::new().unwrap());
    let early = done(computer.clinic.save_live(&ana, &id, live_part(10)));
    done(computer.clinic.save_live(&ana, &id, live_part(90)));
    let whole = done(early.refreshed());
    computer.allow_writes(2);
    assert!(computer.try_study(&ana, 1, Some(whole.mark())).is_err());
    assert_eq!(computer.live_frames(&ana), [90]);
    computer.allow_writes(usize::MAX);
    computer.try_study(&ana, 1, Some(whole.mark())).unwrap();
    assert!(!computer.plain_text().contains("/take/"));
    assert_eq!(at_once(whole.refreshed()).err(), Some(Error::Deleted));
}
