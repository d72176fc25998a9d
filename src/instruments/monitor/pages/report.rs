//! The visit on paper.

use std::sync::Arc;

use latido_exchange::{Export, Format};
use latido_programmer::{Origin, RecordedEpisode, Role, Verdict, Visit};
use leptos::prelude::*;

use super::overview;
use crate::{
    features::{
        exchange::Share,
        patient::naming,
        report::{Report, Section, Strip},
    },
    instruments::monitor::{
        alerts,
        episode::{self, Kind, Measures},
        pending::Changes,
        visit::MonitorVisit,
        wording,
    },
    platform,
    ui::{
        Facts,
        words::{self, Rows},
    },
};

/// Every confirmed episode gets a strip, and so do this many of the most important others.
const UNREVIEWED_STRIPS: usize = 4;
/// Two rows across the page.
const STRIP_S: f64 = 13.6;

fn patient_rows(monitor: &MonitorVisit) -> Rows {
    let mut rows = naming::rows(&monitor.patient().unwrap_or_default());
    let implanted =
        monitor.visit.read().patient.as_ref().and_then(|it| wording::civil(it.implant_date));
    rows.push(("Implant date", naming::date(implanted)));
    rows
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
    wording::KINDS.map(|trigger| (wording::kind(trigger), visit.new_of(trigger).to_string())).into()
}

#[component]
pub fn ReportPage(monitor: MonitorVisit) -> impl IntoView {
    let visit = RwSignal::from(&monitor.visit);
    let recordings = RwSignal::from(&monitor.recordings);
    let facts = move |title: Signal<String>, rows: fn(&Visit) -> Rows| {
        view! { <Section title><Facts rows=Signal::derive(move || rows(&visit.read())) /></Section> }
    };
    let alerts = move || {
        let item =
            |(_, heading, advice)| view! { <li><strong>{heading}</strong> " " {advice}</li> };
        visit.read().alerts().into_iter().map(alerts::describe).map(item).collect_view()
    };
    let settings =
        Memo::new(move |_| visit.with(|visit| [visit.settings_on_arrival, visit.monitor.settings]));
    let changes = move || match settings.get().map(wording::settings_rows) {
        [old, new] if old == new => view! { <p>"No setting was changed."</p> }.into_any(),
        [old, new] => view! { <Changes old new headings=["On arrival", "Now"] /> }.into_any(),
    };
    let ranked = episode::ranked(visit, recordings);
    let (draft, record) = (monitor.draft.clone(), RwSignal::from(&monitor.record));
    let monitor = StoredValue::new(monitor);
    let patient = Memo::new(move |_| monitor.read_value().patient());
    let is_simulated = visit.read_untracked().origin != Origin::Device;

    let export = Callback::new(move |()| {
        Export::of_visit(&monitor.read_value().whole(), platform::utc_offset_min)
    });
    let formats = &[Format::Dicom, Format::Edf, Format::Fhir, Format::Csv];
    view! {
        <Report
            title="Insertable monitor visit"
            patient
            is_simulated
            draft
            strips=Signal::derive(move || strips(&ranked.read()))
            tools=move || view! { <Share export formats record /> }
        >
            <ul class="report-alerts">{alerts}</ul>
            <div class="report-facts">
                <Section title="Patient"><Facts rows=Signal::derive(move || patient_rows(&monitor.read_value())) /></Section>
                {facts("Monitor".into(), monitor_rows)}
                {facts(Signal::derive(move || overview::period(&visit.read())), count_rows)}
                {facts("Settings".into(), |visit| wording::settings_rows(visit.monitor.settings))}
            </div>
            <Section title="Changed at this visit">{changes}</Section>
            <Section title="Recordings">{move || table(&ranked.read())}</Section>
        </Report>
    }
}

fn strips(ranked: &[RecordedEpisode]) -> Vec<Strip> {
    let mut unreviewed = 0;
    let strip = |recorded: &RecordedEpisode| {
        let verdict = recorded.opinion().verdict;
        unreviewed += usize::from(verdict.is_none());
        let parts = [
            wording::kind(recorded.kind()).into(),
            episode::number(recorded),
            Measures::of(recorded).line(),
            episode::verdict(verdict).into(),
        ];
        let shown = recorded.clone();
        Strip {
            id: recorded.id(),
            label: words::line(parts),
            is_proposed: verdict
                .map_or(unreviewed <= UNREVIEWED_STRIPS, |it| it == Verdict::Confirmed),
            span_s: episode::telling_span(recorded, STRIP_S),
            data: Arc::new(move || episode::ecg_data(&shown)),
        }
    };
    ranked.iter().map(strip).collect()
}

fn table(ranked: &[RecordedEpisode]) -> AnyView {
    if ranked.is_empty() {
        return view! { <p>"No recordings."</p> }.into_any();
    }
    let row = |recorded: &RecordedEpisode| {
        let or_none = |text: Option<String>| text.unwrap_or(words::NONE.into());
        let Measures { rate, duration } = Measures::of(recorded);
        view! {
            <tr>
                <td>{recorded.recording.index}{(recorded.role == Role::Continuation).then_some(", continued")}</td>
                <td><Kind trigger=recorded.kind() /></td>
                <td>{episode::time(recorded)}</td>
                <td>{or_none(rate)}</td>
                <td>{or_none(duration)}</td>
                <td>{episode::verdict(recorded.opinion().verdict)}<small>{recorded.opinion().note}</small></td>
            </tr>
        }
    };
    let headings = ["No.", "Kind", "Time", "Rate", "Duration", "Review"];
    view! {
        <div class="scrolls" tabindex="0" role="group" aria-label="Table of recordings">
            <table>
                <thead><tr>{headings.map(|heading| view! { <th scope="col">{heading}</th> })}</tr></thead>
                <tbody>{ranked.iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}
