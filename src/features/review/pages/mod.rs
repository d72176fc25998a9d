//! The pages of a study, and the ways to one.

pub(super) mod by_name;
mod chooser;
mod diary;
mod ecg;
mod edits;
mod findings;
mod open;
mod rate_trend;
mod report;
mod save;
mod shapes;
mod statistics;
mod summary;

use leptos::prelude::*;

pub use self::{
    chooser::Chooser, ecg::EcgPage, open::OpenPage, report::ReportPage, save::SavePage,
    shapes::ShapesPage, statistics::StatisticsPage, summary::SummaryPage,
};
use super::{model::StudyReview, study::Analysed, use_opener};
use crate::{
    features::saving::SaveStatus,
    ui::{Notice, Tone},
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
