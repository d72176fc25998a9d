//! A stretch of signal at the electrodes, with the truth about it.
//!
//! Few patients are on hand, so each scene varies one: another mix of leads, another speed and
//! size, taller T waves, pauses, and noise.

mod heart;
mod noise;
mod synthetic;

use std::ops::Range;

use latido_evaluation::Rhythm;
use latido_signal::gain::GainControl;
use latido_signal::sample::{PERIOD_MS, Sample};
use latido_simulator::front_end::FrontEnd;

pub use self::heart::Filler;
use crate::corpus::Record;
use crate::monitor::Sources;
use crate::random::Random;

const LENGTH_MS: usize = 50_000;
/// The truth about rhythm and noise is kept for each step of this length.
const TICK_MS: usize = 100;

#[derive(Clone, Copy)]
pub struct TrueBeat {
    pub at_ms: usize,
    pub is_ventricular: Option<bool>,
}

/// `None` is not known.
#[derive(Clone, Copy)]
pub struct Truth {
    pub beats_are_known: bool,
    pub is_fibrillation: Option<bool>,
    pub is_noise: Option<bool>,
}

impl Truth {
    const CLEAN: Self =
        Self { beats_are_known: true, is_fibrillation: Some(false), is_noise: Some(false) };
    const UNKNOWN: Self = Self { beats_are_known: false, is_fibrillation: None, is_noise: None };
    const FIBRILLATION: Self =
        Self { beats_are_known: false, is_fibrillation: Some(true), is_noise: Some(false) };
}

#[derive(Clone, Default)]
pub struct Scene {
    /// One sample a millisecond.
    pub mv: Vec<f32>,
    pub beats: Vec<TrueBeat>,
    truths: Vec<Truth>,
}

impl Scene {
    /// Draws a training scene.
    pub fn draw(sources: &Sources, random: &mut Random) -> Self {
        let mut scene = match random.below(100) {
            0..44 => Self::excerpt(random.pick(&sources.mitdb), random),
            44..47 if !sources.cpsc.is_empty() => Self::excerpt(random.pick(&sources.cpsc), random),
            44..59 => Self::excerpt(random.pick(&sources.cudb), random),
            59..68 => Self::excerpt(random.pick(&sources.vfdb), random),
            68..83 => Self::looped(random.pick(&sources.ludb), random),
            83..93 => synthetic::drawn(random),
            93..97 => synthetic::generated(random),
            _ => Self::silent(LENGTH_MS),
        };
        if scene.truths.iter().all(|truth| truth.beats_are_known) {
            scene.vary_heart(random);
        }
        scene.vary_size(random);
        scene.disturb(sources, random);
        scene
    }

    /// A record's first lead, whole and as it is.
    pub fn whole(record: &Record) -> Self {
        let length_ms = (1000.0 * record.labels.duration_s()) as usize;
        Self::replayed(record, &[1.0], 0.0, 1.0, length_ms)
    }

    pub fn truth_at(&self, at_ms: usize) -> Truth {
        self.truths.get(at_ms / TICK_MS).copied().unwrap_or(Truth::UNKNOWN)
    }

    /// What the ADC reads. The gain holds during `frozen_ms`, as it does during a recording.
    pub fn digitised(&self, frozen_ms: Range<usize>) -> Vec<Sample> {
        let (mut front_end, mut gain) = (FrontEnd::new(), GainControl::new());
        let periods =
            self.mv.chunks_exact(PERIOD_MS as usize).zip((3..).step_by(PERIOD_MS as usize));
        let read = |(period, now_ms): (&[f32], usize)| {
            period.iter().for_each(|&mv| front_end.push(mv));
            let sample = Sample::new(front_end.adc_code(), gain.level());
            gain.push(now_ms as u64, sample, frozen_ms.contains(&now_ms));
            front_end.set_gain(gain.level());
            sample
        };
        periods.map(read).collect()
    }

    fn silent(length_ms: usize) -> Self {
        let truths = vec![Truth::CLEAN; length_ms / TICK_MS];
        Self { mv: vec![0.0; length_ms], beats: Vec::new(), truths }
    }

    fn excerpt(record: &Record, random: &mut Random) -> Self {
        let speed = f64::from(random.scale(0.75, 1.35));
        let length_s = speed * LENGTH_MS as f64 / 1000.0;
        // Fibrillation and ventricular beats are rare, so they are sought out.
        let mut sought_s: Vec<f64> =
            record.labels.spans(Rhythm::Fibrillation).map(|s| s.start).collect();
        if sought_s.is_empty() {
            sought_s.extend(
                record.labels.beats.iter().filter(|b| matches!(b.symbol, 'V' | 'a')).map(|b| b.t_s),
            );
        }
        let latest_s = record.labels.duration_s() - length_s;
        let start_s = match !sought_s.is_empty() && random.chance(0.25) {
            true => *random.pick(&sought_s) - length_s * f64::from(random.between(-0.5, 0.7)),
            false => latest_s * f64::from(random.between(0.0, 1.0)),
        };
        let mix = match random.below(10) {
            _ if record.channels.len() < 2 => [1.0, 0.0],
            0..5 => [1.0, 0.0],
            5..7 => [0.0, 1.0],
            _ => [random.between(0.2, 1.0), random.between(-1.0, 1.0)],
        };
        Self::replayed(record, &mix, start_s.min(latest_s).max(0.0), speed, LENGTH_MS)
    }

    /// Repeats the whole cycles of one lead of a short record.
    fn looped(record: &Record, random: &mut Random) -> Self {
        let mut mix = vec![0.0; record.channels.len()];
        let lead = random.below(mix.len());
        mix[lead] = 1.0;
        let speed = f64::from(random.scale(0.8, 1.3));
        let once = Self::replayed(record, &mix, 0.0, speed, (9900.0 / speed) as usize);
        let mut scene = Self::silent(0);
        let [first, .., last] = once.beats[..] else { return Self::silent(LENGTH_MS) };
        let cycles =
            heart::without_chord(&once.mv[first.at_ms.saturating_sub(70)..last.at_ms - 70]);
        while scene.mv.len() < LENGTH_MS {
            let at_ms = |beat: &TrueBeat| scene.mv.len() + beat.at_ms - first.at_ms + 70;
            let beats = once.beats[..once.beats.len() - 1].iter();
            scene
                .beats
                .extend(beats.map(|beat| TrueBeat { at_ms: at_ms(beat), is_ventricular: None }));
            scene.mv.extend(&cycles);
        }
        scene.truths = vec![Truth::CLEAN; scene.mv.len() / TICK_MS];
        scene
    }

    fn replayed(record: &Record, mix: &[f32], start_s: f64, speed: f64, length_ms: usize) -> Self {
        let source_s = |at_ms: usize| start_s + speed * at_ms as f64 / 1000.0;
        let mv = record.replay(mix, start_s, speed, length_ms);
        // Some databases call every beat normal.
        let has_classes = record.labels.beats.iter().any(|beat| beat.symbol != 'N');
        let within =
            record.labels.beats.iter().filter(|b| (start_s..source_s(length_ms)).contains(&b.t_s));
        let beats = within.map(|beat| TrueBeat {
            at_ms: (1000.0 * (beat.t_s - start_s) / speed) as usize,
            is_ventricular: match beat.symbol {
                'F' | 'f' | 'Q' | '/' | 'a' => None,
                symbol => has_classes.then_some(matches!(symbol, 'V' | 'E')),
            },
        });
        let truths = (0..length_ms).step_by(TICK_MS).map(|at_ms| truth(record, source_s(at_ms)));
        let mut scene = Self { mv, beats: beats.collect(), truths: truths.collect() };
        for at_ms in 0..length_ms {
            if scene.mv[at_ms].is_nan() {
                scene.mv[at_ms] = at_ms.checked_sub(1).map_or(0.0, |before| scene.mv[before]);
                let truth = &mut scene.truths[at_ms / TICK_MS];
                (truth.beats_are_known, truth.is_noise) = (false, None);
            }
        }
        scene
    }
}

fn truth(record: &Record, t_s: f64) -> Truth {
    let beats = &record.labels.beats;
    let next = beats.partition_point(|beat| beat.t_s < t_s);
    let cycle_s = beats.get(next.max(1) - 1..next.max(1) + 1).map(|pair| pair[1].t_s - pair[0].t_s);
    // Only records with beat classes were labelled with care through every stretch of noise.
    let is_noise = (record.channels.len() > 1 && !beats.is_empty()).then_some(false);
    match (record.labels.rhythm_at(t_s), cycle_s) {
        (Rhythm::Fibrillation, _) => Truth::FIBRILLATION,
        (Rhythm::Unreadable, _) | (_, Some(2.5..)) => Truth::UNKNOWN,
        (_, Some(1.6..)) if is_noise.is_none() => Truth::UNKNOWN,
        // A fast, wide tachycardia and flutter are one thing to the eye.
        (_, Some(..0.36)) => Truth { is_fibrillation: None, is_noise: Some(false), ..Truth::CLEAN },
        (_, Some(_)) => Truth { is_noise, ..Truth::CLEAN },
        (Rhythm::Vt | Rhythm::Svt, None) => Truth { is_noise: Some(false), ..Truth::UNKNOWN },
        (_, None) if beats.is_empty() => Truth { is_fibrillation: Some(false), ..Truth::UNKNOWN },
        (_, None) => Truth::UNKNOWN,
    }
}

impl Record {
    /// A mix of the leads at one sample a millisecond, by Catmull-Rom interpolation.
    fn replay(&self, mix: &[f32], start_s: f64, speed: f64, length_ms: usize) -> Vec<f32> {
        let rate_hz = self.channels[0].rate_hz;
        let (first, step) = (start_s * rate_hz, speed * rate_hz / 1000.0);
        let mut source = vec![0.0; (step * length_ms as f64) as usize + 5];
        for (lead, share) in self.channels.iter().zip(mix).filter(|(_, share)| **share != 0.0) {
            let start = (first as usize).saturating_sub(1).min(lead.len() - 1);
            let mv = lead.millivolts(start..start + source.len());
            for (sum, index) in source.iter_mut().zip(first as usize..) {
                *sum += share * mv[(index.saturating_sub(1) - start).min(mv.len() - 1)];
            }
        }
        let interpolated = |at_ms: usize| {
            let position = first.fract() + step * at_ms as f64;
            let (index, t) = (position as usize, (position - position as usize as f64) as f32);
            let [a, b, c, d] = [0, 1, 2, 3].map(|offset| source[index + offset]);
            b + 0.5
                * t
                * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
        };
        (0..length_ms).map(interpolated).collect()
    }
}
