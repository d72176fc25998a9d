//! Detection limits, sensing and the clock.

use latido_programmer::{Preset, Visit};
use latido_protocol::monitor::{CLOCK_RANGE_MS, Choices, Program, SensingMode, Settings};
use leptos::prelude::*;

use super::overview;
use crate::{
    instruments::monitor::{
        battery_estimate::BatteryEstimate,
        pending::{Pending, ReadOnlyNotice},
        visit::{Command, MonitorVisit, Order},
        what_if::WhatIfPanel,
        wording,
    },
    platform,
    session::use_link,
    ui::{Choice, Field, Message, Tone},
};

#[component]
pub fn SettingsPage(monitor: MonitorVisit) -> impl IntoView {
    let link = use_link();
    let (visit, pending) =
        (RwSignal::from(monitor.visit), RwSignal::from(monitor.pending_settings));
    let recordings = RwSignal::from(monitor.recordings);
    let held = Memo::new(move |_| visit.read().monitor.settings);
    let edited = Memo::new(move |_| pending.get().unwrap_or(held.get()));
    Effect::new(move || {
        if pending.get() == Some(held.get()) {
            pending.set(None);
        }
    });
    let rows = Memo::new(move |_| {
        (edited.get() != held.get())
            .then(|| (wording::settings_rows(held.get()), wording::settings_rows(edited.get())))
    });
    let program = move || Program { settings: Some(edited.get()), patient: None };
    let order = Signal::derive(move || Some(Order { program: program(), assignment: None }));
    let modes = Memo::new(move |_| (held.get().sensing, edited.get().sensing));
    let battery = move || {
        let (held, new) = modes.get();
        (held != new).then(|| view! { <BatteryEstimate held new /> })
    };
    let on_discard = Callback::new(move |()| pending.set(None));
    let form = Form { edited, pending };
    view! {
        <div class="page">
            <h1>"Settings"</h1>
            <ReadOnlyNotice />
            <div class="editor">
                <fieldset class="stack" disabled=move || link.is_idle()>
                    <section class="card stack">
                        <h2>"Reason for monitoring"</h2>
                        {form.presets()}
                    </section>
                    <section class="card stack">
                        <h2>"Detection"</h2>
                        <div class="fields">{form.detection()}{form.pause_and_af()}</div>
                    </section>
                    <section class="card stack">
                        <h2>"Sensing"</h2>
                        <div class="fields">{form.sensing()}</div>
                    </section>
                </fieldset>
                <Pending attempt=monitor.attempt.into() rows order is_mine=|program| program.settings.is_some() on_discard>
                    {battery}
                    <Show when=move || rows.read().is_some()>
                        <WhatIfPanel visit recordings settings=edited />
                    </Show>
                </Pending>
                <Clock visit />
            </div>
        </div>
    }
}

/// The options of a setting that can also be off or automatic.
fn optional(choices: Choices, name: fn(Option<u16>) -> String) -> Vec<(Option<u16>, String)> {
    [None].into_iter().chain(choices.values().map(Some)).map(|value| (value, name(value))).collect()
}

#[derive(Clone, Copy)]
struct Form {
    edited: Memo<Settings>,
    pending: RwSignal<Option<Settings>>,
}

impl Form {
    fn detection(self) -> impl IntoView {
        [
            self.limit(
                "Brady limit",
                "8 of 10 cycles slower than this.",
                Settings::BRADY_BPM,
                |s| &mut s.brady_bpm,
            ),
            self.limit("VT limit", "8 of 10 cycles faster than this.", Settings::VT_BPM, |s| {
                &mut s.vt_bpm
            }),
            self.limit(
                "FVT limit",
                "The same; must be above the VT limit.",
                Settings::FVT_BPM,
                |s| &mut s.fvt_bpm,
            ),
        ]
    }

    fn presets(self) -> impl IntoView {
        let chosen = move || Preset::matching(self.edited.get());
        let button = move |preset: Preset| {
            let is_pressed = move || (chosen() == Some(preset)).to_string();
            let apply =
                move |_| self.pending.set(Some(preset.applied_to(self.edited.get_untracked())));
            view! { <button aria-pressed=is_pressed on:click=apply>{preset.label()}</button> }
        };
        let purpose = move || {
            chosen().map_or("Each sets the limits below, as a starting point.", Preset::purpose)
        };
        view! {
            <div class="actions">{Preset::ALL.map(button)}</div>
            <p class="soft">{purpose}</p>
        }
    }

    fn pause_and_af(self) -> impl IntoView {
        let hint = move |text: &'static str| {
            Signal::derive(move || match self.edited.get().sensing {
                SensingMode::Continuous => text.into(),
                SensingMode::Comparator => "Not detected in comparator mode.".into(),
            })
        };
        let pauses = optional(Settings::PAUSE_MS, wording::pause_limit);
        let spells = optional(Settings::AF_S, wording::shortest_af);
        [
            self.choice("Pause limit", hint("No beat for this long."), pauses, |s| &mut s.pause_ms),
            self.choice("Shortest AF", hint("Shorter spells make no episode."), spells, |s| {
                &mut s.af_s
            }),
        ]
    }

    fn sensing(self) -> impl IntoView {
        let sensitivities = optional(Settings::SENSITIVITY_UV, wording::sensitivity);
        let modes = [SensingMode::Continuous, SensingMode::Comparator]
            .map(|mode| (mode, wording::sensing(mode)));
        let mode_hint = Signal::derive(move || match self.edited.get().sensing {
            SensingMode::Continuous => {
                "Digital detection, and the 30 s before each trigger are kept.".into()
            }
            SensingMode::Comparator => {
                "The longest life, but simple detection and nothing before a trigger.".into()
            }
        });
        let sensitivity_hint = "The smallest peak that counts as a beat.".into();
        [
            self.choice("Sensitivity", sensitivity_hint, sensitivities, |s| &mut s.sensitivity_uv),
            self.choice("Sensing mode", mode_hint, modes.into(), |s| &mut s.sensing),
        ]
    }

    /// Offers only values that the monitor would take together with the other settings.
    fn choice<T: Copy + PartialEq + Send + Sync + 'static>(
        self,
        label: &'static str,
        hint: Signal<String>,
        options: Vec<(T, String)>,
        field: fn(&mut Settings) -> &mut T,
    ) -> AnyView {
        let with = move |value| {
            let mut settings = self.edited.get();
            *field(&mut settings) = value;
            settings
        };
        let value = Signal::derive(move || *field(&mut self.edited.get()));
        let allows = Callback::new(move |value| with(value).validate().is_ok());
        let on_change = move |value| self.pending.set(Some(with(value)));
        view! { <Choice label hint options value allows on_change /> }.into_any()
    }

    fn limit(
        self,
        label: &'static str,
        hint: &'static str,
        choices: Choices,
        field: fn(&mut Settings) -> &mut u8,
    ) -> AnyView {
        let options =
            choices.values().filter_map(|bpm| Some((bpm.try_into().ok()?, format!("{bpm} bpm"))));
        self.choice(label, hint.into(), options.collect(), field)
    }
}

#[component]
fn Clock(visit: RwSignal<Visit>) -> impl IntoView {
    let link = use_link();
    let (typed, problem) = (RwSignal::new(String::new()), RwSignal::new(None));
    let set = move |ahead_ms| {
        problem.set(None);
        link.send(Command::SetClock { ahead_ms });
    };
    // A time with no zone is read as local time, which is what the control holds.
    let set_by_hand = move |_| match js_sys::Date::parse(&typed.get_untracked()) as i64 {
        unix_ms if CLOCK_RANGE_MS.contains(&unix_ms) => {
            set(unix_ms - platform::now().as_millisecond())
        }
        _ => problem.set(Some("Enter a whole date and time, from 2020 to 2199.".to_owned())),
    };
    let reading = move || {
        let (state, time) = overview::clock(&visit.read());
        format!("The monitor reads {time}. {state}.")
    };
    view! {
        <section class="card stack">
            <h2>"Clock"</h2>
            <div class="heading">
                <p>{reading}</p>
                <button disabled=move || !link.is_ready() on:click=move |_| set(0)>"Set from this computer"</button>
            </div>
            <fieldset class="clock" disabled=move || !link.is_ready()>
                <Field label="Or by hand, in local time">
                    <input type="datetime-local" min="2020-01-01T00:00" max="2199-12-31T23:59" bind:value=typed />
                </Field>
                <button on:click=set_by_hand>"Set"</button>
            </fieldset>
            <Message tone=Tone::Danger message=problem />
        </section>
    }
}
