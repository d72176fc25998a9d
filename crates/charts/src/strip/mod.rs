//! The interactive ECG strip.

mod gesture;
mod input;
mod navigator;
mod png;
mod state;
mod toolbar;
mod view;

use leptos::prelude::*;

pub use self::toolbar::OnPictureSaved;
use self::{navigator::Navigator, state::Strip, toolbar::Toolbar, view::Paper};
use crate::{
    EcgData, Scale, Thumbnail,
    canvas::use_surface,
    plots::{IntervalPlot, margins_style},
};

/// ECG on paper, to pan, zoom and measure, between an overview and a plot of its intervals.
///
/// It takes its parent's width, and as many rows as fit into the CSS variable `--strip-height`.
#[component]
pub fn EcgStrip(
    /// The recording.
    #[prop(into)]
    data: Signal<EcgData>,
    /// What this is, for screen readers.
    #[prop(into)]
    label: Signal<String>,
    /// The name of a saved picture, without `.png`.
    #[prop(into, default = "ECG".into())]
    file_name: Signal<String>,
    /// The heading of a saved picture; `label` if left out.
    #[prop(into, optional)]
    caption: Option<Signal<String>>,
    /// The time amid the view, which both sides may set. `None` is the first flag, or the start.
    #[prop(optional)]
    position: Option<RwSignal<Option<f64>>>,
    /// A fixed number of rows.
    #[prop(optional)]
    rows: Option<usize>,
    /// The scale to open at, in place of the standard one.
    #[prop(optional)]
    scale: Option<Scale>,
    /// Whether beats get a plot of their intervals.
    #[prop(default = true)]
    interval_plot: bool,
    /// Receives the time of a tap on the paper, or the position when Enter is pressed.
    #[prop(into, optional)]
    on_pick: Option<Callback<f64>>,
    /// A time to highlight. It is cleared when it leaves the view, so that nothing acts on it unseen.
    #[prop(optional)]
    selected_s: RwSignal<Option<f64>>,
) -> impl IntoView {
    let room = NodeRef::new();
    let strip = Strip::new(data, position, use_surface(room), rows, scale);
    Effect::new(move || {
        let span_s = selected_s.get().zip(strip.sheet()).map(|(t_s, sheet)| (t_s, sheet.span_s()));
        if span_s.is_some_and(|(t_s, span_s)| t_s < span_s.start || t_s > span_s.end) {
            selected_s.set(None);
        }
    });
    let has_intervals = Memo::new(move |_| interval_plot && strip.data.read().beats.len() > 1);
    view! {
        <div class="strip" role="group" aria-label=label on:keydown=move |event| input::key(strip, &event)>
            <div class="strip-room" node_ref=room></div>
            <Toolbar strip file_name caption=caption.unwrap_or(label) />
            <div class="strip-sheet" style=margins_style()>
                <Navigator strip label="Position in the recording" class="strip-overview">
                    <Thumbnail data=strip.data />
                </Navigator>
                <Paper strip on_pick selected_s=selected_s.into() />
                <Show when=move || has_intervals.get()>
                    <Navigator strip label="Position among the intervals" class="strip-intervals">
                        <IntervalPlot data=strip.data />
                    </Navigator>
                </Show>
            </div>
            <p class="strip-status">
                <span>{move || strip.span_text()}</span>
                <span>{move || strip.sheet()?.filter_text()}</span>
                <output class="strip-readout">{move || strip.reading()}</output>
            </p>
        </div>
    }
}
