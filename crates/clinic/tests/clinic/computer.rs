//! One computer, and what clinicians do on it.

use std::sync::{
    Arc, LazyLock,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use futures::FutureExt;
use jiff::{SignedDuration, Timestamp, civil::date};
use latido_analysis::{Analysis, Class, Edit, Edits, Limits, Summary};
use latido_clinic::*;
use latido_live::take::{Format, Writer};
use latido_programmer::{Downloaded, Origin, Reading};
use latido_records::{Channel, Recording};
use latido_simulator::{at_once, demo};
use latido_vault::DataKey;
use latido_worker::Ecg;

pub const PASSWORD: &str = "correct horse battery";

/// Takes so many more writes, and is then full. A full disk still removes entries.
pub struct Disk {
    pub memory: Memory,
    pub writes_left: AtomicUsize,
}

impl Database for Disk {
    fn get<'a>(&'a self, name: &'a str) -> Reply<'a, Option<Vec<u8>>> {
        self.memory.get(name)
    }

    fn names<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<String>> {
        self.memory.names(prefix)
    }

    fn entries<'a>(&'a self, prefix: &'a str) -> Reply<'a, Vec<(String, Vec<u8>)>> {
        self.memory.entries(prefix)
    }

    fn write<'a>(&'a self, changes: &'a Changes) -> Reply<'a, ()> {
        let take_one = || self.writes_left.fetch_update(Relaxed, Relaxed, |it| it.checked_sub(1));
        if changes.values().any(Option::is_some) && take_one().is_err() {
            return std::future::ready(Err(Error::Full)).boxed_local();
        }
        self.memory.write(changes)
    }
}

pub struct Computer {
    pub disk: Arc<Disk>,
    pub backlog: Arc<Backlog>,
    pub clinic: Clinic,
}

/// What the demo's monitor says, and the recordings that it holds.
pub static MONITOR: LazyLock<(Reading, Vec<Downloaded>)> = LazyLock::new(|| {
    let (monitor, mut recordings) = (demo::monitor(day(0)).unwrap(), Vec::new());
    let mut session = monitor.session();
    at_once(session.download(&mut recordings, |_| {})).unwrap();
    (at_once(session.interrogate()).unwrap(), recordings)
});

/// The result of work that must succeed.
#[track_caller]
pub fn done<T>(work: impl Future<Output = Result<T>>) -> T {
    at_once(work).unwrap()
}

pub fn day(number: i64) -> Timestamp {
    "2026-03-01T09:00:00Z".parse::<Timestamp>().unwrap() + SignedDuration::from_hours(24 * number)
}

pub fn person(name: &str, id: &str) -> PatientRecord {
    PatientRecord::new(Origin::Virtual, Some(Patient::new(name, "", id))).unwrap()
}

pub fn concluding(text: &str) -> Draft {
    Draft { conclusion: text.into(), ..Draft::default() }
}

/// Two leads that differ with `seed`.
pub fn ecg(seed: u8) -> Ecg {
    let wave: Vec<_> = (0..500).map(|at| f32::from(seed) * (at % 7) as f32 / 1000.0).collect();
    let leads = ["I", "II"].map(|label| Channel::from_millivolts(label, 25.0, &wave));
    Ecg::of("night.edf", &Recording::new(leads.into()))
}

pub fn analysis() -> Analysis {
    Analysis::from_beat_times((1..20).map(f64::from)).unwrap()
}

/// With the beats at these seconds called ventricular.
pub fn reading(ventricular_s: &[u8]) -> StudyReading {
    let (analysis, mut edits) = (analysis(), Edits::default());
    for &t_s in ventricular_s {
        edits.push(Edit::Relabel { t_s: t_s.into(), class: Class::V });
    }
    let summary = Summary::new(&analysis, &edits.apply(&analysis), Limits::default(), None);
    StudyReading { analysis: None, edits, headline: Headline::from(&summary) }
}

pub fn live_part(frames: i32) -> latido_live::take::Batch {
    let start = date(2026, 3, 1).at(9, 0, 0, 0);
    let mut writer = Writer::new(Format::ecg("Strap".into(), "ECG", 130.0), start);
    writer.push(0, &Vec::from_iter(0..frames)).unwrap();
    writer.batch().unwrap()
}

impl Computer {
    pub fn new() -> Self {
        Self::holding(Vec::new(), DataKey::generate().unwrap(), usize::MAX)
    }

    pub fn holding(entries: Vec<(String, Vec<u8>)>, key: DataKey, writes: usize) -> Self {
        let memory = entries.into_iter().collect();
        let disk = Arc::new(Disk { memory, writes_left: AtomicUsize::new(writes) });
        let backlog = Arc::new(Backlog::new(disk.clone()));
        Self { clinic: done(Clinic::open(backlog.clone(), key)), disk, backlog }
    }

    /// The same disk after the tab has closed, with room on it.
    pub fn reopened(&self) -> Self {
        Self::holding(self.entries(), self.clinic.data_key().clone(), usize::MAX)
    }

    pub fn allow_writes(&self, count: usize) {
        self.disk.writes_left.store(count, Relaxed);
    }

    pub fn entries(&self) -> Vec<(String, Vec<u8>)> {
        done(self.disk.entries(""))
    }

    /// Each entry's name and value with all their encryption undone, as text.
    pub fn plain_text(&self) -> String {
        let key = self.clinic.data_key();
        let entry = |(name, sealed): (String, Vec<u8>)| {
            let value = key.open(&name, &sealed).unwrap_or_default();
            format!("{} {}\n", key.portable_name(&name), String::from_utf8_lossy(&value))
        };
        self.entries().into_iter().map(entry).collect()
    }

    /// Flips a bit in each entry whose name ends so.
    pub fn damage(&self, ending: &str) {
        let mut entries = self.entries();
        entries.retain(|(name, _)| name.ends_with(ending));
        assert!(!entries.is_empty(), "no name ends in {ending}");
        entries.iter_mut().for_each(|(_, sealed)| sealed[30] ^= 1);
        done(self.disk.write(&entries.into_iter().map(|(name, it)| (name, Some(it))).collect()));
    }

    pub fn record(&self, of: &PatientRecord) -> PatientRecord {
        self.clinic.patient(&of.id).unwrap_or_else(|| of.clone())
    }

    pub fn names(&self) -> Vec<String> {
        let patients = self.clinic.patients().items.into_iter().filter_map(|it| it.patient);
        let mut names: Vec<_> = patients.map(|patient| patient.name()).collect();
        names.sort();
        names
    }

    pub fn try_study(
        &self,
        of: &PatientRecord,
        seed: u8,
        live: Option<LiveMark>,
    ) -> Result<SavedStudy> {
        let new = NewStudy {
            ecg: &ecg(seed),
            analysis: &analysis(),
            reading: &reading(&[]),
            draft: &Draft::default(),
            live,
            now: date(2026, 3, 1).at(9, 0, 0, 0),
        };
        at_once(self.clinic.save_study(&self.record(of), new, |_| {}))
    }

    pub fn study(&self, of: &PatientRecord, seed: u8) -> SavedStudy {
        self.try_study(of, seed, None).unwrap()
    }

    pub fn studies(&self, of: &PatientRecord) -> Vec<SavedStudy> {
        done(self.clinic.studies(&self.record(of))).items
    }

    pub fn live_frames(&self, of: &PatientRecord) -> Vec<u64> {
        let found = done(self.clinic.live_recordings(&self.record(of)));
        found.items.iter().map(|recording| recording.head.frames).collect()
    }

    pub fn folder(&self, of: &PatientRecord) -> MonitorFolder {
        self.clinic.monitor_folder(&self.record(of), &MONITOR.0.status.serial)
    }

    /// Reads the monitor, which names this patient, and downloads these of its recordings.
    pub fn visit(&self, of: &PatientRecord, at: Timestamp, recordings: &[usize]) -> SavedVisit {
        let (record, folder) = (self.record(of), self.folder(of));
        let patient = of.patient.as_ref().map(|patient| patient.for_monitor(None).unwrap());
        let saved = done(folder.resume(&record, Reading { patient, ..MONITOR.0.clone() }, at));
        done(folder.save_visit(&record, &saved));
        for &index in recordings {
            done(folder.keep(&saved.id, MONITOR.1[index].clone()));
        }
        saved
    }

    /// Every version, from the one that is shown.
    pub fn conclusions(&self, key: &Key<Draft>) -> Vec<String> {
        let versions = done(self.clinic.get(key)).into_iter().flat_map(Versions::into_all);
        versions.map(|draft| draft.conclusion).collect()
    }

    pub fn backup(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let write = |bytes: &[u8]| {
            file.extend(bytes);
            Ok(())
        };
        let backup = done(self.clinic.back_up(PASSWORD, write, |_| {}));
        done(self.clinic.note_backup(&backup, day(0)));
        file
    }

    pub fn plan(&self, file: &impl BackupFile) -> RestorePlan {
        done(self.clinic.plan_restore(file, PASSWORD, |_| {}))
    }

    /// Says yes to every question.
    pub fn restore(&self, file: &impl BackupFile) -> Restored {
        done(self.clinic.restore(file, &self.plan(file), |_| true, |_| {}))
    }
}
