//! The public recordings, split by patient.

use std::error::Error;
use std::path::{Path, PathBuf};

use latido_evaluation::Labels;
use latido_records::{open_path, read_annotations_path};

/// Patients fall into this many folds, by their number.
pub const FOLDS: u32 = 3;

pub struct Record {
    pub name: String,
    pub rate_hz: f64,
    /// Missing samples are NaN.
    pub leads_mv: Vec<Vec<f32>>,
    pub labels: Labels,
}

pub struct Corpus {
    pub mitdb: Vec<Record>,
    pub nstdb: Vec<Record>,
    pub cudb: Vec<Record>,
    pub vfdb: Vec<Record>,
    pub cpsc: Vec<Record>,
    pub ludb: Vec<Record>,
    /// Beats and rhythms, with no signal.
    pub afdb: Vec<Labels>,
    pub motion: Record,
    pub muscle: Record,
}

/// Which side of a split to load.
#[derive(Clone, Copy)]
pub enum Side {
    /// Every patient outside the fold, and the first two thirds of the noise.
    Training(Option<u32>),
    /// Every patient, and the last third of the noise.
    Testing,
}

impl Side {
    fn takes(self, header: &Path) -> bool {
        match (self, fold_of(&name_of(header))) {
            (Self::Training(Some(held_out)), Some(fold)) => fold != held_out,
            (_, fold) => fold.is_some(),
        }
    }
}

/// By the first number in a record's name, which is the patient's.
pub fn fold_of(name: &str) -> Option<u32> {
    let mut numbers = name.split(|c: char| !c.is_ascii_digit());
    numbers.find_map(|digits| digits.parse::<u32>().ok()).map(|patient| patient % FOLDS)
}

impl Corpus {
    pub fn load(data: &Path, side: Side) -> Result<Self, Box<dyn Error>> {
        let headers = |folder: &str| -> Result<Vec<PathBuf>, String> {
            let folder = data.join(folder);
            let entries = folder.read_dir().map_err(|e| format!("{}: {e}", folder.display()))?;
            let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
            paths.retain(|path| path.extension().is_some_and(|e| e == "hea") && side.takes(path));
            paths.sort();
            Ok(paths)
        };
        let records = |folder, extension| -> Result<Vec<Record>, Box<dyn Error>> {
            headers(folder)?.iter().map(|header| record(header, Some(extension))).collect()
        };
        let noise = |name: &str| -> Result<Record, Box<dyn Error>> {
            let mut noise = record(&data.join("nstdb").join(name), None)?;
            for lead in &mut noise.leads_mv {
                let last_third = lead.split_off(2 * lead.len() / 3);
                if matches!(side, Side::Testing) {
                    *lead = last_third;
                }
            }
            Ok(noise)
        };
        Ok(Self {
            mitdb: records("mitdb", "atr")?,
            nstdb: records("nstdb", "atr")?,
            cudb: records("cudb", "atr")?,
            vfdb: records("vfdb", "atr")?,
            cpsc: records("cpsc2021", "atr")?,
            ludb: records("ludb", "ii")?,
            afdb: headers("afdb")?
                .iter()
                .map(|header| beats_only(header))
                .collect::<Result<_, _>>()?,
            motion: noise("em.hea")?,
            muscle: noise("ma.hea")?,
        })
    }
}

fn name_of(header: &Path) -> String {
    header.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn record(header: &Path, extension: Option<&str>) -> Result<Record, Box<dyn Error>> {
    let recording = open_path(header)?;
    let annotations = extension.map(|e| read_annotations_path(header, e)).transpose()?;
    Ok(Record {
        name: name_of(header),
        rate_hz: recording.channels.first().ok_or("a record has no signal")?.rate_hz,
        leads_mv: recording.channels.iter().map(|lead| lead.millivolts(0..lead.len())).collect(),
        labels: Labels::new(&annotations.unwrap_or_default(), recording.duration_s()),
    })
}

fn beats_only(header: &Path) -> Result<Labels, Box<dyn Error>> {
    let mut annotations = read_annotations_path(header, "qrs")?;
    let duration_s = annotations.last().map_or(0.0, |last| last.t_s);
    annotations.extend(read_annotations_path(header, "atr")?);
    Ok(Labels::new(&annotations, duration_s))
}
