//! The patient's details on the monitor, and whether a change is of person.

use latido_programmer::filing::same_person;
use latido_protocol::monitor::{Patient, PatientChange, PatientField, Program};
use leptos::prelude::*;

use crate::{
    features::patient::{PatientForm, naming},
    instruments::monitor::{
        pending::{Pending, ReadOnlyNotice},
        visit::MonitorVisit,
        wording,
    },
    session::use_link,
    ui::{
        Field, Message, Tone,
        words::{self, Rows},
    },
};

type Part = fn(&mut PatientForm) -> &mut String;

/// What has been typed, even if it is not legal yet.
fn rows_of(form: &PatientForm) -> Rows {
    let (text, date) =
        (|text: &str| words::or_none(text.trim()), |text: &str| naming::date(text.parse().ok()));
    let values = [
        text(&form.name),
        text(&form.id),
        date(&form.birth_date),
        date(&form.implant_date),
        text(&form.indication),
    ];
    wording::patient_rows(&Patient::default())
        .into_iter()
        .map(|(label, _)| label)
        .zip(values)
        .collect()
}

#[component]
pub fn PatientPage(monitor: MonitorVisit) -> impl IntoView {
    let link = use_link();
    let (visit, pending) = (RwSignal::from(monitor.visit), RwSignal::from(monitor.pending_patient));
    let held = Memo::new(move |_| visit.read().patient.clone());
    let held_form =
        Memo::new(move |_| held.read().as_ref().map(PatientForm::from).unwrap_or_default());
    let form = Memo::new(move |_| pending.get().unwrap_or_else(|| held_form.get()));
    let edited = Memo::new(move |_| form.read().to_patient().map_err(|error| error.to_string()));
    let is_changed = move || {
        form.get() != held_form.get() && edited.get().ok().is_none_or(|new| Some(new) != held.get())
    };
    let rows = Memo::new(move |_| {
        is_changed().then(|| (rows_of(&held_form.read()), rows_of(&form.read())))
    });
    let problem = Signal::derive(move || edited.get().err().filter(|_| is_changed()));

    // Never assumed: a wrong answer would put one person's data under another's name.
    let is_new_person = RwSignal::new(None);
    let identity_changed = Memo::new(move |_| {
        held.get()
            .zip(edited.get().ok())
            .is_some_and(|(old, new)| !same_person(Some(&old), Some(&new)))
    });
    Effect::new(move || {
        identity_changed.track();
        is_new_person.set(None);
    });
    let program = Signal::derive(move || {
        let replaces = identity_changed.get() && is_new_person.get()?;
        let change = if replaces { PatientChange::Replace } else { PatientChange::Correct };
        Some(Program { settings: None, patient: Some(change(edited.get().ok()?)) })
    });
    let answer = move |label: &'static str, detail: &'static str, is_new| {
        let (is_chosen, choose) =
            (move || is_new_person.get() == Some(is_new), move |_| is_new_person.set(Some(is_new)));
        view! {
            <label class="tick">
                <input type="radio" name="person" prop:checked=is_chosen on:change=choose />
                <span>{label}<small>{detail}</small></span>
            </label>
        }
    };
    let on_discard = Callback::new(move |()| pending.set(None));
    view! {
        <div class="page">
            <h1>"Patient"</h1>
            <ReadOnlyNotice />
            <div class="editor">
                <fieldset class="card stack" disabled=move || link.is_idle()>
                    <h2>"Stored on the monitor"</h2>
                    <Show when=move || held.read().is_none()>
                        <p class="soft">
                            "No patient is set. What this monitor has recorded will be filed under the one you enter."
                        </p>
                    </Show>
                    <Fields form pending />
                </fieldset>
                <Pending attempt=monitor.attempt.into() rows program is_mine=|program| program.patient.is_some() on_discard>
                    <Message tone=Tone::Caution message=problem />
                    <Show when=move || identity_changed.get()>
                        <fieldset>
                            <legend>"Who is this?"</legend>
                            {answer("The same person", "Earlier recordings take the corrected details.", false)}
                            {answer("Another person", "Earlier recordings stay with the earlier patient.", true)}
                        </fieldset>
                    </Show>
                </Pending>
            </div>
        </div>
    }
}

#[component]
fn Fields(form: Memo<PatientForm>, pending: RwSignal<Option<PatientForm>>) -> impl IntoView {
    // A memo, since writing even the same value to a date control throws away a half-typed date.
    let value = move |part: Part| Memo::new(move |_| part(&mut form.get()).clone());
    let edit = move |part: Part| {
        move |event| {
            let mut form = form.get_untracked();
            *part(&mut form) = event_target_value(&event);
            pending.set(Some(form));
        }
    };
    let length = move |field: PatientField, part: Part| {
        let text = value(part);
        Signal::derive(move || {
            format!(
                "{} of {} characters",
                text.read().trim().chars().count(),
                field.max_characters()
            )
        })
    };
    let text = move |label, field, part: Part| {
        view! {
            <Field label hint=length(field, part)>
                <input autocomplete="off" prop:value=value(part) on:input=edit(part) />
            </Field>
        }
    };
    let date = move |label, part: Part| {
        let text = value(part);
        let hint = Signal::derive(move || {
            text.read().parse().map_or("Optional".into(), |date| naming::date(Some(date)))
        });
        view! {
            <Field label hint>
                <input type="date" min="1900-01-01" max="2199-12-31" prop:value=text on:change=edit(part) />
            </Field>
        }
    };
    let indication: Part = |form| &mut form.indication;
    view! {
        <div class="fields two">
            {text("Name", PatientField::Name, |form| &mut form.name)}
            {text("Patient ID", PatientField::Id, |form| &mut form.id)}
            {date("Date of birth", |form| &mut form.birth_date)}
            {date("Implant date", |form| &mut form.implant_date)}
        </div>
        <Field label="Indication" hint=length(PatientField::Indication, indication)>
            <textarea rows="3" prop:value=value(indication) on:input=edit(indication) />
        </Field>
    }
}
