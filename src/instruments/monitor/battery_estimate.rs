//! What a change of sensing mode is expected to do to the battery.

use latido_programmer::power::PowerEstimate;
use latido_protocol::monitor::SensingMode;
use leptos::prelude::*;

use super::pending::Changes;
use crate::ui::words::Rows;

fn rows(mode: SensingMode) -> Rows {
    let estimate = PowerEstimate::of(mode);
    vec![("Life", estimate.life_text()), ("Current", estimate.current_text())]
}

#[component]
pub fn BatteryEstimate(held: SensingMode, new: SensingMode) -> impl IntoView {
    view! {
        <section class="stack battery-estimate">
            <h3>"Battery: an estimate"</h3>
            <Changes old=rows(held) new=rows(new) headings=["Present mode", "New mode"] />
            <small>"From fresh cells, with five recordings a day. Calculated, not measured on a monitor."</small>
        </section>
    }
}
