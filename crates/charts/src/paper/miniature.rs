//! The first lead fitted into a box, with no grid and no words.

use std::ops::Range;

use super::{
    Rect, Shape,
    trace::{TimeAxis, Trace, VoltageAxis},
};
use crate::{Colour, EcgData, Filter, lead::Swing};

/// Magnified any further, the noise on a flat line would pass for fibrillation.
const LEAST_HEIGHT_MV: f64 = 0.5;

/// `span_s` in a box of `width` by `height` dots, of which `ratio` make a CSS pixel.
pub fn miniature(
    data: &EcgData,
    span_s: Range<f64>,
    width: f64,
    height: f64,
    ratio: f64,
) -> Vec<Shape> {
    let Some(lead) = data.leads.first().filter(|_| !span_s.is_empty()) else { return Vec::new() };
    let dots_per_s = width / (span_s.end - span_s.start);
    let first_column = (span_s.start * dots_per_s).round();
    let time = TimeAxis { left: 0.0, right: width, first_column, dots_per_s };

    // One artefact must not flatten all the beats.
    let usual = lead.usual_swing();
    let fitted = |swing: &Swing| swing.size_mv() <= 2.5 * usual.size_mv().max(LEAST_HEIGHT_MV);
    let (middle_mv, size_mv) = match lead.swing(span_s.clone()).filter(fitted) {
        Some(swing) => (swing.middle_mv(), swing.size_mv().max(usual.size_mv())),
        None => (lead.centre_mv(span_s, LEAST_HEIGHT_MV), 2.5 * usual.size_mv()),
    };
    let dots_per_mv = 0.86 * height / size_mv.max(LEAST_HEIGHT_MV);
    let trace = Trace::new(
        lead,
        Filter::default(),
        time,
        VoltageAxis { middle: height / 2.0, middle_mv, dots_per_mv },
        ratio,
    );

    let whole = |x| Rect::new(x, 0.0..height);
    let foot = |x| Rect::new(x, height - (3.0 * ratio).round()..height);
    let mut shapes =
        vec![Shape::solid(Colour::LINE, trace.gaps.into_iter().map(whole)), trace.shape];
    let clipped = data.clipped_s.iter().filter_map(|span_s| time.columns(span_s));
    shapes.push(Shape::solid(Colour::CAUTION, clipped.map(foot)));
    for span in data.spans.iter().rev() {
        shapes.extend(time.columns(&span.span_s).map(|x| Shape::solid(span.colour, [foot(x)])));
    }
    for flag in data.flags.iter() {
        let pole = Rect::upright(time.x(flag.t_s), 0.0..height, (2.0 * ratio).round());
        shapes.push(Shape::solid(flag.colour, [pole]));
    }
    shapes
}
