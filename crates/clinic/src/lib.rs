//! A clinic's records: who each patient is, what was recorded and judged, and how two copies merge.
//!
//! A [`Clinic`] keeps them, sealed, in any [`Database`]. Whatever a person can change is an *item*:
//! it has a typed [`Key`], a format version, an owner and a logical clock. One rule merges items,
//! for restoring a backup and for joining two patients alike. Where two were written apart, both
//! [`Versions`] are kept for a person to choose. `docs/integrate/storage.md` has the layout.

mod accounts;
mod audit;
mod backlog;
mod backup;
mod batch;
mod bench;
mod clinic;
mod database;
mod directory;
mod draft;
mod error;
mod filing;
mod id;
mod item;
mod legacy;
mod live;
mod migration;
mod monitor;
mod name;
mod outbox;
mod patient;
mod patients;
mod reading;
pub mod search;
mod settings;
mod store;
mod study;
mod unfinished;
mod value;

pub use accounts::{read_keyring, save_keyring};
pub use audit::{Action, AuditLine};
pub use backlog::Backlog;
pub use backup::{Backup, BackupFile, BackupState, Question, RestorePlan, Restored};
pub use clinic::Clinic;
pub use database::{Changes, Database, Memory, Reply};
pub use directory::{MonitorLink, PatientRecord};
pub use draft::Draft;
pub use error::{Error, Found, Result};
pub use filing::Filing;
pub use id::{AnalysisId, LiveId, PatientId, StudyId, VisitId};
pub use live::{LiveMark, LiveRecording};
pub use monitor::{LoneReport, MonitorFolder, SavedVisit};
pub use name::Key;
pub use outbox::Parcel;
pub use patient::{DeviceName, Field, Identifier, Invalid, Patient};
pub use patients::Assignment;
pub use reading::{Headline, StudyReading};
pub use settings::{ArchiveSettings, Probes};
pub use study::{NewStudy, SavedStudy, StudyEntry};
pub use value::{Value, Versions};
