//! The choice between two readers' edits of one study.

use latido_clinic::StudyReading;
use leptos::prelude::*;

use crate::{
    features::{
        review::{model::StudyReview, use_opener, wording},
        saving::ChooseVersion,
    },
    ui::{use_errors, words},
};

#[component]
pub fn OtherEdits(review: StudyReview) -> impl IntoView {
    let (errors, opener) = (use_errors(), use_opener());
    let others = review.study.read_value().other_readings.clone();
    let first = others.first()?.clone();
    let others = Signal::stored(others);
    let choose = move |chosen: StudyReading| {
        let Some(saved) = review.filed.get_untracked() else { return };
        errors.attempt(async move {
            saved.clinic().settle(&saved.reading_key(), &chosen).await?;
            // The chosen edits may be of another analysis.
            opener.open_saved(saved);
            Ok(())
        });
    };
    Some(view! {
        <ChooseVersion
            about="This study was also edited on another computer."
            shown=Signal::derive(move || review.reading().unwrap_or_else(|| first.clone()))
            others
            describe=|reading| words::line([words::count(reading.edits.done().len(), "edit"), wording::result(&reading.headline)])
            on_choice=Callback::new(choose)
        />
    })
}
