//! Finding a device, and the questions that may come before its data is shown.

use std::time::Duration;

use gloo_timers::future::sleep;
use latido_programmer::Origin;
use latido_protocol::{PairingCode, Serial};
use leptos::{prelude::*, task::spawn_local};

use super::instruments::{INSTRUMENTS, SENSORS};
use crate::{
    platform::{
        bluetooth::{self, ChooserError},
        serial,
    },
    session::{
        Bench, Device, Instrument, Pairing, Phase, Sensor, link::sensor, pairing, use_account,
        use_bench_slot, use_link, use_screen, virtual_card,
    },
    ui::{Icon, Message, Task, TaskForm, TextField, Tone, use_errors},
};

const SEARCH_PATIENCE: Duration = Duration::from_secs(10);
const NONE_FOUND: &str = "Not in the list? Wake it again (a monitor needs the magnet for a full 2 seconds), bring this \
                          computer within a metre, and check that no other programmer is connected to it.";

#[component]
pub fn NoBluetoothNotice() -> impl IntoView {
    let message = ChooserError::of_page().map(|why| why.to_string());
    view! { <Message tone=Tone::Info message /> }
}

#[component]
pub fn Connect() -> impl IntoView {
    let (account, bench_slot, errors, link, screen) =
        (use_account(), use_bench_slot(), use_errors(), use_link(), use_screen());
    let start = move |device, origin| {
        if let Some(clinic) = account.clinic().filter(|_| screen.may_close()) {
            screen.close();
            Pairing { instruments: INSTRUMENTS, device, origin, clinic, link }.start(screen);
        }
    };
    let (search, is_slow) = (Task::default(), RwSignal::new(false));
    let cannot_search = move || search.is_running.get() || !bluetooth::is_supported();
    let choose = move |_| {
        is_slow.set(false);
        spawn_local(async move {
            sleep(SEARCH_PATIENCE).await;
            is_slow.try_set(true);
        });
        search.run(async move {
            start(Device::Bluetooth(bluetooth::choose().await?), Origin::Device);
            Ok(())
        });
    };
    let plug_in = move |_| {
        is_slow.set(false);
        search.run(async move {
            start(Device::Serial(serial::choose().await?), Origin::Device);
            Ok(())
        });
    };
    let hint = Signal::derive(move || {
        (is_slow.get() && search.is_running.get()).then(|| NONE_FOUND.to_owned())
    });
    let waking = |instrument: &Instrument| {
        view! { <div><dt>{instrument.name}</dt><dd>{instrument.waking}</dd></div> }
    };
    // Sets up this computer's virtual device of a kind, in place of any other.
    let open_bench = move |instrument: &'static Instrument| {
        let Some(clinic) = account.clinic().filter(|_| screen.may_close()) else { return };
        screen.close();
        bench_slot.clear();
        errors.attempt(async move {
            let card = virtual_card(&clinic, instrument.kind).await?;
            let bench = (instrument.build)(card, clinic).await?;
            // It holds the key, which must not outlive a lock.
            if account.clinic().is_some() {
                bench_slot.bench.set(Some(bench));
                bench_slot.is_shown.set(true);
            }
            Ok(())
        });
    };
    let virtual_way = move |instrument: &'static Instrument| {
        let is_it = |bench: &Bench| {
            bench.origin == Origin::Virtual && bench.device.kind() == instrument.kind
        };
        let device = bench_slot.bench.get().filter(is_it).map(|bench| bench.device);
        let (is_ready, noun) = (device.is_some(), instrument.noun);
        let act = move |_| match &device {
            Some(device) => start(Device::Virtual((**device).clone()), Origin::Virtual),
            None => open_bench(instrument),
        };
        view! {
            <button class:primary=is_ready on:click=act>
                <Icon path=instrument.icon />
                {format!("{} virtual {noun}", if is_ready { "Connect to the" } else { "Set up a" })}
            </button>
        }
    };
    view! {
        <div class="page connect">
            <h1>"Connect a device"</h1>
            <section class="card stack">
                <h2>"A Latido instrument"</h2>
                <ol class="steps">
                    <li>"Wake it." <dl class="waking">{INSTRUMENTS.iter().map(waking).collect_view()}</dl></li>
                    <li>"Within 3 minutes, choose it in the browser's list. Go by the serial on its card."</li>
                    <li>"The first time, type the pairing code from that card."</li>
                </ol>
                <NoBluetoothNotice />
                <Message tone=Tone::Caution message=search.failure />
                <Message tone=Tone::Caution message=hint />
                <div class="actions">
                    <button class="primary" disabled=cannot_search on:click=choose>"Look for a device"</button>
                    <button disabled=search.is_running on:click=plug_in>"Connect by USB cable"</button>
                </div>
            </section>
            <section class="card stack">
                <h2>"No device at hand?"</h2>
                <p class="soft">
                    "A virtual device runs the real firmware in this page. "
                    "On its Bench you choose the patient's signal, and what goes wrong."
                </p>
                <div class="virtual-ways">{move || INSTRUMENTS.iter().map(virtual_way).collect_view()}</div>
            </section>
            {SENSORS.iter().map(sensor_section).collect_view()}
        </div>
    }
}

/// A sensor's part of the Connect page.
fn sensor_section(kind: &'static Sensor) -> impl IntoView {
    let (account, link, screen) = (use_account(), use_link(), use_screen());
    let search = Task::default();
    let choose = move |_| {
        search.run(async move {
            let device = sensor::choose(kind.services).await?;
            if let Some(clinic) = account.clinic().filter(|_| screen.may_close()) {
                screen.close();
                let connect = move || (kind.connect)(device, clinic);
                link.start(Origin::Device, pairing::serve(screen, connect));
            }
            Ok(())
        });
    };
    let cannot_search = move || search.is_running.get() || !bluetooth::is_supported();
    view! {
        <section class="card stack">
            <h2>{kind.title}</h2>
            <p class="soft">{kind.about}</p>
            <Message tone=Tone::Caution message=search.failure />
            <div class="actions"><button disabled=cannot_search on:click=choose>{kind.action}</button></div>
        </section>
    }
}

/// From choosing a device until its patient is known.
#[component]
pub fn PairingSteps() -> impl IntoView {
    let link = use_link();
    // Kept through a failed try, so that one wrong character does not cost all 25.
    let typed = RwSignal::new(String::new());
    let step = move || match link.phase.get() {
        Phase::NeedsCode { serial, problem } => {
            view! { <CodeForm serial problem typed /> }.into_any()
        }
        Phase::Asking => link.question.get_untracked().map(|question| question.run()).into_any(),
        Phase::Stopped(_) => view! { <h1>"Not connected"</h1> }.into_any(),
        _ => {
            let waiting = if link.origin.get() == Origin::Demo {
                "Preparing the demo…"
            } else {
                "Connecting…"
            };
            view! { <section class="card stack"><h1>{waiting}</h1><progress aria-label=waiting /></section> }.into_any()
        }
    };
    view! { <div class="page narrow">{step}</div> }
}

#[component]
fn CodeForm(serial: Serial, problem: Option<String>, typed: RwSignal<String>) -> impl IntoView {
    let (bench_slot, link) = (use_bench_slot(), use_link());
    let task = Task::default();
    task.failure.set(problem);
    let submit = move || match typed.read_untracked().parse::<PairingCode>() {
        Ok(code) => link.send(code),
        Err(error) => task.fail(error),
    };
    let bench_card = bench_slot.bench.get_untracked().map(|bench| bench.device.credentials());
    let copy = bench_card.filter(|card| card.serial == serial).map(|card| {
        let fill = move |_| typed.set(card.code.to_string());
        view! { <div class="actions"><button type="button" on:click=fill>"Copy it from the Bench"</button></div> }
    });
    view! {
        <section class="card stack code-form">
            <h1>"Pair with " {serial.to_string()}</h1>
            <p class="soft">"Check that the device's card shows this serial. The code is asked for only once."</p>
            <TaskForm task action="Pair" on_submit=submit>
                <TextField label="Pairing code" value=typed hint="Five groups of five characters, in any case." />
                {copy}
            </TaskForm>
        </section>
    }
}
