//! What a strip shows: leads, and marks on them. Times count from the first sample.

use std::{ops::Range, sync::Arc};

use jiff::civil::DateTime;
use latido_records::{Channel, Start};

use crate::{Clock, Colour, Filter, lead::Lead, twelve};

/// A marker above the trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beat {
    pub(crate) t_s: f64,
    pub(crate) label: &'static str,
    pub(crate) colour: Colour,
    pub(crate) follows_break: bool,
}

impl Beat {
    /// A plain marker.
    pub fn at(t_s: f64) -> Self {
        Self { t_s, label: "", colour: Colour::INK_SOFT, follows_break: false }
    }

    /// With a letter or two, such as `V`.
    pub fn labelled(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    /// In a colour that stands out, and that stays visible when zoomed out.
    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// Beats may have been missed before this one, so the time up to it is not an interval.
    pub fn after_break(self) -> Self {
        Self { follows_break: true, ..self }
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.colour == Colour::INK_SOFT
    }
}

/// A named moment, such as a trigger.
#[derive(Clone, Debug, PartialEq)]
pub struct Flag {
    pub(crate) t_s: f64,
    pub(crate) label: String,
    pub(crate) colour: Colour,
}

impl Flag {
    /// A line across the trace, with its label.
    pub fn new(t_s: f64, label: impl Into<String>, colour: Colour) -> Self {
        Self { t_s, label: label.into(), colour }
    }
}

/// A named stretch, such as an episode or noise.
#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub(crate) span_s: Range<f64>,
    pub(crate) label: String,
    pub(crate) colour: Colour,
}

impl Span {
    /// A tint behind the trace, with its label.
    pub fn new(span_s: Range<f64>, label: impl Into<String>, colour: Colour) -> Self {
        Self { span_s, label: label.into(), colour }
    }
}

/// Leads and their marks. Clones share everything, so to change the marks of a long recording,
/// clone it and replace them.
#[derive(Clone, Debug, Default)]
pub struct EcgData {
    pub(crate) leads: Arc<[Lead]>,
    pub(crate) beats: Arc<[Beat]>,
    pub(crate) flags: Arc<[Flag]>,
    pub(crate) spans: Arc<[Span]>,
    pub(crate) clipped_s: Arc<[Range<f64>]>,
    pub(crate) clock: Clock,
    pub(crate) filter: Filter,
    pub(crate) is_twelve_lead: bool,
}

impl EcgData {
    /// Leads that start together. Their missing samples show as gaps.
    pub fn new(channels: impl IntoIterator<Item = Channel>) -> Self {
        let has_rate = |channel: &Channel| channel.rate_hz.is_finite() && channel.rate_hz > 0.0;
        let leads = channels.into_iter().filter(has_rate).map(Lead::new).collect();
        Self { leads, ..Self::default() }
    }

    /// The standard layout of three rows by four columns over a rhythm strip, if `channels` has
    /// all twelve leads, or the eight from which the rest follow. A narrow strip has fewer columns.
    pub fn twelve_lead(channels: &[Channel]) -> Option<Self> {
        Some(Self { is_twelve_lead: true, ..Self::new(twelve::arrange(channels)?) })
    }

    /// Drawn through these filters, except when zoomed far out.
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// With these beat markers, in any order.
    pub fn with_beats(self, beats: impl IntoIterator<Item = Beat>) -> Self {
        let mut beats: Vec<_> = beats.into_iter().filter(|beat| beat.t_s.is_finite()).collect();
        beats.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
        Self { beats: beats.into(), ..self }
    }

    /// With these flags. A strip opens at the first.
    pub fn with_flags(self, flags: impl IntoIterator<Item = Flag>) -> Self {
        Self { flags: flags.into_iter().filter(|flag| flag.t_s.is_finite()).collect(), ..self }
    }

    /// With these tinted stretches. Where they overlap, the earlier ones come to the fore.
    pub fn with_spans(self, spans: impl IntoIterator<Item = Span>) -> Self {
        Self { spans: spans.into_iter().collect(), ..self }
    }

    /// With the stretches in which the signal was beyond the recorder's range.
    pub fn with_clipped(self, clipped_s: impl IntoIterator<Item = Range<f64>>) -> Self {
        Self { clipped_s: clipped_s.into_iter().collect(), ..self }
    }

    /// With the wall-clock time of the first sample.
    pub fn with_start(self, start: DateTime) -> Self {
        Self { clock: start.into(), ..self }
    }

    /// With as much of the start as a file gives.
    pub fn with_clock(self, start: Option<Start>) -> Self {
        Self { clock: start.into(), ..self }
    }

    /// The time that the longest lead spans.
    pub fn duration_s(&self) -> f64 {
        self.leads.iter().map(|lead| lead.channel.duration_s()).fold(0.0, f64::max)
    }

    /// For each beat but the first, the time since the one before; NaN across a break or a gap.
    pub fn intervals_ms(&self) -> Vec<f32> {
        let interval = |[a, b]: &[Beat; 2]| self.interval_ms(a, b).map_or(f32::NAN, |ms| ms as f32);
        self.beats.array_windows().map(interval).collect()
    }

    /// Where no lead has signal a beat may hide, and the interval would look like a pause.
    pub(crate) fn interval_ms(&self, before: &Beat, beat: &Beat) -> Option<f64> {
        let seen = |lead: &Lead| !lead.has_gap(before.t_s..beat.t_s);
        (!beat.follows_break && (self.leads.is_empty() || self.leads.iter().any(seen)))
            .then_some((beat.t_s - before.t_s) * 1000.0)
    }

    /// The beats within `span_s`, and one more on each side.
    pub(crate) fn beats_around(&self, span_s: Range<f64>) -> &[Beat] {
        let index = |t_s| self.beats.partition_point(|beat| beat.t_s < t_s);
        let range =
            index(span_s.start).saturating_sub(1)..self.beats.len().min(index(span_s.end) + 1);
        self.beats.get(range).unwrap_or_default()
    }

    /// The mean over the leads of the size of their larger beats.
    pub(crate) fn usual_size_mv(&self) -> f64 {
        let total_mv: f64 = self.leads.iter().map(|lead| lead.usual_swing().size_mv()).sum();
        total_mv / self.leads.len().max(1) as f64
    }

    pub(crate) fn shares_leads_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.leads, &other.leads)
    }
}

/// Leads are equal when they are shared, which spares comparing a day of samples.
impl PartialEq for EcgData {
    fn eq(&self, other: &Self) -> bool {
        self.shares_leads_with(other)
            && self.clock == other.clock
            && self.filter == other.filter
            && self.flags == other.flags
            && self.spans == other.spans
            && self.clipped_s == other.clipped_s
            && self.beats == other.beats
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[wasm_bindgen_test]
    fn no_interval_spans_a_gap_or_a_break() {
        let mut samples = [0.0; 1000];
        samples[250] = f32::NAN;
        let beats = [Beat::at(6.0).after_break(), Beat::at(1.0), Beat::at(1.8), Beat::at(4.0)];
        let data =
            EcgData::new([Channel::from_millivolts("II", 100.0, &samples)]).with_beats(beats);

        assert_eq!(format!("{:?}", data.intervals_ms()), "[800.0, NaN, NaN]");
    }

    #[wasm_bindgen_test]
    fn one_unbroken_lead_is_enough_for_an_interval() {
        let lead = |mv| Channel::from_millivolts("", 100.0, &[mv; 300]);
        let data = EcgData::new([lead(f32::NAN), lead(0.0)]).with_beats([1.0, 2.0].map(Beat::at));

        assert_eq!(data.intervals_ms(), [1000.0]);
    }
}
