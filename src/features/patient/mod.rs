//! A patient: how they are named and chosen, and their timeline.

mod banner;
mod form;
pub mod naming;
mod picker;
mod timeline;

pub use self::{
    banner::{PatientBanner, Whose, origin_badge},
    form::PatientForm,
    picker::{PatientChoice, PatientPicker, chart_for},
    timeline::{Timeline, TimelineEntry},
};
