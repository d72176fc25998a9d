//! Finds where the rhythm cannot be read, so that no finding is made there.
//!
//! Above all it tells a pause from a lost signal: a stretch with no beats is a pause only while
//! some lead stays connected and quiet enough to have shown one.

use std::ops::Range;

use crate::detect::{Candidate, GUARD_FRAMES};
use crate::dsp::swing;
use crate::lead::{FRAME, FRAMES_PER_S, Lead};
use crate::{Analysis, Span, dsp};

/// Stretches with no beats are examined in steps of half a second.
const STEP: usize = FRAMES_PER_S / 2;
const SHORTEST_EXAMINED: usize = FRAMES_PER_S * 19 / 10;
/// The T wave of the beat before, and the P wave of the beat after.
const AFTER_BEAT: usize = FRAMES_PER_S * 6 / 10;
const BEFORE_BEAT: usize = FRAMES_PER_S * 3 / 10;
/// A living patient always leaves some noise. A perfectly flat line this long is a recorder's.
const LONGEST_FLAT: usize = 10 * FRAMES_PER_S;
/// The mean chance of a wrong verdict on the peaks around one, beyond which beats are guesses.
const MOST_DOUBT: f32 = 0.13;

/// The unreadable frames. `beats` are the frames of the beats, in order.
pub fn unreadable(leads: &[Lead], candidates: &[Candidate], beats: &[usize]) -> Vec<Range<usize>> {
    let frames = leads.first().map_or(0, Lead::frames);
    if beats.is_empty() {
        return std::iter::once(0..frames).collect();
    }
    let is_missing = |frame: usize| leads.iter().all(|lead| lead.missing[frame]);
    let mut spans = dsp::runs((0..frames).map(is_missing));
    spans.extend(noisy(candidates));

    let mut present = (GUARD_FRAMES..frames - GUARD_FRAMES).filter(|&frame| !is_missing(frame));
    let edges = [present.next().as_slice(), beats, present.next_back().as_slice()].concat();
    let mut usual = None;
    for pair in edges.windows(2).filter(|pair| pair[1] >= pair[0] + SHORTEST_EXAMINED) {
        let usual = usual.get_or_insert_with(|| {
            leads.iter().map(|lead| Usual::of(lead, beats)).collect::<Vec<_>>()
        });
        let stretch = pair[0]..pair[1];
        let doubtful =
            in_doubt(candidates, stretch.clone()).then_some(stretch.start + 1..stretch.end);
        spans.extend(doubtful.or_else(|| lost_signal(leads, usual, stretch)));
    }
    spans
}

fn noisy(candidates: &[Candidate]) -> impl Iterator<Item = Range<usize>> {
    let doubts: Vec<f32> = candidates.iter().map(Candidate::doubt).collect();
    let noisy =
        dsp::runs(dsp::running_mean(&doubts, 10).into_iter().map(|doubt| doubt > MOST_DOUBT));
    let frames = |run: Range<usize>| {
        let run = run.start.saturating_sub(3)..(run.end + 3).min(candidates.len());
        candidates[run.start].frame()..candidates[run.end - 1].frame() + 1
    };
    noisy.into_iter().map(frames)
}

/// Whether a beat may have been missed in the first seconds of a stretch, or the one that opens it
/// may be false.
fn in_doubt(candidates: &[Candidate], stretch: Range<usize>) -> bool {
    let before = |frame: usize| candidates.partition_point(|candidate| candidate.frame() < frame);
    let end = (stretch.end - BEFORE_BEAT).min(stretch.start + 3 * FRAMES_PER_S);
    let is_t_wave =
        |c: &&Candidate| (stretch.start + 1..stretch.start + AFTER_BEAT).contains(&c.frame());
    candidates[before(stretch.start)..before(end)]
        .iter()
        .filter(|c| !is_t_wave(c))
        .any(|c| c.doubt() > 0.15)
}

/// Extends each unreadable span, and the start, over any long wait that follows it. No beat opens
/// such a wait, so nothing says that a heart was being recorded.
pub fn close_waits(analysis: &Analysis) -> Vec<Span> {
    let extend = |span: &Span| {
        let beat = analysis.beats.get(analysis.beats.partition_point(|beat| beat.t_s < span.end_s));
        let waves = analysis
            .fibrillation
            .get(analysis.fibrillation.partition_point(|waves| waves.end_s <= span.end_s));
        let next_s = beat
            .map_or(analysis.duration_s, |beat| beat.t_s)
            .min(waves.map_or(f64::MAX, |waves| waves.start_s));
        Span { end_s: if next_s > span.end_s + 3.5 { next_s } else { span.end_s }, ..*span }
    };
    let spans = analysis.unreadable.iter().chain(&[Span { start_s: 0.0, end_s: 0.0 }]).map(extend);
    Span::merge(spans.filter(|span| span.duration_s() > 0.0).collect(), 1.0)
}

/// A lead as it is while it shows beats.
struct Usual {
    qrs_mv: f32,
    envelope_mv: f32,
    hum_mv: f32,
}

impl Usual {
    fn of(lead: &Lead, beats: &[usize]) -> Self {
        let median = |measure: &dyn Fn(usize) -> f32| {
            let mut values: Vec<f32> =
                beats.iter().step_by(beats.len() / 32 + 1).map(|&at| measure(at)).collect();
            dsp::median(&mut values).unwrap_or(0.0)
        };
        Self {
            qrs_mv: median(&|at| swing(&lead.trace[samples(at - 5..at + 5)])),
            envelope_mv: median(&|at| lead.envelope[at]),
            hum_mv: median(&|at| lead.hum_mv(at + 6..at + 6 + STEP)),
        }
    }

    /// Whether a beat would have been seen in these frames. `baseline_mv` is from the last beat.
    fn is_quiet(&self, lead: &Lead, frames: Range<usize>, baseline_mv: f32) -> bool {
        let raw = &lead.raw[samples(frames.clone())];
        !lead.missing[frames.clone()].contains(&true)
            && dsp::mean(&lead.envelope[frames.clone()]) < 0.25 * self.envelope_mv
            && swing(&lead.trace[samples(frames.clone())]) < 0.7 * self.qrs_mv
            && lead.hum_mv(frames) < 4.0 * self.hum_mv + 0.1 * self.qrs_mv
            && (dsp::mean(raw) - baseline_mv).abs() < 1.5 * self.qrs_mv
    }
}

/// The part of a stretch with no beats in which the signal was lost, if any.
fn lost_signal(leads: &[Lead], usual: &[Usual], stretch: Range<usize>) -> Option<Range<usize>> {
    let inner = stretch.start + AFTER_BEAT..stretch.end - BEFORE_BEAT;
    let is_flat =
        |lead: &Lead| swing(&lead.raw[samples(inner.start + STEP..inner.end - STEP)]) < 1e-4;
    if stretch.len() > LONGEST_FLAT && leads.iter().all(is_flat) {
        return Some(stretch.start + 1..stretch.end);
    }
    let is_lost = |&start: &usize| {
        !leads.iter().zip(usual).any(|(lead, usual)| {
            let baseline_mv =
                dsp::mean(&lead.raw[samples(stretch.start - 2 * STEP..stretch.start)]);
            usual.is_quiet(lead, start..(start + STEP).min(inner.end), baseline_mv)
        })
    };
    let mut lost = inner.clone().step_by(STEP).filter(is_lost);
    let first = lost.next()?;
    // A heart that stopped before the signal was lost has still made a pause.
    let start = if first < stretch.start + 3 * FRAMES_PER_S { stretch.start + 1 } else { first };
    Some(start..stretch.end)
}

fn samples(frames: Range<usize>) -> Range<usize> {
    frames.start * FRAME..frames.end * FRAME
}
