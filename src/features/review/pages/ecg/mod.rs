//! The ECG itself: as a strip, as twelve leads, or in full disclosure.

mod beat_editor;
mod filters;
mod stepper;

use latido_analysis::Class;
use latido_charts::{EcgData, EcgStrip, Scale, Span};
use latido_programmer::file_stem;
use leptos::prelude::*;

use self::{beat_editor::BeatEditor, filters::Filters, stepper::Stepper};
use super::{
    AnalysisState,
    rate_trend::{RateTrend, has_trend},
    report::AddToReport,
};
use crate::{
    features::{
        patient::naming,
        review::{
            model::{Layout, StudyReview},
            wording::class_colour,
        },
        templates::TemplatePicker,
    },
    ui::words,
};

/// About a minute a row on a desktop.
const FULL_DISCLOSURE: Scale = Scale { mm_per_s: 5.0, mm_per_mv: 5.0 };
/// How far the mark under an ectopic beat reaches to each side.
const BEAT_MARK_S: f64 = 0.2;

#[component]
pub fn EcgPage(review: StudyReview) -> impl IntoView {
    super::use_undo_keys(review);
    // A strip with no position would open at the file's first note.
    review.position_s.update(|position_s| _ = position_s.get_or_insert(0.0));
    let twelve = EcgData::twelve_lead(&review.ecg.read_value().channels);
    let layouts = [
        Some((Layout::Strip, "Strip")),
        twelve.is_some().then_some((Layout::TwelveLead, "12 leads")),
        Some((Layout::FullDisclosure, "Full disclosure")),
    ];
    let choice = |(layout, label)| {
        let is_chosen = move || (review.layout.get() == layout).to_string();
        view! { <button aria-pressed=is_chosen on:click=move |_| review.layout.set(layout)>{label}</button> }
    };
    let layout = Memo::new(move |_| review.layout.get());
    let paper = move || match (layout.get(), twelve.clone()) {
        (Layout::FullDisclosure, _) => view! { <FullDisclosure review /> }.into_any(),
        (Layout::TwelveLead, Some(leads)) => view! { <Leads review leads /> }.into_any(),
        _ => view! { <Leads review leads=review.leads.get_value() /> }.into_any(),
    };
    view! {
        <div class="page ecg-page" >
            <h1 class="unseen">"ECG"</h1>
            <AnalysisState review />
            <div class="ecg-controls">
                <div class="segments" role="group" aria-label="Layout">{layouts.into_iter().flatten().map(choice).collect_view()}</div>
                <Stepper review />
                <Filters review />
                <AddToReport review />
            </div>
            <Show when=move || has_trend(review) && review.summary.read().is_some()>
                <section class="card compact">
                    <RateTrend review on_pick=move |t_s| review.position_s.set(Some(t_s)) />
                </section>
            </Show>
            {paper}
        </div>
    }
}

#[component]
fn Leads(review: StudyReview, leads: EcgData) -> impl IntoView {
    let marked =
        Memo::new(move |_| leads.clone().with_beats(review.markers()).with_spans(review.spans()));
    view! {
        <EcgStrip
            data=Signal::derive(move || review.dressed(marked.get()))
            label="The recording"
            caption=caption(review)
            file_name=file_name(review)
            position=review.position_s
            interval_plot=!has_trend(review)
            selected_s=review.selected_s
            on_pick=move |t_s| beat_editor::select(review, t_s)
        />
        <Show when=move || review.analysis.read().is_some()>
            <BeatEditor review />
        </Show>
        <TemplatePicker channels=review.ecg.read_value().channels.clone() selected_s=review.selected_s />
    }
}

/// One lead, small, in many rows.
#[component]
fn FullDisclosure(review: StudyReview) -> impl IntoView {
    // It shows no selection, so nothing may act on one.
    review.selected_s.set(None);
    let chosen = RwSignal::new("0".to_owned());
    let lead = Memo::new(move |_| {
        let index: usize = chosen.read().parse().unwrap_or(0);
        EcgData::new(review.ecg.read_value().channels.get(index).cloned())
    });
    let data = Signal::derive(move || {
        let beats = review.beats.read();
        let ectopic = beats.iter().filter(|beat| matches!(beat.class, Class::S | Class::V));
        let marks = ectopic.map(|beat| {
            Span::new(beat.t_s - BEAT_MARK_S..beat.t_s + BEAT_MARK_S, "", class_colour(beat.class))
        });
        review.dressed(lead.get().with_spans(review.spans().into_iter().chain(marks)))
    });
    let labels: Vec<_> =
        review.ecg.read_value().channels.iter().map(|channel| channel.label.clone()).collect();
    let option = |(index, label): (usize, String)| view! { <option value=index>{label}</option> };
    let key = |class: Class| view! { <span class="kind" style:color=class_colour(class).css()>{class.label()} " beat"</span> };
    view! {
        <div class="full-disclosure">
            <EcgStrip
                data
                label="Full disclosure"
                caption=caption(review)
                file_name=file_name(review)
                position=review.position_s
                scale=FULL_DISCLOSURE
                on_pick=move |t_s| review.show(t_s)
            />
        </div>
        <div class="beat-editor">
            <label class="inline">"Lead" <select bind:value=chosen>{labels.into_iter().enumerate().map(option).collect_view()}</select></label>
            <p class="soft">"Tap anywhere to see it at full size."</p>
            {[Class::V, Class::S].map(key)}
        </div>
    }
}

/// Whose ECG a saved picture is.
fn caption(review: StudyReview) -> Signal<String> {
    Signal::derive(move || {
        let name = review.ecg.read_value().head.name.clone();
        match review.study.read_value().patient().as_ref().map(naming::whose) {
            Some((patient, identifiers)) => words::line([patient, identifiers, name]),
            None if review.study.read_value().is_demo() => format!("Demo · {name}"),
            None => name,
        }
    })
}

fn file_name(review: StudyReview) -> Signal<String> {
    Signal::derive(move || {
        let time = review.clock.time(review.position_s.get().unwrap_or(0.0));
        file_stem([review.ecg.read_value().head.name.as_str(), &time])
    })
}
