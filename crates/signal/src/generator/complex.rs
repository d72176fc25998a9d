//! The shape of one beat.

use super::config::{Config, Rhythm};
use super::lead::{Lead, Vector};
use super::schedule::BeatKind;

/// A smooth bump of the heart vector that is exactly zero outside its span.
#[derive(Clone, Copy, Debug, Default)]
struct Wave {
    start_s: f32,
    peak_s: f32,
    end_s: f32,
    height: Vector,
}

fn wave([start_s, peak_s, end_s]: [f32; 3], height: Vector) -> Wave {
    Wave { start_s, peak_s, end_s, height }
}

/// The waves of one beat, timed from the main peak of its QRS.
#[derive(Clone, Debug, Default)]
pub(super) struct Complex {
    waves: [Wave; 7],
    start_s: f32,
    end_s: f32,
}

impl Complex {
    /// `interval_s` is the recent beat interval, which sets the PR and QT but never the QRS.
    pub fn new(kind: BeatKind, rhythm: Rhythm, interval_s: f32, gain: f32) -> Self {
        let waves = match kind {
            BeatKind::Normal if rhythm == Rhythm::Af => conducted(interval_s, 0.0, 1.0),
            BeatKind::Normal => conducted(interval_s, 1.0, 1.0),
            // A focus low in the atria: an inverted P wave, close to the QRS.
            BeatKind::Supraventricular => conducted(interval_s, -0.7, 0.85),
            BeatKind::Ventricular => ventricular(interval_s),
        };
        Self {
            waves: waves.map(|wave| Wave { height: wave.height * gain, ..wave }),
            start_s: waves.iter().fold(0.0, |start_s, wave| wave.start_s.min(start_s)),
            end_s: waves.iter().fold(0.0, |end_s, wave| wave.end_s.max(end_s)),
        }
    }

    pub fn end_s(&self) -> f32 {
        self.end_s
    }

    #[inline]
    pub fn at(&self, t_s: f32) -> Vector {
        let mut sum = Vector::default();
        if t_s <= self.start_s {
            return sum;
        }
        for wave in self.waves.iter().filter(|wave| wave.start_s < t_s && t_s < wave.end_s) {
            let edge_s = if t_s < wave.peak_s { wave.start_s } else { wave.end_s };
            let out = (t_s - wave.peak_s) / (edge_s - wave.peak_s);
            let bell = 1.0 - out * out;
            sum = sum + wave.height * (bell * bell * bell);
        }
        sum
    }
}

/// Fridericia's rule from a QTc of 405 ms, until the beats crowd each other.
fn qt_s(interval_s: f32) -> f32 {
    (0.405 * libm::cbrtf(interval_s.min(1.8))).min(0.06 + 0.6 * interval_s)
}

/// A beat through the His bundle: two atria, septum, free wall, base, ST segment and T wave.
fn conducted(interval_s: f32, p_size: f32, pr_share: f32) -> [Wave; 7] {
    const QRS_START_S: f32 = -0.044;
    let pr_s = pr_share * (0.085 + 0.095 * interval_s.min(1.0));
    let p = |share: f32| QRS_START_S - pr_s + share * (0.8 * pr_s).min(0.125);
    let t_end_s = QRS_START_S + qt_s(interval_s) + 0.012;
    let t = |share: f32| 0.02 + share * (t_end_s - 0.02);
    [
        wave([p(-0.08), p(0.38), p(0.8)], Vector(0.04, 0.085, -0.04) * p_size),
        wave([p(0.2), p(0.62), p(1.05)], Vector(0.06, 0.045, 0.035) * p_size),
        wave([QRS_START_S - 0.004, -0.025, -0.004], Vector(-0.11, -0.075, -0.19)),
        wave([-0.032, 0.0, 0.026], Vector(1.1, 0.72, 0.22)),
        wave([-0.008, 0.019, 0.054], Vector(-0.2, -0.1, 0.56)),
        wave([t(0.0), t(0.55), t(0.9)], Vector(0.05, 0.025, -0.08)),
        wave([t(0.3), t(0.71), t(1.0)], Vector(0.27, 0.155, -0.11)),
    ]
}

/// A beat from the right outflow tract: wide and notched, with the T wave opposite the QRS.
fn ventricular(interval_s: f32) -> [Wave; 7] {
    let t_end_s = qt_s(interval_s) - 0.015;
    let t = |share: f32| 0.03 + share * (t_end_s - 0.03);
    let mut waves = [Wave::default(); 7];
    waves[..5].copy_from_slice(&[
        wave([-0.08, -0.025, 0.02], Vector(0.2, 0.3, 0.1)),
        wave([-0.042, 0.0, 0.045], Vector(0.4, 0.85, 0.75)),
        wave([-0.005, 0.036, 0.085], Vector(0.45, 0.42, 0.55)),
        wave([t(0.0), t(0.25), t(0.8)], Vector(-0.1, -0.18, -0.16)),
        wave([t(0.05), t(0.6), t(1.0)], Vector(-0.2, -0.36, -0.34)),
    ]);
    waves
}

/// The factor that gives lead II the set height, with neighbouring beats overlapping as they do.
pub(super) fn gain(config: &Config) -> f32 {
    const STEP_S: f32 = 0.002;
    let kind = if config.rhythm == Rhythm::Vt { BeatKind::Ventricular } else { BeatKind::Normal };
    let interval_s = config.interval_s();
    let complex = Complex::new(kind, config.rhythm, interval_s, 1.0);
    let (mut low, mut high) = (f32::MAX, f32::MIN);
    for step in -25..(complex.end_s / STEP_S) as i32 {
        let t_s = step as f32 * STEP_S;
        let heart = complex.at(t_s + interval_s) + complex.at(t_s) + complex.at(t_s - interval_s);
        let mv = Lead::II.project(heart);
        (low, high) = (low.min(mv), high.max(mv));
    }
    config.amplitude_mv / (high - low)
}
