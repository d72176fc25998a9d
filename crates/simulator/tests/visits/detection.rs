//! Pauses, AF and fibrillation, and the things that are mistaken for them.

use jiff::Timestamp;
use latido_programmer::{Origin, reason};
use latido_protocol::monitor::{Rejections, Settings, SignalQuality, Trigger};
use latido_records::{Channel, Playback, open_path, public_data};
use latido_signal::generator::{Config, Disturber, Generator, Rhythm};
use latido_simulator::{Disturbance, trial::Trial};
use rand_chacha::{
    ChaCha8Rng,
    rand_core::{RngCore, SeedableRng},
};

use crate::rig::{NOON_MS, Rig, triggers};

const RATE_HZ: usize = 500;

/// Each rhythm in turn for so many seconds.
fn ecg(script: &[(Rhythm, f32)]) -> Vec<f32> {
    let mut heart = Generator::new(Config::default(), RATE_HZ as u32, 77);
    let mut samples_mv = Vec::new();
    for &(rhythm, seconds) in script {
        heart.configure(Config::typical(rhythm));
        samples_mv.extend((0..(seconds * RATE_HZ as f32) as usize).map(|_| heart.next_mv()));
    }
    samples_mv
}

fn play_with(settings: Settings, samples_mv: &[f32]) -> Trial {
    let lead = Channel::from_millivolts("II", RATE_HZ as f64, samples_mv);
    Trial::run(&lead, settings, None, Timestamp::from_millisecond(NOON_MS).unwrap()).unwrap()
}

fn play(samples_mv: &[f32]) -> Trial {
    play_with(Settings::default(), samples_mv)
}

fn kinds(trial: &Trial) -> Vec<Trigger> {
    trial.episodes.iter().map(|episode| episode.kind).collect()
}

fn rejections(trial: &Trial) -> Rejections {
    trial.visit(Origin::Virtual).unwrap().monitor.counts.rejections
}

fn hum_mv(sample: usize, hz: f32) -> f32 {
    (std::f32::consts::TAU * hz * (sample % RATE_HZ) as f32 / RATE_HZ as f32).sin()
}

#[test]
fn x7_a_gap_is_a_pause_if_it_reaches_the_programmed_limit() {
    let samples_mv = ecg(&[(Rhythm::Sinus, 40.0), (Rhythm::Asystole, 3.2), (Rhythm::Sinus, 20.0)]);
    for (pause_ms, expected) in [(Some(1500), 1), (Some(3000), 1), (Some(5000), 0), (None, 0)] {
        let trial = play_with(Settings { pause_ms, ..Settings::default() }, &samples_mv);
        assert_eq!(kinds(&trial), vec![Trigger::Pause; expected], "{pause_ms:?}");
        for pause in &trial.episodes {
            assert!(trial.beats_s.windows(2).any(|pair| pair == [pause.start_s, pause.end_s]));
            let recordings = trial.visit(Origin::Virtual).unwrap().recordings;
            assert_eq!(triggers(&recordings), [Trigger::Pause]);
            assert!(
                (recordings[0].episode_s().unwrap() - (pause.end_s - pause.start_s)).abs() < 0.01
            );
        }
    }
}

#[test]
fn x7_a_pause_that_ends_the_file_or_lasts_minutes_is_one_episode_at_any_size() {
    for (seconds, gain) in [(3.5, 1.0), (240.0, 1.0), (30.0, -0.2), (30.0, 10.0)] {
        let samples_mv = ecg(&[(Rhythm::Sinus, 40.0), (Rhythm::Asystole, seconds)]);
        let trial = play(&samples_mv.iter().map(|mv| gain * mv).collect::<Vec<_>>());
        assert_eq!(kinds(&trial), [Trigger::Pause], "{seconds} s at {gain}");
        assert!((trial.episodes[0].end_s - 40.0 - f64::from(seconds)).abs() < 0.1);
    }
}

#[test]
fn a_file_that_merely_ends_has_no_pause_and_keeps_its_last_beat() {
    for seconds in [20.0, 20.2, 20.4, 20.6] {
        let trial = play(&ecg(&[(Rhythm::Sinus, seconds), (Rhythm::Asystole, 0.2)]));
        assert_eq!((kinds(&trial), trial.poor_signal.len()), (vec![], 0));
        assert!(trial.beats_s.last().unwrap() + 0.9 > f64::from(seconds));
    }
}

#[test]
fn x8_a_flat_line_or_hum_alone_gives_no_beats_and_no_episodes() {
    for (offset_mv, peak_mv, hz) in
        [(0.0, 0.0, 0.0), (7.0, 0.0, 0.0), (0.0, 0.2, 50.0), (0.0, 5.0, 60.0)]
    {
        let samples = (0..90 * RATE_HZ).map(|sample| offset_mv + peak_mv * hum_mv(sample, hz));
        let trial = play(&samples.collect::<Vec<_>>());
        assert_eq!((trial.beats_s.len(), kinds(&trial)), (0, vec![]), "{peak_mv} mV at {hz} Hz");
        assert!(matches!(trial.poor_signal[..], [span] if span.contact_lost && span.end_s == 90.0));
    }
}

#[test]
fn lost_contact_is_never_a_pause() {
    let losses: [fn(usize) -> f32; 4] =
        [|_| f32::NAN, |_| 0.0, |_| 20.0, |sample| hum_mv(sample, 50.0)];
    for (case, loss) in losses.into_iter().enumerate() {
        let mut samples_mv = ecg(&[(Rhythm::Sinus, 90.0)]);
        (40 * RATE_HZ..60 * RATE_HZ).for_each(|sample| samples_mv[sample] = loss(sample));
        let trial = play(&samples_mv);
        assert_eq!(kinds(&trial), [], "case {case}");
        assert!(
            trial.poor_signal.iter().any(|span| span.contact_lost && span.end_s < 63.0),
            "case {case}"
        );
        assert_eq!(rejections(&trial).pause_contact_lost, 1, "case {case}");
    }
}

#[test]
fn x8_beats_that_suddenly_shrink_fivefold_are_still_sensed() {
    let mut samples_mv = ecg(&[(Rhythm::Sinus, 60.0)]);
    let all = play(&samples_mv).beats_s.len();
    samples_mv[20 * RATE_HZ..40 * RATE_HZ].iter_mut().for_each(|mv| *mv *= 0.2);
    let trial = play(&samples_mv);
    assert_eq!((trial.beats_s.len(), kinds(&trial)), (all, vec![]));
}

#[test]
fn beats_below_a_fixed_sensitivity_are_small_beats_and_no_pause() {
    let mut samples_mv = ecg(&[(Rhythm::Sinus, 60.0)]);
    samples_mv[20 * RATE_HZ..28 * RATE_HZ].iter_mut().for_each(|mv| *mv *= 0.4);
    let trial =
        play_with(Settings { sensitivity_uv: Some(500), ..Settings::default() }, &samples_mv);
    assert_eq!((kinds(&trial), rejections(&trial).pause_small_beats), (vec![], 1));
}

#[test]
fn fibrillation_is_tachycardia_and_ends_where_asystole_begins() {
    let trial = play(&ecg(&[(Rhythm::Sinus, 30.0), (Rhythm::Vf, 15.0), (Rhythm::Asystole, 15.0)]));
    let [fast @ .., pause] = &trial.episodes[..] else { panic!("no episode") };
    assert!(fast.iter().all(|episode| matches!(episode.kind, Trigger::Vt | Trigger::Fvt)));
    assert!(fast[0].start_s < 33.0 && (44.0..=pause.start_s).contains(&fast[fast.len() - 1].end_s));
    assert_eq!((pause.kind, trial.poor_signal.len()), (Trigger::Pause, 0));
}

/// Adds recorded electrode motion from `from_s` on, out of the part that training never saw.
fn shake(samples_mv: &mut [f32], from_s: usize, gain: f32, part: usize) {
    let motion = open_path(&public_data::find("nstdb/em.hea").unwrap()).unwrap().channels.remove(0);
    let motion_mv = Playback::new(motion, RATE_HZ as f64).skip((1200 + 140 * part) * RATE_HZ);
    let mut first_mv = None;
    for (mv, motion_mv) in samples_mv[from_s * RATE_HZ..].iter_mut().zip(motion_mv) {
        *mv += gain * (motion_mv - *first_mv.get_or_insert(motion_mv));
    }
}

fn enlarged(samples_mv: Vec<f32>) -> Vec<f32> {
    samples_mv.into_iter().map(|mv| 2.5 * mv).collect()
}

#[test]
#[ignore = "needs public data: nstdb"]
fn motion_that_takes_the_place_of_the_beats_is_noise_and_no_pause() {
    for part in 0..4 {
        let mut samples_mv = enlarged(ecg(&[(Rhythm::Sinus, 30.0), (Rhythm::Asystole, 150.0)]));
        shake(&mut samples_mv, 30, 1.0, part);
        let trial = play(&samples_mv);
        assert_eq!(kinds(&trial), [], "part {part}");
        assert!(trial.poor_signal.iter().map(|it| it.end_s - it.start_s).sum::<f64>() > 100.0);
    }
}

#[test]
#[ignore = "needs public data: nstdb"]
fn a_pause_is_kept_in_motion_that_the_beats_stood_out_from_or_that_comes_after_it() {
    let script = [(Rhythm::Sinus, 30.0), (Rhythm::Asystole, 9.0), (Rhythm::Sinus, 15.0)];
    for (part, from_s) in [(0, 10), (1, 10), (2, 35), (3, 35)] {
        let mut samples_mv = enlarged(ecg(&script));
        shake(&mut samples_mv, from_s, 0.4, part);
        assert_eq!(kinds(&play(&samples_mv)), [Trigger::Pause], "part {part}");
    }
}

#[test]
fn a_drifting_electrode_is_no_fibrillation_but_fibrillation_shows_through_it() {
    let drift_mv = |step_mv: f32| {
        let (mut random, mut level_mv) = (ChaCha8Rng::seed_from_u64(4), 0.0);
        std::iter::repeat_with(move || {
            level_mv += step_mv * (random.next_u32() as f32 / u32::MAX as f32 - 0.5);
            level_mv
        })
    };
    for step_mv in [0.03, 0.1, 0.3] {
        let trial = play(&drift_mv(step_mv).take(300 * RATE_HZ).collect::<Vec<_>>());
        assert_eq!(kinds(&trial), [], "steps of {step_mv} mV");
        assert!(trial.poor_signal.iter().map(|it| it.end_s - it.start_s).sum::<f64>() > 240.0);
    }
    let heart = ecg(&[(Rhythm::Sinus, 20.0), (Rhythm::Vf, 20.0)]).into_iter();
    let trial = play(&heart.zip(drift_mv(0.05)).map(|(a, b)| a + b).collect::<Vec<_>>());
    assert!(kinds(&trial).contains(&Trigger::Fvt) && trial.episodes[0].start_s < 24.0);
}

#[test]
fn minutes_of_p_waves_are_one_pause_which_small_beats_end() {
    let mut samples_mv = enlarged(ecg(&[(Rhythm::Sinus, 30.0), (Rhythm::Asystole, 0.5)]));
    let p_wave_mv = |sample: usize| 0.25 * (-(((sample % 350) as f32 - 50.0) / 14.0).powi(2)).exp();
    samples_mv.extend((0..240 * RATE_HZ).map(p_wave_mv));
    samples_mv.extend(ecg(&[(Rhythm::Sinus, 10.0)]).iter().map(|mv| 0.5 * mv));
    let mut muscle = Disturber::new(RATE_HZ as u32, 1);
    muscle.set(Disturbance::Muscle, 0.1);
    samples_mv.iter_mut().for_each(|mv| *mv += muscle.next_mv());
    let trial = play(&samples_mv);
    let [pause] = trial.episodes[..] else { panic!("{:?}", trial.episodes) };
    assert!(pause.start_s < 31.0 && (270.0..272.0).contains(&pause.end_s), "{pause:?}");
}

#[test]
fn slow_flutter_is_a_tachycardia_at_its_true_rate() {
    let flutter: Vec<f32> = (0..40 * RATE_HZ).map(|sample| hum_mv(sample, 2.0)).collect();
    let visit = play(&flutter).visit(Origin::Virtual).unwrap();
    let [episode] = visit.diary.ranked()[..] else { panic!("{:?}", visit.diary.episodes) };
    assert!(episode.kind == Trigger::Vt && episode.mean_bpm.abs_diff(120) <= 3, "{episode:?}");
    assert!(reason(&episode).starts_with("8 of 10 cycles were waves of flutter"));
}

#[test]
fn x7_af_is_found_from_onset_to_end_if_it_lasts_as_long_as_programmed() {
    let samples_mv = ecg(&[(Rhythm::Sinus, 90.0), (Rhythm::Af, 180.0), (Rhythm::Sinus, 90.0)]);
    for (af_s, expected) in [(Some(30), 1), (Some(120), 1), (Some(360), 0), (None, 0)] {
        let trial = play_with(Settings { af_s, ..Settings::default() }, &samples_mv);
        assert_eq!(kinds(&trial), vec![Trigger::Af; expected], "{af_s:?}");
        for af in &trial.episodes {
            assert!((af.start_s - 90.0).abs() < 12.0 && (af.end_s - 270.0).abs() < 12.0, "{af:?}");
        }
    }
}

#[test]
fn ectopy_is_neither_af_nor_brady() {
    for rhythm in [Rhythm::Pacs, Rhythm::Pvcs] {
        assert_eq!(kinds(&play(&ecg(&[(rhythm, 240.0)]))), [], "{rhythm}");
    }
    let trial = play(&ecg(&[(Rhythm::Bigeminy, 240.0)]));
    assert_eq!((kinds(&trial), rejections(&trial).af_ectopy), (vec![], 1));
}

#[test]
fn disturbances_show_in_the_status_and_the_markers_but_make_no_episode() {
    use {Disturbance::*, SignalQuality::*};
    for (disturbance, quality) in
        [(Muscle, Noise), (Motion, Noise), (Hum50, Good), (LostContact, ContactLost)]
    {
        let rig = Rig::new();
        rig.advance(30_000);
        rig.heart(|heart| heart.disturb(Some(disturbance)));
        rig.advance(300_000);
        assert_eq!(rig.read().status.signal, quality, "{disturbance:?}");
        rig.tap_magnet();
        rig.heart(|heart| heart.disturb(None));
        rig.finish_recording();
        assert_eq!(rig.read().status.signal, Good, "{disturbance:?}");

        let recordings = rig.download();
        assert_eq!(triggers(&recordings), [Trigger::Patient], "{disturbance:?}");
        let poor = recordings[0].poor_signal();
        let marked = poor.iter().find(|(span_s, _)| span_s.contains(&28.0) && span_s.end < 36.0);
        assert_eq!(marked.map_or(Good, |(_, quality)| *quality), quality, "{disturbance:?}");
    }
}
