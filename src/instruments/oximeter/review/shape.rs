//! The averaged beat of a span, its indices, and their trends.

use latido_charts::{Colour, GraphChart, Trend, TrendChart};
use latido_oximetry::Profile;
use leptos::prelude::*;

use super::{
    Review,
    indices::{self, Definitions, INDICES, Index},
    span::SpanChooser,
};
use crate::ui::Facts;

/// Each point of a trend takes this long at least, which holds a breath and a few beats more.
pub const TREND_STEP_S: f64 = 10.0;
pub const TOO_FEW_BEATS: &str =
    "Too few clean beats lie in this span. Choose another, or a longer one.";

pub fn page(review: Review) -> impl IntoView {
    let (study, span) = (review.study(), review.shaped);
    let form = Memo::new(move |_| span.form());
    let beat = move || {
        match &form.read().average {
        Some(beat) => view! { <GraphChart graph=indices::beat_graph(beat, &review.study()) label="The averaged beat" /> }.into_any(),
        None => view! { <p class="empty">{TOO_FEW_BEATS}</p> }.into_any(),
    }
    };
    let step_s = study.step_s(TREND_STEP_S);
    let profiles = Profile::trend(&study.analysis.beats, step_s);
    let chart = |index: Index| {
        let values = || profiles.iter().map(|profile| (index.of)(profile).map(f64::from));
        let highest = values().flatten().reduce(f64::max)?;
        // From zero, so that a steady index does not look like a swinging one.
        let trend = Trend::every(step_s, study.signals.head.start(), index.unit(&study))
            .line(index.name, Colour::ACCENT, values())
            .with_range(0.0..highest);
        let pick = move |step: usize| review.show((step as f64 + 0.5) * step_s);
        Some(
            view! { <div class="card compact"><TrendChart trend label=format!("Trend: {}", index.name) on_pick=pick /></div> },
        )
    };
    view! {
        <div class="page">
            <div class="heading"><h1>"Pulse shape"</h1> <span class="badge">"Research measures"</span></div>
            <section class="card stack" aria-label="Averaged beat">
                <SpanChooser span />
                <div class="oximetry-beat">
                    {beat}
                    <Facts rows=Signal::derive(move || indices::rows(&form.read().profile, &review.study())) />
                </div>
            </section>
            <div class="oximetry-plots">{INDICES.map(chart)}</div>
            <Definitions />
        </div>
    }
}
