//! Finds the supraventricular premature beats by their timing alone.

use crate::series::Series;
use crate::{Class, Span, dsp};

/// A beat is premature below this share of the sinus interval.
const EARLY: f32 = 0.85;
/// Sinus arrhythmia can shorten an interval that far, but does not then lengthen the next this much.
const REBOUND: f32 = 1.2;
/// A run of premature beats ends within this many; longer, it has become the rhythm.
const LONGEST_RUN: usize = 200;

/// The indices of the premature beats among those of class N.
pub fn find(series: &Series, af: &[Span]) -> Vec<usize> {
    let interval_s = |i: usize| series.intervals_s.get(i).copied().flatten();
    let is_normal = |i: usize| series.beats[i].class == Class::N;
    let mut premature = Vec::new();
    // The last intervals between sinus beats.
    let mut recent_s: Vec<f32> = Vec::new();
    let mut i = 1;
    while i < series.beats.len() {
        let in_af = Span::instant(series.beats[i].t_s).first_met(af).is_some();
        let Some(before_s) =
            series.interval_between_s(i, |class| class == Class::N).filter(|_| !in_af)
        else {
            if in_af || interval_s(i).is_none() {
                recent_s.clear();
            }
            i += 1;
            continue;
        };
        let last_s = interval_s(i - 1).unwrap_or(before_s);
        let mut sorted_s = [0.0; 5];
        sorted_s[..recent_s.len()].copy_from_slice(&recent_s);
        let sinus_s = dsp::median(&mut sorted_s[..recent_s.len()]).unwrap_or(last_s).min(last_s);
        if before_s < EARLY * sinus_s {
            // A run starts and stops abruptly, and is fast if it is more than one beat.
            let is_fast = |j: usize| {
                interval_s(j).is_some_and(|s| s < (0.8 * sinus_s).min(0.6)) && is_normal(j)
            };
            let end = (i + 1..i + LONGEST_RUN).find(|&j| !is_fast(j)).unwrap_or(i + 1);
            let rebounds = interval_s(end)
                .zip(interval_s(end - 1))
                .is_some_and(|(after_s, s)| after_s > REBOUND * s);
            if rebounds || end >= i + 3 {
                premature.extend(i..end);
                i = end + 1;
                continue;
            }
        }
        if recent_s.len() == sorted_s.len() {
            recent_s.remove(0);
        }
        recent_s.push(before_s);
        i += 1;
    }
    premature
}
