//! A glimpse of each signal of a file, from which the reader says what it holds.

use latido_records::{Channel, Recording};
use serde::{Deserialize, Serialize};

/// More would be no help to look through.
const MOST_COLUMNS: usize = 64;
const GLIMPSE_S: f64 = 5.0;
const MOST_POINTS: usize = 1500;

/// Why a file did not open, and its signals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doubt {
    /// The cause, in sentences.
    pub why: String,
    /// In the file's order.
    pub columns: Vec<Column>,
}

/// One signal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    /// Its heading.
    pub label: String,
    /// Whether it is taken for an ECG unless the reader says otherwise.
    pub is_lead: bool,
    /// Its first seconds, in the file's own numbers.
    pub values: Vec<Option<f32>>,
}

impl Column {
    pub(crate) fn all_of(recording: &Recording) -> Vec<Self> {
        let leads: Vec<_> = recording.ecg_channels().collect();
        let column = |channel: &Channel| {
            let len = channel.len().min(((GLIMPSE_S * channel.rate_hz) as usize).max(100));
            let shown = (0..len).step_by(len.div_ceil(MOST_POINTS).max(1));
            Self {
                label: channel.label.clone(),
                is_lead: leads.iter().any(|&lead| std::ptr::eq(lead, channel)),
                values: shown.map(|index| channel.physical(index).map(|it| it as f32)).collect(),
            }
        };
        recording.channels.iter().take(MOST_COLUMNS).map(column).collect()
    }

    /// The least and the greatest of its values.
    pub fn extent(&self) -> Option<(f32, f32)> {
        self.values.iter().flatten().map(|&it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }
}
