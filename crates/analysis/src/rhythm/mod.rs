//! What is decided from the beats of the whole recording, once every block has been read.

pub mod af;
pub mod atrial;
mod early;
pub mod premature;
pub mod reading;

use latido_records::Channel;

use crate::classify::Cues;
use crate::network::{Networks, Stage};
use crate::series::Series;
use crate::{Analysis, Class, Kind, Rhythm, Span, intervals};

/// So many blocked P waves, each this soon after the last, are AV block.
const FEWEST_BLOCKED: usize = 2;
const BLOCKED_WITHIN_S: f64 = 12.0;

/// A recording whose blocks have all been read.
#[derive(Clone)]
pub struct Gathered {
    pub(crate) analysis: Analysis,
    /// For each beat.
    pub(crate) cues: Vec<Cues>,
    pub(crate) channels: Vec<Channel>,
}

/// The log odds behind the decisions.
pub struct Odds {
    /// Of each beat.
    pub premature: Vec<f32>,
    /// Of each interval that tells of the atria.
    pub atrial: atrial::Odds,
}

impl Gathered {
    pub(crate) fn decide(mut self, networks: &Networks) -> Analysis {
        let odds = self.name_rhythms(networks);
        self.analysis.reading = reading::decide(&self, &odds, networks);
        self.analysis
    }

    pub(crate) fn series(&self) -> Series<'_> {
        Series::new(&self.analysis, &self.analysis.beats)
    }

    /// Finds the atrial rhythms and the premature beats, and then measures the normal beat.
    pub(crate) fn name_rhythms(&mut self, networks: &Networks) -> Odds {
        let series = self.series();
        let premature = premature::log_odds(&series, &self.cues, networks, premature::ROUNDS);
        let atrial = atrial::Odds::new(&series, &self.cues, &premature, networks);
        let (af, flutter) = atrial.spans(&series);
        let no_sinus = Span::merge([&af[..], &flutter].concat(), 0.0);
        let block = av_block(&series, &self.cues, &no_sinus);
        let early = premature::choose(&series, &premature, &[&no_sinus[..], &block].concat());
        record(
            &mut self.analysis,
            early,
            [(Kind::Af, af), (Kind::Flutter, flutter), (Kind::AvBlock, block)],
        );
        (self.analysis.intervals_ms, self.analysis.axes_deg) =
            intervals::measure(&self.channels, &self.analysis.beats, &no_sinus);
        Odds { premature, atrial }
    }
}

/// With no signal, finds atrial fibrillation and the premature beats outside it.
pub fn decide_by_timing(analysis: &mut Analysis, networks: &Networks) {
    let series = Series::new(analysis, &analysis.beats);
    let af = af::find(&series, &networks[Stage::Af]);
    let early = early::find(&series, &af);
    record(analysis, early, [(Kind::Af, af)]);
}

fn record(
    analysis: &mut Analysis,
    premature: Vec<usize>,
    rhythms: impl IntoIterator<Item = (Kind, Vec<Span>)>,
) {
    premature.into_iter().for_each(|index| analysis.beats[index].class = Class::S);
    for (kind, spans) in rhythms {
        analysis.rhythms.extend(spans.into_iter().map(|span| Rhythm { kind, span }));
    }
    analysis.rhythms.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
}

fn av_block(series: &Series, cues: &[Cues], no_sinus: &[Span]) -> Vec<Span> {
    let is_blocked = |&i: &usize| {
        cues[i].atria.follows_blocked_p
            && series.intervals_s[i].is_some()
            && !series.beats[i].paced
            && Span::instant(series.beats[i].t_s).first_met(no_sinus).is_none()
    };
    let ends: Vec<usize> = (0..cues.len()).filter(is_blocked).collect();
    let runs = ends.chunk_by(|&a, &b| series.beats[b].t_s - series.beats[a].t_s < BLOCKED_WITHIN_S);
    runs.filter(|run| run.len() >= FEWEST_BLOCKED)
        .map(|run| series.span(run[0] - 1..run[run.len() - 1] + 1))
        .collect()
}
