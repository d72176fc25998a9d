//! What a recorder noted beside the ECG: the patient's event marks, and loose electrodes.

use latido_charts::{Colour, Flag, Thumbnail};
use latido_worker::LeadOff;
use leptos::prelude::*;

use crate::{
    features::{
        report::Section,
        review::model::{StudyReview, Tour},
    },
    ui::words,
};

/// People press the button some time after they feel something.
const BEFORE_MARK_S: f64 = 8.0;
const AFTER_MARK_S: f64 = 2.0;
const MARKS_SHOWN: usize = 12;
const SPANS_SHOWN: usize = 5;

#[component]
pub fn Diary(review: StudyReview) -> impl IntoView {
    let diary = review.ecg.read_value().head.diary.clone();
    (marks(review, &diary.marks_s), lead_off(review, diary.lead_off))
}

/// The same in words, if anything was noted.
pub fn for_report(review: StudyReview) -> Option<impl IntoView> {
    let diary = &review.ecg.read_value().head.diary;
    let times: Vec<_> = diary.marks_s.iter().map(|&t_s| review.clock.date_and_time(t_s)).collect();
    let marks = (!times.is_empty())
        .then(|| format!("{}: {}.", words::count(times.len(), "event mark"), times.join("; ")));
    let off_s = diary.lead_off.iter().map(length_s).sum();
    let lead_off = (off_s > 0.0).then(|| {
        let count = how_often(diary.lead_off.len());
        format!("A channel lost contact {count}, for {} in all.", words::duration(off_s))
    });
    (marks.is_some() || lead_off.is_some())
        .then(|| view! { <Section title="Noted by the recorder"><p>{marks}</p> <p>{lead_off}</p></Section> })
}

fn how_often(count: usize) -> String {
    if count == 1 { "once".into() } else { format!("{count} times") }
}

fn length_s(off: &LeadOff) -> f64 {
    off.span_s.end - off.span_s.start
}

fn marks(review: StudyReview, marks_s: &[f64]) -> Option<impl IntoView + use<>> {
    let (first_s, count) = (*marks_s.first()?, marks_s.len());
    let card = |&t_s: &f64| {
        let data = review.leads.get_value().with_flags([Flag::new(t_s, "", Colour::ACCENT)]);
        view! {
            <button class="episode-card" on:click=move |_| review.visit(Tour::Marks, t_s)>
                <span class="episode-line">
                    <strong>"Event mark"</strong>
                    <span>{review.clock.date_and_time(t_s)}</span>
                </span>
                <Thumbnail data span_s=(t_s - BEFORE_MARK_S).max(0.0)..t_s + AFTER_MARK_S />
            </button>
        }
    };
    Some(view! {
        <section class="stack">
            <h2>"The patient's event marks"</h2>
            <div class="episode-grid">{marks_s.iter().take(MARKS_SHOWN).map(card).collect_view()}</div>
            <button class="quiet" hidden={count <= MARKS_SHOWN} on:click=move |_| review.visit(Tour::Marks, first_s)>
                {format!("Step through all {count}")}
            </button>
        </section>
    })
}

fn lead_off(review: StudyReview, mut spans: Vec<LeadOff>) -> Option<impl IntoView> {
    spans.sort_by(|a, b| length_s(b).total_cmp(&length_s(a)));
    let row = |off: &LeadOff| {
        let start_s = off.span_s.start;
        view! {
            <li>
                <button on:click=move |_| review.show(start_s)>
                    <span>{off.label.clone()}</span>
                    <span>{words::duration(length_s(off))}</span>
                    <span class="soft">{review.clock.date_and_time(start_s)}</span>
                </button>
            </li>
        }
    };
    let longest = if spans.len() > SPANS_SHOWN { " The longest are listed." } else { "" };
    let count = how_often(spans.len());
    (!spans.is_empty()).then(|| view! {
        <section class="stack">
            <h2>"Electrodes off"</h2>
            <ul class="episode-rows">{spans.iter().take(SPANS_SHOWN).map(row).collect_view()}</ul>
            <small>{format!("A channel lost contact {count}, and was not analysed meanwhile.{longest}")}</small>
        </section>
    })
}
