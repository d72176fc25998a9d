//! The state of the link: a word in the banner, and more above the page when there is more to say.

use latido_programmer::Progress;
use leptos::prelude::*;

use crate::{
    session::{Phase, Reconnect, route, use_link, use_screen},
    ui::{Notice, Tone},
};

#[component]
pub fn LinkPill(is_file: bool) -> impl IntoView {
    let link = use_link();
    let state = Memo::new(move |_| match *link.phase.read() {
        Phase::Idle if is_file => ("link", "From a file"),
        Phase::Idle => ("link", "Not connected"),
        Phase::Stopped(_) => ("link lost", "Disconnected"),
        Phase::Connecting | Phase::NeedsCode { .. } | Phase::Asking => {
            ("link waiting", "Connecting…")
        }
        _ if !link.radio_is_up.get() => ("link waiting", "Reconnecting…"),
        Phase::Downloading(_) => ("link up", "Downloading…"),
        Phase::Working | Phase::Ready => ("link up", "Connected"),
    });
    view! { <span class=move || state.get().0 role="status">{move || state.get().1}</span> }
}

#[component]
pub fn LinkNotice() -> impl IntoView {
    let (link, screen) = (use_link(), use_screen());
    let phase = link.phase;
    let stopped =
        Memo::new(move |_| if let Phase::Stopped(why) = phase.get() { Some(why) } else { None });
    let progress =
        Memo::new(
            move |_| if let Phase::Downloading(at) = *phase.read() { Some(at) } else { None },
        );

    let explain = move |why| {
        view! {
            <Notice tone=Tone::Danger>
                <p>{why}</p>
                <div class="actions">
                    <button class="primary" on:click=move |_| link.send(Reconnect)>"Reconnect"</button>
                    <button on:click=move |_| screen.leave_for(route::CONNECT)>"Choose another device"</button>
                </div>
            </Notice>
        }
    };
    let describe =
        |Progress { current, total, .. }| format!("Downloading recording {current} of {total}");
    view! {
        {move || stopped.get().map(explain)}
        <Show when=move || progress.read().is_some()>
            <label class="download">
                {move || progress.get().map(describe)}
                <progress max="1" value=move || progress.get().map_or(1.0, |progress| progress.fraction) />
            </label>
        </Show>
    }
}
