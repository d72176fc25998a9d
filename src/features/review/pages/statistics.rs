//! Counts, intervals, variability and the hourly table. All follow the edits.

use latido_analysis::{Class, Hour, Intervals, Summary};
use latido_charts::{Bins, Histogram, LorenzPlot};
use leptos::prelude::*;

use crate::{
    features::review::{
        model::StudyReview,
        wording::{self, measure},
    },
    ui::{
        Facts,
        words::{self, NONE, Rows},
    },
};

const COLUMNS: [&str; 12] = [
    "From",
    "Beats",
    "Slowest, bpm",
    "Mean, bpm",
    "Fastest, bpm",
    "V beats",
    "Couplets",
    "Runs",
    "S beats",
    "Pauses",
    "AF",
    "Unreadable",
];

#[component]
pub fn StatisticsPage(review: StudyReview) -> impl IntoView {
    super::use_undo_keys(review);
    let intervals_ms =
        Memo::new(move |_| review.leads.get_value().with_beats(review.markers()).intervals_ms());
    let of_summary = move |rows: fn(&Summary) -> Rows| {
        let rows =
            Signal::derive(move || review.summary.read().as_ref().map(rows).unwrap_or_default());
        view! { <Facts rows /> }
    };
    let median_beat =
        review.analysis.get_untracked().map(|analysis| median_beat(analysis.intervals_ms));
    view! {
        <div class="page">
            <h1>"Statistics"</h1>
            <div class="panels">
                <section class="card stack"><h2>"Beats"</h2> {of_summary(counts)}</section>
                <section class="card stack">
                    <h2>"Variability"</h2>
                    {of_summary(variability)}
                    <small>"Between normal beats, outside atrial fibrillation."</small>
                </section>
                <section class="card stack" hidden=review.ecg.read_value().head.is_list()>
                    <h2>"Median beat"</h2>
                    <Facts rows=median_beat.unwrap_or_default() />
                    <small>"Measured on the normal beats as first found; edits do not change it."</small>
                </section>
            </div>
            <div class="panels distributions">
                <section class="card stack">
                    <h2>"Intervals"</h2>
                    <Histogram bins=Memo::new(move |_| Bins::of_intervals(&intervals_ms.read())) label="Histogram of intervals" />
                </section>
                <section class="card stack"><h2>"Lorenz plot"</h2> <LorenzPlot intervals_ms /></section>
            </div>
            <section class="card stack">
                <h2>"By the hour"</h2>
                <Hours review />
            </section>
        </div>
    }
}

#[component]
pub fn Hours(review: StudyReview) -> impl IntoView {
    let rows = move || {
        let summary = review.summary.read();
        let hours = summary.iter().flat_map(|summary| &summary.hours);
        hours.map(|hour| hour_row(review, hour)).collect_view()
    };
    view! {
        <div class="scrolls" tabindex="0" role="region" aria-label="By the hour">
            <table class="hours">
                <thead><tr>{COLUMNS.map(|name| view! { <th scope="col">{name}</th> })}</tr></thead>
                <tbody>{rows}</tbody>
            </table>
        </div>
    }
}

pub fn counts(summary: &Summary) -> Rows {
    let classes =
        Class::ALL.map(|class| (class.label(), wording::number(summary.counts.get(class))));
    classes.into_iter().chain([("All", wording::number(summary.counts.total()))]).collect()
}

pub fn variability(summary: &Summary) -> Rows {
    let found = &summary.variability;
    vec![
        ("SDNN", measure(found.sdnn_ms, "ms")),
        ("RMSSD", measure(found.rmssd_ms, "ms")),
        ("pNN50", found.pnn50_percent.map_or(NONE.into(), |percent| format!("{percent:.1} %"))),
        ("LF power", measure(found.lf_ms2, "ms²")),
        ("HF power", measure(found.hf_ms2, "ms²")),
    ]
}

pub fn median_beat(Intervals { pr, qrs, qt, qtc }: Intervals) -> Rows {
    [("PR", pr), ("QRS", qrs), ("QT", qt), ("QTc (Fridericia)", qtc)]
        .map(|(label, ms)| (label, measure(ms, "ms")))
        .into()
}

fn hour_row(review: StudyReview, hour: &Hour) -> impl IntoView + use<> {
    let start_s = hour.span.start_s;
    let rates = hour.rates.map(|rates| [rates.least.bpm, rates.mean_bpm, rates.greatest.bpm]);
    let rates =
        rates.map_or([NONE; 3].map(String::from), |rates| rates.map(|bpm| format!("{bpm:.0}")));
    let counts =
        [hour.counts.v, hour.couplets, hour.runs, hour.counts.s, hour.pauses].map(wording::number);
    let times = [hour.af_s, hour.unreadable_s]
        .map(|s| if s > 0.0 { words::duration(s) } else { "0".into() });
    let cells =
        [wording::number(hour.counts.total())].into_iter().chain(rates).chain(counts).chain(times);
    let cell = |text: String| {
        let is_zero = text == "0";
        view! { <td class:soft=is_zero>{text}</td> }
    };
    view! {
        <tr>
            <th scope="row"><button class="quiet" on:click=move |_| review.show(start_s)>{review.clock.date_and_time(start_s)}</button></th>
            {cells.map(cell).collect_view()}
        </tr>
    }
}
