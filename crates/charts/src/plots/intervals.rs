//! Each beat's interval against time.

use std::collections::BTreeMap;

use leptos::prelude::*;

use super::{
    axis::Axis,
    plot::{Blank, plot_canvas},
};
use crate::{Colour, EcgData};

/// Longer intervals sit on the top edge, so that one pause does not flatten the rest.
pub const LONGEST_SHOWN_MS: f64 = 2000.0;

/// The radius at which `count` dots neither vanish nor merge.
pub fn dot_radius_px(count: usize) -> f64 {
    if count > 2000 { 1.0 } else { 2.0 }
}

#[component]
pub fn IntervalPlot(#[prop(into)] data: Signal<EcgData>) -> impl IntoView {
    view! {
        <span class="plot-title">"Intervals, ms"</span>
        {plot_canvas(move |blank| draw(blank, &data.get()))}
    }
}

fn draw(blank: Blank, data: &EcgData) -> Option<()> {
    // Plain beats sort first, so that the coloured ones lie on top.
    let mut by_colour: BTreeMap<(bool, Colour), Vec<(f64, f64)>> = BTreeMap::new();
    let mut longest_ms: f64 = 0.0;
    for [before, beat] in data.beats.array_windows() {
        if let Some(interval_ms) = data.interval_ms(before, beat) {
            longest_ms = longest_ms.max(interval_ms);
            by_colour
                .entry((!beat.is_plain(), beat.colour))
                .or_default()
                .push((beat.t_s, interval_ms));
        }
    }

    let duration_s = data.duration_s();
    let ticks = data.clock.ticks(0.0..duration_s, duration_s / blank.steps_across(76.0));
    let y = Axis::around(0.0..longest_ms.clamp(1000.0, LONGEST_SHOWN_MS), blank.steps_up());
    let plot =
        blank.with_axes(&Axis { range: 0.0..duration_s, ticks }, &y.open_ended(longest_ms))?;
    for flag in data.flags.iter() {
        plot.upright(flag.t_s, flag.colour, 2.0)?;
    }
    let radius_px = dot_radius_px(data.beats.len());
    by_colour
        .into_iter()
        .try_for_each(|((_, colour), points)| plot.scatter(points, colour, radius_px))
}
