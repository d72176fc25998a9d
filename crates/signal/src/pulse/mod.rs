//! Beats, rate and signal quality from a live ECG at any sampling rate, by the monitor's detector.

mod adapter;
mod cycles;
mod prompt;

use self::{adapter::Adapter, cycles::Cycles, prompt::Prompt};
use crate::{
    detect::{Beat, Config, Detector, Event, LAG_MS, Quality},
    history::History,
    sample::PERIOD_MS,
};

/// Signal that is missing for this long is lost contact.
const LOST_CONTACT_MS: u64 = 500;
/// After a shorter loss the rate goes on from the cycles before it: one packet of a strap's is 560 ms.
const FORGET_MS: u64 = 3000;

/// Follows one lead. Times count from its first sample, gaps included.
#[derive(Clone)]
pub struct Pulse {
    adapter: Adapter,
    history: History,
    detector: Detector,
    cycles: Cycles,
    prompt: Prompt,
    /// The time of the next sample that the detector will take.
    now_ms: u64,
    missing_ms: u64,
}

impl Pulse {
    /// For samples at `rate_hz`.
    pub fn new(rate_hz: f32) -> Self {
        Self {
            adapter: Adapter::new(rate_hz),
            history: History::new(),
            detector: Detector::new(Config::default()),
            cycles: Cycles::default(),
            prompt: Prompt::default(),
            now_ms: 0,
            missing_ms: 0,
        }
    }

    /// Takes the next sample, or NaN for one that is missing. A beat is given to `emit`
    /// [`LAG_MS`] after it happened.
    pub fn push(&mut self, input_uv: f32, emit: &mut impl FnMut(Beat)) {
        self.adapter.push(input_uv);
        while let Some(sample) = self.adapter.pop() {
            if input_uv.is_finite() {
                self.missing_ms = 0;
            } else {
                self.missing_ms += PERIOD_MS;
                self.cycles.note_missing(self.now_ms);
            }
            self.history.push(sample);
            self.detector.push(self.now_ms, &self.history, &mut |event| {
                if let Event::Beat(beat) = event {
                    self.cycles.push(beat.at_ms);
                    emit(beat);
                }
            });
            if self.missing_ms >= FORGET_MS || self.detector.quality() == Quality::ContactLost {
                self.cycles.forget();
            }
            self.prompt.push(sample.microvolts(), self.cycles.is_paused(self.judged_ms()));
            self.now_ms += PERIOD_MS;
        }
    }

    /// The mean rate over the last few cycles, however slow or fast. In a pause it is 0.
    /// `None` until there are two cycles, and without contact.
    pub fn rate_bpm(&self) -> Option<u16> {
        self.cycles.rate_bpm(self.judged_ms()).filter(|_| self.missing_ms < LOST_CONTACT_MS)
    }

    /// Whether the signal can be trusted, whatever the rate.
    pub fn quality(&self) -> Quality {
        if self.missing_ms >= LOST_CONTACT_MS {
            Quality::ContactLost
        } else {
            self.detector.quality()
        }
    }

    /// Whether the signal looks like ventricular fibrillation or flutter.
    pub fn is_fibrillating(&self) -> bool {
        self.detector.is_fibrillating() && self.quality() != Quality::ContactLost
    }

    /// How much unbroken signal has been judged since the last beat. `None` before the first
    /// beat, and without contact.
    pub fn since_beat_ms(&self) -> Option<u64> {
        self.cycles.since_beat_ms(self.judged_ms()).filter(|_| self.missing_ms < LOST_CONTACT_MS)
    }

    /// Whether a QRS began in the last tenth of a second: for a light or a beep, which cannot
    /// wait for the detector. It goes by slope alone, so nothing is counted from it.
    pub fn is_in_qrs(&self) -> bool {
        self.prompt.is_lit()
    }

    fn judged_ms(&self) -> u64 {
        self.now_ms.saturating_sub(LAG_MS)
    }
}

#[cfg(test)]
mod tests;
