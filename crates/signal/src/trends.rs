//! Daily trends and a rate histogram, kept up from the detector's events.

use crate::detect::{Arrhythmia, Beat, BeatKind, Event, Quality, rate_bpm};

/// Bins in the rate histogram.
pub const BINS: usize = 22;
/// Where the first bin starts. It also takes all slower rates, as the last takes all faster ones.
pub const FIRST_BIN_BPM: u16 = 20;
/// The width of a bin.
pub const BIN_BPM: u16 = 10;

const MINUTE_MS: u64 = 60_000;
const SLOT_MS: u64 = 5 * MINUTE_MS;
const SLOTS_PER_HOUR: u64 = 12;
const SLOTS_PER_DAY: u64 = 24 * SLOTS_PER_HOUR;
const DAY_HOURS: core::ops::Range<u64> = 8..20;
const NIGHT_HOURS: core::ops::Range<u64> = 0..4;
/// Variability is given only for a day with an hour of sinus rhythm.
const LEAST_SLOTS: u64 = 12;
/// A longer cycle is a pause or a break in sensing, and no part of a rate.
const LONGEST_CYCLE_MS: u64 = 3000;

/// One calendar day. `None` is a figure that the day gave no ground for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Day {
    /// Days since 1970-01-01, in local time.
    pub date: u16,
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

/// Beats by rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Histogram {
    /// Outside AF episodes.
    pub beats: [u32; BINS],
    /// In AF episodes.
    pub af_beats: [u32; BINS],
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    count: u64,
    total: u64,
}

impl Mean {
    fn add(&mut self, value: u64) {
        (self.count, self.total) = (self.count + 1, self.total + value);
    }

    fn value(&self) -> Option<u64> {
        self.total.checked_div(self.count)
    }

    /// Of cycles in milliseconds.
    fn bpm(&self) -> Option<u8> {
        (self.count > 0).then(|| u8::try_from(rate_bpm(self.count, self.total)).unwrap_or(u8::MAX))
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    cycles: Mean,
    day_cycles: Mean,
    night_cycles: Mean,
    af_cycles: Mean,
    af_ms: u64,
    noise_ms: u64,
    ventricular_beats: u64,
    premature_beats: u64,
    sizes_uv: Mean,
    slot_means: Mean,
    slot_squares: u64,
}

/// The day under way, and the histogram.
#[derive(Clone, Debug, Default)]
pub struct Trends {
    /// Beats since the histogram was last cleared. Its owner may save and restore it.
    pub histogram: Histogram,
    /// The five minutes under way, counted from 1970 in local time.
    slot: Option<u64>,
    slot_cycles: Mean,
    totals: Totals,
    last_beat: Option<Beat>,
    uptime_ms: u64,
    is_noisy: bool,
    is_in_af: bool,
}

impl Trends {
    /// Lets time pass, and returns the day that ended, if one did. Call it about once a minute.
    /// `local_ms` counts from 1970 in local time.
    pub fn advance(&mut self, uptime_ms: u64, local_ms: u64) -> Option<Day> {
        self.count_time(uptime_ms);
        let slot = local_ms / SLOT_MS;
        let ended = *self.slot.get_or_insert(slot);
        if ended == slot {
            return None;
        }
        let cycles = core::mem::take(&mut self.slot_cycles);
        if let Some(mean_ms) = cycles.value().filter(|_| cycles.total >= SLOT_MS / 2) {
            self.totals.slot_means.add(mean_ms);
            self.totals.slot_squares += mean_ms * mean_ms;
        }
        let is_new_day = ended / SLOTS_PER_DAY != slot / SLOTS_PER_DAY;
        let day = self.today().filter(|_| is_new_day);
        if is_new_day {
            self.totals = Totals::default();
        }
        self.slot = Some(slot);
        day
    }

    /// Takes any event from the detector.
    #[inline]
    pub fn observe(&mut self, event: &Event) {
        match *event {
            Event::Beat(beat) => self.count_beat(beat),
            Event::Quality { quality, at_ms } => {
                self.count_time(at_ms);
                self.is_noisy = quality != Quality::Good;
            }
            // AF is known only some time after its onset and its end, so the count is put right.
            Event::Started(af) if af.kind == Arrhythmia::Af => {
                self.totals.af_ms += self.uptime_ms.saturating_sub(af.onset_ms);
                self.totals.af_ms -=
                    af.onset_ms.saturating_sub(self.uptime_ms).min(self.totals.af_ms);
                self.is_in_af = true;
            }
            Event::Ended(af) if af.kind == Arrhythmia::Af => {
                self.count_time(af.end_ms);
                self.totals.af_ms = self.totals.af_ms.saturating_sub(self.uptime_ms - af.end_ms);
                self.is_in_af = false;
            }
            _ => {}
        }
    }

    /// The day so far, if it holds a minute of anything.
    pub fn today(&self) -> Option<Day> {
        let totals = &self.totals;
        let minutes = |ms: u64| ((ms + MINUTE_MS / 2) / MINUTE_MS).min(24 * 60) as u16;
        // The comparator gives no sizes, and cannot tell one sort of beat from another.
        let permille = |beats: u64| {
            totals
                .sizes_uv
                .value()
                .and((1000 * beats).checked_div(totals.cycles.count))
                .map(|n| n as u16)
        };
        let day = Day {
            date: u16::try_from(self.slot? / SLOTS_PER_DAY).ok()?,
            sensed_min: minutes(totals.cycles.total),
            noise_min: minutes(totals.noise_ms),
            af_min: minutes(totals.af_ms),
            af_bpm: totals.af_cycles.bpm(),
            day_bpm: totals.day_cycles.bpm(),
            night_bpm: totals.night_cycles.bpm(),
            variability_ms: self.variability_ms(),
            ventricular_permille: permille(totals.ventricular_beats),
            premature_permille: permille(totals.premature_beats),
            r_wave_uv: totals.sizes_uv.value().map(|size_uv| size_uv as u16),
        };
        (day.sensed_min + day.noise_min > 0).then_some(day)
    }

    fn variability_ms(&self) -> Option<u16> {
        let Totals { slot_means: Mean { count, total }, slot_squares, .. } = self.totals;
        (count >= LEAST_SLOTS)
            .then(|| ((count * slot_squares - total * total).isqrt() / count) as u16)
    }

    fn count_time(&mut self, uptime_ms: u64) {
        let passed_ms = uptime_ms.saturating_sub(self.uptime_ms);
        self.uptime_ms += passed_ms;
        self.totals.noise_ms += if self.is_noisy { passed_ms } else { 0 };
        self.totals.af_ms += if self.is_in_af { passed_ms } else { 0 };
    }

    #[inline]
    fn count_beat(&mut self, beat: Beat) {
        let (Some(last), Some(slot)) = (self.last_beat.replace(beat), self.slot) else { return };
        let cycle_ms = beat.at_ms.saturating_sub(last.at_ms);
        if self.is_noisy || !(1..=LONGEST_CYCLE_MS).contains(&cycle_ms) {
            return;
        }
        let totals = &mut self.totals;
        totals.cycles.add(cycle_ms);
        match slot % SLOTS_PER_DAY / SLOTS_PER_HOUR {
            hour if DAY_HOURS.contains(&hour) => totals.day_cycles.add(cycle_ms),
            hour if NIGHT_HOURS.contains(&hour) => totals.night_cycles.add(cycle_ms),
            _ => {}
        }
        match (beat.kind, beat.size_uv) {
            (BeatKind::Normal, Some(size_uv)) => totals.sizes_uv.add(size_uv.into()),
            (BeatKind::Premature, _) => totals.premature_beats += 1,
            (BeatKind::Ventricular, _) => totals.ventricular_beats += 1,
            _ => {}
        }
        let bins = if self.is_in_af {
            totals.af_cycles.add(cycle_ms);
            &mut self.histogram.af_beats
        } else {
            if (last.kind, beat.kind) == (BeatKind::Normal, BeatKind::Normal) {
                self.slot_cycles.add(cycle_ms);
            }
            &mut self.histogram.beats
        };
        let bpm = MINUTE_MS as u16 / cycle_ms as u16;
        let bin = usize::from(bpm.saturating_sub(FIRST_BIN_BPM) / BIN_BPM).min(BINS - 1);
        bins[bin] = bins[bin].saturating_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Episode;

    const HOUR_MS: u64 = 60 * MINUTE_MS;
    const DATE: u16 = 20_000;

    /// A monitor that was switched on at midnight.
    #[derive(Default)]
    struct Rig {
        trends: Trends,
        now_ms: u64,
        days: Vec<Day>,
    }

    impl Rig {
        fn beat_until(&mut self, end_ms: u64, cycle_ms: u64, kinds: &[BeatKind]) {
            for &kind in kinds.iter().cycle().take(((end_ms - self.now_ms) / cycle_ms) as usize) {
                let local_ms = u64::from(DATE) * 24 * HOUR_MS + self.now_ms;
                self.days.extend(self.trends.advance(self.now_ms, local_ms));
                self.now_ms += cycle_ms;
                self.trends.observe(&Event::Beat(Beat {
                    at_ms: self.now_ms,
                    kind,
                    size_uv: Some(640),
                }));
            }
        }
    }

    #[test]
    fn a_day_gives_its_rates_variability_and_ectopy_at_midnight() {
        let mut rig = Rig::default();
        rig.beat_until(8 * HOUR_MS, 1000, &[BeatKind::Normal]);
        let mut one_in_ten = [BeatKind::Normal; 10];
        one_in_ten[0] = BeatKind::Ventricular;
        rig.beat_until(20 * HOUR_MS, 750, &one_in_ten);
        rig.beat_until(25 * HOUR_MS, 1000, &[BeatKind::Normal]);
        let expected = Day {
            date: DATE,
            sensed_min: 1440,
            day_bpm: Some(80),
            night_bpm: Some(60),
            variability_ms: Some(125),
            ventricular_permille: Some(57),
            premature_permille: Some(0),
            r_wave_uv: Some(640),
            ..Day::default()
        };
        assert_eq!(rig.days, [expected]);
        assert_eq!(rig.trends.today().map(|day| (day.date, day.sensed_min)), Some((DATE + 1, 60)));
        assert_eq!(rig.trends.histogram.beats[4..7], [46_799, 0, 57_600]);
    }

    #[test]
    fn af_counts_from_onset_to_end_and_noise_counts_in_no_rate() {
        let mut rig = Rig::default();
        let af = Episode { end_ms: 3 * HOUR_MS, ..Episode::new(Arrhythmia::Af, HOUR_MS) };
        rig.beat_until(HOUR_MS + 10 * MINUTE_MS, 500, &[BeatKind::Normal]);
        rig.trends.observe(&Event::Started(af));
        rig.beat_until(3 * HOUR_MS + 2 * MINUTE_MS, 500, &[BeatKind::Normal]);
        rig.trends.observe(&Event::Ended(af));
        rig.trends.observe(&Event::Quality { quality: Quality::Noise, at_ms: rig.now_ms });
        rig.beat_until(4 * HOUR_MS, 250, &[BeatKind::Normal]);
        let day = rig.trends.today().unwrap();
        assert_eq!((day.af_min, day.af_bpm), (120, Some(120)));
        assert_eq!((day.noise_min, day.night_bpm), (58, Some(120)));
    }
}
