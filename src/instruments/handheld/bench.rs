//! The virtual handheld's Bench: its heart, battery, USB, front end and card.

use latido_programmer::handheld::Session;
use latido_signal::generator::Config;
use latido_simulator::{
    Card as PairingCard, Heart, at_once,
    handheld::{Button, Module, VirtualHandheld},
};
use leptos::prelude::*;

use crate::{
    features::bench::{HeartControls, HeartHandle},
    platform,
    session::Bench,
    ui::{AnyError, Choice, Facts},
};

const SPEEDS: &[u32] = &[1, 10];
const BATTERIES: [(Option<f64>, &str); 6] = [
    (Some(80.0), "80 %"),
    (Some(99.5), "Nearly full"),
    (Some(40.0), "40 %"),
    (Some(5.0), "Low"),
    (Some(1.0), "Spent"),
    (None, "None"),
];
const MODULES: [(Option<Module>, &str); 3] =
    [(Some(Module::Standard), "Standard"), (Some(Module::Wide), "Wide"), (None, "None")];
const SPLASH_MS: u64 = 2000;
const SEARCH_MS: u64 = 7000;

/// Already showing its trace, with its clock set.
pub fn build(card: PairingCard) -> Result<Bench, AnyError> {
    let now = platform::now();
    let heart = Heart::new(Config::default(), now.as_millisecond().unsigned_abs());
    let handheld = VirtualHandheld::switch_on(card, heart);
    handheld.advance(SPLASH_MS);
    handheld.press(Button::Enter);
    handheld.advance(SEARCH_MS);
    let mut session = Session::from(handheld.line());
    at_once(session.set_clock(|| now.as_millisecond(), platform::utc_offset_min(now)))?;
    Ok(Bench::new(handheld, SPEEDS, controls))
}

fn controls(bench: Bench, handheld: VirtualHandheld) -> AnyView {
    let handheld = StoredValue::new_local(handheld);
    let act = move |action: fn(&VirtualHandheld)| move |_| handheld.with_value(action);
    let heart = HeartHandle::new(Config::default(), move |act| handheld.read_value().heart(act));
    let facts = bench.watch(move || {
        let handheld = handheld.read_value();
        let charge =
            handheld.battery_percent().map(|percent| ("True charge", format!("{percent:.1} %")));
        let power = ("Power", if handheld.status().is_some() { "On" } else { "Off" }.into());
        [power].into_iter().chain(charge).collect()
    });

    let (battery, module) = (RwSignal::new(BATTERIES[0].0), RwSignal::new(MODULES[0].0));
    let set_battery = move |percent| {
        battery.set(percent);
        handheld.read_value().set_battery(percent);
    };
    let plug_in = move |chosen| {
        module.set(chosen);
        handheld.read_value().plug_in(chosen);
    };
    let set_usb = move |event| handheld.read_value().set_usb(event_target_checked(&event));
    let set_card = move |event| {
        let card = handheld.read_value().card();
        if event_target_checked(&event) { card.insert() } else { card.pull() }
    };
    let lose_calendar = |handheld: &VirtualHandheld| {
        handheld.set_calendar_ms(None);
        handheld.reset();
    };
    view! {
        <HeartControls bench heart />
        <h3>"Handheld"</h3>
        <Facts rows=facts />
        <div class="pair">
            <Choice
                label="Battery"
                options=BATTERIES.map(|(percent, name)| (percent, name.into())).into()
                value=battery.into()
                on_change=set_battery
            />
            <Choice
                label="Front end"
                options=MODULES.map(|(module, name)| (module, name.into())).into()
                value=module.into()
                on_change=plug_in
            />
            <label class="tick"><input type="checkbox" on:change=set_usb />"USB in"</label>
            <label class="tick"><input type="checkbox" checked on:change=set_card />"Card in"</label>
            <button on:click=act(VirtualHandheld::power_on)>"Switch on"</button>
            <button on:click=act(VirtualHandheld::reset)>"Reset"</button>
        </div>
        <button on:click=act(lose_calendar)>"Restart with the date lost"</button>
    }
    .into_any()
}
