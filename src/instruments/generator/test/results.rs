//! A test's table: a row for each rate, and a column for each amplitude.

use latido_clinic::Action;
use latido_programmer::{
    file_stem,
    generator::{Blank, Row, Step, to_csv},
};
use leptos::prelude::*;

use super::{Run, Tests};
use crate::{
    platform::files,
    session::use_audit,
    ui::{Message, Tone, use_errors},
};

#[component]
pub fn Results(tests: Tests) -> impl IntoView {
    let of_run = move |look: fn(&Run) -> Option<String>| {
        Signal::derive(move || look(tests.run.read().as_ref()?))
    };
    let device =
        Signal::derive(move || of_run(|run| Some(run.device.clone())).get().unwrap_or_default());
    let rows = Memo::new(move |_| {
        tests.run.read().as_ref().map(|run| run.rows.clone()).unwrap_or_default()
    });
    let steps = Memo::new(move |_| {
        tests.run.read().as_ref().map(|run| run.plan.steps()).unwrap_or_default()
    });
    let stop = move |_| tests.running.read().iter().for_each(|running| running.abort());
    view! {
        <div class="heading generator-results">
            <h3>{device}</h3>
            <Show when=move || tests.running.read().is_some() fallback=move || view! { <SaveTable device rows blank=Blank::NothingShown /> }>
                <button on:click=stop>"Stop"</button>
            </Show>
        </div>
        <Show when=move || tests.running.read().is_some()>
            <progress aria-label="Settings tested" max=move || steps.read().len() value=move || rows.read().len() />
        </Show>
        <Message tone=Tone::Caution message=of_run(|run| run.failure.clone()) />
        <p class="tally">{move || tally(&rows.read(), steps.read().len())}</p>
        {move || matrix(steps.get(), rows)}
    }
}

pub fn tally(rows: &[Row], planned: usize) -> String {
    let count = |is_good: fn(&Row) -> bool| rows.iter().filter(|row| is_good(row)).count();
    format!(
        "{} of {planned} settings read. Within the limits: {} for rate, {} for amplitude.",
        rows.len(),
        count(Row::rate_is_good),
        count(Row::amplitude_is_good),
    )
}

#[component]
pub fn SaveTable(
    #[prop(into)] device: Signal<String>,
    rows: Memo<Vec<Row>>,
    blank: Blank,
    /// Gains the rows that are saved.
    #[prop(optional)]
    saved: RwSignal<Vec<Row>>,
) -> impl IntoView {
    let (audit, errors) = (use_audit(), use_errors());
    let save = move |_| {
        let (device, rows) = (device.get(), rows.get());
        let name = format!("{}.csv", file_stem(["test", &device]));
        match files::save(&name, "text/csv", to_csv(&device, &rows, blank).as_bytes()) {
            Ok(()) => {
                audit.log(Action::Exported, "Device test");
                saved.write().extend(rows);
            }
            Err(error) => errors.show(error),
        }
    };
    view! { <button disabled=move || rows.read().is_empty() on:click=save>"Save as CSV"</button> }
}

fn matrix(steps: Vec<Step>, rows: Memo<Vec<Row>>) -> impl IntoView {
    let by_rate = || steps.chunk_by(|a, b| a.rate_bpm == b.rate_bpm);
    let mut amplitudes: Vec<f32> =
        by_rate().take(1).flatten().map(|step| step.amplitude_mv).collect();
    amplitudes.sort_by(f32::total_cmp);
    let line = |rate_bpm: u16| {
        let cell = |&amplitude_mv: &f32| {
            let sent = Step { rate_bpm, amplitude_mv };
            let row = Memo::new(move |_| rows.read().iter().find(|row| row.sent == sent).copied());
            view! { <td>{move || row.get().map(readings)}</td> }
        };
        view! { <tr><th scope="row">{format!("{rate_bpm} bpm")}</th>{amplitudes.iter().map(cell).collect_view()}</tr> }
    };
    let heading = |mv: &f32| view! { <th scope="col">{format!("{mv:.1} mV")}</th> };
    view! {
        <table class="readings">
            <thead><tr><th scope="col">"Sent"</th>{amplitudes.iter().map(heading).collect_view()}</tr></thead>
            <tbody>{by_rate().flat_map(<[_]>::first).map(|step| line(step.rate_bpm)).collect_view()}</tbody>
        </table>
    }
}

fn readings(row: Row) -> impl IntoView {
    let reading = |text: String, is_good: bool| {
        view! { <span class:off=!is_good>{text}{(!is_good).then(|| view! { <span role="img" aria-label="out of limits">" ✕"</span> })}</span> }
    };
    let rate = row.read.rate_bpm.map_or("No rate".into(), |bpm| format!("{bpm:.0} bpm"));
    let amplitude = row.amplitude_text().map_or("No signal".into(), |mv| mv + " mV");
    [reading(rate, row.rate_is_good()), reading(amplitude, row.amplitude_is_good())]
}
