//! What can come between a heart and the monitor.

use rand_chacha::{
    ChaCha8Rng,
    rand_core::{RngCore, SeedableRng},
};

/// Sized to trouble a heart of about 1 mV.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disturbance {
    /// Broadband noise from the chest muscles.
    Muscle,
    /// Slow, large swings as the electrodes move.
    Motion,
    /// 50 Hz, 1 mV at its peak.
    Hum,
    /// The electrodes touch nothing.
    LostContact,
}

impl Disturbance {
    /// Every disturbance, in menu order.
    pub const ALL: [Self; 4] = [Self::Muscle, Self::Motion, Self::Hum, Self::LostContact];

    /// The name for people.
    pub fn label(self) -> &'static str {
        match self {
            Self::Muscle => "Muscle noise",
            Self::Motion => "Electrode motion",
            Self::Hum => "Mains hum",
            Self::LostContact => "Lost contact",
        }
    }
}

/// Half a cycle of 50 Hz, a millisecond at a time.
const HALF_HUM_MV: [f32; 10] = [0.0, 0.309, 0.588, 0.809, 0.951, 1.0, 0.951, 0.809, 0.588, 0.309];

pub(crate) struct Disturber {
    pub disturbance: Option<Disturbance>,
    random: ChaCha8Rng,
    /// Two low-passes at about 6 Hz, which turn white noise into motion.
    motion_mv: [f32; 2],
    hum_ms: usize,
}

impl Disturber {
    pub fn new(seed: u64) -> Self {
        Self {
            disturbance: None,
            random: ChaCha8Rng::seed_from_u64(seed),
            motion_mv: [0.0; 2],
            hum_ms: 0,
        }
    }

    /// What to add to the next millisecond.
    #[inline]
    pub fn next_mv(&mut self) -> f32 {
        match self.disturbance {
            None => 0.0,
            Some(Disturbance::Muscle) => 1.1 * self.uniform(),
            Some(Disturbance::Motion) => {
                let [first, second] = self.motion_mv;
                let pushed = 5.0 * self.uniform();
                self.motion_mv =
                    [first + 0.04 * (pushed - first), second + 0.04 * (first - second)];
                second
            }
            Some(Disturbance::Hum) => {
                self.hum_ms = (self.hum_ms + 1) % 20;
                HALF_HUM_MV[self.hum_ms % 10] * if self.hum_ms < 10 { 1.0 } else { -1.0 }
            }
            Some(Disturbance::LostContact) => f32::NAN,
        }
    }

    /// From -1 to 1.
    fn uniform(&mut self) -> f32 {
        self.random.next_u32().cast_signed() as f32 / i32::MAX as f32
    }
}
