//! One module to a page.

mod episodes;
mod live;
mod overview;
mod patient;
mod report;
mod settings;
mod trends;

pub use self::{
    episodes::Episodes, live::LivePage, overview::Overview, patient::PatientPage,
    report::ReportPage, settings::SettingsPage, trends::Trends,
};
