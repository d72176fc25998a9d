//! Whole-recording ECG analysis, in three steps that can run apart.
//!
//! 1. An [`Analyzer`] reads the signal, a few minutes at a step, and gives an [`Analysis`]: the
//!    beats with their classes and shapes, and all else that needs samples.
//! 2. A reviewer's [`Edits`] turn its beats into the corrected ones.
//! 3. A [`Summary`] draws the episodes and statistics from any beats, by plain rules. It reads
//!    no sample, and what the networks decided stays as the [`Analysis`] holds it.
//!
//! ```
//! use latido_analysis::{Analyzer, Class, Edit, Edits, Limits, Summary};
//!
//! let recording = latido_analysis::generated_day(600, 1);
//! let analysis = Analyzer::new(recording.ecg_channels())?.finish();
//!
//! let mut edits = Edits::default();
//! edits.push(Edit::RelabelShape { shape: 0, class: Class::Q });
//! let beats = edits.apply(&analysis);
//!
//! let summary = Summary::new(&analysis, &beats, Limits::default(), recording.start);
//! assert!(summary.counts.q > summary.counts.n);
//! # Ok::<(), latido_analysis::Error>(())
//! ```

mod analysis;
mod analyzer;
mod block;
mod classify;
mod day;
mod detect;
mod dsp;
mod edits;
mod fibrillation;
mod found;
mod gallery;
mod intervals;
mod lead;
pub mod learning;
mod network;
mod pacing;
mod patient;
mod readability;
mod rhythm;
mod series;
mod standstill;
mod summary;

pub use analysis::{
    Analysis, Axes, Beat, Class, EDITION, Edition, Intervals, Reading, Rhythm, Shape, Span, Version,
};
pub use analyzer::{Analyzer, Error, MAX_DURATION_S, MAX_LEADS, RATE_HZ};
pub use day::generated_day;
pub use edits::{Edit, Edits};
pub use summary::{
    Counts, Episode, EpisodeId, Hour, Kind, Limits, NoEpisodeId, Rate, Rates, Summary, Variability,
};
