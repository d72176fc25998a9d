//! Recordings that hold more than their trigger, and episodes that take more than one recording.

use jiff::{Timestamp, ToSpan};
use latido_programmer::{RecordedEpisode, Role, Verdict, Visit};
use latido_protocol::monitor::{
    Settings,
    Trigger::{self, Fvt, Patient, Pause, Vt},
};
use latido_signal::generator::{Config, Rhythm};
use latido_simulator::{WhatIf, what_if};

use crate::{
    diary::visit_of,
    rig::{NOON_MS, Rig, triggers},
};

fn rested() -> Rig {
    let rig = Rig::new();
    rig.set_clock_ms(NOON_MS).unwrap();
    rig.beat(72.0, 40);
    rig
}

fn play(rig: &Rig, rhythm: Rhythm, seconds: u64) {
    rig.heart(|heart| heart.generate(Config::typical(rhythm)));
    rig.advance(seconds * 1000);
}

fn recovered(rig: &Rig) -> Visit {
    rig.beat(72.0, 130);
    visit_of(rig)
}

fn kinds(visit: &Visit) -> Vec<Trigger> {
    visit.episodes().iter().map(RecordedEpisode::kind).collect()
}

fn fates(visit: &Visit, settings: Settings) -> Vec<WhatIf> {
    let detected = visit.episodes().into_iter().filter(RecordedEpisode::is_detection);
    detected.map(|episode| what_if(&episode, settings).unwrap()).collect()
}

#[test]
fn a_tachycardia_that_turns_into_fibrillation_is_one_episode_of_fvt() {
    let rig = rested();
    rig.beat(170.0, 6);
    play(&rig, Rhythm::Vf, 20);
    let visit = recovered(&rig);
    assert_eq!((triggers(&visit.recordings), kinds(&visit)), (vec![Vt], vec![Fvt]));
    assert!((visit.episodes()[0].duration_s().unwrap() - 26.0).abs() < 2.0);
    assert!(visit.monitor.counts.vt > 0);
    assert_eq!((visit.new_of(Vt), visit.new_of(Fvt), visit.new_episodes()), (0, 1, 1));
    assert_eq!(fates(&visit, Settings::default()), [WhatIf::Detected(Fvt)]);

    let file: serde_json::Value = serde_json::from_slice(&visit.to_json().unwrap()).unwrap();
    let recording = &file["recordings"][0];
    assert_eq!([&recording["trigger"], &recording["gravest"]], ["vt", "fvt"]);
}

#[test]
fn the_stages_of_an_earlier_visit_take_nothing_from_the_counts_of_this_one() {
    let rig = rested();
    rig.beat(170.0, 10);
    rig.beat(230.0, 10);
    let mut visit = recovered(&rig);
    rig.beat(170.0, 10);
    visit.diary.merge(recovered(&rig).diary);
    visit.update(rig.read(), Timestamp::UNIX_EPOCH + 24.hours());
    assert_eq!((visit.new_of(Vt), visit.new_of(Fvt)), (1, 0));
}

#[test]
fn a_pause_after_a_request_ranks_first_and_is_replayed() {
    let rig = rested();
    rig.tap_magnet();
    rig.beat(72.0, 10);
    play(&rig, Rhythm::Asystole, 13);
    let visit = recovered(&rig);
    assert_eq!((triggers(&visit.recordings), kinds(&visit)), (vec![Patient], vec![Pause, Patient]));
    assert_eq!(visit.diary.gravest_in(&visit.recordings[0]), Pause);
    let span_s = visit.episodes()[0].span_s().unwrap();
    assert!((span_s.start - 40.0).abs() < 2.0 && (span_s.end - 53.0).abs() < 2.0, "{span_s:?}");
    assert_eq!(fates(&visit, Settings::default()), [WhatIf::Detected(Pause)]);
    assert_eq!(fates(&visit, Settings { pause_ms: None, ..Settings::default() }), [WhatIf::Missed]);
}

#[test]
fn each_episode_of_a_recording_has_its_own_verdict_and_keeps_it_in_the_file() {
    let rig = rested();
    for (rhythm, seconds) in [
        (Rhythm::Vt, 8),
        (Rhythm::Sinus, 12),
        (Rhythm::Asystole, 6),
        (Rhythm::Sinus, 12),
        (Rhythm::Vt, 8),
    ] {
        play(&rig, rhythm, seconds);
    }
    let mut visit = recovered(&rig);
    assert_eq!((visit.recordings.len(), kinds(&visit)), (1, vec![Pause, Vt, Vt]));

    let pause = visit.episodes().remove(0);
    visit.recordings[0].review.revise(pause.role, |it| it.verdict = Some(Verdict::Rejected));
    let episodes = Visit::from_json(&visit.to_json().unwrap()).unwrap().episodes();
    let verdicts: Vec<_> = episodes.iter().map(|episode| episode.opinion().verdict).collect();
    assert_eq!(
        (verdicts, episodes[2].id()),
        (vec![None, None, Some(Verdict::Rejected)], pause.id())
    );
}

#[test]
fn a_second_recording_of_one_tachycardia_is_kept_but_is_no_second_episode() {
    let rig = rested();
    rig.beat(170.0, 75);
    rig.beat(230.0, 15);
    let visit = recovered(&rig);
    assert_eq!(triggers(&visit.recordings), [Vt, Fvt]);
    let roles: Vec<_> = visit.episodes().iter().map(|it| (it.kind(), it.role)).collect();
    assert_eq!(roles, [(Fvt, Role::Cause), (Fvt, Role::Continuation)]);
    assert_eq!(visit.diary.gravest_in(&visit.recordings[0]), Vt);
    assert_eq!(fates(&visit, Settings::default()), [WhatIf::Detected(Fvt)]);
}

#[test]
fn a_verdict_stays_when_a_recording_of_the_episodes_own_arrives() {
    let rig = rested();
    rig.tap_magnet();
    rig.beat(72.0, 40);
    rig.beat(170.0, 40);
    let mut visit = visit_of(&rig);
    let vt = visit.episodes().remove(0);
    visit.recordings[0].review.revise(vt.role, |it| it.verdict = Some(Verdict::Confirmed));

    let later = recovered(&rig);
    assert_eq!(triggers(&later.recordings), [Vt]);
    visit.diary.merge(later.diary);
    visit.recordings.extend(later.recordings);
    let first = visit.episodes().remove(0);
    assert_eq!((first.id(), first.opinion().verdict), (vt.id(), Some(Verdict::Confirmed)));
    assert_eq!(visit.episodes().iter().filter(|it| it.is_detection()).count(), 1);
}

#[test]
fn a_clock_that_is_set_back_puts_no_pause_into_an_earlier_recording() {
    let rig = rested();
    rig.record_by_magnet();
    let mut visit = visit_of(&rig);
    rig.set_clock_ms(NOON_MS + 30_000).unwrap();
    play(&rig, Rhythm::Asystole, 8);
    visit.diary.merge(recovered(&rig).diary);
    assert_eq!(
        (kinds(&visit), visit.diary.gravest_in(&visit.recordings[0])),
        (vec![Patient], Patient)
    );
}
