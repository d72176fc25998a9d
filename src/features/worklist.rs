//! The patients on this computer, those who need attention first.

use latido_clinic::{
    Clinic, PatientRecord,
    search::{self, Query},
};
use latido_programmer::Alert;
use leptos::prelude::*;

use crate::{
    features::patient::{naming, origin_badge},
    session::use_screen,
    ui::{Message, Tone, words},
};

/// Rows beyond these wait for a search, or for "Show more".
const PAGE_ROWS: usize = 30;

/// Gives an alert's tone, its heading and the next step.
pub type DescribeAlert = fn(Alert) -> (Tone, String, &'static str);

struct Row {
    record: PatientRecord,
    /// Its tone and heading.
    alert: Option<(Tone, String)>,
    new_episodes: u32,
    /// What a search looks in.
    text: String,
}

impl Row {
    fn new(record: PatientRecord, describe: DescribeAlert) -> Self {
        let text = search::text_of(&record);
        // A monitor that has been replaced needs no more attention.
        let last = record.monitors.first();
        let alert = last.and_then(|seen| seen.alerts.first().copied());
        let alert = alert.map(describe).map(|(tone, heading, _)| (tone, heading));
        Self { alert, new_episodes: last.map_or(0, |seen| seen.new_episodes), text, record }
    }

    fn rank(&self) -> u8 {
        match self.alert {
            Some((Tone::Danger, _)) => 0,
            Some(_) => 1,
            None if self.new_episodes > 0 => 2,
            None => 3,
        }
    }
}

#[component]
pub fn PatientList(clinic: Clinic, describe_alert: DescribeAlert) -> impl IntoView {
    let found = clinic.patients();
    let damage = (found.unreadable > 0).then(|| {
        let whose = words::count(found.unreadable, "patient");
        format!("The data of {whose} is damaged. Restore a backup to mend it.")
    });
    let mut all: Vec<_> =
        found.items.into_iter().map(|it| Box::new(Row::new(it, describe_alert))).collect();
    all.sort_unstable_by(|a, b| (a.rank(), &a.text).cmp(&(b.rank(), &b.text)));
    let is_empty = all.is_empty();
    let (typed, shown) = (RwSignal::new(String::new()), RwSignal::new(PAGE_ROWS));
    let rows = move || {
        let query = Query::new(&typed.read());
        let found: Vec<_> = all.iter().filter(|row| query.finds(&row.text)).collect();
        let count = match (all.len(), found.len()) {
            (0, _) => {
                "None yet. Connect a device or save a recording, and its patient appears here."
                    .into()
            }
            (_, 0) => "No patient matches. Try a part of the name, or the ID.".into(),
            (all, found) if all == found => words::count(all, "patient"),
            (all, found) => format!("{found} of {all} patients"),
        };
        let more = (found.len() > shown.get()).then(|| {
            view! { <button on:click=move |_| *shown.write() += PAGE_ROWS>"Show more"</button> }
        });
        view! {
            <p class=if found.is_empty() { "empty" } else { "soft" } role="status">{count}</p>
            <ul class="rows">{found.into_iter().take(shown.get()).map(|it| row(it)).collect_view()}</ul>
            {more}
        }
    };
    view! {
        <Message tone=Tone::Danger message=damage />
        <input
            type="search"
            aria-label="Search the patients"
            placeholder="Search by name, ID, year of birth or serial"
            hidden=is_empty
            bind:value=typed
        />
        {rows}
    }
}

fn row(row: &Row) -> impl IntoView + use<> {
    let screen = use_screen();
    let (record, patient) = (row.record.clone(), row.record.patient.as_ref());
    let alert = row.alert.clone().map(|(tone, heading)| {
        view! { <span class="flag" class:danger=tone == Tone::Danger>{heading}</span> }
    });
    let reading = record.monitors.first().map(|seen| {
        let news = words::count(row.new_episodes as usize, "new episode");
        view! { <small>{format!("Monitor {} · {news} on {}", seen.serial, words::date_time(seen.read_at))}</small> }
    });
    view! {
        <li>
            <button class="patient-row" on:click=move |_| screen.show_patient(record.clone())>
                <span>
                    <strong><bdi>{naming::name(patient)}</bdi>{origin_badge(row.record.origin)}</strong>
                    <small>{naming::identifiers(patient)}</small>
                </span>
                <span class="patient-news">{alert} {reading}</span>
            </button>
        </li>
    }
}
