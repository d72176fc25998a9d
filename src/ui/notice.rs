//! A message that says what happened and what to do next.

use leptos::prelude::*;

use super::icon::{self, Icon};

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Info,
    Good,
    Caution,
    /// Red, so only for what needs action.
    Danger,
}

#[component]
pub fn Notice(tone: Tone, children: Children) -> impl IntoView {
    let (class, path, role) = match tone {
        Tone::Info => ("notice", icon::INFO, "status"),
        Tone::Good => ("notice good", icon::CHECK, "status"),
        Tone::Caution => ("notice caution", icon::WARNING, "status"),
        Tone::Danger => ("notice danger", icon::WARNING, "alert"),
    };
    view! {
        <div class=class role=role>
            <Icon path />
            <div class="notice-body">{children()}</div>
        </div>
    }
}

/// Shows `message` while there is one.
#[component]
pub fn Message(tone: Tone, #[prop(into)] message: Signal<Option<String>>) -> impl IntoView {
    move || message.get().map(|message| view! { <Notice tone><p>{message}</p></Notice> })
}
