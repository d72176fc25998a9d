//! Scores detected beats and episodes against a record's reference labels.

mod labels;
mod score;
mod table;

pub use labels::{LabelledBeat, Labels, Rhythm};
pub use score::{Counts, Found, Score};
pub use table::Table;
