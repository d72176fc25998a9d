//! The strip's buttons, with the scale written between them.

use leptos::prelude::*;

use super::{png, state::Strip};
use crate::paper::Scale;

const EARLIER: &str = "M12.5 4.5 7 10l5.5 5.5";
const LATER: &str = "M7.5 4.5 13 10l-5.5 5.5";
const MINUS: &str = "M5 10h10";
const PLUS: &str = "M5 10h10M10 5v10";
const CALIPERS: &str = "M3 4v12M17 4v12M6 10h8M8 7.5 5.5 10 8 12.5M12 7.5l2.5 2.5-2.5 2.5";
const SAVE: &str = "M10 3v9.5M6 9l4 4 4-4M4 16.5h12";

/// Provide this as a context to learn of each picture that a strip saves.
#[derive(Clone, Copy)]
pub struct OnPictureSaved(pub Callback<()>);

#[component]
pub fn Toolbar(strip: Strip, file_name: Signal<String>, caption: Signal<String>) -> impl IntoView {
    let page = move |label, path, direction: f64| {
        let turn = move || strip.pan(|layout| direction * layout.span_s());
        step_button(label, path, move || strip.can_pan(direction), turn)
    };
    let rescale = move |label, path, to: fn(Strip) -> Option<Scale>| {
        step_button(label, path, move || to(strip).is_some(), move || strip.set_scale(to(strip)))
    };
    let (failed, set_failed) = signal(false);
    let on_saved = use_context::<OnPictureSaved>();
    let save = move |_| {
        let saved = png::save(strip, &file_name.get(), &caption.get());
        set_failed.set(saved.is_none());
        saved.and(on_saved).inspect(|OnPictureSaved(callback)| callback.run(()));
    };
    view! {
        <div class="strip-toolbar">
            <div class="strip-stepper" role="group" aria-label="Paper speed">
                {rescale("Zoom out", MINUS, Strip::zoomed_out)}
                <output>{move || strip.scale.get().speed_text()}</output>
                {rescale("Zoom in", PLUS, |strip| strip.scale.get().faster())}
            </div>
            <div class="strip-stepper" role="group" aria-label="Gain">
                {rescale("Less gain", MINUS, |strip| strip.scale.get().shorter())}
                <output>{move || strip.scale.get().gain_text()}</output>
                {rescale("More gain", PLUS, |strip| strip.scale.get().taller())}
            </div>
            <div class="strip-stepper strip-pages">
                {page("Earlier", EARLIER, -1.0)} {page("Later", LATER, 1.0)}
            </div>
            <button
                type="button"
                class="strip-tool"
                title="Measure time and voltage (C, or drag with Shift)"
                aria-pressed=move || strip.measuring.get().to_string()
                on:click=move |_| strip.set_measuring(!strip.measuring.get())
            >
                {icon(CALIPERS)}
                "Calipers"
            </button>
            <button type="button" class="strip-tool" aria-label="Save as PNG" title="Save as PNG" on:click=save>
                {icon(SAVE)}
                "PNG"
            </button>
        </div>
        <Show when=move || failed.get()>
            <p class="strip-error" role="alert">
                "The browser could not make the picture. Make the window smaller and try again."
            </p>
        </Show>
    }
}

/// At the end of its range it is only marked as disabled, so that it keeps the focus.
fn step_button(
    label: &'static str,
    path: &'static str,
    enabled: impl Fn() -> bool + Send + 'static,
    step: impl Fn() + 'static,
) -> impl IntoView {
    view! {
        <button
            type="button"
            aria-label=label
            title=label
            aria-disabled=move || (!enabled()).to_string()
            on:click=move |_| step()
        >
            {icon(path)}
        </button>
    }
}

fn icon(path: &'static str) -> impl IntoView {
    view! {
        <svg viewBox="0 0 20 20" aria-hidden="true">
            <path d=path />
        </svg>
    }
}
