//! The gallery of beat shapes, where one action relabels a whole group.

use latido_analysis::{Class, Counts, Edit, Shape};
use leptos::prelude::*;

use super::{DemoNotice, UndoRedo, class_of_key};
use crate::features::review::{
    model::{StudyReview, Tour},
    wording::{self, class_colour},
};

const MOST_LEADS: usize = 3;
/// A card's drawing is in millimetres at 50 mm/s.
const MM_PER_S: f64 = 50.0;
const HEIGHT_MM: f64 = 30.0;

#[component]
pub fn ShapesPage(review: StudyReview) -> impl IntoView {
    super::use_undo_keys(review);
    let analysis = review.analysis.get_untracked().unwrap_or_default();
    // One gain for all, so that sizes can be compared: the commonest shape half fills its card.
    let leads =
        || analysis.shapes.iter().take(1).flat_map(|shape| shape.leads_mv.iter().take(MOST_LEADS));
    let mm_per_mv =
        HEIGHT_MM / 3.5 / f64::from(leads().flatten().fold(0.05, |peak, mv| mv.abs().max(peak)));
    let cards =
        (0..).zip(&analysis.shapes).map(|(number, shape)| card(review, number, shape, mm_per_mv));
    let names: Vec<_> = analysis.leads.iter().take(MOST_LEADS).cloned().collect();
    let ungrouped = move || {
        let count = review.beats.read().iter().filter(|beat| beat.shape.is_none()).count() as u32;
        (count > 0)
            .then(|| view! { <small>{format!("In no group: {}.", wording::beats(count))}</small> })
    };
    view! {
        <div class="page">
            <div class="heading">
                <h1>"Shapes"</h1>
                <div class="segments"><UndoRedo review /></div>
            </div>
            <p class="soft">
                {format!("The mean of each group of like beats, in {}, all at one gain. ", names.join(", "))}
                "A letter relabels the whole group. Tap a shape to step through its beats."
            </p>
            <DemoNotice review />
            <ul class="shapes">{cards.collect_view()}</ul>
            {analysis.shapes.is_empty().then(|| view! { <p class="empty">"No beats were found, so there are no shapes."</p> })}
            {ungrouped}
        </div>
    }
}

fn card(review: StudyReview, shape: u16, wave: &Shape, mm_per_mv: f64) -> impl IntoView + use<> {
    let counts = Memo::new(move |_| {
        Counts::of(review.beats.read().iter().filter(|beat| beat.shape == Some(shape)))
    });
    let commonest = move || {
        Class::ALL.into_iter().max_by_key(|&class| counts.get().get(class)).unwrap_or(Class::Q)
    };
    let is_empty = move || counts.get().total() == 0;
    let mix = move || {
        let present = Class::ALL.into_iter().filter(|&class| counts.get().get(class) > 0);
        let parts = present.map(|class| {
            format!("{} {}", wording::number(counts.get().get(class)), class.letter())
        });
        parts.reduce(|all, part| format!("{all} · {part}")).unwrap_or_else(|| "Deleted".into())
    };
    let is_all = move |class| !is_empty() && counts.get().get(class) == counts.get().total();
    let relabel = move |class| {
        if !is_empty() && !is_all(class) {
            review.edit(Edit::RelabelShape { shape, class });
        }
    };
    let class_button = |class: Class| {
        let label = format!("{}: label all as {}", class.letter(), class.label().to_lowercase());
        view! {
            <button aria-label=label.clone() title=label aria-pressed=move || is_all(class).to_string() disabled=is_empty on:click=move |_| relabel(class)>
                {class.letter()}
            </button>
        }
    };
    let first = move |_| {
        review
            .stops_s(Tour::Shape(shape))
            .first()
            .into_iter()
            .for_each(|&t_s| review.visit(Tour::Shape(shape), t_s))
    };

    view! {
        <li>
            <div class="shape" role="group" aria-label=format!("Shape {}", shape + 1) tabindex="-1" on:keydown=move |event| _ = class_of_key(&event).map(relabel)>
                <p class="episode-line"><strong>"Shape " {shape + 1}</strong> <span>{mix}</span></p>
                <button class="shape-waves" aria-label="Show its beats" style:color=move || class_colour(commonest()).css() disabled=is_empty on:click=first>
                    {wave.leads_mv.iter().take(MOST_LEADS).map(|lead| drawing(lead, wave.rate_hz, mm_per_mv)).collect_view()}
                </button>
                <div class="actions">
                    <div class="segments">{Class::ALL.map(class_button)}</div>
                    <button class="quiet" title="Delete all, as artefact" disabled=is_empty on:click=move |_| review.edit(Edit::DeleteShape { shape })>
                        "Delete"
                    </button>
                </div>
            </div>
        </li>
    }
}

fn drawing(wave_mv: &[f32], rate_hz: f64, mm_per_mv: f64) -> impl IntoView + use<> {
    let x_mm = |index: usize| index as f64 / rate_hz * MM_PER_S;
    let point = |(index, &mv): (usize, &f32)| {
        format!("{:.2},{:.2} ", x_mm(index), HEIGHT_MM / 2.0 - f64::from(mv) * mm_per_mv)
    };
    let points: String = wave_mv.iter().enumerate().map(point).collect();
    view! {
        <svg viewBox=format!("0 0 {} {HEIGHT_MM}", x_mm(wave_mv.len())) preserveAspectRatio="none" aria-hidden="true">
            <polyline points=points />
        </svg>
    }
}
