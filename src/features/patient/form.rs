//! The fields in which a patient's details are typed.

use jiff::civil::Date;
use latido_clinic::{Field as Detail, Identifier, Invalid, Patient};
use latido_records::Sex;
use leptos::prelude::*;

use super::naming::{self, label};
use crate::{
    platform,
    ui::{Choice, Field},
};

/// A rule that typed details break, in words.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", describe(*.0))]
pub struct InvalidDetails(Invalid);

fn describe(invalid: Invalid) -> String {
    match invalid {
        Invalid::NoIdentifier => "Enter the patient's ID.".into(),
        Invalid::TooLong(field) => {
            format!(
                "{}: shorten it to {} characters or fewer.",
                label(field),
                field.max_characters()
            )
        }
        Invalid::ControlCharacter(field) => {
            format!(
                "{}: it holds a line break or a control character. Type it again.",
                label(field)
            )
        }
        Invalid::BornTooEarly => "The date of birth is before 1900. Correct it.".into(),
        Invalid::BornInFuture => "The date of birth is in the future. Correct it.".into(),
    }
}

/// What was typed, tidied, if it breaks no rule.
pub fn checked(typed: Patient) -> Result<Patient, InvalidDetails> {
    typed.checked(platform::local(platform::now()).date()).map_err(InvalidDetails)
}

/// How much of a patient a form asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// What a monitor can hold.
    Device,
    /// What tells one person from another.
    Identity,
    Whole,
}

fn identifier(patient: &mut Patient, place: usize) -> &mut Identifier {
    let count = patient.identifiers.len().max(place + 1);
    patient.identifiers.resize_with(count, Identifier::default);
    &mut patient.identifiers[place]
}

/// The fields alone, for the inside of a form.
#[component]
pub fn PatientFields(
    #[prop(into)] typed: Signal<Patient>,
    on_edit: Callback<Patient>,
    extent: Extent,
    /// Further short fields, after the patient's own.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let edit = move |change: &dyn Fn(&mut Patient)| {
        let mut patient = typed.get_untracked();
        change(&mut patient);
        on_edit.run(patient);
    };
    // `place` says which identifier it is about.
    let text = move |name,
                     is_long: bool,
                     place: usize,
                     part: fn(&mut Patient, usize) -> &mut String| {
        let value = Memo::new(move |_| part(&mut typed.get(), place).clone());
        let input = move |event| edit(&|it| *part(it, place) = event_target_value(&event));
        let control = move || {
            match is_long {
            true => view! { <textarea rows="2" dir="auto" prop:value=value on:input=input /> }.into_any(),
            false => view! { <input autocomplete="off" spellcheck="false" dir="auto" prop:value=value on:input=input /> }.into_any(),
        }
        };
        view! { <Field label=name>{control()}</Field> }
    };
    let id = move |place| {
        let [value, issuer] = match place {
            0 => [Detail::Identifier, Detail::Issuer].map(label),
            _ => ["Another ID", "That ID issued by"],
        };
        view! {
            {text(value, false, place, |it, place| &mut identifier(it, place).value)}
            {(extent != Extent::Device).then(|| text(issuer, false, place, |it, place| &mut identifier(it, place).issuer))}
        }
    };
    let id_count = match extent {
        Extent::Whole => typed.read_untracked().identifiers.len().max(1) + 1,
        _ => 1,
    };
    let born = Signal::derive(move || typed.read().birth_date);
    let sex = (extent != Extent::Device).then(|| {
        let options = [None, Some(Sex::Female), Some(Sex::Male)].map(|it| (it, naming::sex(it).into()));
        let value = Signal::derive(move || typed.read().sex);
        view! { <Choice label=label(Detail::Sex) options=options.into() value on_change=move |sex| edit(&|it| it.sex = sex) /> }
    });
    let is_whole = extent == Extent::Whole;
    view! {
        <div class="fields two">
            {text(label(Detail::Family), false, 0, |it, _| &mut it.family)}
            {text(label(Detail::Given), false, 0, |it, _| &mut it.given)}
            {(0..id_count).map(id).collect_view()}
            <DateField label=label(Detail::BirthDate) value=born on_change=Callback::new(move |date| edit(&|it| it.birth_date = date)) />
            {sex}
            {children.map(|children| children())}
        </div>
        {(extent != Extent::Identity).then(|| text(label(Detail::Indication), true, 0, |it, _| &mut it.indication))}
        {is_whole.then(|| view! {
            {text(label(Detail::Medication), true, 0, |it, _| &mut it.medication)}
            <div class="fields two">
                {text(label(Detail::Referrer), false, 0, |it, _| &mut it.referrer)}
                {text(label(Detail::Contact), false, 0, |it, _| &mut it.contact)}
            </div>
        })}
    }
}

/// An optional date, which is repeated below in a form that cannot be misread.
#[component]
pub fn DateField(
    label: &'static str,
    value: Signal<Option<Date>>,
    on_change: Callback<Option<Date>>,
) -> impl IntoView {
    // A memo, since writing even the same value to a date control throws away a half-typed date.
    let text = Memo::new(move |_| value.get().map(|date| date.to_string()).unwrap_or_default());
    let hint =
        Signal::derive(move || value.get().map_or("Optional".into(), |it| naming::date(Some(it))));
    let change = move |event| on_change.run(event_target_value(&event).parse().ok());
    view! {
        <Field label hint>
            <input type="date" min="1900-01-01" max="2199-12-31" prop:value=text on:change=change />
        </Field>
    }
}
