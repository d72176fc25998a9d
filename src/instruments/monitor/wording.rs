//! A monitor's episodes, settings and patient in a clinician's words.

use latido_protocol::Date;
use latido_protocol::monitor::{Patient, PatientChange, Program, SensingMode, Settings, Trigger};

use crate::{
    features::patient::naming::date,
    ui::words::{Rows, duration, or_none},
};

/// The kinds of recording, gravest first.
pub const KINDS: [Trigger; 6] =
    [Trigger::Pause, Trigger::Fvt, Trigger::Vt, Trigger::Af, Trigger::Brady, Trigger::Patient];

pub fn kind(trigger: Trigger) -> &'static str {
    match trigger {
        Trigger::Patient => "Patient",
        Trigger::Brady => "Brady",
        Trigger::Vt => "VT",
        Trigger::Fvt => "FVT",
        Trigger::Pause => "Pause",
        Trigger::Af => "AF",
    }
}

pub fn sensitivity(uv: Option<u16>) -> String {
    uv.map_or("Automatic".into(), |uv| format!("{:.1} mV", f32::from(uv) / 1000.0))
}

pub fn pause_limit(ms: Option<u16>) -> String {
    ms.map_or("Off".into(), |ms| format!("{} s", f32::from(ms) / 1000.0))
}

pub fn shortest_af(seconds: Option<u16>) -> String {
    seconds.map_or("Off".into(), |seconds| duration(seconds.into()))
}

pub fn sensing(mode: SensingMode) -> String {
    match mode {
        SensingMode::Continuous => "Continuous",
        SensingMode::Comparator => "Comparator",
    }
    .into()
}

pub fn settings_rows(settings: Settings) -> Rows {
    vec![
        ("Brady limit", format!("{} bpm", settings.brady_bpm)),
        ("VT limit", format!("{} bpm", settings.vt_bpm)),
        ("FVT limit", format!("{} bpm", settings.fvt_bpm)),
        ("Pause limit", pause_limit(settings.pause_ms)),
        ("Shortest AF", shortest_af(settings.af_s)),
        ("Sensitivity", sensitivity(settings.sensitivity_uv)),
        ("Sensing mode", sensing(settings.sensing)),
    ]
}

/// What `program` changes, without saying who the patient is.
pub fn program(program: &Program, before: Settings) -> String {
    let rows =
        settings_rows(before).into_iter().zip(settings_rows(program.settings.unwrap_or(before)));
    let settings = rows
        .filter(|(old, new)| old != new)
        .map(|((label, old), (_, new))| format!("{label} from {old} to {new}"));
    let patient = program.patient.iter().map(|change| match change {
        PatientChange::Correct(_) => "the patient's details".into(),
        PatientChange::Replace(_) => "another patient".into(),
    });
    settings.chain(patient).collect::<Vec<_>>().join(", ")
}

/// A date as the monitor holds it.
pub fn civil(date: Option<Date>) -> Option<jiff::civil::Date> {
    date?.to_string().parse().ok()
}

/// What the monitor itself holds of its patient.
pub fn patient_rows(patient: &Patient) -> Rows {
    vec![
        ("Name", or_none(&patient.name)),
        ("Patient ID", or_none(&patient.id)),
        ("Date of birth", date(civil(patient.birth_date))),
        ("Implant date", date(civil(patient.implant_date))),
        ("Indication", or_none(&patient.indication)),
    ]
}
