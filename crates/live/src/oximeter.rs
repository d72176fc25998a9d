//! From an oximeter's readings to the vitals that the alarms watch.

use std::collections::VecDeque;

use latido_signal::oximetry::{Problem, Reading};

use crate::{Signal, Vitals};

/// Motion may hide the numbers for this long before that is an alarm.
const PATIENCE_S: f64 = 30.0;

impl Vitals {
    /// From readings that are `step_s` apart, oldest first.
    pub fn of_oximeter(readings: &VecDeque<Reading>, step_s: f64) -> Self {
        let newest = readings.back().copied().unwrap_or(Reading::none(0.0, Problem::Searching));
        let is_blind = |reading: &&Reading| reading.spo2_percent.and(reading.pulse_bpm).is_err();
        let blind = || readings.iter().rev().take_while(is_blind);
        let blind_s = blind().count() as f64 * step_s;
        // Once the last beats have aged, a lost pulse looks like any other lack of one.
        let is_pulseless = newest.pulse_bpm.is_err()
            && blind().any(|reading| reading.pulse_bpm == Err(Problem::NoPulse));
        let signal = match newest.pulse_bpm.and(newest.spo2_percent) {
            Ok(_) => Signal::Good,
            Err(Problem::NoFinger | Problem::NoLight | Problem::ProbeFault) => Signal::NoContact,
            Err(_) if is_pulseless => Signal::Good,
            Err(Problem::LowPerfusion | Problem::OutOfRange) => Signal::NoContact,
            Err(_) if blind_s < PATIENCE_S => Signal::Noisy,
            Err(_) => Signal::NoContact,
        };
        Vitals {
            rate_bpm: newest.pulse_bpm.ok().map(|bpm| bpm.value.round() as u16),
            spo2_percent: newest.spo2_percent.ok().map(|spo2| spo2.value.round() as u8),
            signal,
            since_beat_ms: is_pulseless.then_some((1000.0 * blind_s) as u64),
            is_fibrillating: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use latido_signal::oximetry::{Measure, Quality};

    use super::*;
    use crate::{Alarm, Alarms, Limits};

    #[test]
    fn a_desaturation_sounds_through_motion_until_the_signal_counts_as_lost() {
        let good = |value| Ok(Measure { value, quality: Quality::Good });
        let moving = Reading::none(0.0, Problem::Motion);
        let low = Reading { spo2_percent: good(84.0), pulse_bpm: good(70.0), ..moving };
        let limits = Limits { low_spo2_percent: Some(90), ..Limits::default() };
        let (mut alarms, mut readings) = (Alarms::default(), VecDeque::new());
        let raised: Vec<_> = (0..40)
            .map(|second| {
                readings.push_back(if second < 5 { low } else { moving });
                alarms.update(Vitals::of_oximeter(&readings, 1.0), limits, f64::from(second) * 1e3)
            })
            .collect();
        assert_eq!(raised[3..34], [Some(Alarm::Desaturated { limit: 90, with_rate: false }); 31]);
        assert_eq!(raised[34..], [Some(Alarm::Unwatched); 6]);
    }
}
