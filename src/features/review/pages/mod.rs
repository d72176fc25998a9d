//! The pages of a study, and the ways to one.

pub(super) mod by_name;
mod chooser;
mod columns;
mod diary;
mod ecg;
mod edits;
mod findings;
mod intervals;
mod maker;
mod open;
mod rate_trend;
mod report;
mod save;
mod shapes;
mod statistics;
mod summary;

use latido_analysis::Class;
use leptos::prelude::*;
use web_sys::KeyboardEvent;

pub use self::{
    chooser::Chooser, ecg::EcgPage, intervals::IntervalsPage, open::OpenPage, report::ReportPage,
    save::SavePage, shapes::ShapesPage, statistics::StatisticsPage, summary::SummaryPage,
};
use super::{model::StudyReview, study::Analysed, use_opener};
use crate::{
    features::saving::SaveStatus,
    ui::{Notice, Tone, use_keys},
};

/// The analysis's progress, or why there is none. Nothing once it is done.
#[component]
pub fn AnalysisState(review: StudyReview) -> impl IntoView {
    let opener = use_opener();
    let share = Memo::new(move |_| match *review.analysed.read() {
        Analysed::Running(share) => Some(share),
        _ => None,
    });
    let stopped = move || {
        let Analysed::Stopped(why) = review.analysed.get() else { return None };
        let again = move |_| {
            review.study.get_value().source.into_iter().for_each(|source| opener.open(source))
        };
        Some(view! {
            <Notice tone=Tone::Caution>
                <p>{format!("There is no analysis: {}. The ECG can still be read.", why.trim_end_matches('.'))}</p>
                <button on:click=again>"Analyse again"</button>
            </Notice>
        })
    };
    view! {
        <Show when=move || share.get().is_some()>
            <div class="working">
                <label>"Finding and sorting the beats" <progress value=share></progress></label>
                <button on:click=move |_| review.study.get_value().cancel_analysis()>"Cancel"</button>
            </div>
        </Show>
        {stopped}
    }
}

/// Takes back the last edit, or makes it again.
#[component]
fn UndoRedo(review: StudyReview) -> impl IntoView {
    view! {
        <button disabled=move || review.edits.read().done().is_empty() on:click=move |_| review.change_edits(|edits| _ = edits.undo())>
            "Undo"
        </button>
        <button disabled=move || !review.edits.read().can_redo() on:click=move |_| review.change_edits(|edits| _ = edits.redo())>
            "Redo"
        </button>
        {move || review.filed.read().is_some().then(|| view! { <SaveStatus /> })}
    }
}

/// The class whose letter was pressed.
fn class_of_key(event: &KeyboardEvent) -> Option<Class> {
    let key = event.key().to_uppercase();
    Class::ALL
        .into_iter()
        .find(|class| class.letter() == key && !event.ctrl_key() && !event.meta_key())
}

/// Ctrl+Z undoes, and with Shift redoes, while the present component shows.
pub fn use_undo_keys(review: StudyReview) {
    use_keys(move |event| {
        let is_undo =
            (event.ctrl_key() || event.meta_key()) && event.key().eq_ignore_ascii_case("z");
        if is_undo {
            review.change_edits(|edits| {
                _ = if event.shift_key() { edits.redo() } else { edits.undo() }
            });
        }
        is_undo
    });
}

/// Shows from the first edit of a demo on.
#[component]
fn DemoNotice(review: StudyReview) -> impl IntoView {
    let is_demo = review.study.read_value().is_demo();
    view! {
        <Show when=move || is_demo && !review.edits.read().done().is_empty()>
            <Notice tone=Tone::Info><p>"The demo keeps nothing: your edits last until you close it."</p></Notice>
        </Show>
    }
}
