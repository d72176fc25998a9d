//! The monitor's detector: from samples to beats, and from beats to episodes.

mod rhythm;
mod sense;

use self::rhythm::RhythmTracker;
use self::sense::Sensor;
use crate::history::History;

/// No beat is sensed this soon after another.
const REFRACTORY_MS: u64 = 150;

/// What the clinician programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// Slower cycles are brady.
    pub brady_bpm: u8,
    /// Faster cycles are VT.
    pub vt_bpm: u8,
    /// Faster cycles are FVT.
    pub fvt_bpm: u8,
    /// The smallest peak that counts as a beat. `None` follows the signal.
    pub sensitivity_uv: Option<u16>,
}

impl Default for Config {
    fn default() -> Self {
        Self { brady_bpm: 40, vt_bpm: 150, fvt_bpm: 200, sensitivity_uv: None }
    }
}

/// A rhythm that the monitor detects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrhythmia {
    /// Bradycardia.
    Brady,
    /// Tachycardia.
    Vt,
    /// Fast tachycardia.
    Fvt,
}

/// A sensed heartbeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Beat {
    /// The uptime of its R peak, which is a little before it is reported.
    pub at_ms: u64,
}

/// What the detector reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A beat was sensed.
    Beat(Beat),
    /// An arrhythmia now holds.
    Started {
        /// Which one.
        kind: Arrhythmia,
        /// The start of its first cycle.
        onset_ms: u64,
    },
    /// An arrhythmia no longer holds.
    Ended {
        /// Which one.
        kind: Arrhythmia,
        /// The start of its first cycle.
        onset_ms: u64,
        /// The end of its last cycle.
        end_ms: u64,
    },
}

/// Senses beats and decides the rhythm.
#[derive(Clone, Debug)]
pub struct Detector {
    config: Config,
    sensor: Sensor,
    rhythm: RhythmTracker,
}

impl Detector {
    /// A detector that has seen nothing.
    pub fn new(config: Config) -> Self {
        Self { config, sensor: Sensor::default(), rhythm: RhythmTracker::default() }
    }

    /// Applies new settings from the next cycle on.
    pub fn configure(&mut self, config: Config) {
        self.config = config;
    }

    /// Takes the newest sample of `history`. Call it once for each.
    pub fn push(&mut self, now_ms: u64, history: &History, emit: &mut impl FnMut(Event)) {
        if let Some(at_ms) = self.sensor.push(now_ms, history, self.config.sensitivity_uv) {
            self.beat(at_ms, emit);
        }
    }

    /// Takes an interrupt from the comparator, which stands in for samples when the ADC is off.
    pub fn push_comparator(&mut self, now_ms: u64, emit: &mut impl FnMut(Event)) {
        self.beat(now_ms, emit);
    }

    /// The arrhythmia that holds now.
    pub fn current(&self) -> Option<Arrhythmia> {
        self.rhythm.current()
    }

    /// Sensing stops or changes mode: ends any episode at the last beat and starts afresh.
    pub fn interrupt(&mut self, emit: &mut impl FnMut(Event)) {
        self.rhythm.interrupt(emit);
        self.sensor = Sensor::default();
    }

    fn beat(&mut self, at_ms: u64, emit: &mut impl FnMut(Event)) {
        if self.rhythm.last_beat_ms().is_none_or(|last_ms| at_ms >= last_ms + REFRACTORY_MS) {
            emit(Event::Beat(Beat { at_ms }));
            self.rhythm.push(at_ms, &self.config, emit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn m1_the_comparator_is_refractory_for_150_ms() {
        let mut detector = Detector::new(Config::default());
        let mut events = Vec::new();
        for now_ms in [1000, 1040, 1149, 1150, 1299] {
            detector.push_comparator(now_ms, &mut |event| events.push(event));
        }
        assert_eq!(events, [1000, 1150].map(|at_ms| Event::Beat(Beat { at_ms })));
    }
}
