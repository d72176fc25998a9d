//! The episode log, the trends, and replaying recordings with other settings.

use jiff::Timestamp;
use latido_programmer::{Origin, Visit, reason};
use latido_protocol::monitor::{PatientChange, Program, Settings, Trigger};
use latido_signal::generator::{Config, Rhythm};
use latido_simulator::{VirtualMonitor, WhatIf, at_once, demo, what_if};

use crate::rig::{NOON_MS, Rig, patient};

pub fn visit_of(monitor: &VirtualMonitor) -> Visit {
    let (mut session, mut kept) = (monitor.session(), Vec::new());
    at_once(session.download(&mut kept, |_| {})).unwrap();
    let reading = at_once(session.interrogate()).unwrap();
    let mut visit = Visit::first(Origin::Virtual, reading, Timestamp::UNIX_EPOCH);
    kept.into_iter().for_each(|recording| visit.add(recording.into()));
    visit.diary.merge(at_once(session.read_diary()).unwrap());
    visit
}

fn demo_visit() -> Visit {
    visit_of(&demo::monitor(Timestamp::from_millisecond(NOON_MS).unwrap()).unwrap())
}

#[test]
fn the_log_outlives_overwritten_recordings_and_a_loss_of_power() {
    let rig = Rig::with_room(8);
    rig.beat(72.0, 30);
    for rate_bpm in [165.0, 185.0, 175.0] {
        rig.beat(rate_bpm, 20);
        rig.beat(72.0, 70);
    }
    let visit = visit_of(&rig.power_cycle());
    assert_eq!((visit.recordings.len(), visit.diary.episodes.len()), (1, 3));
    for (episode, rate_bpm) in visit.diary.ranked().into_iter().zip([185, 175, 165]) {
        assert!(episode.is_over && episode.duration_ms.abs_diff(20_000) < 1_500, "{episode:?}");
        assert!(episode.mean_bpm.abs_diff(rate_bpm) <= 2, "{episode:?}");
        assert_eq!(visit.episodes()[0].logged == Some(episode), rate_bpm == 175);
    }
}

#[test]
fn an_episode_is_logged_once_while_it_holds_and_after() {
    let rig = Rig::new();
    rig.beat(72.0, 30);
    rig.beat(32.0, 120);
    let mut diary = visit_of(&rig).diary;
    let [holding] = diary.episodes[..] else { panic!("{:?}", diary.episodes) };
    assert!(!holding.is_over && holding.duration_ms > 115_000);
    assert!(reason(&holding).starts_with(
        "8 of 10 cycles were slower than 40 bpm; the rate averaged 32 bpm for at least "
    ));

    rig.beat(72.0, 30);
    diary.merge(visit_of(&rig).diary);
    let [over] = diary.episodes[..] else { panic!("{:?}", diary.episodes) };
    assert_eq!((over.number, over.is_over), (holding.number, true));
}

#[test]
fn x7_a_pause_within_af_is_an_episode_and_a_recording_of_its_own() {
    let rig = Rig::new();
    for (rhythm, seconds) in [(Rhythm::Af, 180), (Rhythm::Asystole, 5), (Rhythm::Af, 90)] {
        rig.heart(|heart| heart.generate(Config::typical(rhythm)));
        rig.advance(seconds * 1000);
    }
    let visit = visit_of(&rig);
    let logged: Vec<_> = visit.diary.episodes.iter().map(|e| (e.kind, e.is_over)).collect();
    assert_eq!(logged, [(Trigger::Af, false), (Trigger::Pause, true)]);
    let ranked: Vec<_> = visit.episodes().iter().map(|episode| episode.kind()).collect();
    assert_eq!(ranked, [Trigger::Pause, Trigger::Af]);
}

#[test]
fn a_day_ends_at_local_midnight() {
    let rig = Rig::new();
    // Noon in UTC is ten to midnight at this offset.
    at_once(rig.session().set_clock(|| NOON_MS, 11 * 60 + 50)).unwrap();
    rig.beat(65.0, 30 * 60);
    let diary = visit_of(&rig).diary;
    let days: Vec<_> =
        diary.days.iter().map(|d| (d.date.parts().2, d.sensed_min, d.night_bpm)).collect();
    assert_eq!(days, [(21, 10, None), (22, 20, Some(65))]);
    assert!(diary.histogram.beats[4].abs_diff(30 * 65) < 10);
}

#[test]
fn a_year_of_trends_is_kept_when_older_days_give_way() {
    let rig = Rig::new();
    rig.set_clock_ms(NOON_MS).unwrap();
    rig.add_past(1100, 1);
    let (_, days) = visit_of(&rig.power_cycle()).diary.daily().unwrap();
    assert!((2 * 365..1100).contains(&days.len()), "{} days", days.len());
    assert!(days.iter().all(Option::is_some));
    assert_eq!(days.last().unwrap().unwrap().date.to_string(), "2026-12-21");
}

#[test]
fn x4_another_patient_starts_with_an_empty_diary() {
    let rig = Rig::new();
    rig.set_clock_ms(NOON_MS).unwrap();
    rig.add_past(60, 1);
    rig.beat(72.0, 300);
    assert!(!visit_of(&rig).diary.episodes.is_empty());
    let patient = Some(PatientChange::Replace(patient("2", "Next")));
    rig.program(&Program { settings: None, patient }).unwrap();
    let diary = visit_of(&rig).diary;
    assert_eq!((diary.episodes.len(), diary.days.len()), (0, 0));
    assert!(diary.histogram.beats.iter().sum::<u32>() < 5);
}

#[test]
fn the_demo_has_months_of_trends_and_ranks_the_worst_of_each_kind_first() {
    let visit = demo_visit();
    let (_, days) = visit.diary.daily().unwrap();
    let whole_days: Vec<_> = days[1..days.len() - 1].iter().map(|day| day.unwrap()).collect();
    assert_eq!(whole_days.len(), 119);
    assert!(whole_days.iter().all(|day| day.day_bpm > day.night_bpm || day.af_min > 0));

    let ranked = visit.diary.ranked();
    let first: Vec<_> = ranked[..4].iter().map(|episode| episode.kind).collect();
    assert_eq!(first, [Trigger::Pause, Trigger::Fvt, Trigger::Af, Trigger::Brady]);
    assert!(ranked[0].duration_ms > 6_000 && ranked[4].duration_ms < 5_000);

    let af = visit.diary.episodes.iter().filter(|episode| episode.kind == Trigger::Af);
    let logged_min = af.map(|episode| episode.duration_ms).sum::<u64>() / 60_000;
    let burden_min: u64 = visit.diary.days.iter().map(|day| u64::from(day.af_min)).sum();
    assert!(logged_min > 600 && logged_min.abs_diff(burden_min) < 20, "{logged_min} {burden_min}");

    let rejections = visit.monitor.counts.rejections;
    assert!(rejections.af_ectopy > 0 && rejections.pause_contact_lost > 0);
    assert!(Visit::from_json(&visit.to_json().unwrap()) == Ok(visit));
}

#[test]
fn what_if_tells_which_recordings_other_settings_would_have_caught() {
    use {Trigger::*, WhatIf::*};
    let mut detected = demo_visit().episodes();
    detected.retain(|episode| episode.is_detection());
    detected.sort_by_key(|episode| episode.time());
    let replay = |settings| -> Vec<WhatIf> {
        detected.iter().map(|episode| what_if(episode, settings).unwrap()).collect()
    };
    assert_eq!(replay(Settings::default()), [Brady, Pause, Af, Vt, Pause, Fvt].map(Detected));
    let strict = Settings {
        vt_bpm: 180,
        fvt_bpm: 240,
        pause_ms: Some(5000),
        af_s: Some(360),
        ..Settings::default()
    };
    assert_eq!(
        replay(strict),
        [Detected(Brady), Missed, Missed, Missed, Detected(Pause), Detected(Vt)]
    );
    assert_eq!(replay(Settings { sensitivity_uv: Some(4000), ..Settings::default() }), [Missed; 6]);
}
