//! Makes a reading from the last beats, or says why they allow none.

use core::ops::RangeInclusive;

use heapless::{Deque, Vec};

use super::beats::{Beat, HORIZON_S};
use super::{Calibration, Measure, Outcome, Problem, Quality, Reading, UPDATE_S, median};

/// Beats are averaged over this long: four at the slowest rate.
const WINDOW_S: f64 = 8.5;
const MOST_BEATS: usize = 48;
const FEWEST_BEATS: usize = 4;
/// The stated range, and the error allowed at its ends.
const PULSE_BPM: RangeInclusive<f32> = 29.0..=250.0;
/// Shares of the beats that must be typical.
const USABLE_SHARE: f32 = 0.7;
const GOOD_SHARE: f32 = 0.9;
/// Against the usual upstroke, the steepest slope since the last reading.
const STOPPED: f32 = 0.2;
const JOLTED: f32 = 3.0;
/// Perfusion indices: the least that is shown, that gives a rate, an SpO2, and good numbers.
const SHOWN_PERCENT: f32 = 0.02;
const RATE_PERCENT: f32 = 0.04;
const USABLE_PERCENT: f32 = 0.1;
const GOOD_PERCENT: f32 = 0.3;
/// No finger pulses this much: the light has lost some of its DC level.
const MOST_PERCENT: f32 = 30.0;
/// Points of SpO2 by which the middle beat may differ from the reading.
const USABLE_SPREAD: f32 = 4.0;
const GOOD_SPREAD: f32 = 1.5;
/// What the line may give for blood. Calibrations hold from 70 %.
const SPO2_PERCENT: RangeInclusive<f32> = 30.0..=106.0;
const CALIBRATED_PERCENT: f32 = 69.0;

/// The wave since the last reading, which its beats have yet to show.
#[derive(Clone, Copy)]
struct Latest {
    low: f32,
    high: f32,
    steepest: f32,
}

impl Latest {
    const NOTHING: Self = Self { low: f32::INFINITY, high: f32::NEG_INFINITY, steepest: 0.0 };
}

#[derive(Clone)]
pub(super) struct Judge {
    pub calibration: Calibration,
    beats: Deque<Beat, MOST_BEATS>,
    latest: Latest,
    /// The last thing wrong with the samples, and when.
    trouble: Option<(Problem, f64)>,
}

impl Judge {
    pub fn new(calibration: Calibration) -> Self {
        Self { calibration, beats: Deque::new(), latest: Latest::NOTHING, trouble: None }
    }

    pub fn watch(&mut self, volume: f32, slope: f32) {
        let Latest { low, high, steepest } = self.latest;
        self.latest = Latest {
            low: low.min(volume),
            high: high.max(volume),
            steepest: steepest.max(slope.abs()),
        };
    }

    pub fn add(&mut self, beat: Beat) {
        if self.beats.is_full() {
            self.beats.pop_front();
        }
        self.beats.extend([beat]);
    }

    pub fn note(&mut self, problem: Problem, t_s: f64) {
        // The gap that a known problem leaves is no news.
        let is_explained = |(known, at_s)| known != Problem::Gap && t_s - at_s < UPDATE_S;
        if problem != Problem::Gap || !self.trouble.is_some_and(is_explained) {
            self.trouble = Some((problem, t_s));
        }
    }

    pub fn read(&mut self, t_s: f64, wavelengths: u8) -> Reading {
        let latest = core::mem::replace(&mut self.latest, Latest::NOTHING);
        let mut since_s = (t_s - f64::from(HORIZON_S) - WINDOW_S).max(0.0);
        if let Some((problem, at_s)) = self.trouble {
            if t_s - at_s <= UPDATE_S {
                return Reading::none(t_s, problem);
            }
            since_s = since_s.max(at_s);
        }
        let beats: Vec<Beat, MOST_BEATS> =
            self.beats.iter().copied().filter(|beat| beat.upstroke_s > since_s).collect();
        let typical: Vec<Beat, MOST_BEATS> =
            beats.iter().copied().filter(|beat| beat.is_typical).collect();
        let share = typical.len() as f32 / beats.len() as f32;
        let steepness = median(typical.iter().map(|beat| beat.steepness)).unwrap_or(f32::NAN);
        // In bigeminy the middle beat may be a weak one.
        let stronger = typical.iter().map(|beat| beat.steepness).filter(|&it| it >= steepness);
        let strong = median(stronger).unwrap_or(f32::NAN);
        let swing = latest.high - latest.low;

        let problem = if swing <= 0.0 || latest.steepest < STOPPED * steepness {
            Some(Problem::NoPulse)
        } else if typical.len() >= FEWEST_BEATS && share >= USABLE_SHARE {
            (latest.steepest > JOLTED * strong).then_some(Problem::Motion)
        } else if t_s - since_s < WINDOW_S {
            Some(Problem::Searching)
        } else if wavelengths > 0 && swing < 2.0 * USABLE_PERCENT {
            Some(Problem::LowPerfusion)
        } else if beats.len() < FEWEST_BEATS {
            Some(Problem::Searching)
        } else {
            Some(Problem::Motion)
        };
        if let Some(problem) = problem {
            return Reading::none(t_s, problem);
        }
        let quality = quality(share >= GOOD_SHARE);
        let mut reading = match wavelengths {
            0 => Reading {
                pulse_bpm: pulse(&beats, quality),
                ..Reading::none(t_s, Problem::NoLevel)
            },
            _ => self.read_light(t_s, &beats, &typical, quality),
        };
        if wavelengths < 2 {
            reading.spo2_percent = Err(Problem::OneChannel);
        }
        reading
    }

    fn read_light(&self, t_s: f64, beats: &[Beat], typical: &[Beat], quality: Quality) -> Reading {
        let value = median(typical.iter().map(|beat| beat.amplitude)).unwrap_or(0.0);
        let quality = if value < GOOD_PERCENT { Quality::Fair } else { quality };
        if value > MOST_PERCENT {
            let pulse_bpm = pulse(beats, quality);
            return Reading { pulse_bpm, ..Reading::none(t_s, Problem::OutOfRange) };
        }
        let mut reading = Reading::none(t_s, Problem::LowPerfusion);
        if value >= SHOWN_PERCENT {
            reading.perfusion_percent = Ok(Measure { value, quality });
        }
        if value >= RATE_PERCENT {
            reading.pulse_bpm = pulse(beats, quality);
        }
        if value >= USABLE_PERCENT {
            reading.spo2_percent = reading.pulse_bpm.and_then(|_| self.spo2(typical, quality));
        }
        reading
    }

    fn spo2(&self, typical: &[Beat], of_pulse: Quality) -> Outcome {
        let ratios = || typical.iter().filter_map(|beat| beat.ratio);
        if (ratios().count() as f32) < USABLE_SHARE * typical.len() as f32 {
            return Err(Problem::Mismatch);
        }
        let ratio = median(ratios()).ok_or(Problem::Mismatch)?;
        let deviation = median(ratios().map(|other| (other - ratio).abs())).unwrap_or(0.0);
        let spread = self.calibration.slope * deviation;
        let value = self.calibration.spo2_percent(ratio);
        if spread > USABLE_SPREAD {
            return Err(Problem::Motion);
        }
        if !SPO2_PERCENT.contains(&value) {
            return Err(Problem::OutOfRange);
        }
        let is_good =
            of_pulse == Quality::Good && spread <= GOOD_SPREAD && value >= CALIBRATED_PERCENT;
        Ok(Measure { value: value.min(100.0), quality: quality(is_good) })
    }
}

fn quality(is_good: bool) -> Quality {
    if is_good { Quality::Good } else { Quality::Fair }
}

/// The mean rate, without the intervals that a missed or a false beat may have made.
fn pulse(beats: &[Beat], quality: Quality) -> Outcome {
    let pairs = || beats.windows(2).filter(|pair| pair.iter().all(|beat| beat.is_typical));
    let intervals = || pairs().filter_map(|pair| pair[1].interval_s);
    let usual_s = median(intervals()).ok_or(Problem::Searching)?;
    let is_usual = |s: &f32| (0.55 * usual_s..1.8 * usual_s).contains(s);
    // Where a third are odd, that is the rhythm, as in bigeminy.
    let is_uneven = 3 * intervals().filter(|s| !is_usual(s)).count() > intervals().count();
    let kept = intervals().filter(|s| is_uneven || is_usual(s));
    let (count, sum_s) = kept.fold((0.0, 0.0), |(count, sum_s), s| (count + 1.0, sum_s + s));
    let value = 60.0 * count / sum_s;
    if PULSE_BPM.contains(&value) {
        Ok(Measure { value, quality })
    } else {
        Err(Problem::OutOfRange)
    }
}
