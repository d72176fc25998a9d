//! One channel, with what drawing it at any scale needs.

use std::{ops::Range, sync::OnceLock};

use latido_records::Channel;

use crate::{
    Filter,
    filter::{SETTLING_S, mean},
    pyramid::Pyramid,
};

/// Long enough to hold a beat.
const PROBE_S: f64 = 2.0;

/// The lowest and highest voltage of a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Swing {
    pub low_mv: f64,
    pub high_mv: f64,
}

impl Swing {
    pub fn size_mv(self) -> f64 {
        self.high_mv - self.low_mv
    }

    pub fn middle_mv(self) -> f64 {
        self.low_mv.midpoint(self.high_mv)
    }
}

#[derive(Debug)]
pub struct Lead {
    pub channel: Channel,
    mv_per_unit: f64,
    pyramid: OnceLock<Pyramid>,
    usual: OnceLock<Swing>,
    centre_over_mean_mv: OnceLock<f64>,
}

impl Lead {
    pub fn new(channel: Channel) -> Self {
        let mv_per_unit = channel.millivolts_per_unit().unwrap_or(1.0);
        Self {
            channel,
            mv_per_unit,
            pyramid: OnceLock::new(),
            usual: OnceLock::new(),
            centre_over_mean_mv: OnceLock::new(),
        }
    }

    /// The samples of `range` that exist, through `filter`; NaN where they are missing.
    pub fn millivolts(&self, range: Range<usize>, filter: Filter) -> Vec<f32> {
        if filter == Filter::default() {
            return self.channel.millivolts(range);
        }
        let margin = (SETTLING_S * self.channel.rate_hz) as usize;
        let first = range.start.saturating_sub(margin);
        let mut samples = self.channel.millivolts(first..range.end.saturating_add(margin));
        filter.apply(&mut samples, self.channel.rate_hz);
        samples.into_iter().skip(range.start - first).take(range.len()).collect()
    }

    /// The swing of the samples that are there, and whether any is missing.
    pub fn swing_of_samples(&self, range: Range<usize>) -> (Option<Swing>, bool) {
        let pyramid = self.pyramid.get_or_init(|| Pyramid::new(self.channel.samples.clone()));
        let extent = pyramid.extent(range);
        let mv = |digital| self.channel.scale.physical(digital) * self.mv_per_unit;
        // A negative gain swaps the two.
        let bounds = extent.bounds().map(|(least, greatest)| (mv(least), mv(greatest)));
        (bounds.map(|(a, b)| Swing { low_mv: a.min(b), high_mv: a.max(b) }), extent.has_gap)
    }

    pub fn swing(&self, span_s: Range<f64>) -> Option<Swing> {
        self.swing_of_samples(self.samples_in(span_s)).0
    }

    pub fn has_gap(&self, span_s: Range<f64>) -> bool {
        self.swing_of_samples(self.samples_in(span_s)).1
    }

    /// The swing of the larger beats, about the usual level. Rare artefacts do not count.
    pub fn usual_swing(&self) -> Swing {
        *self.usual.get_or_init(|| {
            let swings = self.probe(0.0..self.channel.duration_s(), 48);
            let size_mv = quantile(swings.iter().map(|s| s.size_mv()), 0.85).unwrap_or(0.0);
            let middle_mv = quantile(swings.iter().map(|s| s.middle_mv()), 0.5).unwrap_or(0.0);
            Swing { low_mv: middle_mv - size_mv / 2.0, high_mv: middle_mv + size_mv / 2.0 }
        })
    }

    /// The voltage to centre `span_s` on: the usual level, moved by whole steps of `step_mv` when
    /// the signal has drifted that far. A steady trace so keeps its height while it is panned.
    pub fn centre_mv(&self, span_s: Range<f64>, step_mv: f64) -> f64 {
        let usual_mv = self.usual_swing().middle_mv();
        let local_mv = quantile(self.probe(span_s, 5).iter().map(|s| s.middle_mv()), 0.5);
        usual_mv + ((local_mv.unwrap_or(usual_mv) - usual_mv) / step_mv).trunc() * step_mv
    }

    /// The voltage to centre on once the baseline filter has brought the mean to zero.
    pub fn centre_over_mean_mv(&self) -> f64 {
        *self.centre_over_mean_mv.get_or_init(|| {
            let over_mean = |span_s: Range<f64>| {
                let samples = self.channel.millivolts(self.samples_in(span_s.clone()));
                Some(self.swing(span_s)?.middle_mv() - mean(samples.iter()))
            };
            quantile(probes(0.0..self.channel.duration_s(), 48).filter_map(over_mean), 0.5)
                .unwrap_or(0.0)
        })
    }

    fn probe(&self, span_s: Range<f64>, count: u32) -> Vec<Swing> {
        probes(span_s, count).filter_map(|span_s| self.swing(span_s)).collect()
    }

    fn samples_in(&self, span_s: Range<f64>) -> Range<usize> {
        let index = |t_s: f64| (t_s * self.channel.rate_hz).ceil() as usize;
        index(span_s.start)..index(span_s.end)
    }
}

/// `count` short stretches, spread over `span_s`.
fn probes(span_s: Range<f64>, count: u32) -> impl Iterator<Item = Range<f64>> {
    let room_s = (span_s.end - span_s.start - PROBE_S).max(0.0);
    (0..count)
        .map(move |index| span_s.start + room_s * f64::from(index) / f64::from(count - 1))
        .map(|t_s| t_s..t_s + PROBE_S)
}

/// The value below which `fraction` of `values` lie.
pub fn quantile(values: impl Iterator<Item = f64>, fraction: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let index = (values.len().checked_sub(1)? as f64 * fraction).round() as usize;
    Some(*values.select_nth_unstable_by(index, f64::total_cmp).1)
}
