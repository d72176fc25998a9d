//! The test of equipment that a person must read.

use latido_programmer::generator::{Blank, Plan, Reading, Row, Step};
use leptos::prelude::*;

use super::{
    PlanChoice,
    results::{SaveTable, tally},
};
use crate::{instruments::generator::remote::Remote, ui::TextField};

/// What has been typed. It is kept when the plan changes.
#[derive(Clone, Copy)]
pub struct Sheet {
    plan: RwSignal<Plan>,
    equipment: RwSignal<String>,
    /// The rate and the amplitude.
    typed: RwSignal<Vec<(Step, [String; 2])>>,
    /// The rows that have gone into a file.
    saved: RwSignal<Vec<Row>>,
}

impl Default for Sheet {
    fn default() -> Self {
        let blank = Plan::Full.steps().into_iter().map(|step| (step, Default::default()));
        Self {
            plan: RwSignal::new(Plan::Short),
            equipment: RwSignal::default(),
            typed: RwSignal::new(blank.collect()),
            saved: RwSignal::default(),
        }
    }
}

impl Sheet {
    pub fn is_unsaved(self) -> bool {
        let mut rows = Plan::Full.steps().into_iter().filter_map(|step| self.row(step));
        rows.any(|row| !self.saved.read().contains(&row))
    }

    fn texts(self, step: Step) -> [String; 2] {
        let typed = self.typed.read();
        typed.iter().find(|(at, _)| *at == step).map(|(_, texts)| texts.clone()).unwrap_or_default()
    }

    /// `None` until something is typed.
    fn row(self, sent: Step) -> Option<Row> {
        let texts = self.texts(sent);
        let [rate_bpm, amplitude_mv] = texts.each_ref().map(|text| number(text));
        let is_begun = texts.iter().any(|text| !text.trim().is_empty());
        is_begun.then_some(Row { sent, read: Reading { rate_bpm, amplitude_mv } })
    }
}

/// With a decimal point or a comma.
fn number(text: &str) -> Option<f32> {
    text.trim().replace(',', ".").parse().ok().filter(|value| (0.0..10_000.0).contains(value))
}

fn verdict(row: Row, texts: &[String; 2]) -> (String, bool) {
    if texts.iter().any(|text| !text.trim().is_empty() && number(text).is_none()) {
        return ("Type a number from 0 to 9999".into(), false);
    }
    let rate =
        row.rate_error_bpm().filter(|_| !row.rate_is_good()).map(|bpm| format!("{bpm:+} bpm"));
    let amplitude = row.amplitude_error_percent().filter(|_| !row.amplitude_is_good());
    let errors: Vec<_> =
        rate.into_iter().chain(amplitude.map(|percent| format!("{percent:+} %"))).collect();
    match (errors.is_empty(), row.rate_is_good(), row.amplitude_is_good()) {
        (false, ..) => (format!("Off by {}", errors.join(", ")), false),
        (true, true, true) => ("Passed".into(), true),
        (true, true, false) => ("Rate passed".into(), true),
        (true, false, _) => ("Amplitude passed".into(), true),
    }
}

#[component]
pub fn Checklist(remote: Remote) -> impl IntoView {
    let sheet = remote.tests.sheet;
    let steps = Memo::new(move |_| sheet.plan.get().steps());
    let rows = Memo::new(move |_| {
        steps.get().into_iter().filter_map(|step| sheet.row(step)).collect::<Vec<_>>()
    });
    let line = move |step: Step| {
        let sent = format!("{} bpm, {:.1} mV", step.rate_bpm, step.amplitude_mv);
        let texts = Memo::new(move |_| sheet.texts(step));
        let input = |place: usize, what: &str| {
            let write = move |event| {
                let mut typed = sheet.typed.write();
                let found = typed.iter_mut().find(|(at, _)| *at == step);
                found.into_iter().for_each(|(_, texts)| texts[place] = event_target_value(&event));
            };
            let value = move || texts.read()[place].clone();
            view! { <td><input inputmode="decimal" aria-label=format!("{what} read at {sent}") prop:value=value on:input=write /></td> }
        };
        let inputs = [input(0, "Rate"), input(1, "Amplitude")];
        let result = move || {
            let (text, is_good) = verdict(sheet.row(step)?, &texts.read());
            Some(view! { <span class:off=!is_good>{text}</span> })
        };
        let is_playing = move || (remote.settings() == step.settings()).to_string();
        let play = move |_| remote.change(move |_| step.settings());
        view! {
            <tr>
                <th scope="row"><button aria-pressed=is_playing disabled=move || remote.is_held() on:click=play>{sent}</button></th>
                {inputs}
                <td>{result}</td>
            </tr>
        }
    };
    view! {
        <section class="card stack" aria-label="Checklist">
            <h2>"Other equipment"</h2>
            <p class="soft">
                "Connect its RA, LA, LL and RL leads to the generator, with no patient attached. Show lead II with its filters off. "
                "Press a setting to send it, let the reading settle, and type what it shows."
            </p>
            <div class="generator-ways">
                <TextField label="Equipment" value=sheet.equipment />
                <PlanChoice label="Settings to check" plan=sheet.plan />
                <SaveTable device=sheet.equipment rows blank=Blank::NotRead saved=sheet.saved />
            </div>
            <p class="tally">{move || tally(&rows.read(), steps.read().len())}</p>
            <table class="checklist">
                <thead>
                    <tr><th scope="col">"Send"</th><th scope="col">"Rate (bpm)"</th><th scope="col">"Amplitude (mV)"</th><th scope="col">"Result"</th></tr>
                </thead>
                <tbody>{move || steps.get().into_iter().map(line).collect_view()}</tbody>
            </table>
        </section>
    }
}
