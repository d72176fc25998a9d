//! The wave with each beat's landmarks, to read or to play back.

use std::time::Duration;

use latido_charts::{Colour, Graph, GraphChart};
use latido_oximetry::{Problem, Reading};
use leptos::prelude::*;

use super::{Review, study::Study};
use crate::{
    instruments::oximeter::readouts::{INFRARED, RED, Readouts},
    platform::animate,
    ui::{Choice, Field, words},
};

const WINDOWS_S: [f64; 4] = [3.0, 10.0, 30.0, 60.0];
/// In a longer window the landmarks would hide the wave.
const MARKED_S: f64 = 10.0;
const FRAME: Duration = Duration::from_millis(40);
/// Room for the filter to settle.
const MARGIN_S: f64 = 0.2;

/// The wave of channel `index`, above its lowest point in the window.
pub fn graph(study: &Study, index: usize, start_s: f64, length_s: f64, is_marked: bool) -> Graph {
    let from_s = (start_s - MARGIN_S).max(0.0);
    let (mut waves, rate_hz) = study.source.waves(from_s..start_s + length_s + MARGIN_S);
    let is_main = index + 1 == waves.len();
    let wave = waves.swap_remove(index);
    let lowest = wave.iter().copied().fold(f32::INFINITY, f32::min);
    let point = |at: usize| {
        (from_s + at as f64 / rate_hz, wave.get(at).map_or(f64::NAN, |v| (v - lowest).into()))
    };
    let label = study.source.channels()[index].label.trim_end_matches(',');
    let mut graph = Graph::over_time(study.wave_unit(), study.clock(), start_s..start_s + length_s)
        .line(label, if is_main { INFRARED } else { RED }, (0..wave.len()).map(point));
    let beats = study.analysis.beats_in(&(start_s - 2.0..start_s + length_s + 1.0));
    for beat in beats.iter().filter(|_| is_main && is_marked && length_s <= MARKED_S) {
        let times_s = match beat.foot() {
            Some((foot_s, shape)) => {
                shape.landmarks_ms().map(|(_, ms)| foot_s + f64::from(ms) / 1000.0).collect()
            }
            None => vec![beat.t_s],
        };
        for t_s in times_s.into_iter().filter(|&t_s| t_s >= start_s) {
            graph = graph.mark(point(((t_s - from_s) * rate_hz).round() as usize), Colour::INK, "");
        }
    }
    graph
}

pub fn page(review: Review) -> impl IntoView {
    let (study, position_s) = (review.study(), review.position_s);
    let (duration_s, clock) = (study.duration_s(), study.clock());
    let (window_s, is_playing) = (RwSignal::new(MARKED_S), RwSignal::new(false));
    let last_s = move || (duration_s - window_s.get()).max(0.0);
    let start_s = Memo::new(move |_| position_s.get().min(last_s()));
    animate(
        || FRAME,
        move |elapsed_ms| {
            if is_playing.get_untracked() {
                position_s.set(start_s.get_untracked() + (elapsed_ms / 1000.0).min(1.0));
                is_playing.set(position_s.get_untracked() < untrack(last_s));
            }
        },
    );
    let toggle = move |_| {
        if start_s.get() >= last_s() {
            position_s.set(0.0);
        }
        is_playing.set(!is_playing.get());
    };
    let reading = Memo::new(move |_| {
        let study = review.study();
        let so_far = study.analysis.readings_in(&(0.0..start_s.get() + window_s.get()));
        so_far.last().copied().unwrap_or(Reading::none(0.0, Problem::Searching))
    });
    let chart = |index: usize| {
        let graph = Signal::derive(move || {
            graph(&review.study(), index, start_s.get(), window_s.get(), true)
        });
        view! { <GraphChart graph label=format!("The wave of {}", study.source.channels()[index].label) /> }
    };
    let charts = (0..study.source.channels().len()).map(chart).collect_view();
    let options = WINDOWS_S.map(|length_s| (length_s, words::duration(length_s))).into();
    let time = Memo::new(move |_| clock.date_and_time(start_s.get()));
    let slide = move |event| position_s.set(event_target_value(&event).parse().unwrap_or(0.0));
    view! {
        <div class="page">
            <h1>"Wave"</h1>
            <section class="card stack oximetry-wave" aria-label="Playback">
                <Readouts reading />
                {charts}
                <small>"Filtered at 15 Hz. Dots mark each beat's foot, systolic peak, notch and diastolic peak; an odd beat has only its peak."</small>
                <div class="span-chooser with-button">
                    <button class="primary" on:click=toggle>{move || if is_playing.get() { "Pause" } else { "Play" }}</button>
                    <Choice label="Window" options value=window_s.into() on_change=move |length_s| window_s.set(length_s) />
                    <Field label="Position" hint=time>
                        <input type="range" max=move || last_s().ceil() prop:value=start_s aria-valuetext=time on:input=slide />
                    </Field>
                </div>
            </section>
        </div>
    }
}
