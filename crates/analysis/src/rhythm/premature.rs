//! Finds the supraventricular premature beats: by their P waves, the patient's own sinus rhythm
//! and the beats around them.
//!
//! Which intervals are sinus depends on which beats are premature, so the verdicts start from the
//! timing alone and are revised in rounds.

use super::early;
use crate::classify::Cues;
use crate::dsp::{self, octaves};
use crate::network::{Networks, Stage};
use crate::series::Series;
use crate::{Class, Span};

pub const FEATURES: usize = 42;
pub const ROUNDS: usize = 3;
/// The log odds of a beat that cannot be one, and of one that the timing alone has picked.
const NO: f32 = -10.0;
const BY_TIMING: f32 = 2.0;
/// Premature beats weigh more among the examples, which made the network eager.
const LIKELY: f32 = 0.25;

/// The log odds of each beat after so many rounds.
pub fn log_odds(series: &Series, cues: &[Cues], networks: &Networks, rounds: usize) -> Vec<f32> {
    let mut log_odds = vec![NO; cues.len()];
    early::find(series, &[]).into_iter().for_each(|i| log_odds[i] = BY_TIMING);
    let context = Context::new(series, cues);
    for _ in 0..rounds {
        for (i, features) in context.features(&log_odds) {
            log_odds[i] = networks[Stage::Premature].log_odds(&features).clamp(NO, -NO);
        }
    }
    log_odds
}

/// The indices of the premature beats, which are outside the `uneven` rhythms.
pub fn choose(series: &Series, log_odds: &[f32], uneven: &[Span]) -> Vec<usize> {
    // The ends of such a rhythm are placed only to some seconds, and its beats pass for premature.
    let widened = |span: &Span| Span { start_s: span.start_s - 6.0, end_s: span.end_s + 6.0 };
    let uneven = Span::merge(uneven.iter().map(widened).collect(), 0.0);
    let outruns = outrun_the_sinus_node(series);
    let is_premature = |&i: &usize| {
        may_be_premature(series, i)
            && Span::instant(series.beats[i].t_s).first_met(&uneven).is_none()
            && (log_odds[i] > LIKELY || outruns[i])
    };
    (0..log_odds.len()).filter(is_premature).collect()
}

fn may_be_premature(series: &Series, i: usize) -> bool {
    series.beats[i].class == Class::N && !series.beats[i].paced && series.intervals_s[i].is_some()
}

/// Where an atrial focus makes most of the beats, the usual interval is its own, and a slow sinus
/// node shows only in the waits between its runs. Those are longer than a dropped beat would leave.
fn outrun_the_sinus_node(series: &Series) -> Vec<bool> {
    const REACH: usize = 60;
    const FEWEST_WAITS: f32 = 3.0;
    let intervals_s: Vec<f32> = series.intervals_s.iter().map(|s| s.unwrap_or(1.0)).collect();
    let is_wait = |i: usize| {
        let Some(&[before_s, wait_s, after_s]) = intervals_s.get(i.wrapping_sub(1)..i + 2) else {
            return 0.0;
        };
        // The wait after a lone premature beat is long only beside that beat's interval.
        let is_steady =
            (after_s / before_s - 1.0).abs() < 0.2 && series.beats[i - 1].class != Class::V;
        f32::from(is_steady && wait_s > (2.15 * before_s.max(after_s)).max(1.5))
    };
    let waits = dsp::running_mean(&(0..intervals_s.len()).map(is_wait).collect::<Vec<_>>(), REACH);
    let outruns = |i: usize| {
        let near = dsp::around(i, REACH, waits.len());
        waits[i] * near.len() as f32 > FEWEST_WAITS - 0.5 && {
            let waits_s: Vec<f32> =
                near.filter(|&j| is_wait(j) > 0.0).map(|j| intervals_s[j]).collect();
            intervals_s[i] < 0.6 * dsp::least(&waits_s)
        }
    };
    (0..waits.len()).map(outruns).collect()
}

/// What does not change from round to round. Intervals are natural logarithms.
pub struct Context<'a> {
    series: &'a Series<'a>,
    cues: &'a [Cues],
    intervals: Vec<f32>,
    /// The medians nearby: of pairs of intervals, and over a minute or two.
    usual: [Vec<f32>; 2],
    unevenness: Vec<f32>,
    usual_p_fit: Vec<f32>,
    usual_strangeness: Vec<f32>,
}

impl<'a> Context<'a> {
    pub fn new(series: &'a Series, cues: &'a [Cues]) -> Self {
        let mut last_s = series.intervals_s.iter().flatten().copied().next().unwrap_or(1.0);
        let held = |interval_s: &Option<f32>| {
            last_s = interval_s.unwrap_or(last_s).min(3.0);
            last_s
        };
        let intervals_s: Vec<f32> = series.intervals_s.iter().map(held).collect();
        let intervals: Vec<f32> = intervals_s.iter().map(|s| s.ln()).collect();
        let pairs: Vec<f32> = (0..cues.len())
            .map(|i| intervals_s[i].midpoint(intervals_s[i.saturating_sub(1)]).ln())
            .collect();
        let usual_cue = |cue: fn(&Cues) -> f32| {
            dsp::running_median(&cues.iter().map(cue).collect::<Vec<_>>(), 8)
        };
        Self {
            series,
            cues,
            usual: [dsp::running_median(&pairs, 8), dsp::running_median(&intervals, 50)],
            unevenness: dsp::running_median(&steps(&intervals), 12),
            usual_p_fit: usual_cue(|cues| cues.atria.p_fit),
            usual_strangeness: usual_cue(|cues| cues.strangeness),
            intervals,
        }
    }

    /// The features of each beat that may be premature, given the `log_odds` so far.
    pub fn features(
        &self,
        log_odds: &[f32],
    ) -> impl Iterator<Item = (usize, [f32; FEATURES])> + use<'_, 'a> {
        let Self { series, cues, intervals, .. } = self;
        let beliefs: Vec<f32> =
            log_odds.iter().map(|&log_odds| dsp::probability(log_odds)).collect();
        let burden = dsp::running_mean(&beliefs, 20);
        let is_sinus = |&i: &usize| {
            series.interval_between_s(i, |class| class == Class::N).is_some()
                && beliefs[i].max(beliefs[i - 1]) < 0.5
        };
        let sinus_ends: Vec<usize> = (0..cues.len()).filter(is_sinus).collect();
        let sinus: Vec<f32> = sinus_ends.iter().map(|&i| intervals[i]).collect();
        let (smooth_sinus, sinus_steps) =
            (dsp::running_median(&sinus, 2), dsp::running_mean(&steps(&sinus), 12));

        let mut earlier = 0;
        (0..cues.len()).filter(|&i| may_be_premature(series, i)).map(move |i| {
            earlier += sinus_ends[earlier..].iter().take_while(|&&end| end < i).count();
            let later = earlier + usize::from(sinus_ends.get(earlier) == Some(&i));
            let nearest = |values: &[f32], at: usize| values.get(at).or(values.last()).copied();
            let [last, recent, next] = [
                (&sinus, earlier.saturating_sub(1)),
                (&smooth_sinus, earlier.saturating_sub(3)),
                (&smooth_sinus, later + 2),
            ]
            .map(|(values, at)| nearest(values, at).unwrap_or(self.usual[0][i]));
            let sinus_step = nearest(&sinus_steps, earlier).unwrap_or(0.1) + 0.01;
            let [second_last, before, after, second_next] =
                [-2, -1, 1, 2].map(|offset| i.saturating_add_signed(offset).min(cues.len() - 1));
            let own = intervals[i];
            let changes = [
                own - last,
                own - recent,
                own - next,
                own - self.usual[0][i],
                own - self.usual[1][i],
                own - intervals[before],
                intervals[after] - own,
                intervals[after] - recent,
                intervals[before] - recent,
                intervals[second_last] - recent,
                intervals[second_next] - recent,
                0.05 * (own - recent) / sinus_step,
                0.05 * (intervals[after] - own) / sinus_step,
            ];
            let is = |class: Class, beat: usize| f32::from(series.beats[beat].class == class);
            let Cues { atria, ventricular, strangeness, size, noise, doubt, .. } = cues[i];
            let features = dsp::join(&[
                &changes.map(|change| change.signum() * octaves(1.0 + 10.0 * change.abs())),
                &[
                    own,
                    recent,
                    octaves(10.0 * sinus_step),
                    octaves(10.0 * self.unevenness[i] + 0.1),
                ],
                &[
                    beliefs[second_last],
                    beliefs[before],
                    beliefs[after],
                    beliefs[second_next],
                    burden[i],
                ],
                &[
                    is(Class::V, before),
                    is(Class::V, after),
                    is(Class::Q, before) + is(Class::Q, after),
                ],
                &[
                    atria.p_fit,
                    atria.p_moved_fit,
                    atria.p_size,
                    atria.p_clarity,
                    atria.p_repeats[0],
                    atria.p_repeats[1],
                ],
                &[
                    cues[before].atria.p_fit,
                    cues[after].atria.p_fit,
                    cues[after].atria.p_repeats[0],
                    self.usual_p_fit[i],
                ],
                &[
                    strangeness - self.usual_strangeness[i],
                    strangeness,
                    cues[before].strangeness,
                    size.abs(),
                    ventricular,
                    noise,
                    octaves(100.0 * doubt + 0.1),
                ],
            ]);
            (i, features)
        })
    }
}

/// How far each value lies from the one before, up to a limit.
fn steps(values: &[f32]) -> Vec<f32> {
    (0..values.len()).map(|i| (values[i] - values[i.saturating_sub(1)]).abs().min(0.25)).collect()
}
