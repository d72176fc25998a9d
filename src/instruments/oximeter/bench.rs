//! The virtual oximeter's finger and probe.

use std::time::Duration;

use futures::future::LocalBoxFuture;
use latido_clinic::Clinic;
use latido_protocol::oximeter::Faults;
use latido_simulator::{
    Card as PairingCard,
    oximeter::{Finger, VirtualOximeter},
};
use leptos::prelude::*;

use crate::{
    session::Bench,
    ui::{AnyError, Choice, Slider},
};

/// The oximeter holds 2 s of frames, and two steps may pass between two readings of its radio.
const LONGEST_STEP: Duration = Duration::from_millis(600);

/// A label, its least, most and step, its unit, and what it sets.
type Control = (&'static str, [f32; 3], &'static str, fn(&mut Finger) -> &mut f32);

const PATIENT: [Control; 6] = [
    ("Saturation", [60.0, 100.0, 1.0], "%", |finger| &mut finger.spo2_percent),
    ("Apnoeas", [0.0, 20.0, 1.0], "points deep", |finger| &mut finger.dip_points),
    ("Pulse", [30.0, 245.0, 1.0], "bpm", |finger| &mut finger.pulse_bpm),
    ("Perfusion", [0.0, 10.0, 0.05], "%", |finger| &mut finger.perfusion_percent),
    ("Reflection", [15.0, 70.0, 1.0], "%", |finger| &mut finger.reflection_percent),
    ("Breathing", [0.0, 40.0, 1.0], "%", |finger| &mut finger.breathing_percent),
];
const SURROUNDINGS: [Control; 4] = [
    ("Motion", [0.0, 5.0, 0.1], "% of the light", |finger| &mut finger.motion_percent),
    ("Mains hum", [0.0, 3.0, 0.1], "% of the light", |finger| &mut finger.hum_percent),
    ("Room light", [0.0, 60.0, 0.1], "µA", |finger| &mut finger.ambient_ua),
    ("Translucency", [0.0, 5.0, 0.05], "× the usual", |finger| &mut finger.clearness),
];

pub fn build(card: PairingCard, _: Clinic) -> LocalBoxFuture<'static, Result<Bench, AnyError>> {
    let device = VirtualOximeter::power_up(card, Finger::default());
    // So that the gain has set itself before anyone looks.
    device.advance(3000);
    let mut bench = Bench::new(device, &[1, 10, 60], |_, device| controls(device));
    bench.longest_step = LONGEST_STEP;
    Box::pin(async { Ok(bench) })
}

fn controls(device: VirtualOximeter) -> AnyView {
    let (finger, faults) = (RwSignal::new(Finger::default()), RwSignal::new(Faults::default()));
    Effect::new(move |_| {
        device.set_finger(finger.get());
        device.set_faults(faults.get());
    });
    let slider = move |(label, limits, unit, field): Control| {
        let value = Signal::derive(move || *field(&mut finger.get()));
        let on_change = move |value| *field(&mut finger.write()) = value;
        view! { <Slider label limits value describe=move |value| format!("{value} {unit}") on_change /> }
    };
    let single = (0..).zip(Faults::MESSAGES).map(|(bit, message)| (Faults(1 << bit), message));
    let options =
        [(Faults::default(), "None"), (Faults::UNPLUGGED, "Unplugged")].into_iter().chain(single);
    let options =
        options.map(|(faults, name)| (faults, name.trim_end_matches('.').into())).collect();
    view! {
        <h3>"Finger"</h3>
        <label class="tick">
            <input type="checkbox" checked on:change=move |event| finger.write().is_present = event_target_checked(&event) />
            "In the probe"
        </label>
        <div class="pair">{PATIENT.map(slider)}</div>
        <h3>"Probe"</h3>
        <div class="pair">{SURROUNDINGS.map(slider)}</div>
        <Choice label="Fault" options value=faults.into() on_change=move |chosen| faults.set(chosen) />
    }
    .into_any()
}
