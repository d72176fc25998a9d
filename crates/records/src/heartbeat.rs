//! A quick look at a few stretches of a signal, to tell whether a heart beats in it.
//!
//! This finds no beats for anyone to use. It asks only for what a QRS has and a brain wave, a pulse
//! wave, a counter or noise has not: steep spikes that go both ways, look alike and keep coming.

use crate::Channel;

const LOOKS: usize = 6;
const LOOK_S: f64 = 10.0;
/// A shorter or slower signal cannot show enough beats.
const LEAST_S: f64 = 4.0;
const LEAST_HZ: f64 = 45.0;
/// Faster signals are averaged down to about this rate.
const WORKING_HZ: f64 = 250.0;
/// A slope is the difference of two means over this time, which also cancels mains hum.
const SLOPE_S: f64 = 0.02;
const HALF_QRS_S: f64 = 0.1;
/// How long a QRS keeps half of its steepest slope, at most. A pulse wave takes longer.
const STEEP_S: f64 = 0.06;
const LONGEST_PAUSE_S: f64 = 3.0;
/// How far the spikes stand above the median slope. The peaks of noise reach about 4.5.
const LEAST_PROMINENCE: f32 = 5.5;
const LEAST_LIKENESS: f32 = 0.8;

/// The heart that is sought. All the times above are a human's, and are scaled for the others.
#[derive(Clone, Copy)]
pub(crate) enum Pace {
    Slow,
    Human,
    Fast,
}

impl Pace {
    fn factor(self) -> f64 {
        match self {
            Self::Slow => 0.25,
            Self::Human => 1.0,
            Self::Fast => 5.0,
        }
    }
}

pub(crate) fn can_be_judged(channel: &Channel) -> bool {
    channel.duration_s() >= LEAST_S && channel.rate_hz >= LEAST_HZ
}

/// Whether a human heart beats in it, or a small animal's.
pub(crate) fn is_in(channel: &Channel) -> bool {
    is_at(channel, Pace::Human) || steady_bpm(channel, Pace::Fast).is_some()
}

/// Whether at least a third of the stretches have beats.
pub(crate) fn is_at(channel: &Channel, pace: Pace) -> bool {
    let found = intervals_s(channel, pace);
    !found.is_empty() && 3 * found.iter().flatten().count() >= found.len()
}

/// The rate, if most of the stretches have beats that come evenly.
pub(crate) fn steady_bpm(channel: &Channel, pace: Pace) -> Option<f64> {
    let steady = |intervals_s: &Vec<f32>| {
        let usual_s = median(intervals_s.clone())?;
        let even = intervals_s.iter().filter(|&&s| (s / usual_s - 1.0).abs() < 0.2).count();
        (5 * even >= 4 * intervals_s.len()).then_some(usual_s)
    };
    let found = intervals_s(channel, pace);
    let usual_s: Vec<_> = found.iter().flatten().filter_map(steady).collect();
    (2 * usual_s.len() > found.len()).then(|| median(usual_s))?.map(|s| 60.0 / f64::from(s))
}

/// The median swing from peak to peak, over stretches that each hold a beat or two.
pub(crate) fn typical_swing_mv(channel: &Channel) -> Option<f32> {
    let swing = |values: Vec<f32>| {
        let least = values.iter().copied().reduce(f32::min)?;
        Some(values.into_iter().reduce(f32::max)? - least).filter(|swing| swing.is_finite())
    };
    let len = (2.0 * channel.rate_hz).clamp(2.0, 1e5) as usize;
    median(
        stretches(channel, len, 5 * LOOKS).filter(|it| it.len() == len).filter_map(swing).collect(),
    )
}

/// Whether it only counts its rows, or switches between a few levels as a digital line does.
pub(crate) fn is_counter_or_switch(channel: &Channel) -> bool {
    const SAMPLES: usize = 1000;
    let values: Vec<_> = channel.samples.iter().take(SAMPLES).flatten().map(i64::from).collect();
    let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = steps.iter().copied().find(|&step| step > 0);
    let counts = 4 * steps.iter().filter(|&&step| Some(step) == usual).count() > 3 * steps.len();
    let is_bit = |index| matches!(channel.physical(index), None | Some(0.0 | 1.0));
    let switches = usual.is_some() && (0..channel.len()).all(is_bit);
    values.len() >= SAMPLES / 10 && (counts || switches)
}

/// Up to `most` stretches of `len` samples, spread over the channel.
fn stretches(channel: &Channel, len: usize, most: usize) -> impl Iterator<Item = Vec<f32>> {
    let count = (channel.len() / len.max(1)).clamp(1, most);
    (0..count).map(move |look| {
        let start = channel.len() / count * look;
        channel.millivolts(start..start.saturating_add(len))
    })
}

/// For each stretch, the times between its beats if it has any.
fn intervals_s(channel: &Channel, pace: Pace) -> Vec<Option<Vec<f32>>> {
    let seeming_hz = channel.rate_hz / pace.factor();
    if seeming_hz < LEAST_HZ || channel.len() as f64 / seeming_hz < LEAST_S {
        return Vec::new();
    }
    let stride = (seeming_hz / WORKING_HZ).max(1.0) as usize;
    let look = |values: Vec<f32>| {
        let means = values.chunks_exact(stride).map(|it| it.iter().sum::<f32>() / stride as f32);
        let beats = beats(&means.collect::<Vec<_>>(), seeming_hz / stride as f64)?;
        let seconds =
            |pair: &[usize]| (((pair[1] - pair[0]) * stride) as f64 / channel.rate_hz) as f32;
        Some(beats.windows(2).map(seconds).collect())
    };
    stretches(channel, (LOOK_S * seeming_hz) as usize, LOOKS).map(look).collect()
}

fn beats(values: &[f32], rate_hz: f64) -> Option<Vec<usize>> {
    let samples = |seconds: f64| ((seconds * rate_hz).round() as usize).max(1);
    let (width, half_qrs) = (samples(SLOPE_S), samples(HALF_QRS_S));
    let slope = |span: &[f32]| (0..width).map(|at| span[width + at] - span[at]).sum::<f32>();
    let slopes = values.windows(2 * width).map(slope);
    let rising: Vec<f32> =
        slopes.map(|slope| if slope.is_finite() { slope } else { 0.0 }).collect();
    let falling: Vec<f32> = rising.iter().map(|slope| -slope).collect();
    let floor = LEAST_PROMINENCE * median(rising.iter().map(|slope| slope.abs()).collect())?;

    [rising, falling].iter().find_map(|slopes| {
        let around = |at: usize, reach: usize| {
            &slopes[at.saturating_sub(reach)..slopes.len().min(at + reach + 1)]
        };
        let is_peak = |&at: &usize| around(at, 2 * half_qrs).iter().all(|&it| it <= slopes[at]);
        let mut peaks: Vec<_> = (half_qrs..slopes.len().saturating_sub(half_qrs))
            .filter(|&at| slopes[at] > floor)
            .filter(is_peak)
            .collect();
        peaks.dedup_by(|next, kept| *next - *kept <= 2 * half_qrs);
        // The third steepest, since one or two may be artefacts.
        let mut heights: Vec<_> = peaks.iter().map(|&at| slopes[at]).collect();
        heights.sort_by(|a, b| b.total_cmp(a));
        let typical = *heights.get(2)?;
        let turns_back = |at: usize| {
            let opposite = -around(at, half_qrs).iter().copied().fold(0.0, f32::min);
            (0.45..2.0).contains(&(opposite / slopes[at]))
        };
        let steep =
            |at: usize| around(at, half_qrs).iter().filter(|&&it| it > 0.5 * slopes[at]).count();
        let is_brief = |at: usize| steep(at) as f64 <= STEEP_S * rate_hz;
        peaks.retain(|&at| slopes[at] > 0.4 * typical && turns_back(at) && is_brief(at));

        // Every second beat may be of another kind.
        let alike = |(index, &at): (usize, &usize)| {
            let next = peaks[index + 1..].iter().take(2);
            next.map(|&other| likeness(around(at, half_qrs), around(other, half_qrs)))
                .reduce(f32::max)
        };
        let likeness = median(peaks.iter().enumerate().filter_map(alike).collect())?;
        let bounds = [&[0], &peaks[..], &[slopes.len()]].concat();
        let keep_coming = bounds.windows(2).all(|it| it[1] - it[0] <= samples(LONGEST_PAUSE_S));
        (peaks.len() >= 3 && likeness >= LEAST_LIKENESS && keep_coming).then_some(peaks)
    })
}

fn likeness(a: &[f32], b: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| {
        a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
    };
    (dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()) as f32
}

fn median(mut values: Vec<f32>) -> Option<f32> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f32::total_cmp).1)
}
