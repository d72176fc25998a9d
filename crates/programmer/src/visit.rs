//! Everything about one monitor at one visit, and its JSON file (P7, X5). See `docs/integrate/storage.md`.

use jiff::Timestamp;
use latido_protocol::{
    monitor::{Counts, Patient, Settings, Status, Trigger},
    service::Restarts,
};
use latido_records::Identity;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Diary, Reading, RecordedEpisode, Recording};

const FORMAT: &str = "latido-visit";
const VERSION: u64 = 1;
/// The largest visit file that is opened: about 3,000 recordings.
pub const MAX_VISIT_BYTES: u64 = 512 << 20;

/// What kind of monitor the data came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// One that was reached over Bluetooth.
    Device,
    /// A simulated one.
    Virtual,
    /// The demo's.
    Demo,
}

/// The counts at an earlier visit, from which to tell what is new.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    /// When that visit was.
    pub read_at: Timestamp,
    /// The monitor's totals then.
    pub counts: Counts,
    /// How often a fault had restarted it by then.
    #[serde(default, skip_serializing_if = "is_default")]
    pub restarts: u32,
}

/// A monitor as last read, with its recordings from this visit and earlier ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    /// Whether the monitor is real.
    pub origin: Origin,
    /// The computer's time when the monitor was last read.
    pub read_at: Timestamp,
    /// What it said.
    pub monitor: Status,
    /// How often a fault has restarted it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub restarts: Restarts,
    /// Whom it named.
    #[serde(serialize_with = "blank_if_unset", deserialize_with = "unset_if_blank")]
    pub patient: Option<Patient>,
    /// The patient as the clinic's record has them, which may be more than fits the monitor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub identity: Option<Identity>,
    /// The settings that it came in with.
    pub settings_on_arrival: Settings,
    /// The visit before this one.
    pub previous: Option<Baseline>,
    /// Its episode log and trends, from this visit and earlier ones.
    pub diary: Diary,
    /// What the clinician made of this visit.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub conclusion: String,
    /// The ID of the clinician who wrote that, if one was signed in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conclusion_author: Option<String>,
    /// By rising index.
    pub recordings: Vec<Recording>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Scripts read `patient.id`, so it is always there.
fn blank_if_unset<S: Serializer>(
    patient: &Option<Patient>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    patient.clone().unwrap_or_default().serialize(serializer)
}

fn unset_if_blank<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Patient>, D::Error> {
    Ok(Some(Patient::deserialize(deserializer)?).filter(|patient| *patient != Patient::default()))
}

/// Why a visit file was not opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum VisitError {
    #[error("This file is larger than {} MB, the limit for a visit. Choose a file that Latido exported.", MAX_VISIT_BYTES >> 20)]
    TooLarge,
    #[error("This is not a Latido visit file. Choose the JSON file that Export saved.")]
    Foreign,
    #[error("This visit file is of version {0}, from a newer Latido. Update Latido to open it.")]
    Newer(u64),
    #[error("This visit file is damaged: {0}. Export the visit again, or use another copy.")]
    Damaged(String),
}

impl Visit {
    /// A first visit, before any download.
    pub fn first(origin: Origin, reading: Reading, now: Timestamp) -> Self {
        Self {
            origin,
            read_at: now,
            settings_on_arrival: reading.status.settings,
            monitor: reading.status,
            restarts: reading.restarts,
            patient: reading.patient,
            identity: None,
            previous: None,
            diary: Diary::default(),
            conclusion: String::new(),
            conclusion_author: None,
            recordings: Vec::new(),
        }
    }

    /// Whether a reading at that time begins a new visit. A reconnection or a reload does not.
    pub fn is_over_at(&self, time: Timestamp) -> bool {
        // A clock that has been set back must not make a later visit overwrite this one.
        time.duration_since(self.read_at).as_hours().abs() >= 6
    }

    /// Takes a fresh reading of the same monitor and patient.
    pub fn update(&mut self, reading: Reading, now: Timestamp) {
        if self.is_over_at(now) {
            let (counts, restarts) = (self.monitor.counts, self.restarts.count);
            self.previous = Some(Baseline { read_at: self.read_at, counts, restarts });
            self.settings_on_arrival = reading.status.settings;
            self.conclusion.clear();
            self.conclusion_author = None;
        }
        (self.monitor, self.patient, self.read_at) = (reading.status, reading.patient, now);
        self.restarts = reading.restarts;
    }

    /// The later of two computers' readings of one monitor and patient, with the diaries of both.
    pub fn merged(self, other: Self) -> Self {
        let (mut earlier, later) =
            if other.read_at > self.read_at { (self, other) } else { (other, self) };
        // Both may have had the same visit, and only one the visit before it.
        let also = earlier.previous.filter(|_| !earlier.is_over_at(later.read_at));
        let previous = also.into_iter().chain(later.previous).max_by_key(|it| it.read_at);
        earlier.diary.merge(later.diary);
        Self { diary: earlier.diary, previous, ..later }
    }

    /// How many episodes and requests of any kind there have been since the previous visit.
    pub fn new_episodes(&self) -> u32 {
        use Trigger::{Af, Brady, Fvt, Patient, Pause, Vt};
        let kinds = [Patient, Brady, Vt, Fvt, Pause, Af];
        kinds.into_iter().map(|kind| self.new_of(kind)).fold(0, u32::saturating_add)
    }

    /// Adds a recording in its place, unless it is there already.
    pub fn add(&mut self, recording: Recording) {
        if !self.recordings.iter().any(|held| held.id() == recording.id()) {
            let place = self.recordings.partition_point(|held| held.index <= recording.index);
            self.recordings.insert(place, recording);
        }
    }

    /// Each episode and request that its recordings show, the most important first.
    pub fn episodes(&self) -> Vec<RecordedEpisode> {
        self.diary.recorded(&self.recordings)
    }

    /// How many episodes or requests there have been since the previous visit. The monitor counts
    /// each stage of a tachycardia, but here it counts once, as the gravest that it became.
    pub fn new_of(&self, trigger: Trigger) -> u32 {
        let counted = self.since_previous(|counts| counts.of(trigger));
        let mut stages = Vec::new();
        for episode in self.diary.joined() {
            let of_kind = episode.stages.iter().filter(|stage| stage.kind == trigger);
            stages.extend(of_kind.map(|stage| (stage.number, episode.counts_again(stage))));
        }
        stages.sort_unstable();
        let new = stages.iter().rev().take(counted as usize);
        counted - new.filter(|(_, counts_again)| *counts_again).count() as u32
    }

    pub(crate) fn since_previous(&self, count: impl Fn(Counts) -> u32) -> u32 {
        let (now, before) = (
            count(self.monitor.counts),
            self.previous.map_or(0, |previous| count(previous.counts)),
        );
        // Totals that fell have started again from nothing.
        now.checked_sub(before).unwrap_or(now)
    }

    /// How far the monitor's clock is ahead of the computer's.
    pub fn clock_error_s(&self) -> i64 {
        self.monitor.clock_ms.saturating_sub(self.read_at.as_millisecond()) / 1000
    }

    /// The visit file.
    pub fn to_json(&self) -> Result<Vec<u8>, serde_json::Error> {
        #[derive(Serialize)]
        struct File<'a> {
            format: &'static str,
            version: u64,
            #[serde(flatten)]
            rest: serde_json::Value,
            recordings: Vec<Exported<'a>>,
        }
        #[derive(Serialize)]
        struct Exported<'a> {
            gravest: Trigger,
            #[serde(flatten)]
            recording: &'a Recording,
        }
        let mut rest = serde_json::to_value(Self { recordings: Vec::new(), ..self.clone() })?;
        rest.as_object_mut().and_then(|fields| fields.remove("recordings"));
        let exported =
            |recording| Exported { gravest: self.diary.gravest_in(recording), recording };
        let recordings = self.recordings.iter().map(exported).collect();
        serde_json::to_vec(&File { format: FORMAT, version: VERSION, rest, recordings })
    }

    /// Reads a visit file, whole or not at all.
    pub fn from_json(bytes: &[u8]) -> Result<Self, VisitError> {
        #[derive(Deserialize)]
        struct Envelope {
            format: String,
            version: u64,
        }
        if bytes.len() as u64 > MAX_VISIT_BYTES {
            return Err(VisitError::TooLarge);
        }
        let text = &*as_utf8(bytes);
        let names_format = text.windows(FORMAT.len()).any(|window| window == FORMAT.as_bytes());
        let damaged = |error: serde_json::Error| match error {
            _ if !names_format => VisitError::Foreign,
            error if error.is_eof() => VisitError::Damaged("it is cut off".into()),
            error => VisitError::Damaged(error.to_string()),
        };
        match serde_json::from_slice(text).map_err(damaged)? {
            Envelope { format, .. } if format != FORMAT => Err(VisitError::Foreign),
            Envelope { version, .. } if version > VERSION => Err(VisitError::Newer(version)),
            _ => serde_json::from_slice::<Self>(text)
                .map_err(damaged)?
                .checked()
                .map_err(VisitError::Damaged),
        }
    }

    fn checked(mut self) -> Result<Self, String> {
        if self.patient.as_ref().is_some_and(|patient| patient.validate().is_err()) {
            return Err("its patient's details are not legal".into());
        }
        if self.monitor.settings.validate().is_err() {
            return Err("its settings are not legal".into());
        }
        self.diary.check()?;
        self.diary.tidy();
        let mut ids = std::collections::BTreeSet::new();
        for recording in &self.recordings {
            let once = ids.insert(recording.id()).then_some(()).ok_or("it is there twice");
            recording
                .check()
                .and(once)
                .map_err(|fault| format!("in recording {}, {fault}", recording.index))?;
        }
        self.recordings.sort_by_key(|recording| recording.index);
        Ok(self)
    }
}

/// Editors on Windows add a byte-order mark when they save, or turn the text into UTF-16.
fn as_utf8(bytes: &[u8]) -> std::borrow::Cow<'_, [u8]> {
    let utf16 = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = text.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16_lossy(&units).into_bytes().into()
    };
    match bytes {
        [0xFF, 0xFE, text @ ..] => utf16(text, u16::from_le_bytes),
        [0xFE, 0xFF, text @ ..] => utf16(text, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, text @ ..] | text => text.into(),
    }
}
