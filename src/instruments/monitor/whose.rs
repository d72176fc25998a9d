//! The question that comes before a download when it is unclear whose monitor this is.

use latido_clinic::Patient;
use leptos::prelude::*;

use crate::{features::patient::Person, session::use_link};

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
    let (title, earlier) = match (question.monitor_is_known, &question.on_monitor) {
        (true, Some(_)) => ("This monitor now names another patient", "At its last visit here"),
        (true, None) => ("This monitor no longer names its patient", "At its last visit here"),
        (false, _) => ("Another patient has this ID", "On this computer"),
    };
    let answer = move |same_person| move |_| link.send(SamePerson(same_person));
    view! {
        <section class="card stack">
            <h1>{title}</h1>
            <p>"Nothing has been downloaded. Check who is with you, then say where the recordings belong."</p>
            <div class="pair">
                <Person label="On the monitor now" patient=question.on_monitor />
                <Person label=earlier patient=question.on_computer />
            </div>
            <button class="primary" on:click=answer(false)>"Different people: keep them apart"</button>
            <button on:click=answer(true)>"The same person: use the record on this computer"</button>
        </section>
    }
}
