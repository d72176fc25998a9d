//! From the detector's events to the episode log, the trends and the counts.

use embedded_storage::nor_flash::NorFlash;
use heapless::Vec;
use latido_protocol::{
    Date,
    monitor::{Day, LoggedEpisode, Present, RateHistogram, Rejections, Settings, Trigger},
};
use latido_signal::{
    detect::{Arrhythmia, Episode, Event, Rejection},
    trends::{self, Histogram, Trends},
};

use super::{episodes::trigger_of, memory::Memory};
use crate::clock::Clock;

const TICK_MS: u64 = 60_000;

const _: () = assert!(
    RateHistogram::FIRST_BPM == trends::FIRST_BIN_BPM && RateHistogram::BIN_BPM == trends::BIN_BPM
);

#[derive(Default)]
pub(super) struct Diary {
    /// Its histogram holds only the beats since the one in flash was last added to.
    trends: Trends,
    /// As they were logged at their start.
    open: Vec<LoggedEpisode, 3>,
    next_tick_ms: u64,
}

impl Diary {
    #[inline]
    pub fn handle_event<F: NorFlash>(
        &mut self,
        event: Event,
        settings: &Settings,
        clock: &Clock,
        memory: &mut Memory<F>,
    ) {
        self.trends.observe(&event);
        match event {
            Event::Started(episode) => self.open(&episode, settings, clock, memory),
            Event::Ended(episode) => self.close(&episode, memory),
            Event::Rejected { kind, reason } => {
                let count = rejections_of(&mut memory.ledger.counts.rejections, kind, reason);
                *count = count.saturating_add(1);
            }
            Event::Beat(_) | Event::Quality { .. } => {}
        }
    }

    /// Call often: it does its work once a minute.
    #[inline]
    pub fn tick<F: NorFlash>(&mut self, now_ms: u64, clock: &Clock, memory: &mut Memory<F>) {
        if now_ms >= self.next_tick_ms {
            self.catch_up(now_ms, clock, memory);
        }
    }

    /// Files the day that has ended, if one has. Call it after setting the clock.
    pub fn catch_up<F: NorFlash>(&mut self, now_ms: u64, clock: &Clock, memory: &mut Memory<F>) {
        let local_ms = memory.ledger.local_ms(clock.unix_ms(now_ms)).max(0).cast_unsigned();
        self.next_tick_ms = now_ms + TICK_MS - local_ms % TICK_MS;
        if let Some(day) = self.trends.advance(now_ms, local_ms) {
            self.file(day, memory);
        }
    }

    /// Files today as far as it has come.
    pub fn finish<F: NorFlash>(mut self, memory: &mut Memory<F>) {
        self.trends.today().into_iter().for_each(|day| self.file(day, memory));
    }

    pub fn present<F: NorFlash>(
        &self,
        holding: impl Iterator<Item = Episode>,
        memory: &mut Memory<F>,
    ) -> Present {
        let as_it_stands = |episode: Episode| {
            let started = self.open.iter().find(|open| open.kind == trigger_of(episode.kind))?;
            Some(measured(*started, &episode))
        };
        Present {
            episodes: holding.filter_map(as_it_stands).collect(),
            today: self.trends.today().and_then(for_the_link),
            histogram: self.histogram(memory),
        }
    }

    fn open<F: NorFlash>(
        &mut self,
        episode: &Episode,
        settings: &Settings,
        clock: &Clock,
        memory: &mut Memory<F>,
    ) {
        let kind = trigger_of(episode.kind);
        memory.ledger.counts.add(kind);
        memory.ledger.last_time_ms = memory.ledger.last_time_ms.max(clock.unix_ms(episode.end_ms));
        let started = LoggedEpisode {
            number: memory.next_entry_number(),
            kind,
            onset_ms: clock.unix_ms(episode.onset_ms),
            limit: limit_of(kind, settings),
            is_over: false,
            duration_ms: 0,
            mean_bpm: 0,
            fastest_bpm: 0,
            longest_cycle_ms: 0,
            irregularity_percent: 0,
            ventricular_percent: 0,
            fibrillation_percent: 0,
        };
        self.open.push(started).ok();
        memory.log_episode(&measured(started, episode));
    }

    fn close<F: NorFlash>(&mut self, episode: &Episode, memory: &mut Memory<F>) {
        if let Some(index) = self.open.iter().position(|open| open.kind == trigger_of(episode.kind))
        {
            let started = self.open.swap_remove(index);
            memory.log_episode(&LoggedEpisode { is_over: true, ..measured(started, episode) });
        }
    }

    fn file<F: NorFlash>(&mut self, day: trends::Day, memory: &mut Memory<F>) {
        if let Some(day) = for_the_link(day) {
            let histogram = self.histogram(memory);
            self.trends.histogram = Histogram::default();
            memory.log_day(&day, &histogram);
        }
    }

    fn histogram<F: NorFlash>(&self, memory: &mut Memory<F>) -> RateHistogram {
        let (stored, new) = (memory.histogram(), &self.trends.histogram);
        RateHistogram {
            beats: core::array::from_fn(|bin| stored.beats[bin].saturating_add(new.beats[bin])),
            af_beats: core::array::from_fn(|bin| {
                stored.af_beats[bin].saturating_add(new.af_beats[bin])
            }),
        }
    }
}

fn limit_of(kind: Trigger, settings: &Settings) -> u16 {
    match kind {
        Trigger::Brady => settings.brady_bpm.into(),
        Trigger::Vt => settings.vt_bpm.into(),
        Trigger::Fvt => settings.fvt_bpm.into(),
        Trigger::Pause => settings.pause_ms.unwrap_or(0),
        Trigger::Af => settings.af_s.unwrap_or(0),
        Trigger::Patient => 0,
    }
}

fn measured(started: LoggedEpisode, episode: &Episode) -> LoggedEpisode {
    let percent = |cycles: u32| (100 * u64::from(cycles) / u64::from(episode.cycles.max(1))) as u8;
    LoggedEpisode {
        duration_ms: episode.duration_ms(),
        mean_bpm: episode.mean_bpm(),
        fastest_bpm: episode.fastest_bpm,
        longest_cycle_ms: episode.longest_cycle_ms,
        irregularity_percent: episode.irregularity_percent(),
        ventricular_percent: percent(episode.ventricular_cycles),
        fibrillation_percent: percent(episode.fibrillation_cycles),
        ..started
    }
}

fn for_the_link(day: trends::Day) -> Option<Day> {
    Some(Day {
        date: Date::from_days_since_1970(day.date).ok()?,
        sensed_min: day.sensed_min,
        noise_min: day.noise_min,
        af_min: day.af_min,
        af_bpm: day.af_bpm,
        day_bpm: day.day_bpm,
        night_bpm: day.night_bpm,
        variability_ms: day.variability_ms,
        ventricular_permille: day.ventricular_permille,
        premature_permille: day.premature_permille,
        r_wave_uv: day.r_wave_uv,
    })
}

fn rejections_of(counts: &mut Rejections, kind: Arrhythmia, reason: Rejection) -> &mut u32 {
    use {Arrhythmia::*, Rejection::*};
    match (kind, reason) {
        (Pause, SmallBeats) => &mut counts.pause_small_beats,
        (Pause, ContactLost) => &mut counts.pause_contact_lost,
        (Pause, _) => &mut counts.pause_noise,
        (Vt | Fvt, DoubleCounting) => &mut counts.tachy_double_counting,
        (Vt | Fvt, _) => &mut counts.tachy_noise,
        (Brady, Bigeminy) => &mut counts.brady_bigeminy,
        (Brady, _) => &mut counts.brady_noise,
        (Af, Ectopy) => &mut counts.af_ectopy,
        (Af, SinusArrhythmia) => &mut counts.af_sinus_arrhythmia,
        (Af, _) => &mut counts.af_noise,
    }
}
