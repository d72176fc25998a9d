//! Whom the monitor names, and whether a change is of person.

use jiff::civil::Date;
use latido_clinic::{Assignment, Patient, PatientRecord};
use latido_protocol::monitor::{self, PatientChange, Program};
use leptos::prelude::*;

use crate::{
    features::patient::{DateField, Extent, PatientFields, Person, checked},
    instruments::monitor::{
        pending::{Pending, ReadOnlyNotice},
        visit::{MonitorVisit, Order, TypedPatient},
        wording,
    },
    session::use_link,
    ui::{AnyError, Message, Tone},
};

/// What the page derives from the record, the monitor and the typing.
#[derive(Clone, Copy)]
struct Editing {
    record: RwSignal<Option<PatientRecord>>,
    pending: RwSignal<Option<TypedPatient>>,
    /// The form before any typing.
    base: Memo<TypedPatient>,
    typed: Memo<TypedPatient>,
    /// Another record that has the ID which was typed.
    look_alike: Memo<Option<PatientRecord>>,
    is_look_alike: RwSignal<Option<bool>>,
}

impl Editing {
    /// Never assumed: a wrong answer would put one person's data under another's name.
    fn must_say_who(self) -> bool {
        let (base, typed) = (self.base.read(), self.typed.read());
        let is_named = self.record.read().as_ref().is_some_and(|record| record.patient.is_some());
        typed.is_another == Some(true)
            || is_named && !base.patient.has_same_identity(&typed.patient)
    }

    /// Nothing of the earlier patient stays in the form of another.
    fn say_who(self, is_another: bool) {
        let (base, mut typed) = (self.base.get(), self.typed.get());
        if is_another {
            typed.patient = typed.patient.without(&base.patient);
            typed.implant_date.take_if(|date| Some(*date) == base.implant_date);
        } else if typed.is_another == Some(true) {
            typed.patient = typed.patient.restored_from(&base.patient);
            typed.implant_date = typed.implant_date.or(base.implant_date);
        }
        self.pending.set(Some(TypedPatient { is_another: Some(is_another), ..typed }));
    }

    /// What the monitor would hold.
    fn on_monitor(self) -> Result<monitor::Patient, AnyError> {
        let TypedPatient { patient, implant_date, is_another } = self.typed.get();
        let patient = match self.known().and_then(|known| known.patient) {
            Some(known) if is_another == Some(true) => known,
            Some(known) => known.completed_by(&self.base.read().patient),
            None => checked(patient)?,
        };
        Ok(patient.for_monitor(implant_date)?)
    }

    fn known(self) -> Option<PatientRecord> {
        self.look_alike.get().filter(|_| self.is_look_alike.get() == Some(true))
    }

    /// `None` while a question is open or a rule is broken.
    fn order(self) -> Option<Order> {
        let is_another = self.must_say_who() && self.typed.read().is_another?;
        let is_answered = self.look_alike.read().is_none() || self.is_look_alike.read().is_some();
        let patient = checked(self.typed.get().patient).ok().filter(|_| is_answered)?;
        let assignment = match (is_another, self.known()) {
            (false, None) => Assignment::Correct(patient),
            (false, Some(known)) => Assignment::Join(known.id),
            (true, None) => Assignment::ToNew(patient),
            (true, Some(known)) => Assignment::ToKnown(known.id),
        };
        let change = if is_another { PatientChange::Replace } else { PatientChange::Correct };
        let program = Program { settings: None, patient: Some(change(self.on_monitor().ok()?)) };
        Some(Order { program, assignment: Some(assignment) })
    }
}

#[component]
pub fn PatientPage(monitor: MonitorVisit) -> impl IntoView {
    let (link, visit) = (use_link(), RwSignal::from(&monitor.visit));
    let (record, pending) =
        (RwSignal::from(&monitor.record), RwSignal::from(&monitor.pending_patient));
    let held = Memo::new(move |_| visit.read().patient.clone());
    let base = Memo::new(move |_| {
        let in_record = record.get().and_then(|it| it.patient).filter(|_| !link.is_idle());
        let patient = in_record.or(held.read().as_ref().map(Patient::from)).unwrap_or_default();
        let implant_date = held.read().as_ref().and_then(|it| wording::civil(it.implant_date));
        TypedPatient { patient, implant_date, is_another: None }
    });
    let typed = Memo::new(move |_| pending.get().unwrap_or_else(|| base.get()));
    let clinic = monitor.folder.as_ref().map(|folder| folder.clinic().clone());
    let look_alike = Memo::new(move |_| {
        let (clinic, record, typed) = (clinic.as_ref()?, record.get()?, pending.get()?);
        clinic.new_look_alikes(&record, &checked(typed.patient).ok()?).into_iter().next()
    });
    let editing =
        Editing { record, pending, base, typed, look_alike, is_look_alike: RwSignal::new(None) };
    Effect::new(move || {
        look_alike.track();
        editing.is_look_alike.set(None);
    });

    let is_edited = move || {
        typed.get().patient != base.get().patient
            || typed.get().implant_date != base.get().implant_date
    };
    let rows = Memo::new(move |_| {
        let old = wording::patient_rows(&held.get().unwrap_or_default());
        let new = match editing.on_monitor() {
            Ok(new) => wording::patient_rows(&new),
            Err(_) if is_edited() => old.clone(),
            Err(_) => return None,
        };
        (is_edited() || old != new).then_some((old, new))
    });
    let problem = Signal::derive(move || {
        Some(editing.on_monitor().err().filter(|_| is_edited())?.to_string())
    });
    let remark = Signal::derive(move || {
        let (id, short) =
            (typed.get().patient.id().trim().to_owned(), editing.on_monitor().ok()?.id);
        let is_behind = rows.read().is_some() && !is_edited();
        let remarks = [
            is_behind.then(|| "The monitor does not hold the details in this patient's record.".to_owned()),
            (id != short.as_str() && editing.known().is_none())
                .then(|| format!("The monitor holds this long ID as {short}. The record, reports and exports have all of it.")),
        ];
        crate::ui::words::sentences(&remarks.into_iter().flatten().collect::<Vec<_>>())
    });
    let on_edit = Callback::new(move |patient| {
        pending.set(Some(TypedPatient { patient, ..typed.get_untracked() }))
    });
    let on_implant = Callback::new(move |implant_date: Option<Date>| {
        pending.set(Some(TypedPatient { implant_date, ..typed.get_untracked() }));
    });
    let on_discard = Callback::new(move |()| pending.set(None));
    view! {
        <div class="page">
            <h1>"Patient"</h1>
            <ReadOnlyNotice />
            <div class="editor">
                <fieldset class="card stack" disabled=move || link.is_idle()>
                    <h2>"Stored on the monitor"</h2>
                    <Show when=move || record.read().as_ref().is_some_and(|record| record.patient.is_none())>
                        <p class="soft">
                            "No patient is set. What this monitor has recorded will be filed under the one you enter."
                        </p>
                    </Show>
                    <PatientFields typed=Signal::derive(move || typed.get().patient) on_edit extent=Extent::Device>
                        <DateField label="Implant date" value=Signal::derive(move || typed.read().implant_date) on_change=on_implant />
                    </PatientFields>
                </fieldset>
                <Pending
                    attempt=monitor.attempt.into()
                    rows
                    order=Signal::derive(move || editing.order())
                    is_mine=|program| program.patient.is_some()
                    on_discard
                >
                    <Message tone=Tone::Info message=remark />
                    <Message tone=Tone::Caution message=problem />
                    <Questions editing />
                </Pending>
            </div>
        </div>
    }
}

#[component]
fn Questions(editing: Editing) -> impl IntoView {
    let answer = |group,
                  label: &'static str,
                  detail: &'static str,
                  is_chosen: Signal<bool>,
                  choose: Callback<()>| {
        view! {
            <label class="tick">
                <input type="radio" name=group prop:checked=is_chosen on:change=move |_| choose.run(()) />
                <span>{label}<small>{detail}</small></span>
            </label>
        }
    };
    let who = move |label, detail, is_another| {
        let is_chosen = Signal::derive(move || editing.typed.read().is_another == Some(is_another));
        answer(
            "person",
            label,
            detail,
            is_chosen,
            Callback::new(move |()| editing.say_who(is_another)),
        )
    };
    let which = move |label, detail, is_it| {
        let is_chosen = Signal::derive(move || editing.is_look_alike.get() == Some(is_it));
        answer(
            "record",
            label,
            detail,
            is_chosen,
            Callback::new(move |()| editing.is_look_alike.set(Some(is_it))),
        )
    };
    let look_alike = move || {
        let other = editing.look_alike.get()?;
        let consequence = match editing.typed.read().is_another {
            Some(true) => "From now on the monitor files in that record.",
            _ => "The two records are joined. The patient's page can undo that.",
        };
        Some(view! {
            <fieldset class="stack">
                <legend>"Another record has this ID"</legend>
                <div class="pair">
                    <Person label="Typed here" patient=Some(editing.typed.get().patient) />
                    <Person label="On this computer" patient=other.patient />
                </div>
                <div>
                    {which("It is that patient", consequence, true)}
                    {which("Two people share the ID", "The records stay apart.", false)}
                </div>
            </fieldset>
        })
    };
    view! {
        <Show when=move || editing.must_say_who()>
            <fieldset>
                <legend>"Who is this?"</legend>
                {who("The same person", "Earlier recordings take the corrected details.", false)}
                {who("Another person", "Earlier recordings stay with the earlier patient, whose details are cleared from the form.", true)}
            </fieldset>
        </Show>
        {look_alike}
    }
}
