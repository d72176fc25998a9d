//! The switches of the display filters.

use latido_charts::Filter;
use leptos::prelude::*;

use crate::features::review::model::StudyReview;

#[component]
pub fn Filters(review: StudyReview) -> impl IntoView {
    let switch = move |label, title, is_on: fn(Filter) -> bool, set: fn(&mut Filter, bool)| {
        let flip = move |_| review.filter.update(|filter| set(filter, !is_on(*filter)));
        view! { <button title=title aria-pressed=move || is_on(review.filter.get()).to_string() on:click=flip>{label}</button> }
    };
    view! {
        <div class="segments" role="group" aria-label="Display filters, which never change the data">
            <span class="segments-name" aria-hidden="true">"Filters"</span>
            {switch("Baseline", "Filter out baseline wander", |f| f.baseline, |f, on| f.baseline = on)}
            {switch("50 Hz", "Filter out 50 Hz hum", |f| f.mains_hz == Some(50), |f, on| f.mains_hz = on.then_some(50))}
            {switch("60 Hz", "Filter out 60 Hz hum", |f| f.mains_hz == Some(60), |f, on| f.mains_hz = on.then_some(60))}
            {switch("Muscle", "Filter out muscle noise", |f| f.muscle, |f, on| f.muscle = on)}
        </div>
    }
}
