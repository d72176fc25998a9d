//! What was found, gravest first, each one tap from its strip.

use latido_analysis::{Class, Rate, Summary};
use latido_charts::{EcgStrip, Thumbnail};
use latido_worker::Note;
use leptos::prelude::*;

use super::{
    AnalysisState,
    by_name::{ByName, FilingByName},
    diary::Diary,
    edits::OtherEdits,
    findings::Findings,
    maker,
    rate_trend::{RateTrend, has_trend},
};
use crate::{
    features::review::{
        model::{StudyReview, Tour},
        wording,
    },
    ui::{Notice, Tone, words},
};

/// With more than this unreadable, a missing finding says little.
const NOTABLY_UNREADABLE: f64 = 0.1;
const GLIMPSE_S: f64 = 10.0;
const MOST_WARNINGS: usize = 10;

#[component]
pub fn SummaryPage(review: StudyReview, filing: FilingByName) -> impl IntoView {
    super::use_undo_keys(review);
    let head = review.ecg.read_value().head.clone();
    let warning = |text: &String| {
        let text = text.clone();
        view! { <Notice tone=Tone::Caution><p>{text}</p></Notice> }
    };
    let more_warnings = head.warnings.len().checked_sub(MOST_WARNINGS).filter(|&more| more > 0);
    let more_warnings =
        more_warnings.map(|more| format!("The file has {} more.", words::count(more, "flaw")));
    let others = (!head.other_signals.is_empty())
        .then(|| view! { <p class="soft">{format!("Also in the file, and not shown: {}.", head.other_signals.join(", "))}</p> });
    let notes = head.notes.first().map(|&Note { t_s, .. }| {
        let label = format!("Show the file's own {}", words::count(head.notes.len(), "note"));
        view! { <div class="actions"><button on:click=move |_| review.visit(Tour::Notes, t_s)>{label}</button></div> }
    });
    // Until there are findings, there is the ECG to look at.
    let preview = move || view! { <EcgStrip data=review.leads.get_value() label="The recording" position=review.position_s /> };
    let glimpse_s = head.duration_s().min(GLIMPSE_S);
    let glimpse = move || {
        view! {
            <button class="episode-card glimpse" on:click=move |_| review.show(0.0)>
                <Thumbnail data=review.leads.get_value() span_s=0.0..glimpse_s />
                "Show the ECG"
            </button>
        }
    };
    view! {
        <div class="page">
            <div class="heading">
                <h1>"Summary"</h1>
                <p class="soft">"Found automatically. Check each finding against its strip."</p>
            </div>
            <ByName review filing />
            <OtherEdits review />
            {head.warnings.iter().take(MOST_WARNINGS).chain(&more_warnings).map(warning).collect_view()}
            <AnalysisState review />
            <Show when=move || review.summary.read().is_some() fallback=preview>
                {move || review.summary.read().as_ref().map(|summary| figures(review, summary))}
                <Show when=move || has_trend(review) fallback=glimpse>
                    <section class="card compact">
                        <RateTrend review on_pick=move |t_s| review.show(t_s) />
                    </section>
                </Show>
                <Findings review />
            </Show>
            {maker::for_summary(&head)}
            <Diary review />
            {notes}
            {others}
        </div>
    }
}

fn figures(review: StudyReview, summary: &Summary) -> impl IntoView + use<> {
    let total = summary.counts.total();
    let rate = |label, rate: Option<Rate>| {
        let when =
            rate.map(|rate| format!("at {}", review.clock.time(rate.t_s))).unwrap_or_default();
        let show = rate.map(|rate| move || review.show(rate.t_s));
        tile(label, wording::measure(rate.map(|rate| rate.bpm), "bpm"), when, show)
    };
    let class = |class: Class| {
        let count = summary.counts.get(class);
        let first = move || {
            review
                .stops_s(Tour::Class(class))
                .first()
                .into_iter()
                .for_each(|&t_s| review.visit(Tour::Class(class), t_s))
        };
        let share = format!("{} of beats", wording::percent(count.into(), total.into()));
        tile(class.label(), wording::number(count), share, (count > 0).then_some(first))
    };
    let mean = wording::measure(summary.rates.map(|rates| rates.mean_bpm), "bpm");
    let unreadable = wording::percent(summary.unreadable_s, summary.duration_s);
    let doubt = match total {
        0 => Some("No heartbeats were found. Look at the ECG: a lead may have been off, or the unit or rate wrong.".to_owned()),
        _ => (summary.unreadable_s > NOTABLY_UNREADABLE * summary.duration_s)
            .then(|| format!("{unreadable} of the recording is unreadable. Anything in that time is missing here.")),
    };
    view! {
        {doubt.map(|text| view! { <Notice tone=Tone::Caution><p>{text}</p></Notice> })}
        <div class="figures">
            {tile("Mean rate", mean, wording::beats(total), None::<fn()>)}
            {rate("Slowest", summary.rates.map(|rates| rates.least))}
            {rate("Fastest", summary.rates.map(|rates| rates.greatest))}
            {class(Class::V)}
            {class(Class::S)}
            {tile("Readable", words::duration(summary.duration_s - summary.unreadable_s), format!("{unreadable} unreadable"), None::<fn()>)}
        </div>
    }
}

fn tile(
    label: &'static str,
    value: String,
    detail: String,
    show: Option<impl Fn() + 'static>,
) -> AnyView {
    let content = view! { {label} <strong>{value}</strong> <small>{detail}</small> };
    match show {
        Some(show) => {
            view! { <button class="tile" on:click=move |_| show()>{content}</button> }.into_any()
        }
        None => view! { <div class="tile">{content}</div> }.into_any(),
    }
}
