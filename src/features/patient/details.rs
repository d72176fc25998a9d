//! Who a patient is: correcting that, and joining or parting two records.

use latido_clinic::{Action, Clinic, Patient, PatientId, PatientRecord};
use leptos::prelude::*;

use super::{
    banner::Person,
    form::{Extent, PatientFields, checked},
    naming,
};
use crate::{
    features::saving::ChooseVersion,
    platform,
    session::{Audit, Screen, use_audit, use_screen},
    ui::{AnyError, Errors, Facts, Notice, Task, TaskForm, Tone, use_errors},
};

/// The record that is open, and what changes it. Each change shows the page anew.
#[derive(Clone, Copy)]
struct Editor {
    clinic: StoredValue<Clinic>,
    record: StoredValue<PatientRecord>,
    audit: Audit,
    errors: Errors,
    screen: Screen,
}

impl Editor {
    fn correct(self, patient: Patient) -> impl Future<Output = Result<(), AnyError>> {
        let (clinic, record) = (self.clinic.get_value(), self.record.get_value());
        async move {
            let changed = record.patient.clone().unwrap_or_default().differences(&patient);
            let corrected = clinic.set_details(&record, patient).await?;
            self.audit.log_about(Action::Corrected, changes(changed), Some(record.id));
            self.screen.refresh_patient(corrected);
            Ok(())
        }
    }

    fn join(self, other: PatientId) {
        let (clinic, id) = (self.clinic.get_value(), self.record.read_value().id.clone());
        self.errors.attempt(async move {
            let whole = clinic.join(&other, &id).await?;
            self.audit.log_about(Action::Joined, "Another record of this patient", Some(id));
            self.screen.refresh_patient(whole);
            Ok(())
        });
    }

    fn separate(self, part: PatientId) {
        let (clinic, id) = (self.clinic.get_value(), self.record.read_value().id.clone());
        self.errors.attempt(async move {
            clinic.separate(&part).await?;
            for about in [&id, &part] {
                self.audit.log_about(Action::Separated, "Two joined records", Some(about.clone()));
            }
            clinic.patient(&id).into_iter().for_each(|rest| self.screen.refresh_patient(rest));
            Ok(())
        });
    }
}

/// Names the details that a correction changed, and none of their values.
pub fn changes(changed: Vec<latido_clinic::Field>) -> String {
    match changed.into_iter().map(naming::label).collect::<Vec<_>>().join(", ") {
        labels if labels.is_empty() => "The details, as they were".into(),
        labels => labels,
    }
}

#[component]
pub fn Details(record: PatientRecord, clinic: Clinic) -> impl IntoView {
    let patient = record.patient.clone().unwrap_or_default();
    let look_alikes = clinic.look_alikes(&record, &patient);
    let editor = Editor {
        clinic: StoredValue::new(clinic),
        record: StoredValue::new(record.clone()),
        audit: use_audit(),
        errors: use_errors(),
        screen: use_screen(),
    };
    let (is_editing, rows) = (RwSignal::new(false), naming::rows(&patient));
    let body = move || match is_editing.get() {
        true => view! { <Correction editor /> }.into_any(),
        false => view! { <Facts rows=rows.clone() /> }.into_any(),
    };
    let joined = move |(id, patient): (PatientId, Option<Patient>)| {
        let whose = naming::in_full(patient.as_ref());
        let question =
            format!("Make {whose} a record of its own again, with all that was filed in it?");
        let separate = move |_| {
            if platform::confirm(&question) {
                editor.separate(id.clone());
            }
        };
        view! {
            <div class="heading joined">
                <p class="soft">"Joined with the record of " <bdi>{whose}</bdi></p>
                <button class="quiet" on:click=separate>"Undo the join"</button>
            </div>
        }
    };
    view! {
        <ChooseVersion
            about="This patient's details were entered differently on another computer."
            shown=Signal::stored(patient)
            others=Signal::stored(record.other_versions)
            describe=|patient| naming::rows(patient).into_iter().map(|(label, value)| format!("{label}: {value}\n")).collect()
            on_choice=Callback::new(move |chosen| editor.errors.attempt(editor.correct(chosen)))
        />
        <section class="card stack details" aria-label="Details">
            <div class="heading">
                <h2>"Details"</h2>
                <button aria-expanded=move || is_editing.get().to_string() on:click=move |_| is_editing.update(|is| *is = !*is)>
                    {move || if is_editing.get() { "Cancel" } else { "Correct…" }}
                </button>
            </div>
            {body}
            {record.joined.into_iter().map(joined).collect_view()}
        </section>
        {look_alikes.into_iter().map(|other| view! { <LookAlike editor other /> }).collect_view()}
    }
}

#[component]
fn Correction(editor: Editor) -> impl IntoView {
    let before = editor.record.read_value().patient.clone().unwrap_or_default();
    let (task, typed) = (Task::default(), RwSignal::new(before));
    let submit = move || {
        let patient = match checked(typed.get_untracked()) {
            Ok(patient) => patient,
            Err(invalid) => return task.fail(invalid),
        };
        let clashes =
            editor.clinic.read_value().new_look_alikes(&editor.record.read_value(), &patient);
        let is_meant = clashes.first().is_none_or(|other| {
            let other = naming::in_full(other.patient.as_ref());
            platform::confirm(&format!("That ID also belongs to {other}. Give it to this patient too? The two records stay apart unless you join them."))
        });
        if is_meant {
            task.run(editor.correct(patient));
        }
    };
    view! {
        <TaskForm task action="Save the details" on_submit=submit>
            <PatientFields typed on_edit=Callback::new(move |patient| typed.set(patient)) extent=Extent::Whole />
            <small>"Every visit and study of this patient takes the corrected details. Their devices stay theirs."</small>
        </TaskForm>
    }
}

/// Two records are never joined without a person's word.
#[component]
fn LookAlike(editor: Editor, other: PatientRecord) -> impl IntoView {
    let (ours, id) = (editor.record.read_value().patient.clone(), other.id);
    view! {
        <section class="card stack" aria-label="A record with the same ID">
            <Notice tone=Tone::Caution><p>"Another record has this ID. If they are two people, correct one of the IDs."</p></Notice>
            <div class="pair">
                <Person label="This record" patient=ours />
                <Person label="The other record" patient=other.patient />
            </div>
            <div class="actions">
                <button on:click=move |_| editor.join(id.clone())>"One person: join the records"</button>
                <small>"This record's name and ID stay. It can be undone."</small>
            </div>
        </section>
    }
}
