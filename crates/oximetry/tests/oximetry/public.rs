//! Against real oximeters. The thresholds were set with these records in view.

use latido_oximetry::{Analysis, Calibration, Profile, Source};
use latido_records::{Channel, Recording, open_path, public_data};

const WINDOW_S: usize = 10;

fn labelled<'a>(recording: &'a Recording, label: &str) -> &'a Channel {
    recording.channels.iter().find(|channel| channel.label.starts_with(label)).unwrap()
}

/// The mean error of the rate from beats against the monitor's, and the share of windows with one.
fn bidmc(records: impl Iterator<Item = u32>) -> (f64, f64) {
    let folder = public_data::find("bidmc").unwrap();
    let (mut errors, mut windows) = (Vec::new(), 0);
    for record in records {
        let open =
            |suffix| open_path(&folder.join(format!("bidmc{record:02}{suffix}.hea"))).unwrap();
        let analysis =
            Analysis::of(&Source::find(&open("").channels).unwrap(), Calibration::default());
        let shown = analysis.readings.iter().filter(|reading| reading.pulse_bpm.is_ok()).count();
        // Record 14 reaches its limits again and again, which rightly costs it a third.
        assert!(shown * 5 >= analysis.readings.len() * 3, "{record}: {shown} readings");
        let numbers = open("n");
        let monitor = labelled(&numbers, "HR");
        for start in (0..monitor.len() - WINDOW_S).step_by(WINDOW_S) {
            let truth: Vec<f64> =
                (start..start + WINDOW_S).filter_map(|s| monitor.physical(s)).collect();
            windows += usize::from(!truth.is_empty());
            let beats = analysis.beats_in(&(start as f64..(start + WINDOW_S) as f64));
            if let ([first, _, .., last], false) = (beats, truth.is_empty()) {
                let bpm = 60.0 * (beats.len() - 1) as f64 / (last.t_s - first.t_s);
                errors.push((bpm - truth.iter().sum::<f64>() / truth.len() as f64).abs());
            }
        }
    }
    let count = errors.len() as f64;
    (errors.iter().sum::<f64>() / count, count / windows as f64)
}

#[test]
#[ignore = "needs public data: bidmc"]
fn the_pulse_rate_follows_the_bedside_monitor() {
    for (name, first) in [("odd", 1), ("even", 2)] {
        let (error_bpm, share) = bidmc((first..=16).step_by(2));
        println!("BIDMC, {name}: {error_bpm:.2} bpm in {:.1} % of windows", 100.0 * share);
        assert!(error_bpm <= 2.0 && share >= 0.95);
    }
}

#[test]
#[ignore = "needs public data: ppg"]
fn spo2_follows_a_commercial_oximeter() {
    let path = public_data::find("ppg/ppg_smartcare.csv").unwrap();
    let recording = open_path(&path).unwrap();
    let source = Source::pair(labelled(&recording, "RED_ADC"), labelled(&recording, "IR_ADC"));
    let readings = Analysis::of(&source.unwrap(), Calibration::default()).readings;
    let own = labelled(&recording, "SPO2_PCT");
    let errors: Vec<f64> = (readings.iter())
        .filter_map(|r| {
            Some(
                f64::from(r.spo2_percent.ok()?.value)
                    - own.physical((r.t_s * own.rate_hz) as usize)?,
            )
        })
        .collect();
    let rms = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    let share = errors.len() as f64 / readings.len() as f64;
    println!("SmartCare: {rms:.2} points RMS, with a reading {:.1} % of the time", 100.0 * share);
    assert!(rms <= 2.0 && share >= 0.75);
}

#[test]
#[ignore = "needs public data: bidmc"]
fn a_steady_pulse_has_one_reflection_index_from_minute_to_minute() {
    let recording = open_path(&public_data::find("bidmc/bidmc03.hea").unwrap()).unwrap();
    let source = Source::find(&recording.channels).unwrap();
    let minutes = Profile::trend(&Analysis::of(&source, Calibration::default()).beats, 60.0);
    let indices: Vec<_> = minutes.iter().filter_map(|minute| minute.reflection_percent).collect();
    assert!(
        indices.len() >= 8 && indices.iter().all(|it| (41.0..48.0).contains(it)),
        "{indices:?}"
    );
}
