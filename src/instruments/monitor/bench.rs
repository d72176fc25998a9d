//! The virtual monitor: its magnet, its battery, and flash that outlasts a reload.

use gloo_timers::future::sleep;
use latido_clinic::Clinic;
use latido_programmer::Origin;
use latido_signal::generator::Config;
use latido_simulator::{Card as PairingCard, Heart, VirtualFlash, VirtualMonitor, at_once, demo};
use leptos::prelude::*;

use super::{visit::Command, wording};
use crate::{
    features::bench::{HeartControls, HeartHandle},
    platform::{self, spawn_owned},
    session::{Bench, TICK, use_link},
    ui::{AnyError, Choice, Errors, Facts, use_errors, words},
};

const PAST_DAYS: u16 = 120;
const SPEEDS: &[u32] = &[1, 10, 60, 300];
const BATTERIES_MV: [(u16, &str); 3] = [(3080, "fresh"), (2660, "low"), (2500, "spent")];

/// The demo's monitor, which has had episodes and months of trends.
pub fn for_demo() -> Result<Bench, AnyError> {
    let controls = |bench, monitor| controls(bench, monitor, demo::resting_heart());
    Ok(Bench::new(demo::monitor(platform::now())?, SPEEDS, controls))
}

pub async fn stored(card: PairingCard, clinic: Clinic) -> Result<Bench, AnyError> {
    let flash = VirtualFlash::default();
    clinic.bench_sectors().await?.iter().for_each(|(number, bytes)| flash.restore(*number, bytes));
    let now_ms = platform::now().as_millisecond();
    let heart = Heart::new(Config::default(), now_ms.unsigned_abs());
    let monitor = VirtualMonitor::boot(card, flash.clone(), heart)?;
    // A real monitor's clock would have run on while the page was closed.
    at_once(monitor.session().set_clock(|| now_ms, platform::utc_offset_min(platform::now())))?;
    Ok(Bench::new(monitor, SPEEDS, move |bench, monitor| {
        spawn_owned(keep_saving(use_errors(), clinic.clone(), flash.clone()));
        controls(bench, monitor, Config::default())
    }))
}

/// Sectors that could not be saved are tried again with the next, so the stored flash is always
/// one that the monitor really had.
async fn keep_saving(errors: Errors, clinic: Clinic, flash: VirtualFlash) {
    let mut unsaved: Vec<(usize, Vec<u8>)> = Vec::new();
    loop {
        sleep(TICK).await;
        let changes = flash.take_changes();
        if changes.is_empty() {
            continue;
        }
        unsaved.retain(|(number, _)| changes.iter().all(|(changed, _)| changed != number));
        unsaved.extend(changes);
        match clinic.save_bench_sectors(&unsaved).await {
            Ok(()) => unsaved.clear(),
            Err(error) => {
                errors.show(format!("The virtual monitor will not outlast a reload. {error}"))
            }
        }
    }
}

fn controls(bench: Bench, monitor: VirtualMonitor, config: Config) -> AnyView {
    let link = use_link();
    let monitor = StoredValue::new_local(monitor);
    let act = move |action: fn(&VirtualMonitor)| move |_| monitor.with_value(action);
    let heart = HeartHandle::new(config, move |act| monitor.read_value().heart(act));
    let recording = bench.watch(move || monitor.read_value().recording());
    let facts = move || vec![("Recording", recording.get().map_or("No", wording::kind).into())];

    let battery_mv = RwSignal::new(BATTERIES_MV[0].0);
    let set_battery = move |mv| {
        battery_mv.set(mv);
        monitor.read_value().set_battery_mv(mv);
    };
    // The demo comes with a past, and a second one would overlap the first.
    let has_past = RwSignal::new(bench.origin == Origin::Demo);
    let add_past = move |_| {
        has_past.set(true);
        monitor.with_value(|monitor| monitor.add_past(PAST_DAYS, monitor.uptime_ms()));
        link.send(Command::Refresh);
    };
    view! {
        <HeartControls bench heart is_busy=Signal::derive(move || recording.get().is_some()) />
        <h3>"Monitor"</h3>
        <Facts rows=Signal::derive(facts) />
        <div class="pair">
            <button on:click=act(VirtualMonitor::tap_magnet)>"Tap magnet"</button>
            <button on:click=act(VirtualMonitor::hold_magnet)>"Hold magnet"</button>
        </div>
        <Choice
            label="Battery"
            options=BATTERIES_MV.map(|(mv, state)| (mv, format!("{}, {state}", words::volts(mv)))).into()
            value=battery_mv.into()
            on_change=set_battery
        />
        <button disabled=has_past on:click=add_past>"Add four months of trends"</button>
    }
    .into_any()
}
