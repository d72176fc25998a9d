use latido_oximetry::{Analysis, AverageBeat, Calibration, Direction, Profile, Source, Tone};

use crate::drawn::{analyse, bell, light, pulse, sine};

fn assert_near(found: Option<f32>, truth: f32, tolerance: f32) {
    assert!(
        found.is_some_and(|found| (found - truth).abs() <= tolerance),
        "{found:?}, not {truth}"
    );
}

fn profile(size: f64, reflection: f64) -> Profile {
    let blood = |t_s| size * pulse(t_s, 60.0, reflection);
    Profile::of(&analyse(&light(400.0, 40.0, 97.0, blood, |_| 0.0)).beats)
}

#[test]
fn the_landmarks_of_two_bells_lie_where_arithmetic_puts_them() {
    let found = profile(0.02, 0.4);
    assert_near(found.amplitude, 2.0, 0.05);
    // A bell's steepest tangent meets zero two widths before its centre.
    assert_near(found.rise_ms, 130.0, 10.0);
    assert_near(found.width_ms, 2.355 * 65.0, 8.0);
    assert_near(found.notch_percent, 20.0, 2.0);
    assert_near(found.reflection_percent, 40.0, 1.5);
    assert_near(found.breathing_percent, 0.0, 0.5);
    assert_eq!(found.arrival_ms, None);
}

#[test]
fn landmarks_keep_their_place_in_a_slowly_sampled_recording() {
    let analysis = analyse(&light(50.0, 20.0, 97.0, |t_s| 0.02 * pulse(t_s, 60.0, 0.4), |_| 0.0));
    let feet = analysis.beats.iter().filter_map(|beat| beat.foot());
    let peaks_s: Vec<_> =
        feet.map(|(foot_s, shape)| foot_s + f64::from(shape.rise_ms) / 1000.0).collect();
    assert!(peaks_s.len() > 15 && peaks_s.iter().all(|t_s| (t_s.fract() - 0.2).abs() < 0.001));
}

#[test]
fn a_wave_with_no_diastolic_part_has_no_notch_and_a_shoulder_counts_as_one() {
    assert_eq!(profile(0.02, 0.0).notch_percent, None);
    let blood =
        |t_s: f64| 0.02 * (bell(t_s.fract(), 0.2, 0.065) + 0.4 * bell(t_s.fract(), 0.37, 0.11));
    let shoulder = Profile::of(&analyse(&light(400.0, 20.0, 97.0, blood, |_| 0.0)).beats);
    assert_near(shoulder.reflection_percent, 35.0, 5.0);
    assert!(shoulder.notch_percent > shoulder.reflection_percent);
}

#[test]
fn a_ripple_on_the_tail_is_not_the_diastolic_wave() {
    let reflection = |ripple: f64| {
        let beat = |t_s: f64| {
            bell(t_s, 0.2, 0.065) + 0.4 * bell(t_s, 0.37, 0.11) + ripple * bell(t_s, 0.72, 0.04)
        };
        let channels = light(400.0, 20.0, 97.0, |t_s| 0.02 * beat(t_s.fract()), |_| 0.0);
        Profile::of(&analyse(&channels).beats).reflection_percent
    };
    assert_near(reflection(0.015), reflection(0.0).unwrap(), 1.0);
}

#[test]
fn the_averaged_beat_finds_the_shape_under_noise_and_wander() {
    let extra = |t_s| 0.0006 * sine(t_s, 7.37) + 0.005 * sine(t_s, 0.21);
    let channels = light(100.0, 120.0, 97.0, |t_s| 0.02 * pulse(t_s, 60.0, 0.4), extra);
    let source = Source::find(&channels).unwrap();
    let analysis = Analysis::of(&source, Calibration::default());
    let average = AverageBeat::of(&source, &analysis.beats).unwrap();
    assert!(average.count > 110);
    assert_near(Some(average.shape.amplitude), 2.0, 0.06);
    assert_near(average.shape.diastolic.map(|top| top.at_ms), 430.0, 15.0);
    assert_near(average.shape.diastolic.map(|top| top.height_percent), 40.0, 2.0);
    assert_eq!(AverageBeat::of(&source, &analysis.beats[..2]), None);
}

#[test]
fn breathing_and_arrival_are_measured() {
    let blood = |t_s: f64| 0.02 * (1.0 + 0.1 * sine(t_s.floor(), 0.25)) * pulse(t_s, 60.0, 0.4);
    let mut analysis = analyse(&light(400.0, 60.0, 97.0, blood, |_| 0.0));
    analysis.time_arrivals(&(1..60).map(|n| f64::from(n) - 0.15).collect::<Vec<_>>());
    let found = Profile::of(&analysis.beats);
    assert_near(found.breathing_percent, 20.0, 1.0);
    assert_near(found.arrival_ms, 220.0, 10.0);
    assert!(Profile::trend(&analysis.beats, 20.0).iter().map(|step| step.beats > 17).eq([true; 3]));
}

#[test]
fn tone_is_a_change_from_the_baseline() {
    let (baseline, tight) = (profile(0.03, 0.35), profile(0.015, 0.6));
    let tone = Tone::between(&baseline, &tight, true);
    assert_near(tone.amplitude_percent, -50.0, 1.0);
    assert_eq!(tone.direction(), Some(Direction::Constricted));
    assert_eq!(Tone::between(&tight, &baseline, true).direction(), Some(Direction::Dilated));
    let rescaled = Tone::between(&baseline, &profile(0.01, 0.35), false);
    assert_eq!(rescaled.direction(), Some(Direction::Unchanged));
    assert_eq!(Tone::between(&baseline, &Profile::default(), true).direction(), None);
}
