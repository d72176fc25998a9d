//! What every Bench has: the device's card, the speed of time and the radio's conditions.

use leptos::prelude::*;

use crate::{
    session::{Bench, use_bench_slot},
    ui::{Choice, Facts},
};

/// The drawer of whichever virtual device runs.
pub fn drawer() -> AnyView {
    let bench_slot = use_bench_slot();
    (move || bench_slot.bench.get().map(|bench| view! { <BenchDrawer bench /> })).into_any()
}

#[component]
fn BenchDrawer(bench: Bench) -> impl IntoView {
    let bench_slot = use_bench_slot();
    bench.run();
    let (device, speed) = (StoredValue::new(bench.device.clone()), RwSignal::from(&bench.speed));
    let card = bench.device.credentials();
    let code = card.code.to_string();
    let radio = bench.watch(move || {
        device.with_value(|device| match (device.is_connected(), device.is_advertising()) {
            (true, _) => "Connected",
            (_, true) => "Advertising",
            _ => "Off",
        })
    });
    let facts = move || vec![("Serial", card.serial.to_string()), ("Radio", radio.get().into())];
    let set_range =
        move |event| device.read_value().air(|air| air.in_range = !event_target_checked(&event));
    let options: Vec<_> = bench.speeds.iter().map(|&speed| (speed, format!("{speed}×"))).collect();
    let speeds = (options.len() > 1).then(|| {
        view! { <Choice label="Speed of time" options value=speed.into() on_change=move |value| speed.set(value) /> }
    });
    view! {
        <aside class="bench stack" aria-label="Bench" hidden=move || !bench_slot.is_shown.get()>
            <div class="heading">
                <h2>"Bench"</h2>
                <button class="quiet" on:click=move |_| bench_slot.is_shown.set(false)>"Hide"</button>
            </div>
            <Facts rows=Signal::derive(facts) />
            <p class="bench-code"><span class="soft">"Code on its card"</span><code>{code}</code></p>
            {speeds}
            {untrack(|| (bench.controls)(bench.clone()))}
            <h3>"Radio"</h3>
            <div class="pair">
                <button on:click=move |_| device.read_value().drop_link()>"Drop the link"</button>
                <label class="tick"><input type="checkbox" on:change=set_range />"Out of range"</label>
            </div>
        </aside>
    }
}
