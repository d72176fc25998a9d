//! Steps the strip through findings, beats of a class or shape, or the file's notes.

use latido_analysis::{Class, Kind};
use leptos::prelude::*;

use crate::features::review::model::{StudyReview, Tour};

#[component]
pub fn Stepper(review: StudyReview) -> impl IntoView {
    let tours = Memo::new(move |_| offered(review));
    let stops_s = Memo::new(move |_| review.stops_s(review.tour.get()));
    let here_s = move || review.position_s.get().unwrap_or(0.0);
    let before = move || stops_s.read().partition_point(|&t_s| t_s < here_s());
    let previous_s = move || stops_s.read().get(before().checked_sub(1)?).copied();
    let next_s =
        move || stops_s.read().get(stops_s.read().partition_point(|&t_s| t_s <= here_s())).copied();
    let place = move || match (stops_s.read().get(before()), stops_s.read().len()) {
        (Some(&t_s), count) if t_s == here_s() => format!("{} of {count}", before() + 1),
        (_, count) => format!("{count} in all"),
    };
    let go = move |t_s: Option<f64>| {
        t_s.into_iter().for_each(|t_s| review.visit(review.tour.get(), t_s))
    };
    let choose = move |event| {
        let chosen = event_target_value(&event);
        if let Some(tour) = tours.get().into_iter().find(|&tour| label(tour) == chosen) {
            review.tour.set(tour);
        }
    };
    let option = move |tour| view! { <option prop:selected=move || review.tour.get() == tour>{label(tour)}</option> };
    view! {
        <div class="stepping" role="group" aria-label="Step through">
            <select aria-label="What to step through" on:change=choose>
                {move || tours.get().into_iter().map(option).collect_view()}
            </select>
            <output>{place}</output>
            <button aria-disabled=move || previous_s().is_none().to_string() on:click=move |_| go(previous_s())>"Previous"</button>
            <button aria-disabled=move || next_s().is_none().to_string() on:click=move |_| go(next_s())>"Next"</button>
        </div>
    }
}

/// The tours that have stops, and the current one even if edits have emptied it.
fn offered(review: StudyReview) -> Vec<Tour> {
    let mut tours = vec![Tour::Findings];
    if let Some(summary) = &*review.summary.read() {
        tours.extend(
            Kind::ALL
                .into_iter()
                .filter(|&kind| summary.episodes_of(kind).next().is_some())
                .map(Tour::Kind),
        );
        tours.extend(
            Class::ALL.into_iter().filter(|&class| summary.counts.get(class) > 0).map(Tour::Class),
        );
    }
    if !review.ecg.read_value().head.diary.marks_s.is_empty() {
        tours.push(Tour::Marks);
    }
    if !review.ecg.read_value().head.notes.is_empty() {
        tours.push(Tour::Notes);
    }
    if !tours.contains(&review.tour.get()) {
        tours.push(review.tour.get());
    }
    tours
}

fn label(tour: Tour) -> String {
    match tour {
        Tour::Findings => "All findings".into(),
        Tour::Kind(kind) => kind.label().into(),
        Tour::Class(class) => format!("{} beats", class.label()),
        Tour::Shape(shape) => format!("Beats of shape {}", shape + 1),
        Tour::Marks => "Event marks".into(),
        Tour::Notes => "Notes in the file".into(),
    }
}
