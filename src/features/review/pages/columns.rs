//! The questions about a file's signals: which are ECG, at what rate, and in what unit.

use latido_records::limits::RATE_HZ;
use latido_worker::{Answers, Column, Doubt, Voltage, Wanted};
use leptos::{ev::SubmitEvent, prelude::*};

use super::open::choice;
use crate::features::review::{opener::Opener, use_opener};

/// The columns that are ticked as ECG.
#[derive(Clone, Copy)]
struct Ticks {
    opener: Opener,
    now: RwSignal<Vec<usize>>,
    proposed: StoredValue<Vec<usize>>,
}

impl Ticks {
    /// As the reader left them at the last question, or else as the file suggests.
    fn new(columns: &[Column]) -> Self {
        let opener = use_opener();
        let proposed: Vec<_> = (0..columns.len()).filter(|&index| columns[index].is_lead).collect();
        let earlier = opener.answers().map(|answers| answers.leads).filter(|it| !it.is_empty());
        Self {
            opener,
            now: RwSignal::new(earlier.unwrap_or(proposed.clone())),
            proposed: StoredValue::new(proposed),
        }
    }

    fn toggle(self, index: usize) {
        self.now.update(|ticked| match ticked.binary_search(&index) {
            Ok(place) => _ = ticked.remove(place),
            Err(place) => ticked.insert(place, index),
        });
    }

    fn is_empty(self) -> bool {
        self.now.read().is_empty()
    }

    fn answer(self, give: impl FnOnce(&mut Answers)) {
        let changed = Some(self.now.get()).filter(|now| *now != *self.proposed.read_value());
        self.opener.answer(|answers| {
            answers.leads = changed.unwrap_or_default();
            give(answers);
        });
    }
}

#[component]
pub fn AskRate(doubt: Doubt) -> impl IntoView {
    let (ticks, typed) = (Ticks::new(&doubt.columns), RwSignal::new(String::new()));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        ticks.answer(|answers| answers.rate_hz = typed.read().parse().ok());
    };
    view! {
        <form class="stack" on:submit=submit>
            {columns(doubt, ticks)}
            <div class="field">
                <label>
                    <span>"Samples a second (Hz)"</span>
                    <input type="number" required min="0.1" max=*RATE_HZ.end() step="any" bind:value=typed />
                </label>
                <small>"The recorder's manual states it. A wrong rate makes every interval and heart rate wrong."</small>
            </div>
            <button class="primary">"Open"</button>
        </form>
    }
}

#[component]
pub fn AskUnit(doubt: Doubt) -> impl IntoView {
    let ticks = Ticks::new(&doubt.columns);
    let units = [
        (Voltage::Microvolt, "Microvolts (µV)", "an R wave reads about 1000"),
        (Voltage::Millivolt, "Millivolts (mV)", "an R wave reads about 1"),
        (Voltage::Volt, "Volts (V)", "an R wave reads about 0.001"),
    ];
    let unit = |(unit, name, hint): (_, &str, _)| {
        choice(name.into(), hint, move || ticks.answer(|it| it.unit = Some(unit)))
    };
    view! {
        {columns(doubt, ticks)}
        <ul class="rows">{units.map(unit)} {pulse(ticks)}</ul>
    }
}

#[component]
pub fn AskLeads(doubt: Doubt) -> impl IntoView {
    let ticks = Ticks::new(&doubt.columns);
    view! {
        {columns(doubt, ticks)}
        <button class="primary" disabled=move || ticks.is_empty() on:click=move |_| ticks.answer(|_| ())>
            "Open these as ECG"
        </button>
    }
}

fn pulse(ticks: Ticks) -> impl IntoView {
    let open = move || ticks.answer(|answers| answers.wanted = Wanted::Pulse);
    choice("It is a pulse wave".into(), "a pleth, and no ECG", open)
}

fn columns(Doubt { why, columns }: Doubt, ticks: Ticks) -> impl IntoView {
    let row = |(index, column): (usize, &Column)| {
        let extent = column
            .extent()
            .map_or("no values".into(), |(least, most)| format!("{least} to {most}"));
        view! {
            <label class="tick column">
                <input type="checkbox" prop:checked=move || ticks.now.read().contains(&index) on:change=move |_| ticks.toggle(index) />
                <span><strong><bdi>{column.label.clone()}</bdi></strong> <small>{extent}</small></span>
                <svg viewBox=format!("0 -0.05 {} 1.1", column.values.len().max(1)) preserveAspectRatio="none" aria-hidden="true">
                    <path d=outline(column) />
                </svg>
            </label>
        }
    };
    view! {
        <p>{why}</p>
        <fieldset class="columns" hidden=columns.is_empty()>
            <legend>"Tick the columns that are ECG"</legend>
            {columns.iter().enumerate().map(row).collect_view()}
        </fieldset>
    }
}

/// A path from the greatest value at 0 to the least at 1, broken where values are missing.
fn outline(column: &Column) -> String {
    let (least, most) = column.extent().unwrap_or_default();
    let mut is_drawing = false;
    let point = |(x, value): (usize, &Option<f32>)| {
        let pen = if std::mem::replace(&mut is_drawing, value.is_some()) { 'L' } else { 'M' };
        let y =
            if most > least { (most - (*value)?) / (most - least) } else { value.map(|_| 0.5)? };
        Some(format!("{pen}{x} {y:.3}"))
    };
    column.values.iter().enumerate().filter_map(point).collect()
}
