//! The live check of the three channels.

use latido_charts::{Sweep, Traces, Track};
use latido_programmer::holter::Contact;
use latido_protocol::holter::{CHANNELS, LABELS, RATE_HZ};
use leptos::prelude::*;

use super::remote::Remote;

#[component]
pub fn Electrodes(remote: Remote) -> impl IntoView {
    remote.watchers.update(|watchers| *watchers += 1);
    on_cleanup(move || _ = remote.watchers.try_update(|watchers| *watchers -= 1));
    let hurried = || view! { <p class="empty">"The live ECG waits while the Bench runs faster than 10×."</p> };
    view! {
        <section class="card stack">
            <h2>"Electrodes"</h2>
            <Show when=move || !remote.is_hurried() fallback=hurried>
                <div class="holter-leads">{(0..CHANNELS).map(|channel| lead(remote, channel)).collect_view()}</div>
                <Sweep traces=follow(remote) label="The three channels, live" glide=true />
            </Show>
        </section>
    }
}

/// Traces that take each frame as it comes.
fn follow(remote: Remote) -> RwSignal<Traces> {
    let traces = RwSignal::new(Traces::new(RATE_HZ.into(), LABELS.map(Track::ecg)));
    Effect::new(move |drawn: Option<u64>| {
        let live = remote.live.read();
        if let Some((drawn, status)) = drawn.zip(remote.status.read_untracked().as_ref()) {
            // A loose electrode's flat line must not look like a heart that has stopped.
            let is_off = status.lead_off.unwrap_or_default();
            let blanked = |frame: [f32; CHANNELS]| -> [f32; CHANNELS] {
                std::array::from_fn(
                    |channel| if is_off[channel] { f32::NAN } else { frame[channel] },
                )
            };
            let frames = live.since(drawn, status.steps_per_mv).map(blanked);
            traces.update(|traces| frames.for_each(|frame| traces.push(&frame)));
        }
        live.end()
    });
    traces
}

fn lead(remote: Remote, channel: usize) -> impl IntoView {
    let verdict = Memo::new(move |_| {
        let status = remote.status.read();
        match status.as_ref().and_then(|status| remote.live.read().contact(channel, status)) {
            None => ("", "Waiting for the signal".to_owned()),
            Some(Contact::Off) => ("bad", "Electrode off: press both on again".into()),
            Some(Contact::Clipping) => ("poor", "Too large: keep still, or lower the gain".into()),
            Some(Contact::Weak(mv)) => ("poor", format!("Only {mv:.1} mV: move the electrodes")),
            Some(Contact::Good(mv)) => ("good", format!("In contact, {mv:.1} mV")),
        }
    });
    view! {
        <div class="holter-lead" role="group" aria-label=LABELS[channel] data-contact=move || verdict.read().0>
            <strong>{LABELS[channel]}</strong>
            <span>{move || verdict.get().1}</span>
        </div>
    }
}
