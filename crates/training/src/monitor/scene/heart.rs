//! Changes to the heart's own signal: its waves, its pauses and its size.

use std::f32::consts::TAU;
use std::ops::Range;

use super::{Scene, TICK_MS, Truth};
use crate::random::Random;

/// What goes on during a pause.
#[derive(Clone, Copy)]
pub struct Filler {
    /// The amplifier's and the body's own noise, as RMS.
    pub grain_mv: f32,
    /// How tall the P waves that are not conducted are, against the next beat's.
    pub p_waves: f32,
    /// The peak of atrial fibrillation waves.
    pub f_waves_mv: f32,
}

impl Filler {
    pub fn draw(qrs_mv: f32, random: &mut Random) -> Self {
        let grain_mv = if random.chance(0.15) { 0.0 } else { random.scale(0.005, 0.03) };
        let (p_waves, f_waves_mv) = match random.below(10) {
            0..5 => (random.between(0.8, 1.6), 0.0),
            5..7 => (0.0, qrs_mv * random.scale(0.015, 0.08)),
            _ => (0.0, 0.0),
        };
        Self { grain_mv, p_waves, f_waves_mv }
    }
}

impl Scene {
    pub(super) fn vary_heart(&mut self, random: &mut Random) {
        if self.beats.len() < 8 {
            return;
        }
        if random.chance(0.3) {
            self.add_echo(random.between(6.0, 50.0) as usize, random.between(-0.8, 0.9), random);
        }
        if random.chance(0.2) {
            self.heighten(100..480, random.between(0.5, 2.5));
        }
        if random.chance(0.12) {
            self.heighten(-280..-75, random.between(0.5, 2.0));
        }
        let filler = Filler::draw(self.qrs_mv(), random);
        if random.chance(0.25) {
            for _ in 0..=random.below(3) {
                let beat = random.below(self.beats.len() - 1);
                self.insert_pause(beat, random.scale(1000.0, 25_000.0) as usize, filler, random);
            }
        } else if random.chance(0.06) {
            let extra_ms = random.scale(300.0, 1800.0) as usize;
            for beat in random.below(20)..self.beats.len().min(30) - 1 {
                self.insert_pause(beat, extra_ms, filler, random);
            }
        }
        if random.chance(0.2) {
            self.change_size_midway(random);
        }
    }

    pub(super) fn vary_size(&mut self, random: &mut Random) {
        let factor = match random.below(20) {
            _ if self.beats.is_empty() => random.scale(0.25, 2.0),
            0 => random.scale(3.0, 40.0) / self.qrs_mv(),
            1..9 => random.scale(0.11, 1.0) / self.qrs_mv(),
            _ => random.scale(0.6, 1.6),
        };
        self.scale(factor * random.sign());
    }

    pub fn scale(&mut self, factor: f32) {
        self.mv.iter_mut().for_each(|mv| *mv *= factor);
    }

    /// The median QRS, peak to peak; 1 mV if there are no beats.
    pub fn qrs_mv(&self) -> f32 {
        let mut sizes: Vec<f32> =
            self.beats.iter().map(|beat| range(self.about(beat.at_ms))).collect();
        sizes.sort_by(f32::total_cmp);
        sizes.get(sizes.len() / 2).map_or(1.0, |size| size.max(0.02))
    }

    pub(super) fn about(&self, at_ms: usize) -> &[f32] {
        self.mv.get(at_ms.saturating_sub(70)..(at_ms + 70).min(self.mv.len())).unwrap_or(&[])
    }

    /// Lengthens the cycle after a beat, between its T wave and the next P wave. A cycle too short
    /// to have such a rest is left alone.
    pub fn insert_pause(
        &mut self,
        beat: usize,
        extra_ms: usize,
        filler: Filler,
        random: &mut Random,
    ) {
        let (from_ms, to_ms) = (self.beats[beat].at_ms, self.beats[beat + 1].at_ms);
        let cycle_ms = to_ms - from_ms;
        if cycle_ms < 560
            || to_ms >= self.mv.len()
            || self.beats[beat + 1].is_ventricular == Some(true)
        {
            return;
        }
        let cut_ms = to_ms - (cycle_ms * 3 / 10).min(290);
        let extra_ms = extra_ms.next_multiple_of(TICK_MS);
        let p_wave = without_chord(&self.mv[cut_ms..to_ms - 75]);
        let atrial_cycle_ms = cycle_ms.min(1200);
        let (mut phase, mut f_wave_hz) = (0.0_f32, random.between(4.5, 8.0));
        let rest = (0..extra_ms).map(|at_ms| {
            f_wave_hz += 0.04 * random.normal() + 0.002 * (6.0 - f_wave_hz);
            phase += TAU * f_wave_hz / 1000.0;
            let fits = at_ms - at_ms % atrial_cycle_ms + p_wave.len() + 200 < extra_ms;
            let p_mv = p_wave.get(at_ms % atrial_cycle_ms).filter(|_| fits).unwrap_or(&0.0);
            let f_mv = filler.f_waves_mv * (phase.sin() + 0.3 * (2.0 * phase).sin());
            self.mv[cut_ms] + filler.p_waves * p_mv + f_mv + filler.grain_mv * random.normal()
        });
        let rest: Vec<f32> = rest.collect();
        self.mv.splice(cut_ms..cut_ms, rest);
        let tick = (cut_ms / TICK_MS).min(self.truths.len());
        self.truths.splice(tick..tick, vec![Truth::CLEAN; extra_ms / TICK_MS]);
        self.beats[beat + 1..].iter_mut().for_each(|later| later.at_ms += extra_ms);
    }

    /// From `span_ms.start` to its end, the heart's signal is `factor` times as large.
    pub fn resize(&mut self, span_ms: Range<usize>, factor: f32) {
        let mut baseline_mv = self.mv[span_ms.start];
        let mut gain = 1.0;
        for (at_ms, mv) in self.mv.iter_mut().enumerate().skip(span_ms.start) {
            baseline_mv += (*mv - baseline_mv) / 700.0;
            gain += (if at_ms < span_ms.end { factor } else { 1.0 } - gain) / 50.0;
            *mv = baseline_mv + gain * (*mv - baseline_mv);
        }
    }

    fn change_size_midway(&mut self, random: &mut Random) {
        let start_ms = random.below(self.mv.len());
        let factor =
            if random.chance(0.7) { random.scale(0.1, 0.6) } else { random.scale(1.7, 6.0) };
        if factor * self.qrs_mv() > 0.1 {
            self.resize(start_ms..start_ms + random.scale(1000.0, 60_000.0) as usize, factor);
        }
    }

    /// Notches, widens or sharpens complexes, as a block in conduction would: all of them, or some.
    fn add_echo(&mut self, delay_ms: usize, strength: f32, random: &mut Random) {
        let (original, mut share) = (self.mv.clone(), *random.pick(&[1.0, 1.0, 0.3, 0.1]));
        if random.chance(0.2) {
            share = 0.0;
            self.mv
                .iter_mut()
                .skip(delay_ms)
                .zip(&original)
                .for_each(|(mv, echo)| *mv += strength * echo);
        }
        for beat in &self.beats {
            let span_ms = beat.at_ms.saturating_sub(90)..beat.at_ms + 130;
            let Some(complex) = original.get(span_ms.clone()).filter(|_| random.chance(share))
            else {
                continue;
            };
            let (complex, size) =
                (without_chord(complex), if share < 1.0 { random.scale(0.3, 1.5) } else { 1.0 });
            for (index, mv) in self.mv[span_ms].iter_mut().enumerate() {
                let echo = index.checked_sub(delay_ms).map_or(0.0, |earlier| complex[earlier]);
                let taper = (index.min(complex.len() - index) as f32 / 40.0).min(1.0);
                *mv += taper * (size * (complex[index] + strength * echo) - complex[index]);
            }
        }
    }

    /// Adds `extra` times the wave that lies at `offsets_ms` from each beat.
    fn heighten(&mut self, offsets_ms: Range<isize>, extra: f32) {
        for trio in self.beats.windows(3) {
            let [start_ms, end_ms] = [offsets_ms.start, offsets_ms.end].map(|offset| {
                trio[1]
                    .at_ms
                    .saturating_add_signed(offset)
                    .max(trio[0].at_ms + 100)
                    .min(trio[2].at_ms.saturating_sub(80))
            });
            let Some(wave) = self.mv.get_mut(start_ms..end_ms) else { continue };
            let (shape, length) = (without_chord(wave), wave.len());
            let mut smooth_mv = 0.0;
            for (index, (mv, shape_mv)) in wave.iter_mut().zip(shape).enumerate() {
                smooth_mv += (shape_mv - smooth_mv) / 8.0;
                *mv += extra * smooth_mv * (index.min(length - index) as f32 / 50.0).min(1.0);
            }
        }
    }
}

/// The signal less the straight line through its ends.
pub fn without_chord(mv: &[f32]) -> Vec<f32> {
    let [first, .., last] = *mv else { return vec![0.0; mv.len()] };
    let step = (last - first) / (mv.len() - 1) as f32;
    mv.iter().enumerate().map(|(index, mv)| mv - first - step * index as f32).collect()
}

fn range(mv: &[f32]) -> f32 {
    let (low, high) = mv.iter().fold((f32::MAX, f32::MIN), |(l, h), &mv| (mv.min(l), mv.max(h)));
    (high - low).max(0.0)
}
