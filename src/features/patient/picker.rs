//! Chooses a patient on this computer, or takes the details of a new one.

use latido_programmer::{
    Origin,
    filing::{Chart, chart_of, chart_with_id},
};
use latido_protocol::monitor::Patient;
use leptos::prelude::*;

use super::{PatientForm, naming};
use crate::{
    session::Store,
    ui::{AnyError, Field, TextField, use_errors},
};

const NEW_PATIENT: &str = "";

/// Why the picker gives no patient.
#[derive(Debug, thiserror::Error)]
enum ChoiceError {
    #[error("The list of patients is loading. Try again.")]
    Loading,
    #[error("That ID belongs to {0}. Choose that patient from the list, or correct the ID.")]
    IdInUse(String),
}

/// What is chosen or typed in a [`PatientPicker`].
#[derive(Clone, Copy)]
pub struct PatientChoice {
    origin: Origin,
    /// `None` until they are read.
    charts: RwSignal<Option<Vec<Chart>>>,
    key: RwSignal<String>,
    name: RwSignal<String>,
    id: RwSignal<String>,
    birth_date: RwSignal<String>,
}

impl PatientChoice {
    /// Offers the patients of this origin alone. The form starts with `proposed`.
    pub fn new(store: Store, origin: Origin, proposed: Option<&Patient>) -> Self {
        let form = proposed.map(PatientForm::from).unwrap_or_default();
        let [key, name, id, birth_date] =
            [NEW_PATIENT.into(), form.name, form.id, form.birth_date].map(RwSignal::new);
        let charts = RwSignal::new(None);
        use_errors().attempt(async move {
            let mut named = store.charts().await?.items;
            named.retain(|chart| chart.origin == origin && chart.patient.is_some());
            named.sort_by_cached_key(|chart| naming::name(chart.patient.as_ref()).to_lowercase());
            charts.try_set(Some(named));
            Ok(())
        });
        Self { origin, charts, key, name, id, birth_date }
    }

    /// The chosen chart, or that of the typed patient. A new one is not stored yet.
    pub fn chart(self) -> Result<Chart, AnyError> {
        let charts = self.charts.read_untracked();
        let charts = charts.as_ref().ok_or(ChoiceError::Loading)?;
        if let Some(chart) = charts.iter().find(|chart| chart.key == *self.key.read_untracked()) {
            return Ok(chart.clone());
        }
        let form = PatientForm {
            name: self.name.get_untracked(),
            id: self.id.get_untracked(),
            birth_date: self.birth_date.get_untracked(),
            ..PatientForm::default()
        };
        chart_for(charts, self.origin, form.to_patient()?)
    }
}

/// The chart of exactly this person, or a new one that is not stored yet. Fails if another
/// person has the ID.
pub fn chart_for(charts: &[Chart], origin: Origin, patient: Patient) -> Result<Chart, AnyError> {
    if let Some(chart) = chart_of(charts, origin, Some(&patient)) {
        return Ok(chart.clone());
    }
    if let Some(other) = chart_with_id(charts, origin, &patient) {
        let other = other.patient.as_ref();
        let whose = format!("{}, {}", naming::name(other), naming::identifiers(other));
        return Err(ChoiceError::IdInUse(whose).into());
    }
    let key = latido_vault::random_name()?;
    Ok(Chart { key, patient: Some(patient), origin, monitors: Vec::new() })
}

/// The fields alone, for the inside of a form.
#[component]
pub fn PatientPicker(choice: PatientChoice) -> impl IntoView {
    let PatientChoice { charts, key, name, id, birth_date, .. } = choice;
    let option = |chart: &Chart| {
        let patient = chart.patient.as_ref();
        let label = format!("{} · {}", naming::name(patient), naming::identifiers(patient));
        view! { <option value=chart.key.clone()>{label}</option> }
    };
    view! {
        <Field label="Patient">
            <select aria-label="Patient" bind:value=key>
                <option value=NEW_PATIENT>"A new patient"</option>
                {move || charts.read().iter().flatten().map(option).collect_view()}
            </select>
        </Field>
        <Show when=move || *key.read() == NEW_PATIENT>
            <TextField label="Name" value=name />
            <TextField label="Patient ID" value=id />
            <Field label="Date of birth"><input type="date" bind:value=birth_date /></Field>
        </Show>
    }
}
