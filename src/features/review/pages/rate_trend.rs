//! The heart rate over the whole recording, which moves the strip.

use latido_analysis::Summary;
use latido_charts::{Colour, Trend, TrendChart};
use leptos::prelude::*;

use crate::features::review::model::StudyReview;

const MINUTE_S: f64 = 60.0;

/// A shorter recording has too few minutes for a trend, and plots its intervals instead.
pub fn has_trend(review: StudyReview) -> bool {
    review.ecg.read_value().head.duration_s() >= 15.0 * MINUTE_S
}

#[component]
pub fn RateTrend(review: StudyReview, #[prop(into)] on_pick: Callback<f64>) -> impl IntoView {
    let start = review.ecg.read_value().head.start();
    let trend = Signal::derive(move || {
        let summary = review.summary.read();
        let minutes = summary.iter().flat_map(|Summary { minutes_bpm, .. }| minutes_bpm);
        Trend::every(MINUTE_S, start, "bpm")
            .line("Heart rate", Colour::ACCENT, minutes.map(|bpm| bpm.map(f64::from)))
            .with_range(50.0..100.0)
    });
    let marker = Memo::new(move |_| review.position_s.get().map(|t_s| (t_s / MINUTE_S) as usize));
    let pick = move |minute: usize| on_pick.run((minute as f64 + 0.5) * MINUTE_S);
    view! { <TrendChart trend label="Heart rate, minute by minute" marker on_pick=pick /> }
}
