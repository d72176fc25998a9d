use super::{Rhythm::*, *};

fn clean(rhythm: Rhythm, rate_bpm: f32) -> Config {
    Config { rate_bpm, noise_mv: 0.0, ..Config::typical(rhythm) }
}

fn play(heart: &mut Generator, seconds: u32) -> Vec<Sample> {
    (0..seconds * heart.rate_hz()).map(|_| heart.next_sample()).collect()
}

/// At 1,000 Hz, so that a sample is a millisecond.
fn record(config: Config, seconds: u32) -> Vec<Sample> {
    play(&mut Generator::new(config, 1000, 1), seconds)
}

fn beats(samples: &[Sample]) -> Vec<usize> {
    (0..samples.len()).filter(|&i| samples[i].beat.is_some()).collect()
}

fn peak_to_peak_mv(samples: &[Sample]) -> f32 {
    let lead_ii = samples.iter().map(|sample| sample.mv(Lead::II));
    lead_ii.clone().fold(f32::MIN, f32::max) - lead_ii.fold(f32::MAX, f32::min)
}

#[test]
fn rate_and_amplitude_are_as_set() {
    for rhythm in [Sinus, Pediatric, Nodal, Svt, Vt, Paced] {
        for rate_bpm in (20..=300).step_by(20).map(|bpm| bpm as f32) {
            let amplitude_mv = rate_bpm / 100.0;
            let samples = record(Config { amplitude_mv, ..clean(rhythm, rate_bpm) }, 60);
            let at = beats(&samples);
            let bpm = 60e3 * (at.len() - 1) as f32 / (at[at.len() - 1] - at[0]) as f32;
            assert!((bpm - rate_bpm).abs() < 0.1, "{rhythm} at {rate_bpm}: {bpm} bpm");
            let ratio = peak_to_peak_mv(&samples) / amplitude_mv;
            assert!((ratio - 1.0).abs() < 0.02, "{rhythm} at {rate_bpm}: {ratio} of the height");
        }
    }
}

#[test]
fn the_qrs_keeps_its_width_while_the_qt_shortens() {
    let measure = |rate_bpm| {
        let samples = record(clean(Rhythm::Sinus, rate_bpm), 10);
        let peak = beats(&samples)[2];
        let mv = |i: &usize| samples[*i].mv(Lead::II);
        let r_width_ms = (peak - 50..peak + 50).filter(|i| mv(i) > mv(&peak) / 2.0).count();
        let t_peak = (peak + 60..peak + 330).max_by(|a, b| mv(a).total_cmp(&mv(b))).unwrap();
        (r_width_ms, t_peak - peak)
    };
    let (slow, fast) = (measure(50.0), measure(140.0));
    assert!(slow.0.abs_diff(fast.0) <= 1, "{slow:?} {fast:?}");
    assert!(slow.1 > fast.1 + 60, "{slow:?} {fast:?}");
}

#[test]
fn noise_has_the_set_rms_at_any_sampling_rate() {
    for rate_hz in [128, 1000] {
        let config = Config { noise_mv: 0.2, ..Config::typical(Rhythm::Asystole) };
        let samples = play(&mut Generator::new(config, rate_hz, 3), 120);
        let energy: f32 = samples.iter().map(|sample| sample.mv(Lead::II).powi(2)).sum();
        let rms_mv = (energy / samples.len() as f32).sqrt();
        assert!((rms_mv - 0.2).abs() < 0.01, "{rms_mv} mV at {rate_hz} Hz");
    }
}

#[test]
fn the_schedule_alone_gives_the_beats_of_the_samples() {
    for rhythm in Rhythm::ALL {
        let samples = record(Config::typical(rhythm), 60);
        let labelled: Vec<_> = beats(&samples).iter().map(|&i| (i, samples[i].beat)).collect();
        let scheduled: Vec<_> = Schedule::new(Config::typical(rhythm), 1)
            .scan(0, |at_us, cycle| {
                *at_us += cycle.interval_us as usize;
                Some((at_us.div_ceil(1000), cycle.beat))
            })
            .take_while(|&(at_ms, _)| at_ms < 60_000)
            .filter(|(_, beat)| beat.is_some())
            .collect();
        assert_eq!(labelled, scheduled, "{rhythm}");
        assert_eq!(labelled.is_empty(), matches!(rhythm, Vf | Asystole) || rhythm.is_calibration());
        assert!(samples.iter().all(|sample| sample.rhythm == rhythm));
    }
}

#[test]
fn each_rhythm_has_its_pattern() {
    let cycles = |rhythm| Schedule::new(clean(rhythm, 60.0), 5).take(4000).collect::<Vec<_>>();
    let count = |rhythm, kind| cycles(rhythm).iter().filter(|c| c.beat == Some(kind)).count();
    assert_eq!(count(Rhythm::Bigeminy, BeatKind::Ventricular), 2000);
    assert!((300..500).contains(&count(Rhythm::Pvcs, BeatKind::Ventricular)));
    assert!((300..500).contains(&count(Rhythm::Pacs, BeatKind::Supraventricular)));
    let pauses = cycles(Rhythm::Pauses).iter().filter(|c| c.interval_s() > 3.5).count();
    assert!((80..100).contains(&pauses), "{pauses}");
    for rhythm in [Rhythm::Af, Rhythm::Pvcs, Rhythm::Bigeminy] {
        let mean_s = cycles(rhythm).iter().map(Cycle::interval_s).sum::<f32>() / 4000.0;
        assert!((mean_s - 1.0).abs() < 0.01, "{rhythm}: {mean_s} s");
    }
}

#[test]
fn a_new_setting_rules_the_next_beat() {
    let mut heart = Generator::new(clean(Rhythm::Sinus, 20.0), 1000, 1);
    play(&mut heart, 4);
    heart.configure(clean(Rhythm::Vt, 200.0));
    assert_eq!(play(&mut heart, 1)[230].beat, Some(BeatKind::Ventricular));
}

#[test]
fn no_change_of_setting_makes_the_trace_step() {
    let mut heart = Generator::new(clean(Rhythm::Sinus, 72.0), 1000, 9);
    let mut random = random::Random::new(4, random::Stream::Noise);
    let mut last_mv = heart.next_mv();
    for _ in 0..2000 {
        // What follows has steps of its own.
        let rhythm = Rhythm::ALL[random.bits() as usize % Paced as usize];
        heart.configure(clean(rhythm, random.between(20.0, 300.0)));
        for _ in 0..random.bits() % 1500 {
            let mv = heart.next_mv();
            assert!((mv - last_mv).abs() < 0.13, "{last_mv} to {mv} in {:?}", heart.config());
            last_mv = mv;
        }
    }
}

#[test]
fn limb_leads_obey_einthoven_and_goldberger() {
    for sample in record(Config::typical(Rhythm::Pvcs), 6) {
        let mv = |lead| sample.mv(lead);
        assert!((mv(Lead::I) + mv(Lead::III) - mv(Lead::II)).abs() < 1e-5);
        assert!((mv(Lead::AVR) + mv(Lead::AVL) + mv(Lead::AVF)).abs() < 1e-5);
    }
}

#[test]
fn the_seed_decides_the_samples() {
    let run = |seed| play(&mut Generator::new(Config::typical(Rhythm::Af), 250, seed), 5);
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn bad_settings_are_refused_with_the_range_yet_still_play() {
    let config = Config { rate_bpm: f32::NAN, amplitude_mv: f32::INFINITY, ..Config::default() };
    assert_eq!(config.validate().unwrap_err().to_string(), "the rate must be from 20 to 300 bpm");
    assert!(record(config, 5).iter().all(|sample| sample.mv(Lead::II).is_finite()));
    assert!("jazz".parse::<Rhythm>().unwrap_err().to_string().contains("sinus, pediatric"));
    for rhythm in Rhythm::ALL {
        assert_eq!(rhythm.name().to_uppercase().parse(), Ok(rhythm));
        assert_eq!(Config::typical(rhythm).validate(), Ok(()));
    }
    assert!((1..).zip(Rhythm::ALL).all(|(number, rhythm)| rhythm.number() == number));
    let error = clean(Sine, 151.0 * 60.0).validate().unwrap_err();
    assert_eq!(error.to_string(), "the frequency must be from 0.05 to 150 Hz");
}

/// Where lead II has a peak of a P wave's height, apart from the QRS and T wave of any beat.
fn p_waves(samples: &[Sample]) -> Vec<usize> {
    let mv = |i: usize| samples[i].mv(Lead::II);
    let is_peak = |&i: &usize| mv(i) > 0.08 && mv(i) > mv(i - 1) && mv(i) >= mv(i + 1);
    let is_apart = |&i: &usize| !beats(samples).iter().any(|&r| i + 70 > r && i < r + 450);
    (1..samples.len() - 1).filter(is_peak).filter(is_apart).collect()
}

#[test]
fn av_block_delays_or_drops_beats_while_the_atria_keep_time() {
    let steady = |rhythm, bpm| record(Config { variability: 0.0, ..clean(rhythm, bpm) }, 9);
    // From each P wave's peak to the R's, beyond what a healthy node takes.
    let delays_ms = |rhythm| {
        let samples = steady(rhythm, 60.0);
        let p = p_waves(&samples);
        assert!(p.windows(2).all(|pair| pair[1].abs_diff(pair[0] + 1000) <= 1), "{rhythm}: {p:?}");
        let delay = |p: usize| beats(&samples).iter().find(|&&r| r > p).map(|r| r - p);
        core::array::from_fn::<_, 4, _>(|i| {
            delay(p[i]).filter(|&ms| ms < 600).map(|ms| (ms - 160) / 10)
        })
    };
    assert_eq!(delays_ms(Sinus), [Some(0); 4]);
    assert_eq!(delays_ms(FirstDegree), [Some(12); 4]);
    assert_eq!(delays_ms(Wenckebach), [Some(0), Some(10), Some(15), None]);
    assert_eq!(delays_ms(Mobitz2), [Some(0), Some(0), Some(0), None]);

    let samples = steady(CompleteBlock, 30.0);
    let p = p_waves(&samples);
    assert!(p.len() > beats(&samples).len() + 2);
    assert!(p.iter().all(|at| (at - p[0] + 5) % 873 < 10), "{p:?}");
}

#[test]
fn flutter_stays_locked_to_its_beats() {
    let samples = record(clean(Flutter, 75.0), 600);
    let at = beats(&samples);
    let before = |r: usize| samples[r - 400..r - 60].iter().map(|sample| sample.mv(Lead::II));
    let (first, last) = (at[2], at[at.len() - 1]);
    assert!(before(first).zip(before(last)).all(|(a, b)| (a - b).abs() < 0.01));
    // The sawtooth has a fundamental of about 0.09 mV in lead II, so it must span twice that.
    assert!(peak_to_peak_mv(&samples[last - 400..last - 60]) > 0.18);
}

#[test]
fn the_st_segment_moves_by_the_set_shift_and_is_mirrored() {
    for (st_mv, mirror) in [(0.3, Lead::AVL), (-0.2, Lead::AVR)] {
        let [level, shifted] = [0.0, st_mv].map(|st_mv| {
            let samples = record(Config { st_mv, ..clean(Sinus, 60.0) }, 4);
            samples[beats(&samples)[1] + 105]
        });
        let moved = |lead| shifted.mv(lead) - level.mv(lead);
        assert!((moved(Lead::II) - st_mv).abs() < 0.002, "{}", moved(Lead::II));
        assert!(moved(mirror) / st_mv < -0.3);
    }
}

#[test]
fn every_paced_beat_has_its_spike_at_any_sampling_rate() {
    for rate_hz in [128, 250, 360, 1000] {
        let samples = play(&mut Generator::new(clean(Paced, 71.0), rate_hz, 1), 20);
        for r in beats(&samples) {
            let before = &samples[r - rate_hz as usize / 10..r - rate_hz as usize / 16];
            assert!(peak_to_peak_mv(before) > 0.5, "{rate_hz} Hz, sample {r}");
        }
    }
}

#[test]
fn calibration_signals_have_their_height_frequency_and_width() {
    for (rhythm, hz, high_ms) in [(Sine, 10, 50), (Square, 2, 250), (Pulses, 1, 200)] {
        let samples = record(clean(rhythm, 60.0 * hz as f32), 100);
        assert!((peak_to_peak_mv(&samples) - 1.0).abs() < 1e-4, "{rhythm}");
        let is_high =
            |sample: &Sample| sample.mv(Lead::II) > -1e-3 + 0.5 * f32::from(rhythm == Pulses);
        let runs = samples.chunk_by(|a, b| is_high(a) == is_high(b)).filter(|run| is_high(&run[0]));
        let widths_ms: Vec<usize> = runs.map(<[_]>::len).collect();
        assert_eq!(widths_ms.len(), 100 * hz, "{rhythm}");
        let spare = usize::from(rhythm == Sine);
        assert!(widths_ms.iter().all(|&ms| ms == high_ms + spare), "{rhythm}: {widths_ms:?}");
    }
}

#[test]
fn each_artefact_has_its_size_and_its_band() {
    use Disturbance::*;
    // The RMS, and the frequency of a sine that would have the same RMS slope.
    let cases = [
        (Hum50, 0.70..0.72, 49.5..50.5),
        (Hum60, 0.70..0.72, 59.5..60.5),
        (Muscle, 0.35..0.42, 70.0..130.0),
        (Wander, 0.35..0.55, 0.15..0.3),
        (Motion, 0.34..0.48, 3.0..7.0),
    ];
    for (artefact, sizes_mv, band_hz) in cases {
        let mut disturber = Disturber::new(1000, 2);
        disturber.set(artefact, 1.0);
        let mv: Vec<f64> = (0..200_000).map(|_| disturber.next_mv().into()).collect();
        let rms_mv = (mv.iter().map(|mv| mv * mv).sum::<f64>() / 2e5).sqrt();
        let slope =
            (mv.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / 2e5).sqrt();
        let hz = (slope / rms_mv / 2.0).asin() * 1000.0 / core::f64::consts::PI;
        assert!(sizes_mv.contains(&rms_mv) && band_hz.contains(&hz), "{artefact:?}: {rms_mv} {hz}");
    }
}

#[test]
fn no_lead_of_any_waveform_looks_dead() {
    for rhythm in Rhythm::ALL.into_iter().filter(|&rhythm| rhythm != Asystole) {
        let samples = record(clean(rhythm, 70.0), 8);
        for lead in Lead::ALL {
            let reach_mv = samples.iter().map(|sample| sample.mv(lead).abs()).fold(0.0, f32::max);
            assert!(reach_mv > 0.09, "{rhythm} in {lead:?}: {reach_mv} mV");
        }
    }
}
