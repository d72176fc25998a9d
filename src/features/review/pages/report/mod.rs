//! The study on paper: a resting ECG, or a longer recording as from a Holter.

mod strips;

use latido_analysis::{Class, Episode, Kind, Rate, Summary};
use latido_charts::{Colour, EcgData, Graph, GraphChart, PrintStrip};
use latido_exchange::{Export, Format, study_title};
use leptos::prelude::*;

pub use self::strips::AddToReport;
use super::{diary, findings, intervals, maker, rate_trend::has_trend, statistics};
use crate::{
    features::{
        exchange::Share,
        report::{Report, Section},
        review::{
            model::StudyReview,
            wording::{self, measure},
        },
    },
    ui::{
        Facts,
        words::{self, NONE, Rows},
    },
};

/// A recording up to this long is printed whole.
const WHOLE_S: f64 = 60.0;
const LIST_TITLE: &str = "RR intervals";
/// Ten seconds and the calibration pulse, which A4 and Letter both hold on their side.
const TWELVE_LEAD_MM: (u32, u32) = (258, 110);

#[component]
pub fn ReportPage(review: StudyReview) -> impl IntoView {
    let (study, ecg) = (review.study.get_value(), review.ecg.get_value());
    let is_list = ecg.head.is_list();
    let is_whole = ecg.head.duration_s() <= WHOLE_S && !is_list;
    let twelve = EcgData::twelve_lead(&ecg.channels).filter(|_| is_whole);
    let is_wide = twelve.is_some();
    let export = Callback::new(move |()| export(review));
    let record = Signal::derive(move || review.study.read_value().record());
    let formats: &[_] = if is_list {
        &[Format::Fhir]
    } else {
        &[Format::Dicom, Format::Edf, Format::Fhir, Format::Csv]
    };
    let warnings =
        ecg.head.warnings.iter().cloned().chain(is_list.then(|| intervals::NO_SIGNAL.into()));
    let warnings = warnings.map(|text| view! { <li>{text}</li> }).collect_view();
    let makers_findings = maker::for_report(&ecg.head);
    let body = move || {
        match review.summary.get() {
        Some(summary) if is_whole => resting(review, &summary).into_any(),
        Some(summary) => holter(review, &summary).into_any(),
        None => view! { <Section title="Recording"><Facts rows=recording_rows(review, None) /><p>"It has not been analysed."</p></Section> }.into_any(),
    }
    };
    let sheets = twelve.map(|leads| {
        let (span_s, (width_mm, height_mm)) = (0.0..leads.duration_s(), TWELVE_LEAD_MM);
        view! {
            <div class="scrolls" tabindex="0" role="group" aria-label="Twelve leads">
                <PrintStrip data=leads.with_clock(ecg.head.start()) span_s label="Twelve leads" width_mm height_mm />
            </div>
        }
    });
    let strips = Signal::derive(move || match (is_wide, is_whole) {
        _ if is_list => Vec::new(),
        (true, _) => strips::added(review),
        (false, true) => [strips::whole(review), strips::added(review)].concat(),
        (false, false) => [strips::found(review), strips::added(review)].concat(),
    });
    let (title, nobody) = (
        if is_list { LIST_TITLE } else { study_title(&ecg.channels) },
        format!("No patient chosen: {}", ecg.head.name),
    );
    view! {
        <Report
            title
            patient=Signal::derive(move || review.study.read_value().patient())
            nobody
            is_simulated=study.is_simulated()
            draft=study.draft
            is_wide
            strips
            tools=move || view! { <super::AnalysisState review /> <Share export formats record /> }
        >
            <ul class="report-alerts">{warnings}</ul>
            {body}
            {sheets}
            {makers_findings}
        </Report>
    }
}

fn export(review: StudyReview) -> Export {
    let study = review.study.get_value();
    let mut plain = study.ecg.export();
    if study.ecg.head.is_list() {
        plain.title = LIST_TITLE.into();
    }
    plain.is_simulated |= study.is_simulated();
    if let Some(record) = study.record() {
        plain = plain.with_identity(record.patient.map(|patient| patient.identity()).as_ref());
    }
    plain.conclusion_author = study.draft.get().author;
    match review.analysis.get().zip(review.summary.get()) {
        Some((analysis, summary)) => plain.with_findings(&analysis, &summary),
        None => plain,
    }
    .with_conclusion(&study.draft.conclusion())
}

fn recording_rows(review: StudyReview, summary: Option<&Summary>) -> Rows {
    let ecg = review.ecg.read_value();
    let rate_hz = ecg.channels.first().map(|lead| lead.rate_hz);
    let mut rows = vec![
        ("Start", ecg.head.start().map_or(NONE.into(), |_| review.clock.date_and_time(0.0))),
        ("Length", words::duration(ecg.head.duration_s())),
    ];
    let leads = |rate_hz| {
        format!("{}, at {}, unfiltered", ecg.channels.len(), measure(Some(rate_hz), "Hz"))
    };
    rows.extend(rate_hz.map(|rate_hz| ("Leads", leads(rate_hz))));
    rows.extend(summary.map(|it| ("Unreadable", wording::percent(it.unreadable_s, it.duration_s))));
    let device = ecg.head.provenance.device.as_ref();
    rows.extend(device.map(|device| ("Recorder", format!("{} {}", device.model, device.serial))));
    rows
}

fn interval_rows(review: StudyReview) -> Rows {
    review
        .analysis
        .get()
        .map(|analysis| statistics::median_beat(analysis.intervals_ms))
        .unwrap_or_default()
}

fn resting(review: StudyReview, summary: &Summary) -> impl IntoView + use<> {
    let mut rhythm =
        vec![("Heart rate", measure(summary.rates.map(|rates| rates.mean_bpm), "bpm"))];
    let classes = Class::ALL.into_iter().filter(|&class| summary.counts.get(class) > 0);
    rhythm.extend(classes.map(|class| (class.label(), wording::beats(summary.counts.get(class)))));
    let found = Kind::ALL.into_iter().filter(|&kind| summary.episodes_of(kind).next().is_some());
    let found = found.map(Kind::label).collect::<Vec<_>>().join(", ");
    let found =
        format!("Found automatically: {}.", if found.is_empty() { "no episode" } else { &found });
    let (recording, intervals) = (recording_rows(review, Some(summary)), interval_rows(review));
    view! {
        <div class="report-facts">
            <Section title="Recording"><Facts rows=recording /></Section>
            <Section title="Median beat"><Facts rows=intervals /></Section>
            <Section title="Rate and beats"><Facts rows=rhythm /><p>{found}</p></Section>
        </div>
    }
}

pub(super) fn rate_rows(review: StudyReview, summary: &Summary) -> Rows {
    let at = |rate: Option<Rate>| {
        rate.map_or(NONE.into(), |rate| {
            format!("{:.0} bpm, {}", rate.bpm, review.clock.date_and_time(rate.t_s))
        })
    };
    vec![
        ("Mean", measure(summary.rates.map(|rates| rates.mean_bpm), "bpm")),
        ("Slowest", at(summary.rates.map(|rates| rates.least))),
        ("Fastest", at(summary.rates.map(|rates| rates.greatest))),
    ]
}

fn holter(review: StudyReview, summary: &Summary) -> impl IntoView + use<> {
    let is_list = review.ecg.read_value().head.is_list();
    let mut panels = vec![
        ("Recording", recording_rows(review, Some(summary))),
        ("Heart rate", rate_rows(review, summary)),
        ("Beats", statistics::counts(summary)),
        ("Variability", statistics::variability(summary)),
    ];
    panels.extend((!is_list).then(|| ("Median beat", interval_rows(review))));
    let panels = panels
        .into_iter()
        .map(|(title, rows)| view! { <Section title><Facts rows /></Section> })
        .collect_view();
    let tachogram = is_list.then(
        || view! { <Section title="Every interval">{intervals::tachogram(review)}</Section> },
    );
    let trend = has_trend(review).then(|| trend(review, summary));
    let (episodes, edits) = (episodes(review, summary), review.edits.read().done().len());
    let method = format!(
        "Found automatically, with {} by the clinician. {}",
        words::count(edits, "edit"),
        findings::limits()
    );
    view! {
        <div class="report-facts">{panels}</div>
        <Section title="Findings">{episodes} <small>{method}</small></Section>
        {diary::for_report(review)}
        {trend}
        {tachogram}
        <Section title="By the hour"><statistics::Hours review /></Section>
    }
}

fn trend(review: StudyReview, summary: &Summary) -> impl IntoView + use<> {
    let point = |(minute, bpm): (u32, &Option<f32>)| {
        (60.0 * (f64::from(minute) + 0.5), bpm.map_or(f64::NAN, f64::from))
    };
    let graph = Graph::over_time("Heart rate, bpm", review.clock, 0.0..summary.duration_s)
        .line("", Colour::ACCENT, (0..).zip(&summary.minutes_bpm).map(point))
        .with_range(50.0..100.0);
    view! { <Section title="Minute by minute"><GraphChart graph label="Heart rate, minute by minute" /></Section> }
}

pub(super) fn episodes(review: StudyReview, summary: &Summary) -> AnyView {
    if summary.episodes.is_empty() {
        return view! { <p>{findings::NOTHING_FOUND}</p> }.into_any();
    }
    let row = |kind: Kind| {
        let length_s = |episode: &Episode| episode.span().duration_s();
        let longest =
            summary.episodes_of(kind).max_by(|a, b| length_s(a).total_cmp(&length_s(b)))?;
        let total_s: f64 = summary.episodes_of(kind).map(length_s).sum();
        let burden = wording::percent(total_s, summary.duration_s - summary.unreadable_s);
        Some(view! {
            <tr>
                <td>{findings::name(kind)}</td>
                <td>{summary.episodes_of(kind).count()}</td>
                <td>{words::duration(total_s)} {(kind == Kind::Af).then(|| format!(", {burden}"))}</td>
                <td>{wording::episode(longest)}</td>
                <td>{review.clock.date_and_time(longest.start_s)}</td>
            </tr>
        })
    };
    let headings = ["Kind", "Episodes", "In all", "Longest", "Its onset"];
    view! {
        <div class="scrolls" tabindex="0" role="group" aria-label="Table of findings">
            <table>
                <thead><tr>{headings.map(|heading| view! { <th scope="col">{heading}</th> })}</tr></thead>
                <tbody>{Kind::ALL.into_iter().filter_map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}
