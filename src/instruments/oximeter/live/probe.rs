//! The probe: its drive, its faults and its calibration.

use latido_protocol::oximeter::{Faults, Status};
use leptos::prelude::*;

use crate::{
    instruments::oximeter::{
        instrument::Oximeter,
        probes::{self, ProbeChooser},
    },
    ui::{Facts, Message, Tone, words},
};

fn fault_text(status: Status) -> Option<String> {
    match status.faults {
        _ if status.is_silent => {
            Some("The oximeter's front end does not answer. Switch the oximeter off and on.".into())
        }
        Faults::UNPLUGGED => Some("No probe is plugged in. Plug it in, or check its cable.".into()),
        faults => faults.any().then(|| {
            format!(
                "{} Try another probe or cable.",
                faults.messages().collect::<Vec<_>>().join(" ")
            )
        }),
    }
}

#[component]
pub fn FaultNotice(oximeter: Oximeter) -> impl IntoView {
    let message = Memo::new(move |_| oximeter.status.get().and_then(fault_text));
    view! { <Message tone=Tone::Danger message /> }
}

#[component]
pub fn ProbePage(oximeter: Oximeter) -> impl IntoView {
    let Oximeter { status, probes, wants_test, feed, .. } = oximeter;
    let rows = Signal::derive(move || {
        let known = |text: &dyn Fn(Status) -> String| status.get().map_or(words::NONE.into(), text);
        let current = |ua: u16| format!("{:.1} mA", f32::from(ua) / 1000.0);
        let check = |status: Status| match fault_text(status) {
            Some(_) => "Failed",
            None if status.is_testing || wants_test.get() => "Under way…",
            None => "Passed",
        };
        vec![
            ("Last check", known(&|status| check(status).into())),
            ("Red light", known(&|status| current(status.red_ua))),
            ("Infrared light", known(&|status| current(status.infrared_ua))),
            ("Gain", known(&|status| format!("{} kΩ", status.gain_kohm))),
            ("Calibration", probes::describe(probes.fitted.read().as_ref())),
        ]
    });
    view! {
        <div class="page narrow">
            <h1>"Probe"</h1>
            <FaultNotice oximeter />
            <section class="card stack">
                <h2>"State"</h2>
                <Facts rows />
                <p class="soft">"The lights and the gain set themselves. A check interrupts the numbers for a few seconds."</p>
                <div class="actions">
                    <button disabled=move || status.read().is_none() on:click=move |_| wants_test.set(true)>"Check the probe"</button>
                </div>
            </section>
            <section class="card stack">
                <h2>"Calibration"</h2>
                <ProbeChooser probes is_locked=feed.recorder.read_value().recording() />
            </section>
        </div>
    }
}
