//! Measures how long a day's recording takes to open from memory, and the speed of playback.

use std::{error::Error, hint::black_box, time::Instant};

use latido_records::{Channel, MemoryFiles, Playback, Recording, open, write};

fn recording(hours: usize, channels: usize, rate_hz: f64) -> Recording {
    let wave = |i: usize| (i as f32 / 9.0).sin() + (i as f32 / 200.0).sin();
    let millivolts: Vec<f32> = (0..hours * 3600 * rate_hz as usize).map(wave).collect();
    Recording::new(vec![Channel::from_millivolts("II", rate_hz, &millivolts); channels])
}

fn best_s<T>(runs: usize, work: impl Fn() -> T) -> f64 {
    let time = |_| {
        let started = Instant::now();
        black_box(work());
        started.elapsed().as_secs_f64()
    };
    (0..runs).map(time).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn Error>> {
    for (name, hours, channels, rate_hz) in [
        ("a.hea", 11, 1, 360.0),
        ("a.hea", 24, 3, 200.0),
        ("a.edf", 24, 3, 200.0),
        ("a.csv", 1, 3, 200.0),
    ] {
        let files = MemoryFiles::from_iter(write(&recording(hours, channels, rate_hz), name)?);
        open(name, &files)?;
        let ms = 1e3 * best_s(9, || open(name, &files));
        println!("{name}, {hours} h × {channels} at {rate_hz} Hz: opens in {ms:.0} ms");
    }
    let hour = recording(1, 1, 360.0).channels.remove(0);
    let played_s = best_s(9, || Playback::new(hour.clone(), 1000.0).sum::<f32>());
    println!("playback from 360 to 1000 Hz: {:.0} times real time", 3600.0 / played_s);
    Ok(())
}
