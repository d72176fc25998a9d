//! The strips that a report could have, and those that it has.

use std::{ops::Range, sync::Arc};

use latido_charts::{EcgData, PrintStrip};
use leptos::prelude::*;

use super::OpenDraft;

/// A stretch of ECG that the clinician may put in the report.
#[derive(Clone)]
pub struct Strip {
    /// Stays the same from one opening to the next.
    pub id: String,
    pub label: String,
    /// Whether it is in, unless the clinician takes it out.
    pub is_proposed: bool,
    pub span_s: Range<f64>,
    /// Called only for a strip that is in.
    pub data: Arc<dyn Fn() -> EcgData + Send + Sync>,
}

impl Strip {
    fn is_in(&self, draft: &OpenDraft) -> bool {
        draft.choice(&self.id).unwrap_or(self.is_proposed)
    }
}

/// A tick box for each strip.
#[component]
pub fn StripChooser(strips: Signal<Vec<Strip>>, draft: StoredValue<OpenDraft>) -> impl IntoView {
    let tally = move || {
        let strips = strips.read();
        let chosen = strips.iter().filter(|strip| strip.is_in(&draft.read_value())).count();
        format!("Choose the strips: {chosen} of {} are in the report", strips.len())
    };
    let tick = move |strip: Strip| {
        let (id, label) = (strip.id.clone(), strip.label.clone());
        let choose =
            move |event| draft.read_value().choose(id.clone(), event_target_checked(&event));
        view! {
            <label class="tick">
                <input type="checkbox" prop:checked=move || strip.is_in(&draft.read_value()) on:change=choose />
                {label}
            </label>
        }
    };
    view! {
        <details class="strip-chooser" hidden=move || strips.read().is_empty()>
            <summary>{tally}</summary>
            <For each=move || strips.get() key=key children=tick />
        </details>
    }
}

#[component]
pub fn ChosenStrips(strips: Signal<Vec<Strip>>, draft: StoredValue<OpenDraft>) -> impl IntoView {
    let chosen = move || {
        let is_in = |strip: &Strip| strip.is_in(&draft.read_value());
        strips.get().into_iter().filter(is_in).collect::<Vec<_>>()
    };
    // Paper has a true scale, so on a phone it scrolls rather than shrinks.
    let paper = |Strip { label, span_s, data, .. }: Strip| {
        let name = label.clone();
        view! {
            <div class="scrolls" tabindex="0" role="group" aria-label=name>
                <PrintStrip data=data() span_s label />
            </div>
        }
    };
    view! { <For each=chosen key=key children=paper /> }
}

fn key(strip: &Strip) -> (String, String, bool) {
    (strip.id.clone(), strip.label.clone(), strip.is_proposed)
}
