//! The six limb leads of what the generator plays.

use std::time::Duration;

use latido_charts::{Sweep, Traces, Track};
use latido_signal::generator::Lead;
use latido_simulator::generator::{Electrodes, FRAME_RATE_HZ, Player};
use leptos::prelude::*;

use super::remote::Remote;
use crate::platform::animate;

const TICK: Duration = Duration::from_millis(30);
/// Every other frame: often enough for a pacing spike and for 150 Hz.
const STRIDE: u32 = 2;
/// A tab that was hidden does not catch up.
const MAX_STEP_MS: f64 = 1000.0;

/// Runs the generator's own playback code on the settings that it reports.
#[component]
pub fn Preview(remote: Remote) -> impl IntoView {
    let tracks = Lead::ALL[..6].iter().map(|lead| Track::ecg(lead.label()));
    let traces = RwSignal::new(Traces::new((FRAME_RATE_HZ / STRIDE).into(), tracks));
    let player = StoredValue::new(Player::new(1));
    Effect::new(move || {
        if let Some(programme) = remote.programme.get() {
            player.write_value().play(programme);
        }
    });
    animate(
        || TICK,
        move |elapsed_ms| {
            if remote.programme.read_untracked().is_none() {
                return;
            }
            let elapsed_ms = elapsed_ms.min(MAX_STEP_MS);
            let (mut player, mut traces) = (player.write_value(), traces.write());
            let frames = (0..elapsed_ms as u32 * FRAME_RATE_HZ / 1000).map(|_| player.next_frame());
            for (_, frame) in frames.enumerate().filter(|(index, _)| index % STRIDE as usize == 0) {
                traces.push(&Electrodes::from(frame).leads_mv());
            }
        },
    );
    view! {
        <section class="generator-preview stack" aria-label="Preview">
            <Sweep traces label="The six limb leads" />
            <small>"Worked out from the settings that the generator reports. It is not a measurement of its output."</small>
        </section>
    }
}
