//! ECG for reports: vectors, at true size on paper.

use std::ops::Range;

use leptos::prelude::*;

use crate::{
    EcgData,
    paper::{Align, Layout, Point, Rect, Room, Scale, Shape, Sheet},
};

const DOTS_PER_MM: f64 = 20.0;
/// A shorter remainder gets no row of its own. A cart's "10 s" may be 10.002.
const LEAST_ROW_S: f64 = 0.02;

/// A stretch of ECG in rows that a ruler can measure, with the scale beneath. It is 25 mm/s, and
/// 10 mm/mV unless the beats are too tall for that. A page may break between rows.
#[component]
pub fn PrintStrip(
    /// The recording.
    data: EcgData,
    /// The stretch to show. The last row runs on to its end.
    span_s: Range<f64>,
    /// What this is, for the caption.
    #[prop(into)]
    label: String,
    /// The width of a row. The default fits A4 and Letter with 15 mm margins.
    #[prop(default = 180)]
    width_mm: u32,
    /// Room that the leads of a row may spread over.
    #[prop(optional)]
    height_mm: u32,
) -> impl IntoView {
    let scale = Scale::for_beats_of(data.usual_size_mv());
    let room = Room {
        dots_per_mm: DOTS_PER_MM,
        width_mm: width_mm.into(),
        height_mm: height_mm.into(),
        rows: Some(1),
    };
    let layout = Layout::new(&data, scale, room);
    let (start_s, end_s) = (span_s.start.max(0.0), span_s.end.min(data.duration_s()));
    let rows = ((end_s - start_s - LEAST_ROW_S) / layout.row_s()).ceil().max(1.0) as u32;
    let row = |index: u32| {
        let start_s = start_s + f64::from(index) * layout.row_s();
        svg(&Sheet { data: data.clone(), layout, start_s })
    };
    view! {
        <figure class="print-strip">
            <figcaption>
                <span>{label}</span>
                <span>{format!("From {} · {scale}", data.clock.date_and_time(start_s))}</span>
            </figcaption>
            {(0..rows).map(row).collect_view()}
        </figure>
    }
}

fn svg(sheet: &Sheet) -> impl IntoView + use<> {
    let (width, height) = (mm(sheet.layout.width()), mm(sheet.layout.height()));
    let shapes = sheet.shapes().into_iter().filter_map(element).collect_view();
    view! {
        <svg
            width=format!("{width}mm")
            height=format!("{height}mm")
            viewBox=format!("0 0 {width} {height}")
            role="img"
            aria-label=format!("ECG from {}", sheet.data.clock.time(sheet.start_s))
        >
            {shapes}
        </svg>
    }
}

fn element(shape: Shape) -> Option<AnyView> {
    Some(match shape {
        Shape::Rects { rects, .. } if rects.is_empty() => return None,
        Shape::Rects { colour, opacity, rects } => {
            let outline = |r: &Rect| {
                format!("M{} {}h{2}v{3}h-{2}z", mm(r.x), mm(r.y), mm(r.width), mm(r.height))
            };
            let path: String = rects.iter().map(outline).collect();
            view! { <path d=path fill=colour.css() opacity=opacity /> }.into_any()
        }
        Shape::Lines { colour, width, runs } => {
            let line = |run: &Vec<Point>| {
                let points = run.iter().map(|point| format!("{} {} ", mm(point.x), mm(point.y)));
                format!("M{}", points.collect::<String>())
            };
            let path: String = runs.iter().map(line).collect();
            view! { <path d=path fill="none" stroke=colour.css() stroke-width=mm(width) /> }
                .into_any()
        }
        Shape::Text(text) => view! {
            <text
                x=mm(text.at.x)
                y=mm(text.at.y)
                fill=text.colour.css()
                font-size=mm(text.size)
                font-weight=if text.bold { "600" } else { "400" }
                text-anchor=if text.align == Align::Start { "start" } else { "middle" }
            >
                {text.text}
            </text>
        }
        .into_any(),
    })
}

/// To a hundredth, which keeps the paths short.
fn mm(dots: f64) -> f64 {
    (dots / DOTS_PER_MM * 100.0).round() / 100.0
}
