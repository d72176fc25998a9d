//! A stretch of a recording that the user chooses.

use std::{ops::Range, sync::Arc};

use latido_oximetry::{AverageBeat, Profile};
use leptos::prelude::*;

use super::study::Study;
use crate::ui::{Choice, Field, words};

const LENGTHS_S: [f64; 9] = [10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 14_400.0];
const WHOLE: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub struct Span {
    pub study: RwSignal<Arc<Study>>,
    pub start_s: RwSignal<f64>,
    pub length_s: RwSignal<f64>,
}

/// The beats of a span, summed up.
#[derive(Clone, PartialEq)]
pub struct Form {
    pub profile: Profile,
    pub average: Option<AverageBeat>,
}

impl Span {
    pub fn whole(study: &Arc<Study>) -> Self {
        Self::new(study, 0.0, WHOLE)
    }

    /// The first minute and the last, or less of a short recording.
    pub fn ends(study: &Arc<Study>) -> [Self; 2] {
        let fits = |length_s: &f64| *length_s <= (study.duration_s() / 2.0).min(60.0);
        let length_s = LENGTHS_S.into_iter().rfind(fits).unwrap_or(LENGTHS_S[0]);
        [0.0, study.duration_s()].map(|start_s| Self::new(study, start_s, length_s))
    }

    fn new(study: &Arc<Study>, start_s: f64, length_s: f64) -> Self {
        let [start_s, length_s] = [start_s, length_s].map(RwSignal::new);
        Self { study: RwSignal::new(study.clone()), start_s, length_s }
    }

    /// Always within the recording.
    pub fn range_s(self) -> Range<f64> {
        let start_s = self.start_s.get().min(self.last_start_s());
        start_s..(start_s + self.length_s.get()).min(self.study.read().duration_s())
    }

    pub fn text(self) -> String {
        let (clock, range_s) = (self.study.read().clock(), self.range_s());
        format!("{} to {}", clock.date_and_time(range_s.start), clock.time(range_s.end))
    }

    pub fn form(self) -> Form {
        let study = self.study.get();
        let beats = study.analysis.beats_in(&self.range_s());
        Form { profile: Profile::of(beats), average: AverageBeat::of(&study.source, beats) }
    }

    fn last_start_s(self) -> f64 {
        (self.study.read().duration_s() - self.length_s.get()).max(0.0).floor()
    }
}

#[component]
pub fn SpanChooser(span: Span) -> impl IntoView {
    let lengths = move || {
        let duration_s = span.study.read().duration_s();
        let parts = LENGTHS_S.into_iter().filter(|&length_s| length_s < duration_s);
        let parts = parts.map(|length_s| (length_s, words::duration(length_s)));
        let options = parts.chain([(WHOLE, "All of it".into())]).collect();
        let value = Signal::derive(move || {
            Some(span.length_s.get()).filter(|&s| s < duration_s).unwrap_or(WHOLE)
        });
        view! { <Choice label="Length" options value on_change=move |length_s| span.length_s.set(length_s) /> }
    };
    let slide = move |event| span.start_s.set(event_target_value(&event).parse().unwrap_or(0.0));
    view! {
        <div class="span-chooser">
            {lengths}
            <Field label="Start" hint=Signal::derive(move || span.text())>
                <input
                    type="range"
                    max=move || span.last_start_s()
                    prop:value=move || span.range_s().start
                    disabled=move || span.last_start_s() == 0.0
                    aria-valuetext=move || span.text()
                    on:input=slide
                />
            </Field>
        </div>
    }
}
