//! A chart of equal columns, any of which can be read out by pointer or key.

use leptos::{html, prelude::*};
use web_sys::{KeyboardEvent, MouseEvent};

use super::plot::margins_style;
use crate::canvas::pointer_position;

#[component]
pub fn Columns(
    label: Signal<String>,
    count: Signal<usize>,
    /// What a column holds, in words.
    describe: Callback<usize, String>,
    /// The legend and unit.
    #[prop(into)]
    head: ViewFn,
    /// The title of the bottom axis.
    #[prop(into, optional)]
    foot: ViewFn,
    on_pick: Option<Callback<usize>>,
    marker: Signal<Option<usize>>,
    /// The canvas.
    children: Children,
) -> impl IntoView {
    let track = NodeRef::<html::Div>::new();
    let pointed = RwSignal::new(None);
    let last = move || count.get().saturating_sub(1);
    let shown = move || pointed.get().or(marker.get()).filter(|&index| index < count.get());
    let point = move |event: &MouseEvent| {
        let track = track.get()?;
        let fraction = pointer_position(event, &track).x / f64::from(track.client_width().max(1));
        Some(((fraction * count.get() as f64) as usize).min(last()))
    };
    let pick = move || on_pick.zip(shown()).map(|(on_pick, index)| on_pick.run(index));
    let key = move |event: KeyboardEvent| {
        let (now, page) = (shown().unwrap_or(last()), count.get().div_ceil(10));
        let next = match event.key().as_str() {
            "ArrowLeft" | "ArrowDown" => now.saturating_sub(1),
            "ArrowRight" | "ArrowUp" => now + 1,
            "PageDown" => now.saturating_sub(page),
            "PageUp" => now + page,
            "Home" => 0,
            "End" => last(),
            "Enter" | " " => pick().map_or(now, |()| now),
            _ => return,
        };
        pointed.set(Some(next.min(last())));
        event.prevent_default();
        event.stop_propagation();
    };
    let cursor = move |class, index: Option<usize>| {
        let percent =
            |columns: usize| format!("{:.3}%", 100.0 * columns as f64 / count.get() as f64);
        index.filter(|&index| index < count.get()).map(|index| {
            view! { <div class=class style:left=percent(index) style:width=percent(1)></div> }
        })
    };
    view! {
        <div class="plot-head">{head.run()}</div>
        <div
            class="plot-body"
            class:pickable=on_pick.is_some()
            style=margins_style()
            role="slider"
            tabindex="0"
            aria-label=label
            aria-valuemin="0"
            aria-valuemax=last
            aria-valuenow=move || shown().unwrap_or(last())
            aria-valuetext=move || describe.run(shown().unwrap_or(last()))
            on:pointermove=move |event| pointed.set(point(&event))
            on:pointerleave=move |_| pointed.set(None)
            on:blur=move |_| pointed.set(None)
            on:click=move |event| {
                pointed.set(point(&event));
                pick();
            }
            on:keydown=key
        >
            {children()}
            <div class="plot-track" node_ref=track>
                {move || cursor("plot-cursor", pointed.get())}
                {move || cursor("plot-marker", marker.get())}
            </div>
        </div>
        {foot.run()}
        <p class="plot-readout">{move || shown().map(|index| describe.run(index))}</p>
    }
}
