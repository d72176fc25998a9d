//! Finds where the rhythm cannot be read, so that no finding is made there.
//!
//! Above all it tells a pause from a lost signal: a stretch with no beats is a pause only while
//! some lead stays connected and quiet enough to have shown one.

use std::ops::Range;

use crate::detect::{Candidate, GUARD_FRAMES};
use crate::dsp::swing;
use crate::lead::{FRAME, FRAMES_PER_S, Lead};
use crate::{Analysis, Class, Span, dsp};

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
/// No P wave swings this far.
const SHAKEN_MV: f32 = 0.45;
/// So long a quiet line may be asystole, whatever came before it.
const SHORTEST_QUIET: usize = 4 * FRAMES_PER_S;

/// In frames.
#[derive(Default)]
pub struct Judged {
    pub unreadable: Vec<Range<usize>>,
    /// Where a connected lead would have shown a beat, and shows none.
    pub quiet: Vec<Range<usize>>,
}

/// What a stretch with no beats follows.
#[derive(Clone, Copy, PartialEq)]
enum Opener {
    /// The start of the block, or of the recording.
    Edge,
    Beat,
    Fibrillation,
}

/// `beats` and `fibrillation` are in frames, and in order.
pub fn judge(
    leads: &[Lead],
    usual: &[Usual],
    candidates: &[Candidate],
    beats: &[usize],
    fibrillation: &[Range<usize>],
) -> Judged {
    let frames = leads.first().map_or(0, Lead::frames);
    let is_missing = |frame: usize| leads.iter().all(|lead| lead.missing[frame]);
    let mut judged =
        Judged { unreadable: dsp::runs((0..frames).map(is_missing)), quiet: Vec::new() };
    judged.unreadable.extend(noisy(candidates));

    let mut present = (GUARD_FRAMES..frames - GUARD_FRAMES).filter(|&frame| !is_missing(frame));
    let edges = [present.next(), present.next_back()].into_iter().flatten();
    let mut marks: Vec<(Range<usize>, Opener)> = (edges.map(|at| (at..at, Opener::Edge)))
        .chain(beats.iter().map(|&at| (at..at, Opener::Beat)))
        .chain(fibrillation.iter().map(|waves| (waves.clone(), Opener::Fibrillation)))
        .collect();
    marks.sort_by_key(|(frames, _)| (frames.end, frames.start));
    let is_seen = |frame: usize| {
        leads.iter().zip(usual).any(|(lead, usual)| lead.envelope[frame] > 0.2 * usual.envelope_mv)
    };
    for pair in marks.windows(2) {
        let (stretch, opener) = (pair[0].0.end..pair[1].0.start, pair[0].1);
        if stretch.len() >= SHORTEST_EXAMINED && stretch.start >= GUARD_FRAMES {
            if opener == Opener::Beat && in_doubt(candidates, stretch.clone(), is_seen) {
                judged.unreadable.push(stretch.start + 1..stretch.end);
            }
            examine(leads, usual, stretch, opener, &mut judged);
        }
    }
    judged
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
/// may be false. Peaks too small to count as `is_seen` do not put a long stretch in doubt.
fn in_doubt(
    candidates: &[Candidate],
    stretch: Range<usize>,
    is_seen: impl Fn(usize) -> bool,
) -> bool {
    let before = |frame: usize| candidates.partition_point(|candidate| candidate.frame() < frame);
    let end = (stretch.end - BEFORE_BEAT).min(stretch.start + 3 * FRAMES_PER_S);
    let is_t_wave =
        |c: &&Candidate| (stretch.start + 1..stretch.start + AFTER_BEAT).contains(&c.frame());
    candidates[before(stretch.start)..before(end)]
        .iter()
        .filter(|c| !is_t_wave(c))
        .any(|c| c.doubt() > 0.15 && (stretch.len() < SHORTEST_QUIET || is_seen(c.frame())))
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

/// Takes in each short island amid long noise that has few beats or no sure one, since noise alone now and then
/// passes for a run of beats or for a pause. Its beats become Q.
pub fn close_islands(analysis: &mut Analysis) {
    const LONGEST_S: f64 = 20.0;
    const FEWEST_BEATS: usize = 5;
    let Analysis { beats, unreadable, fibrillation, .. } = analysis;
    unreadable.dedup_by(|next, kept| {
        let island = Span { start_s: kept.end_s, end_s: next.start_s };
        let before = |t_s: f64| beats.partition_point(|beat| beat.t_s < t_s);
        let inside = before(island.start_s)..before(island.end_s);
        let is_guessed = beats[inside.clone()].iter().all(|beat| beat.p_wave.is_none());
        let has_usual_beat = beats[inside.clone()].iter().any(|beat| beat.shape == Some(0));
        let share_of_noise = if is_guessed && !has_usual_beat { 1.0 } else { 0.25 };
        let is_noise = island.duration_s()
            < LONGEST_S.min(share_of_noise * (kept.duration_s() + next.duration_s()))
            && island.first_met(fibrillation).is_none()
            && (is_guessed || inside.len() < FEWEST_BEATS);
        if is_noise {
            beats[inside].iter_mut().for_each(|beat| beat.class = Class::Q);
            kept.end_s = next.end_s;
        }
        is_noise
    });
}

/// The unreadable stretches that may hide asystole or fibrillation: those that look `ominous`, and
/// those that follow fibrillation.
pub fn doubtful(analysis: &Analysis, ominous: Vec<Span>) -> Vec<Span> {
    const SHORTEST_S: f64 = 3.0;
    // Long noise has its lulls, so in it a sign must last this long.
    const LONGER_THAN_A_LULL_S: f64 = 15.0;
    // One finding is enough for signs that come and go.
    const JOINED_S: f64 = 30.0;
    let ominous = Span::merge(ominous, 0.0);
    let mut doubtful = Vec::new();
    for &lost in &analysis.unreadable {
        let shortest_s = (0.1 * lost.duration_s()).clamp(SHORTEST_S, LONGER_THAN_A_LULL_S);
        let just_before = Span { start_s: lost.start_s - 2.0, end_s: lost.start_s };
        let signs = match just_before.first_met(&analysis.fibrillation) {
            Some(_) => &[lost][..],
            None => &ominous[ominous.partition_point(|sign| sign.end_s <= lost.start_s)..],
        };
        let inside = signs.iter().take_while(|sign| sign.start_s < lost.end_s).map(|sign| Span {
            start_s: sign.start_s.max(lost.start_s),
            end_s: sign.end_s.min(lost.end_s),
        });
        doubtful.extend(Span::merge(
            inside.filter(|sign| sign.duration_s() >= shortest_s).collect(),
            JOINED_S,
        ));
    }
    doubtful
}

/// A lead as it is while it shows beats.
#[derive(Clone)]
pub struct Usual {
    /// As [`Lead::block_level`].
    pub level: f32,
    qrs_mv: f32,
    envelope_mv: f32,
    hum_mv: f32,
}

impl Usual {
    /// `beats` are the frames of normal beats.
    pub fn of(lead: &Lead, beats: &[usize]) -> Self {
        let median = |measure: &dyn Fn(usize) -> f32| {
            let mut values: Vec<f32> =
                beats.iter().step_by(beats.len() / 32 + 1).map(|&at| measure(at)).collect();
            dsp::median(&mut values).unwrap_or(0.0)
        };
        Self {
            level: lead.block_level,
            qrs_mv: median(&|at| swing(&lead.trace[samples(at - 5..at + 5)])),
            envelope_mv: median(&|at| lead.envelope[at]),
            hum_mv: median(&|at| lead.hum_mv(at + 6..at + 6 + STEP)),
        }
    }

    /// Whether a beat would have been seen in these frames.
    fn is_quiet(&self, lead: &Lead, frames: Range<usize>) -> bool {
        !lead.missing[frames.clone()].contains(&true)
            && dsp::mean(&lead.envelope[frames.clone()]) < 0.25 * self.envelope_mv
            && lead.hum_mv(frames) < 4.0 * self.hum_mv + 0.1 * self.qrs_mv
    }
}

/// Finds the part of a stretch with no beats in which the signal was lost, and the quiet parts.
fn examine(
    leads: &[Lead],
    usual: &[Usual],
    stretch: Range<usize>,
    opener: Opener,
    judged: &mut Judged,
) {
    // Fibrillation is timed only to the second.
    let first = stretch.start + if opener == Opener::Fibrillation { 3 * STEP } else { AFTER_BEAT };
    let end = stretch.end - BEFORE_BEAT;
    let steps: Vec<Range<usize>> =
        (first..end).step_by(STEP).map(|at| at..(at + STEP).min(end)).collect();
    let frames = |run: Range<usize>| steps[run.start].start..steps[run.end - 1].end;
    let in_some_lead = |test: &dyn Fn(&Lead, &Usual) -> bool| {
        leads.iter().zip(usual).any(|(lead, usual)| test(lead, usual))
    };
    let is_flat = |step: &Range<usize>| {
        !in_some_lead(&|lead, _| swing(&lead.raw[samples(step.clone())]) >= 1e-4)
    };
    // Motion that shakes one lead may leave another only fairly quiet, so then it must be still.
    let is_quiet = |step: &Range<usize>| {
        let swing_mv = |lead: &Lead| swing(&lead.trace[samples(step.clone())]);
        let is_shaken =
            in_some_lead(&|lead, usual| swing_mv(lead) > SHAKEN_MV.max(0.3 * usual.qrs_mv));
        let most = if is_shaken { 0.1 } else { 0.7 };
        in_some_lead(&|lead, usual| {
            usual.is_quiet(lead, step.clone()) && swing_mv(lead) < most * usual.qrs_mv
        })
    };
    let is_lost = |step: &&Range<usize>| {
        let earlier = step.start.saturating_sub(3 * STEP).max(stretch.start);
        let holds_level = |lead: &Lead, usual: &Usual| {
            let level_mv = |frames: Range<usize>| dsp::mean(&lead.raw[samples(frames)]);
            (level_mv((*step).clone()) - level_mv(earlier - 2 * STEP..earlier)).abs()
                < 1.5 * usual.qrs_mv
        };
        !is_quiet(step)
            || !in_some_lead(&|lead, usual| {
                usual.is_quiet(lead, (*step).clone()) && holds_level(lead, usual)
            })
    };

    let quiet = dsp::runs(steps.iter().map(|step| is_quiet(step) && !is_flat(step)));
    judged
        .quiet
        .extend(quiet.into_iter().map(frames).filter(|quiet| quiet.len() >= SHORTEST_QUIET));
    let mut flat = dsp::runs(steps.iter().map(is_flat)).into_iter().map(frames);
    let flat = flat.find(|flat| flat.len() + 4 * STEP > LONGEST_FLAT);
    if let Some(lost) =
        steps.iter().find(is_lost).into_iter().chain(&flat).map(|lost| lost.start).min()
    {
        // A heart that stopped before the signal was lost has still made a pause.
        let start = if lost < stretch.start + 3 * FRAMES_PER_S { stretch.start + 1 } else { lost };
        judged.unreadable.push(start..stretch.end);
    }
}

fn samples(frames: Range<usize>) -> Range<usize> {
    frames.start * FRAME..frames.end * FRAME
}
