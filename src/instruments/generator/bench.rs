//! The virtual generator: its keypad, its LCD, and an EEPROM that outlasts a reload.

use std::time::Duration;

use gloo_timers::future::sleep;
use latido_clinic::Clinic;
use latido_simulator::{
    Card as PairingCard,
    generator::{Key, VirtualEeprom, VirtualGenerator},
};
use leptos::prelude::*;

use crate::{
    platform::spawn_owned,
    session::Bench,
    ui::{AnyError, Errors, use_errors},
};

const SAVE_EVERY: Duration = Duration::from_millis(40);
/// In the first slot's lead II.
const DAMAGED_ADDRESS: usize = 356;

pub async fn build(card: PairingCard, clinic: Clinic) -> Result<Bench, AnyError> {
    let eeprom = VirtualEeprom::holding(&clinic.bench_eeprom().await?);
    let generator = VirtualGenerator::switch_on(card, eeprom.clone());
    Ok(Bench::new(generator, &[1], move |bench, generator| {
        spawn_owned(keep_saving(use_errors(), clinic.clone(), eeprom.clone()));
        controls(&bench, generator, eeprom.clone())
    }))
}

async fn keep_saving(errors: Errors, clinic: Clinic, eeprom: VirtualEeprom) {
    loop {
        sleep(SAVE_EVERY).await;
        let Some(image) = eeprom.take_change() else { continue };
        let save = clinic.save_bench_eeprom(&image);
        if let Err(error) = save.await {
            errors.show(format!(
                "The virtual generator's templates will not outlast a reload. {error}"
            ));
        }
    }
}

fn controls(bench: &Bench, generator: VirtualGenerator, eeprom: VirtualEeprom) -> AnyView {
    let generator = StoredValue::new_local(generator);
    let lcd = bench.watch(move || generator.read_value().lcd().join("\n"));
    let button = move |&key: &Key| {
        let (face, name) = match key {
            Key::Digit(digit) => (digit.to_string(), None),
            Key::Point => (".".into(), Some("Decimal point")),
            Key::Up => ("▲".into(), Some("Up")),
            Key::Down => ("▼".into(), Some("Down")),
            Key::Menu => ("MENU".into(), None),
            Key::Clear => ("CLEAR".into(), None),
            Key::Select => ("SELEC".into(), None),
        };
        view! { <button aria-label=name on:click=move |_| generator.read_value().press(key)>{face}</button> }
    };
    view! {
        <h3>"Generator"</h3>
        <div class="generator-panel night">
            <output class="lcd" aria-label="LCD">{lcd}</output>
            <div class="keypad" role="group" aria-label="Keypad">
                {Key::LAYOUT.as_flattened().iter().map(button).collect_view()}
            </div>
        </div>
        <small>"MENU opens each setting in turn. Type a value or step with the arrows, then press SELEC."</small>
        <button on:click=move |_| eeprom.damage(DAMAGED_ADDRESS)>"Flip a bit of template 40"</button>
    }
    .into_any()
}
