//! Runs the meter over a recording, then looks at each beat with what follows it.

use std::ops::Range;

use latido_records::Channel;
use latido_signal::oximetry::{Beat, Event, Meter, UPDATE_S};
use serde::{Deserialize, Serialize};

use crate::{Calibration, Kind, Measure, Problem, Quality, Reading, Shape, Source, median};

/// A beat is kept if this share of the beats this near it, on one side at least, is typical.
const NEIGHBOURS: usize = 6;
const TYPICAL_SHARE: f32 = 0.7;
/// An odd beat this small against those is noise in a pause.
const LEAST_SIZE: f32 = 0.08;
/// Odd beats between two kept ones this near are kept too: a hole would read as a slow rate.
const BRIDGED_S: f64 = 6.0;
/// A longer cycle has no shape worth measuring.
const LONGEST_CYCLE_S: f32 = 2.2;
/// How long after its R wave a pulse may arrive, with a bedside monitor's own delay.
const ARRIVAL_S: Range<f32> = 0.08..1.0;
const ARRIVAL_SCATTER_S: f32 = 0.12;

/// One beat of the pulse wave.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pulse {
    /// The systolic peak, from the recording's start.
    pub t_s: f64,
    /// The steepest point before it.
    pub upstroke_s: f64,
    /// `None` for a beat that is clipped, unlike its neighbours, or the last before a gap.
    pub shape: Option<Shape>,
    /// From the ECG's R wave to the foot.
    pub arrival_ms: Option<f32>,
}

impl Pulse {
    /// The foot, from the recording's start, and the shape whose times count from it.
    pub fn foot(&self) -> Option<(f64, Shape)> {
        self.shape.map(|shape| (self.upstroke_s - f64::from(shape.upstroke_ms) / 1000.0, shape))
    }
}

/// What is found in a [`Source`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Analysis {
    /// In order of time.
    pub beats: Vec<Pulse>,
    /// One every [`UPDATE_S`].
    pub readings: Vec<Reading>,
}

impl Analysis {
    /// Analyses the whole of `source`.
    pub fn of(source: &Source, calibration: Calibration) -> Self {
        let meter = Meter::new(source.rate_hz(), calibration);
        let Some(mut meter) = meter.filter(|_| source.kind != Kind::Numbers) else {
            return Self { beats: Vec::new(), readings: reported(source) };
        };
        let rate_hz = meter.trace_hz();
        let (mut volume, mut found, mut readings) = (Vec::new(), Vec::new(), Vec::new());
        let mut collect = |event| match event {
            Event::Trace([_, main]) => volume.push(source.to_volume(main)),
            Event::Beat(beat) => found.push(beat),
            Event::Reading(reading) => readings.push(reading),
        };
        source.play(|sample| meter.push(sample, &mut collect));
        meter.finish(&mut collect);

        let is_clipped = |t_s: f64| {
            let mut next = readings.iter().skip((t_s / UPDATE_S) as usize).take(2);
            next.any(|reading| reading.pulse_bpm == Err(Problem::Clipped))
        };
        let shape = |beat: &Beat, next: &Beat| {
            let is_whole = next.interval_s.is_some_and(|cycle_s| cycle_s <= LONGEST_CYCLE_S);
            (beat.is_typical && is_whole && !is_clipped(beat.t_s))
                .then(|| Shape::of(&volume, rate_hz, beat.upstroke_s..next.upstroke_s))?
        };
        let beats = pulses(&found).into_iter().map(|index| Pulse {
            t_s: found[index].t_s,
            upstroke_s: found[index].upstroke_s,
            shape: found.get(index + 1).and_then(|next| shape(&found[index], next)),
            arrival_ms: None,
        });
        Self { beats: beats.collect(), readings }
    }

    /// Gives each beat its arrival time, from the R waves of an ECG recorded with it, in order.
    pub fn time_arrivals(&mut self, r_waves_s: &[f64]) {
        let delays_s = |beat: &Pulse| {
            let foot_s = beat.foot().map_or(f64::NAN, |(foot_s, _)| foot_s);
            let before = &r_waves_s[..r_waves_s.partition_point(|&r_s| r_s < foot_s)];
            let delays_s = before.iter().rev().map(move |r_s| (foot_s - r_s) as f32);
            delays_s.take_while(|s| *s < ARRIVAL_S.end + ARRIVAL_SCATTER_S)
        };
        let nearest = |beat| delays_s(beat).find(|delay_s| ARRIVAL_S.contains(delay_s));
        // A delay near the length of a cycle would otherwise hop from one R wave to the next.
        let Some(usual_s) = median(self.beats.iter().filter_map(nearest)) else { return };
        for beat in &mut self.beats {
            let delay_s = delays_s(beat).find(|s| (s - usual_s).abs() < ARRIVAL_SCATTER_S);
            beat.arrival_ms = delay_s.map(|delay_s| 1000.0 * delay_s);
        }
    }

    /// The beats whose peaks lie in `span_s`.
    pub fn beats_in(&self, span_s: &Range<f64>) -> &[Pulse] {
        within(&self.beats, span_s, |beat| beat.t_s)
    }

    /// The readings made in `span_s`.
    pub fn readings_in(&self, span_s: &Range<f64>) -> &[Reading] {
        within(&self.readings, span_s, |reading| reading.t_s)
    }
}

fn within<'a, T>(items: &'a [T], span_s: &Range<f64>, t_s: fn(&T) -> f64) -> &'a [T] {
    let [start, end] = [span_s.start, span_s.end].map(|at| items.partition_point(|i| t_s(i) < at));
    items.get(start..end).unwrap_or_default()
}

/// The indices of the beats that are pulses.
fn pulses(beats: &[Beat]) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for index in (0..beats.len()).filter(|&index| is_pulse(beats, index)) {
        if let Some(&last) =
            kept.last().filter(|&&it| beats[index].t_s - beats[it].t_s <= BRIDGED_S)
        {
            let least = LEAST_SIZE * beats[last].amplitude.max(beats[index].amplitude);
            kept.extend((last + 1..index).filter(|&odd| beats[odd].amplitude >= least));
        }
        kept.push(index);
    }
    kept
}

/// Noise has upstrokes too, but not a run of them that look alike.
fn is_pulse(beats: &[Beat], index: usize) -> bool {
    let before = &beats[index.saturating_sub(NEIGHBOURS)..=index];
    let after = &beats[index..beats.len().min(index + NEIGHBOURS + 1)];
    [before, after].into_iter().any(|run| {
        let sizes = || run.iter().filter(|beat| beat.is_typical).map(|beat| beat.amplitude);
        sizes().count() as f32 >= TYPICAL_SHARE * (NEIGHBOURS + 1).min(beats.len().max(4)) as f32
            && sizes().any(|size| beats[index].amplitude >= LEAST_SIZE * size)
    })
}

/// Another oximeter's numbers, at the pace of our own.
fn reported(source: &Source) -> Vec<Reading> {
    let [spo2, pulse, perfusion] = source.numbers();
    let times_s = (1..=(source.duration_s() / UPDATE_S) as usize).map(|n| n as f64 * UPDATE_S);
    let reading = |t_s: f64| {
        let value = |channel: Option<&Channel>, possible: Range<f64>| {
            let newest = |channel: &Channel| {
                let [start, end] = [t_s - UPDATE_S, t_s].map(|t_s| t_s * channel.rate_hz);
                (start as usize..end.ceil() as usize).rev().find_map(|at| channel.physical(at))
            };
            let value = channel.and_then(newest).filter(|value| possible.contains(value));
            let measure =
                value.map(|value| Measure { value: value as f32, quality: Quality::Good });
            measure.ok_or(Problem::NotReported)
        };
        Reading {
            t_s,
            // Recorders write 0 or 127 for a probe that is off.
            spo2_percent: value(spo2, 30.0..100.5),
            pulse_bpm: value(pulse, 20.0..321.0),
            perfusion_percent: value(perfusion, 0.01..30.0),
        }
    };
    times_s.map(reading).collect()
}
