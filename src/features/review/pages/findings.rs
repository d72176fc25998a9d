//! A card for each kind of episode, and the list of them all.

use latido_analysis::{Episode, Kind, Limits, Summary};
use latido_charts::{EcgData, Span, Thumbnail};
use leptos::prelude::*;

use crate::{
    features::review::{
        model::{StudyReview, Tour, gravest_first, stop_s},
        wording::{self, kind_colour},
    },
    ui::words,
};

pub const NOTHING_FOUND: &str =
    "No pause, run, fibrillation, or slow or fast stretch was found in what could be read.";
const THUMBNAIL_S: f64 = 8.0;
const ROWS_AT_A_TIME: usize = 20;

#[component]
pub fn Findings(review: StudyReview) -> impl IntoView {
    let cards = move || {
        let summary = review.summary.read();
        let summary = summary.as_ref()?;
        Some(Kind::ALL.into_iter().filter_map(|kind| card(review, summary, kind)).collect_view())
    };
    let episodes = Memo::new(move |_| {
        review.summary.read().iter().flat_map(gravest_first).copied().collect::<Vec<_>>()
    });
    let listed = RwSignal::new(ROWS_AT_A_TIME);
    view! {
        <section class="stack">
            <h2>"Findings"</h2>
            <div class="episode-grid">{cards}</div>
            <Show when=move || episodes.read().is_empty()>
                <p class="empty">{NOTHING_FOUND}</p>
            </Show>
            <small>{limits()}</small>
        </section>
        <Show when=move || !episodes.read().is_empty()>
            <section class="stack">
                <h2>"Every episode"</h2>
                <ul class="episode-rows">
                    {move || episodes.read().iter().take(listed.get()).map(|&episode| row(review, episode)).collect_view()}
                </ul>
                <Show when=move || listed.get().lt(&episodes.read().len())>
                    <button class="quiet" on:click=move |_| listed.update(|listed| *listed *= 3)>
                        {move || format!("Show more of the {}", episodes.read().len())}
                    </button>
                </Show>
            </section>
        </Show>
    }
}

/// Shows the longest episode of `kind`, if there is any.
fn card(review: StudyReview, summary: &Summary, kind: Kind) -> Option<impl IntoView + use<>> {
    let length_s = |episode: &Episode| episode.span().duration_s();
    let longest = *summary.episodes_of(kind).max_by(|a, b| length_s(a).total_cmp(&length_s(b)))?;
    let count = summary.episodes_of(kind).count();
    let total_s: f64 = summary.episodes_of(kind).map(length_s).sum();
    let amount = match kind {
        Kind::Af => format!(
            "{} · {} of the time",
            words::count(count, "episode"),
            wording::percent(total_s, summary.duration_s - summary.unreadable_s)
        ),
        _ => words::count(count, "episode"),
    };
    let from_s = (longest.start_s
        - (THUMBNAIL_S - length_s(&longest)).max(THUMBNAIL_S / 2.0) / 2.0)
        .max(0.0);
    let data: EcgData = review.leads.get_value().with_spans([Span::new(
        longest.start_s..longest.end_s,
        "",
        kind_colour(kind),
    )]);
    Some(view! {
        <button class="episode-card finding" on:click=move |_| review.visit(Tour::Kind(kind), stop_s(&longest))>
            <span class="episode-line">{name(kind)} <span>{amount}</span></span>
            <Thumbnail data span_s=from_s..from_s + THUMBNAIL_S />
            <span class="episode-line soft">
                <span>{(count > 1).then_some("Longest: ")} {wording::episode(&longest)}</span>
                <span>{review.clock.date_and_time(longest.start_s)}</span>
            </span>
        </button>
    })
}

fn row(review: StudyReview, episode: Episode) -> impl IntoView {
    view! {
        <li>
            <button on:click=move |_| review.visit(Tour::Kind(episode.kind), stop_s(&episode))>
                {name(episode.kind)}
                <span>{wording::episode(&episode)}</span>
                <span class="soft">{review.clock.date_and_time(episode.start_s)}</span>
            </button>
        </li>
    }
}

pub fn limits() -> String {
    let Limits { brady_bpm, tachy_bpm, pause_s } = Limits::default();
    format!(
        "Bradycardia is under {brady_bpm} bpm, tachycardia over {tachy_bpm} bpm, and a pause {pause_s} s or more."
    )
}

pub fn name(kind: Kind) -> impl IntoView {
    view! { <span class="kind" style:color=kind_colour(kind).css()>{kind.label()}</span> }
}
