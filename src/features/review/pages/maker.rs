//! What the recorder's own program measured and said, kept apart from what Latido found.

use latido_records::Measure;
use latido_worker::Head;
use leptos::prelude::*;

use crate::{features::report::Section, ui::Facts};

const TITLE: &str = "The recorder's own findings";

pub fn for_summary(head: &Head) -> Option<impl IntoView + use<>> {
    findings(head)
        .map(|findings| view! { <section class="card stack"><h2>{TITLE}</h2> {findings}</section> })
}

pub fn for_report(head: &Head) -> Option<impl IntoView + use<>> {
    findings(head).map(|findings| view! { <Section title=TITLE>{findings}</Section> })
}

fn findings(head: &Head) -> Option<AnyView> {
    let report = Some(&head.details.makers_report).filter(|report| !report.is_empty())?;
    let row = |&(measure, value): &(Measure, f64)| match measure.unit() {
        "°" => (measure.label(), format!("{value:.0}°")),
        unit => (measure.label(), format!("{value:.0} {unit}")),
    };
    let rows: Vec<_> = report.measurements.iter().map(row).collect();
    let statements = report
        .statements
        .iter()
        .map(|text| view! { <li dir="auto">{text.clone()}</li> })
        .collect_view();
    let source = head.provenance.device.as_ref().map_or("the file", |device| &device.model);
    let credit = format!("As {source} gives them. Latido has neither made nor checked these.");
    let view = view! {
        <div class="makers-findings"><Facts rows /> <ul>{statements}</ul></div>
        <small>{credit}</small>
    };
    Some(view.into_any())
}
