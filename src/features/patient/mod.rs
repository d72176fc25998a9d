//! A patient: how they are named, chosen and corrected, and their timeline.

mod banner;
mod details;
mod form;
pub mod naming;
mod picker;
mod timeline;

pub use self::{
    banner::{PatientBanner, Person, Whose, origin_badge},
    details::changes,
    form::{DateField, Extent, PatientFields, checked},
    picker::{PatientChoice, PatientPicker, may_file_under, record_for},
    timeline::{Handler, Timeline, TimelineEntry},
};
