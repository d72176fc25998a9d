//! From the electrodes to the rate, the quality and the beat light.

use latido_protocol::{
    handheld::{FrontEnd, Module, Notch, Settings},
    monitor::SignalQuality,
};
use latido_records::Channel;
use latido_signal::{detect::LAG_MS, generator::Rhythm};
use latido_simulator::Disturbance;

use super::*;

#[test]
fn any_rate_is_read_and_is_a_good_signal() {
    for bpm in [20, 30, 39, 60, 120, 201, 240, 300] {
        for amplitude_mv in [0.5, 1.5] {
            let handheld = handheld(steady(f32::from(bpm), amplitude_mv));
            handheld.advance(18_000);
            let signal = status(&handheld).signal;
            assert_eq!((signal.rate_bpm, signal.quality), (Some(bpm), SignalQuality::Good));
        }
    }
}

#[test]
fn a_millivolt_reads_as_a_millivolt_through_either_front_end() {
    let sine = |step| 0.5 * (std::f32::consts::TAU * 7.0 * step as f32 / 1000.0).sin();
    let sine: Vec<f32> = (0..20_000).map(sine).collect();
    for module in [Module::Standard, Module::Wide] {
        let handheld = handheld(Config::default());
        handheld.heart(|heart| heart.play(Channel::from_millivolts("I", 1000.0, &sine)));
        handheld.plug_in(Some(module));
        handheld.advance(10_000);
        let Watched { microvolts, status } = watch(&mut session(&handheld), 1);
        let size_uv = microvolts.iter().fold(f32::MIN, |a, &b| a.max(b))
            - microvolts.iter().fold(f32::MAX, |a, &b| a.min(b));
        assert_eq!(status.front_end, FrontEnd::Known(module));
        assert!((size_uv - 1000.0).abs() < 10.0, "{size_uv} µV through {module:?}");
    }
}

#[test]
fn a_tall_beat_is_said_to_clip_the_standard_front_end_but_not_the_wide_one() {
    for (module, is_clipping) in [(Module::Standard, true), (Module::Wide, false)] {
        let handheld = handheld(steady(60.0, 3.0));
        handheld.plug_in(Some(module));
        handheld.advance(15_000);
        let signal = status(&handheld).signal;
        assert_eq!((signal.is_clipping, signal.rate_bpm), (is_clipping, Some(60)));
    }
}

#[test]
fn nothing_is_read_without_contact_or_a_known_front_end_and_then_it_recovers() {
    let faults: [fn(&VirtualHandheld); 3] = [
        |handheld| handheld.heart(|heart| heart.disturb(Some(Disturbance::LostContact))),
        |handheld| handheld.plug_in(None),
        |handheld| handheld.misidentify_front_end(1500),
    ];
    for fault in faults {
        let handheld = showing(steady(80.0, 1.0));
        fault(&handheld);
        handheld.advance(1500);
        let Watched { microvolts, status: Status { signal, .. } } =
            watch(&mut session(&handheld), 2);
        assert_eq!((signal.quality, signal.rate_bpm), (SignalQuality::ContactLost, None));
        assert!(microvolts.len() == 1000 && microvolts.iter().all(|uv| uv.is_nan()));

        handheld.heart(|heart| heart.disturb(None));
        handheld.plug_in(Some(Module::Standard));
        handheld.advance(10_000);
        assert_eq!(status(&handheld).signal.rate_bpm, Some(80));
    }
}

#[test]
fn noise_with_no_heart_in_it_is_never_a_good_ecg() {
    for noise_mv in [0.01, 0.05, 0.2] {
        let handheld = handheld(Config { noise_mv, ..Config::typical(Rhythm::Asystole) });
        let mut longest_ms = 0;
        let mut valid_ms = 0;
        for _ in 0..300 {
            handheld.advance(100);
            let signal = status(&handheld).signal;
            let is_valid = signal.quality == SignalQuality::Good && signal.rate_bpm.is_some();
            valid_ms = if is_valid { valid_ms + 100 } else { 0 };
            longest_ms = longest_ms.max(valid_ms);
        }
        assert!(longest_ms < 1000, "{longest_ms} ms at {noise_mv} mV");
    }
}

#[test]
fn the_light_flashes_once_a_beat_through_hum_that_the_notch_is_set_for() {
    let flashes = |notch| {
        let handheld = handheld(steady(60.0, 0.5));
        at_once(session(&handheld).configure(Settings { notch, ..Settings::default() })).unwrap();
        handheld.heart(|heart| heart.disturb(Some(Disturbance::Hum60)));
        handheld.advance(15_000);
        let lit: Vec<bool> =
            (0..2000).map(|_| (handheld.advance(10), handheld.lights().beat).1).collect();
        lit.array_windows().filter(|[before, after]| !before && *after).count()
    };
    assert_eq!(flashes(Notch::Hz60), 20);
    assert_ne!(flashes(Notch::Hz50), 20);
}

/// The mean over the cycles that the handheld would use, of the labelled beats up to `until_s`.
fn labelled_bpm(beats_s: &[f64], until_s: f64) -> f64 {
    let before = &beats_s[..beats_s.partition_point(|&t_s| t_s <= until_s)];
    let span_s = |cycles: usize| before[before.len() - 1] - before[before.len() - 1 - cycles];
    let cycles = (2..12).find(|&cycles| span_s(cycles) >= 6.0).unwrap_or(12);
    60.0 * cycles as f64 / span_s(cycles)
}

#[test]
#[ignore = "needs public data: mitdb"]
fn the_rate_of_real_hearts_agrees_with_their_labels() {
    let folder = latido_records::public_data::find("mitdb").unwrap();
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let (mut records, mut readings, mut agreeing) = (0, 0, 0);
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "hea")) {
        let labels = latido_records::read_annotations_path(&path, "atr").unwrap();
        let beats_s: Vec<f64> = labels.iter().filter(|it| it.is_beat()).map(|it| it.t_s).collect();
        let lead = latido_records::open_path(&path).unwrap().first_ecg().unwrap().clone();
        let handheld = VirtualHandheld::switch_on(Card::new(3), Heart::only(lead));
        handheld.advance(20_000);
        records += 1;
        for _ in 0..20 {
            handheld.advance(5000);
            let expected = labelled_bpm(&beats_s, (handheld.uptime_ms() - LAG_MS) as f64 / 1e3);
            let read = status(&handheld).signal.rate_bpm;
            readings += 1;
            agreeing += u32::from(read.is_some_and(|bpm| (f64::from(bpm) - expected).abs() <= 5.0));
        }
    }
    println!("{agreeing} of {readings} readings within 5 bpm, in {records} records");
    assert!(readings > 0 && agreeing * 100 >= readings * 95);
}
