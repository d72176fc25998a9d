//! Replays the stored recordings through the firmware with settings that are not yet programmed.

use std::time::Duration;

use futures::{
    FutureExt,
    future::{AbortHandle, abortable},
};
use gloo_timers::future::sleep;
use latido_programmer::{RecordedEpisode, Recording, Visit};
use latido_protocol::monitor::{Settings, Trigger};
use latido_simulator::{WhatIf, what_if};
use leptos::{prelude::*, task::spawn_local};

use super::{
    episode::{self, Kind, Measures},
    wording,
};
use crate::ui::words;

#[derive(Clone)]
struct Replayed {
    trigger: Trigger,
    name: String,
    fate: WhatIf,
}

#[component]
pub fn WhatIfPanel(
    visit: RwSignal<Visit>,
    recordings: RwSignal<Vec<Recording>>,
    settings: Memo<Settings>,
) -> impl IntoView {
    let all = episode::ranked(visit, recordings);
    // The patient's own recordings are made whatever the settings.
    let automatic = Memo::new(move |_| {
        let mut detected = all.get();
        detected.retain(RecordedEpisode::is_detection);
        detected.sort_by_key(|episode| (episode.recording.index, episode.time()));
        detected
    });
    let results = RwSignal::new(Vec::<Replayed>::new());
    Effect::new(move |earlier: Option<AbortHandle>| {
        earlier.iter().for_each(AbortHandle::abort);
        results.set(Vec::new());
        let (replaying, handle) = abortable(replay(automatic.get(), settings.get(), results));
        spawn_local(replaying.map(drop));
        handle
    });
    let summary = move || {
        let (results, total) = (results.read(), automatic.read().len());
        let detected =
            results.iter().filter(|result| matches!(result.fate, WhatIf::Detected(_))).count();
        match total {
            0 => "There are no detected episodes to replay.".into(),
            _ if results.len() < total => {
                format!("Replaying episode {} of {total}…", results.len() + 1)
            }
            _ => format!(
                "{detected} of {} would still have been detected.",
                words::count(total, "episode")
            ),
        }
    };
    let row = |Replayed { trigger, name, fate }| {
        let verdict = match fate {
            WhatIf::Detected(kind) if kind == trigger => "Detected".into(),
            WhatIf::Detected(kind) => format!("As {}", wording::kind(kind)),
            WhatIf::Missed => "Missed".into(),
            WhatIf::CannotTell => "Cannot tell".into(),
        };
        view! { <li><Kind trigger /><span class="soft">{name}</span><span class:missed=fate == WhatIf::Missed>{verdict}</span></li> }
    };
    view! {
        <section class="stack what-if">
            <h3>"What if?"</h3>
            <p>{summary}</p>
            <ul tabindex="0" aria-label="Replayed recordings">{move || results.get().into_iter().map(row).collect_view()}</ul>
            <small>"Only what was recorded can be replayed: wider limits may also find more."</small>
        </section>
    }
}

async fn replay(
    episodes: Vec<RecordedEpisode>,
    settings: Settings,
    results: RwSignal<Vec<Replayed>>,
) {
    for episode in episodes {
        // One at a time, so that the page answers in between.
        sleep(Duration::ZERO).await;
        let (trigger, fate) = (episode.kind(), what_if(&episode, settings));
        let Measures { rate, duration } = Measures::of(&episode);
        let measure = if trigger == Trigger::Af { duration } else { rate.or(duration) };
        let name = format!("{} · {}", episode::number(&episode), measure.unwrap_or_default());
        let replayed = Replayed { trigger, name, fate: fate.unwrap_or(WhatIf::CannotTell) };
        if results.try_update(|results| results.push(replayed)).is_none() {
            return;
        }
    }
}
