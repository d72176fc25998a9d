//! What every instrument shares, over its link: faults, a change of code, and updates.

use ed25519_compact::{KeyPair, Seed};
use jiff::Timestamp;
use latido_firmware::service::{Label, TRIAL_MS, VERSION, sign};
use latido_programmer::{
    Alert, Error, Line, Origin, Visit,
    service::{ServiceError, Update, UpdateFileError},
};
use latido_protocol::{
    DeviceKind, PairingCode,
    link::Credentials,
    monitor::{PatientChange, Program, Settings, Trigger},
    service::{Cause, Fault, Place, Refusal, Updates, Version},
};
use latido_signal::generator::Config;
use latido_simulator::{
    Card, Heart, Virtual, VirtualTransport, at_once,
    card::VirtualCard,
    generator::{VirtualEeprom, VirtualGenerator},
    handheld::VirtualHandheld,
    holter::VirtualHolter,
    oximeter::{Finger, VirtualOximeter},
};

use crate::rig::{NOON_MS, Rig, patient, triggers};

const NEXT: Version = Version([200, 0, 0]);

fn maker() -> KeyPair {
    KeyPair::from_seed(Seed::new([1; 32]))
}

fn update_file(kind: DeviceKind, bytes: usize) -> Vec<u8> {
    let image: Vec<u8> =
        Label::new(kind, NEXT).0.into_iter().chain((0..=250).cycle()).take(bytes).collect();
    [&sign(&image, &maker().sk).unwrap()[..], &image].concat()
}

fn instruments() -> [Virtual; 5] {
    let (card, heart) = (|| Card::new(1), || Heart::new(Config::default(), 1));
    [
        Rig::new().erased(),
        VirtualHolter::switch_on(card(), VirtualCard::formatted(), heart()).erased(),
        VirtualHandheld::switch_on(card(), heart()).erased(),
        VirtualGenerator::switch_on(card(), VirtualEeprom::default()).erased(),
        VirtualOximeter::power_up(card(), Finger::default()).erased(),
    ]
}

fn line_with(device: &Virtual, code: PairingCode) -> Line<VirtualTransport> {
    device.wake();
    let credentials = Credentials { code, ..device.credentials() };
    Line::new(VirtualTransport::new(device.clone()), device.kind(), credentials)
}

fn line(device: &Virtual) -> Line<VirtualTransport> {
    line_with(device, device.credentials().code)
}

fn install(device: &Virtual) -> Result<(), ServiceError> {
    let (file, mut line) = (update_file(device.kind(), 10_000), line(device));
    at_once(line.send_update(&Update::open(&file).unwrap(), |_| {}))?;
    at_once(line.install_update())
}

fn state(device: &Virtual) -> (Version, Updates) {
    at_once(line(device).health()).map(|health| (health.version, health.updates)).unwrap()
}

#[test]
fn a_fault_is_an_alert_at_the_next_visit_and_not_at_the_one_after() {
    let (rig, day) = (Rig::new(), |n: i64| Timestamp::from_millisecond(NOON_MS + n * 86_400_000));
    let restarted = |visit: &Visit| {
        visit.alerts().into_iter().find(|alert| matches!(alert, Alert::Restarted(_)))
    };
    let fault = Fault { cause: Cause::Panic, place: Place::source("firmware/src/lib.rs", 7) };
    rig.restart(Some(Fault { cause: Cause::Watchdog, place: Place::Unknown }));
    let mut visit = Visit::first(Origin::Virtual, rig.read(), day(0).unwrap());
    assert_eq!(restarted(&visit), Some(Alert::Restarted(1)));

    [Some(fault.clone()), Some(fault.clone()), None].into_iter().for_each(|it| rig.restart(it));
    visit.update(rig.read(), day(1).unwrap());
    assert_eq!(
        (restarted(&visit), &visit.restarts.last),
        (Some(Alert::Restarted(2)), &Some(fault))
    );
    assert_eq!(serde_json::from_value::<Visit>(serde_json::json!(visit)).unwrap(), visit);
    visit.update(rig.read(), day(2).unwrap());
    assert_eq!(restarted(&visit), None);
}

#[test]
fn every_instrument_takes_both_codes_until_the_new_one_has_been_used_to_drop_the_old() {
    let [new, never_added] = [2, 3].map(|number| PairingCode::from_entropy([number; 24]));
    for device in instruments() {
        let opens = |code: &PairingCode| at_once(line_with(&device, code.clone()).health()).is_ok();
        at_once(line(&device).add_code(&new)).unwrap();
        device.restart(None);
        assert!(opens(&new) && opens(&device.credentials().code));

        let mut line = line(&device);
        assert_eq!(at_once(line.keep_only(never_added.clone())), Err(Error::WrongCode.into()));
        assert!(at_once(line.health()).unwrap().has_two_codes);
        at_once(line.keep_only(new.clone())).unwrap();
        assert!(!at_once(line.health()).unwrap().has_two_codes);
        device.restart(None);
        assert!(opens(&new) && !opens(&device.credentials().code));
    }
}

#[test]
fn every_instrument_is_updated_once_it_has_a_makers_key() {
    for device in instruments() {
        assert_eq!(install(&device), Err(Refusal::NoUpdates.into()));
        assert_eq!(state(&device), (VERSION, Updates::Unavailable));
        device.trust(*maker().pk);
        install(&device).unwrap();
        device.advance(2000);
        assert_eq!(state(&device), (NEXT, Updates::Ready));
        device.restart(None);
        assert_eq!(state(&device), (NEXT, Updates::Ready));
    }
}

#[test]
fn a_monitor_senses_through_an_update_that_resumes_and_keeps_all_that_it_held() {
    let rig = Rig::new();
    rig.trust(*maker().pk);
    let settings = Some(Settings { brady_bpm: 50, ..Settings::default() });
    let patient = Some(PatientChange::Replace(patient("7", "Ana")));
    let before = rig.program(&Program { settings, patient }).unwrap();
    rig.advance(40_000);

    let (file, mut line) = (update_file(DeviceKind::MONITOR, 200_000), rig.line());
    let update = Update::open(&file).unwrap();
    rig.air(|air| (air.drop_after, air.drop_is_final) = (Some(500), true));
    assert!(matches!(at_once(line.send_update(&update, |_| {})), Err(ServiceError::Link(_))));
    rig.air(|air| air.in_range = true);
    rig.heart(|heart| heart.generate(Config { rate_bpm: 35.0, ..Config::default() }));
    let mut held = Vec::new();
    at_once(line.send_update(&update, |bytes| {
        held.push(bytes);
        rig.advance(300);
    }))
    .unwrap();
    assert!(held[0] > 50_000 && held.last() == Some(&200_000));

    assert_eq!(at_once(line.install_update()), Err(Refusal::Busy.into()));
    rig.finish_recording();
    at_once(line.install_update()).unwrap();
    rig.advance(2000);
    assert_eq!(state(&rig.erased()), (NEXT, Updates::Ready));
    let after = rig.read();
    assert_eq!((after.patient, after.status.settings), (before.patient, before.status.settings));
    assert_eq!(triggers(&rig.download()), [Trigger::Brady]);
}

#[test]
fn an_image_that_nobody_reaches_is_rolled_back_but_never_during_a_recording() {
    let rig = Rig::new();
    rig.trust(*maker().pk);
    install(&rig.erased()).unwrap();
    rig.advance(2000);
    rig.advance(TRIAL_MS - 20_000);
    rig.record_by_magnet();
    assert_eq!(state(&rig.erased()), (VERSION, Updates::RolledBack));
    assert_eq!(triggers(&rig.download()), [Trigger::Patient]);
}

#[test]
fn a_low_battery_refuses_an_update() {
    let rig = Rig::new();
    rig.set_battery_mv(2650);
    let heart = Heart::new(Config::default(), 1);
    let holter = VirtualHolter::switch_on(Card::new(1), VirtualCard::formatted(), heart);
    holter.model(|model, _| model.set_battery_mv(2250));
    for device in [rig.erased(), holter.erased()] {
        device.trust(*maker().pk);
        assert_eq!(install(&device), Err(Refusal::LowBattery.into()));
    }
}

#[test]
fn a_file_that_is_no_whole_update_is_refused() {
    let file = update_file(DeviceKind::HOLTER, 64);
    assert_eq!(Update::open(&file[1..]).unwrap_err(), UpdateFileError::Foreign);
    assert_eq!(Update::open(&file[..file.len() - 1]).unwrap_err(), UpdateFileError::Damaged);
    assert!((0..file.len()).all(|length| Update::open(&file[..length]).is_err()));
}
