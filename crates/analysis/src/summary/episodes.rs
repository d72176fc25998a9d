//! The rules for each kind of episode.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{EpisodeId, Limits};
use crate::series::Series;
use crate::{Analysis, Class, Edition, Rhythm, Span, dsp};

/// A run of ventricular or supraventricular beats is a tachycardia from this rate.
const FAST_RUN_BPM: f32 = 100.0;
/// A wait this long is a pause however slow the rhythm is.
const ALWAYS_A_PAUSE_S: f32 = 3.0;
/// A slow or fast rate must last this long, unless it fills a shorter recording.
const SUSTAINED_S: f64 = 15.0;

/// What an episode is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Ventricular fibrillation or flutter.
    Vf,
    /// Three or more ventricular beats in a row, at 100 bpm or more.
    Vt,
    /// No beat for [`Limits::pause_s`], on a readable signal.
    Pause,
    /// An unreadable stretch that may hide asystole or fibrillation, for a reader to look at.
    Doubtful,
    /// Second- or third-degree AV block: P waves that come on time and are not conducted.
    AvBlock,
    /// Atrial fibrillation.
    Af,
    /// Atrial flutter.
    Flutter,
    /// Three or more supraventricular beats in a row, at 100 bpm or more.
    Svt,
    /// Under [`Limits::brady_bpm`] for 15 s.
    Brady,
    /// Over [`Limits::tachy_bpm`] for 15 s, and not ventricular.
    Tachy,
    /// Three or more ventricular beats in a row, under 100 bpm.
    Run,
    /// Two ventricular beats in a row.
    Couplet,
    /// Every second beat is ventricular, three times or more.
    Bigeminy,
    /// Every third beat is ventricular, three times or more.
    Trigeminy,
    /// Every second beat is supraventricular, three times or more.
    AtrialBigeminy,
}

impl Kind {
    /// Every kind, gravest first.
    pub const ALL: [Self; 15] = {
        use Kind::*;
        [
            Vf,
            Vt,
            Pause,
            Doubtful,
            AvBlock,
            Af,
            Flutter,
            Svt,
            Brady,
            Tachy,
            Run,
            Couplet,
            Bigeminy,
            Trigeminy,
            AtrialBigeminy,
        ]
    };

    /// The name in JSON and in an [`EpisodeId`].
    pub const fn name(self) -> &'static str {
        match self {
            Self::Vf => "vf",
            Self::Vt => "vt",
            Self::Pause => "pause",
            Self::Doubtful => "doubtful",
            Self::AvBlock => "av_block",
            Self::Af => "af",
            Self::Flutter => "flutter",
            Self::Svt => "svt",
            Self::Brady => "brady",
            Self::Tachy => "tachy",
            Self::Run => "run",
            Self::Couplet => "couplet",
            Self::Bigeminy => "bigeminy",
            Self::Trigeminy => "trigeminy",
            Self::AtrialBigeminy => "atrial_bigeminy",
        }
    }

    /// The name for people.
    pub const fn label(self) -> &'static str {
        match self {
            Self::Vf => "Ventricular fibrillation or flutter",
            Self::Vt => "Ventricular tachycardia",
            Self::Pause => "Pause",
            Self::Doubtful => "Unreadable: asystole or VF possible",
            Self::AvBlock => "AV block, second or third degree",
            Self::Af => "Atrial fibrillation",
            Self::Flutter => "Atrial flutter",
            Self::Svt => "Supraventricular run",
            Self::Brady => "Bradycardia",
            Self::Tachy => "Tachycardia",
            Self::Run => "Slow ventricular run",
            Self::Couplet => "Ventricular couplet",
            Self::Bigeminy => "Ventricular bigeminy",
            Self::Trigeminy => "Ventricular trigeminy",
            Self::AtrialBigeminy => "Atrial bigeminy",
        }
    }
}

/// One finding, from onset to end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Episode {
    /// Stays as it is through edits of the beats, if the analysis found this episode.
    pub id: EpisodeId,
    /// What it is.
    pub kind: Kind,
    /// From the recording's start.
    pub start_s: f64,
    /// From the recording's start.
    pub end_s: f64,
    /// The beats in it; none in a pause or in ventricular fibrillation.
    pub beats: u32,
    /// Their mean rate.
    pub rate_bpm: Option<f32>,
}

impl Episode {
    /// From onset to end.
    pub fn span(&self) -> Span {
        Span { start_s: self.start_s, end_s: self.end_s }
    }

    fn without_beats(kind: Kind, span @ Span { start_s, end_s }: Span) -> Self {
        Self { id: EpisodeId::new(kind, span), kind, start_s, end_s, beats: 0, rate_bpm: None }
    }

    fn of_beats(kind: Kind, series: &Series, beats: Range<usize>) -> Self {
        let rate_bpm = series.mean_bpm(beats.start + 1..beats.end);
        Self {
            beats: beats.len() as u32,
            rate_bpm,
            ..Self::without_beats(kind, series.span(beats))
        }
    }
}

pub fn find(
    series: &Series,
    analysis: &Analysis,
    rhythms: &[Rhythm],
    limits: Limits,
) -> Vec<Episode> {
    // A rhythm lasts from its first beat to its last, and goes when a reviewer deletes them.
    let episode = |&Rhythm { kind, span }: &Rhythm| {
        if kind == Kind::Doubtful {
            return Some(Episode::without_beats(kind, span));
        }
        let beats = series.within(Span { end_s: span.end_s.next_up(), ..span });
        (beats.len() > 1).then(|| Episode::of_beats(kind, series, beats))
    };
    let mut episodes: Vec<Episode> = rhythms.iter().filter_map(episode).collect();
    episodes
        .extend(analysis.fibrillation.iter().map(|&span| Episode::without_beats(Kind::Vf, span)));
    episodes.extend(pauses(series, analysis, limits.pause_s));
    episodes.extend(runs(series, Class::V));
    episodes.extend(runs(series, Class::S));
    episodes.extend(patterns(series, Kind::Bigeminy, Class::V, 2));
    episodes.extend(patterns(series, Kind::Trigeminy, Class::V, 3));
    if analysis.edition > Edition::first() {
        episodes.extend(patterns(series, Kind::AtrialBigeminy, Class::S, 2));
    }
    episodes.extend(sustained(series, Kind::Brady, |bpm| limits.brady_bpm - bpm));
    episodes.extend(sustained(series, Kind::Tachy, |bpm| bpm - limits.tachy_bpm));
    episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    episodes
}

/// A pause starts at a beat or at the end of fibrillation, and ends at the next beat or wherever
/// the signal is lost.
fn pauses(series: &Series, analysis: &Analysis, limit_s: f32) -> Vec<Episode> {
    let pause = |start_s: f64, next_beat: usize, interval_before_s: Option<f32>| {
        let next = series.beats.get(next_beat);
        let mut span = Span { start_s, end_s: next.map_or(analysis.duration_s, |beat| beat.t_s) };
        if span.duration_s() < f64::from(limit_s) {
            return None;
        }
        let lost = span.first_met(&series.breaks);
        span.end_s = lost.map_or(span.end_s, |lost| lost.start_s);
        let wait_s = span.duration_s() as f32;
        let is_sudden = next.is_some()
            && lost.is_none()
            && interval_before_s.is_some_and(|s| wait_s > 1.15 * s);
        (wait_s >= limit_s && (is_sudden || wait_s >= ALWAYS_A_PAUSE_S))
            .then(|| Episode::without_beats(Kind::Pause, span))
    };
    let after_beats = series
        .beats
        .iter()
        .enumerate()
        .map(|(i, beat)| pause(beat.t_s, i + 1, series.intervals_s[i]));
    let after_fibrillation =
        analysis.fibrillation.iter().map(|span| pause(span.end_s, series.within(*span).end, None));
    after_beats.chain(after_fibrillation).flatten().collect()
}

fn runs(series: &Series, class: Class) -> impl Iterator<Item = Episode> {
    let follows =
        (0..series.beats.len()).map(|i| series.interval_between_s(i, |c| c == class).is_some());
    dsp::runs(follows).into_iter().filter_map(move |ends| {
        let run = Episode::of_beats(Kind::Run, series, ends.start - 1..ends.end);
        let kind = match (class, run.beats, run.rate_bpm? >= FAST_RUN_BPM) {
            (Class::V, 2, _) => Kind::Couplet,
            (Class::V, _, true) => Kind::Vt,
            (Class::V, _, false) => Kind::Run,
            (_, 3.., true) => Kind::Svt,
            _ => return None,
        };
        Some(Episode { id: EpisodeId::new(kind, run.span()), kind, ..run })
    })
}

/// Beats of one class that come every `period` beats.
fn patterns(series: &Series, kind: Kind, class: Class, period: usize) -> Vec<Episode> {
    let ectopic: Vec<usize> =
        (0..series.beats.len()).filter(|&i| series.beats[i].class == class).collect();
    let repeats = |&a: &usize, &b: &usize| {
        b - a == period && series.intervals_s[a + 1..=b].iter().all(Option::is_some)
    };
    let chains = ectopic.chunk_by(repeats).filter(|chain| chain.len() >= 3);
    chains
        .map(|chain| Episode::of_beats(kind, series, chain[0]..chain[chain.len() - 1] + 1))
        .collect()
}

/// Stretches in which the rate is past a limit; `excess` says by how many bpm.
fn sustained(series: &Series, kind: Kind, excess: impl Fn(f32) -> f32) -> Vec<Episode> {
    // In seconds past the limit, so that a rate which hovers there makes one episode and not many.
    const CHANGE_COST_S: f32 = 5.0;
    const BREAK: f32 = -1e3;
    let evidence = |i: usize| {
        let Some(interval_s) = series.intervals_s[i] else { return BREAK };
        if kind == Kind::Tachy && series.interval_between_s(i, |class| class == Class::V).is_some()
        {
            return -interval_s;
        }
        // With its neighbour, so that a premature beat and its pause cancel.
        let pair_s = 0.5 * (interval_s + series.intervals_s[i - 1].unwrap_or(interval_s));
        (excess(60.0 / pair_s) / 3.0).clamp(-1.0, 1.0) * interval_s.min(ALWAYS_A_PAUSE_S)
    };
    let evidence: Vec<f32> = (0..series.beats.len()).map(evidence).collect();
    let mut episodes = Vec::new();
    for stretch in dsp::runs(evidence.iter().map(|&evidence| evidence > BREAK)) {
        for run in dsp::runs(dsp::likeliest_states(&evidence[stretch.clone()], CHANGE_COST_S)) {
            let beats = stretch.start + run.start - 1..stretch.start + run.end;
            let episode = Episode::of_beats(kind, series, beats.clone());
            let is_long =
                episode.span().duration_s() >= SUSTAINED_S || beats.len() == series.beats.len();
            if is_long && beats.len() >= 4 && episode.rate_bpm.is_some_and(|bpm| excess(bpm) > 0.0)
            {
                episodes.push(episode);
            }
        }
    }
    episodes
}
