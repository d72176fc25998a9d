//! From one lead's samples to its trace, beats and vitals, by the monitor's own detector.

use latido_signal::{
    detect::{BeatKind, LAG_MS, Quality},
    notch::{Mains, Notch},
    pulse::Pulse,
};

use crate::{Signal, Vitals};

/// A gap this long tells the detector all that a longer one would.
const LONGEST_GAP_S: f64 = 10.0;
/// A change in the true rate that moves the hum by a twentieth of a hertz.
const RETUNE_SHARE: f64 = 0.001;
/// A wide, slower tachycardia looks like flutter to the detector, but is no fibrillation.
const FIBRILLATION_BPM: u16 = 200;

/// What a block adds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Read {
    /// The samples through the notch.
    pub millivolts: Vec<f32>,
    /// Beats of a second or so ago, timed from the first sample at the nominal rate.
    pub beats: Vec<(f64, BeatKind)>,
    /// Where in the block a QRS seems to start, in seconds: for a beep, which cannot wait.
    pub qrs_s: Vec<f64>,
}

/// Reads one lead, block by block.
pub struct Reader {
    nominal_hz: f64,
    true_hz: f64,
    mains: Option<Mains>,
    /// With the rate that it was tuned for.
    notch: Option<(Notch, f64)>,
    pulse: Box<Pulse>,
    /// The parts of long gaps that the detector was spared.
    skipped_s: f64,
    /// Samples since the last that was missing or out of contact.
    unbroken: u64,
}

impl Reader {
    /// With the notch off.
    pub fn new(rate_hz: f64) -> Self {
        let pulse = Box::new(Pulse::new(rate_hz as f32));
        Self {
            nominal_hz: rate_hz,
            true_hz: rate_hz,
            mains: None,
            notch: None,
            pulse,
            skipped_s: 0.0,
            unbroken: 0,
        }
    }

    /// Sets the notch, which changes only the trace. The detector has its own.
    pub fn set_mains(&mut self, mains: Option<Mains>) {
        self.mains = mains;
        self.notch = mains.map(|mains| (Notch::new(mains, self.true_hz as f32), self.true_hz));
    }

    /// Corrects the heart rate and the notch for a source whose clock is off.
    pub fn set_true_rate_hz(&mut self, rate_hz: f64) {
        self.true_hz = rate_hz;
        if self.notch.is_some_and(|(_, tuned_hz)| (tuned_hz / rate_hz - 1.0).abs() > RETUNE_SHARE) {
            self.set_mains(self.mains);
        }
    }

    /// Takes a block that follows `missing` samples. NaN stands for no contact.
    pub fn read(&mut self, missing: u64, microvolts: &[f32]) -> Read {
        let mut read = Read::default();
        let told = missing.min((LONGEST_GAP_S * self.nominal_hz) as u64);
        (0..told).for_each(|_| _ = self.take(f32::NAN, &mut read));
        self.skipped_s += (missing - told) as f64 / self.nominal_hz;
        for (index, &uv) in microvolts.iter().enumerate() {
            let was_in_qrs = self.pulse.is_in_qrs();
            let shown_uv = self.take(uv, &mut read);
            read.millivolts.push(shown_uv / 1000.0);
            if self.pulse.is_in_qrs() && !was_in_qrs {
                read.qrs_s.push(index as f64 / self.true_hz);
            }
        }
        read
    }

    /// The rate and, apart from it, the signal's quality.
    pub fn vitals(&self) -> Vitals {
        let true_bpm = |bpm| (f64::from(bpm) * self.true_hz / self.nominal_hz).round() as u16;
        let signal = match self.pulse.quality() {
            Quality::Good => Signal::Good,
            Quality::Noise => Signal::Noisy,
            Quality::ContactLost => Signal::NoContact,
        };
        // A heart may have stopped before the signal began, or while it was lost.
        let judged_ms = ((1000.0 * self.unbroken as f64 / self.true_hz) as u64).checked_sub(LAG_MS);
        let since_beat_ms = self.pulse.since_beat_ms().or(judged_ms);
        let rate_bpm = self.pulse.rate_bpm().map(true_bpm);
        Vitals {
            spo2_percent: None,
            rate_bpm,
            signal,
            since_beat_ms,
            is_fibrillating: self.pulse.is_fibrillating() && rate_bpm > Some(FIBRILLATION_BPM),
        }
    }

    fn take(&mut self, uv: f32, read: &mut Read) -> f32 {
        self.pulse.push(uv, &mut |beat| {
            read.beats.push((beat.at_ms as f64 / 1000.0 + self.skipped_s, beat.kind))
        });
        let is_broken = uv.is_nan() || self.pulse.quality() == Quality::ContactLost;
        self.unbroken = if is_broken { 0 } else { self.unbroken + 1 };
        self.notch.as_mut().map_or(uv, |(notch, _)| notch.push(uv))
    }
}

#[cfg(test)]
mod tests;
