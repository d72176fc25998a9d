//! Finds ventricular rhythms that are one continuous wave, with no QRS for the detector to find:
//! fibrillation, flutter, and the widest tachycardias.

mod evidence;

pub use evidence::{Look, look};

use std::ops::Range;

use crate::dsp;
use crate::lead::{FLOOR_MV, FRAME, FRAMES_PER_S, Lead};
use crate::network::{Networks, Stage};
use evidence::{COARSE_MV, Repetition, WINDOW};

const SHORTEST_S: usize = 3;
/// What a lead that shows separate beats, and so is never put to the network, says.
const REJECTED: f32 = -8.0;
/// What a lead says that is all but still, as fine waves are now and then.
const STILL: f32 = -2.0;
/// Waves that fall short by these log odds are shown to the reader, if nothing else can be read.
const NEARLY: f32 = 0.8;
/// Waves that repeat this well, and no faster than 250 a minute, are beats that can be counted.
const REGULAR: f32 = 0.6;
const SHORTEST_PERIOD: usize = FRAMES_PER_S * 60 / 250;

/// A stretch of continuous waves.
pub struct Waves {
    pub frames: Range<usize>,
    /// The sample of each wave of a tachycardia; `None` for fibrillation or flutter.
    pub beats: Option<Vec<usize>>,
}

/// The stretches of continuous waves, and the frames that come close to being such.
pub fn find(leads: &[Lead], networks: &Networks) -> (Vec<Waves>, Vec<Range<usize>>) {
    let seconds = leads.first().map_or(0, Lead::frames) / FRAMES_PER_S;
    let log_odds: Vec<f32> = (0..seconds).map(|second| judge(leads, second, networks)).collect();
    let episodes = dsp::runs(dsp::likeliest_states(&log_odds, 5.0));
    let long_enough = episodes.into_iter().filter(|seconds| seconds.len() >= SHORTEST_S);
    let leniently: Vec<f32> = log_odds.iter().map(|log_odds| log_odds + NEARLY).collect();
    let nearly = dsp::runs(dsp::likeliest_states(&leniently, 5.0)).into_iter();
    (
        long_enough.flat_map(|seconds| divide(leads, seconds)).collect(),
        nearly.map(|seconds| seconds.start * FRAMES_PER_S..seconds.end * FRAMES_PER_S).collect(),
    )
}

/// The mean verdict of the leads.
fn judge(leads: &[Lead], second: usize, networks: &Networks) -> f32 {
    let frames = second * FRAMES_PER_S..(second + 1) * FRAMES_PER_S;
    let is_live = |lead: &Lead| {
        dsp::greatest(&lead.envelope[frames.clone()])
            > (0.05 * lead.block_level).max(2.0 * FLOOR_MV)
    };
    // Fine waves rise above the noise in only some leads, so each counts by the size of its own.
    let (mut sum, mut total) = (0.0, 0.0);
    for lead in leads {
        let (vote, weight) = match evidence::look(lead, second) {
            Look::Beats if is_live(lead) => (REJECTED, 1.0),
            Look::Beats | Look::Still => (STILL, 1e-4),
            Look::Waves { features, rms_mv } => (
                networks[Stage::Vf].log_odds(&features).clamp(REJECTED, 4.0),
                (rms_mv / COARSE_MV).min(1.0).powi(2),
            ),
        };
        (sum, total) = (sum + weight * vote, total + weight);
    }
    sum / total
}

/// Parts an episode into tachycardia and fibrillation, by the lead in which it repeats best.
fn divide(leads: &[Lead], seconds: Range<usize>) -> Vec<Waves> {
    let repetitions = |lead: &Lead| -> Vec<Repetition> {
        let start =
            |second: usize| (second.saturating_sub(1) * FRAMES_PER_S).min(lead.frames() - WINDOW);
        seconds.clone().map(|second| Repetition::of(&evidence::wave(lead, start(second)))).collect()
    };
    let mut by_lead: Vec<Vec<Repetition>> = leads.iter().map(repetitions).collect();
    let best =
        dsp::index_of_greatest(by_lead.iter().map(|lead| lead.iter().map(|r| r.at_period).sum()));
    let repetitions = by_lead.swap_remove(best);

    let countable =
        |r: &Repetition| if r.period < SHORTEST_PERIOD { -0.3 } else { r.at_period - REGULAR };
    let states = dsp::likeliest_states(&repetitions.iter().map(countable).collect::<Vec<_>>(), 1.0);
    let mut first = 0;
    let part = |states: &[bool]| {
        let part = first..first + states.len();
        first = part.end;
        let frames =
            (seconds.start + part.start) * FRAMES_PER_S..(seconds.start + part.end) * FRAMES_PER_S;
        let beats = states[0].then(|| crests(&leads[best], frames.clone(), &repetitions[part]));
        Waves { frames, beats }
    };
    states.chunk_by(|a, b| a == b).map(part).collect()
}

/// The sample of the sharper extreme of each wave.
fn crests(lead: &Lead, frames: Range<usize>, repetitions: &[Repetition]) -> Vec<usize> {
    let first = frames.start * FRAME;
    let trace = &lead.trace[first..frames.end * FRAME];
    let polarity = trace.iter().map(|mv| mv.powi(3)).sum::<f32>().signum();
    let wave: Vec<f32> = dsp::smooth(trace, 3).iter().map(|mv| mv * polarity).collect();
    let is_crest = |&i: &usize| {
        let reach =
            repetitions[i / FRAME / FRAMES_PER_S].period.max(SHORTEST_PERIOD) * FRAME * 2 / 3;
        let near = dsp::around(i, reach, wave.len());
        wave[i] > wave[i - 1] && wave[i] >= wave[i + 1] && wave[i] >= dsp::greatest(&wave[near])
    };
    (1..wave.len() - 1).filter(is_crest).map(|i| first + i).collect()
}
