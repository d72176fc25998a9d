//! The browser's side of drawing: sizes, theme and the 2D context.

mod paint;
mod palette;
mod surface;

pub use paint::{context, paint, paint_paper};
pub use palette::Palette;
pub use surface::{Surface, pointer_position, use_surface};
