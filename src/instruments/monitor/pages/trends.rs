//! What the monitor keeps besides recordings: daily trends, its episode log, and what it rejected.

use jiff::Timestamp;
use latido_charts::{Bins, Colour, Histogram, Trend, TrendChart};
use latido_programmer::{Diary, RecordedEpisode, Recording, Rejected, Visit, reason, rejected};
use latido_protocol::monitor::{Day, LoggedEpisode, RateHistogram, Trigger};
use leptos::prelude::*;

use crate::{
    instruments::monitor::{
        episode::{self, Kind, Measures, colour},
        tabs,
        visit::MonitorVisit,
    },
    ui::words,
};

/// The log shows this many more episodes at each request.
const LOG_ROWS: usize = 10;

#[component]
pub fn Trends(monitor: MonitorVisit) -> impl IntoView {
    let (visit, recordings) = (RwSignal::from(monitor.visit), RwSignal::from(monitor.recordings));
    let diary = Memo::new(move |_| visit.read().diary.clone());
    view! {
        <div class="page">
            <h1>"Trends"</h1>
            {move || charts(&diary.read())}
            <Log visit recordings diary />
            <Rejections visit />
        </div>
    }
}

fn charts(diary: &Diary) -> AnyView {
    let Some((first, days)) = diary.daily() else {
        return view! { <p class="empty">"No trends yet. They build up day by day while the monitor senses."</p> }.into_any();
    };
    let of = |figure: fn(&Day) -> Option<f64>| -> Vec<_> {
        days.iter().map(|day| figure(day.as_ref()?)).collect()
    };
    let daily =
        |unit: &str, least: std::ops::Range<f64>| Trend::daily(first, unit).with_range(least);
    let (af, ectopy) = (colour(Trigger::Af), colour(Trigger::Vt));
    let trends = [
        (
            "AF burden",
            daily("h/day", 0.0..6.0).bars(
                "In AF",
                af,
                of(|day| Some(f64::from(day.af_min) / 60.0)),
            ),
        ),
        (
            "Rate in AF",
            daily("bpm", 0.0..150.0).bars("Mean", af, of(|day| day.af_bpm.map(f64::from))),
        ),
        (
            "Day and night rate",
            daily("bpm", 50.0..90.0)
                .line("Day", Colour::ACCENT, of(|day| day.day_bpm.map(f64::from)))
                .line("Night", colour(Trigger::Pause), of(|day| day.night_bpm.map(f64::from))),
        ),
        (
            "Variability",
            daily("ms", 0.0..100.0).line(
                "SDANN",
                Colour::ACCENT,
                of(|day| day.variability_ms.map(f64::from)),
            ),
        ),
        (
            "Premature beats",
            daily("% of beats", 0.0..2.0)
                .line(
                    "Ventricular",
                    ectopy,
                    of(|day| Some(f64::from(day.ventricular_permille?) / 10.0)),
                )
                .line(
                    "Other",
                    Colour::ACCENT,
                    of(|day| Some(f64::from(day.premature_permille?) / 10.0)),
                ),
        ),
        (
            "R-wave size",
            daily("mV", 0.0..1.0).line(
                "Peak to peak",
                Colour::INK,
                of(|day| Some(f64::from(day.r_wave_uv?) / 1000.0)),
            ),
        ),
        (
            "Time in noise",
            daily("min/day", 0.0..30.0).bars(
                "Noise or no contact",
                Colour::INK_SOFT,
                of(|day| Some(day.noise_min.into())),
            ),
        ),
    ];
    let chart = |(label, trend): (&'static str, Trend)| {
        view! { <section class="card stack"><h2>{label}</h2><TrendChart trend=Signal::stored(trend) label /></section> }
    };
    let histogram = |(label, beats): (&'static str, &[u32])| {
        let bins = Signal::stored(shares(beats)?);
        Some(
            view! { <section class="card stack"><h2>{label}</h2><Histogram bins label /></section> },
        )
    };
    let histograms = [
        ("Rates outside AF", &diary.histogram.beats[..]),
        ("Rates in AF", &diary.histogram.af_beats[..]),
    ]
    .map(histogram);
    view! { <div class="trend-grid">{trends.map(chart)}{histograms}</div> }.into_any()
}

/// `None` if there were no such beats.
fn shares(beats: &[u32]) -> Option<Bins> {
    let total: f64 = beats.iter().copied().map(f64::from).sum();
    (total > 0.0).then(|| Bins {
        first: RateHistogram::FIRST_BPM.into(),
        width: RateHistogram::BIN_BPM.into(),
        values: beats.iter().map(|&count| 100.0 * f64::from(count) / total).collect(),
        quantity: "Rate",
        unit: "bpm",
        value_unit: "% of beats",
    })
}

#[component]
fn Log(
    visit: RwSignal<Visit>,
    recordings: RwSignal<Vec<Recording>>,
    diary: Memo<Diary>,
) -> impl IntoView {
    let shown = RwSignal::new(LOG_ROWS);
    let (ranked, recorded) =
        (Memo::new(move |_| diary.read().ranked()), episode::ranked(visit, recordings));
    let has_more = move || ranked.read().len() > shown.get();
    let rows = move || {
        let recorded = recorded.read();
        let row = |episode: LoggedEpisode| {
            let found = recorded.iter().find(|it| it.is_detection() && it.logged == Some(episode));
            let link = |found: &RecordedEpisode| view! { <a href=tabs::EPISODES.href_of(&found.id())>{episode::number(found)}</a> };
            view! {
                <tr>
                    <td><Kind trigger=episode.kind /></td>
                    <td>{Timestamp::from_millisecond(episode.onset_ms).ok().map(words::date_time)}</td>
                    <td>{Measures::of_logged(&episode).line()}</td>
                    <td>{found.map_or("Not kept".into_any(), |found| link(found).into_any())}</td>
                    <td class="why">{reason(&episode)}</td>
                </tr>
            }
        };
        ranked.get().into_iter().take(shown.get()).map(row).collect_view()
    };
    let headings = ["Kind", "Onset", "Episode", "Recording", "Why it was detected"];
    view! {
        <section class="card stack">
            <div class="heading">
                <h2>"Episode log"</h2>
                <span class="soft">{move || words::count(diary.read().episodes.len(), "episode")} ", most important first"</span>
            </div>
            <div class="scrolls" tabindex="0" role="group" aria-label="Table of episodes">
                <table class="log">
                    <thead><tr>{headings.map(|heading| view! { <th scope="col">{heading}</th> })}</tr></thead>
                    <tbody>{rows}</tbody>
                </table>
            </div>
            <Show when=has_more>
                <div class="actions"><button on:click=move |_| *shown.write() += 5 * LOG_ROWS>"Show more"</button></div>
            </Show>
        </section>
    }
}

#[component]
fn Rejections(visit: RwSignal<Visit>) -> impl IntoView {
    let rejections = Memo::new(move |_| rejected(&visit.read().monitor.counts.rejections));
    let row = |Rejected { kind, reason, count }| view! { <div><dt><Kind trigger=kind /> " " {reason}</dt><dd>{count}</dd></div> };
    view! {
        <section class="card stack">
            <h2>"Rejected at a second look"</h2>
            <p class="soft">
                "The monitor checks each suspected episode against the stored signal before keeping it. "
                {move || if rejections.read().is_empty() { "It has rejected none." } else { "It rejected these:" }}
            </p>
            <dl class="facts">{move || rejections.get().into_iter().map(row).collect_view()}</dl>
        </section>
    }
}
