//! Measures the virtual monitor's speed, the link's overhead and the firmware's RAM.

use std::{error::Error, time::Instant};

use latido_programmer::Downloaded;
use latido_signal::generator::Config;
use latido_simulator::{
    Card, FIRMWARE_STATE_BYTES, Heart, VirtualFlash, VirtualMonitor, at_once, demo,
};

const HOUR_MS: u64 = 3_600_000;

fn main() -> Result<(), Box<dyn Error>> {
    let monitor = VirtualMonitor::boot(
        Card::new(1),
        VirtualFlash::default(),
        Heart::new(Config::default(), 1),
    )?;
    let time_an_hour = |_| {
        let started = Instant::now();
        monitor.advance(HOUR_MS);
        started.elapsed().as_secs_f64()
    };
    let best_s = (0..10).map(time_an_hour).fold(f64::INFINITY, f64::min);
    println!("virtual monitor: {:.0} times real time (best of 10 hours)", 3600.0 / best_s);

    let started = Instant::now();
    let monitor = demo::monitor(jiff::Timestamp::now())?;
    println!("demo: made in {:.0?}", started.elapsed());

    let (before, mut recordings) = (monitor.air(|air| air.bytes), Vec::<Downloaded>::new());
    at_once(monitor.session().download(&mut recordings, |_| {}))?;
    let stored: usize = recordings.iter().map(|recording| recording.body().len()).sum();
    let sent = monitor.air(|air| air.bytes) - before;
    println!("download: {:.3} bytes sent, both ways, per stored byte", sent as f64 / stored as f64);
    println!("firmware state: {FIRMWARE_STATE_BYTES} bytes");
    Ok(())
}
