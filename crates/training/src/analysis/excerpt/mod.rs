//! Cuts excerpts from labelled records and distorts them, so that a few dozen patients stand for
//! many more: other leads, rates and sizes, noise, pauses, tall T waves and bundle branch block.

mod artefact;
mod heart;

use std::f32::consts::PI;
use std::ops::Range;

use latido_analysis::learning::{RATE_HZ, around, mean, median, resampled, swing};
use latido_evaluation::{self as labels, LabelledBeat, Labels};
use latido_records::Channel;
use latido_signal::generator::{BeatKind, Config, Generator, Lead, Rhythm};

use crate::corpus::{Corpus, Record, Result};
use crate::random::Random;
use artefact::{add_noise, fade};

const HZ: f32 = RATE_HZ as f32;

/// Each database with the length of its excerpts, and how many distorted copies each one gets.
const DATABASES: [(&str, f64, usize); 5] = [
    ("mitdb", 225.0, 5),
    ("cpsc2021", 100.0, 3),
    ("cudb", 127.0, 2),
    ("ludb", 10.0, 24),
    ("vfdb", 210.0, 1),
];

/// The excerpts of every record, and those of no patient.
pub fn all(corpus: &Corpus) -> Result<Vec<Record>> {
    let (random, mut excerpts) = (&mut Random::new(1), Vec::new());
    let noise: Vec<Vec<f32>> =
        corpus.noise()?.iter().flat_map(|noise| &noise.channels).map(normalised).collect();
    for (database, length_s, copies) in DATABASES {
        for record in corpus.records(database)? {
            for i in 0..(record.labels.duration_s() / length_s) as usize {
                let span_s = i as f64 * length_s..(i + 1) as f64 * length_s;
                excerpts.push(Excerpt::cut(&record, &span_s, 1.0, random).into_record(database));
                for _ in 0..copies {
                    let excerpt =
                        Excerpt::cut(&record, &span_s, random.scale(0.85, 1.2).into(), random);
                    excerpts.push(excerpt.distort(&noise, random).into_record(database));
                }
            }
        }
    }
    for i in 0..400 {
        let excerpt = match i % 4 {
            0 => Excerpt::silence(*random.pick(&[10, 30, 60]), 1 + random.below(2))
                .distort(&noise, random),
            1 => Excerpt::generate(90, random).distort(&noise, random),
            _ => Excerpt::generate(60, random),
        };
        excerpts.push(excerpt.into_record("generated"));
    }
    for _ in 0..100 {
        excerpts.push(Excerpt::drift(30, random).into_record("generated"));
        excerpts.push(Excerpt::fine_vf(30, &noise, random).into_record("generated"));
    }
    Ok(excerpts)
}

/// With a mean of zero and an RMS of one.
fn normalised(channel: &Channel) -> Vec<f32> {
    let mv = resampled(channel, RATE_HZ as f64, 0.0, channel.duration_s() as usize * RATE_HZ);
    let mean_mv = mean(&mv);
    let rms_mv = mean(&mv.iter().map(|mv| (mv - mean_mv).powi(2)).collect::<Vec<_>>()).sqrt();
    mv.iter().map(|mv| (mv - mean_mv) / rms_mv).collect()
}

struct Excerpt {
    labels: Labels,
    leads: Vec<Vec<f32>>,
}

impl Excerpt {
    /// A span of up to two of a record's channels, played `speed` times as fast.
    fn cut(record: &Record, span_s: &Range<f64>, speed: f64, random: &mut Random) -> Self {
        let time_s = |t_s: f64| (t_s - span_s.start) / speed;
        let moved = |span_s: &Range<f64>| time_s(span_s.start)..time_s(span_s.end);
        let Labels { beats, rhythms, unlabelled } = &record.labels;
        let inside = beats.iter().filter(|beat| span_s.contains(&beat.t_s));
        let labels = Labels {
            beats: inside.map(|beat| LabelledBeat { t_s: time_s(beat.t_s), ..*beat }).collect(),
            rhythms: rhythms.iter().map(|(span_s, rhythm)| (moved(span_s), *rhythm)).collect(),
            unlabelled: unlabelled.iter().map(moved).collect(),
        };
        let (rate_hz, count) = (RATE_HZ as f64 / speed, record.channels.len());
        let len = ((span_s.end - span_s.start) * rate_hz) as usize;
        let channels = record.channels.iter().cycle().skip(random.below(count)).take(count.min(2));
        let leads =
            channels.map(|channel| resampled(channel, rate_hz, span_s.start, len)).collect();
        Self { labels, leads }
    }

    /// A generated heart that changes its rhythm, for the rates that the records lack.
    fn generate(seconds: usize, random: &mut Random) -> Self {
        let base = Config {
            rate_bpm: random.scale(22.0, 290.0),
            noise_mv: random.scale(0.001, 0.03),
            amplitude_mv: random.scale(0.7, 2.0),
            ..Config::default()
        };
        let mut heart = Generator::new(base, RATE_HZ as u32, random.below(1 << 30) as u64);
        let leads: Vec<Lead> = (0..=random.below(2))
            .map(|_| *random.pick(&[Lead::II, Lead::II, Lead::I, Lead::V1, Lead::V3, Lead::V5]))
            .collect();
        let mut excerpt = Self::silence(seconds, leads.len());
        for start in (0..seconds).step_by(15) {
            let rhythm =
                if random.chance(0.4) { Rhythm::Sinus } else { *random.pick(&Rhythm::BASIC) };
            let (rate_bpm, label) = match rhythm {
                Rhythm::Vt => (random.between(110.0, 240.0), labels::Rhythm::Vt),
                Rhythm::Vf => (random.between(260.0, 300.0), labels::Rhythm::Fibrillation),
                Rhythm::Sinus | Rhythm::Af => (base.rate_bpm, labels::Rhythm::Other),
                _ => (base.rate_bpm.min(120.0), labels::Rhythm::Other),
            };
            heart.configure(Config { rhythm, rate_bpm, ..base });
            let span_s = start as f64..start as f64 + 15.0;
            excerpt
                .labels
                .unlabelled
                .extend((rhythm == Rhythm::Vf).then_some(span_s.end..span_s.end + 0.5));
            excerpt.labels.relabel(span_s, label);
            for i in start * RATE_HZ..(start + 15) * RATE_HZ {
                let sample = heart.next_sample();
                for (mv, &lead) in excerpt.leads.iter_mut().zip(&leads) {
                    mv[i] = sample.dipole_mv(lead);
                }
                excerpt.labels.beats.extend(sample.beat.map(|kind| LabelledBeat {
                    t_s: i as f64 / RATE_HZ as f64,
                    symbol: if kind == BeatKind::Ventricular { 'V' } else { 'N' },
                }));
            }
        }
        excerpt
    }

    /// Fibrillation that is barely above the noise.
    fn fine_vf(seconds: usize, noise: &[Vec<f32>], random: &mut Random) -> Self {
        let size_mv = random.scale(0.12, 0.6);
        let rate_bpm = random.between(240.0, 300.0);
        let config =
            Config { rate_bpm, noise_mv: random.scale(0.002, 0.05), ..Config::typical(Rhythm::Vf) };
        let mut heart = Generator::new(config, RATE_HZ as u32, random.below(1 << 30) as u64);
        let mut excerpt = Self::silence(seconds, 1);
        excerpt.leads[0].fill_with(|| size_mv * heart.next_sample().mv(Lead::II));
        add_noise(&mut excerpt.leads[0], 0.1 * size_mv, noise, random);
        excerpt.labels.relabel(0.0..seconds as f64, labels::Rhythm::Fibrillation);
        excerpt
    }

    /// No heart at all.
    fn silence(seconds: usize, leads: usize) -> Self {
        let labels = Labels::new(&[], seconds as f64);
        Self { labels, leads: vec![vec![0.0; seconds * RATE_HZ]; leads] }
    }

    fn into_record(self, database: &'static str) -> Record {
        let channel = |mv: &Vec<f32>| Channel::from_millivolts("ECG", RATE_HZ as f64, mv);
        let channels = self.leads.iter().map(channel).collect();
        Record { database, channels, labels: self.labels, ..Record::default() }
    }

    /// Applies a random few of the distortions. `noise` holds recordings of noise alone.
    fn distort(mut self, noise: &[Vec<f32>], random: &mut Random) -> Self {
        if let [first, second] = &mut self.leads[..]
            && random.chance(0.4)
        {
            let (sine, cosine) = random.between(0.0, PI).sin_cos();
            for (a, b) in first.iter_mut().zip(second) {
                (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
            }
        }
        if self.leads.len() > 1 && random.chance(0.3) {
            self.leads.swap_remove(random.below(2));
        }
        let sizes_mv: Vec<f32> = self.leads.iter().map(|mv| self.qrs_mv(mv)).collect();
        if random.chance(0.2) {
            self.raise_t_waves(&sizes_mv, random);
        }
        if random.chance(0.2) {
            self.block_a_bundle(&sizes_mv, random);
        }
        if random.chance(0.25) {
            self.drop_beats(random);
        } else if random.chance(0.45) {
            self.add_ventricular_focus(&sizes_mv, random);
        }
        let is_noisy = random.chance(0.6) || self.labels.beats.is_empty();
        let shared_burst = self.stretch(2.0, 200.0, random);
        let gain = random.scale(0.25, 2.5);
        for (lead, size_mv) in sizes_mv.into_iter().enumerate() {
            if random.chance(0.15) {
                let (stretch, factor) = (self.stretch(3.0, 100.0, random), random.scale(0.12, 2.0));
                fade(&mut self.leads[lead][stretch], factor);
            }
            if is_noisy && (random.chance(0.85) || self.labels.beats.is_empty()) {
                let burst = if random.chance(0.6) {
                    shared_burst.clone()
                } else {
                    self.stretch(1.0, 200.0, random)
                };
                add_noise(&mut self.leads[lead][burst], size_mv, noise, random);
            }
            self.leads[lead].iter_mut().for_each(|mv| *mv *= gain);
        }
        if random.chance(0.25) {
            self.lose_signal(gain, noise, random);
        }
        self
    }

    fn len(&self) -> usize {
        self.leads[0].len()
    }

    fn stretch(&self, shortest_s: f32, longest_s: f32, random: &mut Random) -> Range<usize> {
        let len = ((random.between(shortest_s.sqrt(), longest_s.sqrt()).powi(2) * HZ) as usize)
            .min(self.len());
        let start = random.below(self.len() - len + 1);
        start..start + len
    }

    fn beat_samples(&self) -> impl Iterator<Item = (usize, char)> {
        self.labels.beats.iter().map(|beat| ((beat.t_s * RATE_HZ as f64) as usize, beat.symbol))
    }

    fn qrs_mv(&self, mv: &[f32]) -> f32 {
        let windows = self.beat_samples().map(|(at, _)| &mv[around(at, 12, mv.len())]);
        let mut sizes_mv: Vec<f32> = windows.map(swing).collect();
        median(&mut sizes_mv).unwrap_or(1.0)
    }
}
