//! Relabels or deletes the selected beat, or adds one where there is none.

use latido_analysis::{Analysis, Beat, Class, Edit};
use leptos::prelude::*;
use web_sys::KeyboardEvent;

use crate::features::review::{model::StudyReview, pages::UndoRedo};

/// A tap this near a beat means that beat.
const REACH_S: f64 = 0.15;
/// How far a step moves a selection that is on no beat.
const NUDGE_S: f64 = 0.02;
/// How far a step moves it off a beat, when the next is further.
const LONGEST_STEP_S: f64 = 1.2;

pub fn select(review: StudyReview, t_s: f64) {
    review.selected_s.set(Some(beat_at(review, t_s).map_or(t_s, |beat| beat.t_s)));
}

/// N, S, V and Q label, Delete deletes, and Ctrl+Z undoes.
pub fn key(review: StudyReview, event: &KeyboardEvent) {
    // Letters in a list choose from the list.
    if event_target::<web_sys::Element>(event).tag_name() == "SELECT" || event.alt_key() {
        return;
    }
    let key = event.key().to_uppercase();
    let class = Class::ALL.into_iter().find(|class| class.letter() == key);
    match (event.ctrl_key() || event.meta_key(), key.as_str(), class) {
        (true, "Z", _) if event.shift_key() => review.change_edits(|edits| _ = edits.redo()),
        (true, "Z", _) => review.change_edits(|edits| _ = edits.undo()),
        (false, "DELETE" | "BACKSPACE", _) => delete(review),
        (false, _, Some(class)) => label(review, class),
        _ => return,
    }
    event.prevent_default();
}

#[component]
pub fn BeatEditor(review: StudyReview) -> impl IntoView {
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
                <button aria-label="Select earlier" title="Select earlier" on:click=move |_| step(review, -1.0)>"←"</button>
                <button aria-label="Select later" title="Select later" on:click=move |_| step(review, 1.0)>"→"</button>
            </div>
            <div class="segments"><UndoRedo review /></div>
        </div>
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

/// From a beat to its neighbour, or into the gap if that is long enough to hide one.
fn step(review: StudyReview, direction: f64) {
    let Some(from_s) = review.selected_s.get() else {
        return select(review, review.position_s.get().unwrap_or(0.0));
    };
    let to_s = match selected_beat(review) {
        None => from_s + direction * NUDGE_S,
        Some(beat) => {
            let beats = review.beats.read();
            let index = beats.partition_point(|other| other.t_s < beat.t_s);
            let neighbour =
                index.checked_add_signed(direction as isize).and_then(|index| beats.get(index));
            let wait_s = neighbour.map_or(LONGEST_STEP_S, |next| (next.t_s - beat.t_s).abs());
            beat.t_s + direction * if wait_s > LONGEST_STEP_S { wait_s / 2.0 } else { wait_s }
        }
    };
    let to_s = to_s.clamp(0.0, review.ecg.read_value().head.duration_s());
    select(review, to_s);
    review.position_s.set(Some(to_s));
}
