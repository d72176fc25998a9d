//! The summary of a list of RR intervals, which has no strip to show.

use latido_analysis::Summary;
use latido_charts::{Colour, Graph, GraphChart, LorenzPlot};
use leptos::prelude::*;

use super::{AnalysisState, findings, report, statistics};
use crate::{
    features::review::model::StudyReview,
    ui::{Facts, Notice, Tone},
};

pub const NO_SIGNAL: &str = "This file has only the times between beats. No beat can be classed as ventricular, a missed beat looks like a pause, and no finding can be checked against an ECG.";
/// A longer list is drawn by the shortest and the longest interval of each stretch.
const MOST_STRETCHES: usize = 1500;

#[component]
pub fn IntervalsPage(review: StudyReview) -> impl IntoView {
    let warnings = review.ecg.read_value().head.warnings.clone();
    let warning = |text| view! { <Notice tone=Tone::Caution><p>{text}</p></Notice> };
    let found = move |summary: Summary| {
        let intervals_ms = review.leads.get_value().with_beats(review.markers()).intervals_ms();
        view! {
            <div class="panels">
                <section class="card stack"><h2>"Heart rate"</h2> <Facts rows=report::rate_rows(review, &summary) /></section>
                <section class="card stack"><h2>"Variability"</h2> <Facts rows=statistics::variability(&summary) /></section>
                <section class="card stack"><h2>"Lorenz plot"</h2> <LorenzPlot intervals_ms /></section>
            </div>
            <section class="card stack"><h2>"Every interval"</h2> {tachogram(review)}</section>
            <section class="card stack">
                <h2>"Findings"</h2>
                {report::episodes(review, &summary)}
                <small>{findings::limits()}</small>
            </section>
        }
    };
    view! {
        <div class="page">
            <div class="heading"><h1>"Summary"</h1> <p class="soft">{NO_SIGNAL}</p></div>
            {warnings.into_iter().map(warning).collect_view()}
            <AnalysisState review />
            {move || review.summary.get().map(found)}
        </div>
    }
}

pub fn tachogram(review: StudyReview) -> impl IntoView + use<> {
    let head = &review.ecg.read_value().head;
    let points: Vec<_> =
        head.beats_s.windows(2).map(|pair| (pair[1], 1e3 * (pair[1] - pair[0]))).collect();
    let extremes =
        points.chunks(points.len().div_ceil(MOST_STRETCHES).max(1)).flat_map(|stretch| {
            let intervals_ms = || stretch.iter().map(|&(_, ms)| ms);
            [intervals_ms().fold(f64::MAX, f64::min), intervals_ms().fold(0.0, f64::max)]
                .map(|ms| (stretch[0].0, ms))
        });
    let graph = Graph::over_time("RR interval, ms", review.clock, 0.0..head.duration_s())
        .line("", Colour::ACCENT, extremes)
        .with_range(600.0..1000.0);
    view! { <GraphChart graph label="Every RR interval" /> }
}
