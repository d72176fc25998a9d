//! Changes to the heart itself: tall T waves, bundle branch block, pauses and ventricular beats.

use std::f32::consts::PI;
use std::ops::Range;

use latido_analysis::learning::{RATE_HZ, around};
use latido_evaluation::LabelledBeat;

use super::{Excerpt, HZ, Random};

impl Excerpt {
    pub(super) fn raise_t_waves(&mut self, sizes_mv: &[f32], random: &mut Random) {
        let beats: Vec<usize> = self.beat_samples().map(|(at, _)| at).collect();
        let interval_s = self.len() as f32 / HZ / beats.len().max(1) as f32;
        let delay_s = random.between(0.22, 0.36) * interval_s.min(1.2).sqrt();
        for (mv, size_mv) in self.leads.iter_mut().zip(sizes_mv) {
            let (height_mv, width_s) = (
                size_mv * random.between(0.2, 0.9) * random.sign(),
                random.between(0.55, 0.9) * delay_s,
            );
            beats.iter().for_each(|&at| add_bump(mv, at as f32 + delay_s * HZ, width_s, height_mv));
        }
    }

    /// Widens the conducted beats of a stretch, leaving their P waves and timing as they were.
    pub(super) fn block_a_bundle(&mut self, sizes_mv: &[f32], random: &mut Random) {
        let stretches = [self.stretch(2.0, 200.0, random), self.stretch(2.0, 30.0, random)];
        let is_blocked = |&(at, symbol): &(usize, char)| {
            "NAaJ".contains(symbol) && stretches.iter().any(|s| s.contains(&at))
        };
        let beats: Vec<f32> =
            self.beat_samples().filter(is_blocked).map(|(at, _)| at as f32).collect();
        let (delay_s, width_s) = (random.between(0.035, 0.065), random.between(0.07, 0.12));
        for (mv, size_mv) in self.leads.iter_mut().zip(sizes_mv) {
            let (late_mv, early_mv) = (
                size_mv * random.between(0.25, 1.1) * random.sign(),
                size_mv * random.between(-0.5, 0.5),
            );
            for at in &beats {
                add_bump(mv, at + 0.01 * HZ, 0.06, early_mv);
                add_bump(mv, at + delay_s * HZ, width_s, late_mv);
                add_bump(mv, at + 0.26 * HZ, 0.24, -0.25 * late_mv);
            }
        }
    }

    /// Takes out every QRS and T wave of a stretch, and perhaps the P waves too.
    pub(super) fn drop_beats(&mut self, random: &mut Random) {
        let stretch = self.stretch(1.0, 25.0, random);
        let beats: Vec<usize> = self.beat_samples().map(|(at, _)| at).collect();
        let keeps_p_waves = random.chance(0.6);
        let is_slow = |pair: &&[usize]| pair[1] - pair[0] > RATE_HZ * 65 / 100 && pair[0] > RATE_HZ;
        for pair in beats.windows(2).filter(|pair| stretch.contains(&pair[0])).filter(is_slow) {
            let erased = pair[0] - if keeps_p_waves { 15 } else { 50 }..pair[1] - 48;
            self.erase(pair[0], erased, random);
        }
    }

    /// Replaces the beat at a sample by a nearly straight line.
    fn erase(&mut self, beat: usize, samples: Range<usize>, random: &mut Random) {
        for mv in &mut self.leads {
            let (from, slope) =
                (mv[samples.start], (mv[samples.end] - mv[samples.start]) / samples.len() as f32);
            for (i, mv) in mv[samples.clone()].iter_mut().enumerate() {
                *mv = from + slope * i as f32 + random.between(-0.01, 0.01);
            }
        }
        self.labels.beats.retain(|label| (label.t_s * RATE_HZ as f64) as usize != beat);
    }

    /// Puts ventricular beats of a made-up shape in the place of some others, singly or in runs.
    pub(super) fn add_ventricular_focus(&mut self, sizes_mv: &[f32], random: &mut Random) {
        let width_s = random.between(0.11, 0.19);
        let shapes: Vec<_> =
            sizes_mv.iter().map(|size_mv| ventricular_shape(width_s, *size_mv, random)).collect();
        let (chance, coupling, repeats) = (
            random.scale(0.02, 0.5),
            random.between(0.5, 0.92),
            *random.pick(&[0.0, 0.0, 0.3, 0.9]),
        );
        let beats: Vec<(usize, char)> = self.beat_samples().collect();
        let mut added: Vec<usize> = Vec::new();
        let mut i = 1;
        while i + 2 < beats.len() {
            let interval = beats[i].0 - beats[i - 1].0;
            let step = ((interval as f32 * coupling * random.between(0.96, 1.04)) as usize)
                .max(RATE_HZ * 3 / 10);
            let mut at = beats[i - 1].0 + step;
            let mut fires =
                step < interval && "NLR".contains(beats[i - 1].1) && random.chance(chance);
            while fires && i + 2 < beats.len() && beats[i + 1].0 > beats[i].0 + 85 {
                added.push(at);
                // The ventricles are still refractory when the next P wave arrives.
                while i + 2 < beats.len()
                    && beats[i].0 < at + 70.max(step + 8).min(interval)
                    && beats[i].0 > 15
                {
                    let end = (beats[i + 1].0.saturating_sub(45))
                        .clamp(beats[i].0 + 10, beats[i].0 + 100);
                    self.erase(beats[i].0, beats[i].0 - 15..end.min(self.len() - 1), random);
                    i += 1;
                }
                at += step;
                fires = random.chance(repeats);
            }
            i += 1;
        }
        for at in added {
            for (mv, shape) in self.leads.iter_mut().zip(&shapes) {
                let scale = random.between(0.9, 1.1);
                shape.iter().for_each(|[delay_s, width_s, height_mv]| {
                    add_bump(mv, at as f32 + delay_s * HZ, *width_s, height_mv * scale)
                });
            }
            self.labels.beats.push(LabelledBeat { t_s: at as f64 / RATE_HZ as f64, symbol: 'V' });
        }
        self.labels.beats.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
    }
}

/// The delay, width and height of each bump of a wide QRS and its opposite T wave.
fn ventricular_shape(width_s: f32, normal_mv: f32, random: &mut Random) -> [[f32; 3]; 4] {
    let height_mv = normal_mv * random.scale(0.3, 1.8) * random.sign();
    let (early, late) = (random.between(-0.5, 0.5), random.between(-0.7, 0.7));
    [
        [-0.25 * width_s, random.between(0.3, 0.55) * width_s, early * height_mv],
        [0.0, random.between(0.5, 0.95) * width_s, height_mv],
        [0.27 * width_s, random.between(0.35, 0.6) * width_s, late * height_mv],
        [
            random.between(0.2, 0.28),
            random.between(0.22, 0.34),
            -random.between(0.1, 0.45) * (1.0 + 0.5 * (early + late)) * height_mv,
        ],
    ]
}

fn add_bump(mv: &mut [f32], centre: f32, width_s: f32, height_mv: f32) {
    let half = 0.5 * width_s * HZ;
    for i in around(centre as usize, half as usize, mv.len()) {
        mv[i] += height_mv * (0.5 + 0.5 * (PI * (i as f32 - centre) / half).cos());
    }
}
