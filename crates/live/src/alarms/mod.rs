//! When a rate, or the lack of one, calls for attention.

use std::fmt;

/// A rate must stay beyond its limit for this long, so that one early beat raises nothing.
const DELAY_MS: f64 = 3000.0;
/// Noise can make up a rate, but can also cover a real one, so it only delays the alarm.
const NOISY_DELAY_MS: f64 = 10_000.0;
const NO_BEAT_MS: u64 = 4000;
const SILENCE_MS: f64 = 120_000.0;
/// A silence ends if the rate goes this much further past its limit, or SpO2 falls this far.
const WORSE_RATE_SHARE: f32 = 0.25;
const WORSE_SPO2_POINTS: u8 = 10;

/// Whether there is a signal to trust. It says nothing of the rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Signal {
    /// Nothing is arriving.
    #[default]
    Absent,
    /// Samples arrive, but not from a body.
    NoContact,
    /// Noise rivals the beats.
    Noisy,
    /// Beats would stand clear.
    Good,
}

/// What is known of the heart now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Vitals {
    /// `None` until beats have been counted, and 0 once they have stopped.
    pub rate_bpm: Option<u16>,
    /// Where there is an oximeter.
    pub spo2_percent: Option<u8>,
    /// How far to trust them.
    pub signal: Signal,
    /// Unbroken signal since the last beat, where there is an ECG.
    pub since_beat_ms: Option<u64>,
    /// The ECG looks like ventricular fibrillation or flutter.
    pub is_fibrillating: bool,
}

/// Rates beyond these raise an alarm. `None` is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The slowest rate that raises none.
    pub low_bpm: Option<u16>,
    /// The fastest rate that raises none.
    pub high_bpm: Option<u16>,
    /// The lowest SpO2 that raises none.
    pub low_spo2_percent: Option<u8>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { low_bpm: Some(40), high_bpm: Some(150), low_spo2_percent: None }
    }
}

/// What calls for attention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// A signal, but no beat in it.
    NoBeat,
    /// Waves of ventricular fibrillation or flutter.
    Fibrillation,
    /// Under this limit.
    Slow(u16),
    /// Over this limit.
    Fast(u16),
    /// SpO2 is low.
    Desaturated {
        /// Under this limit.
        limit: u8,
        /// The rate is beyond its own too, which makes it another alarm, and ends a silence.
        with_rate: bool,
    },
    /// The signal has gone, so that no other alarm can be raised.
    Unwatched,
}

impl fmt::Display for Alarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoBeat => write!(f, "No beat for {} s", NO_BEAT_MS / 1000),
            Self::Fibrillation => write!(f, "Possible ventricular fibrillation"),
            Self::Slow(limit) => write!(f, "Rate under {limit} bpm"),
            Self::Fast(limit) => write!(f, "Rate over {limit} bpm"),
            Self::Desaturated { limit, with_rate } => {
                let rate = if *with_rate { ", and rate beyond its limit" } else { "" };
                write!(f, "SpO2 under {limit} %{rate}")
            }
            Self::Unwatched => write!(f, "Signal lost: the rate is not being watched"),
        }
    }
}

/// An alarm that has been heard and put off.
#[derive(Clone, Copy, Debug)]
struct Silence {
    alarm: Alarm,
    /// As they were then.
    vitals: Vitals,
    until_ms: f64,
}

impl Silence {
    /// Whether this is still the trouble that was silenced, and not much worse.
    fn covers(&self, alarm: Alarm, vitals: Vitals) -> bool {
        let rates = vitals.rate_bpm.zip(self.vitals.rate_bpm);
        let rise = rates.map_or(0.0, |(now, then)| f32::from(now) / f32::from(then.max(1)) - 1.0);
        let saturations = vitals.spo2_percent.zip(self.vitals.spo2_percent);
        let fall = saturations.map_or(0, |(now, then)| then.saturating_sub(now));
        let is_worse = match alarm {
            Alarm::Fast(_) | Alarm::Fibrillation => rise >= WORSE_RATE_SHARE,
            Alarm::Slow(_) => -rise >= WORSE_RATE_SHARE,
            Alarm::Desaturated { .. } => fall >= WORSE_SPO2_POINTS,
            Alarm::NoBeat | Alarm::Unwatched => false,
        };
        alarm == self.alarm && !is_worse
    }
}

/// Follows the vitals of one source.
#[derive(Clone, Debug, Default)]
pub struct Alarms {
    /// What holds, and since when.
    suspected: Option<(Alarm, f64)>,
    raised: Option<Alarm>,
    /// The last numbers that were read while something held.
    known: Vitals,
    silence: Option<Silence>,
    has_had_rate: bool,
}

impl Alarms {
    /// The alarm that holds now. Call it at least once a second.
    ///
    /// Only a better number ends an alarm. While motion hides the numbers, the last ones stand:
    /// they keep an alarm up, but raise none.
    pub fn update(&mut self, vitals: Vitals, limits: Limits, now_ms: f64) -> Option<Alarm> {
        self.has_had_rate |= vitals.rate_bpm.is_some();
        self.known = Vitals {
            rate_bpm: vitals.rate_bpm.or(self.known.rate_bpm),
            spo2_percent: vitals.spo2_percent.or(self.known.spo2_percent),
            ..vitals
        };
        let Some(alarm) = self.suspect(self.known, limits) else {
            (self.suspected, self.raised, self.known) = Default::default();
            return None;
        };
        // One trouble that turns into another has waited already.
        let since_ms = self.suspected.map_or(now_ms, |(_, since_ms)| since_ms.min(now_ms));
        let delay_ms = match (alarm, vitals.signal) {
            (_, Signal::Noisy) => NOISY_DELAY_MS,
            (Alarm::NoBeat | Alarm::Fibrillation, _) => 0.0,
            _ => DELAY_MS,
        };
        let is_due = now_ms - since_ms >= delay_ms && self.suspect(vitals, limits).is_some();
        self.suspected = Some((alarm, since_ms));
        self.raised = Some(alarm).filter(|_| self.raised.is_some() || is_due);
        self.raised
    }

    /// Keeps the present alarm quiet for two minutes, unless it gets much worse. Any other still
    /// sounds.
    pub fn silence(&mut self, now_ms: f64) {
        let (vitals, until_ms) = (self.known, now_ms + SILENCE_MS);
        self.silence = self.raised.map(|alarm| Silence { alarm, vitals, until_ms });
    }

    /// Whether an alarm holds that is not silenced.
    pub fn is_sounding(&self, now_ms: f64) -> bool {
        let silence = self.silence.filter(|silence| now_ms < silence.until_ms);
        self.raised.is_some_and(|alarm| !silence.is_some_and(|it| it.covers(alarm, self.known)))
    }

    fn suspect(&self, vitals: Vitals, limits: Limits) -> Option<Alarm> {
        let Limits { low_bpm, high_bpm, low_spo2_percent } = limits;
        if matches!(vitals.signal, Signal::Absent | Signal::NoContact) {
            let is_wanted =
                self.has_had_rate && (low_bpm.or(high_bpm).is_some() || low_spo2_percent.is_some());
            return is_wanted.then_some(Alarm::Unwatched);
        }
        if low_bpm.is_some() && vitals.since_beat_ms.is_some_and(|ms| ms >= NO_BEAT_MS) {
            return Some(Alarm::NoBeat);
        }
        if high_bpm.is_some() && vitals.is_fibrillating {
            return Some(Alarm::Fibrillation);
        }
        let rate = vitals.rate_bpm.and_then(|rate_bpm| {
            let slow = low_bpm.filter(|&low| rate_bpm < low).map(Alarm::Slow);
            slow.or(high_bpm.filter(|&high| rate_bpm > high).map(Alarm::Fast))
        });
        let low =
            low_spo2_percent.filter(|&low| vitals.spo2_percent.is_some_and(|spo2| spo2 < low));
        low.map(|limit| Alarm::Desaturated { limit, with_rate: rate.is_some() }).or(rate)
    }
}

#[cfg(test)]
mod tests;
