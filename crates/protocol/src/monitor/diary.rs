//! What the monitor keeps besides recordings: a log of every episode, and trends.

use serde::{Deserialize, Serialize};

use super::Trigger;
use crate::Date;

/// The most entries in one [`Page`].
pub const PAGE_LEN: usize = 12;

/// One episode, whether or not it was recorded.
///
/// It is logged when it starts and again when it ends, under the same `number`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LoggedEpisode {
    /// Rises over the monitor's life, with gaps.
    pub number: u32,
    /// Which arrhythmia; never [`Trigger::Patient`].
    pub kind: Trigger,
    /// On the monitor's clock, in Unix milliseconds.
    pub onset_ms: i64,
    /// From onset to end, or so far.
    pub duration_ms: u64,
    /// False while it holds, and for ever if the power failed first.
    pub is_over: bool,
    /// The setting that it passed: bpm for a rate, ms for a pause, seconds for AF.
    pub limit: u16,
    /// The mean rate; 0 for a pause.
    pub mean_bpm: u16,
    /// The highest rate over four cycles running; 0 if it had fewer.
    pub fastest_bpm: u16,
    /// The longest cycle; 0 for a pause.
    pub longest_cycle_ms: u32,
    /// By how much a cycle differed from the one before, on average.
    pub irregularity_percent: u8,
    /// The share of beats that were shaped like ventricular ones.
    pub ventricular_percent: u8,
    /// The share of beats that were waves of ventricular fibrillation or flutter.
    pub fibrillation_percent: u8,
}

/// One day's trends. `None` is a figure that the day gave no ground for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Day {
    /// In the time zone that the clock was last set in.
    pub date: Date,
    /// Time in which beats were sensed on a good signal.
    pub sensed_min: u16,
    /// Time in noise or without contact.
    pub noise_min: u16,
    /// Time in AF episodes.
    pub af_min: u16,
    /// The mean rate in AF.
    pub af_bpm: Option<u8>,
    /// The mean rate from 08:00 to 20:00.
    pub day_bpm: Option<u8>,
    /// The mean rate from midnight to 04:00.
    pub night_bpm: Option<u8>,
    /// SDANN: the standard deviation of the five-minute means of normal intervals, outside AF.
    pub variability_ms: Option<u16>,
    /// Ventricular beats in every thousand.
    pub ventricular_permille: Option<u16>,
    /// Other premature beats in every thousand.
    pub premature_permille: Option<u16>,
    /// The mean size of a normal QRS, peak to peak.
    pub r_wave_uv: Option<u16>,
}

/// All of this patient's beats, by rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RateHistogram {
    /// Outside AF episodes.
    pub beats: [u32; 22],
    /// In AF episodes.
    pub af_beats: [u32; 22],
}

impl RateHistogram {
    /// Where the first bin starts. The last also takes all faster rates.
    pub const FIRST_BPM: u16 = 20;
    /// The width of a bin.
    pub const BIN_BPM: u16 = 10;
}

/// Part of the episode log or of the days, oldest first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Page<T> {
    /// Empty when there are no more.
    pub entries: heapless::Vec<T, PAGE_LEN>,
    /// What to ask for the entries after.
    pub last: u32,
}

/// What is under way, and so not yet in flash as it stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Present {
    /// The episodes that hold: at most AF, a pause and one other.
    pub episodes: heapless::Vec<LoggedEpisode, 3>,
    /// Today so far.
    pub today: Option<Day>,
    /// The histogram up to now.
    pub histogram: RateHistogram,
}
