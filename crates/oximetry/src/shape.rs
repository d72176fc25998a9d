//! The landmarks of one beat. `docs/use/oximeter.md` gives the source of each index.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The trough lies within this share of a cycle before the upstroke.
pub(crate) const TROUGH_SHARE: f64 = 0.3;
/// The diastolic wave lies within this share of the cycle.
const DIASTOLIC_SHARE: f32 = 0.8;
/// Slopes are taken over this long on each side.
const SLOPE_S: f64 = 0.02;
/// Against the upstroke, how far the descent must ease and then steepen for a diastolic wave.
const EASING: f32 = 0.04;
const STEEPENING: f32 = 0.02;
/// A shoulder this soon after the systolic peak, and within this share of the cycle, is systolic.
const SHOULDER_S: f64 = 0.13;
const SHOULDER_SHARE: f32 = 0.15;

/// A landmark.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// From the foot.
    pub at_ms: f32,
    /// Above the line from trough to trough, against the systolic peak.
    pub height_percent: f32,
}

/// The shape of a beat. Its foot is where the steepest tangent meets the level of the trough.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    /// Of the systolic peak: in percent of the light, or in a pleth's own unit.
    pub amplitude: f32,
    /// From the foot to the steepest point.
    pub upstroke_ms: f32,
    /// From the foot to the systolic peak.
    pub rise_ms: f32,
    /// At half the amplitude.
    pub width_ms: f32,
    /// The dicrotic notch or, where the wave only bends, the sharpest point of the bend.
    pub notch: Option<Point>,
    /// The diastolic peak or, where the wave only bends, its flattest point. Its height is the
    /// reflection index.
    pub diastolic: Option<Point>,
}

impl Shape {
    /// The name of each landmark that it has, and its time from the foot.
    pub fn landmarks_ms(self) -> impl Iterator<Item = (&'static str, f32)> {
        let late = [("Notch", self.notch), ("Diastolic peak", self.diastolic)];
        let late = late.into_iter().filter_map(|(name, point)| Some((name, point?.at_ms)));
        [("Foot", 0.0), ("Systolic peak", self.rise_ms)].into_iter().chain(late)
    }

    /// The beat between two upstrokes of a wave that starts at time zero.
    pub(crate) fn of(volume: &[f32], rate_hz: f64, upstrokes_s: Range<f64>) -> Option<Self> {
        let upstroke_s = upstrokes_s.start;
        let (trough, outline) = outline(volume, rate_hz, upstrokes_s)?;
        let (foot, shape) = Self::of_outline(&outline, rate_hz)?;
        // The meter's steepest point may lie a sample from the outline's, and the foot is found by it.
        let foot_s = (trough as f64 + f64::from(foot)) / rate_hz;
        Some(Self { upstroke_ms: (1000.0 * (upstroke_s - foot_s)) as f32, ..shape })
    }

    /// The shape of an [`outline`], and where in it the foot lies.
    pub(crate) fn of_outline(outline: &[f32], rate_hz: f64) -> Option<(f32, Self)> {
        let reach = ((SLOPE_S * rate_hz).round() as usize).max(1);
        let slopes = derivative(outline, reach);
        let last = (DIASTOLIC_SHARE * outline.len() as f32) as usize;
        let peak = greatest(outline, 1..last)?;
        let steepest = greatest(&slopes, 0..peak)?;
        let amplitude = outline[peak];
        if amplitude <= 0.0 || slopes[steepest] <= 0.0 {
            return None;
        }
        let foot = (steepest as f32 - outline[steepest] / slopes[steepest]).max(0.0);
        let ms = |samples: f32| samples * 1000.0 / rate_hz as f32;
        let point = |at: usize| Point {
            at_ms: ms(at as f32 - foot),
            height_percent: 100.0 * outline[at] / amplitude,
        };

        let half = amplitude / 2.0;
        let crossing =
            |at: usize| at as f32 + (half - outline[at]) / (outline[at + 1] - outline[at]);
        let up = (0..peak).rfind(|&at| outline[at] < half)?;
        let down = (peak..outline.len() - 1).find(|&at| outline[at + 1] < half)?;
        let shoulder = ((SHOULDER_S * rate_hz) as f32).min(SHOULDER_SHARE * outline.len() as f32);
        let bend = bend(&slopes, peak..last, peak + shoulder as usize, slopes[steepest]);
        let wave = bend.and_then(|bend| diastolic_wave(outline, &slopes, bend, reach));
        let shape = Self {
            amplitude,
            upstroke_ms: ms(steepest as f32 - foot),
            rise_ms: ms(peak as f32 - foot),
            width_ms: ms(crossing(down) - crossing(up)),
            notch: wave.map(|(notch, _)| point(notch)),
            diastolic: wave.map(|(_, top)| point(top)),
        };
        Some((foot, shape))
    }
}

/// Where a beat's trough lies, and the wave from there to the next trough, with the line between
/// the two taken out. `None` if a sample is missing.
pub(crate) fn outline(
    volume: &[f32],
    rate_hz: f64,
    upstrokes_s: Range<f64>,
) -> Option<(usize, Vec<f32>)> {
    let reach = (TROUGH_SHARE * (upstrokes_s.end - upstrokes_s.start) * rate_hz) as usize;
    let trough = |upstroke_s: f64| {
        let upstroke = (upstroke_s * rate_hz).round() as usize;
        let first = upstroke.checked_sub(reach)?;
        let before = volume.get(first..upstroke)?.iter().enumerate().rev();
        Some(first + before.min_by(|a, b| a.1.total_cmp(b.1))?.0)
    };
    let (start, end) = (trough(upstrokes_s.start)?, trough(upstrokes_s.end)?);
    let cycle = volume.get(start..=end).filter(|cycle| cycle.iter().all(|v| v.is_finite()))?;
    let (first, drift) = (*cycle.first()?, (volume[end] - volume[start]) / (end - start) as f32);
    Some((start, cycle.iter().enumerate().map(|(n, v)| v - first - drift * n as f32).collect()))
}

/// The fastest and the flattest point of the diastolic wave: the first stretch of `descent` that
/// rises again, or else the first that eases. The tail is always flatter still, but a ripple on it
/// is no wave.
fn bend(
    slopes: &[f32],
    descent: Range<usize>,
    earliest: usize,
    upstroke: f32,
) -> Option<(usize, usize)> {
    let (mut fastest, mut first) = (descent.start, None);
    for at in descent.start + 1..descent.end.min(slopes.len() - 1) {
        if slopes[at] < slopes[fastest] {
            fastest = at;
        }
        let mut after = slopes[at + 1..].iter().take_while(|&&slope| slope <= slopes[at]);
        let is_bend = at >= earliest
            && slopes[at] >= slopes[at - 1]
            && slopes[at] - slopes[fastest] > EASING * upstroke
            && after.any(|slope| slopes[at] - slope >= STEEPENING * upstroke);
        if is_bend && slopes[at] > STEEPENING * upstroke {
            return Some((fastest, at));
        }
        first = first.or(is_bend.then_some((fastest, at)));
    }
    first
}

/// The notch and the diastolic peak, around a [`bend`].
fn diastolic_wave(
    outline: &[f32],
    slopes: &[f32],
    (fastest, flattest): (usize, usize),
    reach: usize,
) -> Option<(usize, usize)> {
    if slopes[flattest] <= 0.0 {
        return Some((greatest(&derivative(slopes, reach), fastest..flattest)?, flattest));
    }
    let notch = (fastest..=flattest).min_by(|&a, &b| outline[a].total_cmp(&outline[b]))?;
    let falls = (flattest..slopes.len()).find(|&at| slopes[at] < 0.0).unwrap_or(flattest);
    Some((notch, greatest(outline, flattest..falls + 1)?))
}

/// The change from one sample to the next, over `reach` samples on each side.
fn derivative(values: &[f32], reach: usize) -> Vec<f32> {
    let slope = |at: usize| {
        let (from, to) = (at.saturating_sub(reach), (at + reach).min(values.len() - 1));
        (values[to] - values[from]) / (to - from) as f32
    };
    (0..values.len()).map(slope).collect()
}

fn greatest(values: &[f32], range: Range<usize>) -> Option<usize> {
    let found = values.get(range.clone())?.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1));
    found.map(|(offset, _)| range.start + offset)
}
