//! The recordings on the handheld's card.

use latido_protocol::handheld::{CardState, File};
use leptos::prelude::*;

use super::{
    remote::{Command, Remote},
    wording,
};
use crate::ui::words;

/// What a file is fetched for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Review,
    Save,
}

#[component]
pub fn CardSection(remote: Remote) -> impl IntoView {
    let is_recording = remote.select(|status| matches!(status.card, CardState::Recording { .. }));
    let is_recording = move || is_recording.get() == Some(true);
    let is_fetching = Memo::new(move |_| remote.fetching.read().is_some());
    let row = move |file: File| {
        let fetch = move |label: &'static str, purpose| {
            view! {
                <button
                    class="quiet"
                    aria-label=format!("{label} recording {}", file.number)
                    disabled=is_fetching
                    on:click=move |_| remote.send(Command::Fetch(file, purpose))
                >
                    {label}
                </button>
            }
        };
        view! {
            <li>
                <span>"Recording " {file.number} <small>{words::size(file.bytes as usize)}</small></span>
                {fetch("Review", Purpose::Review)}
                {fetch("Save", Purpose::Save)}
            </li>
        }
    };
    let listing = move || {
        remote.files.get().map(|files| match files {
            Ok(files) if files.is_empty() => view! { <p class="empty">"The card holds no recordings."</p> }.into_any(),
            Ok(files) => view! {
                <ul class="handheld-files">{files.into_iter().rev().map(row).collect_view()}</ul>
                <small>"They name no patient. Check the date and time before you save one to a patient."</small>
            }
            .into_any(),
            Err(why) => view! { <p class="empty">{why}</p> }.into_any(),
        })
    };
    let progress = move || {
        remote.fetching.get().map(|(file, bytes)| bytes as f64 / f64::from(file.bytes.max(1)))
    };
    view! {
        <section class="card stack">
            <h2>"Card"</h2>
            <p>{remote.select(wording::card)}</p>
            <div class="actions">
                <button on:click=move |_| remote.send(Command::Record(!is_recording()))>
                    {move || if is_recording() { "Stop recording" } else { "Record to the card" }}
                </button>
                <button on:click=move |_| remote.send(Command::List)>"List again"</button>
            </div>
            <Show when=move || is_fetching.get()>
                <div class="handheld-fetch">
                    <progress aria-label="Reading the recording" value=progress />
                    <button class="quiet" on:click=move |_| remote.send(Command::CancelFetch)>"Cancel"</button>
                </div>
            </Show>
            {listing}
        </section>
    }
}
