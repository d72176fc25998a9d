//! The drawer with a virtual device's controls.

mod drawer;
mod heart;

pub use self::{
    drawer::drawer,
    heart::{HeartControls, HeartHandle},
};
