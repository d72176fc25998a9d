use latido_oximetry::{Analysis, Calibration, Error, Kind, Problem, Reading, Source};

use crate::drawn::{analyse, bell, channel, light, pulse, sine};

fn settled(analysis: &Analysis) -> &[Reading] {
    analysis.readings_in(&(13.0..f64::MAX))
}

fn has_no_number(reading: &Reading) -> bool {
    reading.spo2_percent.or(reading.pulse_bpm).or(reading.perfusion_percent).is_err()
}

fn blood(t_s: f64) -> f64 {
    0.02 * pulse(t_s, 72.0, 0.4)
}

#[test]
fn every_rate_and_saturation_is_read_through_hum_and_breathing() {
    for rate_hz in [50.0, 100.0, 125.0, 400.0, 2000.0] {
        for (bpm, spo2) in [(30.0, 70.0), (41.0, 100.0), (72.0, 97.0), (150.0, 85.0), (245.0, 78.0)]
        {
            for reflection in [0.0, 0.35, 0.6] {
                let hum_hz = if rate_hz > 100.0 { 50.0 } else { 0.0 };
                let extra = |t_s| 0.002 * sine(t_s, hum_hz) + 0.004 * sine(t_s, 0.23);
                let blood = |t_s| 0.02 * pulse(t_s, bpm, reflection);
                let analysis = analyse(&light(rate_hz, 30.0, spo2, blood, extra));
                let case = format!("{rate_hz} Hz, {bpm} bpm, {spo2} %, {reflection}");
                assert!((analysis.beats.len() as f64 - bpm / 2.0).abs() <= 1.5, "{case}");
                for reading in settled(&analysis) {
                    let found = reading.spo2_percent.ok().zip(reading.pulse_bpm.ok());
                    let (found_spo2, found_bpm) =
                        found.unwrap_or_else(|| panic!("{case}: {reading:?}"));
                    assert!(
                        (f64::from(found_spo2.value) - spo2).abs() < 1.0,
                        "{case}: {reading:?}"
                    );
                    assert!(
                        (f64::from(found_bpm.value) / bpm - 1.0).abs() < 0.005,
                        "{case}: {reading:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn beats_are_systolic_peaks_whichever_way_up_the_wave_is() {
    for (label, sign) in [("PLETH", 1.0), ("PPG", -1.0), ("IR", -1.0), ("IR", 1.0)] {
        let wave = channel(label, 125.0, 20.0, |t_s| 1e5 + sign * 2e3 * pulse(t_s, 60.0, 0.4));
        let analysis = analyse(&[wave]);
        assert!(analysis.beats.len() >= 19);
        assert!(analysis.beats.iter().all(|beat| (beat.t_s.fract() - 0.2).abs() < 0.005));
        assert!(settled(&analysis).iter().all(|r| r.spo2_percent == Err(Problem::OneChannel)));
        assert!(settled(&analysis).iter().all(|r| r.perfusion_percent.is_ok() == (label == "IR")));
    }
}

#[test]
fn readings_come_every_2_25_s_with_the_probes_calibration_and_the_perfusion() {
    let source = Source::find(&light(400.0, 30.0, 85.3, blood, |_| 0.0)).unwrap();
    let analysis = Analysis::of(&source, Calibration::new(104.0, 17.0).unwrap());
    assert!(analysis.readings.iter().zip(1..).all(|(r, n)| r.t_s == 2.25 * f64::from(n)));
    let last = analysis.readings[12];
    assert!((last.spo2_percent.unwrap().value - 87.0).abs() < 0.05);
    assert!((last.perfusion_percent.unwrap().value - 2.0).abs() < 0.06);
}

#[test]
fn an_irregular_pulse_is_still_a_pulse() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut beats = vec![(0.5, 1.0)];
    while let Some(&(last_s, _)) = beats.last().filter(|beat| beat.0 < 119.0) {
        let cycle_s = 0.4 + 0.6 * random.f64();
        beats.push((last_s + cycle_s, 0.3 + 0.7 * cycle_s));
    }
    let beat = |t_s, at_s: f64| bell(t_s, at_s, 0.06) + 0.4 * bell(t_s, at_s + 0.22, 0.11);
    let blood = |t_s| beats.iter().map(|&(at_s, size)| 0.02 * size * beat(t_s, at_s)).sum();
    let analysis = analyse(&light(100.0, 120.0, 93.0, blood, |_| 0.0));
    assert!(analysis.beats.len() * 100 >= beats.len() * 95, "{}", analysis.beats.len());
    let is_real = |t_s: f64| beats.iter().any(|(at_s, _)| (t_s - at_s).abs() < 0.03);
    assert!(analysis.beats.iter().all(|beat| is_real(beat.t_s)));
    let right = |r: &&Reading| r.spo2_percent.is_ok_and(|spo2| (spo2.value - 93.0).abs() < 1.0);
    assert!(settled(&analysis).iter().filter(right).count() * 10 >= settled(&analysis).len() * 9);
}

fn assert_reads(analysis: &Analysis, bpm: f32, tolerance: f32) {
    let is_right = |r: &Reading| r.pulse_bpm.is_ok_and(|it| (it.value - bpm).abs() <= tolerance);
    assert!(settled(analysis).iter().all(is_right), "{bpm} bpm: {:?}", settled(analysis));
}

#[test]
fn a_deep_notch_and_a_steep_dicrotic_wave_are_one_pulse() {
    for bpm in [60.0, 90.0, 110.0] {
        let blood = |t_s: f64| {
            let age_s = t_s % (60.0 / bpm);
            let late = 0.55 * bell(age_s, 0.42, 0.045) - 0.25 * bell(age_s, 0.3, 0.04);
            0.02 * (bell(age_s, 0.15, 0.05) + late)
        };
        let breathing = |t_s| 0.002 * sine(t_s, 0.23);
        assert_reads(&analyse(&light(100.0, 30.0, 97.0, blood, breathing)), bpm as f32, 1.0);
    }
}

#[test]
fn the_weak_beats_of_bigeminy_count() {
    for (early_s, pair_s, size) in [(0.5, 1.6, 0.35), (0.6, 1.8, 0.5), (0.45, 1.3, 0.4)] {
        let beat = |age_s: f64| bell(age_s, 0.15, 0.05) + 0.35 * bell(age_s, 0.36, 0.1);
        let blood = |t_s: f64| 0.02 * (beat(t_s % pair_s) + size * beat(t_s % pair_s - early_s));
        let analysis = analyse(&light(100.0, 40.0, 97.0, blood, |t_s| 0.002 * sine(t_s, 0.23)));
        assert_reads(&analysis, (120.0 / pair_s) as f32, 4.0);
    }
}

#[test]
fn a_pulse_too_weak_for_an_spo2_still_has_a_rate() {
    let analysis = analyse(&light(100.0, 30.0, 97.0, |t_s| blood(t_s) / 35.0, |_| 0.0));
    assert_reads(&analysis, 72.0, 1.0);
    assert!(settled(&analysis).iter().all(|r| r.spo2_percent == Err(Problem::LowPerfusion)));
}

#[test]
fn flat_weak_clipped_and_missing_signals_say_why_there_is_no_number() {
    let clipped = |mut channels: Vec<latido_records::Channel>| {
        channels[1].samples =
            channels[1].samples.iter().map(|v| v.map(|v| v.min(896_000))).collect();
        channels
    };
    for (channels, problem) in [
        (light(400.0, 30.0, 97.0, |_| 0.0, |_| 0.0), Problem::NoPulse),
        (light(400.0, 30.0, 97.0, |_| 0.0, |_| -1.0), Problem::NoLight),
        (light(400.0, 30.0, 97.0, |t_s| blood(t_s) / 70.0, |_| 0.0), Problem::LowPerfusion),
        (light(400.0, 30.0, 97.0, blood, |_| f64::NAN), Problem::Gap),
        (clipped(light(400.0, 30.0, 97.0, blood, |_| 0.0)), Problem::Clipped),
        (clipped(light(100.0, 30.0, 97.0, blood, |_| 0.0)), Problem::Clipped),
    ] {
        let analysis = analyse(&channels);
        assert!(
            analysis.readings.iter().all(|r| r.spo2_percent.or(r.pulse_bpm).is_err()),
            "{problem:?}"
        );
        assert!(settled(&analysis).iter().all(|r| r.spo2_percent == Err(problem)), "{problem:?}");
    }
}

#[test]
fn clipping_is_found_at_any_rate_on_either_side_and_coarse_samples_are_not_taken_for_it() {
    for rate_hz in [100.0, 125.0, 400.0] {
        for bpm in [40.0, 60.0, 75.0, 120.0] {
            let wave = |size: f64, low: f64, high: f64| {
                let at = |t_s| {
                    size * (sine(t_s, bpm / 60.0) + 0.3 * sine(t_s, bpm / 30.0)).clamp(low, high)
                };
                analyse(&[channel("pleth", rate_hz, 20.0, at)])
            };
            for (low, high) in [(-2.0, 0.8), (-0.8, 2.0), (-0.5, 0.5), (-0.2, 0.2)] {
                let is_clipped = |reading: &Reading| reading.pulse_bpm == Err(Problem::Clipped);
                assert!(
                    settled(&wave(1e4, low, high)).iter().all(is_clipped),
                    "{rate_hz} {bpm} {low}"
                );
            }
            for size in [20.0, 100.0, 500.0] {
                let coarse = wave(size, -2.0, 2.0);
                assert!(
                    settled(&coarse).iter().all(|r| r.pulse_bpm.is_ok()),
                    "{rate_hz} {bpm} {size}"
                );
            }
        }
    }
}

#[test]
fn numbers_stop_with_the_signal_and_come_back_after_it() {
    let is_out = |t_s: f64| (20.0..35.0).contains(&t_s);
    let gapped = light(400.0, 60.0, 97.0, blood, |t_s| if is_out(t_s) { f64::NAN } else { 0.0 });
    let stopped = light(
        400.0,
        60.0,
        97.0,
        |t| if is_out(t) { 0.0 } else { blood(t) },
        |t| 1e-5 * sine(t * t, 1.0),
    );
    for analysis in [analyse(&gapped), analyse(&stopped)] {
        assert!(analysis.beats_in(&(20.0..35.0)).is_empty());
        assert!(analysis.beats.len() >= 52);
        assert!(analysis.readings_in(&(22.4..36.0)).iter().all(has_no_number));
        let mut rates = analysis.readings.iter().flat_map(|reading| reading.pulse_bpm);
        assert!(rates.all(|bpm| (bpm.value - 72.0).abs() < 0.4));
        assert!(analysis.readings_in(&(47.0..60.0)).iter().all(|r| r.spo2_percent.is_ok()));
    }
}

#[test]
fn the_first_rate_after_a_pause_is_right_wherever_in_a_beat_the_pulse_returns() {
    for back_s in (0..40).map(|step| 20.0 + 0.1 * f64::from(step)) {
        let blood = |t_s| if t_s < back_s { 0.0 } else { blood(t_s) };
        let analysis = analyse(&light(100.0, 36.0, 97.0, blood, |t_s| 1e-5 * sine(t_s * t_s, 1.0)));
        let rates: Vec<_> =
            analysis.readings.iter().flat_map(|reading| reading.pulse_bpm).collect();
        assert!(
            !rates.is_empty() && rates.iter().all(|bpm| (bpm.value - 72.0).abs() < 1.5),
            "{back_s}: {rates:?}"
        );
    }
}

#[test]
fn noise_of_any_colour_gives_no_number() {
    for rate_hz in [25.0, 100.0, 400.0] {
        for memory_s in [0.001, 0.03, 0.2, 10.0] {
            for poles in [1, 2] {
                let mut random = fastrand::Rng::with_seed(7);
                let keep =
                    (-1.0 / (rate_hz * f64::min(memory_s, 10.0 / 30f64.powi(poles - 1)))).exp();
                let mut state = [0.0; 2];
                let noise = channel("IR", rate_hz, 600.0, |_| {
                    state[0] = keep * state[0] + (1.0 - keep * keep).sqrt() * (random.f64() - 0.5);
                    state[1] = keep * state[1] + (1.0 - keep) * state[0];
                    1e6 + 3e4 * state[poles as usize - 1]
                });
                let analysis = analyse(&[noise]);
                let case = format!("{rate_hz} Hz, {poles} poles of {memory_s} s");
                assert!(analysis.readings.iter().all(has_no_number), "{case}");
                assert!(analysis.beats.len() < 10, "{case}: {} beats", analysis.beats.len());
            }
        }
    }
}

#[test]
fn motion_does_not_pass_for_a_desaturation() {
    let shake = |t_s: f64| {
        [0.7, 1.63, 2.41, 3.3]
            .iter()
            .map(|&hz| sine(t_s + 0.3 * sine(t_s, hz / 7.0), hz))
            .sum::<f64>()
    };
    for size in [0.002, 0.005, 0.01, 0.03, 0.1] {
        let extra = |t_s| if (30.0..90.0).contains(&t_s) { size * shake(t_s) } else { 0.0 };
        let analysis = analyse(&light(100.0, 120.0, 97.0, blood, extra));
        let mut shown = analysis.readings.iter().flat_map(|reading| reading.spo2_percent);
        assert!(shown.all(|spo2| spo2.value > 94.0), "{size}");
        let shaken = analysis.readings_in(&(40.0..90.0));
        assert!(
            size < 0.005 || shaken.iter().all(|r| r.spo2_percent == Err(Problem::Motion)),
            "{size}"
        );
    }
}

#[test]
fn a_dead_red_channel_leaves_the_pulse_and_takes_the_spo2() {
    let mut channels = light(100.0, 30.0, 97.0, blood, |_| 0.0);
    channels[0] = channel("Red", 100.0, 30.0, |_| 5e5);
    for reading in settled(&analyse(&channels)) {
        assert_eq!(
            (reading.spo2_percent, reading.pulse_bpm.is_ok()),
            (Err(Problem::Mismatch), true)
        );
    }
}

#[test]
fn channels_are_known_by_their_labels() {
    let find = |labels: &[&str], rate_hz| {
        let channels: Vec<_> = labels.iter().map(|l| channel(l, rate_hz, 9.0, |_| 9.0)).collect();
        let source = Source::find(&channels)?;
        let used: Vec<_> = source.channels().iter().map(|channel| &*channel.label).collect();
        Ok((source.kind(), used.join("+")))
    };
    let pair = find(&["SPO2_PCT", "PLETH", "red ambient", "Infra-red", "RED_ADC"], 100.0);
    assert_eq!(pair, Ok((Kind::RedAndInfrared, "RED_ADC+Infra-red".into())));
    assert_eq!(find(&["II", "SpO2", "PLETH,"], 125.0), Ok((Kind::Pleth, "PLETH,".into())));
    assert_eq!(find(&["Pulse", "SpO₂"], 1.0), Ok((Kind::Numbers, "SpO₂+Pulse".into())));
    assert_eq!(find(&["II", "RESP"], 125.0), Err(Error::NoPulse));
    assert_eq!(find(&["ppg1"], 10.0), Err(Error::Rate(10.0, 20.0)));
    let rare = channel("SpO2", 1e-5, 1e9, |_| 97.0);
    assert_eq!(Source::find(&[rare]), Err(Error::Rate(1e-5, 0.1)));
}

#[test]
fn no_samples_make_it_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let rate_hz = [20.0, 33.3, 149.0, 1000.0, 1001.0][random.usize(..5)];
        let (seconds, odds) = (0.1 + 15.0 * random.f64().powi(2), 2 << random.u32(..11));
        let mut wave = |label| {
            let mut held = None;
            channel(label, rate_hz, seconds, |t_s| {
                if random.u32(..odds) == 0 {
                    held = [None, None, Some(f64::NAN), Some(0.0), Some(2e9), Some(-2e9)]
                        [random.usize(..6)];
                }
                held.unwrap_or(1e5 * (1.0 - blood(t_s)))
            })
        };
        let source = Source::find(&[wave("red"), wave("ir")]).unwrap();
        let analysis = Analysis::of(&source, Calibration::default());
        latido_oximetry::AverageBeat::of(&source, &analysis.beats);
        assert!(analysis.beats.is_sorted_by(|a, b| a.t_s < b.t_s));
    }
}
