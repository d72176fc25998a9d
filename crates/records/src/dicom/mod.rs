//! DICOM waveforms.

mod dataset;
mod element;
mod lead;
mod plan;
mod subject;
mod tags;
mod uid;
mod waveform;
mod write;

pub(crate) use dataset::is_dicom;
pub(crate) use plan::losses;
pub use subject::dicom_patient;
pub use uid::dicom_instance_uid;
pub(crate) use uid::is_uid;
pub(crate) use waveform::read;
pub(crate) use write::write;
