//! The public records, sorted into folds by patient, and the excerpts made from them.

use super::excerpt::Excerpt;
use super::random::Random;
use crate::evaluation::case::{self, Case};
use crate::lead::{RATE_HZ, resample};
use crate::{Span, dsp};

pub const FOLDS: usize = 3;
/// The fold of examples that come from no patient, and so are never held out.
const NO_PATIENT: usize = FOLDS;

/// Each database with the length of its excerpts, and how many distorted copies each one gets.
const DATABASES: [(&str, f64, usize); 7] = [
    ("mitdb", 225.0, 5),
    ("cpsc2021", 100.0, 3),
    ("cudb", 127.0, 2),
    ("ludb", 10.0, 24),
    ("vfdb", 210.0, 1),
    ("nstdb", f64::INFINITY, 0),
    ("afdb", f64::INFINITY, 0),
];

pub struct Corpus {
    pub records: Vec<(Case, usize)>,
    pub excerpts: Vec<(Case, usize)>,
}

impl Corpus {
    pub fn load() -> Option<Self> {
        let mut random = Random::new(1);
        let noise = recorded_noise()?;
        let (mut records, mut excerpts) = (Vec::new(), Vec::new());
        let mut patients: Vec<String> = Vec::new();
        for (database, length_s, copies) in DATABASES {
            for case in case::database(database)?.into_iter().filter(|case| !is_noise(case)) {
                let patient = patient(&case.name);
                let index =
                    patients.iter().position(|known| *known == patient).unwrap_or(patients.len());
                patients.extend((index == patients.len()).then_some(patient));
                let fold = index % FOLDS;
                for i in 0..(case.duration_s() / length_s) as usize {
                    let span =
                        Span { start_s: i as f64 * length_s, end_s: (i + 1) as f64 * length_s };
                    for copy in 0..=copies {
                        let first = random.below(case.channels.len());
                        let channels: Vec<_> = case
                            .channels
                            .iter()
                            .cycle()
                            .skip(first)
                            .take(case.channels.len().min(2))
                            .collect();
                        let speed = if copy == 0 { 1.0 } else { random.factor(0.85, 1.2).into() };
                        let excerpt = Excerpt::cut(&case, &channels, span, speed);
                        let excerpt =
                            if copy == 0 { excerpt } else { excerpt.distort(&noise, &mut random) };
                        excerpts.push((excerpt.into_case(), fold));
                    }
                }
                records.push((case, fold));
            }
        }
        for i in 0..400 {
            let excerpt = match i % 4 {
                0 => Excerpt::silence(*random.pick(&[10, 30, 60]), 1 + random.below(2))
                    .distort(&noise, &mut random),
                1 => Excerpt::generate(90, &mut random).distort(&noise, &mut random),
                _ => Excerpt::generate(60, &mut random),
            };
            excerpts.push((excerpt.into_case(), NO_PATIENT));
        }
        Some(Self { records, excerpts })
    }
}

fn is_noise(case: &Case) -> bool {
    case.name.starts_with("nstdb") && case.beats.is_empty()
}

/// Some databases hold several records of one patient.
fn patient(name: &str) -> String {
    match name.split_once('/') {
        Some(("nstdb", record)) => format!("mitdb/{}", record.split('e').next().unwrap_or(record)),
        Some(("cpsc2021", _)) => name.rsplit_once('_').map_or(name, |(patient, _)| patient).into(),
        _ => name.into(),
    }
}

/// Electrode motion and muscle noise, each with an RMS of one.
fn recorded_noise() -> Option<Vec<Vec<f32>>> {
    let channels =
        case::database("nstdb")?.into_iter().filter(is_noise).flat_map(|case| case.channels);
    let normalised = channels.map(|channel| {
        let mv =
            resample::read(&channel, RATE_HZ as f64, 0.0, channel.duration_s() as usize * RATE_HZ)
                .mv;
        let mean = dsp::mean(&mv);
        let rms = (dsp::energy(&mv) / mv.len() as f32 - mean * mean).sqrt();
        mv.iter().map(|mv| (mv - mean) / rms).collect()
    });
    Some(normalised.collect())
}
