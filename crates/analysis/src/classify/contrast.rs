//! How one beat differs from the patient's normal beat.

use std::ops::Range;

use super::p_wave::PWave;
use super::template::{self, Alignment, QRS, Template, View};
use crate::dsp::{self, all_octaves, octaves};
use crate::lead::FRAME;

const ST_T: Range<usize> = QRS.end - 8..QRS.end + 40;

pub struct Normal<'a> {
    template: &'a Template,
    pub extent: Range<usize>,
    pitch_hz: f32,
    pub p_wave: PWave<'a>,
}

pub struct Contrast {
    /// With the normal beat.
    pub alignment: Alignment,
    pub p_wave: f32,
    pub features: [f32; 14],
}

impl<'a> Normal<'a> {
    pub fn new(template: &'a Template) -> Self {
        Self {
            template,
            extent: template.extent(),
            pitch_hz: template.pitch_hz(),
            p_wave: PWave::of(template),
        }
    }

    /// `known` is the beat's alignment with the normal template, if grouping has found it.
    pub fn contrast(&self, beat: View, known: Option<Alignment>) -> Contrast {
        let pitch_hz = template::pitch_hz(beat.weights, |lead| beat.trace(lead));
        let alignment = known.unwrap_or_else(|| self.template.align::<17>(beat));
        let Alignment { at, distance, .. } = alignment;
        let (beat, waves) = (View { at, ..beat }, &self.template.waves);

        let size = beat.sum(|lead| dsp::energy(beat.sharp(lead)));
        let normal_size = beat.sum(|lead| dsp::energy(&waves[lead].sharp));
        let shared = beat.sum(|lead| dsp::dot(beat.sharp(lead), &waves[lead].sharp));
        let normal_swing = beat.sum(|lead| dsp::energy(&waves[lead].trace[QRS]));
        let change = |span: Range<usize>| {
            let in_lead = |lead: usize| {
                dsp::squared_distance(
                    &beat.trace(lead)[span.clone()],
                    &waves[lead].trace[span.clone()],
                )
            };
            beat.sum(in_lead) / normal_swing + 0.02
        };
        let noise = beat.sum(|lead| beat.leads[lead].noise[at / FRAME].powi(2));
        let p_wave = self.p_wave.likeness(beat.weights, |lead| beat.trace(lead));
        let ratios = [
            distance + 0.05,
            1.02 - shared / (size * normal_size).sqrt(),
            1.02 - self.likest_lead(beat),
            size / normal_size,
            beat.sum(|lead| dsp::energy(&beat.trace(lead)[QRS])) / normal_swing,
            change(QRS),
            change(ST_T),
            change(0..QRS.start - 8),
            pitch_hz / self.pitch_hz,
            pitch_hz / 10.0,
            self.extent.len() as f32 / 16.0,
            (noise / normal_size * 1000.0).sqrt(),
        ];
        // The T wave of a ventricular beat points away from its QRS.
        let discord = beat.sum(|lead| {
            let (own, normal) = (beat.trace(lead), &waves[lead].trace);
            let gained =
                |span: Range<usize>| dsp::mean(&own[span.clone()]) - dsp::mean(&normal[span]);
            gained(QRS.start + 8..ST_T.start - 4) * gained(ST_T.start + 8..ST_T.end) * -400.0
        }) / normal_swing;
        let discord = discord.signum() * octaves(1.0 + discord.abs());
        Contrast {
            alignment,
            p_wave,
            features: dsp::join(&[&all_octaves(ratios), &[p_wave, discord]]),
        }
    }

    /// The QRS's likeness in the usable lead where it changed least, since artefact seldom strikes
    /// every lead.
    fn likest_lead(&self, beat: View) -> f32 {
        let quality = |lead: usize| beat.leads[lead].quality[beat.at / FRAME];
        let best = (0..beat.leads.len()).map(quality).fold(0.0, f32::max);
        let usable = self
            .template
            .waves
            .iter()
            .enumerate()
            .filter(|&(lead, _)| quality(lead) >= 0.25 * best);
        usable.map(|(lead, wave)| dsp::cosine(beat.sharp(lead), &wave.sharp)).fold(-1.0, f32::max)
    }
}
