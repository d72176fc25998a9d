//! Runs the analysis block by block, so that it can report progress, stop, and use threads.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use latido_records::Channel;

use crate::block::{self, Block, Findings};
use crate::gallery::Gallery;
use crate::network::{FITTED, Networks};
use crate::patient::{self, Patient};
use crate::rhythm::Gathered;
use crate::{Analysis, Beat, Class, Kind, Rhythm, Span, pacing, readability, rhythm};

/// Channels beyond this many are left out.
pub const MAX_LEADS: usize = 16;
/// Sampling rates that can be analysed.
pub const RATE_HZ: RangeInclusive<f64> = 50.0..=32_000.0;
/// The longest recording that can be analysed: 100 days.
pub const MAX_DURATION_S: f64 = 100.0 * 86_400.0;
/// Beats closer than this are one beat.
const SAME_BEAT_S: f64 = 0.1;
/// Among given beats with no signal, a longer wait is taken for a gap in the labels.
const LONGEST_GIVEN_PAUSE_S: f64 = 30.0;

/// Why a recording cannot be analysed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// No channel was given, or none has samples.
    #[error("This recording has no ECG samples. Choose a channel that holds an ECG.")]
    NoSignal,
    /// No channel's rate is within [`RATE_HZ`].
    #[error("An ECG sampled at {0} Hz cannot be analysed. Use a recording of {low} to {high} Hz.", low = RATE_HZ.start(), high = RATE_HZ.end())]
    Rate(f64),
    /// Longer than [`MAX_DURATION_S`].
    #[error("This recording is longer than {} days. Analyse it in parts.", MAX_DURATION_S / 86_400.0)]
    TooLong,
}

/// An analysis under way. To cancel it, drop it.
pub struct Analyzer<'a> {
    channels: Vec<Channel>,
    given_s: Option<Vec<f64>>,
    networks: &'a Networks,
    blocks: Vec<Block>,
    /// Every block once, and then those that must be told the patient's normal beat.
    readings: Vec<(usize, Option<Patient>)>,
    readings_done: usize,
    /// Of each block's last reading. Each beat's shape is in `shape_ids`.
    findings: Vec<Findings>,
    /// The gallery's id for each beat of each block.
    shape_ids: Vec<Vec<Option<u32>>>,
    analysis: Analysis,
    gallery: Gallery,
}

impl Analyzer<'static> {
    /// Prepares to find the beats in these ECG channels. Channels share their samples, so nothing
    /// is copied. Any with no samples or a rate outside [`RATE_HZ`] is left out.
    pub fn new<'c>(channels: impl IntoIterator<Item = &'c Channel>) -> Result<Self, Error> {
        Analyzer::with_networks(channels, &FITTED)
    }
}

impl<'a> Analyzer<'a> {
    /// As [`Analyzer::new`], with other networks than those that are shipped.
    pub fn with_networks<'c>(
        channels: impl IntoIterator<Item = &'c Channel>,
        networks: &'a Networks,
    ) -> Result<Self, Error> {
        let (mut channels, refused): (Vec<Channel>, Vec<Channel>) = (channels.into_iter())
            .filter(|channel| !channel.is_empty())
            .cloned()
            .partition(|channel| RATE_HZ.contains(&channel.rate_hz));
        if channels.is_empty() {
            return Err(refused
                .first()
                .map_or(Error::NoSignal, |channel| Error::Rate(channel.rate_hz)));
        }
        channels.truncate(MAX_LEADS);
        let duration_s = channels.iter().map(Channel::duration_s).fold(0.0, f64::max);
        if duration_s > MAX_DURATION_S {
            return Err(Error::TooLong);
        }
        let leads = channels.iter().map(|channel| channel.label.clone()).collect();
        let blocks = block::plan(duration_s);
        Ok(Self {
            channels,
            given_s: None,
            networks,
            readings: (0..blocks.len()).map(|block| (block, None)).collect(),
            readings_done: 0,
            findings: blocks.iter().map(|_| Findings::default()).collect(),
            shape_ids: vec![Vec::new(); blocks.len()],
            blocks,
            analysis: Analysis { duration_s, leads, ..Analysis::default() },
            gallery: Gallery::default(),
        })
    }

    /// Takes the beats to be at these times, and uses the signal only to classify and measure them.
    #[must_use]
    pub fn with_beats(mut self, times_s: impl IntoIterator<Item = f64>) -> Self {
        self.given_s = Some(tidy(times_s));
        self
    }

    /// The share that is done, from 0 to 1. It stays at 1 while some blocks are read again.
    pub fn progress(&self) -> f32 {
        (self.readings_done as f32 / self.blocks.len() as f32).min(1.0)
    }

    /// Analyses up to five more minutes, in a few milliseconds. Returns whether any are left.
    pub fn step(&mut self) -> bool {
        if let Some(reading) = self.readings.get(self.readings_done) {
            self.absorb(self.read(reading));
        }
        self.readings_done < self.readings.len()
    }

    /// As [`Analyzer::step`], for some hours at once on several threads, with the same result.
    /// Where no thread can be started, as in a browser, the caller's does all the work.
    pub fn step_on(&mut self, threads: NonZeroUsize) -> bool {
        const BLOCKS_PER_THREAD: usize = 16;
        let batch = self.readings[self.readings_done..]
            .iter()
            .take(threads.get().saturating_mul(BLOCKS_PER_THREAD));
        let mut findings: Vec<Option<Findings>> = batch.clone().map(|_| None).collect();
        let helpers = threads.get().min(findings.len()).saturating_sub(1);
        let jobs = Mutex::new(batch.zip(&mut findings));
        let work = || {
            while let Some((reading, slot)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) {
                *slot = Some(self.read(reading));
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..helpers {
                if std::thread::Builder::new().spawn_scoped(scope, work).is_err() {
                    break;
                }
            }
            work();
        });
        findings.into_iter().flatten().for_each(|findings| self.absorb(findings));
        self.readings_done < self.readings.len()
    }

    /// Does whatever is left.
    pub fn finish(self) -> Analysis {
        let networks = self.networks;
        self.gather().decide(networks)
    }

    /// Reads the blocks that are left, and stops short of the decisions on the rhythm.
    pub fn gather(mut self) -> Gathered {
        while self.step() {}
        let (mut analysis, mut shape_ids, mut ominous) = (self.analysis, Vec::new(), Vec::new());
        let mut all_cues = Vec::new();
        for (findings, ids) in self.findings.into_iter().zip(self.shape_ids) {
            analysis.unreadable.extend(findings.unreadable);
            analysis.fibrillation.extend(findings.fibrillation);
            ominous.extend(findings.ominous);
            for ((beat, cues), id) in findings.beats.into_iter().zip(ids) {
                let t_s = beat.t_s.clamp(0.0, analysis.duration_s);
                if analysis.beats.last().is_none_or(|last| t_s - last.t_s >= SAME_BEAT_S) {
                    analysis.beats.push(Beat { t_s, ..beat });
                    shape_ids.push(id);
                    all_cues.push(cues);
                }
            }
        }
        analysis.shapes = self.gallery.finish(&mut analysis.beats, &shape_ids);
        analysis.fibrillation = Span::merge(analysis.fibrillation, 0.0);
        analysis.unreadable = match self.given_s {
            Some(_) => unlabelled(&analysis.beats, analysis.duration_s),
            None => readability::close_waits(&analysis),
        };
        readability::close_islands(&mut analysis);
        let doubtful = readability::doubtful(&analysis, ominous).into_iter();
        analysis.rhythms.extend(doubtful.map(|span| Rhythm { kind: Kind::Doubtful, span }));
        pacing::mark(&self.channels, &mut analysis.beats, &all_cues);
        Gathered { analysis, cues: all_cues, channels: self.channels }
    }

    fn read(&self, (block, known): &(usize, Option<Patient>)) -> Findings {
        self.blocks[*block].analyze(
            &self.channels,
            self.given_s.as_deref(),
            known.as_ref(),
            self.networks,
        )
    }

    fn absorb(&mut self, mut findings: Findings) {
        let (block, templates) =
            (self.readings[self.readings_done].0, std::mem::take(&mut findings.templates));
        // A group's ventricular beats and its others go to the gallery apart.
        let slot = |(beat, _): &(Beat, _)| {
            Some(2 * usize::from(beat.shape?) + usize::from(beat.class == Class::V))
        };
        let mut counts = vec![0; 2 * templates.len()];
        findings.beats.iter().filter_map(slot).for_each(|slot| counts[slot] += 1);
        let mut add = |(slot, &count): (usize, &usize)| {
            (count > 0).then(|| self.gallery.add(&templates[slot / 2], slot % 2 == 1, count))
        };
        let ids: Vec<Option<u32>> = counts.iter().enumerate().map(&mut add).collect();
        self.shape_ids[block] = findings.beats.iter().map(|beat| ids[slot(beat)?]).collect();
        self.findings[block] = findings;

        self.readings_done += 1;
        if self.readings_done == self.blocks.len() {
            let learnt: Vec<_> =
                self.findings.iter().map(|findings| findings.learnt.as_ref()).collect();
            let again = patient::second_readings(&learnt).into_iter();
            self.readings.extend(again.map(|(block, known)| (block, Some(known))));
        }
    }
}

impl Analysis {
    /// The analysis of beat times with no signal. Each beat is N or, if premature, S.
    pub fn from_beat_times(times_s: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        Self::from_beat_times_with(times_s, &FITTED)
    }

    /// As [`Analysis::from_beat_times`], with other networks than those that are shipped.
    pub fn from_beat_times_with(
        times_s: impl IntoIterator<Item = f64>,
        networks: &Networks,
    ) -> Result<Self, Error> {
        let beats: Vec<Beat> =
            tidy(times_s).into_iter().map(|t_s| Beat::new(t_s, Class::N)).collect();
        let duration_s = beats.last().map_or(0.0, |beat| beat.t_s);
        if duration_s > MAX_DURATION_S {
            return Err(Error::TooLong);
        }
        let mut analysis = Self {
            duration_s,
            unreadable: unlabelled(&beats, duration_s),
            beats,
            ..Self::default()
        };
        rhythm::decide_by_timing(&mut analysis, networks);
        Ok(analysis)
    }
}

/// Puts given times in order, without impossible or doubled ones.
fn tidy(times_s: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut times_s: Vec<f64> =
        times_s.into_iter().filter(|t_s| t_s.is_finite() && *t_s >= 0.0).collect();
    times_s.sort_by(f64::total_cmp);
    times_s.dedup_by(|next_s, kept_s| *next_s - *kept_s < SAME_BEAT_S);
    times_s
}

/// Given beats may leave parts of a recording out, and that is no sign that the heart stopped.
fn unlabelled(beats: &[Beat], duration_s: f64) -> Vec<Span> {
    let times_s = || beats.iter().map(|beat| beat.t_s);
    let waits = [0.0].into_iter().chain(times_s()).zip(times_s().chain([duration_s]));
    let is_gap = |&(start_s, end_s): &(f64, f64)| {
        let at_an_end = start_s == 0.0 || end_s == duration_s;
        end_s - start_s > if at_an_end { 2.0 } else { LONGEST_GIVEN_PAUSE_S }
    };
    waits
        .filter(is_gap)
        .map(|(start_s, end_s)| Span { start_s: start_s + 0.001, end_s: end_s - 0.001 })
        .collect()
}
