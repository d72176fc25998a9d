//! A made-up patient's last months, as the beats and episodes that a detector would report.

use latido_signal::{
    detect::{Arrhythmia, Beat, BeatKind, Episode, Event, Quality},
    generator::{self, Config, Rhythm, Schedule},
};
use rand_chacha::{
    ChaCha8Rng,
    rand_core::{RngCore, SeedableRng},
};

const MINUTE_MS: u64 = 60_000;
const DAY_MS: u64 = 24 * 60 * MINUTE_MS;
/// The heart's state is drawn afresh this often.
const SPELL_MS: u64 = 20 * MINUTE_MS;
/// A spell repeats this many cycles, since drawing ten million would take longer than filing them.
const PATTERN_CYCLES: usize = 64;

/// Someone who wakes and sleeps, and whose AF comes more often as the months go by.
pub(crate) struct Past {
    random: ChaCha8Rng,
    length_ms: u64,
    /// The time of day at which the past begins.
    start_of_day_ms: u64,
    now_ms: u64,
    af: Option<Episode>,
    is_noisy: bool,
    /// How lively today is, from 0 to 1.
    vigour: f32,
    ectopy: f32,
}

impl Past {
    pub fn new(days: u16, start_local_ms: i64, seed: u64) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            length_ms: u64::from(days) * DAY_MS,
            start_of_day_ms: start_local_ms.rem_euclid(DAY_MS as i64) as u64,
            now_ms: 0,
            af: None,
            is_noisy: false,
            vigour: 0.5,
            ectopy: 0.3,
        }
    }

    /// Times count from the start of the past.
    pub fn events(mut self) -> impl Iterator<Item = Event> {
        std::iter::from_fn(move || {
            (self.now_ms + 2 * MINUTE_MS < self.length_ms).then(|| self.spell())
        })
        .flatten()
    }

    /// From 0 to 1.
    fn draw(&mut self) -> f32 {
        self.random.next_u32() as f32 / u32::MAX as f32
    }

    fn spell(&mut self) -> impl Iterator<Item = Event> + use<> {
        let progress = self.now_ms as f32 / self.length_ms as f32;
        let hour = (self.start_of_day_ms + self.now_ms) % DAY_MS / (60 * MINUTE_MS);
        let is_awake = (7..22).contains(&hour);
        self.vigour = (self.vigour + 0.1 * (self.draw() - 0.5)).clamp(0.0, 1.0);
        self.ectopy = (self.ectopy + 0.05 * (self.draw() - 0.5)).clamp(0.05, 0.2 + 0.5 * progress);

        let left_ms = self.length_ms - self.now_ms;
        let af_odds = if self.af.is_some() { 0.82 } else { 0.008 * progress * progress + 0.0004 };
        let in_af = self.draw() < af_odds && left_ms > 2 * SPELL_MS;
        let is_noisy = !in_af && is_awake && self.draw() < 0.03 * self.vigour;
        let changes = self.change_to(in_af, is_noisy);

        let effort = if is_awake {
            10.0 + (8.0 + 22.0 * self.vigour) * self.draw()
        } else {
            5.0 * self.draw()
        };
        let (rhythm, rate_bpm) = match self.draw() {
            _ if in_af => (Rhythm::Af, 88.0 + effort),
            odds if odds < 0.5 * self.ectopy => (Rhythm::Pvcs, 54.0 + 4.0 * self.vigour + effort),
            odds if odds < 0.8 * self.ectopy => (Rhythm::Pacs, 54.0 + 4.0 * self.vigour + effort),
            _ => (Rhythm::Sinus, 54.0 + 4.0 * self.vigour + effort),
        };
        let length_ms = if is_noisy {
            SPELL_MS / 4
        } else {
            SPELL_MS / 2 + (self.draw() * SPELL_MS as f32) as u64
        };
        // The pocket heals over the first weeks, and the R wave grows a little as it does.
        let size_uv =
            1000.0 - 160.0 / (1.0 + 12.0 * progress) + 40.0 * self.vigour + 120.0 * self.draw();
        let beats = self.beats(
            Config { rhythm, rate_bpm, ..Config::default() },
            length_ms.min(left_ms),
            size_uv as u16,
        );
        changes.into_iter().flatten().chain(beats.map(Event::Beat))
    }

    fn change_to(&mut self, in_af: bool, is_noisy: bool) -> [Option<Event>; 2] {
        let rhythm = match (self.af, in_af) {
            (None, true) => {
                Some(Event::Started(*self.af.insert(Episode::new(Arrhythmia::Af, self.now_ms))))
            }
            (Some(_), false) => self.af.take().map(Event::Ended),
            _ => None,
        };
        let quality = if is_noisy { Quality::Noise } else { Quality::Good };
        let changed = std::mem::replace(&mut self.is_noisy, is_noisy) != is_noisy;
        [rhythm, changed.then_some(Event::Quality { quality, at_ms: self.now_ms })]
    }

    /// As many whole patterns as fit in `length_ms`.
    fn beats(
        &mut self,
        config: Config,
        length_ms: u64,
        size_uv: u16,
    ) -> impl Iterator<Item = Beat> + use<> {
        let mut schedule = Schedule::new(config, self.random.next_u64());
        let pattern: [(u64, BeatKind); PATTERN_CYCLES] = std::array::from_fn(|_| {
            let cycle = schedule.next_cycle();
            let kind = match cycle.beat {
                Some(generator::BeatKind::Supraventricular) => BeatKind::Premature,
                Some(generator::BeatKind::Ventricular) => BeatKind::Ventricular,
                _ => BeatKind::Normal,
            };
            (u64::from(cycle.interval_us / 1000), kind)
        });
        let cycles_ms = pattern.map(|(cycle_ms, _)| cycle_ms);
        let pattern_ms: u64 = cycles_ms.iter().sum();
        let (mut at_ms, repeats) = (self.now_ms, length_ms / pattern_ms);
        self.now_ms += repeats * pattern_ms;

        if let Some(af) = &mut self.af {
            let quickest_four_ms = cycles_ms.windows(4).map(|run| run.iter().sum::<u64>()).min();
            af.fastest_bpm =
                af.fastest_bpm.max(quickest_four_ms.map_or(0, |ms| 4 * MINUTE_MS / ms) as u16);
            af.longest_cycle_ms =
                cycles_ms.iter().fold(af.longest_cycle_ms, |most, &ms| most.max(ms as u32));
            af.total_change_ms +=
                repeats * cycles_ms.windows(2).map(|p| p[0].abs_diff(p[1])).sum::<u64>();
            af.cycles += repeats as u32 * PATTERN_CYCLES as u32;
            af.end_ms = self.now_ms;
        }
        (0..repeats as usize * PATTERN_CYCLES).map(move |index| {
            let (cycle_ms, kind) = pattern[index % PATTERN_CYCLES];
            at_ms += cycle_ms;
            Beat { at_ms, kind, size_uv: Some(size_uv) }
        })
    }
}
