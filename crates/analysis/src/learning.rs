//! Shows a trainer the very features that the analysis puts to each network.

use latido_records::Channel;

use crate::block::{self, Block};
use crate::detect::{self, Candidate};
use crate::lead::{FRAMES_PER_S, Lead, resample};
use crate::{classify, fibrillation, rhythm};

pub use crate::dsp::{around, mean, median, swing};
pub use crate::network::{FITTED, Network, Networks, Stage, UNITS};

/// Every lead is analysed at this rate.
pub const RATE_HZ: usize = crate::lead::RATE_HZ;
/// How often [`Stage::Beat`] is asked about each peak.
pub const ROUNDS: usize = detect::ROUNDS;

/// Features, and the index of the peak that they describe.
pub type OfPeak = (usize, Vec<f32>);

/// `len` samples of a channel in mV, from `start_s` on, as the analysis reads them.
pub fn resampled(channel: &Channel, rate_hz: f64, start_s: f64, len: usize) -> Vec<f32> {
    resample::read(channel, rate_hz, start_s, len).mv
}

/// What [`Stage::Af`] is shown of each interval.
pub fn af_features(intervals_s: &[f32]) -> impl Iterator<Item = impl AsRef<[f32]>> {
    rhythm::af::features(intervals_s)
}

/// The first block of a recording, and the peaks in it that may be beats.
pub struct Peaks {
    block: Block,
    leads: Vec<Lead>,
    candidates: Vec<Candidate>,
}

impl Peaks {
    /// The channels should last no more than five minutes.
    pub fn new(channels: &[Channel]) -> Self {
        let block = block::plan(channels.iter().map(Channel::duration_s).fold(0.0, f64::max))[0];
        let leads = block.read(channels);
        Self { block, candidates: detect::candidates(&leads), leads }
    }

    /// The time of each peak.
    pub fn times_s(&self) -> Vec<f64> {
        self.candidates.iter().map(|candidate| self.block.time_s(candidate.at as f64)).collect()
    }

    /// What [`Stage::Qrs`] is shown of each peak in each lead.
    pub fn qrs_features(&self) -> Vec<OfPeak> {
        let in_lead = |lead| detect::lead_features(lead, &self.candidates).into_iter().enumerate();
        let described = self.leads.iter().flat_map(in_lead);
        described.filter_map(|(peak, features)| Some((peak, features?.into()))).collect()
    }

    /// What [`Stage::Beat`] is shown after so many rounds of its own verdicts.
    pub fn beat_features(mut self, networks: &Networks, rounds: usize) -> Vec<OfPeak> {
        detect::vote(&mut self.candidates, &self.leads, networks);
        (0..rounds).for_each(|_| detect::weigh_rhythm(&mut self.candidates, networks));
        let described = detect::rhythm_features(&self.candidates).into_iter();
        described.map(|(peak, features)| (peak, features.into())).collect()
    }

    /// What [`Stage::Ventricular`] is shown of each peak that `networks` takes for a beat.
    pub fn ventricular_features(mut self, networks: &Networks) -> Vec<OfPeak> {
        detect::judge(&mut self.candidates, &self.leads, networks);
        let chosen = detect::choose(&self.candidates);
        let centres: Vec<usize> = chosen.iter().map(|&peak| self.candidates[peak].at).collect();
        let (_, beats) = classify::describe(&self.leads, &centres);
        chosen.into_iter().zip(beats).map(|(peak, beat)| (peak, beat.features.into())).collect()
    }

    /// What [`Stage::Vf`] is shown of each second of each lead, with the time of its middle.
    pub fn vf_features(&self) -> Vec<(f64, Vec<f32>)> {
        let mut described = Vec::new();
        for lead in &self.leads {
            described.extend((0..lead.frames() / FRAMES_PER_S).filter_map(|second| {
                let t_s = self.block.time_s((second * RATE_HZ) as f64) + 0.5;
                Some((t_s, fibrillation::features(lead, second)?.into()))
            }));
        }
        described
    }
}
