//! The signal at the electrodes.

use latido_records::{Channel, Playback};
use latido_signal::generator::{Config, Generator};

use crate::front_end::INPUT_RATE_HZ;

/// A generated heart, over which a recording can be played.
pub struct Heart {
    generator: Generator,
    playback: Option<Playback>,
    played_ms: u64,
    last_mv: f32,
    stays_flat: bool,
}

impl Heart {
    /// A generated heart. The same seed gives the same signal.
    pub fn new(config: Config, seed: u64) -> Self {
        Self {
            generator: Generator::new(config, INPUT_RATE_HZ, seed),
            playback: None,
            played_ms: 0,
            last_mv: 0.0,
            stays_flat: false,
        }
    }

    /// A recording, and after it nothing: the signal stays at its last value.
    pub fn only(channel: Channel) -> Self {
        let mut heart = Self { stays_flat: true, ..Self::new(Config::default(), 0) };
        heart.play(channel);
        heart
    }

    /// Changes the generated rhythm from its next beat, and stops any recording.
    pub fn generate(&mut self, config: Config) {
        self.generator.configure(config);
        self.playback = None;
    }

    /// Plays a recording once. The generated heart then takes over again.
    pub fn play(&mut self, channel: Channel) {
        self.playback = Some(Playback::new(channel, INPUT_RATE_HZ.into()));
        self.played_ms = 0;
    }

    /// How much of the recording has been played, while one is playing.
    pub fn played_ms(&self) -> Option<u64> {
        self.playback.as_ref().map(|_| self.played_ms)
    }

    #[inline]
    pub(crate) fn next_mv(&mut self) -> f32 {
        if let Some(playback) = &mut self.playback {
            if let Some(mv) = playback.next() {
                self.played_ms += 1;
                self.last_mv = mv;
                return mv;
            }
            self.playback = None;
        }
        if self.stays_flat { self.last_mv } else { self.generator.next_mv() }
    }
}
