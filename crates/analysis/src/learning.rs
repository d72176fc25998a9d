//! Shows a trainer the very features that the analysis puts to each network.

use latido_records::Channel;

use crate::block::{self, Block};
use crate::detect::{self, Candidate};
use crate::fibrillation::Look;
use crate::lead::{FRAMES_PER_S, Lead, resample};
use crate::rhythm::{atrial, premature, reading};
use crate::{Beat, classify, fibrillation, rhythm};

pub use crate::dsp::{around, mean, median, swing};
pub use crate::network::{FITTED, Network, Networks, Stage, UNITS};
pub use crate::rhythm::Gathered;

/// Every lead is analysed at this rate.
pub const RATE_HZ: usize = crate::lead::RATE_HZ;
/// How often [`Stage::Beat`] is asked about each peak.
pub const ROUNDS: usize = detect::ROUNDS;

/// How often [`Stage::Premature`] is asked about each beat.
pub const PREMATURE_ROUNDS: usize = premature::ROUNDS;

/// Features, and the index of the peak or beat that they describe.
pub type Indexed = (usize, Vec<f32>);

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
        let leads = block.read(channels, None);
        Self { block, candidates: detect::candidates(&leads), leads }
    }

    /// The time of each peak.
    pub fn times_s(&self) -> Vec<f64> {
        self.candidates.iter().map(|candidate| self.block.time_s(candidate.at as f64)).collect()
    }

    /// What [`Stage::Qrs`] is shown of each peak in each lead.
    pub fn qrs_features(&self) -> Vec<Indexed> {
        let in_lead = |lead| detect::lead_features(lead, &self.candidates).into_iter().enumerate();
        let described = self.leads.iter().flat_map(in_lead);
        described.filter_map(|(peak, features)| Some((peak, features?.into()))).collect()
    }

    /// What [`Stage::Beat`] is shown after so many rounds of its own verdicts.
    pub fn beat_features(mut self, networks: &Networks, rounds: usize) -> Vec<Indexed> {
        detect::vote(&mut self.candidates, &self.leads, networks);
        (0..rounds).for_each(|_| detect::weigh_rhythm(&mut self.candidates, networks));
        let described = detect::rhythm_features(&self.candidates).into_iter();
        described.map(|(peak, features)| (peak, features.into())).collect()
    }

    /// What [`Stage::Ventricular`] is shown of each peak that `networks` takes for a beat.
    pub fn ventricular_features(mut self, networks: &Networks) -> Vec<Indexed> {
        detect::judge(&mut self.candidates, &self.leads, networks);
        let chosen = detect::choose(&self.candidates);
        let centres: Vec<usize> = chosen.iter().map(|&peak| self.candidates[peak].at).collect();
        let (_, beats) =
            classify::describe(&self.leads, &classify::Sorted::new(&self.leads, centres, None));
        chosen.into_iter().zip(beats).map(|(peak, beat)| (peak, beat.features.into())).collect()
    }

    /// What [`Stage::Vf`] is shown of each second of each lead, with the time of its middle.
    pub fn vf_features(&self) -> Vec<(f64, Vec<f32>)> {
        let mut described = Vec::new();
        for lead in &self.leads {
            described.extend((0..lead.frames() / FRAMES_PER_S).filter_map(|second| {
                let t_s = self.block.time_s((second * RATE_HZ) as f64) + 0.5;
                let Look::Waves { features, .. } = fibrillation::look(lead, second) else {
                    return None;
                };
                Some((t_s, features.into()))
            }));
        }
        described
    }
}

impl Gathered {
    /// None is S yet.
    pub fn beats(&self) -> &[Beat] {
        &self.analysis.beats
    }

    /// What [`Stage::Premature`] is shown of each beat after so many rounds of its own verdicts.
    pub fn premature_features(&self, networks: &Networks, rounds: usize) -> Vec<Indexed> {
        let series = self.series();
        let log_odds = premature::log_odds(&series, &self.cues, networks, rounds);
        let context = premature::Context::new(&series, &self.cues);
        context.features(&log_odds).map(|(beat, features)| (beat, features.into())).collect()
    }

    /// What [`Stage::AfSignal`] and [`Stage::Flutter`] are shown of the interval that each beat ends.
    pub fn atrial_features(&self, networks: &Networks) -> Vec<Indexed> {
        let series = self.series();
        let premature = premature::log_odds(&series, &self.cues, networks, premature::ROUNDS);
        let described = atrial::features(&series, &self.cues, &premature, networks);
        described.map(|(beat, features)| (beat, features.into())).collect()
    }

    /// What [`Stage::Noisy`] and [`Stage::Other`] are shown, unless there are too few beats.
    pub fn reading_features(mut self, networks: &Networks) -> Option<Vec<f32>> {
        let odds = self.name_rhythms(networks);
        reading::features(&self, &odds)
    }
}
