//! What the world adds to the heart's signal.

use std::f32::consts::TAU;
use std::ops::Range;

use super::{Scene, TICK_MS};
use crate::corpus::Record;
use crate::monitor::Sources;
use crate::random::Random;

/// Noise whose RMS slope is this fraction of a QRS's steepest is labelled as noise; below half of
/// it, as clean.
const NOISY_SLOPE: f32 = 0.15;

impl Scene {
    pub(super) fn disturb(&mut self, sources: &Sources, random: &mut Random) {
        let heart = self.clone();
        let is_organised = self.truths.iter().all(|truth| truth.is_fibrillation != Some(true));
        let size_mv = match (self.beats.is_empty(), is_organised) {
            (true, true) => random.scale(0.1, 3.0),
            (true, false) => 0.1,
            (false, true) => self.qrs_mv(),
            (false, false) => 0.2 * self.qrs_mv(),
        };
        if random.chance(0.36) {
            let (span_ms, rms_mv) = (self.burst(random), size_mv * random.scale(0.04, 0.36));
            self.add_recorded(&sources.motion, span_ms, rms_mv, random);
        }
        if random.chance(0.2) {
            let (span_ms, rms_mv) = (self.burst(random), size_mv * random.scale(0.015, 0.22));
            self.add_recorded(&sources.muscle, span_ms, rms_mv, random);
        }
        if random.chance(0.1) {
            let (span_ms, rms_mv) = (self.burst(random), size_mv * random.scale(0.03, 0.5));
            self.mv[span_ms].iter_mut().for_each(|mv| *mv += rms_mv * random.normal());
        }
        self.label_noise(&heart);

        if random.chance(0.12) {
            (0..=random.below(6))
                .for_each(|_| self.add_jolt(size_mv * random.scale(0.2, 8.0), random));
        }
        if random.chance(0.1) {
            let mains_hz = *random.pick(&[50.0, 60.0]) + random.between(-0.3, 0.3);
            self.add_sine(self.burst(random), mains_hz, size_mv * random.scale(0.05, 3.0));
        }
        if random.chance(0.1) {
            self.add_sine(
                0..self.mv.len(),
                random.scale(0.1, 1.2),
                size_mv * random.scale(0.1, 1.5),
            );
        }
        if random.chance(0.5) {
            let rms_mv = random.scale(0.003, 0.025);
            self.mv.iter_mut().for_each(|mv| *mv += rms_mv * random.normal());
        }
    }

    /// Adds recorded noise whose RMS above about 1 Hz is `rms_mv`.
    pub fn add_recorded(
        &mut self,
        noise: &Record,
        span_ms: Range<usize>,
        rms_mv: f32,
        random: &mut Random,
    ) {
        let (angle, speed) = (random.between(0.0, TAU), f64::from(random.scale(0.8, 1.4)));
        let spare_s = noise.channels[0].duration_s() - speed * span_ms.len() as f64 / 1e3;
        let start_s = spare_s.max(0.0) * f64::from(random.between(0.0, 1.0));
        let mut noise_mv = noise.replay(&[angle.cos(), angle.sin()], start_s, speed, span_ms.len());
        if random.chance(0.3) {
            noise_mv.reverse();
        }
        let mut baseline_mv = noise_mv.first().copied().unwrap_or(0.0);
        let squares = noise_mv.iter().map(|mv| {
            baseline_mv += (mv - baseline_mv) / 160.0;
            (mv - baseline_mv).powi(2)
        });
        let gain = rms_mv / (squares.sum::<f32>() / noise_mv.len() as f32 + 1e-9).sqrt();
        for (mv, noise_mv) in
            self.mv[span_ms].iter_mut().zip(super::heart::without_chord(&noise_mv))
        {
            *mv += gain * noise_mv;
        }
    }

    pub fn add_sine(&mut self, span_ms: Range<usize>, frequency_hz: f32, peak_mv: f32) {
        for (step, mv) in self.mv[span_ms].iter_mut().enumerate() {
            let turns = (f64::from(frequency_hz) * step as f64 / 1000.0).fract() as f32;
            *mv += peak_mv * (TAU * turns).sin();
        }
    }

    /// A step that decays or stays, as when an electrode is knocked.
    fn add_jolt(&mut self, size_mv: f32, random: &mut Random) {
        let (rise_ms, decay_ms) = (random.scale(1.0, 30.0), random.scale(80.0, 20_000.0));
        let (mut target_mv, mut offset_mv) = (size_mv * random.sign(), 0.0);
        let start_ms = random.below(self.mv.len());
        for mv in self.mv[start_ms..].iter_mut() {
            target_mv += (1e-6 - target_mv) / decay_ms;
            offset_mv += (target_mv - offset_mv) / rise_ms;
            *mv += offset_mv;
        }
    }

    fn burst(&self, random: &mut Random) -> Range<usize> {
        let start_ms = if random.chance(0.3) { 0 } else { random.below(self.mv.len() / 2) };
        start_ms..(start_ms + random.scale(4000.0, 200_000.0) as usize).min(self.mv.len())
    }

    fn label_noise(&mut self, heart: &Self) {
        let slopes = |mv: &[f32]| -> Vec<f32> {
            let means: Vec<f32> =
                mv.chunks_exact(10).map(|chunk| chunk.iter().sum::<f32>() / 10.0).collect();
            means.windows(3).map(|trio| (trio[2] - trio[0]).abs()).collect()
        };
        let steepest = |at_ms| slopes(heart.about(at_ms)).into_iter().fold(0.0, f32::max);
        let steepest: Vec<f32> = heart.beats.iter().map(|beat| steepest(beat.at_ms)).collect();
        let added: Vec<f32> =
            self.mv.iter().zip(&heart.mv).map(|(all, heart)| all - heart).collect();
        let added = slopes(&added);
        for (tick, truth) in self.truths.iter_mut().enumerate() {
            let centre = tick * TICK_MS / 10;
            let around = &added[centre.saturating_sub(100)..(centre + 100).min(added.len())];
            let rms = (around.iter().map(|slope| slope * slope).sum::<f32>() / around.len() as f32)
                .sqrt();
            let next = heart.beats.partition_point(|beat| beat.at_ms < tick * TICK_MS);
            let near = &steepest[next.saturating_sub(3)..(next + 2).min(steepest.len())];
            let beat =
                if near.is_empty() { 0.3 } else { near.iter().sum::<f32>() / near.len() as f32 };
            if truth.is_fibrillation != Some(true) && rms > 0.5 * NOISY_SLOPE * beat {
                truth.is_noise = (rms > NOISY_SLOPE * beat).then_some(true);
            }
        }
    }
}
