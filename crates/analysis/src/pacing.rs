//! Marks the beats that a pacemaker made, one shape at a time.
//!
//! A paced QRS is wide. It follows a spike, or, where the recorder has smoothed the spike away,
//! comes at an interval that no heart keeps so exactly.

use latido_records::Channel;

use crate::classify::Cues;
use crate::{Beat, Class, dsp};

/// How many beats of a shape are searched for a spike.
const SAMPLED: usize = 15;
/// In octaves over 10 Hz.
const WIDE: f32 = -0.2;

pub fn mark(channels: &[Channel], beats: &mut [Beat], cues: &[Cues]) {
    let mut shapes: Vec<Vec<usize>> = Vec::new();
    for (i, shape) in
        beats.iter().enumerate().filter_map(|(i, beat)| Some((i, usize::from(beat.shape?))))
    {
        shapes.resize(shapes.len().max(shape + 1), Vec::new());
        shapes[shape].push(i);
    }
    shapes.retain(|members| members.len() >= 3);
    let sampled = |members: &[usize]| {
        members.iter().copied().step_by(members.len() / SAMPLED + 1).collect::<Vec<_>>()
    };
    let is_wide = |members: &[usize]| {
        dsp::median(&mut sampled(members).iter().map(|&i| cues[i].pitch).collect::<Vec<_>>())
            < Some(WIDE)
    };
    let mut wide: Vec<usize> =
        shapes.iter().filter(|members| is_wide(members)).flatten().copied().collect();
    wide.sort_unstable();
    let paced_s = exact_interval_s(beats, &wide);
    for members in &shapes {
        let sampled = sampled(members);
        let holds_for_most = |test: &dyn Fn(usize) -> bool| {
            2 * sampled.iter().filter(|&&i| test(i)).count() > sampled.len()
        };
        if holds_for_most(&|i| channels.iter().any(|channel| has_spike(channel, beats[i].t_s)))
            || (is_wide(members)
                && holds_for_most(&|i| paced_s.is_some_and(|s| is_exact(interval_s(beats, i), s))))
        {
            members.iter().for_each(|&i| (beats[i].paced, beats[i].class) = (true, Class::N));
        }
    }
    // The spike falls differently on the samples of each beat, and so makes odd shapes.
    for i in 2..beats.len() {
        let keeps_step = beats[i - 2].paced
            && beats[i - 1].paced
            && is_exact(interval_s(beats, i), interval_s(beats, i - 1));
        if keeps_step && beats[i].class != Class::N {
            (beats[i].paced, beats[i].class) = (true, Class::N);
        }
    }
}

/// Whether the sharpest thing in a beat comes at its start, and the QRS after that is slow.
fn has_spike(channel: &Channel, t_s: f64) -> bool {
    const BEFORE_S: f64 = 0.16;
    const LEAST_MV: f32 = 0.06;
    let samples = |seconds: f64| (seconds * channel.rate_hz).round() as usize;
    let (first, reach) = (samples(t_s - BEFORE_S), samples(0.005).max(1));
    let mv = channel.millivolts(first..first + samples(BEFORE_S + 0.14));
    if channel.rate_hz < 200.0
        || t_s < BEFORE_S
        || mv.len() < samples(BEFORE_S + 0.14)
        || mv.iter().any(|mv| !mv.is_finite())
    {
        return false;
    }
    let bends: Vec<f32> = mv
        .windows(2 * reach + 1)
        .map(|mv| (mv[reach] - mv[0].midpoint(mv[2 * reach])).abs())
        .collect();
    let spike = dsp::index_of_greatest(bends[..samples(BEFORE_S + 0.01)].iter().copied());
    let (before, after) = (spike.saturating_sub(samples(0.016)), spike + samples(0.022));
    let qrs = after..(after + samples(0.11)).min(bends.len());
    let [bend_before, bend_after] = [&bends[..before], &bends[qrs.clone()]].map(dsp::greatest);
    // The first wave of a wide QRS may be sharp, but it is not as brief.
    let beside =
        |index: Option<usize>| index.and_then(|index| mv.get(index)).copied().unwrap_or(0.0);
    let (peak, wider) = (spike + reach, samples(0.014));
    let wider_bend =
        (mv[peak] - beside(peak.checked_sub(wider)).midpoint(beside(Some(peak + wider)))).abs();
    // A narrow QRS is sharp too, but the line is at rest after it.
    let moves_mv = dsp::swing(&mv[qrs]);
    bends[spike] > LEAST_MV.max(2.5 * bend_before.max(bend_after))
        && bends[spike] > 0.6 * wider_bend
        && moves_mv > 0.4_f32.max(0.5 * dsp::swing(&mv[before..after]))
        && dsp::swing(&mv[before.saturating_sub(samples(0.02))..=before]) < 0.25 * moves_mv
        && spike + reach < samples(BEFORE_S - 0.025)
}

/// The one interval at which most of these beats follow each other, minute after minute.
fn exact_interval_s(beats: &[Beat], members: &[usize]) -> Option<f32> {
    const FEWEST: usize = 100;
    let follows_another = members.windows(2).filter(|pair| pair[1] == pair[0] + 1);
    let mut intervals_s: Vec<f32> =
        follows_another.map(|pair| interval_s(beats, pair[1])).collect();
    let usual_s = dsp::median(&mut intervals_s).filter(|s| (0.6..1.25).contains(s))?;
    let exact = intervals_s.iter().filter(|&&s| is_exact(s, usual_s)).count();
    (intervals_s.len() >= FEWEST && 10 * exact > 7 * intervals_s.len()).then_some(usual_s)
}

fn interval_s(beats: &[Beat], i: usize) -> f32 {
    (beats[i].t_s - beats[i.saturating_sub(1)].t_s) as f32
}

fn is_exact(interval_s: f32, usual_s: f32) -> bool {
    (interval_s / usual_s - 1.0).abs() < 0.012
}
