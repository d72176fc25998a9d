//! The rate, the signal's quality, and the alarms with their limits.

use std::rc::Rc;

use latido_live::{Alarm, Limits, Signal as Quality};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use crate::{
    features::live::watch::{UNSEEN, Watch},
    platform::awake::use_awake,
    ui::{Choice, Notice, Tone},
};

const LOW_LIMITS_BPM: [u16; 9] = [30, 35, 40, 45, 50, 55, 60, 70, 80];
const HIGH_LIMITS_BPM: [u16; 11] = [90, 100, 110, 120, 130, 140, 150, 160, 180, 200, 220];

/// The top of a live panel.
#[component]
pub fn VitalsBar(watch: SendWrapper<Rc<Watch>>, children: Children) -> impl IntoView {
    let (vitals, alarm) = (RwSignal::from(&watch.vitals), RwSignal::from(&watch.alarm));

    let rate =
        Memo::new(move |_| vitals.read().rate_bpm.map_or("–".into(), |bpm| bpm.to_string()));
    let quality = Memo::new(move |_| match vitals.read().signal {
        Quality::Good if vitals.read().rate_bpm == Some(0) => ("link waiting", "No beat"),
        Quality::Good => ("link up", "Good signal"),
        Quality::Noisy => ("link waiting", "Noisy signal"),
        Quality::NoContact => ("link waiting", "No contact: check the electrodes"),
        Quality::Absent => ("link", "Nothing is arriving"),
    });
    view! {
        <div class="live-vitals">
            <p class="live-rate" class:alarming=move || alarm.get().is_some_and(|(alarm, _)| alarm != Alarm::Unwatched)>
                <span class="unseen">"Heart rate"</span>
                <strong>{rate}</strong>
                " bpm"
            </p>
            <p class=move || quality.get().0 role="status">{move || quality.get().1}</p>
            <AlarmNotice watch />
            <div class="actions">{children()}</div>
        </div>
    }
}

/// A panel's alarm. While this shows, the screen stays on and the alarm counts as seen.
#[component]
pub fn AlarmNotice(watch: SendWrapper<Rc<Watch>>) -> impl IntoView {
    use_awake();
    let (alarm, stored) = (RwSignal::from(&watch.alarm), StoredValue::new(watch.clone()));
    watch.set_shown(true);
    on_cleanup(move || watch.set_shown(false));
    let notice = move |(alarm, is_sounding): (Alarm, bool)| {
        view! {
            <Notice tone=Tone::Danger>
                <p><strong>{alarm.to_string()}</strong></p>
                <button disabled=!is_sounding on:click=move |_| stored.read_value().silence()>
                    {if is_sounding { "Silence for 2 min" } else { "Silenced" }}
                </button>
            </Notice>
        }
    };
    view! { <div class="live-alarm">{move || alarm.get().map(notice)}</div> }
}

#[component]
pub fn BeepButton(beeps: RwSignal<bool>) -> impl IntoView {
    view! {
        <button aria-pressed=move || beeps.get().to_string() on:click=move |_| beeps.update(|beeps| *beeps = !*beeps)>"Beep"</button>
    }
}

#[component]
pub fn LimitChoices(limits: RwSignal<Limits>) -> impl IntoView {
    let options = |rates: &[u16]| {
        let on = rates.iter().map(|&bpm| (Some(bpm), format!("{bpm} bpm")));
        [(None, "Off".to_owned())].into_iter().chain(on).collect::<Vec<_>>()
    };
    view! {
        <Choice
            label="Alarm under"
            options=options(&LOW_LIMITS_BPM)
            value=Signal::derive(move || limits.read().low_bpm)
            on_change=move |bpm| limits.write().low_bpm = bpm
        />
        <Choice
            label="Alarm over"
            options=options(&HIGH_LIMITS_BPM)
            value=Signal::derive(move || limits.read().high_bpm)
            on_change=move |bpm| limits.write().high_bpm = bpm
        />
    }
}

/// Shows an alarm above any other page, with the way back to it.
#[component]
pub fn UnseenAlarm() -> impl IntoView {
    let unseen = UNSEEN.with(Clone::clone);
    move || {
        let (alarm, href) = unseen.get()?;
        Some(view! {
            <Notice tone=Tone::Danger>
                <p><strong>{alarm.to_string()}</strong></p>
                <a class="button" href=href>"Show the live view"</a>
            </Notice>
        })
    }
}
