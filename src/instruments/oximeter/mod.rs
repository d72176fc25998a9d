//! The pulse oximeter, other makers' oximeters, and the review of any pulse recording.
//!
//! The `instrument` or a `standard` oximeter fills a `feed`, which the `live` page shows and
//! records. A recording or a file then opens in the `review`.

mod bench;
mod feed;
mod instrument;
mod live;
mod probes;
mod readouts;
pub mod review;
mod standard;

pub use self::{instrument::INSTRUMENT, standard::STANDARD};
