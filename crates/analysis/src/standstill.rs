//! Tells P waves from beats while the ventricles stand still.
//!
//! The detector judges each peak against those around it, so P waves on their own soon pass for
//! beats. Here they are held against the patient's normal beat.

use std::ops::Range;

use crate::classify::template::{CENTRE, LEN};
use crate::classify::{PWave, Profile};
use crate::detect::{self, Candidate};
use crate::lead::{Lead, RATE_HZ};

/// P waves are sought where full-sized beats are at least this many samples apart.
const SHORTEST_WAIT: usize = RATE_HZ * 12 / 10;
/// So many small waves in a row may be all that is left of the heartbeat.
const FEWEST_UNSURE: usize = 4;

/// Rejects the P waves that no QRS follows. Returns the frames of the runs of waves that may be such
/// P waves or may be beats, which it rejects too.
pub fn reject_p_waves(
    candidates: &mut [Candidate],
    leads: &[Lead],
    normal: &Profile,
) -> Vec<Range<usize>> {
    let p_wave = PWave::of(&normal.template);
    let trace = |at: usize| move |lead: usize| &leads[lead].trace[at - CENTRE..][..LEN];
    let is_small = |at: usize| p_wave.is_low(trace(at)) && p_wave.size_beside_qrs(trace(at)) < 0.4;
    let mut full_sized = detect::choose(candidates);
    full_sized
        .retain(|&i| !is_small(candidates[i].at) && !p_wave.explains(trace(candidates[i].at)));

    let mut unsure = Vec::new();
    let firsts = [0].into_iter().chain(full_sized.iter().map(|i| i + 1));
    for (first, end) in firsts.zip(full_sized.iter().copied().chain([candidates.len()])) {
        let from = first.checked_sub(1).map_or(0, |before| candidates[before].at);
        if candidates.get(end).is_some_and(|after| after.at < from + SHORTEST_WAIT) {
            continue;
        }
        let wait = &mut candidates[first..end];
        let mut p_waves = 0;
        for candidate in wait.iter_mut().filter(|candidate| p_wave.explains(trace(candidate.at))) {
            candidate.settle(false);
            p_waves += 1;
        }
        let mut left = detect::choose(wait);
        // Noise spoils the likeness of some P waves, and the others speak for them.
        if p_waves > left.len().max(2) {
            wait.iter_mut()
                .filter(|candidate| is_small(candidate.at))
                .for_each(|candidate| candidate.settle(false));
            continue;
        }
        let count = left.len();
        left.retain(|&i| p_wave.might_explain(trace(wait[i].at)));
        if left.len() >= FEWEST_UNSURE.max(count * 3 / 4) {
            unsure.push(wait[left[0]].frame()..wait[left[left.len() - 1]].frame() + 1);
            left.into_iter().for_each(|i| wait[i].settle(false));
        }
    }
    unsure
}
