//! How one kind of beat stands to another: which of two can be the patient's normal beat.

use super::SAME_SHAPE;
use super::p_wave::PWave;
use super::template::{QRS, Template};
use crate::dsp;

/// Beats this far apart in time or less are a tachycardia.
pub const FAST_S: f32 = 0.6;
/// Atrial fibrillation is more uneven, and only a pacemaker is as even at a slow rate.
const STEADY: std::ops::Range<f32> = 0.008..0.07;

/// A kind of beat, and the rhythm in which it comes.
#[derive(Clone)]
pub struct Profile {
    pub template: Template,
    pub interval_s: f32,
    /// How far an interval typically lies from the usual one, as a share.
    pub unevenness: f32,
}

impl Profile {
    /// Whether this cannot be the normal beat of a patient who also has `other`. Some signs count
    /// only against the rarer of the two.
    pub fn yields_to(&self, other: &Self, is_rarer: bool) -> bool {
        let own = &self.template;
        let trace = |lead: usize| &own.waves[lead].trace[..];
        let p_wave = PWave::of(&other.template);
        let is_dwarfed = || {
            other.unevenness < STEADY.end
                && (p_wave.size_beside_qrs(trace) < 0.15 || !p_wave.has_t_wave(trace))
        };
        p_wave.explains(trace)
            || (p_wave.might_explain(trace) && (is_rarer || is_dwarfed()))
            || ((is_rarer || self.interval_s < FAST_S) && self.is_ventricular_beside(other))
    }

    /// Whether a lasting rhythm of these beats starts in the ventricles: it is steady, wider than
    /// the normal beat and unlike it, and the normal P wave does not lead it.
    pub fn is_ventricular_beside(&self, normal: &Self) -> bool {
        let is_fast = self.interval_s < FAST_S.min(0.87 * normal.interval_s);
        self.unevenness < STEADY.end
            && (is_fast || self.unevenness > STEADY.start)
            && self.template.pitch_hz() < 0.8 * normal.template.pitch_hz().min(12.0)
            && self.template.distance_to(&normal.template) > 3.0 * SAME_SHAPE
            && !PWave::of(&normal.template).leads(&self.template)
    }

    /// Whether a lasting rhythm of these beats is the normal one in another guise, as after a turn
    /// in bed, a change of electrodes or a block in a bundle.
    pub fn continues(&self, normal: &Self) -> bool {
        let keeps_pace = self.interval_s > FAST_S.min(0.87 * normal.interval_s);
        let is_as_narrow = self.template.pitch_hz() > 0.9 * normal.template.pitch_hz();
        keeps_pace && (is_as_narrow || PWave::of(&normal.template).leads(&self.template))
    }
}

/// Whether two waves, from P to T, are the same but for the sign of some leads.
pub fn is_reversed(template: &Template, normal: &Template) -> bool {
    const REACH: usize = 6;
    let weights = normal.weights();
    let misfit = |shift: usize| {
        let (mut apart, mut size) = (0.0, 1e-20);
        for ((own, normal), weight) in template.waves.iter().zip(&normal.waves).zip(&weights) {
            let normal = &normal.trace[REACH..QRS.end + 48];
            let own = &own.trace[shift..][..normal.len()];
            let both = dsp::energy(own) + dsp::energy(normal);
            apart += weight * (both - 2.0 * dsp::dot(own, normal).abs());
            size += weight * both;
        }
        2.0 * apart / size
    };
    (0..=2 * REACH).any(|shift| misfit(shift) < 0.5 * SAME_SHAPE)
}
