//! Is the device well, what happened since last time, and is it real?

use jiff::Timestamp;
use latido_programmer::{Alert, BATTERY_LOW_MV, Recording, Visit};
use leptos::prelude::*;

use crate::{
    features::device::signal_quality,
    instruments::monitor::{
        alerts::Alerts,
        episode::{self, EpisodeCard, Kind},
        tabs,
        visit::{Command, MonitorVisit},
        wording,
    },
    session::use_link,
    ui::{Message, Tone, words},
};

const EPISODES_SHOWN: usize = 6;

/// A verdict, and the figure behind it.
type Gauge = (String, String);

pub fn battery(visit: &Visit) -> Gauge {
    let state = match visit.monitor.battery_mv {
        _ if visit.monitor.faults.safe_mode => "Spent",
        ..BATTERY_LOW_MV => "Low",
        _ => "Good",
    };
    (state.into(), words::volts(visit.monitor.battery_mv))
}

pub fn clock(visit: &Visit) -> Gauge {
    let fault = visit.alerts().into_iter().find_map(|alert| match alert {
        Alert::ClockUnset => Some("Not set".into()),
        Alert::ClockOff(error_s) => Some(words::clock_error(error_s)),
        _ => None,
    });
    let time = Timestamp::from_millisecond(visit.monitor.clock_ms)
        .map_or(words::NONE.into(), words::date_time);
    (fault.unwrap_or("On time".into()), time)
}

fn signal(visit: &Visit) -> Gauge {
    let state = if visit.monitor.faults.safe_mode {
        "Not sensing"
    } else {
        signal_quality(visit.monitor.signal)
    };
    let r_wave_uv = visit.diary.days.last().and_then(|day| day.r_wave_uv);
    (
        state.into(),
        r_wave_uv.map(|uv| format!("R wave {:.2} mV", f32::from(uv) / 1000.0)).unwrap_or_default(),
    )
}

fn memory(visit: &Visit) -> Gauge {
    let state = match (visit.monitor.recording, visit.monitor.stored) {
        (Some(_), _) => "Recording now".into(),
        (None, 0) => "All downloaded".into(),
        (None, stored) => format!("{stored} to download"),
    };
    (state, format!("Room for {}", words::count(visit.monitor.capacity.into(), "recording")))
}

pub fn period(visit: &Visit) -> String {
    match visit.previous {
        Some(previous) => format!("Since the last visit, {}", words::date_time(previous.read_at)),
        None => "Since monitoring began".into(),
    }
}

#[component]
pub fn Overview(monitor: MonitorVisit) -> impl IntoView {
    let link = use_link();
    let (visit, recordings) = (RwSignal::from(monitor.visit), RwSignal::from(monitor.recordings));
    let tile = move |label: &'static str, read: fn(&Visit) -> Gauge| {
        let gauge = Memo::new(move |_| read(&visit.read()));
        view! {
            <div class="tile">
                <dt>{label}</dt>
                <dd><strong>{move || gauge.get().0}</strong>{move || gauge.get().1}</dd>
            </div>
        }
    };
    let count = move |trigger| {
        let count = move || visit.read().new_of(trigger);
        view! {
            <div class="tile count" class:zero=move || count() == 0>
                <dt><Kind trigger /></dt>
                <dd><strong>{count}</strong></dd>
            </div>
        }
    };
    let damage = (monitor.unreadable > 0).then(|| {
        format!(
            "{} could not be read. Open an exported copy instead.",
            words::count(monitor.unreadable, "stored item")
        )
    });
    let last_read = move || view! { <span class="soft">"Read " {words::date_time(visit.read_untracked().read_at)}</span> };
    let cannot_record = move || !link.is_ready() || visit.read().monitor.recording.is_some();
    view! {
        <div class="page">
            <div class="heading">
                <h1>"Overview"</h1>
                <Show when=move || !link.is_idle() fallback=last_read>
                    <button disabled=cannot_record on:click=move |_| link.send(Command::Record)>"Record now"</button>
                </Show>
            </div>
            <Message tone=Tone::Danger message=damage />
            <Alerts visit />
            <dl class="tiles">
                {tile("Battery", battery)}{tile("Signal", signal)}{tile("Clock", clock)}{tile("Memory", memory)}
            </dl>
            <section class="stack">
                <h2>{move || period(&visit.read())}</h2>
                <dl class="tiles counts">{wording::KINDS.map(count)}</dl>
            </section>
            <Important visit recordings />
        </div>
    }
}

#[component]
fn Important(visit: RwSignal<Visit>, recordings: RwSignal<Vec<Recording>>) -> impl IntoView {
    let all = episode::ranked(visit, recordings);
    let important = move || all.get().into_iter().take(EPISODES_SHOWN);
    view! {
        <section class="stack">
            <div class="heading">
                <h2>"Most important episodes"</h2>
                <Show when=move || !recordings.read().is_empty()>
                    <a class="button quiet" href=tabs::EPISODES.href()>"See all " {move || all.read().len()}</a>
                </Show>
            </div>
            <Show when=move || recordings.read().is_empty()>
                <p class="empty">"No recordings. The monitor makes one for an arrhythmia, or when the patient asks."</p>
            </Show>
            <div class="episode-grid">
                <For each=important key=episode::key let:episode>
                    <EpisodeCard episode all />
                </For>
            </div>
        </section>
    }
}
