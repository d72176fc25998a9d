//! Made-up hearts, for the shapes and rates that no recording on hand has.

use latido_signal::generator::{BeatKind, Config, Generator, Lead, Rhythm};

use super::{LENGTH_MS, Scene, TICK_MS, TrueBeat, Truth};
use crate::random::Random;

/// A fast, wide tachycardia and flutter are one thing to the eye.
const FAST: Truth = Truth { is_fibrillation: None, ..Truth::CLEAN };

#[derive(Clone, Copy)]
struct Wave {
    centre_ms: f32,
    /// The standard deviation of a Gaussian; a triangle's base is five of these.
    width_ms: f32,
    height_mv: f32,
    is_triangle: bool,
}

impl Wave {
    fn add(&self, mv: &mut [f32], beat_ms: usize) {
        let centre_ms = beat_ms as f32 + self.centre_ms;
        let [start, end] = [-4.0, 4.0].map(|widths| (centre_ms + widths * self.width_ms) as usize);
        for (at_ms, mv) in mv.iter_mut().enumerate().take(end).skip(start) {
            let x = (at_ms as f32 - centre_ms) / self.width_ms;
            let shape = if self.is_triangle {
                (1.0 - x.abs() / 2.5).max(0.0)
            } else {
                (-0.5 * x * x).exp()
            };
            *mv += self.height_mv * shape;
        }
    }
}

/// P, Q, R, S, T and a pacing spike, at one beat a second.
fn complex(is_wide: bool, random: &mut Random) -> [Wave; 6] {
    let width_ms = if is_wide { random.between(18.0, 36.0) } else { random.scale(6.0, 18.0) };
    let is_triangle = random.chance(0.2);
    let mut wave =
        |centre_ms: (f32, f32), width_ms: (f32, f32), height_mv: (f32, f32), odds| Wave {
            centre_ms: random.between(centre_ms.0, centre_ms.1),
            width_ms: random.between(width_ms.0, width_ms.1),
            height_mv: if random.chance(odds) {
                random.between(height_mv.0, height_mv.1)
            } else {
                0.0
            },
            is_triangle: false,
        };
    let flank = (0.7 * width_ms, 1.3 * width_ms);
    let t_width_ms = (32.0_f32.max(2.0 * width_ms), 80.0);
    [
        wave((-240.0, -130.0), (17.0, 32.0), (-0.1, 0.4), if is_wide { 0.2 } else { 0.85 }),
        wave((-2.8 * width_ms, -1.8 * width_ms), flank, (-0.25, 0.0), 0.7),
        Wave { centre_ms: 0.0, width_ms, height_mv: 1.0, is_triangle },
        wave((1.8 * width_ms, 3.0 * width_ms), flank, (-0.8, 0.0), 0.7),
        wave((220.0, 380.0), t_width_ms, if is_wide { (-0.7, 0.3) } else { (-0.7, 1.3) }, 0.9),
        wave((-80.0, -40.0), (1.5, 5.0), (-3.0, 3.0), if is_wide { 0.2 } else { 0.0 }),
    ]
}

/// Random waves at random rates, with ectopic beats and, at times, a sine for flutter.
pub fn drawn(random: &mut Random) -> Scene {
    let mut scene = Scene::silent(LENGTH_MS);
    let (usual, ectopic) = (complex(random.chance(0.15), random), complex(true, random));
    let ectopic_gain = random.sign() * random.scale(0.6, 2.5);
    let ectopy = if random.chance(0.4) { random.between(0.0, 0.6) } else { 0.0 };
    let (mut at_ms, mut was_early) = (random.below(900) + 100, false);
    while at_ms < LENGTH_MS {
        let cycle_ms = if random.chance(0.5) {
            random.scale(550.0, 1200.0)
        } else {
            random.scale(200.0, 2600.0)
        };
        let jitter = *random.pick(&[0.0, 0.01, 0.03, 0.18]);
        let is_ventricular_run = cycle_ms < 500.0 && random.chance(0.5);
        let until_ms = (at_ms + random.scale(5000.0, 80_000.0) as usize).min(LENGTH_MS);
        if cycle_ms < 360.0 {
            scene.truths[at_ms / TICK_MS..until_ms / TICK_MS].fill(FAST);
        }
        while at_ms < until_ms {
            let is_ectopic = was_early || is_ventricular_run;
            let (mut waves, gain) = if is_ectopic { (ectopic, ectopic_gain) } else { (usual, 1.0) };
            let hurry = (cycle_ms / 1000.0).sqrt().min(1.15);
            waves[0].centre_ms *= hurry.max(0.7);
            waves[4].centre_ms *= hurry;
            waves[4].width_ms *= hurry.max(0.75);
            waves[4].height_mv *= hurry.min(1.0);
            for wave in waves {
                Wave { height_mv: gain * wave.height_mv, ..wave }.add(&mut scene.mv, at_ms);
            }
            scene.beats.push(TrueBeat { at_ms, is_ventricular: was_early.then_some(true) });
            let is_early = !was_early && cycle_ms > 600.0 && random.chance(ectopy);
            let share = if is_early { 0.62 } else { 1.0 + 0.38 * f32::from(was_early) };
            at_ms += (share * cycle_ms * (jitter * random.normal()).exp()).max(195.0) as usize;
            was_early = is_early;
        }
    }
    if random.chance(0.06) {
        let start_ms = random.below(LENGTH_MS / 2);
        scene.beats.retain(|beat| beat.at_ms < start_ms);
        scene.mv[start_ms..].fill(0.0);
        scene.add_sine(start_ms..LENGTH_MS, random.between(3.0, 7.0), random.scale(0.2, 1.5));
        scene.truths[start_ms / TICK_MS..].fill(Truth::FIBRILLATION);
    }
    scene
}

/// Any lead of the project's own generator, which changes rhythm once.
pub fn generated(random: &mut Random) -> Scene {
    let config = |random: &mut Random| {
        let typical = Config::typical(*random.pick(&Rhythm::BASIC));
        Config { rate_bpm: (typical.rate_bpm * random.scale(0.6, 1.6)).min(300.0), ..typical }
    };
    let (first, second) = (config(random), config(random));
    let mut heart = Generator::new(first, 1000, random.below(1 << 30) as u64);
    let lead = if random.chance(0.4) { Lead::II } else { *random.pick(&Lead::ALL) };
    let (mut scene, change_ms) = (Scene::silent(LENGTH_MS), random.below(LENGTH_MS));
    for at_ms in 0..LENGTH_MS {
        if at_ms == change_ms {
            heart.configure(second);
        }
        let sample = heart.next_sample();
        scene.mv[at_ms] = sample.dipole_mv(lead);
        let beat = |kind| TrueBeat { at_ms, is_ventricular: Some(kind == BeatKind::Ventricular) };
        scene.beats.extend(sample.beat.map(beat));
        scene.truths[at_ms / TICK_MS] = match heart.config() {
            _ if at_ms.wrapping_sub(change_ms) < 1500 => Truth::UNKNOWN,
            Config { rhythm: Rhythm::Vf, .. } => Truth::FIBRILLATION,
            Config { rate_bpm: 166.0.., .. } => FAST,
            _ => Truth::CLEAN,
        };
    }
    scene
}
