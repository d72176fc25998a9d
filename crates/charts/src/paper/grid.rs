//! What is printed on a row whatever the signal: grid, calibration pulses and the leads' names.

use super::{Point, Rect, Shape, Text, layout::CELL_MM, sheet::Row};
use crate::Colour;

pub fn draw(row: &Row, shapes: &mut Vec<Shape>) {
    let layout = row.layout;
    shapes.push(lines(row, 1.0, layout.dots(0.1).max(1.0), Colour::GRID_FINE));
    shapes.push(lines(row, CELL_MM, layout.rule(), Colour::GRID_BOLD));

    let runs = (0..layout.leads).map(|lead| calibration_pulse(row, lead)).collect();
    shapes.push(Shape::Lines { colour: Colour::INK_SOFT, width: layout.trace_width(), runs });

    // One name is enough for all rows of a single lead.
    if layout.leads > 1 || row.grid.start < layout.row_height() {
        for (index, lead) in row.data.leads.iter().enumerate() {
            let y = row.band(index).start + layout.dots(3.6);
            let name = Text::new(&lead.channel.label, layout.dots(1.2), y, layout.text_size());
            shapes.push(Shape::Text(name.bold(Colour::INK)));
        }
    }
}

fn lines(row: &Row, step_mm: f64, thickness: f64, colour: Colour) -> Shape {
    let (step, width) = (row.layout.dots(step_mm), row.layout.width());
    let steps_from = |first: f64| (0..).map(move |index| first + f64::from(index) * step);
    let upright = steps_from(row.time.left % step)
        .take_while(|&x| x < width)
        .map(|x| Rect::upright(x, row.grid.clone(), thickness));
    let level = steps_from(row.grid.start)
        .take_while(|&y| y <= row.grid.end)
        .map(|y| Rect::level(0.0..width, y, thickness));
    Shape::solid(colour, upright.chain(level))
}

/// 1 mV high and one cell wide, standing on a bold line.
fn calibration_pulse(row: &Row, lead: usize) -> Vec<Point> {
    let layout = row.layout;
    let base_mm = (layout.band_mm.midpoint(layout.scale.mm_per_mv) / CELL_MM).ceil() * CELL_MM;
    // A rule of odd thickness lies half a dot past its coordinate.
    let nudge = layout.rule() % 2.0 / 2.0;
    let base = row.band(lead).start + layout.dots(base_mm) + nudge;
    let top = base - layout.dots_per_mv();
    [(7.5, base), (6.5, base), (6.5, top), (1.5, top), (1.5, base), (0.5, base)]
        .map(|(mm, y)| Point { x: row.time.left - layout.dots(mm) + nudge, y })
        .into()
}
