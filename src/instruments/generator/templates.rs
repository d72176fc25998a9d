//! The generator's bank, and the templates that wait to go into it.

use latido_charts::Thumbnail;
use latido_protocol::generator::{Entry, TEMPLATES, Template};
use latido_simulator::generator::with_waveform;
use leptos::prelude::*;

use super::remote::{Command, Remote};
use crate::{
    features::templates::{played, use_templates},
    platform,
    ui::{Message, Tone},
};

#[component]
pub fn TemplatesPage(remote: Remote) -> impl IntoView {
    let templates = use_templates();
    remote.send(Command::List);
    let is_held = move || remote.is_held();
    let waiting = move |template: Template| {
        let (name, data) = (template.name.to_string(), played(template.clone()));
        let template = StoredValue::new(template);
        let discard =
            move |_| templates.update(|all| all.retain(|it| *it != *template.read_value()));
        let store = move |_| remote.send(Command::Store(Box::new(template.get_value())));
        view! {
            <li class="template-row">
                <strong>{name}</strong>
                <Thumbnail data />
                <div class="actions">
                    <button class="primary" disabled=is_held on:click=store>"Store"</button>
                    <button on:click=discard>"Discard"</button>
                </div>
            </li>
        }
    };
    let stored = move |Entry { number, name }| {
        let is_playing = move || remote.settings().waveform == number;
        let is_damaged = name.is_none();
        let name = name.map_or("Damaged".into(), |name| name.to_string());
        let question = format!("Erase template {number}, {name}, from the generator?");
        let erase = move |_| {
            if platform::confirm(&question) {
                remote.send(Command::Erase(number));
            }
        };
        view! {
            <li class="template-row">
                <strong>{format!("{number} · {name}")}</strong>
                <div class="actions">
                    <button
                        disabled=is_held
                        aria-pressed=move || is_playing().to_string()
                        on:click=move |_| remote.change(move |settings| with_waveform(settings, number))
                    >
                        {move || if is_playing() { "Playing" } else { "Play" }}
                    </button>
                    <button disabled=move || is_held() || is_damaged on:click=move |_| remote.send(Command::Export(number))>
                        "Save as C arrays"
                    </button>
                    <button disabled=is_held on:click=erase>"Erase"</button>
                </div>
            </li>
        }
    };
    view! {
        <div class="page">
            <h1>"Templates"</h1>
            <Message tone=Tone::Caution message=remote.refusal />
            <Show when=move || !templates.read().is_empty()>
                <section class="card stack">
                    <h2>"Waiting to be stored"</h2>
                    <ul>{move || templates.get().into_iter().map(waiting).collect_view()}</ul>
                </section>
            </Show>
            <section class="card stack">
                <div class="heading">
                    <h2>"In the generator"</h2>
                    <span class="soft">{move || format!("{} of {}", remote.bank.read().len(), TEMPLATES.count())}</span>
                </div>
                <ul>{move || remote.bank.get().into_iter().map(stored).collect_view()}</ul>
                <p class="soft">
                    "A template is one real beat, which the generator repeats at any rate. To make one, open a recording "
                    "or a monitor's episode, tap a beat, and choose “Make a generator template” under the strip."
                </p>
            </section>
        </div>
    }
}
