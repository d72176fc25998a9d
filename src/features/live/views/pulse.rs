//! A Heart Rate sensor's rate and intervals.

use latido_charts::{Colour, LorenzPlot, Trend, TrendChart};
use latido_records::Start;
use leptos::prelude::*;

use super::{
    RecordControl,
    vitals::{BeepButton, LimitChoices, VitalsBar},
};
use crate::{features::live::pulse_feed::PulseFeed, platform};

const LISTED_INTERVALS: usize = 8;

#[component]
pub fn LivePulse(feed: PulseFeed) -> impl IntoView {
    let PulseFeed { recent, watch, recorder, .. } = feed;
    let (beeps, limits) = (RwSignal::from(&watch.beeps), RwSignal::from(&watch.limits));
    let recent = RwSignal::from(recent);
    let trend = Signal::derive(move || {
        let rates = &recent.read().rates_bpm;
        let first = platform::local(platform::now())
            .saturating_sub(jiff::SignedDuration::from_secs(rates.len() as i64 - 1));
        let start = Start { date: Some(first.date()), time: first.time() };
        let rates = rates.iter().map(|bpm| bpm.map(f64::from));
        Trend::every(1.0, Some(start), "bpm")
            .line("Rate", Colour::ACCENT, rates)
            .with_range(40.0..120.0)
    });
    let intervals_ms = Signal::derive(move || Vec::from(recent.read().intervals_ms.clone()));
    let latest = move || {
        let all = intervals_ms.get();
        let word = |ms: &f32| if ms.is_nan() { "gap".into() } else { format!("{ms:.0} ms") };
        match all[all.len().saturating_sub(LISTED_INTERVALS)..].iter().map(word).collect::<Vec<_>>()
        {
            words if words.is_empty() => "None yet. Some sensors send only their rate.".into(),
            words => words.join(" · "),
        }
    };
    view! {
        <section class="live night" aria-label="Live view">
            <VitalsBar watch><BeepButton beeps /></VitalsBar>
            <p class="soft">"This sensor sends no ECG, so its beats cannot be checked."</p>
            <div class="live-plots">
                <div class="stack">
                    <TrendChart trend label="Heart rate over the last five minutes" />
                    <p><small>"Last intervals"</small> {latest}</p>
                </div>
                <LorenzPlot intervals_ms />
            </div>
            <RecordControl recorder />
            <div class="live-settings"><LimitChoices limits /></div>
        </section>
    }
}
