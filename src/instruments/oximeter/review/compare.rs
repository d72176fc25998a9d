//! Two spans of one patient laid over each other, and vascular tone as the change between them.

use std::sync::Arc;

use latido_charts::{Colour, GraphChart, Trend, TrendChart};
use latido_clinic::LiveRecording;
use latido_oximetry::{Direction, Profile, Tone as Vascular};
use leptos::prelude::*;

use super::{
    Review,
    indices::{self, INDICES, Index},
    shape::{TOO_FEW_BEATS, TREND_STEP_S},
    span::{Form, Span, SpanChooser},
    study::{Study, title_of},
};
use crate::{
    features::live,
    ui::{Field, Message, Task, Tone, use_errors},
};

const NAMES: [&str; 2] = ["Baseline", "Compared"];
const COLOURS: [Colour; 2] = [Colour::ACCENT, Colour::token("--kind-vt")];

/// Only light gives amplitudes that can be compared.
fn both_are_light(spans: [Span; 2]) -> bool {
    spans.iter().all(|span| span.study.read().source.is_light())
}

fn verdict(tone: Vascular) -> String {
    let direction = match tone.direction() {
        Some(Direction::Constricted) => "Towards constriction",
        Some(Direction::Dilated) => "Towards dilation",
        Some(Direction::Unchanged) => "Little change",
        Some(Direction::Mixed) => "The signs disagree",
        None => return "Not known: the two spans share neither an amplitude nor a notch.".into(),
    };
    let amplitude =
        tone.amplitude_percent.map(|change| format!("amplitude {:+} %", change.round() as i32));
    let notch = tone.notch_points.map(|change| format!("notch {:+} points", change.round() as i32));
    format!("{direction}: {}.", amplitude.into_iter().chain(notch).collect::<Vec<_>>().join(", "))
}

pub fn page(review: Review) -> impl IntoView {
    let (study, spans) = (review.study(), review.compared);
    let forms: [Memo<Form>; 2] = spans.map(|span| Memo::new(move |_| span.form()));
    let is_levelled = RwSignal::new(false);
    let overlay = move || {
        let beats = forms.map(|form| form.get().average);
        if beats.iter().any(Option::is_none) {
            return view! { <p class="empty">{TOO_FEW_BEATS}</p> }.into_any();
        }
        let is_levelled = is_levelled.get() || !both_are_light(spans);
        let unit = if is_levelled { "% of each beat's peak" } else { review.study().wave_unit() };
        let mut graph = indices::beat_axes(unit, beats.iter().flatten());
        for ((beat, name), colour) in beats.iter().flatten().zip(NAMES).zip(COLOURS) {
            let scale = if is_levelled { 100.0 / beat.shape.amplitude } else { 1.0 };
            graph = indices::with_beat(graph, name, colour, beat, scale);
        }
        view! { <GraphChart graph label="The two averaged beats, laid over each other" /> }
            .into_any()
    };
    let row = move |index: Index| {
        let cell = |n: usize| view! { <td>{move || index.text(&forms[n].read().profile, &spans[n].study.read())}</td> };
        view! { <tr><th scope="row">{index.name}</th> {[0, 1].map(cell)}</tr> }
    };
    let tone_of = move |now: &Profile| {
        Vascular::between(&forms[0].read().profile, now, both_are_light(spans))
    };
    let step_s = study.step_s(TREND_STEP_S);
    let profiles = Profile::trend(&study.analysis.beats, step_s);
    let trend = Signal::derive(move || {
        let tones: Vec<_> = profiles.iter().map(tone_of).collect();
        Trend::every(step_s, review.study().signals.head.start(), "from the baseline")
            .line(
                "Amplitude, %",
                COLOURS[0],
                tones.iter().map(|tone| tone.amplitude_percent.map(f64::from)),
            )
            .line(
                "Notch height, points",
                COLOURS[1],
                tones.iter().map(|tone| tone.notch_points.map(f64::from)),
            )
            .with_range(-20.0..20.0)
    });
    let others =
        study.recording.clone().map(|recording| view! { <OtherRecordings review recording /> });
    view! {
        <div class="page">
            <h1>"Compare"</h1>
            <div class="oximetry-plots">
                <fieldset class="card stack"><legend>{NAMES[0]}</legend> {others} <SpanChooser span=spans[0] /></fieldset>
                <fieldset class="card stack"><legend>{NAMES[1]}</legend> <SpanChooser span=spans[1] /></fieldset>
            </div>
            <section class="card oximetry-beat" aria-label="The two spans">
                <div>
                    {overlay}
                    <Show when=move || both_are_light(spans)>
                        <label class="tick"><input type="checkbox" bind:checked=is_levelled />"Draw both at the same height"</label>
                    </Show>
                </div>
                <table>
                    <thead><tr><th scope="col">"Index"</th> {NAMES.map(|name| view! { <th scope="col">{name}</th> })}</tr></thead>
                    <tbody>{INDICES.map(row)}</tbody>
                </table>
            </section>
            <section class="card stack">
                <div class="heading"><h2>"Vascular tone"</h2> <span class="badge">"Research measure"</span></div>
                <p role="status"><strong>{move || verdict(tone_of(&forms[1].read().profile))}</strong></p>
                <TrendChart trend label="Change from the baseline over this recording" />
                <small>
                    "A smaller pulse with a higher notch suggests constriction. This is not validated: a cold hand, a raised arm "
                    "or a moved probe changes the pulse too. A processed pleth is rescaled by its monitor, so only its notch counts."
                </small>
            </section>
        </div>
    }
}

/// Takes the baseline from another recording, which can only be one of the same patient.
#[component]
fn OtherRecordings(review: Review, recording: LiveRecording) -> impl IntoView {
    let (recordings, task, baseline) =
        (RwSignal::new(Vec::<LiveRecording>::new()), Task::default(), review.compared[0].study);
    use_errors().attempt(async move {
        let mut found = live::siblings(&recording).await?;
        found.retain(|other| other.head.format.rate_hz > 1.0);
        recordings.try_set(found);
        Ok(())
    });
    let choose = move |event| {
        let recording = event_target_value(&event)
            .parse()
            .ok()
            .and_then(|place: usize| recordings.read().get(place).cloned());
        let this = review.study();
        task.run(async move {
            baseline.try_set(match recording {
                Some(recording) => Arc::new(Study::of_recording(recording).await?),
                None => this,
            });
            Ok(())
        });
    };
    let option = move |(place, recording): (usize, LiveRecording)| {
        let title = title_of(&recording);
        let is_chosen = move || {
            !task.is_running.get()
                && baseline
                    .read()
                    .recording
                    .as_ref()
                    .is_some_and(|chosen| chosen.id == recording.id)
        };
        view! { <option value=place prop:selected=is_chosen>{title}</option> }
    };
    view! {
        <Field label="Recording">
            <select aria-label="Recording" disabled=task.is_running on:change=choose>
                <option value="">"This one"</option>
                {move || recordings.get().into_iter().enumerate().map(option).collect_view()}
            </select>
        </Field>
        <Message tone=Tone::Danger message=task.failure />
    }
}
