//! What every live oximeter shows: numbers, alarms, recording and trends.

use jiff::SignedDuration;
use latido_charts::{Trend, TrendChart};
use latido_live::Alarm;
use latido_records::Start;
use leptos::prelude::*;

use crate::{
    features::live::{AlarmNotice, LimitChoices, RecordControl},
    instruments::oximeter::{
        feed::Feed,
        readouts::{NUMBERS, Number, PULSE, Readouts, SPO2},
    },
    platform,
    ui::Choice,
};

const SPO2_LIMITS: [u8; 7] = [80, 85, 88, 90, 92, 94, 95];

/// `children` stand beside the numbers, and `settings` after the alarms' limits.
#[component]
pub fn Panel(feed: Feed, #[prop(into)] settings: ViewFn, children: Children) -> impl IntoView {
    let watch = feed.watch.get_value();
    let (limits, alarm) = (RwSignal::from(&watch.limits), RwSignal::from(&watch.alarm));
    let alarming = Signal::derive(move || match alarm.get()?.0 {
        Alarm::Desaturated { .. } => Some(SPO2.name),
        Alarm::Unwatched => None,
        _ => Some(PULSE.name),
    });
    let advice = Memo::new(move |_| {
        let reading = feed.shown.get();
        let problem = reading.pulse_bpm.and(reading.spo2_percent).err();
        problem.map(|problem| format!("{}. {}", problem.label(), problem.advice()))
    });
    let on = SPO2_LIMITS.map(|percent| (Some(percent), format!("{percent} %")));
    let options = [(None, "Off".into())].into_iter().chain(on).collect();
    view! {
        <section class="live oximetry night" aria-label="Live view">
            <div class="oximetry-state">
                <p role="status">{advice}</p>
                <AlarmNotice watch />
            </div>
            <div class="oximetry-screen">
                <Readouts reading=feed.shown alarming />
                <div>{children()}</div>
            </div>
            <RecordControl recorder=feed.recorder.get_value() />
            <div class="live-settings">
                <Choice
                    label="SpO2 alarm under"
                    options
                    value=Signal::derive(move || limits.read().low_spo2_percent)
                    on_change=move |percent| limits.write().low_spo2_percent = percent
                />
                <LimitChoices limits />
                {settings.run()}
            </div>
        </section>
    }
}

#[component]
pub fn Trends(feed: Feed) -> impl IntoView {
    let chart = move |number: Number| {
        let trend = Signal::derive(move || {
            let readings = feed.readings.read();
            let age = SignedDuration::from_secs_f64(readings.len() as f64 * feed.step_s);
            let first = platform::local(platform::now()).saturating_sub(age);
            let start = Start { date: Some(first.date()), time: first.time() };
            let values =
                readings.iter().map(|reading| (number.of)(reading).ok().map(|m| m.value.into()));
            Trend::every(feed.step_s, Some(start), number.unit)
                .line(number.name, number.colour, values)
                .with_range(number.usual.0..number.usual.1)
        });
        let label = format!("Trend of the {} over the last ten minutes", number.name);
        view! { <div class="card compact"><TrendChart trend label /></div> }
    };
    NUMBERS.map(chart)
}
