//! The three numbers, each with its quality or the reason that there is none.

use latido_charts::Colour;
use latido_oximetry::{Outcome, Quality, Reading};
use leptos::prelude::*;

pub const RED: Colour = Colour::token("--light-red");
pub const INFRARED: Colour = Colour::token("--light-infrared");

/// One of a reading's numbers.
#[derive(Clone, Copy)]
pub struct Number {
    pub name: &'static str,
    pub unit: &'static str,
    pub colour: Colour,
    /// What a trend's axis covers at least.
    pub usual: (f64, f64),
    pub of: fn(&Reading) -> Outcome,
    pub text: fn(f32) -> String,
}

pub const SPO2: Number = Number {
    name: "SpO2",
    unit: "%",
    colour: Colour::ACCENT,
    usual: (85.0, 100.0),
    of: |reading| reading.spo2_percent,
    text: whole,
};
pub const PULSE: Number = Number {
    name: "Pulse rate",
    unit: "bpm",
    colour: Colour::token("--good"),
    usual: (50.0, 100.0),
    of: |reading| reading.pulse_bpm,
    text: whole,
};
pub const PERFUSION: Number = Number {
    name: "Perfusion index",
    unit: "%",
    colour: INFRARED,
    usual: (0.0, 2.0),
    of: |reading| reading.perfusion_percent,
    text: |percent| format!("{percent:.*}", if percent < 1.0 { 2 } else { 1 }),
};
pub const NUMBERS: [Number; 3] = [SPO2, PULSE, PERFUSION];

/// Rounded as the alarms round it.
pub fn whole(value: f32) -> String {
    (value.round() as i32).to_string()
}

#[component]
pub fn Readouts(
    #[prop(into)] reading: Signal<Reading>,
    /// The name of a number that is raising an alarm.
    #[prop(into, optional)]
    alarming: Signal<Option<&'static str>>,
) -> impl IntoView {
    let readout = move |number: Number| {
        let outcome = Memo::new(move |_| (number.of)(&reading.read()));
        let value =
            move || outcome.get().map_or("–".into(), |measure| (number.text)(measure.value));
        let quality = move || match outcome.get().map(|measure| measure.quality) {
            Ok(Quality::Good) => "Good signal",
            Ok(Quality::Fair) => "Fair signal",
            Err(problem) => problem.label(),
        };
        view! {
            <div class="readout" role="group" aria-label=number.name style=("--key", number.colour.css()) class:alarming=move || alarming.get() == Some(number.name)>
                <span>{number.name}</span>
                <p><strong>{value}</strong> " " {number.unit}</p>
                <small>{quality}</small>
            </div>
        }
    };
    view! { <div class="readouts">{NUMBERS.map(readout)}</div> }
}
