//! A generated patient whose true beats are known.

use latido_analysis::{Analysis, Analyzer, Beat, Class, Kind, Limits, Summary};
use latido_records::Channel;
use latido_signal::generator::{BeatKind, Config, Generator, Lead, Rhythm};

#[derive(Clone)]
pub struct Patient {
    pub rate_hz: f64,
    /// Leads II and V1.
    pub leads_mv: Vec<Vec<f32>>,
    pub beats: Vec<(f64, BeatKind)>,
}

pub fn sinus(rate_bpm: f32) -> Config {
    Config { rate_bpm, ..Config::typical(Rhythm::Sinus) }
}

impl Patient {
    /// Plays each setting for so many seconds.
    pub fn play(rate_hz: u32, script: &[(Config, u32)]) -> Self {
        let mut heart = Generator::new(script[0].0, rate_hz, 77);
        let mut patient =
            Self { rate_hz: rate_hz.into(), leads_mv: vec![Vec::new(); 2], beats: Vec::new() };
        for &(config, seconds) in script {
            heart.configure(config);
            for _ in 0..seconds * rate_hz {
                let (sample, t_s) =
                    (heart.next_sample(), patient.leads_mv[0].len() as f64 / patient.rate_hz);
                patient.beats.extend(sample.beat.map(|kind| (t_s, kind)));
                patient.leads_mv[0].push(sample.mv(Lead::II));
                patient.leads_mv[1].push(sample.mv(Lead::V1));
            }
        }
        patient
    }

    pub fn one_lead(mut self) -> Self {
        self.leads_mv.truncate(1);
        self
    }

    /// Replaces each sample of one lead between two times, given its time and value.
    pub fn alter(
        mut self,
        lead: usize,
        span_s: std::ops::Range<f64>,
        change: impl Fn(f64, f32) -> f32,
    ) -> Self {
        for (i, mv) in self.leads_mv[lead].iter_mut().enumerate() {
            let t_s = i as f64 / self.rate_hz;
            *mv = if span_s.contains(&t_s) { change(t_s, *mv) } else { *mv };
        }
        self
    }

    pub fn channels(&self) -> Vec<Channel> {
        self.leads_mv.iter().map(|mv| Channel::from_millivolts("ECG", self.rate_hz, mv)).collect()
    }

    pub fn analyze(&self) -> Analysis {
        Analyzer::new(&self.channels()).unwrap().finish()
    }

    /// The true beats that were missed, and the beats found that are false.
    pub fn faults(&self, analysis: &Analysis) -> (Vec<f64>, Vec<f64>) {
        let truth: Vec<f64> = self.beats.iter().map(|beat| beat.0).collect();
        let found: Vec<f64> = analysis.beats.iter().map(|beat| beat.t_s).collect();
        let unmatched = |these: &[f64], those: &[f64]| {
            these.iter().copied().filter(|a| those.iter().all(|b| (a - b).abs() > 0.06)).collect()
        };
        // A QRS that the recording's end cuts before its peak has no label.
        let mut false_beats: Vec<f64> = unmatched(&found, &truth);
        false_beats.retain(|&t_s| t_s < analysis.duration_s - 0.05);
        (unmatched(&truth, &found), false_beats)
    }
}

pub fn summary(analysis: &Analysis) -> Summary {
    Summary::new(analysis, &analysis.beats, Limits::default(), None)
}

pub fn kinds(analysis: &Analysis) -> Vec<Kind> {
    summary(analysis).episodes.iter().map(|episode| episode.kind).collect()
}

/// Noise from -1 to 1 that depends only on the time.
pub fn noise(t_s: f64) -> f32 {
    ((t_s * 12_989.8).sin() * 43_758.545).fract() as f32
}

pub fn hum(t_s: f64, hz: f64) -> f32 {
    (t_s * hz * std::f64::consts::TAU).sin() as f32
}

/// One beat for each letter, `interval_s` apart. Each class has a shape of its own.
pub fn written(classes: &str, interval_s: f64) -> Analysis {
    let beat = |(i, letter): (usize, char)| {
        let class =
            Class::ALL.into_iter().find(|class| class.letter().starts_with(letter)).unwrap();
        Beat { shape: Some(class as u16), ..Beat::new((i + 1) as f64 * interval_s, class) }
    };
    let beats: Vec<Beat> = classes.chars().enumerate().map(beat).collect();
    Analysis { duration_s: (beats.len() + 1) as f64 * interval_s, beats, ..Analysis::default() }
}
