//! From a generated heart to the findings, with none missed and none made up.

use latido_analysis::{Analyzer, Class, Kind, generated_day};
use latido_signal::generator::{BeatKind, Config, Rhythm};

use crate::support::{Patient, kinds, sinus, summary};

fn at(rhythm: Rhythm, rate_bpm: f32) -> Config {
    Config { rate_bpm, ..Config::typical(rhythm) }
}

#[test]
fn a_spell_of_each_rhythm_is_one_episode_from_onset_to_end() {
    for (config, kind, slack_s) in [
        (sinus(38.0), Kind::Brady, 3.0),
        (sinus(140.0), Kind::Tachy, 3.0),
        (at(Rhythm::Vt, 120.0), Kind::Vt, 1.5),
        (at(Rhythm::Vt, 180.0), Kind::Vt, 1.5),
        (at(Rhythm::Vt, 230.0), Kind::Vt, 1.5),
        (at(Rhythm::Vf, 300.0), Kind::Vf, 2.0),
        (at(Rhythm::Af, 80.0), Kind::Af, 8.0),
        (at(Rhythm::Bigeminy, 72.0), Kind::Bigeminy, 3.0),
        (at(Rhythm::Asystole, 72.0), Kind::Pause, 1.5),
    ] {
        let two_leads = Patient::play(250, &[(sinus(72.0), 60), (config, 120), (sinus(72.0), 60)]);
        for patient in [two_leads.clone().one_lead(), two_leads] {
            let episodes = summary(&patient.analyze()).episodes;
            let [episode] = episodes[..] else { panic!("{config:?}: {episodes:?}") };
            assert_eq!(episode.kind, kind);
            assert!(
                (episode.start_s - 60.0).abs() < slack_s && (episode.end_s - 180.0).abs() < slack_s,
                "{episode:?}"
            );
        }
    }
}

#[test]
fn ten_seconds_are_enough_to_name_the_rhythm() {
    for (config, expected) in [
        (sinus(72.0), &[][..]),
        (sinus(42.0), &[Kind::Brady]),
        (sinus(130.0), &[Kind::Tachy]),
        (at(Rhythm::Af, 85.0), &[Kind::Af]),
        (at(Rhythm::Vt, 180.0), &[Kind::Vt]),
        (at(Rhythm::Vf, 300.0), &[Kind::Vf]),
        (at(Rhythm::Pacs, 72.0), &[]),
    ] {
        assert_eq!(
            kinds(&Patient::play(500, &[(config, 10)]).one_lead().analyze()),
            expected,
            "{config:?}"
        );
    }
}

#[test]
fn a_heart_that_stops_for_good_is_a_pause_to_the_end() {
    let analysis =
        Patient::play(250, &[(sinus(60.0), 30), (at(Rhythm::Asystole, 60.0), 20)]).analyze();
    let episodes = summary(&analysis).episodes;
    assert_eq!((episodes.len(), episodes[0].kind, episodes[0].end_s), (1, Kind::Pause, 50.0));
}

#[test]
fn premature_beats_get_their_classes_found_or_given() {
    let patient =
        Patient::play(360, &[(at(Rhythm::Pacs, 72.0), 100), (at(Rhythm::Pvcs, 72.0), 100)]);
    let class = |beat: &(f64, BeatKind)| match beat.1 {
        BeatKind::Supraventricular => Class::S,
        BeatKind::Ventricular => Class::V,
        _ => Class::N,
    };
    let truth: Vec<Class> = patient.beats.iter().map(class).collect();
    let given = Analyzer::new(&patient.channels())
        .unwrap()
        .with_beats(patient.beats.iter().map(|beat| beat.0));
    for analysis in [patient.analyze(), given.finish()] {
        assert_eq!(analysis.beats.iter().map(|beat| beat.class).collect::<Vec<_>>(), truth);
        assert_eq!(kinds(&analysis), []);
    }
}

#[test]
fn intervals_are_those_of_the_generated_beat() {
    let intervals = |config| Patient::play(500, &[(config, 30)]).analyze().intervals_ms;
    // At 60 bpm the generator draws a PR of 180 ms, a QRS of 94 and a QT of 405.
    let measured = intervals(sinus(60.0));
    for (ms, drawn_ms) in
        [(measured.pr, 180), (measured.qrs, 94), (measured.qt, 405), (measured.qtc, 405)]
    {
        assert!(ms.unwrap().abs_diff(drawn_ms) <= 12, "{measured:?}");
    }
    let fast = intervals(sinus(110.0));
    assert!(fast.qt.unwrap() < 345 && fast.qtc.unwrap().abs_diff(405) <= 12, "{fast:?}");
    let bigeminy = intervals(at(Rhythm::Bigeminy, 60.0));
    assert!(bigeminy.qtc.unwrap().abs_diff(405) <= 20, "{bigeminy:?}");
    assert_eq!(intervals(at(Rhythm::Af, 80.0)).pr, None);
}

#[test]
fn the_generated_day_holds_what_it_says_and_no_more() {
    let day = generated_day(86_400, 1);
    let analysis = Analyzer::new(day.first_ecg()).unwrap().finish();
    use Kind::*;
    assert_eq!(
        kinds(&analysis),
        [Bigeminy, Af, Tachy, Tachy, Vt, Bigeminy, Pause, Brady, Bigeminy]
    );
    let summary = summary(&analysis);
    assert_eq!(
        (summary.hours.len(), summary.minutes_bpm.len(), summary.unreadable_s),
        (24, 1440, 0.0)
    );
    assert!((summary.hours.iter().map(|hour| hour.af_s).sum::<f64>() - 47.0 * 60.0).abs() < 20.0);
}
