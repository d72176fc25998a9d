//! Sensing through the modelled front end and the gain control.

use latido_signal::detect::{Config, Detector, Event, LAG_MS};
use latido_signal::gain::GainControl;
use latido_signal::history::History;
use latido_signal::sample::{PERIOD_MS, Sample};
use latido_simulator::front_end::FrontEnd;

/// The times of the beats sensed in 40 s, after the first 3.
fn sense(config: Config, input_mv: impl Fn(u64) -> f32) -> Vec<u64> {
    let (mut front_end, mut gain) = (FrontEnd::new(), GainControl::new());
    let (mut history, mut detector) = (History::new(), Detector::new(config));
    let mut beats = Vec::new();
    for now_ms in 0..40_000 + LAG_MS {
        front_end.push(input_mv(now_ms));
        if now_ms % PERIOD_MS == 0 {
            let sample = Sample::new(front_end.adc_code(), gain.level());
            gain.push(now_ms, sample, false);
            front_end.set_gain(gain.level());
            history.push(sample);
            detector.push(now_ms, &history, &mut |event| match event {
                Event::Beat(beat) if beat.at_ms > 3000 => beats.push(beat.at_ms),
                _ => {}
            });
        }
    }
    beats
}

/// One beat a second, with its R peak at 500 ms and a T wave of the given relative height.
fn ecg(now_ms: u64, t_wave: f32) -> f32 {
    let wave = |centre_ms: f32, width_ms: f32| {
        (-0.5 * (((now_ms % 1000) as f32 - centre_ms) / width_ms).powi(2)).exp()
    };
    0.15 * wave(340.0, 22.0) + wave(500.0, 10.0) + t_wave * wave(780.0, 45.0)
}

fn senses_every_beat(beats: &[u64]) -> bool {
    beats.len() == 37 && beats.iter().all(|at_ms| (at_ms % 1000).abs_diff(500) <= 16)
}

#[test]
fn m1_x8_either_polarity_is_sensed_from_150_uv_to_30_mv() {
    for peak_mv in [0.15, -0.15, 0.5, -2.0, 30.0, -30.0] {
        let beats = sense(Config::default(), |now_ms| peak_mv * ecg(now_ms, 0.3));
        assert!(senses_every_beat(&beats), "{peak_mv} mV: {beats:?}");
    }
}

#[test]
fn a_t_wave_as_tall_as_its_beat_is_not_sensed() {
    let beats = sense(Config::default(), |now_ms| ecg(now_ms, 1.0));
    assert!(senses_every_beat(&beats), "{beats:?}");
}

#[test]
fn m10_a_fixed_sensitivity_ignores_smaller_peaks() {
    let config = Config { sensitivity_uv: Some(1500), ..Config::default() };
    assert_eq!(sense(config, |now_ms| 1.2 * ecg(now_ms, 0.3)), [0u64; 0]);
    assert!(senses_every_beat(&sense(config, |now_ms| 2.0 * ecg(now_ms, 0.3))));
}

#[test]
fn a_flat_line_gives_no_beats() {
    assert_eq!(sense(Config::default(), |_| 1.0), [0u64; 0]);
}
