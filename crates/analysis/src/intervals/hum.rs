//! Takes mains hum out of one beat by subtraction, since a filter would widen the QRS.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use super::{LEN, PEAK, RATE_HZ};
use crate::dsp;

/// A sine or cosine at a mains frequency.
struct Component {
    wave: Vec<f32>,
    /// The wave, faded in and out on either side of the QRS, whose own slopes would pass for hum.
    probe: Vec<f32>,
}

static COMPONENTS: LazyLock<[Component; 4]> = LazyLock::new(|| {
    const QRS_REACH: usize = 45;
    const SIDE: usize = 200;
    let fade = |i: usize| match i.abs_diff(PEAK).checked_sub(QRS_REACH) {
        Some(out @ ..SIDE) => (PI * out as f32 / SIDE as f32).sin().powi(2),
        _ => 0.0,
    };
    [(50.0, 0.0), (50.0, 0.25), (60.0, 0.0), (60.0, 0.25)].map(|(hz, phase)| {
        let wave: Vec<f32> =
            (0..LEN).map(|i| (TAU * (i as f32 * hz / RATE_HZ as f32 + phase)).sin()).collect();
        Component { probe: wave.iter().enumerate().map(|(i, wave)| wave * fade(i)).collect(), wave }
    })
});

pub fn remove(beat: &mut [f32]) {
    for Component { wave, probe } in COMPONENTS.iter() {
        let size_mv = dsp::dot(beat, probe) / dsp::dot(wave, probe);
        beat.iter_mut().zip(wave).for_each(|(mv, wave)| *mv -= size_mv * wave);
    }
}
