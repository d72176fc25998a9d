//! The indices of the pulse's shape, as they are named, written and drawn.

use latido_charts::{Colour, Graph};
use latido_oximetry::{AverageBeat, Profile};
use leptos::prelude::*;

use super::study::Study;
use crate::ui::words::{self, Rows};

#[derive(Clone, Copy)]
pub struct Index {
    pub name: &'static str,
    /// `None` for the wave's own.
    unit: Option<&'static str>,
    pub of: fn(&Profile) -> Option<f32>,
    meaning: &'static str,
    source: &'static str,
}

const PYPPG: &str = "Goda, Charlton and Behar, pyPPG, doi:10.1088/1361-6579/ad33a2";
const REVIEW: &str = "PubMed Central, PMC9280335, table 1";

pub const INDICES: [Index; 7] = [
    Index {
        name: "Amplitude",
        unit: None,
        of: |profile| profile.amplitude,
        meaning: "The systolic peak's height above the foot.",
        source: PYPPG,
    },
    Index {
        name: "Rise time",
        unit: Some("ms"),
        of: |profile| profile.rise_ms,
        meaning: "From the foot to the systolic peak; also called crest time.",
        source: REVIEW,
    },
    Index {
        name: "Width",
        unit: Some("ms"),
        of: |profile| profile.width_ms,
        meaning: "At half the amplitude.",
        source: PYPPG,
    },
    Index {
        name: "Notch height",
        unit: Some("%"),
        of: |profile| profile.notch_percent,
        meaning: "The dicrotic notch's height against the amplitude.",
        source: "Preprint, doi:10.21203/rs.3.rs-7445879/v1",
    },
    Index {
        name: "Reflection index",
        unit: Some("%"),
        of: |profile| profile.reflection_percent,
        meaning: "The diastolic peak's height against the amplitude.",
        source: REVIEW,
    },
    Index {
        name: "Variation with breathing",
        unit: Some("%"),
        of: |profile| profile.breathing_percent,
        meaning: "ΔPOP: the amplitude's swing over a breath, in a regular rhythm. It was studied under ventilation.",
        source: "Anesthesiology, 2007, 106:1105",
    },
    Index {
        name: "Pulse arrival time",
        unit: Some("ms"),
        of: |profile| profile.arrival_ms,
        meaning: "From the ECG's R wave to the foot. It includes the recorder's own delay, so read its changes.",
        source: "Kim et al., 2012, doi:10.1155/2012/643653",
    },
];

impl Index {
    pub fn unit(self, study: &Study) -> &'static str {
        self.unit.unwrap_or(study.wave_unit())
    }

    pub fn text(self, profile: &Profile, study: &Study) -> String {
        let Some(value) = (self.of)(profile) else { return words::NONE.into() };
        let decimals =
            if self.unit.is_some() { 0.0 } else { (2.0 - value.log10().floor()).clamp(0.0, 6.0) };
        format!("{value:.*} {}", decimals as usize, self.unit(study))
    }
}

pub fn rows(profile: &Profile, study: &Study) -> Rows {
    INDICES.map(|index| (index.name, index.text(profile, study))).into()
}

#[component]
pub fn Definitions() -> impl IntoView {
    let entry = |Index { name, meaning, source, .. }| {
        view! { <li><strong>{name}</strong> " " {meaning} <small>{source}</small></li> }
    };
    view! {
        <details class="card definitions">
            <summary>"What each index is, and its source"</summary>
            <ul class="stack">{INDICES.map(entry)}</ul>
        </details>
    }
}

/// Axes with room for the longest of `beats`.
pub fn beat_axes<'a>(unit: &str, beats: impl Iterator<Item = &'a AverageBeat>) -> Graph {
    let ends = beats.flat_map(|beat| beat.points.first().into_iter().chain(beat.points.last()));
    let (from_ms, to_ms) =
        ends.fold((-20f32, 200f32), |(from, to), &(ms, _)| (from.min(ms), to.max(ms)));
    Graph::new(unit, "ms from the foot", from_ms.into()..to_ms.into())
}

/// Draws `beat` on `graph`, with its heights multiplied by `scale`.
pub fn with_beat(
    graph: Graph,
    name: &str,
    colour: Colour,
    beat: &AverageBeat,
    scale: f32,
) -> Graph {
    graph.line(
        name,
        colour,
        beat.points.iter().map(|&(ms, height)| (ms.into(), (scale * height).into())),
    )
}

/// The averaged beat, with its landmarks named.
pub fn beat_graph(beat: &AverageBeat, study: &Study) -> Graph {
    let name = format!("Mean of {}", words::count(beat.count, "beat"));
    let axes = beat_axes(study.wave_unit(), [beat].into_iter());
    let mut graph = with_beat(axes, &name, Colour::ACCENT, beat, 1.0);
    for (label, at_ms) in beat.shape.landmarks_ms() {
        let on_line = beat.points.iter().find(|(ms, _)| *ms >= at_ms - 1.0);
        let at = on_line.map_or((f64::NAN, 0.0), |&(ms, height)| (ms.into(), height.into()));
        let mark = if label.ends_with("peak") { Graph::mark } else { Graph::mark_below };
        graph = mark(graph, at, Colour::INK, label);
    }
    graph
}
