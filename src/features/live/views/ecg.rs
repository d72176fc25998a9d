//! The live ECG: its sweep, or a frozen minute to measure.

use latido_charts::{EcgData, EcgStrip, Scale, Sweep};
use latido_signal::notch::Mains;
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::{
    RecordControl,
    vitals::{BeepButton, LimitChoices, VitalsBar},
};
use crate::{
    features::{live::Feed, patient::naming},
    ui::Choice,
};

const SPEEDS_MM_PER_S: [f64; 3] = [12.5, 25.0, 50.0];
const GAINS_MM_PER_MV: [f64; 5] = [2.5, 5.0, 10.0, 20.0, 40.0];

#[component]
pub fn LiveEcg(
    feed: Feed,
    /// Offers a smooth sweep, for a source that sends only a few packets a second.
    #[prop(optional)]
    glides: bool,
) -> impl IntoView {
    let (watch, recorder) = (SendWrapper::new(feed.0.watch.clone()), feed.0.recorder.clone());
    let (beeps, limits) = (RwSignal::from(&watch.beeps), RwSignal::from(&watch.limits));
    let (traces, mains) = (RwSignal::from(&feed.0.traces), RwSignal::from(&feed.0.mains));
    let (patient, feed) = (feed.patient(), StoredValue::new(feed));
    let (scale, glide) = (RwSignal::new(Scale::STANDARD), RwSignal::new(false));

    let frozen = RwSignal::new(None::<EcgData>);
    let is_frozen = Memo::new(move |_| frozen.read().is_some());
    let has_samples = Memo::new(move |_| traces.read().end_s() > 0.0);
    let freeze = move |_| frozen.set((!is_frozen.get()).then(|| feed.read_value().snapshot()));
    let paper = move || match frozen.get() {
        None => view! { <Sweep traces label="Live ECG" scale glide /> }.into_any(),
        Some(data) => {
            let position = RwSignal::new(Some(data.duration_s()));
            let parts = [
                patient.get_untracked().map(|patient| {
                    format!(
                        "{}, {}",
                        naming::name(Some(&patient)),
                        naming::identifiers(Some(&patient))
                    )
                }),
                Some(feed.read_value().0.source.name.clone()),
                mains.get_untracked().map(|mains| format!("{} Hz notch", mains.hz())),
            ];
            let caption = parts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
            view! { <EcgStrip data label="Frozen ECG" caption position rows=1 scale=scale.get_untracked() interval_plot=false /> }.into_any()
        }
    };

    let steps = |values: &[f64], unit: &str| {
        values.iter().map(|&value| (value, format!("{value} {unit}"))).collect::<Vec<_>>()
    };
    let (speeds, gains) = (steps(&SPEEDS_MM_PER_S, "mm/s"), steps(&GAINS_MM_PER_MV, "mm/mV"));
    let notches = [None, Some(Mains::Hz50), Some(Mains::Hz60)]
        .map(|mains| (mains, mains.map_or("Off".into(), |mains| format!("{} Hz", mains.hz()))));
    view! {
        <section class="live night" aria-label="Live view">
            <VitalsBar watch>
                <BeepButton beeps />
                <button aria-pressed=move || is_frozen.get().to_string() disabled=move || !has_samples.get() on:click=freeze>"Freeze"</button>
            </VitalsBar>
            {paper}
            <RecordControl recorder />
            <div class="live-settings">
                <fieldset disabled=is_frozen>
                    <Choice label="Speed" options=speeds value=Signal::derive(move || scale.get().mm_per_s) on_change=move |speed| scale.write().mm_per_s = speed />
                    <Choice label="Gain" options=gains value=Signal::derive(move || scale.get().mm_per_mv) on_change=move |gain| scale.write().mm_per_mv = gain />
                    <Choice label="Mains notch" options=notches.into() value=mains.into() on_change=move |mains| feed.read_value().choose_mains(mains) />
                </fieldset>
                <LimitChoices limits />
                {glides.then(|| view! { <label class="tick"><input type="checkbox" bind:checked=glide /> "Smooth, but 0.6 s later"</label> })}
            </div>
        </section>
    }
}
