//! The banner's account of whose data is on the screen.

use latido_clinic::{Patient, PatientRecord};
use latido_programmer::Origin;
use leptos::prelude::*;

use super::naming;

/// Marks data that is not a real patient's.
pub fn origin_badge(origin: Origin) -> impl IntoView {
    let label = match origin {
        Origin::Device => None,
        Origin::Virtual => Some("Virtual"),
        Origin::Demo => Some("Demo"),
    };
    label.map(|label| view! { <span class="badge">{label}</span> })
}

/// The patient, and beside them the `children`, which say where the data came from.
#[component]
pub fn Whose(
    patient: Signal<Option<Patient>>,
    origin: Origin,
    /// What stands for the patient while there is none.
    nobody: &'static str,
    /// Whether the children name a recording, whose name may be long.
    #[prop(optional)]
    is_recording: bool,
    children: Children,
) -> impl IntoView {
    let name = move || patient.get().map_or(nobody.into(), |patient| naming::name(Some(&patient)));
    view! {
        <div class="whose">
            <div class="whose-patient">
                <strong><bdi>{name}</bdi> {origin_badge(origin)}</strong>
                <span>{move || naming::identifiers(patient.read().as_ref())}</span>
            </div>
            <div class="whose-device" class:whose-file=is_recording>{children()}</div>
        </div>
    }
}

/// Whose timeline is open.
#[component]
pub fn PatientBanner(record: PatientRecord) -> impl IntoView {
    let patient = record.patient.as_ref();
    view! {
        <div class="whose">
            <div>
                <strong><bdi>{naming::name(patient)}</bdi> {origin_badge(record.origin)}</strong>
                <span>{naming::identifiers(patient)}</span>
            </div>
        </div>
    }
}

/// One of two people who are shown side by side, for a clinician to tell apart.
#[component]
pub fn Person(label: &'static str, patient: Option<Patient>) -> impl IntoView {
    view! {
        <div class="person">
            <small>{label}</small>
            <strong><bdi>{naming::name(patient.as_ref())}</bdi></strong>
            <span>{naming::identifiers(patient.as_ref())}</span>
        </div>
    }
}
