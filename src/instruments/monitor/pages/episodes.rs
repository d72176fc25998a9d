//! The list of recordings beside the open one.

use latido_charts::{EcgStrip, LorenzPlot};
use latido_programmer::{Recording, Review, Verdict, reason};
use latido_protocol::monitor::Trigger;
use leptos::{ev, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use crate::{
    features::saving::SaveStatus,
    features::{patient::naming, templates::TemplatePicker},
    instruments::monitor::{
        episode::{self, EpisodeCard, Kind},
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
    // Sorted again when a recording arrives, but not at a verdict: the list must not move under the reader.
    let how_many = Memo::new(move |_| recordings.read().len());
    let how_many_logged = Memo::new(move |_| visit.read().diary.episodes.len());
    let listed = Memo::new(move |_| {
        how_many.track();
        how_many_logged.track();
        match order.get() {
            Order::Importance => {
                episode::ranked(&visit.read_untracked(), &recordings.read_untracked())
            }
            Order::Newest => recordings.get_untracked().into_iter().rev().collect(),
            Order::Index => recordings.get_untracked(),
        }
    });
    // Nor does an arrival replace the recording that is being read.
    let open = Memo::new(move |shown: Option<&Option<String>>| {
        let (asked, listed) = (router.item.get().or(shown.cloned().flatten()), listed.read());
        listed
            .iter()
            .find(|recording| Some(recording.id()) == asked)
            .or(listed.first())
            .map(Recording::id)
    });
    let card = move |recording: Recording| {
        let id = Some(recording.id());
        view! { <EpisodeCard recording visit recordings is_open=Signal::derive(move || *open.read() == id) /> }
    };
    let monitor = StoredValue::new(monitor);
    let shown = move || {
        let id = open.get()?;
        let recording =
            recordings.read_untracked().iter().find(|recording| recording.id() == id)?.clone();
        Some(view! { <OpenRecording recording monitor /> })
    };
    let none =
        || view! { <p class="empty">"No recordings have been downloaded from this monitor."</p> };
    view! {
        <div class="page episodes" class:has-choice=move || router.item.read().is_some()>
            <section class="episode-list">
                <div class="heading">
                    <h1>"Episodes"</h1>
                    <span class="soft">{move || words::count(how_many.get(), "recording")}</span>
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
                    <For each=move || listed.get() key=Recording::id children=card />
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
fn Stepper(listed: Memo<Vec<Recording>>, open: Memo<Option<String>>) -> impl IntoView {
    let router = use_router();
    let place = move || {
        listed.read().iter().position(|recording| Some(recording.id()) == open.get()).unwrap_or(0)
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
fn OpenRecording(recording: Recording, monitor: StoredValue<MonitorVisit>) -> impl IntoView {
    let (kind, time) = (wording::kind(recording.trigger), episode::time(&recording));
    let label = format!("{kind}, {time}");
    let file_name = monitor.read_value().file_stem(&[kind, &recording.index.to_string()]);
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
    let visit = RwSignal::from(monitor.read_value().visit.clone());
    let (data, explained) = (episode::ecg_data(&recording), recording.clone());
    let (lead, selected_s) = (episode::lead(&recording), RwSignal::new(None));
    let intervals_ms = Signal::stored(data.intervals_ms());
    let why = Memo::new(move |_| match visit.read().episode_of(&explained) {
        Some(logged) => reason(logged),
        None if explained.trigger == Trigger::Patient => {
            "The patient asked for this recording.".into()
        }
        None => "The monitor's log has no entry for this episode.".into(),
    });
    view! {
        <div class="episode-title">
            <h2><Kind trigger=recording.trigger />{episode::measures(&recording, visit)}</h2>
            <span class="soft">{format!("No. {} · {time}", recording.index)}</span>
        </div>
        <div class="episode-body stack">
            <p class="reason">{why}</p>
            <EcgStrip data label file_name caption selected_s on_pick=move |t_s| selected_s.set(Some(t_s)) />
            <TemplatePicker channels=vec![lead] selected_s />
            <ReviewForm id=recording.id() review=recording.review monitor />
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
fn ReviewForm(id: String, review: Review, monitor: StoredValue<MonitorVisit>) -> impl IntoView {
    let (id, verdict) = (StoredValue::new(id), RwSignal::new(review.verdict));
    let button = move |label: &'static str, path, this: Verdict| {
        let toggle = move |_| {
            verdict.update(|verdict| *verdict = Some(this).filter(|_| *verdict != Some(this)));
            monitor
                .read_value()
                .review(id.get_value(), |review| review.verdict = verdict.get_untracked());
        };
        let is_pressed = move || (verdict.get() == Some(this)).to_string();
        view! { <button aria-pressed=is_pressed on:click=toggle><Icon path />{label}</button> }
    };
    let write = move |event| {
        monitor
            .read_value()
            .review(id.get_value(), |review| review.note = event_target_value(&event))
    };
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
                    prop:value=review.note
                    on:input=write
                />
            </Field>
        </div>
    }
}
