//! The demo: a made-up patient whose episodes are played into the firmware, then and there.
//! The months between them are fed to its trend code beat by beat.

use jiff::{Timestamp, ToSpan, tz::TimeZone};
use latido_programmer::Error;
use latido_protocol::{
    Date,
    monitor::{Patient, PatientChange, Program, Refusal},
};
use latido_signal::generator::{Config, Rhythm};

use crate::{Card, Disturbance, Heart, VirtualFlash, VirtualMonitor, at_once};

const SEED: u64 = 2026;
const PAST_DAYS: u16 = 120;
const MINUTE_MS: i64 = 60_000;
const DAY_MS: i64 = 24 * 60 * MINUTE_MS;

/// Something that happens to the patient.
struct Scene {
    ago_ms: i64,
    rhythm: Rhythm,
    rate_bpm: f32,
    lasts_ms: u64,
    patient_asks: bool,
    disturbance: Option<Disturbance>,
}

impl Scene {
    const fn new(days_ago: i64, minutes: i64, rhythm: Rhythm, rate_bpm: f32, lasts_s: u64) -> Self {
        let ago_ms = days_ago * DAY_MS + minutes * MINUTE_MS;
        Self {
            ago_ms,
            rhythm,
            rate_bpm,
            lasts_ms: 1000 * lasts_s,
            patient_asks: false,
            disturbance: None,
        }
    }

    const fn asking(self) -> Self {
        Self { patient_asks: true, ..self }
    }

    const fn disturbed(self, disturbance: Disturbance) -> Self {
        Self { disturbance: Some(disturbance), ..self }
    }
}

/// Those with no recording are what the monitor must reject: bigeminy and lost contact.
const SCENES: [Scene; 10] = [
    Scene::new(88, 505, Rhythm::Bigeminy, 76.0, 80),
    Scene::new(71, 233, Rhythm::Sinus, 96.0, 24).disturbed(Disturbance::Muscle).asking(),
    Scene::new(63, 947, Rhythm::Sinus, 68.0, 12).disturbed(Disturbance::LostContact),
    Scene::new(47, 391, Rhythm::Sinus, 33.0, 42),
    Scene::new(33, 812, Rhythm::Pauses, 64.0, 20),
    Scene::new(26, 74, Rhythm::Pvcs, 84.0, 40).asking(),
    Scene::new(19, 640, Rhythm::Af, 104.0, 150),
    Scene::new(12, 1_163, Rhythm::Vt, 172.0, 23),
    Scene::new(6, 1_020, Rhythm::Asystole, 68.0, 6),
    Scene::new(3, 207, Rhythm::Vt, 228.0, 9),
];

/// The demo patient's heart between episodes.
pub fn resting_heart() -> Config {
    Config { rate_bpm: 68.0, ..Config::default() }
}

/// A monitor that holds the demo's recordings and trends, with its clock at `now`.
pub fn monitor(now: Timestamp) -> Result<VirtualMonitor, Error> {
    let heart = Heart::new(resting_heart(), SEED);
    let monitor = VirtualMonitor::boot(Card::new(SEED), VirtualFlash::default(), heart)
        .map_err(Refusal::from)?;
    let program = Program { settings: None, patient: patient(now).map(PatientChange::Replace) };
    at_once(monitor.session().program(&program))?;
    for scene in SCENES {
        // The weeks between episodes are skipped by moving the clock.
        monitor.set_clock_ms(now.as_millisecond() - scene.ago_ms)?;
        monitor.advance(40_000);
        monitor.heart(|heart| {
            heart.generate(Config {
                rhythm: scene.rhythm,
                rate_bpm: scene.rate_bpm,
                ..resting_heart()
            });
            heart.disturb(scene.disturbance);
        });
        monitor.advance(scene.lasts_ms / 2);
        if scene.patient_asks {
            monitor.tap_magnet();
        }
        monitor.advance(scene.lasts_ms / 2);
        monitor.heart(|heart| {
            heart.generate(resting_heart());
            heart.disturb(None);
        });
        // Long enough for the monitor to see any episode end.
        monitor.advance(if scene.rhythm == Rhythm::Af { 60_000 } else { 10_000 });
        monitor.finish_recording();
    }
    monitor.set_clock_ms(now.as_millisecond())?;
    monitor.add_past(PAST_DAYS, SEED);
    Ok(monitor)
}

fn patient(now: Timestamp) -> Option<Patient> {
    let implant =
        now.to_zoned(TimeZone::UTC).date().checked_sub(i32::from(PAST_DAYS).days()).ok()?;
    Some(Patient {
        id: "DEMO-001".try_into().ok()?,
        name: "Demo Patient".try_into().ok()?,
        birth_date: Date::new(1954, 3, 17).ok(),
        implant_date: implant.to_string().parse().ok(),
        indication: "Two unexplained faints in six months, with palpitations.".try_into().ok()?,
    })
}
