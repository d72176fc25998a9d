//! The patients on this computer, those who need attention first.

use std::sync::Arc;

use latido_programmer::{
    Alert,
    filing::Chart,
    search::{self, Query},
};
use leptos::prelude::*;

use crate::{
    features::patient::{naming, origin_badge},
    session::{Store, use_screen},
    ui::{Message, Tone, use_errors, words},
};

/// Rows beyond these wait for a search, or for "Show more".
const PAGE_ROWS: usize = 30;

/// Gives an alert's tone, its heading and the next step.
pub type DescribeAlert = fn(Alert) -> (Tone, String, &'static str);

struct Row {
    chart: Chart,
    /// Its tone and heading.
    alert: Option<(Tone, String)>,
    new_episodes: u32,
    /// What a search looks in.
    text: String,
}

impl Row {
    fn new(chart: Chart, describe: DescribeAlert) -> Self {
        let mut text = chart.patient.as_ref().map(search::text_of).unwrap_or_default();
        for seen in &chart.monitors {
            text.extend([" ", &search::plain(seen.serial.as_str())]);
        }
        // A monitor that has been replaced needs no more attention.
        let last = chart.monitors.iter().max_by_key(|seen| seen.at);
        let alert = last.and_then(|seen| seen.alerts.first().copied());
        let alert = alert.map(describe).map(|(tone, heading, _)| (tone, heading));
        Self { alert, new_episodes: last.map_or(0, |seen| seen.new_episodes), text, chart }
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
pub fn PatientList(store: Store, describe_alert: DescribeAlert) -> impl IntoView {
    let (all, damage) = (RwSignal::new(None::<Arc<[Row]>>), RwSignal::new(None));
    use_errors().attempt(async move {
        let found = store.charts().await?;
        let mut ranked: Vec<_> = found
            .items
            .into_iter()
            .map(|chart| Row::new(chart, describe_alert))
            .map(|row| (row.rank(), Box::new(row)))
            .collect();
        ranked.sort_unstable_by(|(a, one), (b, other)| (a, &one.text).cmp(&(b, &other.text)));
        all.try_set(Some(ranked.into_iter().map(|(_, row)| *row).collect()));
        damage.try_set((found.unreadable > 0).then(|| {
            let whose = words::count(found.unreadable, "patient");
            format!("The data of {whose} is damaged. Restore a backup to mend it.")
        }));
        Ok(())
    });
    let (typed, shown) = (RwSignal::new(String::new()), RwSignal::new(PAGE_ROWS));
    let rows = move || {
        let (all, query) = (all.get()?, Query::new(&typed.read()));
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
        Some(view! {
            <p class=if found.is_empty() { "empty" } else { "soft" } role="status">{count}</p>
            <ul class="rows">{found.into_iter().take(shown.get()).map(row).collect_view()}</ul>
            {more}
        })
    };
    view! {
        <Message tone=Tone::Danger message=damage />
        <input
            type="search"
            aria-label="Search the patients"
            placeholder="Search by name, ID, year of birth or serial"
            hidden=move || all.read().as_ref().is_none_or(|all| all.is_empty())
            bind:value=typed
        />
        {rows}
    }
}

fn row(row: &Row) -> impl IntoView + use<> {
    let screen = use_screen();
    let (chart, patient) = (row.chart.clone(), row.chart.patient.as_ref());
    let alert = row.alert.clone().map(|(tone, heading)| {
        view! { <span class="flag" class:danger=tone == Tone::Danger>{heading}</span> }
    });
    let reading = chart.monitors.iter().max_by_key(|seen| seen.at).map(|seen| {
        let news = words::count(row.new_episodes as usize, "new episode");
        view! { <small>{format!("Monitor {} · {news} on {}", seen.serial, words::date_time(seen.at))}</small> }
    });
    view! {
        <li>
            <button class="patient-row" on:click=move |_| screen.show_patient(chart.clone())>
                <span>
                    <strong><bdi>{naming::name(patient)}</bdi>{origin_badge(row.chart.origin)}</strong>
                    <small>{naming::identifiers(patient)}</small>
                </span>
                <span class="patient-news">{alert} {reading}</span>
            </button>
        </li>
    }
}
