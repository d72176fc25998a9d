//! A picture of the whole recording that shows where the view is, and moves it when pressed.

use leptos::{html, prelude::*};
use web_sys::PointerEvent;

use super::state::Strip;
use crate::canvas::pointer_position;

#[component]
pub fn Navigator(
    strip: Strip,
    label: &'static str,
    class: &'static str,
    children: Children,
) -> impl IntoView {
    let track = NodeRef::<html::Div>::new();
    let duration_s = move || strip.data.read().duration_s();
    let follow = move |event: &PointerEvent| {
        let track = track.get().filter(|track| track.has_pointer_capture(event.pointer_id()))?;
        let fraction = pointer_position(event, &track).x / f64::from(track.client_width().max(1));
        strip.go_to(fraction * duration_s());
        Some(())
    };
    let press = move |event: PointerEvent| {
        track
            .get()
            .filter(|_| event.button() == 0)?
            .set_pointer_capture(event.pointer_id())
            .ok()?;
        follow(&event)
    };
    let span_s = move || strip.sheet().map_or(0.0..0.0, |sheet| sheet.span_s());
    let percent =
        move |t_s: f64| format!("{:.3}%", 100.0 * t_s / duration_s().max(f64::MIN_POSITIVE));
    view! {
        <div
            class=format!("strip-navigator {class}")
            role="slider"
            tabindex="0"
            aria-label=label
            aria-valuemin="0"
            aria-valuemax=move || duration_s().ceil()
            aria-valuenow=move || span_s().start.round()
            aria-valuetext=move || strip.span_text()
            on:pointerdown=move |event| _ = press(event)
            on:pointermove=move |event| _ = follow(&event)
        >
            {children()}
            <div class="strip-track" node_ref=track>
                <div
                    class="strip-window"
                    style:left=move || percent(span_s().start)
                    style:width=move || percent(span_s().end - span_s().start)
                ></div>
            </div>
        </div>
    }
}
