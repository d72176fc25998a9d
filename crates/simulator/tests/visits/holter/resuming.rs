//! Studies and downloads that were cut short.

use latido_holter_file::{Description, Resumption};
use latido_programmer::holter::Download;
use latido_protocol::holter::{Outcome, State};
use latido_simulator::{Card, Heart, at_once, holter::VirtualHolter};

use super::{Config, Rig, open};

/// Five minutes of Ana, without power from the third on.
fn cut_short() -> Rig {
    let rig = Rig::new();
    rig.start("Ana", 5);
    rig.holter.advance(125_000);
    rig.holter.model(|model, _| model.cut_power());
    rig.holter.advance(600_000);
    rig
}

#[test]
fn a_study_goes_on_after_each_power_cut_for_the_time_that_it_had_left() {
    let rig = cut_short();
    rig.power_cycle(false);
    rig.holter.advance(65_000);
    rig.power_cycle(false);
    rig.holter.advance(200_000);
    assert_eq!(rig.outcome(), Some(Outcome::Timer));
    rig.power_cycle(false);
    assert_eq!(rig.state(), State::Ready);

    let files: Vec<_> = rig.card.files().into_iter().map(|(_, bytes)| bytes).collect();
    let tag = |file: &[u8]| Description::find(file).unwrap().unwrap().tag;
    let earlier = |number: u16| Resumption { number, tag: tag(&files[usize::from(number) - 1]) };
    let resumptions: Vec<_> = files.iter().map(|file| Resumption::find(file, tag(file))).collect();
    assert_eq!(resumptions, [None, Some(earlier(1)), Some(earlier(2))]);

    let parts: Vec<_> = files.into_iter().map(open).collect();
    assert_eq!(
        parts.iter().map(|part| part.duration_s()).collect::<Vec<_>>(),
        [124.0, 64.0, 120.0]
    );
    assert!(parts[0].patient.is_some() && parts[0].start.is_some());
    assert!(parts[1..].iter().all(|part| part.patient.is_none() && part.start.is_none()));
    assert!(parts[2].warnings[0].to_string().contains("S00002.holter"), "{:?}", parts[2].warnings);
}

#[test]
fn a_press_that_was_meant_to_start_the_next_patient_gives_them_more_than_what_was_left() {
    let rig = cut_short();
    rig.power_cycle(false);
    rig.press();
    rig.holter.advance(300_000);
    assert!(matches!(rig.state(), State::Recording(_)));
}

#[test]
fn neither_test_mode_nor_another_recorder_resumes_it() {
    let rig = cut_short();
    rig.power_cycle(true);
    let heart = Heart::new(Config::default(), 1);
    let other = VirtualHolter::switch_on(Card::new(2), rig.card.clone(), heart);
    assert_eq!(other.model(|model, _| model.state()), Some(State::Ready));
    assert_eq!(rig.card.files().len(), 1);
}

#[test]
fn a_later_visit_goes_on_with_a_download_but_never_from_another_studys_bytes() {
    let rig = Rig::new();
    for name in ["Ana", "Berta"] {
        rig.start(name, 1);
        rig.holter.advance(61_000);
    }
    let [(_, first), (_, second)] = &rig.card.files()[..] else { panic!("not two files") };
    let mut session = rig.session();
    let id = at_once(session.studies()).unwrap()[0].id;
    assert!(Download::resumed(id, second[..9000].into()).bytes().is_empty());

    let mut download = Download::resumed(id, first[..9000].into());
    let before = rig.holter.air(|air| air.bytes);
    assert!(at_once(session.fetch(&mut download)).unwrap().is_some());
    assert!(download.bytes() == first);
    assert!(rig.holter.air(|air| air.bytes) - before < first.len() - 7000);
}
