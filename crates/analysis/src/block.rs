//! A few minutes of the recording, read at one time.

use std::ops::Range;

use latido_records::Channel;

use crate::classify::{self, Cues, Sorted, template::Template};
use crate::detect::GUARD_FRAMES;
use crate::found::Found;
use crate::lead::{FRAME, FRAMES_PER_S, Lead, RATE_HZ};
use crate::network::Networks;
use crate::patient::Patient;
use crate::readability::Usual;
use crate::{Beat, Span, dsp};

/// Long enough to learn a patient's shapes, short enough to follow them and to stay in the cache.
const LONGEST_S: f64 = 300.0;
/// Read to either side, so that a block's ends are judged with the same context as its middle.
const MARGIN_S: f64 = 12.0;
/// Read beyond the recording's ends, so that a beat at either end clears the guard.
const OVERHANG_S: f64 = (GUARD_FRAMES / FRAMES_PER_S + 1) as f64;
/// The mean doubt beyond which noise hides P waves and may add or take a beat.
const SHAKY: f32 = 0.025;

/// Cuts a recording into blocks of about the same length, on whole seconds.
pub fn plan(duration_s: f64) -> Vec<Block> {
    let count = (duration_s / LONGEST_S).ceil().max(1.0);
    let edge_s = |i: usize| (i as f64 * duration_s / count).ceil().min(duration_s);
    let block = |i: usize| {
        let own = Span { start_s: edge_s(i), end_s: edge_s(i + 1) };
        let start_s = (own.start_s - MARGIN_S).max(-OVERHANG_S);
        Block {
            own,
            read: Span { start_s, end_s: (own.end_s + MARGIN_S).min(duration_s + OVERHANG_S) },
        }
    };
    (0..count as usize).map(block).collect()
}

#[derive(Clone, Copy)]
pub struct Block {
    /// The time that this block answers for.
    own: Span,
    read: Span,
}

/// What one block holds. Each beat's `shape` is an index into `templates`.
#[derive(Default)]
pub struct Findings {
    pub beats: Vec<(Beat, Cues)>,
    pub templates: Vec<Template>,
    /// What the block's normal beats show.
    pub learnt: Option<Patient>,
    pub unreadable: Vec<Span>,
    /// What looks like asystole or fibrillation, though it may be unreadable.
    pub ominous: Vec<Span>,
    pub fibrillation: Vec<Span>,
}

impl Block {
    pub fn read(&self, channels: &[Channel], known: Option<&Patient>) -> Vec<Lead> {
        let frames = (self.read.duration_s() * FRAMES_PER_S as f64) as usize;
        let lead = |(i, channel)| {
            Lead::read(
                channel,
                self.read.start_s,
                frames,
                known.and_then(|known| known.leads.get(i)).map(|usual: &Usual| usual.level),
            )
        };
        channels.iter().enumerate().map(lead).collect()
    }

    pub fn time_s(&self, sample: f64) -> f64 {
        self.read.start_s + sample / RATE_HZ as f64
    }

    /// Finds and classifies the beats; or, if their times are `given`, only classifies them.
    pub fn analyze(
        &self,
        channels: &[Channel],
        given: Option<&[f64]>,
        known: Option<&Patient>,
        networks: &Networks,
    ) -> Findings {
        let leads = self.read(channels, known);
        if let Some(times_s) = given {
            return self.classify_given(&leads, times_s, known, networks);
        }
        let found = Found::in_leads(&leads, known, networks);
        let (templates, mut beats) = self.classify(&leads, &found.beats, networks);
        for (((beat, cues), &at), &doubt) in
            beats.iter_mut().zip(&found.beats.centres).zip(&found.doubts)
        {
            beat.p_wave = beat.p_wave.filter(|_| doubt <= SHAKY);
            cues.doubt = doubt;
            beat.class = found.class(at, beat.class);
        }
        // A beat on the border may be timed on either side of it; the analyzer drops the double.
        beats.retain(|(beat, _)| {
            (self.own.start_s - 0.06..self.own.end_s + 0.06).contains(&beat.t_s)
        });
        Findings {
            beats,
            templates,
            learnt: found.learnt,
            ominous: self.own_spans(found.ominous),
            unreadable: self.own_spans(dsp::runs(found.unreadable)),
            fibrillation: self.own_spans(found.fibrillation),
        }
    }

    fn classify_given(
        &self,
        leads: &[Lead],
        times_s: &[f64],
        known: Option<&Patient>,
        networks: &Networks,
    ) -> Findings {
        let guard_s = GUARD_FRAMES as f64 / FRAMES_PER_S as f64;
        let before = |t_s: f64| times_s.partition_point(|&other_s| other_s < t_s);
        let times_s =
            &times_s[before(self.read.start_s + guard_s)..before(self.read.end_s - guard_s)];
        let sample = |t_s: &f64| ((t_s - self.read.start_s) * RATE_HZ as f64) as usize;
        let sorted = Sorted::new(
            leads,
            times_s.iter().map(sample).collect(),
            known.map(|known| &known.normal),
        );
        let (templates, mut beats) = self.classify(leads, &sorted, networks);
        beats.iter_mut().zip(times_s).for_each(|((beat, _), &t_s)| beat.t_s = t_s);
        beats.retain(|(beat, _)| (self.own.start_s..self.own.end_s).contains(&beat.t_s));
        Findings { beats, templates, learnt: Patient::learn(leads, &sorted), ..Findings::default() }
    }

    fn classify(
        &self,
        leads: &[Lead],
        sorted: &Sorted,
        networks: &Networks,
    ) -> (Vec<Template>, Vec<(Beat, Cues)>) {
        let (templates, described) = classify::describe(leads, sorted);
        let judged = classify::judge(leads, sorted, &described, networks);
        let beat = |(beat, (class, cues)): (&classify::Described, _)| {
            let found = Beat {
                shape: beat.is_typical.then_some(beat.group as u16),
                p_wave: Some((beat.p_wave * 100.0) as i8),
                ..Beat::new((self.time_s(beat.peak) * 1e3).round() / 1e3, class)
            };
            (found, cues)
        };
        let beats = described.iter().zip(judged).map(beat).collect();
        (templates, beats)
    }

    fn own_spans(&self, frames: Vec<Range<usize>>) -> Vec<Span> {
        let time_s = |frame: usize| (self.time_s((frame * FRAME) as f64) * 1e3).round() / 1e3;
        let span = |frames: Range<usize>| Span {
            start_s: time_s(frames.start).max(self.own.start_s),
            end_s: time_s(frames.end).min(self.own.end_s),
        };
        frames.into_iter().map(span).filter(|span| span.duration_s() > 0.03).collect()
    }
}
