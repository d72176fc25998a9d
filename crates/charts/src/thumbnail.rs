//! A glimpse of a recording, for lists.

use std::ops::Range;

use leptos::{html, prelude::*};

use crate::{
    EcgData,
    canvas::{Palette, paint, use_surface},
    paper::miniature,
};

/// A stretch of the first lead, fitted to its box. Screen readers skip it, so name it nearby.
#[component]
pub fn Thumbnail(
    /// The recording.
    #[prop(into)]
    data: Signal<EcgData>,
    /// The stretch to show; all of it if left out.
    #[prop(optional)]
    span_s: Option<Range<f64>>,
) -> impl IntoView {
    let (frame, canvas) = (NodeRef::new(), NodeRef::<html::Canvas>::new());
    let surface = use_surface(frame);
    Effect::new(move |_| {
        let (surface, canvas, data) = (surface.get()?, canvas.get()?, data.get());
        let span_s = span_s.clone().unwrap_or(0.0..data.duration_s());
        let shapes = miniature(&data, span_s, surface.width, surface.height, surface.ratio);
        paint(&surface.fit(&canvas)?, &Palette::of(&canvas), &shapes);
        Some(())
    });
    view! {
        <div class="thumbnail" node_ref=frame aria-hidden="true">
            <canvas node_ref=canvas width="0" height="0"></canvas>
        </div>
    }
}
