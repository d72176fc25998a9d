//! The public recordings, split by patient.

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};

use latido_evaluation::{Labels, Rhythm};
use latido_records::{Channel, open_path, read_annotations_path};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Patients fall into this many folds, by their number.
pub const FOLDS: u32 = 3;

#[derive(Default)]
pub struct Record {
    pub database: &'static str,
    pub name: String,
    /// The ECG channels. The AF database has none.
    pub channels: Vec<Channel>,
    pub labels: Labels,
    /// The header's comments, in which some databases give their verdict on the whole record.
    pub comments: String,
}

impl Record {
    /// Whether its header has any of these phrases.
    pub fn says(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.comments.contains(phrase))
    }

    /// By the first number in the record's name, which is the patient's. Noise alone has none.
    pub fn fold(&self) -> Option<u32> {
        fold_of(&self.name)
    }
}

fn fold_of(name: &str) -> Option<u32> {
    let mut numbers = name.split(|c: char| !c.is_ascii_digit());
    numbers.find_map(|digits| digits.parse::<u32>().ok()).map(|patient| patient % FOLDS)
}

/// Which side of a split to load.
#[derive(Clone, Copy)]
pub enum Side {
    /// Every patient outside the fold, and the first two thirds of the noise.
    Training(Option<u32>),
    /// Every patient, and the last third of the noise.
    Testing,
}

/// One side of the folder that holds the databases.
pub struct Corpus {
    pub folder: PathBuf,
    pub side: Side,
}

impl Corpus {
    /// The patients' records of one database, in the order of their names.
    pub fn records(&self, database: &'static str) -> Result<Vec<Record>> {
        let folder = self.folder.join(database);
        let entries =
            folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
        let is_taken = |path: &PathBuf| match (self.side, fold_of(&name_of(path))) {
            (Side::Training(Some(held_out)), Some(fold)) => fold != held_out,
            (_, fold) => fold.is_some(),
        };
        let mut headers: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        headers.retain(|path| path.extension().is_some_and(|e| e == "hea") && is_taken(path));
        headers.sort();
        headers.iter().map(|header| read(database, header)).collect()
    }

    /// Electrode motion and muscle noise.
    pub fn noise(&self) -> Result<[Record; 2]> {
        let part = |header: &str| -> Result<Record> {
            let noise = open_path(&self.folder.join("nstdb").join(header))?;
            let (split_s, end_s) = (noise.duration_s() * 2.0 / 3.0, noise.duration_s());
            let span_s = match self.side {
                Side::Training(_) => 0.0..split_s,
                Side::Testing => split_s..end_s,
            };
            Ok(Record { channels: noise.part(span_s).channels, ..Record::default() })
        };
        Ok([part("em.hea")?, part("ma.hea")?])
    }
}

fn name_of(header: &Path) -> String {
    header.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn read(database: &'static str, header: &Path) -> Result<Record> {
    let mut annotations = match database {
        "strips" | "alarms" | "chapman" => Vec::new(),
        "ludb" => read_annotations_path(header, "ii")?,
        _ => read_annotations_path(header, "atr")?,
    };
    let (channels, duration_s) = if database == "afdb" {
        annotations.extend(read_annotations_path(header, "qrs")?);
        (Vec::new(), annotations.last().map_or(0.0, |last| last.t_s))
    } else {
        let recording = open_path(header)?;
        (recording.ecg_channels().cloned().collect(), recording.duration_s())
    };
    let mut labels = Labels::new(&annotations, duration_s);
    labels.unlabelled = unlabelled(database, &labels);
    let comments = std::fs::read_to_string(header)?
        .lines()
        .filter(|line| line.starts_with('#'))
        .flat_map(|line| [line, "\n"])
        .collect();
    let mut record = Record { database, name: name_of(header), channels, labels, comments };
    // Each database has its own words, and Chapman's are SNOMED codes.
    for (rhythm, phrases) in [
        (Rhythm::Af, &["Rhythm: A\n", "Rhythm: Atrial fibrillation", "164889003"][..]),
        (Rhythm::AtrialFlutter, &["Rhythm: Atrial flutter", "164890007"]),
    ] {
        if record.says(phrases) {
            record.labels.relabel(0.0..duration_s, rhythm);
        }
    }
    Ok(record)
}

/// Some databases leave out the first and last beats, and Creighton's most of those after a shock.
fn unlabelled(database: &str, labels: &Labels) -> Vec<Range<f64>> {
    let first_s = labels.beats.first().map_or(f64::MAX, |beat| beat.t_s);
    let last_s = labels.beats.last().map_or(0.0, |beat| beat.t_s);
    let first_vf_s = labels.spans(Rhythm::Fibrillation).next().map(|span_s| span_s.start);
    let labelled_s = match database {
        "ludb" => first_s - 0.3..last_s + 0.4,
        "cpsc2021" | "vfdb" => first_s - 0.1..last_s + 0.1,
        "cudb" => first_s - 0.1..first_vf_s.map_or(last_s, |vf_s| vf_s - 2.0),
        _ => return Vec::new(),
    };
    vec![f64::MIN..labelled_s.start, labelled_s.end..f64::MAX]
}
