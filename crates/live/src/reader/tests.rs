use latido_records::{Playback, open_path, public_data, read_annotations_path};
use latido_signal::generator::{Config, Generator, Rhythm};

use super::*;
use crate::{Alarm, Alarms, Limits};

fn heart(rate_bpm: f32, rate_hz: u32) -> impl FnMut(u32) -> Vec<f32> {
    let mut heart =
        Generator::new(Config { rate_bpm, variability: 0.0, ..Config::default() }, rate_hz, 3);
    move |seconds| (0..seconds * rate_hz).map(|_| 1000.0 * heart.next_mv()).collect()
}

#[test]
fn thirty_beats_a_minute_are_a_good_signal() {
    let mut reader = Reader::new(130.0);
    reader.read(0, &heart(30.0, 130)(20));
    assert_eq!((reader.vitals().rate_bpm, reader.vitals().signal), (Some(30), Signal::Good));
}

#[test]
fn a_slow_clock_changes_neither_the_rate_nor_the_notch() {
    let mut reader = Reader::new(130.0);
    reader.set_mains(Some(Mains::Hz50));
    reader.set_true_rate_hz(128.0);
    let hum: Vec<_> = (0..640)
        .map(|index| 1000.0 * (index as f32 * 50.0 / 128.0 * std::f32::consts::TAU).sin())
        .collect();
    assert!(reader.read(0, &hum).millivolts[500..].iter().all(|mv| mv.abs() < 0.01));
    reader.read(0, &heart(120.0, 128)(20));
    assert_eq!(reader.vitals().rate_bpm, Some(120));
}

#[test]
fn a_gap_is_no_pause_and_moves_no_beat() {
    for gap_s in [1, 6, 3600] {
        let (mut reader, mut play) = (Reader::new(250.0), heart(60.0, 250));
        let before_s = reader.read(0, &play(15)).beats.last().unwrap().0;
        let (mut missing, mut last_s) = (gap_s * 250, 0.0);
        for block in play(15).chunks(25) {
            let beats = reader.read(std::mem::take(&mut missing), block).beats;
            last_s = beats.last().map_or(last_s, |beat| beat.0);
            let Vitals { rate_bpm, since_beat_ms, .. } = reader.vitals();
            assert!(
                rate_bpm.is_none_or(|bpm| bpm == 60) && since_beat_ms < Some(2500),
                "{rate_bpm:?} {since_beat_ms:?}"
            );
        }
        assert!((last_s - before_s - 15.0 - gap_s as f64).abs() < 0.02);
    }
}

#[test]
fn a_lost_packet_does_not_blank_a_slow_rate() {
    let (mut reader, mut play) = (Reader::new(130.0), heart(30.0, 130));
    reader.read(0, &play(12));
    for block in play(60).chunks(73 * 7) {
        reader.read(73, &block[73..]);
        assert_eq!(reader.vitals().rate_bpm, Some(30));
    }
}

#[test]
fn a_heart_that_stops_during_a_gap_raises_an_alarm() {
    for gap_s in [0, 1, 30] {
        let (mut reader, mut alarms) = (Reader::new(250.0), Alarms::default());
        reader.read(0, &heart(60.0, 250)(15));
        alarms.update(reader.vitals(), Limits::default(), 0.0);
        let mut stopped = Generator::new(Config::typical(Rhythm::Asystole), 250, 3);
        let raised = (0..7).map(|second| {
            let block: Vec<_> = (0..250).map(|_| 1000.0 * stopped.next_mv()).collect();
            reader.read(if second == 0 { gap_s * 250 } else { 0 }, &block);
            alarms.update(reader.vitals(), Limits::default(), f64::from(second) * 1000.0)
        });
        assert!(
            matches!(raised.collect::<Vec<_>>()[..], [.., Some(Alarm::NoBeat | Alarm::Unwatched)]),
            "after {gap_s} s"
        );
    }
}

#[test]
fn a_silenced_tachycardia_sounds_again_when_it_becomes_fibrillation() {
    let (mut reader, mut alarms) = (Reader::new(250.0), Alarms::default());
    let mut heart = Generator::new(Config::default(), 250, 3);
    let mut play = |alarms: &mut Alarms, rhythm, seconds: std::ops::Range<u32>| {
        heart.configure(Config::typical(rhythm));
        let raised = seconds.map(|second| {
            reader.read(0, &(0..250).map(|_| 1000.0 * heart.next_mv()).collect::<Vec<_>>());
            alarms.update(reader.vitals(), Limits::default(), f64::from(second) * 1000.0)
        });
        raised.collect::<Vec<_>>().pop().flatten()
    };
    assert_eq!(play(&mut alarms, Rhythm::Vt, 0..20), Some(Alarm::Fast(150)));
    alarms.silence(20_000.0);
    assert_eq!(play(&mut alarms, Rhythm::Vf, 20..28), Some(Alarm::Fibrillation));
    assert!(alarms.is_sounding(28_000.0));
}

/// Five minutes of each of five records at a strap's rate, with one packet in 50 lost.
#[test]
#[ignore = "needs public data: mitdb"]
fn real_beats_are_found_through_a_lossy_strap() {
    let (mut labelled, mut missed, mut extra) = (0, 0, 0);
    for name in ["101", "106", "119", "203", "208"] {
        let path = public_data::find(&format!("mitdb/{name}.hea")).unwrap();
        let lead = open_path(&path).unwrap().channels.remove(0);
        let samples: Vec<_> =
            Playback::new(lead, 130.0).take(300 * 130).map(|mv| 1000.0 * mv).collect();
        let mut reader = Reader::new(130.0);
        let blocks = samples.chunks(73).enumerate().filter(|(index, _)| index % 50 != 49);
        let read = blocks.map(|(index, block)| {
            reader.read(if index % 50 == 0 && index > 0 { 73 } else { 0 }, block)
        });
        let found: Vec<_> = read.flat_map(|read| read.beats).map(|(t_s, _)| t_s).collect();
        let labels = read_annotations_path(&path, "atr").unwrap();
        let beats: Vec<_> =
            labels.iter().filter(|label| label.is_beat()).map(|label| label.t_s).collect();

        let is_among =
            |t_s: f64, others: &[f64]| others.iter().any(|other| (other - t_s).abs() <= 0.15);
        let is_sent = |t_s: f64| {
            [-0.1, 0.1].iter().all(|by_s| ((t_s + by_s) * 130.0) as usize / 73 % 50 != 49)
        };
        let sent: Vec<_> = beats
            .iter()
            .copied()
            .filter(|&t_s| (2.0..297.0).contains(&t_s) && is_sent(t_s))
            .collect();
        labelled += sent.len();
        missed += sent.iter().filter(|&&t_s| !is_among(t_s, &found)).count();
        extra += found.iter().filter(|&&t_s| !is_among(t_s, &beats)).count();
    }
    println!("{labelled} beats, {missed} missed, {extra} extra");
    assert!(labelled > 1500 && 100 * missed < 2 * labelled && 100 * extra < 2 * labelled);
}
