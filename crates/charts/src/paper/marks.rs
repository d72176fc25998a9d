//! What is noted on a row: beats above the grid; flags, spans, faults and times below it.

use std::ops::Range;

use super::{Rect, Shape, Text, layout::LINE_MM, sheet::Row, trace::merge};
use crate::Colour;

/// Closer than this, the ticks of plain beats merge into a smear.
const LEAST_TICK_SPACING_MM: f64 = 1.0;
const LEAST_TIME_SPACING_MM: f64 = 24.0;

pub fn draw(row: &Row, gaps: &[Rect], shapes: &mut Vec<Shape>) {
    // Earlier labels take the room of later ones.
    let mut lane = Lane { row, taken: Vec::new(), shapes: Vec::new() };
    flags(row, &mut lane);
    faults(row, gaps, &mut lane, shapes);
    spans(row, &mut lane, shapes);
    times(row, &mut lane);
    beats(row, shapes);
    shapes.append(&mut lane.shapes);
}

/// The line of labels below the grid.
struct Lane<'a> {
    row: &'a Row<'a>,
    taken: Vec<Range<f64>>,
    shapes: Vec<Shape>,
}

impl Lane<'_> {
    /// Reserves room for `label` from `x` on, or as near as the edge allows.
    fn place(&mut self, label: &str, x: f64) -> Option<(Range<f64>, Text)> {
        let layout = self.row.layout;
        let width = (Text::width_of(label, layout.text_size()) + layout.dots(2.0)).round();
        let left = x.min(layout.width() - width).max(0.0).round();
        let room = left..left + width;
        if self.taken.iter().any(|taken| taken.start < room.end && room.start < taken.end) {
            return None;
        }
        self.taken.push(room.clone());
        let y = self.row.grid.end + layout.dots(3.5);
        Some((room, Text::new(label, left + layout.dots(1.0), y, layout.text_size())))
    }

    /// Names a stretch, after the labels that are in the way if it is that long.
    fn name(&mut self, label: &str, x: &Range<f64>, colour: Colour) -> bool {
        let in_the_way = self.taken.iter().map(|taken| taken.end).filter(|end| x.contains(end));
        let starts: Vec<f64> = [x.start].into_iter().chain(in_the_way).collect();
        let placed = starts.into_iter().find_map(|x| self.place(label, x));
        placed.map(|(_, text)| self.shapes.push(Shape::Text(text.bold(colour)))).is_some()
    }
}

fn flags(row: &Row, lane: &mut Lane) {
    let layout = row.layout;
    let bottom = row.grid.end + layout.dots(4.8);
    for flag in row.data.flags.iter().filter(|flag| row.time.span_s().contains(&flag.t_s)) {
        let pole = Rect::upright(row.time.x(flag.t_s), row.grid.start..bottom, 2.0 * layout.rule());
        lane.shapes.push(Shape::solid(flag.colour, [pole]));
        if let Some((x, mut text)) = lane.place(&flag.label, pole.x) {
            text.at.x = x.start.midpoint(x.end);
            lane.shapes.push(Shape::solid(flag.colour, [Rect::new(x, row.grid.end..bottom)]));
            lane.shapes.push(Shape::Text(text.centred().bold(Colour::PAPER)));
        }
    }
}

fn faults(row: &Row, gaps: &[Rect], lane: &mut Lane, shapes: &mut Vec<Shape>) {
    shapes.push(Shape::solid(Colour::SUNKEN, gaps.iter().copied()));
    let underline = |gap: &Rect| underline(row, gap.x..gap.x + gap.width, gap.y + gap.height);
    shapes.push(Shape::solid(Colour::LINE_STRONG, gaps.iter().map(underline)));
    gaps.iter().any(|gap| lane.name("No signal", &(gap.x..gap.x + gap.width), Colour::INK_SOFT));

    let mut clipped = Vec::new();
    for x in row.data.clipped_s.iter().filter_map(|span_s| row.time.columns(span_s)) {
        merge(&mut clipped, x);
    }
    shade(row, &clipped, Colour::CAUTION, 0.2, shapes);
    clipped.iter().any(|x| lane.name("Clipped", x, Colour::CAUTION));
}

fn spans(row: &Row, lane: &mut Lane, shapes: &mut Vec<Shape>) {
    let mut by_colour: Vec<(Colour, Vec<Range<f64>>)> = Vec::new();
    for span in row.data.spans.iter() {
        let Some(x) = row.time.columns(&span.span_s) else { continue };
        if !span.label.is_empty() && x.end - x.start >= row.layout.dots(2.0) {
            lane.name(&span.label, &x, span.colour);
        }
        match by_colour.iter_mut().find(|(colour, _)| *colour == span.colour) {
            Some((_, ranges)) => merge(ranges, x),
            None => by_colour.push((span.colour, vec![x])),
        }
    }
    for (colour, ranges) in by_colour {
        shade(row, &ranges, colour, 0.07, shapes);
    }
}

fn shade(row: &Row, ranges: &[Range<f64>], colour: Colour, opacity: f64, shapes: &mut Vec<Shape>) {
    let ranges = || ranges.iter().cloned();
    shapes.push(Shape::tint(colour, opacity, ranges().map(|x| Rect::new(x, row.grid.clone()))));
    shapes.push(Shape::solid(colour, ranges().map(|x| underline(row, x, row.grid.end))));
}

fn underline(row: &Row, x: Range<f64>, bottom: f64) -> Rect {
    Rect::new(x, bottom - row.layout.dots(0.6)..bottom + row.layout.rule())
}

fn times(row: &Row, lane: &mut Lane) {
    let layout = row.layout;
    let shown_s = row.time.span_s();
    let recorded_s = shown_s.start..shown_s.end.min(row.data.duration_s());
    let least_step_s = LEAST_TIME_SPACING_MM / layout.scale.mm_per_s;
    let mut ticks = Vec::new();
    for (t_s, label) in row.data.clock.ticks(recorded_s, least_step_s) {
        let x = row.time.x(t_s).round();
        // A time pushed aside by the edge would seem to name another moment.
        if let Some((_, text)) = lane.place(&label, x).filter(|(room, _)| room.start == x) {
            ticks.push(Rect::upright(
                x,
                row.grid.end..row.grid.end + layout.dots(2.0),
                layout.rule(),
            ));
            lane.shapes.push(Shape::Text(text));
        }
    }
    lane.shapes.push(Shape::solid(Colour::LINE_STRONG, ticks));
}

fn beats(row: &Row, shapes: &mut Vec<Shape>) {
    let (layout, time) = (row.layout, row.time);
    let size = layout.text_size();
    let beats = row.data.beats_around(time.span_s());
    let crowded = beats.len() as f64 > layout.row_mm / LEAST_TICK_SPACING_MM;
    let in_view = |x: f64| (time.left..time.right).contains(&x);
    let baseline = row.grid.start - layout.dots(1.0);

    let (mut last_tick, mut last_label_end) = (f64::MIN, f64::MIN);
    for beat in beats.iter().filter(|beat| !(crowded && beat.is_plain())) {
        let x = time.x(beat.t_s).round();
        if !in_view(x) || x == last_tick {
            continue;
        }
        last_tick = x;
        let thickness = layout.rule() * if beat.is_plain() { 1.0 } else { 2.0 };
        let y = row.grid.start - layout.dots(3.0)..row.grid.start;
        shapes.push(Shape::solid(beat.colour, [Rect::upright(x, y, thickness)]));

        let half = Text::width_of(beat.label, size) / 2.0;
        // Were only some plain beats labelled, the rest would seem to differ.
        let is_wanted =
            !beat.is_plain() || 2.4 * half * beats.len() as f64 <= time.right - time.left;
        if is_wanted && half > 0.0 && x - half >= last_label_end {
            last_label_end = x + half;
            let x = x.min(time.right - half);
            let label = Text::new(beat.label, x, baseline - layout.dots(LINE_MM - 0.5), size);
            shapes.push(Shape::Text(label.centred().bold(beat.colour)));
        }
    }
    if crowded {
        return;
    }

    for [before, beat] in beats.array_windows() {
        let (from, to) = (time.x(before.t_s), time.x(beat.t_s));
        // An interval that wraps is written in the row that holds its middle.
        if in_view(from.midpoint(to))
            && let Some(interval_ms) = row.data.interval_ms(before, beat)
        {
            let label = format!("{interval_ms:.0}");
            let width = Text::width_of(&label, size);
            if width + 2.0 * layout.rule() <= to.min(time.right) - from {
                let x = from.midpoint(to).min(time.right - width / 2.0);
                shapes.push(Shape::Text(Text::new(label, x, baseline, size).centred()));
            }
        }
    }
}
