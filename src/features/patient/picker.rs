//! Chooses a patient on this computer, or takes the details of a new one.

use latido_clinic::{Clinic, Filing, Patient, PatientId, PatientRecord, search};
use latido_programmer::Origin;
use leptos::prelude::*;

use super::{
    form::{Extent, PatientFields, checked},
    naming,
};
use crate::{
    platform,
    ui::{AnyError, Field},
};

#[derive(Debug, thiserror::Error)]
#[error("That ID belongs to {0}. Choose that patient from the list, or correct the ID.")]
struct IdInUse(String);

/// What is chosen or typed in a [`PatientPicker`].
#[derive(Clone, Copy)]
pub struct PatientChoice {
    clinic: StoredValue<Clinic>,
    origin: Origin,
    /// `None` for a new patient.
    chosen: RwSignal<Option<PatientId>>,
    typed: RwSignal<Patient>,
}

impl PatientChoice {
    /// Offers the patients of this origin alone. The form starts with `proposed`, which must come
    /// from the data that is being filed, and never from an earlier patient.
    pub fn new(clinic: Clinic, origin: Origin, proposed: Option<Patient>) -> Self {
        let (chosen, typed) = (RwSignal::new(None), RwSignal::new(proposed.unwrap_or_default()));
        Self { clinic: StoredValue::new(clinic), origin, chosen, typed }
    }

    /// The chosen record, or that of the typed patient. A new one is not stored yet.
    pub fn record(self) -> Result<PatientRecord, AnyError> {
        let clinic = self.clinic.read_value();
        if let Some(id) = self.chosen.get_untracked() {
            return Ok(clinic.patient(&id).ok_or(latido_clinic::Error::Deleted)?);
        }
        let patient = checked(self.typed.get_untracked())?;
        record_for(clinic.file_patient(self.origin, &patient), self.origin, patient)
    }
}

/// The record that `patient` is filed in, or a new one. Fails where a person must decide.
pub fn record_for(
    filing: Filing,
    origin: Origin,
    patient: Patient,
) -> Result<PatientRecord, AnyError> {
    match filing {
        Filing::Known(record) => Ok(record),
        Filing::New => Ok(PatientRecord::new(origin, Some(patient))?),
        Filing::SameId(other) | Filing::NamedAnother(other) => {
            Err(IdInUse(naming::in_full(other.patient.as_ref())).into())
        }
    }
}

/// Asks before a file that names one person is saved with another.
pub fn may_file_under(record: &PatientRecord, named: Option<&Patient>) -> bool {
    let chosen = record.patient.as_ref();
    named.is_none_or(|named| {
        chosen.is_some_and(|chosen| chosen == named || chosen.is_named_by(named))
    }) || {
        let [named, chosen] = [named, chosen].map(naming::in_full);
        platform::confirm(&format!("The file names {named}. Save it with {chosen} all the same?"))
    }
}

/// The fields alone, for the inside of a form.
#[component]
pub fn PatientPicker(choice: PatientChoice) -> impl IntoView {
    let PatientChoice { clinic, origin, chosen, typed } = choice;
    let mut records = clinic.read_value().patients().items;
    records.retain(|record| record.origin == origin && record.patient.is_some());
    records.sort_by_cached_key(search::text_of);
    let option = |record: PatientRecord| {
        view! { <option value=record.id.as_str().to_owned()>{naming::in_full(record.patient.as_ref())}</option> }
    };
    let options = records.into_iter().map(option).collect_view();
    let on_edit = Callback::new(move |patient| typed.set(patient));
    view! {
        <Field label="Patient">
            <select aria-label="Patient" on:change=move |event| chosen.set(event_target_value(&event).try_into().ok())>
                <option value="">"A new patient"</option>
                {options}
            </select>
        </Field>
        <Show when=move || chosen.read().is_none()>
            <PatientFields typed on_edit extent=Extent::Identity />
        </Show>
    }
}
