//! The oximetry report, and the same findings for other systems.

use latido_charts::{Graph, GraphChart};
use latido_exchange::{Export, Format, Observation};
use latido_oximetry::{AverageBeat, Profile};
use leptos::prelude::*;

use super::{Review, indices, study::Study, summary, wave};
use crate::{
    features::{
        exchange::Share,
        report::{Report, Section},
    },
    instruments::oximeter::readouts::{Number, PULSE, SPO2},
    ui::Facts,
};

pub const TITLE: &str = "Oximetry study";
const STRIP_S: f64 = 10.0;

fn observations(study: &Study) -> Vec<Observation> {
    let found = &study.saturation;
    let minutes = |seconds: f64| (found.measured_s > 0.0).then_some(seconds as f32 / 60.0);
    let quantities = [
        ("Mean SpO2", found.spo2_percent.map(|range| range.mean), "%"),
        ("Lowest SpO2", found.spo2_percent.map(|range| range.min), "%"),
        ("Mean pulse rate", found.pulse_bpm.map(|range| range.mean), "/min"),
        ("Mean perfusion index", found.perfusion_percent.map(|range| range.mean), "%"),
        ("Time with an SpO2", minutes(found.measured_s), "min"),
        ("Time below 90 %", minutes(found.below_90_s), "min"),
        ("Desaturations of 3 points", found.odi3_per_hour, "/h"),
        ("Desaturations of 4 points", found.odi4_per_hour, "/h"),
    ];
    let known = |(name, value, unit): (_, Option<f32>, _)| {
        Some(Observation::as_printed(name, value?, 1, unit))
    };
    quantities.into_iter().filter_map(known).collect()
}

/// Each step's lowest and highest in turn, so that no dip is averaged away.
fn trend(study: &Study, number: Number) -> Option<impl IntoView + use<>> {
    let (extents, step_s) = summary::extents(study, number);
    extents.iter().flatten().next()?;
    let points = (0..).zip(extents).flat_map(|(index, step)| {
        let values = step.map_or([f32::NAN; 2], |step| [step.max, step.min]);
        values.map(|value| ((f64::from(index) + 0.5) * step_s, value.into()))
    });
    let graph = Graph::over_time(number.unit, study.clock(), 0.0..study.duration_s())
        .line(number.name, number.colour, points)
        .with_range(number.usual.0..number.usual.1);
    Some(view! { <GraphChart graph label=format!("Trend of the {}", number.name) /> })
}

/// The wave that led to the lowest reading, so that a reader can judge it.
fn evidence(study: &Study) -> Option<impl IntoView + use<>> {
    let readings = study.analysis.readings.iter().filter(|_| study.has_wave());
    let (t_s, _) = readings
        .filter_map(|r| Some((r.t_s, r.spo2_percent.ok()?.value)))
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    let graph = wave::graph(
        study,
        study.source.channels().len() - 1,
        (t_s - STRIP_S).max(0.0),
        STRIP_S,
        false,
    );
    Some(
        view! { <Section title="The wave at the lowest SpO2"><GraphChart graph label="The wave at the lowest SpO2" /></Section> },
    )
}

fn shape(study: &Study) -> Option<impl IntoView + use<>> {
    let beats = &study.analysis.beats;
    let graph = indices::beat_graph(&AverageBeat::of(&study.source, beats)?, study);
    let rows = indices::rows(&Profile::of(beats), study);
    Some(view! {
        <Section title="Pulse shape (research measures)">
            <div class="report-facts"><GraphChart graph label="The averaged beat" /> <Facts rows /></div>
        </Section>
    })
}

pub fn page(review: Review) -> impl IntoView {
    let study = review.study();
    let export = Callback::new(move |()| {
        let (study, conclusion) = (review.study(), review.draft.read_value().conclusion());
        let conclusion_author = review.draft.read_value().get().author;
        Export {
            observations: observations(&study),
            conclusion_author,
            ..study.export(0.0..f64::INFINITY)
        }
        .with_conclusion(&conclusion)
    });
    let record = study.record();
    let tools = move || view! { <Share export formats=&[Format::Fhir, Format::Edf] record=Signal::stored(record.clone()) /> };
    let findings: Vec<_> = summary::figures(&study)
        .into_iter()
        .map(|(name, value, detail)| (name, format!("{value} ({detail})")))
        .collect();
    let (method, warnings) = (summary::method(&study), study.signals.head.warnings.clone());
    let (trends, evidence, shape) =
        ([SPO2, PULSE].map(|number| trend(&study, number)), evidence(&study), shape(&study));
    let (patient, is_simulated, nobody) =
        (Signal::stored(study.patient()), study.is_simulated(), study.signals.head.name.clone());
    view! {
        <Report title=TITLE patient is_simulated draft=review.draft.get_value() nobody tools>
            <ul class="report-alerts">{warnings.into_iter().map(|text| view! { <li>{text}</li> }).collect_view()}</ul>
            <div class="report-facts">
                <Section title="Findings"><Facts rows=findings /></Section>
                <Section title="Recording"><Facts rows=method /></Section>
            </div>
            <Section title="Trends">{trends}</Section>
            {evidence}
            {shape}
        </Report>
    }
}
