//! Always in sight: whose data this is, from which device, and the state of the link.

use leptos::prelude::*;

use crate::{
    features::patient::PatientBanner,
    session::{Open, route, use_account, use_bench_slot, use_screen, watching},
};

#[component]
pub fn Banner() -> impl IntoView {
    let (account, bench_slot, screen) = (use_account(), use_bench_slot(), use_screen());
    let is_in_visit = Memo::new(move |_| screen.is_in_visit());
    let whose = move || match screen.open() {
        Open::Patient(record) => view! { <PatientBanner record=*record /> }.into_any(),
        Open::Device(open) | Open::Recording(open) => open.view(|open| open.content.banner()),
        Open::Nothing | Open::AwaitingSignIn(_) => ().into_any(),
    };
    let signing = move || {
        match account.id() {
        Some(id) => view! {
            <a class="button quiet account" href=route::CLINICIANS.href() title="Accounts, backup and settings of this computer">{id}</a>
            <button class="quiet" on:click=move |_| screen.lock_if_agreed()>"Lock"</button>
        }
        .into_any(),
        None if is_in_visit.get() => ().into_any(),
        None => view! { <a class="button quiet" href=route::SIGN_IN.href()>"Sign in"</a> }.into_any(),
    }
    };
    view! {
        <header class="banner">
            <a class="brand" href=route::START.href()>
                <img src="icon.svg" alt="" width="28" height="28" />
                "Latido"
            </a>
            {whose}
            <div class="banner-actions">
                <Show when=|| watching().has_alarm.get()>
                    // Every page has the alarm's words at its top.
                    <button class="alarm" title="Show the alarm" on:click=|_| window().scroll_to_with_x_and_y(0.0, 0.0)>"Alarm"</button>
                </Show>
                <Show when=|| watching().is_recording()>
                    <span class="badge running" role="img" aria-label="A recording is running">"REC"</span>
                </Show>
                <Show when=move || bench_slot.bench.read().is_some()>
                    <button
                        class="quiet"
                        aria-expanded=move || bench_slot.is_shown.get().to_string()
                        on:click=move |_| bench_slot.is_shown.update(|shown| *shown = !*shown)
                    >
                        "Bench"
                    </button>
                </Show>
                <Show when=move || is_in_visit.get()>
                    <button class="quiet" on:click=move |_| screen.leave_for(route::START)>"End visit"</button>
                </Show>
                {signing}
            </div>
        </header>
    }
}
