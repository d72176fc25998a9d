//! The virtual recorder: its button and light, its electrodes, its card and its power.

use latido_protocol::holter::{CHANNELS, LABELS, State};
use latido_simulator::{
    Card as PairingCard,
    holter::{FRESH_BATTERY_MV, HOLD_MS, HolterModel, PRESS_MS, VirtualHolter, demo},
};
use leptos::prelude::*;

use super::wording;
use crate::{
    features::bench::{HeartControls, HeartHandle},
    platform::{self, files},
    session::Bench,
    ui::{AnyError, Choice, Facts, use_errors, words},
};

const SPEEDS: &[u32] = &[1, 10, 60, 600];
const BATTERIES_MV: [(u16, &str); 3] =
    [(FRESH_BATTERY_MV, "fresh"), (2400, "used"), (2100, "empty")];
const STALLS_MS: [(u64, &str); 3] =
    [(0, "Quick"), (5000, "Stalls of 5 s"), (15_000, "Stalls of 15 s")];
const ROOMS_BYTES: [(u32, &str); 2] = [(u32::MAX, "Plenty"), (60_000, "A few minutes")];

#[derive(Clone, Copy)]
struct Device(StoredValue<VirtualHolter, LocalStorage>);

impl Device {
    fn with<T>(self, act: impl FnOnce(&mut HolterModel, u64) -> T) -> T {
        self.0.read_value().model(act)
    }
}

pub fn build(card: PairingCard) -> Result<Bench, AnyError> {
    let now = platform::now();
    let holter = demo::holter(card, now.as_millisecond(), platform::utc_offset_min(now))?;
    Ok(Bench::new(holter, SPEEDS, controls))
}

fn controls(bench: Bench, holter: VirtualHolter) -> AnyView {
    let device = Device(StoredValue::new_local(holter));
    let heart = HeartHandle::new(demo::resting_heart(), move |act| {
        device.with(|model, _| act(&mut model.heart))
    });
    let electrode = move |channel: usize| {
        let set = move |event| {
            device.with(|model, _| model.electrodes_off[channel] = event_target_checked(&event))
        };
        view! { <label class="tick"><input type="checkbox" on:change=set />{format!("{} off", LABELS[channel])}</label> }
    };
    view! {
        <Recorder bench=bench.clone() device />
        <CardSlot bench=bench.clone() device />
        <h3>"Electrodes"</h3>
        <div class="pair">{(0..CHANNELS).map(electrode).collect_view()}</div>
        <HeartControls bench heart />
    }
    .into_any()
}

#[component]
fn Recorder(bench: Bench, device: Device) -> impl IntoView {
    let state = bench.watch(move || match device.with(|model, _| model.state()) {
        None => None,
        Some(State::Test(channel)) => Some(format!("TEST mode, channel {}", channel + 1)),
        Some(State::Ready) => Some("Waiting for a press".into()),
        Some(State::Recording(at)) => Some(format!("Recording, {}", wording::length(at.frames))),
        Some(State::Ended(..)) => Some("Asleep".into()),
    });
    let output = bench.watch(move || device.with(|model, _| model.test_output()));
    let facts = move || {
        let volts = output.get().map(|duty| words::volts((u32::from(duty) * 3300 / 1023) as u16));
        let mut rows = vec![("State", state.get().unwrap_or("No power".into()))];
        rows.extend(volts.map(|volts| ("Analog output", volts)));
        rows
    };
    // A flash is far shorter than a tick, so any since the last one counts.
    let seen = StoredValue::new(0);
    let is_lit = bench.watch(move || {
        let (is_on, blinks) = device.with(|model, _| model.light());
        std::mem::replace(&mut *seen.write_value(), blinks) != blinks || is_on
    });
    let is_off = move || state.read().is_none();
    let press =
        move |duration_ms| move |_| device.with(|model, now_ms| model.press(now_ms, duration_ms));
    let switch = move |_| {
        device.with(|model, now_ms| match model.state() {
            Some(_) => model.cut_power(),
            None => model.power_up(now_ms, false),
        });
    };
    view! {
        <h3 class="heading">
            "Recorder"
            <span class="holter-light" class:lit=is_lit role="img" aria-label="Its light"></span>
        </h3>
        <Facts rows=Signal::derive(facts) />
        <div class="pair">
            <button disabled=is_off on:click=press(PRESS_MS)>"Press button"</button>
            <button disabled=is_off on:click=press(HOLD_MS)>"Hold for 5 s"</button>
            <button on:click=switch>{move || if is_off() { "Switch on" } else { "Cut power" }}</button>
            <button on:click=move |_| device.with(|model, now_ms| model.power_up(now_ms, true))>"TEST mode"</button>
        </div>
        {setting(
            "Batteries",
            BATTERIES_MV.map(|(mv, state)| (mv, format!("{}, {state}", words::volts(mv)))).into(),
            move |mv| device.with(|model, _| model.set_battery_mv(mv)),
        )}
    }
}

#[component]
fn CardSlot(bench: Bench, device: Device) -> impl IntoView {
    let errors = use_errors();
    let card = move || device.with(|model, _| model.card.clone());
    let is_inserted = bench.watch(move || card().is_inserted());
    let toggle = move |_| if card().is_inserted() { card().pull() } else { card().insert() };
    let save = move |_| {
        let saved = card()
            .files()
            .pop()
            .map(|(name, bytes)| files::save(&name, "application/octet-stream", &bytes));
        if !matches!(saved, Some(Ok(()))) {
            errors.show("No file was saved. Record a study, and allow downloads.");
        }
    };
    view! {
        <h3>"Card"</h3>
        <div class="pair">
            <button on:click=toggle>{move || if is_inserted.get() { "Pull the card" } else { "Put it back" }}</button>
            <button on:click=save>"Save its file"</button>
            {setting("Card's speed", STALLS_MS.map(|(ms, name)| (ms, name.into())).into(), move |ms| card().set_stall_ms(ms))}
            {setting("Card's room", ROOMS_BYTES.map(|(bytes, name)| (bytes, name.into())).into(), move |bytes| card().leave_room(bytes))}
        </div>
        <small>"The newest file is saved. A change of room takes the card out for a moment. A reload brings a new card."</small>
    }
}

/// A choice that starts at its first option.
fn setting<T: Copy + Default + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: Vec<(T, String)>,
    apply: impl Fn(T) + Send + 'static,
) -> impl IntoView {
    let value = RwSignal::new(options.first().map(|(value, _)| *value).unwrap_or_default());
    let on_change = move |chosen| {
        value.set(chosen);
        apply(chosen);
    };
    view! { <Choice label options value=value.into() on_change /> }
}
