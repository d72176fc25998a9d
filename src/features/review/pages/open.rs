//! What shows between choosing files and seeing their ECG: progress, a question, or a failure.

use jiff::civil::Date;
use latido_charts::{EcgData, EcgStrip};
use latido_records::DateOrder;
use latido_worker::{DateAnswer, Question, Wanted};
use leptos::prelude::*;

use super::{
    chooser::Chooser,
    columns::{AskLeads, AskRate, AskUnit},
};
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
            <p>"Latido reads DICOM, SCP-ECG, HL7 aECG, GE MUSE and Philips XML, ISHNE, MFER, Kardia ATC, EDF, WFDB, .holter and tables of text, also in a zip. Nothing leaves this computer."</p>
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
        Opening::Asking(Question::Rate(doubt)) => view! { <AskRate doubt /> }.into_any(),
        Opening::Asking(Question::Unit(doubt)) => view! { <AskUnit doubt /> }.into_any(),
        Opening::Asking(Question::Leads(doubt)) => view! { <AskLeads doubt /> }.into_any(),
        Opening::Asking(Question::Date(dates)) => view! { <WhichDate dates /> }.into_any(),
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
fn WhichDate(dates: [Date; 2]) -> impl IntoView {
    let opener = use_opener();
    let [day_first, month_first] = dates.map(words::date);
    let ways = [
        (day_first, "the day comes first", DateAnswer::Read(DateOrder::DayFirst)),
        (month_first, "the month comes first", DateAnswer::Read(DateOrder::MonthFirst)),
        ("I do not know".into(), "keep only the time of day", DateAnswer::LeaveOut),
    ];
    let way = |(name, hint, answer)| {
        choice(name, hint, move || opener.answer(|it| it.date = Some(answer)))
    };
    view! {
        <p>"The file's date can be read in two ways. When was this recorded?"</p>
        <ul class="rows">{ways.map(way)}</ul>
    }
}

#[component]
fn EcgOrPulse() -> impl IntoView {
    let opener = use_opener();
    let ways = [
        ("The ECG", "beats, episodes and statistics", Wanted::Ecg),
        ("The pulse wave", "oximetry, shape and arrival time", Wanted::Pulse),
    ];
    let way = |(name, hint, wanted): (&str, _, _)| {
        choice(name.into(), hint, move || opener.answer(|it| it.wanted = wanted))
    };
    view! {
        <p>"This recording holds an ECG and a pulse wave. Choose which to review."</p>
        <ul class="rows">{ways.map(way)}</ul>
    }
}

/// One answer in a list of them.
pub(super) fn choice(
    name: String,
    hint: &'static str,
    choose: impl Fn() + 'static,
) -> impl IntoView {
    view! { <li><button class="patient-row" on:click=move |_| choose()><strong>{name}</strong> <span class="soft">{hint}</span></button></li> }
}
