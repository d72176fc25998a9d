//! What comes between the heart and the recorder: noise, fading and leads that come off.

use std::f32::consts::TAU;

use latido_analysis::learning::{RATE_HZ, mean};
use latido_evaluation::Rhythm;

use super::{Excerpt, HZ, Random};

impl Excerpt {
    /// No heart, and a baseline that wanders at random, as it does under a loose electrode.
    pub(super) fn drift(seconds: usize, random: &mut Random) -> Self {
        let mut excerpt = Self::silence(seconds, 1);
        let (step_mv, memory) = (random.scale(0.008, 0.15), 1.0 - random.scale(0.003, 0.15));
        let (mut level_mv, mut smooth_mv, haste) = (0.0, 0.0, random.scale(0.2, 2.0).min(1.0));
        excerpt.leads[0].fill_with(|| {
            level_mv = memory * level_mv + step_mv * random.normal();
            smooth_mv += haste * (level_mv - smooth_mv);
            smooth_mv
        });
        excerpt
    }

    /// Disconnects one lead or all for a while, leaving a level, and perhaps noise.
    pub(super) fn lose_signal(&mut self, size_mv: f32, noise: &[Vec<f32>], random: &mut Random) {
        let stretch = self.stretch(1.5, 60.0, random);
        let lost = if random.chance(0.6) { random.below(self.leads.len()) } else { 0 };
        for mv in &mut self.leads[lost..] {
            let level_mv = *random.pick(&[0.0, mv[stretch.start], 3.0 * size_mv]);
            mv[stretch.clone()]
                .iter_mut()
                .for_each(|mv| *mv = level_mv + size_mv * random.between(-0.003, 0.003));
            if random.chance(0.7) {
                add_noise(
                    &mut mv[stretch.clone()],
                    size_mv * random.scale(0.5, 6.0),
                    noise,
                    random,
                );
            }
        }
        if lost == 0 {
            let span_s = stretch.start as f64 / RATE_HZ as f64..stretch.end as f64 / RATE_HZ as f64;
            self.labels.beats.retain(|beat| !span_s.contains(&beat.t_s));
            self.labels.relabel(span_s, Rhythm::Unreadable);
        }
    }
}

/// Scales a stretch, gliding in and out over half a second.
pub(super) fn fade(mv: &mut [f32], factor: f32) {
    let (len, baseline_mv) = (mv.len(), mean(mv));
    for (i, mv) in mv.iter_mut().enumerate() {
        let depth = (i.min(len - i) as f32 / (0.5 * HZ)).min(1.0);
        *mv = baseline_mv + (*mv - baseline_mv) * factor.powf(depth);
    }
}

pub(super) fn add_noise(mv: &mut [f32], qrs_mv: f32, recorded: &[Vec<f32>], random: &mut Random) {
    match random.below(10) {
        0 => {
            let size_mv = qrs_mv * random.scale(0.02, 0.8);
            mv.iter_mut().for_each(|mv| *mv += size_mv * random.between(-1.0, 1.0));
        }
        1 => {
            let (size_mv, hz) = (
                qrs_mv * random.scale(0.05, 2.0),
                *random.pick(&[50.0, 60.0]) + random.between(-0.3, 0.3),
            );
            mv.iter_mut()
                .enumerate()
                .for_each(|(i, mv)| *mv += size_mv * (TAU * (hz * i as f32 / HZ).fract()).sin());
        }
        // Spikes of static, and the steps of an electrode that is knocked.
        2 | 3 => {
            for _ in 0..=mv.len() / (4 * RATE_HZ) {
                let (at, size_mv) =
                    (random.below(mv.len()), qrs_mv * random.scale(0.3, 3.0) * random.sign());
                let decay = if random.chance(0.5) {
                    random.between(0.1, 0.5)
                } else {
                    random.between(0.96, 0.995)
                };
                mv[at..]
                    .iter_mut()
                    .take(6 * RATE_HZ)
                    .zip(0..)
                    .for_each(|(mv, i)| *mv += size_mv * decay.powi(i));
            }
        }
        _ => {
            let noise = random.pick(recorded);
            let (start, speed) = (random.below(noise.len()), random.scale(0.8, 1.6));
            let size_mv = qrs_mv * random.scale(0.08, 0.75);
            for (i, mv) in mv.iter_mut().enumerate() {
                let position = i as f32 * speed;
                let [a, b] =
                    [0, 1].map(|next| noise[(start + position as usize + next) % noise.len()]);
                *mv += size_mv * (a + (b - a) * position.fract()) * (i as f32 / 40.0).min(1.0);
            }
        }
    }
}
