//! The review of a recording from a file, as at a Holter workstation.
//!
//! The `opener` has the worker read and analyse the files, and makes a `study` of them. The `model`
//! derives from the study all that the `pages` show, and `stored` keeps it with a patient.

mod model;
mod opener;
mod pages;
mod stored;
mod study;
mod tabs;
mod timeline;
mod wording;

pub use self::{
    opener::{Opener, use_opener},
    pages::{Chooser, OpenPage},
    timeline::timeline,
};
