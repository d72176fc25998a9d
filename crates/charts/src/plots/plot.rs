//! A plotting area in the theme's colours, at the device's resolution.

use std::{collections::BTreeMap, ops::Range};

use leptos::{html, prelude::*};
use plotters::{
    coord::types::RangedCoordf64,
    element::{Drawable, PointCollection},
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};
use plotters_canvas::CanvasBackend;
use web_sys::HtmlCanvasElement;

use super::axis::Axis;
use crate::{
    Colour,
    canvas::{Palette, Surface, use_surface},
    paper,
};

const LEFT_PX: f64 = 48.0;
const RIGHT_PX: f64 = 12.0;
const TOP_PX: f64 = 10.0;
const BOTTOM_PX: f64 = 22.0;
const TEXT_PX: f64 = 11.5;

/// The margins as CSS variables, for elements that lie over a plot or line up with one.
pub fn margins_style() -> String {
    format!(
        "--plot-left:{LEFT_PX}px;--plot-right:{RIGHT_PX}px;--plot-top:{TOP_PX}px;--plot-bottom:{BOTTOM_PX}px"
    )
}

/// A canvas that `draw` fills whenever it, or anything that `draw` reads, changes.
pub fn plot_canvas(draw: impl Fn(Blank) -> Option<()> + 'static) -> impl IntoView {
    let (frame, canvas) = (NodeRef::new(), NodeRef::<html::Canvas>::new());
    let surface = use_surface(frame);
    Effect::new(move |_| draw(Blank { surface: surface.get()?, canvas: canvas.get()? }));
    view! {
        <div class="plot-canvas" node_ref=frame aria-hidden="true">
            <canvas node_ref=canvas width="0" height="0"></canvas>
        </div>
    }
}

/// A plot that has yet to get its axes.
pub struct Blank {
    surface: Surface,
    canvas: HtmlCanvasElement,
}

impl Blank {
    /// How many labels of `label_px` fit along the bottom.
    pub fn steps_across(&self, label_px: f64) -> f64 {
        ((self.surface.width / self.surface.ratio - LEFT_PX - RIGHT_PX) / label_px).max(1.0)
    }

    /// How many labels fit up the side.
    pub fn steps_up(&self) -> f64 {
        ((self.surface.height / self.surface.ratio - TOP_PX - BOTTOM_PX) / 22.0).clamp(1.0, 6.0)
    }

    pub fn with_axes(self, x: &Axis, y: &Axis) -> Option<Plot> {
        let Surface { width, height, ratio, .. } = self.surface;
        self.surface.fit(&self.canvas)?.set_line_join("round");
        let dots = |px: f64| (px * ratio).round() as i32;
        let across = dots(LEFT_PX)..width as i32 - dots(RIGHT_PX);
        let up = height as i32 - dots(BOTTOM_PX)..dots(TOP_PX);
        let palette = Palette::of(&self.canvas);
        let area = CanvasBackend::with_canvas_object(self.canvas)?
            .into_drawing_area()
            .apply_coord_spec(Cartesian2d::new(x.range.clone(), y.range.clone(), (across, up)));
        let plot = Plot { area, palette, ratio };
        plot.draw_axes(x, y)?;
        Some(plot)
    }
}

pub struct Plot {
    area: DrawingArea<CanvasBackend, Cartesian2d<RangedCoordf64, RangedCoordf64>>,

    palette: Palette,
    ratio: f64,
}

impl Plot {
    pub fn line(&self, points: Vec<(f64, f64)>, colour: Colour, width_px: f64) -> Option<()> {
        let style = self.rgb(colour).stroke_width(self.dots(width_px) as u32);
        self.draw(&PathElement::new(points, style))
    }

    pub fn polygon(&self, points: Vec<(f64, f64)>, colour: Colour, opacity: f64) -> Option<()> {
        self.draw(&Polygon::new(points, self.rgb(colour).mix(opacity)))
    }

    /// Bars from `y.start` to `y.end`, of which no value but zero is too small to see.
    pub fn bars(
        &self,
        bars: impl IntoIterator<Item = (Range<f64>, Range<f64>)>,
        colour: Colour,
        opacity: f64,
    ) -> Option<()> {
        let (screen, style) =
            (self.area.strip_coord_spec(), self.rgb(colour).mix(opacity).filled());
        bars.into_iter().filter(|(_, y)| y.start != y.end).try_for_each(|(x, y)| {
            let (left, bottom) = self.area.map_coordinate(&(x.start, y.start.min(y.end)));
            let (right, top) = self.area.map_coordinate(&(x.end, y.start.max(y.end)));
            let space = ((right - left) / 5).min(self.dots(6.0));
            let left = left + space / 2;
            let right = (right - (space - space / 2)).max(left + 1);
            let corners = [(left, top.min(bottom - self.dots(1.5))), (right, bottom)];
            screen.draw(&Rectangle::new(corners, style)).ok()
        })
    }

    /// A dot for each point. Those that share a place are drawn once, and darker.
    pub fn scatter(
        &self,
        points: impl IntoIterator<Item = (f64, f64)>,
        colour: Colour,
        radius_px: f64,
    ) -> Option<()> {
        // Fine dots come by the thousand, and squares are quicker than circles.
        let is_fine = radius_px < 1.5;
        let (radius, top) = (self.dots(radius_px), self.area.get_y_range().end);
        let (cell, right) = (if is_fine { radius } else { 1 }, self.area.get_x_range().end);
        let mut counts = BTreeMap::new();
        for (x, y) in points {
            let (x, y) = self.area.map_coordinate(&(x.min(right), y.min(top)));
            *counts.entry((x / cell * cell, y / cell * cell)).or_insert(0u32) += 1;
        }
        let (screen, rgb) = (self.area.strip_coord_spec(), self.rgb(colour));
        counts.into_iter().try_for_each(|((x, y), count)| {
            let style = rgb
                .mix((if is_fine { 0.6 } else { 0.85 } + 0.1 * f64::from(count.ilog2())).min(1.0))
                .filled();
            match is_fine {
                true => screen
                    .draw(&Rectangle::new(
                        [(x - radius, y - radius), (x + radius, y + radius)],
                        style,
                    ))
                    .ok(),
                false => screen.draw(&Circle::new((x, y), radius, style)).ok(),
            }
        })
    }

    /// A line from the bottom of the plot to its top.
    pub fn upright(&self, x: f64, colour: Colour, width_px: f64) -> Option<()> {
        let y = self.area.get_y_range();
        let ((x, bottom), (_, top)) =
            (self.area.map_coordinate(&(x, y.start)), self.area.map_coordinate(&(x, y.end)));
        let left = x - self.dots(width_px) / 2;
        self.block([(left, top), (left + self.dots(width_px), bottom)], colour)
    }

    fn draw_axes(&self, x: &Axis, y: &Axis) -> Option<()> {
        let (rule, size) = (self.dots(1.0), TEXT_PX * self.ratio);
        let (left, bottom) = self.area.map_coordinate(&(x.range.start, y.range.start));
        let (right, _) = self.area.map_coordinate(&(x.range.end, y.range.start));
        let (screen, family) = (self.area.strip_coord_spec(), self.palette.font_family());
        let font = (family.as_str(), size).into_font().color(&self.rgb(Colour::INK_SOFT));

        for (value, label) in &y.ticks {
            let (_, level) = self.area.map_coordinate(&(x.range.start, *value));
            self.block([(left, level), (right, level + rule)], Colour::LINE)?;
            let style = font.pos(Pos::new(HPos::Right, VPos::Center));
            screen.draw_text(label, &style, (left - self.dots(6.0), level + rule)).ok()?;
        }
        self.block([(left, bottom), (right, bottom + rule)], Colour::LINE_STRONG)?;
        for (value, label) in &x.ticks {
            let (at, _) = self.area.map_coordinate(&(*value, y.range.start));
            self.block([(at, bottom), (at + rule, bottom + self.dots(4.0))], Colour::LINE_STRONG)?;
            let half = (paper::Text::width_of(label, size) / 2.0) as i32;
            let at = at.min(right + self.dots(RIGHT_PX) - half);
            let style = font.pos(Pos::new(HPos::Center, VPos::Top));
            screen.draw_text(label, &style, (at, bottom + self.dots(7.0))).ok()?;
        }
        Some(())
    }

    fn block(&self, corners: [(i32, i32); 2], colour: Colour) -> Option<()> {
        self.area.strip_coord_spec().draw(&Rectangle::new(corners, self.rgb(colour).filled())).ok()
    }

    fn draw<E>(&self, element: &E) -> Option<()>
    where
        for<'a> &'a E: PointCollection<'a, (f64, f64)>,
        E: Drawable<CanvasBackend>,
    {
        self.area.draw(element).ok()
    }

    fn dots(&self, px: f64) -> i32 {
        ((px * self.ratio).round() as i32).max(1)
    }

    fn rgb(&self, colour: Colour) -> RGBColor {
        let [r, g, b] = self.palette.rgb(colour);
        RGBColor(r, g, b)
    }
}
