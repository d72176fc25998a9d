//! Shared by the tests of each format.

use latido_records::{Document, Error, Hints, MemoryFiles, Recording, open, open_document};

/// Opens `content` under a name that says nothing about its format.
pub fn open_bytes(content: impl Into<Vec<u8>>) -> Result<Recording, Error> {
    open("file", &MemoryFiles::from_iter([("file", content.into())]))
}

pub fn values(recording: &Recording, channel: usize) -> Vec<Option<f64>> {
    let channel = &recording.channels[channel];
    (0..channel.len()).map(|index| channel.physical(index)).collect()
}

pub fn warnings(recording: &Recording) -> String {
    recording.warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

/// Opens all that `content` holds.
pub fn document(content: impl Into<Vec<u8>>, hints: &Hints) -> Result<Document, Error> {
    open_document("file", &MemoryFiles::from_iter([("file", content.into())]), hints)
}

/// The labels of the ECG channels, joined by `|`.
pub fn leads(recording: &Recording) -> String {
    recording.ecg_channels().map(|lead| &*lead.label).collect::<Vec<_>>().join("|")
}

pub fn start(recording: &Recording) -> String {
    let start = recording.start.unwrap();
    start.date.map_or(start.time.to_string(), |date| date.to_datetime(start.time).to_string())
}

/// A drawn ECG at 75 bpm, in mV.
pub fn heart_mv(t_s: f64) -> f64 {
    let wave = |at_s: f64, width_s: f64| (-((t_s % 0.8 - at_s) / width_s).powi(2)).exp();
    0.1 * wave(0.15, 0.03) + wave(0.3, 0.012) - 0.25 * wave(0.33, 0.012) + 0.3 * wave(0.55, 0.06)
}

/// Something like an EEG: rhythms that wax and wane, within about 0.1 mV.
pub fn brain_mv(t_s: f64) -> f64 {
    let rhythm = |hz: f64| (std::f64::consts::TAU * hz * t_s + hz * hz).sin();
    0.015 * [1.3, 2.9, 6.1, 9.4, 10.3, 11.1, 19.7].map(rhythm).iter().sum::<f64>()
}
