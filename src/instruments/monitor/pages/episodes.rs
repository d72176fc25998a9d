//! The list of episodes beside the open one.

use std::{cmp::Reverse, collections::BTreeSet};

use latido_charts::{EcgStrip, LorenzPlot};
use latido_programmer::{Opinion, RecordedEpisode, Verdict, reason};
use latido_protocol::monitor::Trigger;
use leptos::{ev, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::{
    features::saving::SaveStatus,
    features::{patient::naming, templates::TemplatePicker},
    instruments::monitor::{
        episode::{self, EpisodeCard, Kind, Measures},
        tabs,
        visit::MonitorVisit,
        wording,
    },
    platform::router::use_router,
    ui::{Choice, Field, Icon, icon, words},
};

const MAX_NOTE_CHARACTERS: usize = 2000;
const ORDERS: [(Order, &str); 3] = [
    (Order::Importance, "Most important first"),
    (Order::Newest, "Newest first"),
    (Order::Index, "By number"),
];

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Importance,
    Newest,
    Index,
}

#[component]
pub fn Episodes(monitor: MonitorVisit) -> impl IntoView {
    let router = use_router();
    let (visit, recordings) =
        (RwSignal::from(monitor.visit.clone()), RwSignal::from(monitor.recordings.clone()));
    let order = RwSignal::new(Order::Importance);
    let all = episode::ranked(visit, recordings);
    // Sorted again when an episode arrives, but not at a verdict: the list must not move under the reader.
    let member = |episode: &RecordedEpisode| (episode::key(episode), episode.logged.is_some());
    let members = Memo::new(move |_| all.read().iter().map(member).collect::<BTreeSet<_>>());
    let listed = Memo::new(move |_| {
        // Only a memo that has been read can tell that it has not changed.
        members.with(|_| ());
        let mut listed = all.get_untracked();
        let place = |episode: &RecordedEpisode| (episode.recording.index, episode.time());
        match order.get() {
            Order::Importance => {}
            Order::Newest => listed.sort_by_key(|episode| Reverse(place(episode))),
            Order::Index => listed.sort_by_key(place),
        }
        listed
    });
    // Nor does an arrival replace the episode that is being read.
    let open = Memo::new(move |shown: Option<&Option<String>>| {
        let (asked, listed) = (router.item.get().or(shown.cloned().flatten()), listed.read());
        let found = listed.iter().find(|episode| Some(episode.id()) == asked);
        found.or(listed.first()).map(RecordedEpisode::id)
    });
    let card = move |episode: RecordedEpisode| {
        let id = Some(episode.id());
        view! { <EpisodeCard episode all is_open=Signal::derive(move || *open.read() == id) /> }
    };
    let monitor = StoredValue::new(monitor);
    let open_key = Memo::new(move |_| {
        let id = open.get()?;
        members.read().iter().map(|(key, _)| key).find(|key| key.0 == id).cloned()
    });
    let shown = move || {
        let key = open_key.get()?;
        let episode = all.read_untracked().iter().find(|it| episode::key(it) == key)?.clone();
        Some(view! { <OpenEpisode episode all monitor /> })
    };
    let how_many = move || {
        let (episodes, recordings) = (members.read().len(), recordings.read().len());
        let recorded = words::count(recordings, "recording");
        if episodes > recordings { format!("{episodes} in {recorded}") } else { recorded }
    };
    let none =
        || view! { <p class="empty">"No recordings have been downloaded from this monitor."</p> };
    view! {
        <div class="page episodes" class:has-choice=move || router.item.read().is_some()>
            <section class="episode-list">
                <div class="heading">
                    <h1>"Episodes"</h1>
                    <span class="soft">{how_many}</span>
                </div>
                <Show when=move || open.read().is_some() fallback=none>
                    <Choice
                        label="Order"
                        options=ORDERS.map(|(order, name)| (order, name.into())).into()
                        value=order.into()
                        on_change=move |value| order.set(value)
                    />
                </Show>
                <div class="episode-grid">
                    <For each=move || listed.get() key=episode::key children=card />
                </div>
            </section>
            <Show when=move || open.read().is_some()>
                <section class="episode-open" aria-label="Open recording">
                    <a class="button quiet back" href=tabs::EPISODES.href()>"All episodes"</a>
                    <Stepper listed open />
                    {shown}
                </section>
            </Show>
        </div>
    }
}

/// Next and previous, by tap or by key.
#[component]
fn Stepper(listed: Memo<Vec<RecordedEpisode>>, open: Memo<Option<String>>) -> impl IntoView {
    let router = use_router();
    let place = move || {
        listed.read().iter().position(|episode| Some(episode.id()) == open.get()).unwrap_or(0)
    };
    let neighbour =
        move |step: isize| Some(listed.read().get(place().checked_add_signed(step)?)?.id());
    let go = move |step| {
        if let Some(id) = untrack(|| neighbour(step)) {
            router.follow(tabs::EPISODES.href_of(&id));
        }
    };
    let keys =
        window_event_listener(ev::keydown, move |event| step_for(&event).into_iter().for_each(go));
    on_cleanup(move || keys.remove());
    let button = move |label: &'static str, key: &'static str, step| {
        let (title, is_last) = (format!("Key {key}"), move || neighbour(step).is_none());
        view! { <button aria-keyshortcuts=key title=title disabled=is_last on:click=move |_| go(step)>{label}</button> }
    };
    view! {
        <div class="actions stepper">
            <span class="soft">{move || format!("{} of {}", place() + 1, listed.read().len())}</span>
            {button("Previous", "P", -1)}
            {button("Next", "N", 1)}
        </div>
    }
}

fn step_for(event: &KeyboardEvent) -> Option<isize> {
    let target = event.target()?.dyn_into::<Element>().ok();
    let is_typing =
        target.is_some_and(|target| target.matches("input, textarea, select") == Ok(true));
    match event.key().to_lowercase().as_str() {
        _ if is_typing || event.ctrl_key() || event.meta_key() || event.alt_key() => None,
        "n" | "j" => Some(1),
        "p" | "k" => Some(-1),
        _ => None,
    }
}

#[component]
fn OpenEpisode(
    episode: RecordedEpisode,
    all: Memo<Vec<RecordedEpisode>>,
    monitor: StoredValue<MonitorVisit>,
) -> impl IntoView {
    let (trigger, time) = (episode.kind(), episode::time(&episode));
    let kind = wording::kind(trigger);
    let label = format!("{kind}, {time}");
    let file_name = monitor.read_value().file_stem(&[kind, &episode.recording.index.to_string()]);
    let caption = monitor.read_value().visit.with_untracked(|visit| {
        let patient = untrack(|| monitor.read_value().patient());
        let patient = patient.as_ref();
        let parts = [
            naming::name(patient),
            naming::identifiers(patient),
            visit.monitor.serial.to_string(),
            label.clone(),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ")
    });
    let (data, now) = (episode::ecg_data(&episode), episode::follow(episode.clone(), all));
    let (lead, selected_s) = (episode::lead(&episode.recording), RwSignal::new(None));
    let intervals_ms = Signal::stored(data.intervals_ms());
    let why = Memo::new(move |_| match now.read().logged {
        Some(logged) => reason(&logged),
        None if trigger == Trigger::Patient => "The patient asked for this recording.".into(),
        None => "The monitor's log has no entry for this episode.".into(),
    });
    view! {
        <div class="episode-title">
            <h2><Kind trigger />{move || Measures::of(&now.read()).line()}</h2>
            <span class="soft">{format!("{} · {time}", episode::number(&episode))}</span>
        </div>
        <div class="episode-body stack">
            <p class="reason">{why}</p>
            <EcgStrip data label file_name caption selected_s on_pick=move |t_s| selected_s.set(Some(t_s)) />
            <TemplatePicker channels=vec![lead] selected_s />
            <ReviewForm episode monitor />
            <section class="card episode-plot">
                <div class="stack">
                    <h3>"Lorenz plot"</h3>
                    <p class="soft">
                        "Each interval against the one before. A steady rhythm gathers on the diagonal, "
                        "ectopy makes islands beside it, and AF a cloud."
                    </p>
                    <p class="soft">{episode::MARKER_LEGEND}</p>
                </div>
                <LorenzPlot intervals_ms />
            </section>
        </div>
    }
}

#[component]
fn ReviewForm(episode: RecordedEpisode, monitor: StoredValue<MonitorVisit>) -> impl IntoView {
    let (id, role, opinion) =
        (StoredValue::new(episode.recording.id()), episode.role, episode.opinion());
    let revise = move |change: &dyn Fn(&mut Opinion)| {
        monitor.read_value().review(id.get_value(), |review| review.revise(role, change));
    };
    let verdict = RwSignal::new(opinion.verdict);
    let button = move |label: &'static str, path, this: Verdict| {
        let toggle = move |_| {
            verdict.update(|verdict| *verdict = Some(this).filter(|_| *verdict != Some(this)));
            revise(&|opinion| opinion.verdict = verdict.get_untracked());
        };
        let is_pressed = move || (verdict.get() == Some(this)).to_string();
        view! { <button aria-pressed=is_pressed on:click=toggle><Icon path />{label}</button> }
    };
    let write = move |event| revise(&|opinion| opinion.note = event_target_value(&event));
    let hint = if monitor.read_value().folder.is_some() {
        ""
    } else {
        "This is a file: export it again to keep your review."
    };
    view! {
        <div class="card review">
            <div class="actions" role="group" aria-label="Is it real?">
                {button("Confirm", icon::CHECK, Verdict::Confirmed)}
                {button("Reject", icon::CROSS, Verdict::Rejected)}
                {monitor.read_value().folder.is_some().then(|| view! { <SaveStatus /> })}
            </div>
            <Field label="Note" hint>
                <textarea
                    rows="1"
                    placeholder="Saved as you type"
                    maxlength=MAX_NOTE_CHARACTERS
                    prop:value=opinion.note
                    on:input=write
                />
            </Field>
        </div>
    }
}
