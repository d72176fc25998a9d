//! The demo: a made-up patient whose episodes are played into the firmware, then and there.

use jiff::{Timestamp, ToSpan, tz::TimeZone};
use latido_programmer::Error;
use latido_protocol::{
    Date,
    monitor::{Patient, PatientChange, Program, Refusal},
};
use latido_signal::generator::{Config, Rhythm};

use crate::{Card, Heart, VirtualFlash, VirtualMonitor, at_once};

const SEED: u64 = 2026;
const MINUTE_MS: i64 = 60_000;
const DAY_MS: i64 = 24 * 60 * MINUTE_MS;

/// Something that happens to the patient.
struct Scene {
    ago_ms: i64,
    rhythm: Rhythm,
    rate_bpm: f32,
    lasts_ms: u64,
    patient_asks: bool,
}

const SCENES: [Scene; 4] = [
    Scene {
        ago_ms: 47 * DAY_MS + 391 * MINUTE_MS,
        rhythm: Rhythm::Sinus,
        rate_bpm: 33.0,
        lasts_ms: 42_000,
        patient_asks: false,
    },
    Scene {
        ago_ms: 26 * DAY_MS + 74 * MINUTE_MS,
        rhythm: Rhythm::Pvcs,
        rate_bpm: 84.0,
        lasts_ms: 40_000,
        patient_asks: true,
    },
    Scene {
        ago_ms: 12 * DAY_MS + 1_163 * MINUTE_MS,
        rhythm: Rhythm::Vt,
        rate_bpm: 172.0,
        lasts_ms: 23_000,
        patient_asks: false,
    },
    Scene {
        ago_ms: 3 * DAY_MS + 207 * MINUTE_MS,
        rhythm: Rhythm::Vt,
        rate_bpm: 228.0,
        lasts_ms: 9_000,
        patient_asks: false,
    },
];

/// The demo patient's heart between episodes.
pub fn resting_heart() -> Config {
    Config { rate_bpm: 68.0, ..Config::default() }
}

/// A monitor that holds the demo's recordings, with its clock at `now`.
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
            })
        });
        monitor.advance(scene.lasts_ms / 2);
        if scene.patient_asks {
            monitor.tap_magnet();
        }
        monitor.advance(scene.lasts_ms / 2);
        monitor.heart(|heart| heart.generate(resting_heart()));
        monitor.advance(5_000);
        monitor.finish_recording();
    }
    monitor.set_clock_ms(now.as_millisecond())?;
    Ok(monitor)
}

fn patient(now: Timestamp) -> Option<Patient> {
    let implant = now.to_zoned(TimeZone::UTC).date().checked_sub(120.days()).ok()?;
    Some(Patient {
        id: "DEMO-001".try_into().ok()?,
        name: "Demo Patient".try_into().ok()?,
        birth_date: Date::new(1954, 3, 17).ok(),
        implant_date: implant.to_string().parse().ok(),
        indication: "Two unexplained faints in six months, with palpitations.".try_into().ok()?,
    })
}
