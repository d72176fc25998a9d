//! The handheld's state, in a clinician's words.

use jiff::{Timestamp, tz::Offset};
use latido_protocol::handheld::{CardState, FrontEnd, Gauge, Module, PowerState, Status};

use crate::{
    features::device::signal_quality,
    platform,
    ui::{
        Tone,
        words::{self, Rows},
    },
};

/// A clock further out than this is said to be.
const CLOCK_TOLERANCE_S: i64 = 60;

pub fn alerts(status: &Status) -> Vec<(Tone, &'static str)> {
    let clipping = match status.front_end {
        FrontEnd::Known(Module::Standard) => {
            "The signal goes beyond ±1.5 mV, and its peaks are cut off. Use the wide front end."
        }
        _ => {
            "The signal goes beyond the front end's range, and its peaks are cut off. Check the electrodes."
        }
    };
    let all = [
        (
            status.battery.is_low,
            Tone::Danger,
            "The handheld's battery is low, and it will switch itself off. Plug it into USB.",
        ),
        (
            status.front_end == FrontEnd::Absent,
            Tone::Danger,
            "The handheld has no front end. Plug one in.",
        ),
        (
            status.front_end == FrontEnd::Unknown,
            Tone::Danger,
            "The handheld does not recognise its front end. Plug it in again, or use another.",
        ),
        (
            matches!(status.card, CardState::Failed(_)),
            Tone::Caution,
            "The handheld cannot record to its card. The Device page says why.",
        ),
        (
            !status.is_sending,
            Tone::Caution,
            "The handheld is not sending its ECG. On its trace screen, scroll to Send and press Enter.",
        ),
        (
            !status.clock.is_set,
            Tone::Caution,
            "The handheld's clock is not set, so its recordings have no date. Set it on the Device page.",
        ),
        (
            status.has_memory_fault,
            Tone::Caution,
            "The handheld's memory has failed, so its settings may be lost. Run its self-test on the Device page.",
        ),
        (
            status.gauge.health_percent <= Gauge::WORN_PERCENT,
            Tone::Caution,
            "The handheld's battery is worn. Have it replaced.",
        ),
        (status.signal.is_clipping, Tone::Caution, clipping),
    ];
    all.into_iter().filter_map(|(holds, tone, text)| holds.then_some((tone, text))).collect()
}

pub fn battery(&Status { battery, gauge, .. }: &Status) -> Rows {
    if battery.state == PowerState::NoBattery {
        return vec![("State", "No battery: on USB alone".into())];
    }
    let basis =
        if gauge.is_calibrated { "Counted" } else { "Estimated until the next full charge" };
    vec![
        ("State", battery.label().into()),
        (
            "Charge",
            format!("{} %, {} of {} mAh", gauge.percent(), gauge.charge_mah, gauge.full_mah),
        ),
        ("Gauge", basis.into()),
        ("Voltage", words::volts(battery.mv)),
        (
            "Current",
            format!(
                "{} mA {}",
                battery.ma.unsigned_abs(),
                if battery.ma > 0 { "in" } else { "out" }
            ),
        ),
        (
            "Health",
            format!(
                "{} % after {}",
                gauge.health_percent,
                words::count(gauge.cycles.into(), "cycle")
            ),
        ),
    ]
}

pub fn device(status: &Status) -> Rows {
    let [major, minor, patch] = status.firmware;
    vec![
        ("Front end", status.front_end.label().replace('-', "–")),
        ("Signal", signal_quality(status.signal.quality).into()),
        ("Rate", status.signal.rate_bpm.map_or(words::NONE.into(), |bpm| format!("{bpm} bpm"))),
        ("Clock", clock(status)),
        ("Memory", if status.has_memory_fault { "Failed" } else { "Working" }.into()),
        ("Firmware", format!("{major}.{minor}.{patch}")),
    ]
}

/// As its own screen shows it, which is what dates its recordings.
fn clock(&Status { clock, .. }: &Status) -> String {
    let Some(local) = Timestamp::from_millisecond(clock.local_ms()).ok().filter(|_| clock.is_set)
    else {
        return "Not set".into();
    };
    let local = Offset::UTC.to_datetime(local);
    let shown = words::local_time(local);
    match local.duration_since(platform::local(platform::now())).as_secs() {
        ahead_s if ahead_s.abs() > CLOCK_TOLERANCE_S => {
            format!("{shown}, {}", words::clock_error(ahead_s))
        }
        _ => shown,
    }
}

pub fn settings(&Status { settings, .. }: &Status) -> String {
    format!(
        "The handheld holds: notch {}, {} mAh, {} mΩ.",
        settings.notch.label().replace("Off", "off"),
        settings.capacity_mah,
        settings.shunt_mohm
    )
}

pub fn card(status: &Status) -> String {
    match status.card {
        CardState::Untested => "Not recording.".into(),
        CardState::Ready { room_bytes } => {
            format!("The card works, with room for {}.", words::size(room_bytes as usize))
        }
        CardState::Recording { number, seconds } => {
            format!("Making recording {number}: {}.", words::duration(seconds.into()))
        }
        CardState::Saved { number } => format!("Recording {number} is saved on the card."),
        CardState::Failed(fault) => format!("Not recording. {fault}"),
    }
}
