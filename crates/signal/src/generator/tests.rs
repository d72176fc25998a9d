use super::*;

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
    for rhythm in [Rhythm::Sinus, Rhythm::Vt] {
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
        assert_eq!(labelled.is_empty(), matches!(rhythm, Rhythm::Vf | Rhythm::Asystole));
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
        let rhythm = Rhythm::ALL[random.bits() as usize % Rhythm::ALL.len()];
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
    assert!("flutter".parse::<Rhythm>().unwrap_err().to_string().contains("sinus, vt, vf"));
    for rhythm in Rhythm::ALL {
        assert_eq!(rhythm.name().to_uppercase().parse(), Ok(rhythm));
        assert_eq!(Config::typical(rhythm).validate(), Ok(()));
    }
}
