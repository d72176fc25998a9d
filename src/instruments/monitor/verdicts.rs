//! The choice between two verdicts on one recording.

use latido_programmer::Review;
use leptos::prelude::*;

use super::{episode, visit::MonitorVisit};
use crate::{features::saving::ChooseVersion, ui::words};

/// The recording's own verdict, and then those on its further episodes.
fn describe(review: &Review) -> String {
    let line = |verdict, note: &str| words::line([episode::verdict(verdict), note]);
    let further = review.further.iter().map(|(number, opinion)| {
        format!("; episode {number} of the log: {}", line(opinion.verdict, &opinion.note))
    });
    line(review.verdict, &review.note) + &further.collect::<String>()
}

#[component]
pub fn DisputedVerdicts(monitor: MonitorVisit) -> impl IntoView {
    let monitor = StoredValue::new(monitor);
    let choice = move |(id, others): (String, Vec<Review>)| {
        let recordings = RwSignal::from(&monitor.read_value().recordings);
        let index = recordings.read_untracked().iter().find(|it| it.id() == id)?.index;
        let of_it = id.clone();
        let shown = Signal::derive(move || {
            let recordings = recordings.read();
            recordings
                .iter()
                .find(|it| it.id() == of_it)
                .map(|it| it.review.clone())
                .unwrap_or_default()
        });
        Some(view! {
            <ChooseVersion
                about=format!("Recording No. {index} was judged differently on another computer.")
                shown
                others=Signal::stored(others)
                describe
                on_choice=Callback::new(move |chosen| monitor.read_value().settle_review(id.clone(), chosen))
            />
        })
    };
    move || monitor.read_value().other_verdicts.get().into_iter().filter_map(choice).collect_view()
}
