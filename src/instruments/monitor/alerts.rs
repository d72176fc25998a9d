//! What needs the clinician's attention, and what to do about it.

use latido_programmer::{Alert, Visit};
use latido_protocol::service::{Cause, Fault, Place};
use leptos::prelude::*;

use super::{tabs, visit::Command};
use crate::{
    session::use_link,
    ui::{Notice, Tone, words},
};

/// The tone, a heading, and the next step.
pub fn describe(alert: Alert) -> (Tone, String, &'static str) {
    match alert {
        Alert::SafeMode => (
            Tone::Danger,
            "Safe mode: the monitor is not monitoring.".into(),
            "Its battery is below 2.6 V. Its recordings can still be downloaded. Replace it.",
        ),
        Alert::StorageFailed => (
            Tone::Danger,
            "The monitor's memory has failed.".into(),
            "Episodes may have gone unrecorded. Plan to replace it.",
        ),
        Alert::SettingsLost => (
            Tone::Danger,
            "The monitor lost its settings and its patient.".into(),
            "It is using the defaults. Program both again.",
        ),
        Alert::RecordingDamaged => (
            Tone::Caution,
            "A recording on the monitor is damaged.".into(),
            "It failed its integrity check and cannot be shown. The others are not affected.",
        ),
        Alert::Restarted(count) => (
            Tone::Caution,
            format!("The monitor restarted after {}.", words::count(count as usize, "fault")),
            "A recording that was under way is lost. Tell the monitor's maker.",
        ),
        Alert::Overwritten(count) => (
            Tone::Caution,
            format!("{} overwritten before download.", words::count(count as usize, "recording")),
            "The monitor was full. Consider earlier visits, or stricter limits.",
        ),
        Alert::BatteryLow => (
            Tone::Caution,
            "The battery is low.".into(),
            "Monitoring stops at 2.6 V. Plan to replace the monitor.",
        ),
        Alert::ClockUnset => (
            Tone::Caution,
            "The monitor's clock is not set.".into(),
            "It has lost power, so the times of its newest recordings may be wrong.",
        ),
        Alert::ClockOff(error_s) => (
            Tone::Caution,
            format!("The monitor's clock is {}.", words::clock_error(error_s)),
            "Recordings carry the time on that clock.",
        ),
        Alert::ContactLost => (
            Tone::Danger,
            "The monitor has no contact with the patient.".into(),
            "It cannot detect anything until contact returns. Check its position.",
        ),
        Alert::NoPatient => (
            Tone::Caution,
            "No patient is set on this monitor.".into(),
            "Its recordings are filed under its serial until one is.",
        ),
    }
}

/// For the monitor's maker.
fn describe_fault(Fault { cause, place }: &Fault) -> String {
    let cause = match cause {
        Cause::Panic => "a failed check",
        Cause::HardFault => "a processor fault",
        Cause::Watchdog => "a stall",
        Cause::Lockup => "a processor lock-up",
    };
    match place {
        Place::Unknown => format!("The last fault was {cause}."),
        Place::Source { file, line } => format!("The last fault was {cause} at {file}:{line}."),
        Place::Address(address) => format!("The last fault was {cause} at address {address:#x}."),
    }
}

#[component]
pub fn Alerts(visit: RwSignal<Visit>) -> impl IntoView {
    let link = use_link();
    let remedy = move |alert| match alert {
        Alert::ClockUnset | Alert::ClockOff(_) => {
            let set = move |_| link.send(Command::SetClock { ahead_ms: 0 });
            view! { <button disabled=move || !link.is_ready() on:click=set>"Set the clock"</button> }.into_any()
        }
        Alert::Restarted(_) => {
            view! { <p>{move || visit.read().restarts.last.as_ref().map(describe_fault)}</p> }
                .into_any()
        }
        Alert::NoPatient => {
            view! { <a class="button" href=tabs::PATIENT.href()>"Enter the patient"</a> }.into_any()
        }
        _ => ().into_any(),
    };
    let notice = move |alert| {
        let (tone, heading, advice) = describe(alert);
        view! { <Notice tone><p><strong>{heading}</strong> " " {advice}</p>{remedy(alert)}</Notice> }
    };
    view! { <For each=move || visit.read().alerts() key=|&alert| describe(alert).1 children=notice /> }
}
