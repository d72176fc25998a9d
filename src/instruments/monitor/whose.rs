//! The question that comes before a download when it is unclear whose monitor this is.

use latido_protocol::monitor::Patient;
use leptos::prelude::*;

use crate::{features::patient::naming, session::use_link};

/// Are these two the same person?
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub on_monitor: Option<Patient>,
    pub on_computer: Option<Patient>,
    /// Whether this same monitor named the other at its last visit; if not, they share an ID.
    pub monitor_is_known: bool,
}

/// The answer.
pub struct SamePerson(pub bool);

#[component]
pub fn WhoseIsIt(question: Question) -> impl IntoView {
    let link = use_link();
    let (title, earlier) = if question.monitor_is_known {
        ("This monitor now names another patient", "At its last visit here")
    } else {
        ("Another patient has this ID", "On this computer")
    };
    let person = |label: &'static str, patient: Option<Patient>| {
        view! {
            <div class="person">
                <small>{label}</small>
                <strong><bdi>{naming::name(patient.as_ref())}</bdi></strong>
                <span>{naming::identifiers(patient.as_ref())}</span>
            </div>
        }
    };
    let answer = move |same_person| move |_| link.send(SamePerson(same_person));
    view! {
        <section class="card stack">
            <h1>{title}</h1>
            <p>"Nothing has been downloaded. Check who is with you, then say where the recordings belong."</p>
            <div class="pair">
                {person("On the monitor now", question.on_monitor)}
                {person(earlier, question.on_computer)}
            </div>
            <button class="primary" on:click=answer(false)>"Different people: keep them apart"</button>
            <button on:click=answer(true)>"The same person: use the monitor's details"</button>
        </section>
    }
}
