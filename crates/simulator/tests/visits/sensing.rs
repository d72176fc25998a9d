//! From the electrodes to episodes.

use latido_protocol::monitor::{SensingMode, Settings, Trigger};
use latido_signal::{detect::Event, generator::Config};
use latido_simulator::{FIRMWARE_STATE_BYTES, VirtualFlash, at_once};

use crate::rig::Rig;

const MODES: [SensingMode; 2] = [SensingMode::Continuous, SensingMode::Comparator];

fn beats_in_a_minute(rig: &Rig) -> usize {
    rig.take_events();
    rig.advance(60_000);
    rig.take_events().iter().filter(|event| matches!(event, Event::Beat(_))).count()
}

fn rig_with(amplitude_mv: f32, settings: Settings) -> Rig {
    let rig = Rig::on(
        VirtualFlash::default(),
        Config { rate_bpm: 60.0, amplitude_mv, ..Config::default() },
    );
    rig.set(settings);
    rig.advance(10_000);
    rig
}

#[test]
fn m1_m9_both_modes_sense_small_and_large_beats_at_the_right_gain() {
    for sensing in MODES {
        for amplitude_mv in [0.8, 2.0, 10.0, 40.0] {
            let rig = rig_with(amplitude_mv, Settings { sensing, ..Settings::default() });
            let beats = beats_in_a_minute(&rig);
            assert!(beats.abs_diff(60) <= 2, "{beats} beats of {amplitude_mv} mV, {sensing:?}");

            rig.record_by_magnet();
            let recording = rig.download().remove(0);
            let peak_volts = recording.samples_mv.iter().fold(0f32, |peak, mv| peak.max(mv.abs()))
                * recording.gain
                / 1e3;
            assert!(
                (0.55..0.9).contains(&peak_volts),
                "{peak_volts} V from {amplitude_mv} mV, {sensing:?}"
            );
        }
    }
}

#[test]
fn m10_a_fixed_sensitivity_ignores_what_is_smaller() {
    for sensing in MODES {
        let sensed = |uv| {
            beats_in_a_minute(&rig_with(
                2.0,
                Settings { sensing, sensitivity_uv: Some(uv), ..Settings::default() },
            ))
        };
        assert!(sensed(1000).abs_diff(60) <= 2, "{sensing:?}");
        assert_eq!(sensed(3000), 0, "{sensing:?}");
    }
}

#[test]
fn m2_m4_each_rate_gives_its_episode_in_both_modes() {
    for sensing in MODES {
        for (rate_bpm, trigger) in
            [(30.0, Trigger::Brady), (120.0, Trigger::Vt), (180.0, Trigger::Fvt)]
        {
            let rig = rig_with(
                1.0,
                Settings { vt_bpm: 100, fvt_bpm: 160, sensing, ..Settings::default() },
            );
            // A first cycle between the limits starts VT a beat before FVT, and is recorded first.
            rig.beat(rate_bpm, 150);
            let recording = rig.download().pop().unwrap();
            assert_eq!(recording.trigger, trigger, "{rate_bpm} bpm, {sensing:?}");
            assert!((recording.rate_bpm().unwrap() / f64::from(rate_bpm) - 1.0).abs() < 0.05);
        }
    }
}

#[test]
fn comparator_mode_runs_the_adc_only_to_set_the_gain() {
    let rig = rig_with(1.0, Settings { sensing: SensingMode::Comparator, ..Settings::default() });
    let is_sampling_after_a_while = |_: &u32| {
        rig.advance(100);
        rig.is_sampling()
    };
    let tenths = (0..6000).filter(is_sampling_after_a_while).count();
    assert!((170..=260).contains(&tenths), "on for {tenths} tenths of a second in ten minutes");
}

#[test]
fn x3_sensing_goes_on_while_recording_and_connected() {
    let rig = rig_with(1.0, Settings::default());
    let mut session = rig.session();
    at_once(session.request_recording()).unwrap();
    assert!(beats_in_a_minute(&rig).abs_diff(60) <= 2);
    rig.beat(175.0, 15);
    assert!(rig.is_connected());
    assert_eq!(at_once(session.interrogate()).unwrap().status.counts.vt, 1);
}

const _: () = assert!(FIRMWARE_STATE_BYTES <= 32 * 1024, "the monitor's state must fit in 32 KB");
