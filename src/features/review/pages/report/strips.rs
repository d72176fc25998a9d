//! The strips that a study offers its report.

use std::{collections::HashMap, ops::Range, sync::Arc};

use latido_analysis::{Episode, EpisodeId, Kind, Rate};
use latido_charts::EcgData;
use leptos::prelude::*;

use crate::features::{
    report::Strip,
    review::{model::StudyReview, wording},
};

/// One row across the page.
const ROW_S: f64 = 6.8;
/// More would not leave room for two strips on a page.
const LEADS_IN_A_STRIP: usize = 3;
const OFFERED_OF_A_KIND: usize = 3;
/// How much of the rhythm before an episode shows, and the most rows that it gets.
const LEAD_IN_S: f64 = 2.0;
const MOST_ROWS: f64 = 2.0;
/// Starts the ID of a strip that the clinician added, which ends in the time of its middle.
const ADDED: &str = "at/";

/// The longest episodes of each kind, of which the first is proposed, any that were chosen, and
/// then the extremes of rate.
pub fn found(review: StudyReview) -> Vec<Strip> {
    let summary = review.summary.read();
    let Some(summary) = summary.as_ref() else { return Vec::new() };
    // A strip keeps the key under which it was chosen, whatever has become of its episode since.
    let keys = review.study.read_value().draft.chosen_ids();
    let keys: HashMap<EpisodeId, String> = keys
        .into_iter()
        .filter_map(|key| Some((summary.episode(key.parse().ok()?)?.id, key)))
        .collect();
    let mut strips = Vec::new();
    for kind in Kind::ALL {
        let mut episodes: Vec<&Episode> = summary.episodes_of(kind).collect();
        episodes.sort_by(|a, b| b.span().duration_s().total_cmp(&a.span().duration_s()));
        for (rank, episode) in episodes.into_iter().enumerate() {
            let key = keys.get(&episode.id).cloned();
            if rank >= OFFERED_OF_A_KIND && key.is_none() {
                continue;
            }
            let rows = ((LEAD_IN_S + episode.span().duration_s()) / ROW_S).ceil().min(MOST_ROWS);
            let start_s = (episode.start_s - LEAD_IN_S).max(0.0);
            let when = review.clock.date_and_time(episode.start_s);
            let label = format!("{} · {} · {when}", kind.label(), wording::episode(episode));
            let id = key.unwrap_or_else(|| episode.id.to_string());
            strips.push(strip(review, id, label, rank == 0, start_s..start_s + rows * ROW_S, 0));
        }
    }
    let extremes =
        summary.rates.iter().flat_map(|it| [("Slowest", it.least), ("Fastest", it.greatest)]);
    strips.extend(extremes.map(|(name, Rate { bpm, t_s })| {
        let label = format!("{name} rate · {bpm:.0} bpm · {}", review.clock.date_and_time(t_s));
        strip(review, name.into(), label, true, around(t_s), 0)
    }));
    strips
}

/// All of a short recording, a few leads at a time.
pub fn whole(review: StudyReview) -> Vec<Strip> {
    let ecg = review.ecg.read_value();
    let groups = ecg.channels.chunks(LEADS_IN_A_STRIP).enumerate().map(|(group, leads)| {
        let label = leads.iter().map(|lead| lead.label.as_str()).collect::<Vec<_>>().join(", ");
        strip(review, format!("leads/{group}"), label, true, 0.0..ecg.head.duration_s(), group)
    });
    groups.collect()
}

/// Those that the clinician added from the ECG page, in order of time.
pub fn added(review: StudyReview) -> Vec<Strip> {
    let ids = review.study.read_value().draft.chosen_ids();
    let mut added: Vec<(f64, &String)> =
        ids.iter().filter_map(|id| Some((id.strip_prefix(ADDED)?.parse().ok()?, id))).collect();
    added.sort_by(|a, b| a.0.total_cmp(&b.0));
    let strip = |(t_s, id): (f64, &String)| {
        let label = format!("Chosen by the clinician · {}", review.clock.date_and_time(t_s));
        strip(review, id.clone(), label, false, around(t_s), 0)
    };
    added.into_iter().map(strip).collect()
}

/// Puts the ECG around the place that shows into the report, or takes it out again.
#[component]
pub fn AddToReport(review: StudyReview) -> impl IntoView {
    let id = move || {
        let t_s = review.selected_s.get().or(review.position_s.get()).unwrap_or(0.0);
        format!("{ADDED}{:.0}", t_s.min(review.ecg.read_value().head.duration_s()))
    };
    let is_in = move || review.study.read_value().draft.choice(&id()) == Some(true);
    let toggle = move |_| review.study.get_value().draft.choose(id(), !is_in());
    view! { <button aria-pressed=move || is_in().to_string() on:click=toggle>"Add to report"</button> }
}

fn around(t_s: f64) -> Range<f64> {
    let start_s = (t_s - ROW_S / 2.0).max(0.0);
    start_s..start_s + ROW_S
}

fn strip(
    review: StudyReview,
    id: String,
    label: String,
    is_proposed: bool,
    span_s: Range<f64>,
    group: usize,
) -> Strip {
    let data = move || {
        let ecg = review.ecg.read_value();
        let leads = match ecg.channels.chunks(LEADS_IN_A_STRIP).nth(group) {
            Some(some) if some.len() < ecg.channels.len() => {
                EcgData::new(some.to_vec()).with_clock(ecg.head.start())
            }
            _ => review.leads.get_value(),
        };
        leads.with_beats(review.markers()).with_spans(review.spans())
    };
    Strip { id, label, is_proposed, span_s, data: Arc::new(data) }
}
