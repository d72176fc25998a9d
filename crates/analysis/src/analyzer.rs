//! Runs the analysis block by block, so that it can report progress, stop, and use threads.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use latido_records::Channel;

use crate::block::{self, Block, Findings};
use crate::gallery::Gallery;
use crate::network::{FITTED, Networks};
use crate::{Analysis, Beat, Class, Kind, Span, intervals, readability, rhythm};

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
    blocks_done: usize,
    analysis: Analysis,
    gallery: Gallery,
    /// The gallery's id for each beat so far.
    shape_ids: Vec<Option<u32>>,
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
        Ok(Self {
            channels,
            given_s: None,
            networks,
            blocks: block::plan(duration_s),
            blocks_done: 0,
            analysis: Analysis { duration_s, leads, ..Analysis::default() },
            gallery: Gallery::default(),
            shape_ids: Vec::new(),
        })
    }

    /// Takes the beats to be at these times, and uses the signal only to classify and measure them.
    #[must_use]
    pub fn with_beats(mut self, times_s: impl IntoIterator<Item = f64>) -> Self {
        self.given_s = Some(tidy(times_s));
        self
    }

    /// The share that is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.blocks_done as f32 / self.blocks.len() as f32
    }

    /// Analyses up to five more minutes, in a few milliseconds. Returns whether any are left.
    pub fn step(&mut self) -> bool {
        if let Some(block) = self.blocks.get(self.blocks_done) {
            self.absorb(block.analyze(&self.channels, self.given_s.as_deref(), self.networks));
        }
        self.blocks_done < self.blocks.len()
    }

    /// As [`Analyzer::step`], for some hours at once on several threads, with the same result.
    /// Where no thread can be started, as in a browser, the caller's does all the work.
    pub fn step_on(&mut self, threads: NonZeroUsize) -> bool {
        const BLOCKS_PER_THREAD: usize = 16;
        let batch = self.blocks[self.blocks_done..]
            .iter()
            .take(threads.get().saturating_mul(BLOCKS_PER_THREAD));
        let mut findings: Vec<Option<Findings>> = batch.clone().map(|_| None).collect();
        let helpers = threads.get().min(findings.len()).saturating_sub(1);
        let jobs = Mutex::new(batch.zip(&mut findings));
        let work = || {
            while let Some((block, slot)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) {
                *slot = Some(block.analyze(&self.channels, self.given_s.as_deref(), self.networks));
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
        self.blocks_done < self.blocks.len()
    }

    /// Does whatever is left.
    pub fn finish(mut self) -> Analysis {
        while self.step() {}
        let mut analysis = self.analysis;
        analysis.shapes = self.gallery.finish(&mut analysis.beats, &self.shape_ids);
        analysis.fibrillation = Span::merge(analysis.fibrillation, 0.0);
        analysis.unreadable = match self.given_s {
            Some(_) => unlabelled(&analysis.beats, analysis.duration_s),
            None => readability::close_waits(&analysis),
        };
        rhythm::decide(&mut analysis, self.networks);
        let af = analysis.spans_of(&[Kind::Af]);
        analysis.intervals_ms = intervals::measure(&self.channels, &analysis.beats, &af);
        analysis
    }

    fn absorb(&mut self, findings: Findings) {
        self.blocks_done += 1;
        let Analysis { beats, duration_s, unreadable, fibrillation, .. } = &mut self.analysis;
        unreadable.extend(findings.unreadable);
        fibrillation.extend(findings.fibrillation);

        let first_new = beats.len();
        for beat in findings.beats {
            let t_s = beat.t_s.clamp(0.0, *duration_s);
            if beats.last().is_none_or(|last| t_s - last.t_s >= SAME_BEAT_S) {
                beats.push(Beat { t_s, ..beat });
            }
        }
        // A group's ventricular beats and its others go to the gallery apart.
        let slot =
            |beat: &Beat| Some(2 * usize::from(beat.shape?) + usize::from(beat.class == Class::V));
        let mut counts = vec![0; 2 * findings.templates.len()];
        beats[first_new..].iter().filter_map(slot).for_each(|slot| counts[slot] += 1);
        let mut add = |(slot, &count): (usize, &usize)| {
            (count > 0)
                .then(|| self.gallery.add(&findings.templates[slot / 2], slot % 2 == 1, count))
        };
        let ids: Vec<Option<u32>> = counts.iter().enumerate().map(&mut add).collect();
        self.shape_ids.extend(beats[first_new..].iter().map(|beat| ids[slot(beat)?]));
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
        rhythm::decide(&mut analysis, networks);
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
