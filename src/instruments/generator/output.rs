//! The generator's controls. Each shows what the generator has read back.

use latido_programmer::Origin;
use latido_protocol::generator::{Entry, Settings};
use latido_signal::generator::{Disturbance, Rhythm};
use latido_simulator::generator::with_waveform;
use leptos::prelude::*;

use super::{preview::Preview, remote::Remote};
use crate::{
    features::templates::use_templates,
    session::use_bench_slot,
    ui::{Choice, Field, Message, Notice, Tone, words},
};

/// One of the settings that are numbers.
#[derive(Clone, Copy)]
struct Quantity {
    label: &'static str,
    hint: &'static str,
    field: fn(&mut Settings) -> &mut f32,
    /// How many of the field's units are one of the label's.
    factor: f32,
}

const fn quantity(
    label: &'static str,
    hint: &'static str,
    field: fn(&mut Settings) -> &mut f32,
) -> Quantity {
    Quantity { label, hint, field, factor: 1.0 }
}

const RATE: Quantity = quantity("Rate (bpm)", "30 to 300", |it| &mut it.rate_bpm);
const FREQUENCY: Quantity =
    Quantity { label: "Frequency (Hz)", hint: "0.05 to 150", factor: 60.0, ..RATE };
const AMPLITUDE: Quantity =
    quantity("Amplitude (mV)", "0.5 to 2, lead II peak to peak", |it| &mut it.amplitude_mv);
const ST_SHIFT: Quantity =
    quantity("ST shift (mV)", "−0.8 to 0.8, for built-in narrow beats", |it| &mut it.st_mv);
const ARTEFACT_SIZE: Quantity =
    quantity("Artefact size (mV)", "0.05 to 1", |it| &mut it.artefact_mv);

impl Quantity {
    fn get(self, remote: Remote) -> f32 {
        (1e4 * *(self.field)(&mut remote.settings()) / self.factor).round() / 1e4
    }

    fn set(self, remote: Remote, value: f32) {
        remote.change(move |mut settings| {
            *(self.field)(&mut settings) = value * self.factor;
            settings
        });
    }

    fn input(self, remote: Remote) -> impl IntoView {
        let value = move || {
            // A refused entry goes back to what is playing.
            remote.refusal.track();
            self.get(remote).to_string()
        };
        // The generator refuses what is no number, as it does any other value out of range.
        let commit =
            move |event| self.set(remote, event_target_value(&event).parse().unwrap_or(f32::NAN));
        view! {
            <Field label=self.label hint=self.hint.to_owned()>
                <input type="number" step="any" prop:value=value on:change=commit />
            </Field>
        }
    }

    fn with_presets(self, remote: Remote, name: &'static str, presets: &[f32]) -> AnyView {
        let preset = move |&value: &f32| {
            let is_chosen = move || (self.get(remote) == value).to_string();
            view! { <button aria-pressed=is_chosen on:click=move |_| self.set(remote, value)>{value.to_string()}</button> }
        };
        let presets = presets.iter().map(preset).collect_view();
        view! { {self.input(remote)} <div class="presets" role="group" aria-label=name>{presets}</div> }.into_any()
    }
}

#[component]
pub fn OutputPage(remote: Remote) -> impl IntoView {
    let (bench_slot, templates) = (use_bench_slot(), use_templates());
    let waveform = Memo::new(move |_| remote.settings().waveform);
    let waveforms = move || {
        let built_in = Rhythm::ALL.map(|rhythm| (rhythm.number(), rhythm.label().to_owned()));
        let stored = |Entry { number, name }| {
            (number, name.map_or("Damaged template".into(), |name| format!("Template: {name}")))
        };
        let all = built_in.into_iter().chain(remote.bank.get().into_iter().map(stored));
        let value = Signal::derive(move || {
            remote.refusal.track();
            waveform.get()
        });
        view! {
            <Choice
                label="Waveform"
                options=all.map(|(number, name)| (number, format!("{number} · {name}"))).collect()
                value
                on_change=move |number| remote.change(move |settings| with_waveform(settings, number))
            />
        }
    };
    let has_frequency =
        Memo::new(move |_| Rhythm::numbered(waveform.get()).is_some_and(Rhythm::has_frequency));
    let rate = move || match has_frequency.get() {
        true => FREQUENCY.with_presets(remote, "Frequencies", &Settings::FREQUENCIES_HZ),
        false => RATE.with_presets(remote, "Rates", &Settings::RATES_BPM.map(f32::from)),
    };
    let artefacts =
        Disturbance::ARTEFACTS.map(|artefact| (artefact.number(), artefact.label().into()));
    let waiting =
        move || {
            let count = templates.read().len();
            (count > 0).then(|| view! {
            <Notice tone=Tone::Info>
                <p>{format!("{} waiting to be stored.", words::count(count, "template"))}</p>
                <a class="button" href=super::TEMPLATES.href()>"See the templates"</a>
            </Notice>
        })
        };
    view! {
        <div class="page generator-output">
            <div class="heading">
                <h1>"Output"</h1>
                <Show when=move || remote.origin != Origin::Device && !bench_slot.is_shown.get()>
                    <button on:click=move |_| bench_slot.is_shown.set(true)>"Show its keypad"</button>
                </Show>
            </div>
            {waiting}
            <div class="generator-desk">
                <fieldset class="card stack" aria-label="Settings" disabled=move || remote.is_held()>
                    {waveforms}
                    <Message tone=Tone::Caution message=remote.refusal />
                    {rate}
                    {AMPLITUDE.with_presets(remote, "Amplitudes", &Settings::AMPLITUDES_MV)}
                    <div class="pair">
                        <Choice
                            label="Artefact"
                            options=[(0, "None".into())].into_iter().chain(artefacts).collect()
                            value=Signal::derive(move || remote.settings().artefact)
                            on_change=move |artefact| remote.change(move |settings| Settings { artefact, ..settings })
                        />
                        {ARTEFACT_SIZE.input(remote)}
                    </div>
                    {ST_SHIFT.input(remote)}
                </fieldset>
                <Preview remote />
            </div>
        </div>
    }
}
