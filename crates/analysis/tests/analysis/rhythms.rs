//! From a generated heart to the findings, with none missed and none made up.

use latido_analysis::{Analyzer, Class, Kind, Reading, generated_day};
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
        (at(Rhythm::Flutter, 75.0), Kind::Flutter, 10.0),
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

#[test]
fn av_block_is_named_from_the_second_degree_on() {
    for (config, is_block) in [
        (Config::typical(Rhythm::Wenckebach), true),
        (Config::typical(Rhythm::Mobitz2), true),
        (Config::typical(Rhythm::CompleteBlock), true),
        (Config::typical(Rhythm::FirstDegree), false),
        (Config::typical(Rhythm::Pauses), false),
        (at(Rhythm::Bigeminy, 50.0), false),
        (sinus(36.0), false),
        (at(Rhythm::Pacs, 64.0), false),
    ] {
        let two_leads = Patient::play(250, &[(config, 60)]);
        for patient in [two_leads.clone().one_lead(), two_leads] {
            let summary = summary(&patient.analyze());
            let block_s: f64 =
                summary.episodes_of(Kind::AvBlock).map(|e| e.span().duration_s()).sum();
            assert!(
                if is_block { block_s > 40.0 } else { block_s == 0.0 },
                "{config:?}: {block_s} s"
            );
            assert_eq!(summary.episodes_of(Kind::Af).count(), 0, "{config:?}");
            assert_eq!(summary.counts.s > 0, config.rhythm == Rhythm::Pacs, "{config:?}");
        }
    }
}

#[test]
fn a_short_recording_gets_a_reading() {
    let reading =
        |config, seconds| Patient::play(300, &[(config, seconds)]).one_lead().analyze().reading;
    for (config, expected) in [
        (sinus(72.0), Reading::Normal),
        (at(Rhythm::Af, 95.0), Reading::Af),
        (sinus(130.0), Reading::Other),
        (at(Rhythm::Bigeminy, 72.0), Reading::Other),
        (at(Rhythm::Vf, 300.0), Reading::Other),
        (at(Rhythm::Asystole, 72.0), Reading::Unreadable),
    ] {
        assert_eq!([reading(config, 10), reading(config, 120)], [Some(expected); 2], "{config:?}");
    }
    assert_eq!(reading(sinus(72.0), 121), None);
}

#[test]
fn paced_beats_are_marked_and_are_not_ventricular() {
    // At 128 Hz no spike is sought, and only the exact rate tells.
    for rate_hz in [128, 500] {
        let script =
            [(sinus(75.0), 150), (at(Rhythm::Paced, 70.0), 100), (at(Rhythm::Pvcs, 75.0), 60)];
        let patient = Patient::play(rate_hz, &script);
        let analysis = patient.analyze();
        let truth = patient.beats.iter().map(|beat| beat.1 == BeatKind::Paced);
        let wrong: Vec<_> =
            truth.zip(&analysis.beats).filter(|(truth, beat)| *truth != beat.paced).collect();
        assert_eq!(wrong, [], "{rate_hz} Hz");
        assert_eq!(kinds(&analysis), [], "{rate_hz} Hz");
    }
}

#[test]
fn atrial_runs_are_found_though_they_outnumber_the_sinus_beats() {
    // A sinus node at 32 bpm gets a beat in only when the runs at 80 bpm stop.
    let mut patient = Patient::play(200, &[(Config { variability: 0.3, ..sinus(80.0) }, 150)]);
    let stops: Vec<f64> = patient.beats.iter().step_by(6).map(|beat| beat.0 - 0.27).collect();
    for mv in &mut patient.leads_mv {
        for at in stops.iter().rev().map(|t_s| (t_s * 200.0) as usize) {
            mv.splice(at..at, vec![mv[at]; 225]);
        }
    }
    let counts = summary(&patient.analyze()).counts;
    assert!(counts.s > 4 * counts.n && counts.n as usize + 2 >= stops.len(), "{counts:?}");
}

#[test]
fn the_axes_turn_with_the_heart_and_need_two_limb_leads() {
    let patient = Patient::play(500, &[(sinus(70.0), 10)]);
    let axes = |degrees: f32, leads: [(&str, f32); 2]| {
        let channels = leads.map(|(label, lead_degrees)| {
            let share = (degrees - lead_degrees).to_radians().cos();
            let mv: Vec<f32> = patient.leads_mv[0].iter().map(|mv| share * mv).collect();
            latido_records::Channel::from_millivolts(label, 500.0, &mv)
        });
        Analyzer::new(&channels).unwrap().finish().axes_deg
    };
    for degrees in [-45, 40, 130] {
        for leads in [[("I", 0.0), ("II", 60.0)], [("ECG II", 60.0), ("iii", 120.0)]] {
            let found = axes(f32::from(degrees), leads);
            let is_near = |axis: Option<i16>| axis.is_some_and(|axis| axis.abs_diff(degrees) <= 2);
            assert!([found.p, found.qrs, found.t].into_iter().all(is_near), "{degrees}: {found:?}");
        }
    }
    assert_eq!(axes(40.0, [("II", 60.0), ("V1", 0.0)]).qrs, None);
}
