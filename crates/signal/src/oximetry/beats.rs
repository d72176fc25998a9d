//! Finds each pulse by its upstroke, the steepest thing in the wave.
//!
//! Every rise is a candidate. A low one soon after a beat is its diastolic wave if the other beats
//! have one too, however steep it is. Of the rest, one nearly as steep as the steepest around it is
//! a beat. A weaker one is a beat where the rhythm lacks one, or where it comes early.
//! No decision depends on the rate of earlier decisions, so none can lock on to a multiple of it.

use heapless::Deque;

use super::{median, wave::Wave};

/// Holds an upstroke at the slowest rate. A candidate waits this long for those that follow.
pub(super) const HORIZON_S: f32 = 2.1;
/// Shorter than a cycle at the fastest rate.
const REFRACTORY_S: f32 = 0.17;
/// The time constant with which the baseline's own slope is followed.
const DRIFT_S: f32 = 1.0;
/// Shares of the steepest upstroke around.
const STRONG: f32 = 0.55;
const EARLY: f32 = 0.25;
const WEAKEST: f32 = 0.08;
/// Shares of the usual cycle: how far a weak beat lies from the beats on either side.
const ROOM_IF_LACKING: (f32, f32) = (0.65, 0.55);
const ROOM_IF_EARLY: (f32, f32) = (0.4, 0.4);
/// A longer cycle may be two, with an early beat between: it asks for no more room than this one.
const SLOWEST_S: f32 = 0.9;
/// A diastolic wave rises this soon after its beat, or within this many times the time that the
/// beat took from its steepest point to its peak. A weak beat, as in bigeminy, comes later.
const DIASTOLIC_S: f32 = 0.4;
const DIASTOLIC_RISES: i64 = 5;
/// If it is steep, it stays under this share of the beat's height.
const DIASTOLIC_HEIGHT: f32 = 0.75;
/// A beat is typical if it correlates this well with a neighbour of about its size.
const ALIKE: f32 = 0.9;
/// Or better still over this long before and after its steepest point.
const CORE_S: (f32, f32) = (0.08, 0.32);
const CORE_ALIKE: f32 = 0.975;
const SIZE_FACTOR: f32 = 2.0;
/// Red that follows infrared less closely is noise, or blood that is not arterial.
const COHERENT: f32 = 0.9;

/// One pulse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beat {
    /// The systolic peak, from the first sample.
    pub t_s: f64,
    /// The steepest point before it.
    pub upstroke_s: f64,
    /// Since the beat before, unless a gap lies between.
    pub interval_s: Option<f32>,
    /// From foot to peak: in percent of the light, or in a pleth's own unit.
    pub amplitude: f32,
    /// The ratio of ratios, where red follows infrared.
    pub ratio: Option<f32>,
    /// Whether it has the shape and size of a neighbour, as noise and motion seldom do.
    pub is_typical: bool,
    pub(super) steepness: f32,
}

/// A stretch in which the wave rises faster than its baseline.
#[derive(Clone, Copy)]
struct Rise {
    steepest: i64,
    end: i64,
    steepness: f32,
    /// The wave where it starts and ends.
    foot: f32,
    top: f32,
    /// It comes soon after a steeper rise, and is much weaker or lower.
    is_echo: bool,
}

impl Rise {
    fn echoes(&self, beat: &Self, wave: &Wave) -> bool {
        let latest = wave.count(DIASTOLIC_S).max(DIASTOLIC_RISES * (beat.end - beat.steepest));
        self.steepest - beat.steepest <= latest
            && self.steepness < beat.steepness
            && (self.steepness < STRONG * beat.steepness
                || self.top - beat.foot < DIASTOLIC_HEIGHT * (beat.top - beat.foot))
    }
}

#[derive(Clone)]
pub(super) struct Finder {
    drift: f32,
    drift_weight: f32,
    rising: Option<Rise>,
    rises: Deque<Rise, 64>,
    /// How many of the newest rises are not yet judged.
    waiting: usize,
    /// Where the signal began, or came back after a gap.
    unbroken_since: i64,
    is_in_gap: bool,
    /// The last beat's steepest point and the time of its peak.
    last: Option<(i64, f64)>,
}

impl Finder {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            drift: 0.0,
            drift_weight: 1.0 / (DRIFT_S * rate_hz as f32),
            rising: None,
            rises: Deque::new(),
            waiting: 0,
            unbroken_since: 0,
            is_in_gap: true,
            last: None,
        }
    }

    /// Looks at the wave's newest point.
    pub fn advance(&mut self, wave: &Wave) {
        let (at, slope) = (wave.end - 1, wave.newest_slope());
        if !slope.is_finite() {
            (self.is_in_gap, self.rising) = (true, None);
            return;
        }
        if core::mem::take(&mut self.is_in_gap) {
            (self.unbroken_since, self.drift, self.last) = (at, 0.0, None);
        }
        self.drift += self.drift_weight * (slope - self.drift);
        let steepness = slope - self.drift;
        if steepness > self.rising.map_or(0.0, |rise| rise.steepness) {
            let foot = self.rising.map_or(wave.volume(at - wave.lag / 2), |rise| rise.foot);
            let rise = Rise { steepest: at, end: at, steepness, foot, top: foot, is_echo: false };
            self.rising = Some(rise);
        } else if let Some(rise) = self.rising.take_if(|_| steepness <= 0.0) {
            self.add(Rise { end: at, top: wave.volume(at - wave.lag / 2), ..rise }, wave);
        }
    }

    /// The next beat that can be decided.
    pub fn poll(&mut self, wave: &Wave) -> Option<Beat> {
        while let Some(&rise) = self.rises.get(self.rises.len() - self.waiting) {
            if !self.is_in_gap && wave.end - rise.steepest < wave.count(HORIZON_S) {
                break;
            }
            self.waiting -= 1;
            if let Some(beat) = self.judge(rise, wave) {
                self.last = Some((rise.steepest, beat.t_s));
                return Some(beat);
            }
        }
        None
    }

    fn add(&mut self, rise: Rise, wave: &Wave) {
        let is_same = |last: &Rise| rise.steepest - last.steepest < wave.count(REFRACTORY_S);
        let same = self.rises.back().copied().filter(is_same);
        if same.is_some_and(|same| same.steepness >= rise.steepness) {
            return;
        }
        if same.is_some() {
            self.rises.pop_back();
            self.waiting = self.waiting.saturating_sub(1);
        }
        let mut before = self.rises.iter().rev().take(2).filter(|other| !other.is_echo);
        let rise = Rise { is_echo: before.any(|beat| rise.echoes(beat, wave)), ..rise };
        let oldest = rise.steepest - wave.count(4.0 * HORIZON_S);
        while self.rises.front().is_some_and(|front| front.steepest < oldest) {
            self.rises.pop_front();
        }
        self.waiting += usize::from(self.rises.push_back(rise).is_ok());
        self.waiting = self.waiting.min(self.rises.len());
    }

    /// The steepness of the upstrokes around `at`: the middle one of the steepest in three
    /// stretches, so that one artefact or one pause does not change it.
    fn reference(&self, at: i64, wave: &Wave) -> f32 {
        let horizon = wave.count(HORIZON_S);
        let starts = [at - 2 * horizon, at - horizon, at + 1];
        let mut steepest = starts.map(|start| {
            let within = |rise: &&Rise| (start..=start + horizon).contains(&rise.steepest);
            self.rises.iter().filter(within).map(|rise| rise.steepness).fold(0.0, f32::max)
        });
        steepest.sort_unstable_by(f32::total_cmp);
        let is_whole = starts[0] >= self.unbroken_since && wave.end >= at + horizon;
        steepest[if is_whole { 1 } else { 2 }]
    }

    fn judge(&self, rise: Rise, wave: &Wave) -> Option<Beat> {
        let at = rise.steepest;
        let reference = self.reference(at, wave);
        if rise.steepness < WEAKEST * reference || at == self.unbroken_since {
            return None;
        }
        let has_diastolic_waves = self.has_diastolic_waves(reference);
        let is_diastolic = |rise: &Rise| rise.is_echo && has_diastolic_waves;
        let is_strong = |rise: &&Rise| rise.steepness >= STRONG * reference && !is_diastolic(rise);
        let strong = || self.rises.iter().filter(is_strong).map(|rise| rise.steepest);
        let cycle = median(strong().zip(strong().skip(1)).map(|(a, b)| (b - a) as f32));
        if !is_strong(&&rise) && !self.has_room(rise, cycle?, ROOM_IF_LACKING) {
            let is_early = rise.steepness >= EARLY * reference
                && !is_diastolic(&rise)
                && self.has_room(rise, cycle?.min(wave.count(SLOWEST_S) as f32), ROOM_IF_EARLY);
            if !is_early {
                return None;
            }
        }
        let cycle = cycle.unwrap_or(wave.rate_hz as f32);
        self.describe(rise, cycle, wave)
    }

    /// Whether the rhythm has room for a beat here, and nothing steeper to put there.
    fn has_room(&self, rise: Rise, cycle: f32, (after_last, before_next): (f32, f32)) -> bool {
        let before = self.last.map_or(self.unbroken_since, |(at, _)| at);
        let is_rival = |other: &Rise| {
            (1..(before_next * cycle) as i64).contains(&(other.steepest - rise.steepest))
                && other.steepness > rise.steepness
        };
        (rise.steepest - before) as f32 >= after_last * cycle && !self.rises.iter().any(is_rival)
    }

    /// Whether half or more of the strong beats have an echo.
    fn has_diastolic_waves(&self, reference: f32) -> bool {
        let count = |is_echo: bool, least: f32| {
            let of_kind = self.rises.iter().filter(|rise| rise.is_echo == is_echo);
            of_kind.filter(|rise| rise.steepness >= least * reference).count()
        };
        2 * count(true, WEAKEST) >= count(false, STRONG)
    }

    fn describe(&self, rise: Rise, cycle: f32, wave: &Wave) -> Option<Beat> {
        // A slope belongs to the middle of the points that it spans.
        let upstroke = rise.steepest - wave.lag / 2;
        let by_volume = |a: &i64, b: &i64| wave.volume(*a).total_cmp(&wave.volume(*b));
        let is_there = |at: &i64| wave.volume(*at).is_finite();
        let reach = (0.4 * cycle) as i64;
        let peak_by = (rise.end + wave.lag / 2).min(upstroke + reach + 1);
        let peak = (upstroke..=peak_by).rev().filter(is_there).max_by(by_volume)?;
        let foot = (upstroke - reach..=upstroke).filter(is_there).min_by(by_volume)?;
        let amplitude = wave.volume(peak) - wave.volume(foot);
        let t_s = (peak as f64 + f64::from(vertex(wave, peak))) / wave.rate_hz;
        if amplitude <= 0.0 || self.last.is_some_and(|(_, last_s)| t_s <= last_s) {
            return None;
        }

        let length = cycle.clamp(wave.count(0.6) as f32, wave.count(1.4) as f32);
        let span = rise.steepest - (0.25 * length) as i64..rise.steepest + (0.6 * length) as i64;
        // In an irregular rhythm only the beat itself repeats, and not what follows it.
        let core = rise.steepest - wave.count(CORE_S.0)..rise.steepest + wave.count(CORE_S.1);
        let neighbours = self.rises.iter().filter(|other| {
            let (apart, size) = (other.steepest - rise.steepest, other.steepness / rise.steepness);
            (0.5 * cycle..2.5 * cycle).contains(&(apart.abs() as f32))
                && (1.0 / SIZE_FACTOR..SIZE_FACTOR).contains(&size)
        });
        let is_typical = neighbours.map(|other| other.steepest - rise.steepest).any(|shift| {
            [(&span, ALIKE), (&core, CORE_ALIKE)].into_iter().any(|(span, least)| {
                wave.compare(span.clone(), shift).is_some_and(|fit| fit.correlation >= least)
            })
        });
        Some(Beat {
            t_s,
            upstroke_s: (rise.steepest as f64 - wave.lag as f64 / 2.0) / wave.rate_hz,
            interval_s: self.last.map(|(_, last_s)| (t_s - last_s) as f32),
            amplitude,
            ratio: wave.ratio(span).filter(|fit| fit.correlation >= COHERENT).map(|fit| fit.gain),
            is_typical,
            steepness: rise.steepness,
        })
    }
}

/// How far from `peak` the parabola through it and its neighbours turns.
fn vertex(wave: &Wave, peak: i64) -> f32 {
    let [before, top, after] = [-1, 0, 1].map(|offset| wave.volume(peak + offset));
    let bend = (top - before) + (top - after);
    if bend > 0.0 { (0.5 * (after - before) / bend).clamp(-0.5, 0.5) } else { 0.0 }
}
