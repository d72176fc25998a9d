//! What shows between choosing files and seeing their ECG: progress, a question, or a failure.

use latido_charts::{EcgData, EcgStrip};
use latido_records::limits::RATE_HZ;
use latido_worker::{Question, Voltage, Wanted};
use leptos::{ev::SubmitEvent, prelude::*};

use super::chooser::Chooser;
use crate::{
    features::review::{opener::Opening, use_opener},
    platform::router::use_router,
    session::route,
    ui::{Notice, Tone, words},
};

/// Longer lists get a field to narrow them.
const MOST_LISTED: usize = 100;

#[component]
pub fn OpenPage() -> impl IntoView {
    let (opener, router) = (use_opener(), use_router());
    let cancel = move |_| {
        opener.cancel();
        router.go(route::START);
    };
    let choose = || {
        view! {
            <p>"Latido reads WFDB, EDF, BDF, DICOM, CSV and .holter, also in a zip. Nothing leaves this computer."</p>
            <div class="actions">
                <Chooser class="button primary" label="Choose files" />
                <Chooser class="button" label="Choose a folder" folder=true />
            </div>
        }
    };
    let body = move || {
        match opener.opening.get() {
        Opening::Idle => choose().into_any(),
        Opening::Failed(message) => (view! { <Notice tone=Tone::Danger><p>{message}</p></Notice> }, choose()).into_any(),
        Opening::Busy(doing) => view! { <label role="status">{doing} <progress value=opener.progress></progress></label> }.into_any(),
        Opening::Asking(Question::Which(names)) => view! { <Which names /> }.into_any(),
        Opening::Asking(Question::Rate(why)) => view! { <Rate why /> }.into_any(),
        Opening::Asking(Question::Unit(why)) => view! { <Unit why /> }.into_any(),
        Opening::Asking(Question::Signal) => view! { <EcgOrPulse /> }.into_any(),
    }
    };
    let preview = move |(name, data): (String, EcgData)| {
        view! {
            <section class="page preview">
                <h2>"The start of " <bdi>{name}</bdi></h2>
                <EcgStrip data label="The start of the recording" />
            </section>
        }
    };
    view! {
        <div class="page narrow">
            <section class="card stack">
                <h1>"Open a recording"</h1>
                {body}
            </section>
            <button class="quiet" on:click=cancel>"Cancel"</button>
        </div>
        {move || opener.preview.get().map(preview)}
    }
}

#[component]
fn Which(names: Vec<String>) -> impl IntoView {
    let opener = use_opener();
    let (total, typed) = (names.len(), RwSignal::new(String::new()));
    let choice = move |name: &String| {
        let chosen = name.clone();
        let open = move |_| opener.answer(|answers| answers.name = Some(chosen.clone()));
        view! { <li><button class="patient-row" on:click=open>{name.clone()}</button></li> }
    };
    let choices = move || {
        let wanted = typed.read().to_lowercase();
        names
            .iter()
            .filter(|name| name.to_lowercase().contains(&wanted))
            .take(MOST_LISTED)
            .map(choice)
            .collect_view()
    };
    view! {
        <p>{format!("There are {} here. Choose one.", words::count(total, "recording"))}</p>
        <Show when={move || total > MOST_LISTED}>
            <div class="field">
                <label><span>"Part of its name"</span> <input type="search" bind:value=typed /></label>
                <small>{format!("The first {MOST_LISTED} that match are listed.")}</small>
            </div>
        </Show>
        <ul class="rows">{choices}</ul>
    }
}

#[component]
fn Rate(why: String) -> impl IntoView {
    let opener = use_opener();
    let typed = RwSignal::new(String::new());
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        opener.answer(|answers| answers.rate_hz = typed.read().parse().ok());
    };
    view! {
        <form class="stack" on:submit=submit>
            <p>{why}</p>
            <div class="field">
                <label>
                    <span>"Samples a second (Hz)"</span>
                    <input type="number" required min="1" max=*RATE_HZ.end() step="any" bind:value=typed />
                </label>
                <small>"The recorder's manual states it. A wrong rate makes every interval and heart rate wrong."</small>
            </div>
            <button class="primary">"Open"</button>
        </form>
    }
}

#[component]
fn Unit(why: String) -> impl IntoView {
    let opener = use_opener();
    let units = [
        (Voltage::Microvolt, "Microvolts (µV)", "an R wave reads about 1000"),
        (Voltage::Millivolt, "Millivolts (mV)", "an R wave reads about 1"),
        (Voltage::Volt, "Volts (V)", "an R wave reads about 0.001"),
    ];
    let choice = |(unit, name, hint)| {
        let open = move |_| opener.answer(|answers| answers.unit = Some(unit));
        view! { <li><button class="patient-row" on:click=open><strong>{name}</strong> <span class="soft">{hint}</span></button></li> }
    };
    view! {
        <p>{why}</p>
        <ul class="rows">{units.map(choice)} {signal_choice(Wanted::Pulse, "It is a pulse wave", "a pleth, and no ECG")}</ul>
    }
}

#[component]
fn EcgOrPulse() -> impl IntoView {
    view! {
        <p>"This recording holds an ECG and a pulse wave. Choose which to review."</p>
        <ul class="rows">
            {signal_choice(Wanted::Ecg, "The ECG", "beats, episodes and statistics")}
            {signal_choice(Wanted::Pulse, "The pulse wave", "oximetry, shape and arrival time")}
        </ul>
    }
}

fn signal_choice(wanted: Wanted, name: &'static str, hint: &'static str) -> impl IntoView {
    let opener = use_opener();
    let open = move |_| opener.answer(|answers| answers.wanted = wanted);
    view! { <li><button class="patient-row" on:click=open><strong>{name}</strong> <span class="soft">{hint}</span></button></li> }
}
