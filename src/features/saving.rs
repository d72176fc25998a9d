//! Says whether work is saved, and offers a choice where it has two versions.

use latido_clinic::Error;
use leptos::prelude::*;

use crate::{
    session::saving,
    ui::{Message, Notice, Tone},
};

fn failure() -> Option<String> {
    Some(match saving().read().failure.as_ref()? {
        Error::Full => "Not saved yet: this browser's storage is full. Free some disk space. Your \
                        changes are kept and tried again for as long as this tab stays open."
            .into(),
        other => format!("Not saved. {other}"),
    })
}

/// Goes beside anything that is saved as it is edited.
#[component]
pub fn SaveStatus() -> impl IntoView {
    let status = Memo::new(|_| match &*saving().read() {
        it if it.failure.is_some() => "Not saved",
        it if it.under_way > 0 => "Saving…",
        _ => "Saved",
    });
    view! { <small class="save-status" class:failed=move || status.get() == "Not saved">{status}</small> }
}

/// Stays in sight above every page while a write is failing.
#[component]
pub fn SaveFailure() -> impl IntoView {
    let message = Memo::new(|_| failure());
    view! { <div class="save-failure" hidden=move || message.read().is_none()><Message tone=Tone::Danger message /></div> }
}

/// Shows nothing unless something was written on two computers that had not seen each other's work.
#[component]
pub fn ChooseVersion<T: Clone + Send + Sync + 'static>(
    /// A whole sentence that says what has several versions.
    #[prop(into)]
    about: String,
    shown: Signal<T>,
    others: Signal<Vec<T>>,
    describe: fn(&T) -> String,
    on_choice: Callback<T>,
) -> impl IntoView {
    let version = move |label: &'static str, value: T| {
        let text = describe(&value);
        view! {
            <div class="person">
                <small>{label}</small>
                <p dir="auto">{text}</p>
                <button on:click=move |_| on_choice.run(value.clone())>"Keep only this one"</button>
            </div>
        }
    };
    move || {
        let (others, about) = (Some(others.get()).filter(|it| !it.is_empty())?, about.clone());
        Some(view! {
            <div class="versions">
                <Notice tone=Tone::Caution><p>{about} " All are kept until you choose."</p></Notice>
                <div class="pair">
                    {version("In use here", shown.get())}
                    {others.into_iter().map(|other| version("From elsewhere", other)).collect_view()}
                </div>
            </div>
        })
    }
}
