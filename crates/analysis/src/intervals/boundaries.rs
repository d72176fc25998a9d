//! Finds where the waves of a median beat start and end, from all leads together.
//!
//! The leads trace one path in space. A wave is a stretch in which that path moves, whichever
//! way it points in any one lead. Counts of samples here are of 2 ms.

use std::ops::Range;

use super::{LEN, PEAK, RATE_HZ};
use crate::dsp;

/// The samples of the boundaries.
pub struct Boundaries {
    pub p_start: Option<usize>,
    pub qrs_start: f32,
    pub qrs_end: f32,
    pub t_end: Option<usize>,
}

/// A P or T wave lower than this share of the QRS is lost in noise.
const LEAST_WAVE: f32 = 0.01;

struct Path(Vec<Vec<f32>>);

impl Path {
    fn smoothed(&self, stride: usize) -> Self {
        Self(self.0.iter().map(|lead| dsp::smooth(lead, stride)).collect())
    }

    fn length(&self, in_lead: impl Fn(&[f32]) -> f32) -> f32 {
        self.0.iter().map(|lead| in_lead(lead).powi(2)).sum::<f32>().sqrt()
    }

    fn apart(&self, a: usize, b: usize) -> f32 {
        self.length(|lead| lead[a] - lead[b])
    }

    /// The sample of `peaks` that stands out most from those `reach` to either side, which are
    /// kept within `span`; and by how much.
    fn peak(&self, peaks: Range<usize>, reach: usize, span: Range<usize>) -> Option<(usize, f32)> {
        let height = |i: usize| {
            let (before, after) =
                (i.saturating_sub(reach).max(span.start), (i + reach).min(span.end));
            (i, self.length(|lead| lead[i] - lead[before].midpoint(lead[after])))
        };
        peaks.map(height).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Where the path comes to rest on its way through `samples`: the point at which the distance
    /// it has covered is farthest ahead of a steady pace.
    fn knee(&self, samples: impl Iterator<Item = usize>) -> Option<usize> {
        let samples: Vec<usize> = samples.collect();
        let steps: Vec<f32> = samples.windows(2).map(|pair| self.apart(pair[0], pair[1])).collect();
        let pace = dsp::mean(&steps);
        let ahead = steps.iter().scan(0.0, |ahead, step| {
            *ahead += step - pace;
            Some(*ahead)
        });
        samples.get(dsp::index_of_greatest(ahead) + 1).copied()
    }

    /// Replaces a stretch by a straight line, so that smoothing does not smear it.
    fn bridge(&mut self, span: Range<usize>) {
        for lead in &mut self.0 {
            let (from, slope) =
                (lead[span.start], (lead[span.end] - lead[span.start]) / span.len() as f32);
            lead[span.clone()]
                .iter_mut()
                .zip(0_u16..)
                .for_each(|(mv, i)| *mv = from + slope * f32::from(i));
        }
    }
}

/// `interval` is the usual number of samples from beat to beat.
pub fn find(leads: &[Vec<f32>], interval: usize) -> Option<Boundaries> {
    let mut path = Path(leads.to_vec()).smoothed(1);
    let (qrs_start, qrs_end) = qrs(&path)?;
    let qrs = qrs_start.round() as usize..qrs_end.round() as usize;
    let least_height =
        LEAST_WAVE * qrs.clone().map(|i| path.apart(i, qrs.start)).fold(0.0, f32::max);

    path.bridge(qrs.start - 2..qrs.end + 2);
    let path = path.smoothed(2);
    let t_end = t_end(&path.smoothed(4), &qrs, interval, least_height);
    let last_t_end = t_end.unwrap_or(qrs.end + 100).saturating_sub(interval);
    let p_start = p_start(&path, last_t_end + 5..qrs.start - 2, least_height);
    Some(Boundaries { p_start, qrs_start, qrs_end, t_end })
}

/// The QRS lasts while the path is fast. The mean over several thresholds is steadier than any one.
fn qrs(path: &Path) -> Option<(f32, f32)> {
    const CORE: f32 = 0.3;
    const THRESHOLDS: [f32; 4] = [0.03, 0.06, 0.12, 0.2];
    // A wave has begun a little before it passes any threshold.
    const MARGIN: f32 = 3.0;
    let speeds: Vec<f32> =
        (0..LEN).map(|i| path.apart(i.saturating_sub(2), (i + 2).min(LEN - 1))).collect();
    let speeds = dsp::smooth(&speeds, 2);
    let fastest = PEAK - 30 + dsp::index_of_greatest(speeds[PEAK - 30..PEAK + 30].iter().copied());
    let top = speeds[fastest];
    let floor = dsp::median(&mut speeds[PEAK - 150..PEAK + 200].to_vec())
        .filter(|&floor| floor < 0.5 * top)?;

    // The last sample above a threshold, going one way and passing over short dips.
    let edge = |from: usize, way: isize, threshold: f32, dip: usize, reach: isize| {
        let onward = (0..reach).map(|step| from.saturating_add_signed(way * step));
        onward.fold(
            from,
            |last, i| if speeds[i] > threshold && i.abs_diff(last) <= dip { i } else { last },
        )
    };
    let boundary = |way: isize, dip: usize| {
        let core = edge(fastest, way, CORE * top, 14, 65);
        let edges = THRESHOLDS.map(|share| edge(core, way, floor + share * top, dip, 42) as f32);
        dsp::mean(&edges) + way as f32 * MARGIN
    };
    Some((boundary(-1, 3), boundary(1, 5)))
}

fn t_end(path: &Path, qrs: &Range<usize>, interval: usize, least_height: f32) -> Option<usize> {
    // Up to a QTc of 620 ms, and short of the next P wave.
    let longest = (0.62 * (RATE_HZ * interval as f64).sqrt()) as usize;
    let end = (qrs.start + longest.min(interval.saturating_sub(50))).min(LEN - 13);
    let (peak, _) = path
        .peak(qrs.end + 25..end - 15, 50, qrs.end + 5..end)
        .filter(|peak| peak.1 > least_height)?;
    let onward = |from: usize| path.knee(from..=(from + 100).min(end + 10));
    let slopes = (peak..=onward(peak)?).map(|i| path.apart(i - 2, i + 2));
    onward(peak + dsp::index_of_greatest(slopes))
}

/// `span` runs from the last T wave to the QRS.
fn p_start(path: &Path, span: Range<usize>, least_height: f32) -> Option<usize> {
    let span = span.start.max(span.end.saturating_sub(190))..span.end;
    let peaks = span.start + 10..span.end - 13;
    let (peak, _) = path.peak(peaks, 25, span.clone()).filter(|peak| peak.1 > least_height)?;
    path.knee((peak.saturating_sub(70).max(span.start)..=peak).rev())
}
