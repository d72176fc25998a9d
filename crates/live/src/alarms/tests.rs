use super::*;

fn at(rate_bpm: u16, signal: Signal) -> Vitals {
    Vitals { rate_bpm: Some(rate_bpm), signal, since_beat_ms: Some(0), ..Vitals::default() }
}

/// The first alarm in 20 s of `vitals` that follow a normal rate, and its second.
fn first_alarm(vitals: Vitals, limits: Limits) -> Option<(Alarm, u8)> {
    let mut alarms = Alarms::default();
    alarms.update(at(70, Signal::Good), limits, 0.0);
    (0..20).find_map(|second| {
        Some((alarms.update(vitals, limits, f64::from(second) * 1000.0)?, second))
    })
}

#[test]
fn each_trouble_raises_its_alarm_after_its_delay() {
    let first = |vitals| first_alarm(vitals, Limits::default());
    assert_eq!([40, 150].map(|bpm| first(at(bpm, Signal::Good))), [None; 2]);
    assert_eq!(first(at(39, Signal::Good)), Some((Alarm::Slow(40), 3)));
    assert_eq!(first(at(151, Signal::Good)), Some((Alarm::Fast(150), 3)));
    assert_eq!(first(at(220, Signal::Noisy)), Some((Alarm::Fast(150), 10)));
    assert_eq!(
        first(Vitals { since_beat_ms: Some(4000), ..at(45, Signal::Good) }),
        Some((Alarm::NoBeat, 0))
    );
    assert_eq!(first(Vitals::default()), Some((Alarm::Unwatched, 3)));
}

#[test]
fn nothing_is_raised_with_the_limits_off_or_before_the_first_rate() {
    let off = Limits { low_bpm: None, high_bpm: None, low_spo2_percent: None };
    assert_eq!(
        [at(20, Signal::Good), Vitals::default()].map(|vitals| first_alarm(vitals, off)),
        [None; 2]
    );
    let mut alarms = Alarms::default();
    assert_eq!(
        [0.0, 60_000.0].map(|ms| alarms.update(Vitals::default(), Limits::default(), ms)),
        [None; 2]
    );
}

#[test]
fn a_silenced_desaturation_sounds_again_when_the_rate_falls_too() {
    let limits = Limits { low_spo2_percent: Some(90), ..Limits::default() };
    let vitals = |spo2, bpm| Vitals { spo2_percent: Some(spo2), ..at(bpm, Signal::Good) };
    assert_eq!(first_alarm(vitals(90, 70), limits), None);
    let mut alarms = Alarms::default();
    let raised = [0.0, 3000.0].map(|now_ms| alarms.update(vitals(89, 70), limits, now_ms));
    assert_eq!(raised, [None, Some(Alarm::Desaturated { limit: 90, with_rate: false })]);
    alarms.silence(3000.0);
    alarms.update(vitals(89, 30), limits, 4000.0);
    assert!(alarms.is_sounding(4000.0));
}

const OXIMETER: Limits =
    Limits { low_bpm: Some(40), high_bpm: Some(150), low_spo2_percent: Some(90) };

fn saturated(spo2_percent: u8, rate_bpm: u16) -> Vitals {
    Vitals { spo2_percent: Some(spo2_percent), ..at(rate_bpm, Signal::Good) }
}

fn moving() -> Vitals {
    Vitals { signal: Signal::Noisy, ..Vitals::default() }
}

fn sounding(vitals: Vitals) -> Alarms {
    let mut alarms = Alarms::default();
    alarms.update(vitals, OXIMETER, 0.0);
    assert!(alarms.update(vitals, OXIMETER, 3000.0).is_some());
    alarms
}

#[test]
fn only_a_better_number_ends_an_alarm() {
    for trouble in [saturated(85, 70), saturated(97, 30), saturated(97, 180)] {
        let mut alarms = sounding(trouble);
        let raised = alarms.update(trouble, OXIMETER, 4000.0);
        let after = [moving(), Vitals::default(), moving(), saturated(97, 70), moving()];
        assert_eq!(
            after.map(|vitals| alarms.update(vitals, OXIMETER, 5000.0)),
            [raised, Some(Alarm::Unwatched), raised, None, None]
        );
    }
}

#[test]
fn motion_between_two_low_readings_neither_raises_an_alarm_nor_puts_it_off() {
    let mut alarms = Alarms::default();
    let script = [(saturated(85, 70), 0.0), (moving(), 20_000.0), (saturated(85, 70), 21_000.0)];
    let raised = script.map(|(vitals, now_ms)| alarms.update(vitals, OXIMETER, now_ms));
    assert_eq!(raised.map(|alarm| alarm.is_some()), [false, false, true]);
}

#[test]
fn a_silence_ends_when_the_trouble_gets_much_worse() {
    let fibrillating = Vitals { is_fibrillating: true, ..saturated(97, 170) };
    for (trouble, a_little_worse, much_worse) in [
        (saturated(97, 160), saturated(97, 190), saturated(97, 200)),
        (saturated(97, 160), saturated(97, 170), fibrillating),
        (saturated(97, 36), saturated(97, 30), saturated(97, 27)),
        (saturated(88, 70), saturated(80, 70), saturated(78, 70)),
    ] {
        let mut alarms = sounding(trouble);
        alarms.silence(3000.0);
        let sounds = [a_little_worse, much_worse].map(|vitals| {
            alarms.update(vitals, OXIMETER, 4000.0);
            alarms.is_sounding(4000.0)
        });
        assert_eq!(sounds, [false, true], "{much_worse:?}");
    }
}

#[test]
fn silence_lasts_two_minutes_and_only_for_that_alarm() {
    let mut alarms = Alarms::default();
    for now_ms in [0.0, 3000.0] {
        alarms.update(at(30, Signal::Good), Limits::default(), now_ms);
    }
    alarms.silence(3000.0);
    assert_eq!([122_999.0, 123_000.0].map(|now_ms| alarms.is_sounding(now_ms)), [false, true]);
    alarms.update(at(200, Signal::Good), Limits::default(), 4000.0);
    assert!(alarms.is_sounding(4000.0));
}
