//! The recording model and its file formats.
//!
//! [`open`] reads a [`Recording`] from any set of [`Files`], [`write()`] turns one into files, and
//! [`Playback`] plays one of its channels at another rate. [`open_document`] and
//! [`write_document`] do the same for all that a file holds.
//!
//! ```
//! use latido_records::{Channel, MemoryFiles, Recording};
//!
//! let lead = Channel::from_millivolts("II", 250.0, &[0.0, 1.25, f32::NAN]);
//! let files = latido_records::write(&Recording::new(vec![lead]), "strip.hea")?;
//!
//! let recording = latido_records::open("strip.hea", &MemoryFiles::from_iter(files))?;
//! assert_eq!(recording.channels[0].physical(1), Some(1.25));
//! assert_eq!(recording.channels[0].physical(2), None);
//! # Ok::<(), latido_records::Error>(())
//! ```

mod channel;
mod dicom;
mod discover;
mod document;
mod edf;
mod encoding;
mod error;
mod files;
mod foreign;
mod gaps;
mod heartbeat;
mod holter;
mod identity;
mod leads;
pub mod limits;
mod makers;
mod makers_report;
mod marks;
mod open;
mod options;
mod patient;
pub mod public_data;
mod reader;
mod recording;
mod resample;
mod samples;
mod text;
mod units;
mod wfdb;
mod write;
mod zip;

pub use channel::{Channel, Scale};
pub use dicom::{dicom_instance_uid, dicom_patient};
pub use discover::recordings_in;
pub use document::{Details, Document};
pub use error::{Error, Warning};
pub use files::{Files, Folder, MemoryFiles, Source};
pub use identity::Identity;
pub use makers_report::{MakersReport, Measure};
pub use open::{
    open, open_document, open_document_part_path, open_document_path, open_part, open_part_path,
    open_path, open_path_with, open_with, paths_of, read_annotations, read_annotations_path,
};
pub use options::{DateOrder, Hints, Options, Unit};
pub use patient::{Device, Patient, Provenance, Sex};
pub use recording::{Annotation, Recording, Start};
pub use resample::Playback;
pub use samples::Samples;
pub use text::csv_cell;
pub use wfdb::write_annotations;
pub use write::{document_losses, losses, write, write_document};
