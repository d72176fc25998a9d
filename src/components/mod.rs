//! The pieces that pages share.

pub mod alerts;
pub mod banner;
mod bench;
pub mod episode;
pub mod form;
pub mod icon;
mod link_status;
pub mod notice;
pub mod pending;
pub mod shell;
pub mod what_if;
