//! What gestures, the wheel and keys do to a strip.

use leptos::prelude::*;
use web_sys::{KeyboardEvent, WheelEvent};

use super::{gesture::Gesture, state::Strip};
use crate::paper::{Calipers, Point, Tip};

/// How near a press must be to pick up a leg of the calipers.
const REACH_MM: f64 = 3.0;
/// How far a key moves the calipers: 10 ms or 0.025 mV at the standard scale.
const NUDGE_MM: f64 = 0.25;
/// The turn of the wheel, in pixels, that makes one step of zoom.
const WHEEL_PER_ZOOM_PX: f64 = 40.0;

pub const KEYS: &str = "Arrow keys, Page Up, Page Down, Home and End move. Plus and minus zoom. \
    C switches the calipers: the arrow keys then move one point, and with Shift both.";

/// Carries out `gesture`, and gives the time of a tap that did not place the calipers.
pub fn gesture(strip: Strip, gesture: Gesture, measuring: bool) -> Option<f64> {
    let (sheet, ratio) = (strip.sheet()?, strip.surface.get()?.ratio);
    let dots = |point: Point| Point { x: point.x * ratio, y: point.y * ratio };
    let layout = sheet.layout;
    match gesture {
        Gesture::Tap(at) if measuring => {
            let opened = strip.calipers.get().filter(Calipers::is_closed);
            let opened = opened.map(|calipers| calipers.opened_to(&sheet, dots(at)));
            strip.calipers.set(opened.or(Some(Calipers::at(&sheet, dots(at)))));
        }
        Gesture::Tap(at) => return Some(sheet.time_at(dots(at))),
        Gesture::Drag { from, to, begins } if measuring => {
            let held = strip.calipers.get().and_then(|calipers| match begins {
                true => calipers.grabbed(&sheet, dots(from), layout.dots(REACH_MM)),
                false => Some(calipers),
            });
            let calipers = held.unwrap_or_else(|| Calipers::at(&sheet, dots(from)));
            strip.calipers.set(Some(calipers.opened_to(&sheet, dots(to))));
        }
        Gesture::Drag { from, to, .. } => {
            strip.pan(|_| (from.x - to.x) * ratio / layout.dots_per_s())
        }
        Gesture::Pinch { factor, about } => {
            let length_mm = layout.row_mm * layout.rows as f64;
            let scale = layout.scale.stretched(factor, sheet.data.duration_s(), length_mm);
            strip.set_scale_about(Some(scale), dots(about));
        }
        Gesture::PinchEnd { about } => {
            strip.set_scale_about(Some(layout.scale.settled()), dots(about))
        }
    }
    None
}

/// Pans, and at either end lets the page scroll. With Ctrl, which a trackpad's pinch also sends,
/// it zooms once `turned_px` has added up to a step.
pub fn wheel(strip: Strip, event: &WheelEvent, at: Point, turned_px: &mut f64) -> Option<()> {
    let (layout, ratio) = (strip.sheet()?.layout, strip.surface.get()?.ratio);
    let (x, y) = (event.delta_x(), event.delta_y());
    let unit_px = if event.delta_mode() == WheelEvent::DOM_DELTA_PIXEL { 1.0 } else { 32.0 };
    let delta_px = unit_px * if x.abs() > y.abs() { x } else { y };

    if event.ctrl_key() || event.meta_key() {
        event.prevent_default();
        *turned_px += delta_px;
        if turned_px.abs() >= WHEEL_PER_ZOOM_PX {
            let scale = if *turned_px < 0.0 { layout.scale.faster() } else { strip.zoomed_out() };
            strip.set_scale_about(scale, Point { x: at.x * ratio, y: at.y * ratio });
            *turned_px = 0.0;
        }
    } else {
        let by_s = delta_px * ratio / layout.dots_per_s();
        if strip.can_pan(by_s) {
            event.prevent_default();
            strip.pan(|_| by_s);
        }
    }
    Some(())
}

/// Keys that work wherever the focus is within a strip.
pub fn key(strip: Strip, event: &KeyboardEvent) {
    if event.ctrl_key() || event.meta_key() || event.alt_key() {
        return;
    }
    let key = event.key();
    let measuring = strip.measuring.get();
    match (key.as_str(), arrow(&key)) {
        (_, Some((right, up))) if measuring => _ = nudge(strip, right, up, event.shift_key()),
        (_, Some((right, up))) => {
            strip.pan(|layout| right * 5.0 * layout.cell_s() - up * layout.row_s())
        }
        ("PageUp", _) => strip.pan(|layout| -layout.span_s()),
        ("PageDown", _) => strip.pan(|layout| layout.span_s()),
        ("Home", _) => strip.go_to(0.0),
        ("End", _) => strip.pan(|_| f64::INFINITY),
        ("+" | "=", _) => strip.set_scale(strip.scale.get().faster()),
        ("-", _) => strip.set_scale(strip.zoomed_out()),
        ("c" | "C", _) => strip.set_measuring(!measuring),
        ("Escape", _) if measuring || strip.calipers.read().is_some() => strip.set_measuring(false),
        _ => return,
    }
    event.prevent_default();
    event.stop_propagation();
}

/// The direction of an arrow key, to the right and up.
fn arrow(key: &str) -> Option<(f64, f64)> {
    match key {
        "ArrowLeft" => Some((-1.0, 0.0)),
        "ArrowRight" => Some((1.0, 0.0)),
        "ArrowUp" => Some((0.0, 1.0)),
        "ArrowDown" => Some((0.0, -1.0)),
        _ => None,
    }
}

/// Moves one tip of the calipers or both, which start closed amid the view.
fn nudge(strip: Strip, right: f64, up: f64, both: bool) -> Option<()> {
    let sheet = strip.sheet()?;
    let scale = sheet.layout.scale;
    let calipers = strip.calipers.get().unwrap_or_else(|| {
        let row = sheet.row((sheet.layout.rows - 1) / 2);
        let x = row.time.x(sheet.start_s + sheet.layout.lead_in_s());
        Calipers::at(&sheet, Point { x, y: row.voltage(0).middle })
    });
    let moved = |tip: Tip| Tip {
        t_s: (tip.t_s + right * NUDGE_MM / scale.mm_per_s).clamp(0.0, sheet.data.duration_s()),
        mv: tip.mv + up * NUDGE_MM / scale.mm_per_mv,
    };
    let moving = moved(calipers.moving);
    let fixed = if both { moved(calipers.fixed) } else { calipers.fixed };
    strip.calipers.set(Some(Calipers { fixed, moving, ..calipers }));
    if !sheet.span_s().contains(&moving.t_s) {
        strip.go_to(moving.t_s);
    }
    Some(())
}
