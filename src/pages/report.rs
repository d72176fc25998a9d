//! The visit on paper.

use latido_charts::PrintStrip;
use latido_programmer::{Origin, Recording, Verdict, Visit};
use leptos::prelude::*;

use super::overview;
use crate::{
    components::{
        alerts,
        episode::{self, Kind, Measures},
        form::Facts,
        pending::Changes,
    },
    state::{dossier::Dossier, use_app},
    words::{self, Rows},
};

/// Every confirmed episode gets a strip, and so do this many of the most important others.
const UNREVIEWED_STRIPS: usize = 4;
/// Two rows across the page.
const STRIP_S: f64 = 13.6;

fn patient_rows(visit: &Visit) -> Rows {
    words::patient_rows(&visit.patient.clone().unwrap_or_default())
}

fn monitor_rows(visit: &Visit) -> Rows {
    let ((battery, volts), (clock, _)) = (overview::battery(visit), overview::clock(visit));
    vec![
        ("Serial", visit.monitor.serial.to_string()),
        ("Read", words::date_time(visit.read_at)),
        ("Battery", format!("{battery}, {volts}")),
        ("Clock", clock),
    ]
}

fn count_rows(visit: &Visit) -> Rows {
    words::KINDS.map(|trigger| (words::kind(trigger), visit.new_of(trigger).to_string())).into()
}

#[component]
pub fn Report(dossier: Dossier) -> impl IntoView {
    let app = use_app();
    let (visit, recordings) = (RwSignal::from(dossier.visit), RwSignal::from(dossier.recordings));
    let facts = move |title: Signal<String>, rows: fn(&Visit) -> Rows| {
        view! { <section><h3>{title}</h3><Facts rows=Signal::derive(move || rows(&visit.read())) /></section> }
    };
    let alerts = move || {
        let item =
            |(_, heading, advice)| view! { <li><strong>{heading}</strong> " " {advice}</li> };
        visit.read().alerts().into_iter().map(alerts::describe).map(item).collect_view()
    };
    let settings =
        Memo::new(move |_| visit.with(|visit| [visit.settings_on_arrival, visit.monitor.settings]));
    let changes = move || {
        let [old, new] =
            Some(settings.get()).filter(|[old, new]| old != new)?.map(words::settings_rows);
        Some(
            view! { <section><h3>"Changed at this visit"</h3><Changes old new headings=["On arrival", "Now"] /></section> },
        )
    };
    let ranked = Memo::new(move |_| episode::ranked(&visit.read(), &recordings.read()));
    let is_simulated = visit.read_untracked().origin != Origin::Device;
    view! {
        <div class="page report-page">
            <div class="heading">
                <h1>"Report"</h1>
                <button class="primary" on:click=|_| drop(window().print())>"Print or save as PDF"</button>
            </div>
            <article class="card report">
                <div class="heading">
                    <h2>"Insertable monitor visit"</h2>
                    {is_simulated.then(|| view! { <span class="badge">"Simulated: not a real patient"</span> })}
                </div>
                <ul class="report-alerts">{alerts}</ul>
                <div class="report-facts">
                    {facts("Patient".into(), patient_rows)}
                    {facts("Monitor".into(), monitor_rows)}
                    {facts(Signal::derive(move || overview::period(&visit.read())), count_rows)}
                    {facts("Settings".into(), |visit| words::settings_rows(visit.monitor.settings))}
                </div>
                {changes}
                {move || view! { <Recordings visit ranked=ranked.get() /> }}
                <p class="report-foot">
                    {app.account.id().map(|id| format!("Prepared by {id}. "))}
                    {words::NOT_A_MEDICAL_DEVICE}
                </p>
            </article>
        </div>
    }
}

#[component]
fn Recordings(visit: RwSignal<Visit>, ranked: Vec<Recording>) -> impl IntoView {
    if ranked.is_empty() {
        return view! { <p>"No recordings."</p> }.into_any();
    }
    let row = |recording: &Recording| {
        let or_none = |text: Option<String>| text.unwrap_or(words::NONE.into());
        let Measures { rate, duration } = Measures::of(recording, &visit.read_untracked());
        view! {
            <tr>
                <td>{recording.index}</td>
                <td><Kind trigger=recording.trigger /></td>
                <td>{episode::time(recording)}</td>
                <td>{or_none(rate)}</td>
                <td>{or_none(duration)}</td>
                <td>{episode::verdict(recording.review.verdict)}<small>{recording.review.note.clone()}</small></td>
            </tr>
        }
    };
    let strip = |recording: &Recording| {
        let (kind, index) = (words::kind(recording.trigger), recording.index);
        let label = format!(
            "{kind} · No. {index} · {}",
            Measures::of(recording, &visit.read_untracked()).line()
        );
        let (name, span_s) = (label.clone(), episode::telling_span(recording, STRIP_S));
        // Paper has a true scale, so on a phone it scrolls rather than shrinks.
        view! {
            <div class="scrolls" tabindex="0" role="group" aria-label=name>
                <PrintStrip data=episode::ecg_data(recording) span_s label />
            </div>
        }
    };
    let with_verdict =
        |verdict| ranked.iter().filter(move |recording| recording.review.verdict == verdict);
    let strips =
        with_verdict(Some(Verdict::Confirmed)).chain(with_verdict(None).take(UNREVIEWED_STRIPS));
    let headings = ["No.", "Kind", "Time", "Rate", "Duration", "Review"];
    view! {
        <section>
            <h3>"Recordings"</h3>
            <div class="scrolls" tabindex="0" role="group" aria-label="Table of recordings">
                <table>
                    <thead><tr>{headings.map(|heading| view! { <th scope="col">{heading}</th> })}</tr></thead>
                    <tbody>{ranked.iter().map(row).collect_view()}</tbody>
                </table>
            </div>
        </section>
        {strips.map(strip).collect_view()}
    }
    .into_any()
}
