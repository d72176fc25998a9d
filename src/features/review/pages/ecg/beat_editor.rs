//! Relabels or deletes the selected beat, or adds one where there is none.

use latido_analysis::{Analysis, Beat, Class, Edit};
use leptos::prelude::*;
use web_sys::KeyboardEvent;

use crate::{
    features::review::{
        model::StudyReview,
        pages::{DemoNotice, UndoRedo, class_of_key},
    },
    ui::use_keys,
};

/// A tap this near a beat means that beat.
const REACH_S: f64 = 0.15;
/// How far a step with Shift moves a selection in a gap.
const NUDGE_S: f64 = 0.02;
/// A longer interval may hide a beat, so a step stops in its middle.
const LONG_INTERVAL_S: f64 = 1.2;

pub fn select(review: StudyReview, t_s: f64) {
    review.selected_s.set(Some(beat_at(review, t_s).map_or(t_s, |beat| beat.t_s)));
}

/// N, S, V and Q label, and Delete deletes. Gives whether the key was one of those.
fn key(review: StudyReview, event: &KeyboardEvent) -> bool {
    match class_of_key(event) {
        Some(class) => label(review, class),
        None if matches!(event.key().as_str(), "Delete" | "Backspace") => delete(review),
        None => return false,
    }
    true
}

#[component]
pub fn BeatEditor(review: StudyReview) -> impl IntoView {
    use_keys(move |event| key(review, event));
    let beat = Memo::new(move |_| selected_beat(review));
    let is_idle = move || review.selected_s.get().is_none();
    let state = move || match (review.selected_s.get(), beat.get()) {
        (None, _) => "Tap a beat to change it, or a gap to add one.".into(),
        (Some(t_s), None) => format!("No beat at {}. Add one as:", review.clock.time(t_s)),
        (Some(t_s), Some(beat)) => {
            format!("{} beat at {}", beat.class.label(), review.clock.time(t_s))
        }
    };
    let class_button = |class: Class| {
        view! {
            <button
                aria-label=format!("{}: {}", class.letter(), class.label())
                title=format!("{} ({})", class.label(), class.letter())
                aria-pressed=move || beat.get().is_some_and(|beat| beat.class == class).to_string()
                disabled=is_idle
                on:click=move |_| label(review, class)
            >
                {class.letter()}
            </button>
        }
    };
    view! {
        <div class="beat-editor" role="group" aria-label="Edit beats">
            <output>{state}</output>
            <div class="segments">{Class::ALL.map(class_button)}</div>
            <button disabled=move || beat.get().is_none() on:click=move |_| delete(review)>"Delete"</button>
            <div class="segments">
                <button aria-label="Select earlier" title="Select earlier" on:click=move |event| step(review, -1.0, event.shift_key())>"←"</button>
                <button aria-label="Select later" title="Select later" on:click=move |event| step(review, 1.0, event.shift_key())>"→"</button>
            </div>
            <div class="segments"><UndoRedo review /></div>
        </div>
        <DemoNotice review />
    }
}

fn beat_at(review: StudyReview, t_s: f64) -> Option<Beat> {
    let beats = review.beats.read();
    let nearest = *beats.get(Analysis::nearest_beat(&beats, t_s)?)?;
    ((nearest.t_s - t_s).abs() <= REACH_S).then_some(nearest)
}

fn selected_beat(review: StudyReview) -> Option<Beat> {
    beat_at(review, review.selected_s.get()?)
}

fn label(review: StudyReview, class: Class) {
    match (review.selected_s.get(), selected_beat(review)) {
        (_, Some(beat)) if beat.class != class => {
            review.edit(Edit::Relabel { t_s: beat.t_s, class })
        }
        (Some(t_s), None) => review.edit(Edit::Add { t_s, class }),
        _ => {}
    }
}

fn delete(review: StudyReview) {
    if let Some(Beat { t_s, .. }) = selected_beat(review) {
        review.edit(Edit::Delete { t_s });
    }
}

/// To the next beat, or to the middle of a long interval. `is_fine` moves within a gap.
fn step(review: StudyReview, direction: f64, is_fine: bool) {
    let Some(from_s) = review.selected_s.get() else {
        return select(review, review.position_s.get().unwrap_or(0.0));
    };
    let beats = review.beats.get();
    let here = beats.partition_point(|beat| beat.t_s < from_s);
    let near = &beats[here.saturating_sub(1)..beats.len().min(here + 2)];
    let long = near.windows(2).filter(|pair| pair[1].t_s - pair[0].t_s > LONG_INTERVAL_S);
    let stops_s =
        long.map(|pair| pair[0].t_s.midpoint(pair[1].t_s)).chain(near.iter().map(|beat| beat.t_s));
    let ahead_s = stops_s.map(|t_s| direction * (t_s - from_s)).filter(|&by_s| by_s > NUDGE_S);
    let by_s = match is_fine && selected_beat(review).is_none() {
        true => NUDGE_S,
        false => ahead_s.min_by(f64::total_cmp).unwrap_or(LONG_INTERVAL_S),
    };
    let to_s = (from_s + direction * by_s).clamp(0.0, review.ecg.read_value().head.duration_s());
    select(review, to_s);
    review.position_s.set(Some(to_s));
}
