//! The numbers of the whole recording, their trends and the desaturations.

use latido_charts::{Trend, TrendChart};
use latido_oximetry::{Desaturation, Extent, Kind, UPDATE_S, hindrances};
use leptos::prelude::*;

use super::{Review, study::Study};
use crate::{
    features::review::use_opener,
    instruments::oximeter::{
        probes::{self, ProbeForm},
        readouts::{NUMBERS, Number, PERFUSION, PULSE, SPO2, whole},
    },
    ui::{
        Facts, Notice, Task, TaskForm, Tone,
        words::{self, Rows},
    },
};

const MOST_WARNINGS: usize = 10;
const MOST_LISTED: usize = 20;

/// Each figure's name, value and detail.
pub fn figures(study: &Study) -> Vec<(&'static str, String, String)> {
    let (found, readings) = (&study.saturation, &study.analysis.readings);
    let range = |name, number: Number, extent: Option<Extent>| match extent {
        Some(Extent { min, mean, max }) => {
            let [min, mean, max] = [min, mean, max].map(number.text);
            (name, format!("{mean} {}", number.unit), format!("{min} to {max} {}", number.unit))
        }
        None => {
            let reasons = hindrances(readings.iter().map(number.of));
            (
                name,
                words::NONE.into(),
                reasons.first().map_or("Too short", |(why, _)| why.label()).into(),
            )
        }
    };
    let mut figures = vec![
        range("Mean SpO2", SPO2, found.spo2_percent),
        range("Mean pulse rate", PULSE, found.pulse_bpm),
        range("Mean perfusion index", PERFUSION, found.perfusion_percent),
    ];
    if found.measured_s > 0.0 {
        let share = 100.0 * found.below_90_s / found.measured_s;
        let detail =
            format!("{share:.1} % of {} measured", words::duration(found.measured_s.round()));
        figures.push(("Time below 90 %", words::duration(found.below_90_s.round()), detail));
        figures.push(match found.odi3_per_hour.zip(found.odi4_per_hour) {
            Some((three, four)) => (
                "Desaturations",
                format!("{three:.1} an hour"),
                format!("by 3 points or more; {four:.1} by 4"),
            ),
            None => (
                "Desaturations",
                found.desaturations.len().to_string(),
                "Too short for a rate".into(),
            ),
        });
    }
    figures
}

/// What was measured and how, and what stood in the way.
pub fn method(study: &Study) -> Rows {
    let labels: Vec<_> =
        study.source.channels().iter().map(|channel| channel.label.trim_end_matches(',')).collect();
    let mut rows = vec![
        (
            "Start",
            study
                .signals
                .head
                .start()
                .map_or("Not known".into(), |_| study.clock().date_and_time(0.0)),
        ),
        ("Length", words::duration(study.duration_s().round())),
        ("Channels", labels.join(", ")),
    ];
    match study.source.kind() {
        Kind::RedAndInfrared => rows.push(("Calibration", probes::describe(study.probe.as_ref()))),
        Kind::Numbers => rows.push(("Numbers", "The oximeter's own".into())),
        Kind::OneLight | Kind::Pleth => {}
    }
    let main = if study.saturation.measured_s > 0.0 { SPO2 } else { PULSE };
    let reasons = hindrances(study.analysis.readings.iter().map(main.of)).into_iter();
    rows.extend(reasons.map(|(why, total_s)| {
        (why.label(), format!("No reading for {}", words::duration(total_s.round())))
    }));
    rows
}

/// The range of `number` in each step, and the step's length.
pub fn extents(study: &Study, number: Number) -> (Vec<Option<Extent>>, f64) {
    let step_s = study.step_s(UPDATE_S);
    let steps = study.analysis.readings.chunks((step_s / UPDATE_S).round() as usize);
    (steps.map(|step| Extent::of(step.iter().map(number.of))).collect(), step_s)
}

pub fn page(review: Review) -> impl IntoView {
    let study = review.study();
    let warning = |text: String| view! { <Notice tone=Tone::Caution><p>{text}</p></Notice> };
    let tile = |(name, value, detail)| view! { <div class="tile">{name} <strong>{value}</strong> <small>{detail}</small></div> };
    let chart = |number: Number| {
        let (extents, step_s) = extents(&study, number);
        extents.iter().flatten().next()?;
        let mut trend = Trend::every(step_s, study.signals.head.start(), number.unit)
            .line(
                number.name,
                number.colour,
                extents.iter().map(|step| step.map(|step| step.mean.into())),
            )
            .with_range(number.usual.0..number.usual.1);
        if step_s > UPDATE_S {
            let ranges =
                extents.iter().map(|step| step.map(|step| (step.min.into(), step.max.into())));
            trend = trend.band("Range", number.colour, ranges);
        }
        let pick = move |index: usize| review.show(index as f64 * step_s);
        Some(
            view! { <TrendChart trend label=format!("Trend of the {}", number.name) on_pick=pick /> },
        )
    };
    let charts: Vec<_> = NUMBERS.into_iter().filter_map(chart).collect();
    let charts = match charts.is_empty() {
        true => warning(
            "No number could be measured. Look at the wave, and at the reasons below.".into(),
        )
        .into_any(),
        false => {
            view! { <section class="card compact stack" aria-label="Trends">{charts}</section> }
                .into_any()
        }
    };
    let can_calibrate = study.recording.is_none() && study.source.kind() == Kind::RedAndInfrared;
    view! {
        <div class="page">
            <h1>"Summary"</h1>
            {study.signals.head.warnings.iter().take(MOST_WARNINGS).cloned().map(warning).collect_view()}
            <div class="figures oximetry-figures">{figures(&study).into_iter().map(tile).collect_view()}</div>
            {charts}
            <div class="oximetry-plots">
                <section class="card stack">
                    <h2>"Recording"</h2>
                    <Facts rows=method(&study) />
                    {can_calibrate.then(|| calibration(review))}
                </section>
                {(!study.saturation.desaturations.is_empty()).then(|| desaturations(review))}
            </div>
        </div>
    }
}

fn calibration(review: Review) -> impl IntoView {
    let opener = use_opener();
    let task = Task::default();
    let form = ProbeForm::new(review.study().probe.as_ref());
    let submit = move || match form.probe() {
        Ok(probe) => super::recalibrate(opener, review, probe),
        Err(failure) => task.fail(failure),
    };
    view! {
        <details class="definitions">
            <summary>"Use another probe's calibration"</summary>
            <TaskForm task action="Analyse again" on_submit=submit>{form.fields()}</TaskForm>
        </details>
    }
}

fn desaturations(review: Review) -> impl IntoView {
    let study = review.study();
    let mut falls = study.saturation.desaturations.clone();
    let title = match falls.len() {
        ..=MOST_LISTED => "Desaturations".into(),
        count => format!("The {MOST_LISTED} lowest of {count} desaturations"),
    };
    falls.sort_by(|a, b| a.nadir_percent.total_cmp(&b.nadir_percent));
    falls.truncate(MOST_LISTED);
    falls.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let row = |Desaturation { start_s, end_s, baseline_percent, nadir_percent }| {
        let (from, to, length) = (
            whole(baseline_percent),
            whole(nadir_percent),
            words::duration((end_s - start_s).round()),
        );
        view! {
            <li>
                <button class="patient-row" disabled=!study.has_wave() on:click=move |_| review.show( start_s)>
                    <strong>{study.clock().time(start_s)}</strong>
                    <span>{format!("{from} to {to} %, for {length}")}</span>
                </button>
            </li>
        }
    };
    view! { <section class="card stack"><h2>{title}</h2><ul class="rows desaturations">{falls.into_iter().map(row).collect_view()}</ul></section> }
}
