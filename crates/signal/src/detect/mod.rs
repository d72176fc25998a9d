//! The monitor's detector: from samples to beats, and from beats to verified episodes.
//!
//! docs/use/accuracy.md explains the methods and measures them.

mod af;
mod config;
mod event;
pub mod irregularity;
pub(crate) mod maths;
pub mod model;
mod pause;
mod products;
mod rate;
mod recent;
mod rhythm;
mod sense;
mod stored;

use self::af::AfEpisodes;
pub use self::config::Config;
pub(crate) use self::event::rate_bpm;
pub use self::event::{Arrhythmia, Beat, BeatKind, Episode, Event, Quality, Rejection};
use self::maths::Latch;
use self::model::{Model, Trained};
use self::pause::Gap;
use self::rate::RateEpisodes;
use self::recent::{Cycle, RecentCycles};
use self::sense::{Deflection, Finding, Sensor};
use self::stored::Stored;
use crate::history::History;
use crate::sample::PERIOD_MS;

/// How long after its QRS a beat is reported: the detector first sees what follows it.
pub const LAG_MS: u64 = sense::LAG_MS;
/// The context stage's log-odds above which a deflection is a beat.
pub const BEAT_ODDS: f32 = sense::BEAT_ODDS;

/// No beat is sensed this soon after another.
const REFRACTORY_MS: u64 = 150;
/// Summed log-odds, a second at a time, at which noise is taken to start or end.
const NOISE_EVIDENCE: f32 = 4.0;
/// Log-odds of noise above which a gap is searched for it. They are low where there are no beats.
const SUSPECTED_NOISE: f32 = -2.0;
/// No heartbeat holds the ADC at its rail for this long.
const RAIL_SAMPLES: u32 = 75;
/// The rail is looked for this far ahead of the beats, since an open input takes time to reach it.
const RAIL_AHEAD_MS: u64 = 800;

/// Senses beats and decides the rhythm.
#[derive(Clone, Debug)]
pub struct Detector<M = Trained> {
    config: Config,
    model: M,
    sensor: Sensor,
    recent: RecentCycles,
    rate: RateEpisodes,
    af: AfEpisodes,
    /// `None` until the first sample: the comparator cannot verify a pause.
    gap: Option<Gap>,
    last_beat_ms: Option<u64>,
    /// The highest belief, in percent, in a deflection passed over since the last beat.
    unsensed_belief: u8,
    /// The time up to which the signal has been judged.
    judged_ms: u64,
    noise: Latch,
    railed_samples: u32,
    quality: Quality,
}

impl Detector {
    /// A detector that has seen nothing.
    pub fn new(config: Config) -> Self {
        Self::with_model(config, Trained)
    }
}

impl<M: Model> Detector<M> {
    /// A detector that consults another model than the one shipped.
    pub fn with_model(config: Config, model: M) -> Self {
        Self {
            config,
            model,
            sensor: Sensor::default(),
            recent: RecentCycles::default(),
            rate: RateEpisodes::default(),
            af: AfEpisodes::default(),
            gap: None,
            last_beat_ms: None,
            unsensed_belief: 0,
            judged_ms: 0,
            noise: Latch::default(),
            railed_samples: 0,
            quality: Quality::Good,
        }
    }

    /// Applies new settings from the next cycle on.
    pub fn configure(&mut self, config: Config) {
        self.config = config;
    }

    /// Takes the newest sample of `history`. Call it once for each.
    pub fn push(&mut self, now_ms: u64, history: &History, emit: &mut impl FnMut(Event)) {
        let Some(sample) = history.back(0) else { return };
        let stored = Stored { history, now_ms };
        self.judged_ms = now_ms.saturating_sub(LAG_MS);
        self.gap.get_or_insert_with(|| Gap::starting_at(now_ms));
        self.watch_rail(stored, emit);

        let least_uv = self.config.sensitivity_uv.map(f32::from);
        let is_large_enough = |at_ms: u64| {
            least_uv.is_none_or(|uv| stored.peak_uv(at_ms.saturating_sub(80)..at_ms + 80) >= uv)
        };
        let (input_uv, mut findings) = (sample.microvolts(), heapless::Vec::new());
        self.sensor.push(now_ms, input_uv, &mut self.model, is_large_enough, &mut findings);
        for finding in &findings {
            self.take(finding, stored, emit);
        }
        if let Some(gap) = &mut self.gap {
            gap.wait(self.judged_ms, self.config.pause_ms, stored, emit);
            // The rate rules count cycles, so a tachycardia that ends in asystole would never end.
            if gap.is_pause() && self.rate.is_tachycardia() {
                self.rate.interrupt(&self.recent, emit);
            }
        }
        self.update_quality(emit);
    }

    /// Takes an interrupt from the comparator, which stands in for samples when the ADC is off.
    /// With no signal to verify them by, pauses and AF are not detected.
    pub fn push_comparator(&mut self, now_ms: u64, emit: &mut impl FnMut(Event)) {
        if self.last_beat_ms.is_none_or(|last_ms| now_ms >= last_ms + REFRACTORY_MS) {
            self.beat(Beat { at_ms: now_ms, ..Beat::default() }, &Deflection::CERTAIN, emit);
        }
    }

    /// The most urgent arrhythmia that holds now.
    pub fn current(&self) -> Option<Arrhythmia> {
        let pause = self.gap.as_ref().filter(|gap| gap.is_pause()).map(|_| Arrhythmia::Pause);
        pause.or(self.rate.current()).or(self.af.open().map(|episode| episode.kind))
    }

    /// The episodes that have started and not ended, as measured so far.
    pub fn open_episodes(&self) -> impl Iterator<Item = Episode> + use<M> {
        let pause = self.gap.as_ref().and_then(|gap| gap.open(self.judged_ms));
        [self.af.open(), self.rate.open(&self.recent), pause].into_iter().flatten()
    }

    /// Whether the signal can be trusted now.
    pub fn quality(&self) -> Quality {
        self.quality
    }

    /// Whether the signal looks like ventricular fibrillation or flutter now.
    pub fn is_fibrillating(&self) -> bool {
        self.sensor.is_fibrillating()
    }

    /// Sensing stops or changes mode: ends any episode and starts afresh.
    pub fn interrupt(&mut self, emit: &mut impl FnMut(Event)) {
        if let Some(mut gap) = self.gap.take() {
            gap.close(self.judged_ms, self.config.pause_ms, None, emit);
        }
        self.forget_cycles(emit);
        self.sensor.restart();
        (self.noise, self.railed_samples) = Default::default();
        self.update_quality(emit);
    }

    // Out of line, or its preparations are made for every sample.
    #[inline(never)]
    fn take(&mut self, finding: &Finding, stored: Stored, emit: &mut impl FnMut(Event)) {
        let Some(gap) = &mut self.gap else { return };
        let (beat, deflection) = match *finding {
            Finding::Segment(verdict) => {
                if verdict.fibrillation > 0.0 {
                    gap.object(self.judged_ms, Rejection::Noise);
                } else {
                    let may_be_noise = verdict.noise > SUSPECTED_NOISE || verdict.wanders;
                    gap.look_for_noise(self.judged_ms, may_be_noise, stored);
                }
                return self.noise.push(verdict.noise.clamp(-3.0, 3.0), NOISE_EVIDENCE);
            }
            Finding::Other(other) => {
                self.unsensed_belief = self.unsensed_belief.max(percent(other.belief));
                return gap.note(&other, self.noise.is_on());
            }
            Finding::Beat(doubtful) if gap.overrules(doubtful.belief) => return,
            Finding::Beat(deflection) => (self.classify(&deflection), deflection),
            Finding::FibrillationWave(wave) => {
                (Beat { at_ms: wave.at_ms, kind: BeatKind::Fibrillation, size_uv: None }, wave)
            }
        };
        if stored.is_railed_about(beat.at_ms) {
            return;
        }
        if let Some(gap) = &mut self.gap {
            gap.close(beat.at_ms, self.config.pause_ms, Some(stored), emit);
            gap.begin_at_beat(deflection.belief, self.rate.is_tachycardia());
        }
        self.update_quality(emit);
        self.beat(beat, &deflection, emit);
        match self.config.af_s {
            Some(af_s) => {
                self.af.push(&self.recent, deflection.p_wave, af_s, &mut self.model, emit)
            }
            None => self.af.interrupt(&self.recent, emit),
        }
    }

    fn classify(&self, deflection: &Deflection) -> Beat {
        let length_ms = self.last_beat_ms.map(|last_ms| deflection.at_ms - last_ms);
        let is_early = |length_ms: u64| {
            let longer = |cycle: &&Cycle| 4 * u64::from(cycle.length_ms) > 5 * length_ms;
            self.recent.last(1).any(|cycle| longer(&cycle))
                && self.recent.last(8).filter(longer).count() >= 4
        };
        let kind = if deflection.is_ventricular {
            BeatKind::Ventricular
        } else if !self.af.is_likely() && length_ms.is_some_and(is_early) {
            BeatKind::Premature
        } else {
            BeatKind::Normal
        };
        Beat { at_ms: deflection.at_ms, kind, size_uv: Some(deflection.size_uv as u16) }
    }

    fn beat(&mut self, beat: Beat, deflection: &Deflection, emit: &mut impl FnMut(Event)) {
        emit(Event::Beat(beat));
        let unsensed_belief = core::mem::take(&mut self.unsensed_belief);
        if let Some(last_ms) = self.last_beat_ms.replace(beat.at_ms) {
            self.recent.push(Cycle {
                end_ms: beat.at_ms,
                length_ms: u32::try_from(beat.at_ms - last_ms).unwrap_or(u32::MAX),
                kind: beat.kind,
                belief: percent(deflection.belief),
                shape_belief: percent(deflection.shape_belief),
                unsensed_belief,
                is_noisy: self.quality == Quality::Noise,
                is_slow_flutter: deflection.is_slow_flutter,
            });
        }
        self.rate.push(beat.at_ms, &self.recent, self.quality, &self.config, emit);
    }

    fn watch_rail(&mut self, stored: Stored, emit: &mut impl FnMut(Event)) {
        let sample = stored.history.back(((LAG_MS - RAIL_AHEAD_MS) / PERIOD_MS) as usize);
        let is_clipped = sample.is_some_and(|sample| sample.is_clipped());
        self.railed_samples = if is_clipped { self.railed_samples.saturating_add(1) } else { 0 };
        if self.railed_samples >= RAIL_SAMPLES
            && let Some(gap) = self.gap.as_mut().filter(|gap| !gap.has_lost_contact())
        {
            gap.close(self.judged_ms, self.config.pause_ms, Some(stored), emit);
            gap.begin_without_contact();
        }
    }

    #[inline(always)]
    fn update_quality(&mut self, emit: &mut impl FnMut(Event)) {
        let quality = if self.gap.as_ref().is_some_and(Gap::has_lost_contact) {
            Quality::ContactLost
        } else if self.noise.is_on() && !self.sensor.is_fibrillating() {
            Quality::Noise
        } else {
            Quality::Good
        };
        if core::mem::replace(&mut self.quality, quality) != quality {
            if quality == Quality::ContactLost {
                self.forget_cycles(emit);
            }
            emit(Event::Quality { quality, at_ms: self.judged_ms });
        }
    }

    fn forget_cycles(&mut self, emit: &mut impl FnMut(Event)) {
        self.rate.interrupt(&self.recent, emit);
        self.af.interrupt(&self.recent, emit);
        (self.recent, self.last_beat_ms) = Default::default();
    }
}

fn percent(probability: f32) -> u8 {
    (100.0 * probability + 0.5) as u8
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
        assert_eq!(
            events,
            [1000, 1150].map(|at_ms| Event::Beat(Beat { at_ms, ..Beat::default() }))
        );
    }

    #[test]
    fn the_detector_fits_in_8_kb() {
        assert!(size_of::<Detector>() <= 8192, "{} bytes", size_of::<Detector>());
    }
}
