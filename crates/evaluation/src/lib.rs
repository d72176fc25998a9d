//! Scores either detector's beats and episodes against a record's reference labels.

mod labels;
mod score;
mod table;

pub use labels::{LabelledBeat, Labels, Rhythm};
pub use score::{Counts, Found, Score, pair_beats, seconds};
pub use table::Table;
