//! The Device tab.

use leptos::prelude::*;

use super::{
    card::CardSection,
    live::Alerts,
    remote::{Command, Remote},
    settings::SettingsForm,
    wording,
};
use crate::ui::{Facts, Message, Tone};

#[component]
pub fn DevicePage(remote: Remote) -> impl IntoView {
    let rows = |rows| {
        let rows = remote.select(rows);
        Signal::derive(move || rows.get().unwrap_or_default())
    };
    let (battery, device) = (rows(wording::battery), rows(wording::device));
    let percent = remote.select(|status| status.gauge.percent());
    let is_heard = Memo::new(move |_| remote.status.read().is_some());
    let unheard = || view! { <p class="empty">"The handheld does not answer. Switch it on, and keep it near."</p> };
    view! {
        <div class="page">
            <h1>"Device"</h1>
            <Message tone=Tone::Danger message=remote.failure />
            <Alerts remote />
            <Show when=move || is_heard.get() fallback=unheard>
                <div class="handheld-cards">
                    <section class="card stack">
                        <h2>"Battery"</h2>
                        <Facts rows=battery />
                        <progress aria-label="Charge" max="100" value=move || percent.get() />
                    </section>
                    <section class="card stack">
                        <h2>"Handheld"</h2>
                        <Facts rows=device />
                        <div class="actions">
                            <button on:click=move |_| remote.send(Command::SetClock)>"Set the clock"</button>
                            <button on:click=move |_| remote.send(Command::SelfTest)>"Self-test"</button>
                        </div>
                    </section>
                    <CardSection remote />
                    <SettingsForm remote />
                </div>
            </Show>
        </div>
    }
}
