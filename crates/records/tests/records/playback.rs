//! Resampling keeps a signal's shape and timing.

use std::f64::consts::TAU;

use latido_records::{Channel, Playback};

fn sine(tone_hz: f64, rate_hz: f64) -> Vec<f32> {
    (0..20 * rate_hz as usize).map(|i| (TAU * tone_hz * i as f64 / rate_hz).sin() as f32).collect()
}

fn play(millivolts: &[f32], rate_hz: f64, out_rate_hz: f64) -> Vec<f32> {
    Playback::new(Channel::from_millivolts("II", rate_hz, millivolts), out_rate_hz).collect()
}

/// The largest difference, away from the ends.
fn worst_error(played: &[f32], expected: &[f32]) -> f32 {
    assert_eq!(played.len(), expected.len());
    let inner = 100..played.len() - 100;
    inner.map(|i| (played[i] - expected[i]).abs()).fold(0.0, f32::max)
}

#[test]
fn a_tone_keeps_its_amplitude_and_phase() {
    for (from, to) in
        [(128.0, 1000.0), (360.0, 1000.0), (250.0, 250.0), (2000.0, 250.0), (360.0, 200.0)]
    {
        let error = worst_error(&play(&sine(35.0, from), from, to), &sine(35.0, to));
        assert!(error < 0.004, "{from} to {to} Hz is off by {error} mV");
    }
}

#[test]
fn a_tone_above_the_new_band_does_not_alias() {
    let played = play(&sine(230.0, 1000.0), 1000.0, 250.0);
    assert!(worst_error(&played, &[0.0; 5000]) < 0.002);
}

#[test]
fn a_gap_is_held_and_ends_without_a_step() {
    let source = [[f32::NAN; 1000], [1.0; 1000], [f32::NAN; 1000], [-2.0; 1000], [f32::NAN; 1000]];
    let played = play(source.as_flattened(), 250.0, 1000.0);
    assert!(played[..10_900].iter().all(|mv| (mv - 1.0).abs() < 1e-3));
    assert!(played[12_000..].iter().all(|mv| (mv + 2.0).abs() < 1e-3));
    assert!(played.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.005));
}

#[test]
fn it_tells_where_samples_were_missing() {
    let mut playback =
        Playback::new(Channel::from_millivolts("II", 1.0, &[1.0, f32::NAN, 1.0]), 2.0);
    let gaps: Vec<_> = std::iter::from_fn(|| Some(playback.in_gap()).zip(playback.next()))
        .map(|(gap, _)| gap)
        .collect();
    assert_eq!(gaps, [false, false, true, true, false, false]);
}

#[test]
fn impossible_rates_play_nothing() {
    for rate_hz in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(play(&[1.0; 8], rate_hz, 250.0), []);
        assert_eq!(play(&[1.0; 8], 250.0, rate_hz), []);
    }
}
