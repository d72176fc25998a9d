use super::*;
use crate::generator::{self, Generator, Rhythm};

struct Rig {
    heart: Generator,
    pulse: Pulse,
    rate_hz: u32,
    beats_ms: Vec<u64>,
    flashes: usize,
}

impl Rig {
    fn new(rate_hz: u32, rate_bpm: f32, amplitude_mv: f32) -> Self {
        let config =
            generator::Config { rate_bpm, amplitude_mv, variability: 0.0, ..Default::default() };
        let (heart, pulse) = (Generator::new(config, rate_hz, 7), Pulse::new(rate_hz as f32));
        Self { heart, pulse, rate_hz, beats_ms: Vec::new(), flashes: 0 }
    }

    /// Plays the heart on top of `offset_uv`. NaN makes a gap.
    fn play(&mut self, length_ms: u32, offset_uv: f32) {
        for _ in 0..length_ms * self.rate_hz / 1000 {
            let was_lit = self.pulse.is_in_qrs();
            let input_uv = 1000.0 * self.heart.next_mv() + offset_uv;
            self.pulse.push(input_uv, &mut |beat| self.beats_ms.push(beat.at_ms));
            self.flashes += usize::from(self.pulse.is_in_qrs() && !was_lit);
        }
    }
}

#[test]
fn the_rate_is_read_at_any_sampling_rate_and_is_no_part_of_the_quality() {
    for rate_hz in [130, 250, 500, 1000] {
        for (bpm, amplitude_mv) in [(20, 1.0), (30, 0.5), (72, 5.0), (150, 0.5), (240, 1.0)] {
            let mut rig = Rig::new(rate_hz, f32::from(bpm), amplitude_mv);
            rig.play(20_000, 200_000.0);
            let read = (rig.pulse.rate_bpm(), rig.pulse.quality());
            assert_eq!(read, (Some(bpm), Quality::Good), "at {rate_hz} Hz");
        }
    }
}

#[test]
fn beats_have_the_same_times_at_any_sampling_rate() {
    let [slow, fast] = [130, 500].map(|rate_hz| {
        let mut rig = Rig::new(rate_hz, 60.0, 1.0);
        rig.play(60_500, 0.0);
        rig.beats_ms
    });
    assert!(slow.len() >= 58 && slow.len() == fast.len());
    assert!(slow.iter().zip(&fast).all(|(slow, fast)| slow.abs_diff(*fast) <= 12));
}

#[test]
fn the_light_flashes_once_a_beat() {
    for bpm in [30, 72, 180, 240] {
        let mut rig = Rig::new(500, bpm as f32, 1.0);
        rig.play(5000, 0.0);
        rig.flashes = 0;
        rig.play(60_000, 0.0);
        assert!(rig.flashes.abs_diff(bpm) <= 1, "{} flashes at {bpm} bpm", rig.flashes);
    }
}

#[test]
fn beats_hidden_by_lost_packets_do_not_lower_the_rate() {
    let mut rig = Rig::new(500, 60.0, 1.0);
    rig.play(10_000, 0.0);
    for round in 1..=20 {
        rig.play(400, f32::NAN);
        rig.play(2730, 3000.0 * round as f32);
        let rate_bpm = rig.pulse.rate_bpm().unwrap();
        assert!(rate_bpm.abs_diff(60) <= 1, "{rate_bpm} bpm in round {round}");
    }
}

#[test]
fn lost_contact_has_no_rate_and_is_no_pause() {
    let mut rig = Rig::new(500, 60.0, 1.0);
    rig.play(10_000, 0.0);
    rig.play(8000, f32::NAN);
    let read = (rig.pulse.quality(), rig.pulse.rate_bpm(), rig.pulse.since_beat_ms());
    assert_eq!(read, (Quality::ContactLost, None, None));
    rig.play(6000, -9000.0);
    assert_eq!((rig.pulse.quality(), rig.pulse.rate_bpm()), (Quality::Good, Some(60)));
}

#[test]
fn in_asystole_the_rate_is_zero_and_the_light_stays_dark() {
    let mut rig = Rig::new(500, 70.0, 1.0);
    rig.play(15_000, 0.0);
    rig.heart.configure(generator::Config::typical(Rhythm::Asystole));
    rig.play(2000, 0.0);
    rig.flashes = 0;
    rig.play(20_000, 0.0);
    assert!(rig.pulse.since_beat_ms().unwrap() > 19_000);
    assert_eq!((rig.pulse.quality(), rig.pulse.rate_bpm()), (Quality::Good, Some(0)));
    assert_eq!(rig.flashes, 0);
}

#[test]
fn a_sine_counts_once_a_cycle() {
    for (sine_hz, peak_uv) in
        [(1.5, 2500.0), (2.0, 500.0), (2.0, 2500.0), (2.3, 1000.0), (4.0, 500.0)]
    {
        let mut pulse = Pulse::new(500.0);
        for step in 0..15_000 {
            let angle = core::f32::consts::TAU * sine_hz * step as f32 / 500.0;
            pulse.push(peak_uv * angle.sin(), &mut |_| {});
        }
        let is_right = |bpm: u16| (f32::from(bpm) - 60.0 * sine_hz).abs() <= 1.0;
        assert!(pulse.rate_bpm().is_some_and(is_right), "{sine_hz} Hz: {:?}", pulse.rate_bpm());
    }
}

#[test]
fn it_recovers_from_absurd_input() {
    let mut rig = Rig::new(500, 60.0, 1.0);
    [f32::MAX, f32::MIN, f32::INFINITY].into_iter().for_each(|offset_uv| rig.play(100, offset_uv));
    rig.play(30_000, 0.0);
    assert_eq!(rig.pulse.rate_bpm(), Some(60));
}
